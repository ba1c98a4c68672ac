"""When a round takes submissions."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

from validator.findings.finding import Severity

Standing = Literal["early", "grace", "open", "late"]
END_OF_DAY = time(23, 59, 59)
_FIRST_DAY, _LAST_DAY = date(1000, 1, 1), date(9999, 1, 1)


@dataclass(frozen=True)
class Span:
    """One round's window, as instants."""

    opens: datetime | None
    closes: datetime
    grace_days: int = 0
    extended: bool = False
    early: Severity = "error"

    def standing(self, moment: datetime) -> Standing:
        # In UTC, because two times of one zone compare by wall clock, which repeats in autumn.
        moment = moment.astimezone(UTC).replace(microsecond=0)
        if moment > self.closes:
            return "late"
        if self.opens is None or moment >= self.opens:
            return "open"
        return "grace" if moment >= self.opens - timedelta(self.grace_days) else "early"

    def accepts(self, moment: datetime) -> bool:
        standing = self.standing(moment)
        return standing != "late" and (standing != "early" or self.early != "error")

    def local(self, moment: datetime) -> str:
        """Every time in a message is in the hub's zone."""
        there = moment.astimezone(self.closes.tzinfo)
        return f"{there:%a} {there.day} {there:%b %Y, %H:%M %Z}"


@dataclass(frozen=True)
class Window:
    """Days are dates, or offsets from the round's date."""

    zone: ZoneInfo
    closes: int | date
    opens: int | date | None = None
    closing_time: time = END_OF_DAY
    relative_to: str | None = None
    early: Severity = "error"
    grace_days: int = 0
    extension: datetime | None = None

    def span(self, anchor: date | None) -> Span | None:
        """The window around `anchor`; `None` if it needs an anchor and there is none."""

        def at(day: int | date | None, clock: time) -> datetime | None:
            if isinstance(day, int):
                ordinal = anchor.toordinal() + day if anchor else None
            else:
                ordinal = day.toordinal() if day else None
            if ordinal is None:
                return None
            # A hub that is always open gives days beyond any calendar.
            within = min(max(ordinal, _FIRST_DAY.toordinal()), _LAST_DAY.toordinal())
            return datetime.combine(date.fromordinal(within), clock, self.zone)

        closes = self.extension or at(self.closes, self.closing_time)
        if closes is None:
            return None
        return Span(
            at(self.opens, time()), closes, self.grace_days, bool(self.extension), self.early
        )
