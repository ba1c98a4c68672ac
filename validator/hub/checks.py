"""The checks that a hub can turn on, with their settings."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from fnmatch import fnmatchcase
from typing import Any, Literal

from epiweeks import Week

from validator.findings.wording import plural
from validator.hub.tasks import iso_date, step_ahead

Selector = Sequence[Mapping[str, Sequence[str]]]
"""Picks the rows that fit any one mapping of columns to values. `*` is a wildcard."""


def fits_wildcards(label: str, patterns: Sequence[str]) -> bool:
    return label in patterns or any("*" in p and fnmatchcase(label, p) for p in patterns)


@dataclass(frozen=True, kw_only=True)
class Check:
    name: str
    where: Selector = ()
    unless: Selector = ()


@dataclass(frozen=True, kw_only=True)
class DateRelation(Check, ABC):
    """The date in `column` follows from the cells in `inputs`."""

    column: str

    @property
    @abstractmethod
    def inputs(self) -> tuple[str, ...]: ...

    @abstractmethod
    def _compute(self, cells: Sequence[str]) -> date | None: ...

    @abstractmethod
    def explain(self) -> str: ...

    def expected(self, cells: Sequence[str]) -> str | None:
        """The date that these inputs give; `None` if one is missing or unreadable."""
        try:
            day = self._compute(cells)
        except (ValueError, OverflowError):
            return None
        return day.isoformat() if day else None


@dataclass(frozen=True, kw_only=True)
class WeekAhead(DateRelation):
    start: str
    target: str
    week_one: Literal["same-week", "by-monday"] = "by-monday"

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.start, self.target

    def _compute(self, cells: Sequence[str]) -> date | None:
        start, ahead = iso_date(cells[0]), step_ahead(cells[1])
        if start is None or ahead is None:
            return None
        if ahead.unit == "day":
            return start + timedelta(ahead.steps)
        week = Week.fromdate(start)
        past_monday = (start - week.startdate()).days > 1
        skipped = 1 if past_monday and self.week_one == "by-monday" else 0
        return (week + (ahead.steps - 1 + skipped)).enddate()

    def explain(self) -> str:
        if self.week_one == "same-week":
            return f"Week 1 ends on the Saturday of the week that holds `{self.start}`."
        return (
            "Week 1 ends on the same week's Saturday for a Sunday or Monday forecast, and on the "
            "next week's otherwise. Day targets count from the forecast's date."
        )


@dataclass(frozen=True, kw_only=True)
class HorizonDate(DateRelation):
    start: str
    horizon: str = "horizon"
    days: int = 7
    offset: int = 0

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.start, self.horizon

    def _compute(self, cells: Sequence[str]) -> date | None:
        start = iso_date(cells[0])
        return start + timedelta(int(cells[1]) * self.days + self.offset) if start else None

    def explain(self) -> str:
        steps = f"`{self.horizon}` times {plural(self.days, 'day')}"
        shift = f", {'less' if self.offset < 0 else 'plus'} {plural(abs(self.offset), 'day')}"
        return f"It is `{self.start}` plus {steps}{shift if self.offset else ''}."


@dataclass(frozen=True, kw_only=True)
class DateGap(DateRelation):
    start: str
    days: int = 14

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.start,)

    def _compute(self, cells: Sequence[str]) -> date | None:
        start = iso_date(cells[0])
        return start + timedelta(self.days) if start else None

    def explain(self) -> str:
        return f"It is `{self.start}` plus {plural(self.days, 'day')}."


@dataclass(frozen=True, kw_only=True)
class FixedDate(DateRelation):
    day: str

    @property
    def inputs(self) -> tuple[str, ...]:
        return ()

    def _compute(self, cells: Sequence[str]) -> date | None:
        return iso_date(self.day)

    def explain(self) -> str:
        return f"It is always `{self.day}`."


@dataclass(frozen=True, kw_only=True)
class Population(Check):
    column: str
    file: str
    sizes: Mapping[str, float]
    allow_equal: bool = False
    allow_unlisted: bool = True


@dataclass(frozen=True, kw_only=True)
class SumToOne(Check):
    within: Sequence[str]
    tolerance: float = 1e-3


@dataclass(frozen=True, kw_only=True)
class CdfEndsAtOne(Check):
    tolerance: float = 1e-6


@dataclass(frozen=True, kw_only=True)
class Cumulative(Check):
    """Values never fall from one horizon to the next."""


@dataclass(frozen=True, kw_only=True)
class NotFlat(Check):
    """A series is not one value throughout."""

    each: bool = False
    """Whether that holds for each of its trajectories and levels."""


@dataclass(frozen=True, kw_only=True)
class Decimals(Check):
    most: int


@dataclass(frozen=True, kw_only=True)
class Requested(Check):
    """The hub would like these outcomes, and every scenario, but takes a subset."""

    outcomes: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class ObservedFloor(Check):
    tolerance: float = 0.05


@dataclass(frozen=True, kw_only=True)
class ModelsPerTeam(Check):
    most: int = 2


@dataclass(frozen=True, kw_only=True)
class PythonCheck(Check):
    file: str
    function: str
    source: str
    args: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class NotRun(Check):
    """A check that the hub asks for and hubgate cannot run."""

    reason: str
    remedy: str = "restate the check in `hubgate.yml`, or turn it off there with `null`"
    on: Literal["forecast", "metadata"] = "forecast"
