"""What the checks found, and which of them ran."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from validator.findings.finding import Finding


class Mark(NamedTuple):
    """A check says that its rule applied, and whether it could judge everything."""

    rule: str
    is_whole: bool


Outcome = Finding | Mark


@dataclass(eq=False)
class Record:
    findings: list[Finding] = field(default_factory=list)
    marks: set[Mark] = field(default_factory=set)

    def add(self, *outcomes: Outcome) -> None:
        self.extend(outcomes)

    def extend(self, outcomes: Iterable[Outcome]) -> None:
        for outcome in outcomes:
            if isinstance(outcome, Mark):
                self.marks.add(outcome)
            else:
                self.findings.append(outcome)

    def stop_the_rest(self, rules: Iterable[str]) -> None:
        """The review ended early, so any of `rules` that has not run might have applied."""
        ran = self.ran
        self.extend(Mark(rule, is_whole=False) for rule in rules if rule not in ran)

    @property
    def stopped(self) -> frozenset[str]:
        return frozenset(mark.rule for mark in self.marks if not mark.is_whole)

    @property
    def ran(self) -> frozenset[str]:
        """The rules that applied, and judged all that they applied to."""
        return frozenset(mark.rule for mark in self.marks) - self.stopped

    @property
    def has_errors(self) -> bool:
        return any(finding.severity == "error" for finding in self.findings)


def findings_of(outcomes: Iterable[Outcome]) -> list[Finding]:
    return [outcome for outcome in outcomes if isinstance(outcome, Finding)]
