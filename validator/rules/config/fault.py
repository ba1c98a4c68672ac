"""A fault of the config, before it is known whether the base branch had it too."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from validator.config.documents import Node
from validator.config.schema_faults import Place
from validator.findings.finding import Severity

UNREADABLE = "unreadable"
REFUSED = "refused"
"""The check of the loader itself, which stops at its first fault and so hides all later ones."""


@dataclass(frozen=True, eq=False)
class Fault:
    check: str
    at: Node
    title: str
    detail: str = ""
    fix: str = ""
    values: Sequence[str] = ()
    """What is wrong there. A fault with fewer of them is the same fault, partly mended."""
    severity: Severity = "error"
    also_at: Sequence[Node] = ()
    """Further places in the same file that show it."""
    lines: Sequence[int] = ()
    """Of those places, unless they are given."""
    rests_on: Sequence[Node] = ()
    """What it was concluded from. A fault that spoils one of these may be its only cause."""
    spoils: Node | None = None
    """What cannot be understood until it is mended."""
    breaks_round: bool = False
    """Whether forecasts suffer from it, so that an earlier round is no excuse for a new one."""

    @property
    def path(self) -> str:
        return self.at.path

    @property
    def kind(self) -> tuple[str, Place]:
        """The same in whichever round, model task or item it lies."""
        return self.check, tuple(step for step in self.at.place if isinstance(step, str))


def whole_file(path: str) -> Node:
    return Node(path, (), None)


def overlap(one: Node, other: Node) -> bool:
    """Whether either is a part of the other."""
    steps = zip(one.place, other.place, strict=False)
    return one.path == other.path and all(ours == theirs for ours, theirs in steps)


def without_echoes(faults: Iterable[Fault]) -> list[Fault]:
    """One cause, one finding."""
    listed = list(faults)
    spoilt = [(fault, fault.spoils) for fault in listed if fault.spoils]
    explained = {f.path for f in listed if f.severity == "error" and f.check != REFUSED}

    def is_echo(fault: Fault) -> bool:
        if fault.check == REFUSED and not fault.at.place:
            return fault.path in explained
        return any(
            cause.check != fault.check and overlap(part, ground)
            for ground in fault.rests_on
            for cause, part in spoilt
        )

    return [fault for fault in listed if not is_echo(fault)]
