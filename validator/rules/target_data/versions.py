"""The latest version of each target, since a hub may publish them on different days."""

from collections.abc import Sequence
from typing import NamedTuple

from validator.hub.targets import VERSION
from validator.hub.tasks import MISSING, iso_date
from validator.tables.column import Column
from validator.tables.table import Table


class Version(NamedTuple):
    version: str
    last_date: str
    locations: frozenset[str]


def latest_by_target(
    tables: Sequence[Table], target: str | None, date: str | None, location: str
) -> dict[str, Version]:
    found: dict[str, Version] = {}
    for table in tables:
        targets, dates, places = (
            table.columns.get(name or "") or Column.constant(MISSING, len(table))
            for name in (target, date, location)
        )
        for label in targets.used():
            rows = targets.equals(label)
            version = max(filter(iso_date, table[VERSION].used(rows)), default="")
            rows &= table[VERSION].equals(version)
            last = max(filter(iso_date, dates.used(rows)), default="")
            own = Version(version, last, frozenset(places.used(rows)) - {MISSING})
            found[label] = max(found.get(label, own), own, key=lambda each: each[:2])
    return found
