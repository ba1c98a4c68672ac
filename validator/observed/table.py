"""One observed-data file, read into a series of observations per location and target."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
from pyarrow import csv

from validator.findings.wording import code
from validator.hub.tasks import iso_date
from validator.observed.sources import Source
from validator.snapshots.arrow_input import arrow_reader
from validator.tables.arrays import to_column
from validator.tables.column import Column, Floats, Ints
from validator.tables.grouping import group
from validator.tables.numbers import read_numbers

_USUAL_NAMES = {
    "date": ("target_end_date", "date", "target_date", "time_value"),
    "value": ("observation", "value"),
    "location": ("location", "fips"),
    "target": ("target",),
}
_VERSION = "as_of"
_EVERYONE = ("0-130", "all", "overall", "total")


@dataclass(frozen=True, eq=False)
class Observations:
    days: Ints
    """Ordinals, rising."""
    values: Floats

    def __len__(self) -> int:
        return len(self.days)

    def until(self, day: date) -> "Observations":
        count = np.searchsorted(self.days, day.toordinal(), side="right")
        return Observations(self.days[:count], self.values[:count])

    def weekly(self, cumulative: bool) -> "Observations":
        """Daily data by whole MMWR weeks, Sunday to Saturday; other data as it is."""
        if len(self) < 2 or np.median(np.diff(self.days)) > 1:
            return self
        saturdays = self.days + (6 - self.days) % 7
        if cumulative:
            return Observations(
                self.days[saturdays == self.days], self.values[saturdays == self.days]
            )
        weeks, week, sizes = np.unique(saturdays, return_inverse=True, return_counts=True)
        return Observations(weeks[sizes == 7], np.bincount(week, self.values)[sizes == 7])


@dataclass(frozen=True, eq=False)
class ObservedTable:
    columns: Sequence[str]
    """The forecast's columns that pick a series."""
    series: Mapping[tuple[str, ...], Observations]


def read_observed(
    data: bytes,
    source: Source,
    roles: Mapping[str, str],
    task_ids: Sequence[str],
    known_by: date,
) -> ObservedTable:
    """`roles` names the forecast's location and target columns. Raises `ValueError`."""
    table = _parse(data, source.file)
    names = {role: _column(table, source, role, roles) for role in _USUAL_NAMES}
    if not (names["date"] and names["value"]):
        raise ValueError("it has no date column or no value column")
    values = read_numbers(table[names["value"]])[0].values
    days = to_column(table[names["date"]]).each(_ordinal, np.int64)
    keys = {
        roles[role]: to_column(table[name])
        for role in roles
        if (name := names[role]) and roles[role] in task_ids
    }
    usable = ~np.isnan(values) & (days > 0)
    for name in set(table.column_names) - set(names.values()):
        if name in task_ids:
            keys[name] = to_column(table[name])
        elif name == "age_group":
            usable &= to_column(table[name]).where(lambda label: label.lower() in _EVERYONE)
    versions = np.zeros(len(days), np.int64)
    if _VERSION in table.column_names:
        versions = to_column(table[_VERSION]).each(_ordinal, np.int64)
        usable &= versions <= known_by.toordinal()
    return ObservedTable(list(keys), _split(keys, np.flatnonzero(usable), days, versions, values))


def _parse(data: bytes, path: str) -> pa.Table:
    if path.endswith(".parquet"):
        from pyarrow import parquet

        return parquet.ParquetFile(arrow_reader(data)).read()
    names = csv.read_csv(arrow_reader(data[: data.find(b"\n") + 1])).column_names
    as_text = csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()))
    return csv.read_csv(arrow_reader(data), convert_options=as_text)


def _column(table: pa.Table, source: Source, role: str, roles: Mapping[str, str]) -> str | None:
    named: str | None = getattr(source, role)
    if named and named not in table.column_names:
        raise ValueError(f"it has no column {code(named)}")
    return named or next(
        (n for n in (roles.get(role), *_USUAL_NAMES[role]) if n in table.column_names), None
    )


def _ordinal(label: str) -> int:
    day = iso_date(label[:10])
    return day.toordinal() if day else 0


def _split(
    keys: Mapping[str, Column], rows: Ints, days: Ints, versions: Ints, values: Floats
) -> dict[tuple[str, ...], Observations]:
    groups = group((column.take(rows) for column in keys.values()), len(rows))
    order = np.lexsort([versions[rows], days[rows], groups.codes])
    rows, codes = rows[order], groups.codes[order]
    is_repeated = (codes[1:] == codes[:-1]) & (days[rows][1:] == days[rows][:-1])
    is_conflict = (
        is_repeated
        & (versions[rows][1:] == versions[rows][:-1])
        & (values[rows][1:] != values[rows][:-1])
    )
    if is_conflict.any():
        raise ValueError("it has several values for one date and location")
    is_latest = np.append(~is_repeated, True)[: len(rows)]
    pieces = np.split(rows[is_latest], np.flatnonzero(np.diff(codes[is_latest])) + 1)
    return {
        tuple(column[piece[0]] for column in keys.values()): Observations(
            days[piece], values[piece]
        )
        for piece in pieces
        if len(piece)
    }
