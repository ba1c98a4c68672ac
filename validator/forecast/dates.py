"""Dates as spreadsheets and programs write them."""

import calendar
import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import Literal, NamedTuple

Order = Literal["month-first", "day-first"]

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_TIME = re.compile(
    r"[T ]\s*(\d\d?:\d\d(?::\d\d)?(?:\.\d+)?)\s*([AP]M)?\s*(Z|UTC|[-+]\d\d:?(?:\d\d)?)?$"
)
_NEXT_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\d[T ](1\d|2[0-3]):[03]0:00(\.0+)?(Z|\+00:?00)?")
_EXCEL_EPOCH, _R_EPOCH = date(1899, 12, 30), date(1970, 1, 1)


class WrittenDate(NamedTuple):
    readings: dict[Order, date]
    certain: bool
    """False where rewriting would drop a time of day, or mend a typo."""
    may_be_next_midnight: bool = False
    """R writes a date that became a time in UTC: Berlin's 4 January is the 3rd at 23:00."""


def read_date(label: str) -> WrittenDate:
    text, certain = label[:60], True
    if clock := _TIME.search(text):
        text = text[: clock.start()]
        midnight = "12" if clock[2] == "AM" else ""
        certain = clock[2] != "PM" and not clock[1].removeprefix(midnight).strip("0:.")
    parts = re.findall(r"[0-9]+|[A-Za-z]+", text)
    certain &= len(set(re.findall(r"[^\w\s,]|_", text))) <= 1
    readings: dict[Order, date] = {}
    for order in ("month-first", "day-first"):
        try:
            day = _serial(text) or _from_parts(parts, order)
        except (ValueError, OverflowError):
            continue
        if 1900 < day.year < 3000:
            readings[order] = day
    return WrittenDate(readings, certain, bool(_NEXT_MIDNIGHT.fullmatch(label)))


def _serial(text: str) -> date | None:
    if not re.fullmatch(r"[0-9]{5}(\.0*)?", text):
        return None
    days = int(text[:5])
    # From 1997 to 2052 the two kinds of serial number do not overlap.
    return (_EXCEL_EPOCH if days > 30_000 else _R_EPOCH) + timedelta(days)


def _from_parts(parts: list[str], order: Order) -> date:
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) == 4 and parts[0].isalpha():
        parts = parts[1:]  # The day of the week.
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        year, month, day = first, second, third
    elif second.isalpha() or (order == "day-first" and not first.isalpha()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    century = 2000 if len(year) == 2 else 0
    return date(century + int(year), _MONTHS.get(month[:3].lower()) or int(month), int(day))


def settle_order(
    written: Iterable[tuple[WrittenDate, Callable[[date], bool]]],
) -> tuple[Order, bool]:
    """The order that makes the most dates plausible, and whether it is better than the other."""
    scores: dict[Order, int] = {"month-first": 0, "day-first": 0}
    for day, is_plausible in written:
        for order, reading in day.readings.items():
            scores[order] += 1 + is_plausible(reading)
    return max(scores, key=scores.__getitem__), len(set(scores.values())) > 1


def are_next_midnights(written: Iterable[tuple[WrittenDate, Callable[[date], bool]]]) -> bool:
    """Whether more dates are plausible as the following day than as their own."""
    gain = sum(
        is_plausible(reading + timedelta(1)) - is_plausible(reading)
        for day, is_plausible in written
        if day.may_be_next_midnight
        for reading in day.readings.values()
    )
    return gain > 0
