"""One thing that is wrong with, or worth knowing about, a submission."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")

LINES_SHOWN = 10
EXAMPLES_SHOWN = 5
ROWS_LISTED = 250_000


@dataclass(frozen=True)
class Excerpt:
    """A small table of raw text. Whoever renders it must quote the cells."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]

    def as_dict(self) -> dict[str, Any]:
        return {"columns": list(self.columns), "rows": [list(row) for row in self.rows]}

    def with_column(self, name: str, cells: Iterable[str]) -> "Excerpt":
        """`cells` may go on past the rows shown."""
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=False)]
        return Excerpt([*self.columns, name], rows)


@dataclass(frozen=True)
class Finding:
    rule: str
    severity: Severity
    title: str
    detail: str = ""
    fix: str = ""
    path: str = ""
    lines: tuple[int, ...] = ()
    count: int = 1
    counted: str = ""
    """What `count` counts, where the title does not say: "row", "forecast"."""
    repairable: bool = False
    """Whether `hubgate fix --write` repairs it."""
    command: str = ""
    """The flag with which `hubgate fix --write` does, where it needs one."""
    examples: Excerpt | None = None
    listing: Callable[[], Excerpt] | None = field(default=None, compare=False, repr=False)
    """Builds the full list of absent rows, which only the JSON report needs."""

    @property
    def message(self) -> str:
        stop = "" if self.title.endswith("?") else "."
        return f"{self.title}{stop} {self.detail}".strip()

    @property
    def repair(self) -> str | None:
        """The command that ends it, without its file."""
        if not (self.repairable or self.command):
            return None
        return "hubgate fix --write" + ("" if self.repairable else f" {self.command}")

    @property
    def docs(self) -> str:
        """Where its rule is explained, within hubgate's repository."""
        return f"docs/rules.md#{self.rule}"

    def plus(self, other: "Finding") -> "Finding":
        """One finding for the rows of both."""
        lines = tuple(sorted({*self.lines, *other.lines})[:LINES_SHOWN])
        return replace(self, lines=lines, count=self.count + other.count)

    def as_dict(self) -> dict[str, Any]:
        result = {
            "rule": self.rule,
            "severity": self.severity,
            "path": self.path,
            "lines": list(self.lines),
            "count": self.count,
            "message": self.message,
            "fix": self.fix,
            "repairable": self.repairable,
            "repair": self.repair,
            "docs": self.docs,
        }
        if self.examples:
            result["examples"] = self.examples.as_dict()
        if self.listing:
            result["listing"] = self.listing().as_dict()
        return result


class Unreadable(Exception):
    """A file cannot be checked any further; `finding` says why. `others` are of further files."""

    def __init__(self, finding: Finding, *others: Finding) -> None:
        super().__init__(finding.message)
        self.finding = finding
        self.findings = (finding, *others)
