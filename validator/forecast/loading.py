"""From a forecast file's bytes to the forecast that it means."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from validator.findings.finding import Finding
from validator.forecast.dates import read_date
from validator.forecast.forecast import Forecast
from validator.forecast.partitioned import read_partitions
from validator.forecast.understanding import Departure, understand
from validator.hub.model import Hub, Round
from validator.hub.paths import HubFile, files_judged_with
from validator.snapshots.snapshot import Snapshot
from validator.tables.column import Column
from validator.tables.read import read_file
from validator.tables.table import RawTable


@dataclass(frozen=True, eq=False)
class Loaded:
    raw: RawTable
    forecast: Forecast
    departures: Sequence[Departure]
    has_every_column: bool
    """Whether rows can be judged: any absent column could be filled in."""
    unread: Sequence[Finding] = ()
    """Why each partition that is not in the table was left out."""


def load_forecast(
    hub: Hub, snapshot: Snapshot, hub_file: HubFile, only: Container[str] | None = None
) -> Loaded:
    """A partition brings the others of its forecast, or `only` these. Raises `Unreadable`."""
    round = hub.round(hub_file.round_id) or replace(
        hub.nearest_round(hub_file.round_id), id=hub_file.round_id
    )
    spec = round.spec(hub_file.variant)
    unread: Sequence[Finding] = ()
    if hub_file.judged_with:
        found = files_judged_with(hub_file, hub, snapshot)
        wanted = [each for each in found if only is None or each.path in only]
        raw, unread = read_partitions(hub, snapshot, wanted, spec)
    else:
        raw = read_file(snapshot, hub_file.path, hub_file.format, spec.shape, hub.limits)
    stated = None if hub.round(hub_file.round_id) else _stated_round(hub, raw, spec.round_column)
    if stated:
        return load_forecast(hub, snapshot, replace(hub_file, round_id=stated.id), only)
    rows = len(raw.table)
    left_out = {
        name: Column.constant(cell, rows)
        for name, cell in spec.defaults.items()
        if name not in raw.table.columns
    }
    forecast, departures = understand(raw.table.with_columns(left_out), hub, round, spec)
    absent = [
        name for name in raw.header.missing if name in spec.derived or name == spec.round_column
    ]
    if absent:
        filled = forecast.table.with_columns({name: Column.constant("", rows) for name in absent})
        forecast = replace(forecast, table=filled).refusing(
            {name: np.ones(rows, bool) for name in absent}
        )
    return Loaded(raw, forecast, departures, len(absent) == len(raw.header.missing), unread)


def _stated_round(hub: Hub, raw: RawTable, column: str | None) -> Round | None:
    """The one round that the rows say they are for."""
    labels = raw.table[column].used() if column and column in raw.table.columns else []
    if len(labels) != 1:
        return None
    label = labels[0].strip()
    ids = {label, *(day.isoformat() for day in read_date(label).readings.values())}
    rounds = list(filter(None, map(hub.round, ids)))
    return rounds[0] if len(rounds) == 1 else None
