"""The result of a review."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any, Literal

from validator.findings.finding import Finding, Severity
from validator.findings.row_changes import RowChanges
from validator.findings.wording import plural
from validator.report.chart import Chart
from validator.report.offer import Offer

Verdict = Literal["success", "warning", "error"]
FileStatus = Literal["added", "modified", "deleted"]
SCHEMA = 1


@dataclass(frozen=True)
class FileSummary:
    path: str
    kind: str
    status: FileStatus
    model: str = ""
    round: str = ""
    rows: int | None = None
    locations: int | None = None
    timing: str = ""
    on_time: bool | None = None
    changes: RowChanges | None = None
    pairing: Sequence[str] = ()
    checked: bool = False
    """Whether its content could be read well enough for every rule to run."""
    effects: Sequence[str] = ()
    """What a change of the hub's own files will do, a sentence each."""
    submission: str = ""
    """The path of the set in which it was judged; empty where it stands alone."""

    @property
    def facts(self) -> list[str]:
        counts = ((self.rows, "row"), (self.locations, "location"))
        facts = [plural(count, noun) for count, noun in counts if count]
        facts += (
            [self.kind.replace("-", " ")] if self.kind not in ("forecast", "stray", "other") else []
        )
        facts += ["deleted"] if self.status == "deleted" else []
        return [*facts, *filter(None, [self.timing, str(self.changes or "")])]


@dataclass(frozen=True, repr=False)
class Report:
    findings: Sequence[Finding]
    files: Sequence[FileSummary] = ()
    labels: Sequence[str] = ()
    submitted_at: datetime | None = None
    complete: bool = True
    """False if a fault of the hub's or of hubgate's left something unchecked."""
    merge_blockers: Sequence[str] = ("it was not checked",)
    sets: Sequence[FileSummary] = ()
    """The submissions of several files, each as a whole."""
    charts: Sequence[Chart] = ()
    offers: Sequence[Offer] = ()
    """The files as `hubgate fix` would leave them."""
    ran: frozenset[str] = frozenset()
    """The ids of the rules that applied, and judged all that they applied to."""
    stopped: frozenset[str] = frozenset()
    """Those that an earlier fault kept from judging something."""
    waived_by: str = ""
    preset: str | None = None
    instructions: str = ""
    on_disk: Mapping[str, str] = field(default_factory=dict)
    """Where the files of a local check really are, for the commands that it suggests."""
    hub_folder: str = ""

    @property
    def submissions(self) -> list[FileSummary]:
        return [*(file for file in self.files if not file.submission), *self.sets]

    def of_severity(self, severity: Severity) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == severity]

    @property
    def errors(self) -> list[Finding]:
        return self.of_severity("error")

    @property
    def warnings(self) -> list[Finding]:
        return self.of_severity("warning")

    @property
    def verdict(self) -> Verdict:
        if self.errors or not self.complete:
            return "error"
        return "warning" if self.warnings else "success"

    @property
    def mergeable(self) -> bool:
        return not self.merge_blockers

    @property
    def exit_code(self) -> int:
        return 2 if not self.complete else 1 if self.errors else 0

    @property
    def headline(self) -> str:
        warnings = plural(len(self.warnings), "warning")
        if not self.complete:
            return "Could not run: this is not the submission's fault"
        if self.errors:
            problems = f"Error: {plural(len(self.errors), 'problem')} to fix"
            return f"{problems} and {warnings}" if self.warnings else problems
        if self.warnings:
            return f"Warning: passed, with {warnings}"
        is_submission = any(f.kind in ("forecast", "metadata") or f.checked for f in self.files)
        return "Success: every check passed" if is_submission else "Success: nothing to check"

    def _as_dict(self, finding: Finding) -> dict[str, Any]:
        preset = f" --preset {self.preset}" if self.preset else ""
        return finding.as_dict() | {"repair": finding.repair and finding.repair + preset}

    def __repr__(self) -> str:
        told = (f"{f.severity}[{f.rule}] {f.message} {f.fix}".rstrip() for f in self.findings)
        return "\n".join([self.headline, *told])

    def _repr_markdown_(self) -> str:
        """What a notebook shows."""
        from validator.report.markdown import comment

        return comment(self)

    def as_dict(self) -> dict[str, Any]:
        return {
            "schema": SCHEMA,
            "verdict": self.verdict,
            "complete": self.complete,
            "mergeable": self.mergeable,
            "merge_blockers": list(self.merge_blockers),
            "submitted_at": self.submitted_at and self.submitted_at.isoformat(),
            "waived_by": self.waived_by or None,
            "labels": list(self.labels),
            "checks_run": sorted(self.ran),
            "files": [asdict(file) for file in self.files],
            "sets": [asdict(whole) for whole in self.sets],
            "repairs": [offer.as_dict() for offer in self.offers],
            "findings": list(map(self._as_dict, self.findings)),
        }
