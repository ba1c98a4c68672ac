"""One source of observed data, read into a series for each combination of task ids."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pyarrow as pa

from validator.findings.wording import code
from validator.hub.model import Hub
from validator.hub.names import format_of
from validator.hub.targets import VERSION
from validator.hub.tasks import TableShape, iso_date
from validator.observed.observations import Observations
from validator.observed.sources import Source
from validator.snapshots.snapshot import Snapshot
from validator.tables.arrays import is_text
from validator.tables.column import Column, Floats, Frame, Ints, stack
from validator.tables.grouping import group
from validator.tables.labels import to_column
from validator.tables.partitions import hive_cells
from validator.tables.read import read_table
from validator.tables.table import Table

DATES = ("target_end_date", "date", "target_date", "time_value")
_VALUES = ("observation", "value")
_USUAL_NAMES = {"location": ("location", "fips"), "target": ("target",)}
_NOT_A_DAY_OBSERVED = re.compile(r"(?i)as.?of|issue|forecast|origin|reference|nowcast|release")
_GROUPINGS = re.compile(r"(?i)(^|_)(age|sex|gender|race|ethnicity)(_|group|$)")
_EVERYONE = re.compile(r"(?i)0-130|0+\+|all([ _-]?ages?)?|overall|total")


def is_everyone(label: str) -> bool:
    return bool(_EVERYONE.fullmatch(label))


@dataclass(frozen=True, eq=False)
class ObservedTable:
    columns: Sequence[str]
    """The forecast's columns that pick a series."""
    series: Mapping[tuple[str, ...], Observations]


def read_observed(
    hub: Hub,
    snapshot: Snapshot,
    source: Source,
    paths: Sequence[str],
    task_ids: Sequence[str],
    known_by: date,
) -> ObservedTable:
    """Raises `ValueError` and `Unreadable`."""
    parts = [read_observations(hub, snapshot, source, path, task_ids) for path in paths]
    if len({frozenset(part.columns) for part in parts}) > 1:
        raise ValueError("its files have different columns")
    cells = stack([part.columns for part in parts])
    values = np.concatenate([part.values for part in parts])
    days = cells.pop(date_column(hub, source, cells)).each(_ordinal, np.int64)
    usable = ~np.isnan(values) & (days > 0)
    versions = np.zeros(len(days), np.int64)
    if VERSION in cells:
        versions = cells.pop(VERSION).each(_ordinal, np.int64)
        usable &= versions <= known_by.toordinal()
    for name in cells.keys() - {*task_ids, hub.roles.location, hub.roles.target}:
        # The forecast is not split this way, so it is of everyone.
        labels = cells[name].labels
        if _GROUPINGS.search(name) or ("name" not in name and any(map(is_everyone, labels))):
            usable &= cells[name].where(is_everyone)
    keys = {name: cells[name] for name in task_ids if name in cells}
    return ObservedTable(list(keys), _split(keys, np.flatnonzero(usable), days, versions, values))


def read_observations(
    hub: Hub, snapshot: Snapshot, source: Source, path: str, task_ids: Sequence[str]
) -> Table:
    """One file, with its location and target under the hub's names."""
    value, *aliases = [source.value] if source.value else _VALUES
    stated = filter(None, (source.date, source.location, source.target))
    known = (name for names in _USUAL_NAMES.values() for name in names)
    keys = dict.fromkeys([*task_ids, *stated, *known, hub.roles.target_date, *DATES, VERSION])
    keys.pop(value, None)
    shape = TableShape(
        columns=(*keys, value),
        value=value,
        optional=frozenset([*keys, value]),
        aliases=dict.fromkeys(aliases, value),
        takes_others=True,
    )
    raw = read_table(snapshot.read(path), format_of(path), shape, hub.limits)
    if not any(meaning and meaning.column == value for meaning in raw.header.meanings):
        raise ValueError(f"it has no column {code(value)}")
    if not len(raw.table):
        raise ValueError("it has no rows")
    others = {
        name: to_column(cells)
        for name, cells in raw.named_extras().items()
        if "date" in name.lower() or (is_text(cells.type) and not _holds_numbers(cells, name))
    }
    if "output_type" in others:
        raise ValueError("it holds forecasts")
    given = {name: Column.constant(cell, len(raw.table)) for name, cell in hive_cells(path).items()}
    cells = {**others, **given, **raw.table.columns}
    for role, usual in _USUAL_NAMES.items():
        ours, named = getattr(hub.roles, role), getattr(source, role)
        if name := _first_present([named] if named else [ours, *usual], cells, bool(named)):
            cells[ours] = cells.pop(name)
    return replace(raw.table, columns=cells)


def _holds_numbers(cells: pa.ChunkedArray, name: str) -> bool:
    """A rate beside the count tells no series apart, and is slow to read as labels."""
    first = to_column(cells.slice(0, 50)).labels
    return not _GROUPINGS.search(name) and any(re.fullmatch(r"-?\d+\.\d+", text) for text in first)


def _first_present(names: Sequence[str], cells: Collection[str], is_needed: bool) -> str | None:
    found = next((name for name in names if name in cells), None)
    if found is None and is_needed:
        raise ValueError(f"it has no column {code(names[0])}")
    return found


def date_column(hub: Hub, source: Source, cells: Frame) -> str:
    names = [source.date] if source.date else [hub.roles.target_date, *DATES]
    if found := _first_present(names, cells, bool(source.date)):
        return found
    dated = [
        name
        for name, column in cells.items()
        if not _NOT_A_DAY_OBSERVED.search(name) and all(map(_ordinal, column.labels[:20]))
    ]
    if len(dated) != 1:
        raise ValueError("it is not plain which column has the date")
    return dated[0]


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
