"""A repaired file, and how it differs from the one that was sent."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from posixpath import dirname
from typing import Any

from validator.findings.finding import Excerpt
from validator.findings.wording import number, plural

DOWNLOAD = "⬇️"
"""Starts the comment's line with the link to repaired files."""


@dataclass(frozen=True)
class Step:
    """One repair."""

    rule: str
    text: str
    is_safe: bool = False
    """Whether it cannot change what the file means."""
    values_changed: int = 0
    largest_change: float = 0.0
    examples: Excerpt | None = None

    def __str__(self) -> str:
        if not self.values_changed:
            return self.text
        change = number(float(f"{self.largest_change:.3g}"))
        return f"{self.text} ({plural(self.values_changed, 'value')} changed, by at most {change})"

    def as_dict(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "text": self.text,
            "safe": self.is_safe,
            "values_changed": self.values_changed,
            "largest_change": self.largest_change,
            "examples": self.examples and self.examples.as_dict(),
        }


@dataclass(frozen=True)
class Offer:
    path: str
    new_path: str | None
    """`None` if the file is to be deleted."""
    steps: Sequence[Step]
    data: bytes | None = field(default=None, repr=False)
    """`None` if it is to be deleted."""
    original: bytes = field(default=b"", repr=False)
    errors_left: int = 0
    needs_waiver: bool = False
    """Whether the file came in time, and a new version no longer would."""

    @property
    def is_a_download(self) -> bool:
        """Only a plain path is written to disk and uploaded."""
        return bool(
            re.fullmatch(r"(?a)(\w[\w.+-]{0,200}/){0,9}\w[\w.+-]{0,200}", self.new_path or "")
        )

    @property
    def folder(self) -> str:
        return dirname(self.new_path or "")

    @property
    def changes_values(self) -> bool:
        return any(step.values_changed for step in self.steps)

    def as_dict(self) -> dict[str, Any]:
        return {
            "path": self.path,
            "new_path": self.new_path,
            "changes_values": self.changes_values,
            "errors_left": self.errors_left,
            "steps": [step.as_dict() for step in self.steps],
        }
