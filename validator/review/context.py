"""What a review knows besides the files: when and how they came."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

from validator.hub.model import Hub
from validator.observed.observed import METERED_FILES, Observed
from validator.snapshots.snapshot import Snapshot


@dataclass(frozen=True)
class Circumstances:
    """Where there is no pull request, `author` is `None`; for a deleted account it is empty."""

    timing: Literal["binding", "advisory", "ignored"] = "binding"
    """`advisory` only warns of the window; `ignored` skips it and every rule on history."""
    earlier_arrivals: Callable[[str], Iterable[datetime]] = lambda _: []
    """When this pull request already held a path with the same bytes, latest first."""
    evidence_of: Callable[[datetime], str] = lambda _: ""
    """What vouches for a time of arrival. It completes "It arrived when …"."""
    waived_by: str = ""
    author: str | None = None
    most_rows_repaired: int = 50_000
    """Trying repairs on a larger forecast would hold up the answer."""
    is_on_disk: bool = False
    """Whether files are checked as they lie, with no earlier version to compare with."""
    is_draft: bool = False
    is_metered: bool = False
    """Whether each file that is read counts against a quota."""
    is_trusted_with: Callable[[Sequence[str]], bool | None] = lambda _: None
    """Whether the author has write access or a merged commit in these paths; `None` if unknown."""


@dataclass(frozen=True, eq=False)
class Context:
    hub: Hub
    base: Snapshot
    head: Snapshot
    merged: Snapshot
    """The hub as it would be after the merge."""
    submitted_at: datetime
    circumstances: Circumstances

    @cached_property
    def observed(self) -> Observed:
        today = self.submitted_at.date()
        if self.circumstances.is_metered:
            return Observed(self.hub, self.base, today, METERED_FILES)
        return Observed(self.hub, self.base, today)
