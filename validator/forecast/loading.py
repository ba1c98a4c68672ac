"""From a forecast file's bytes to the forecast that it means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from validator.findings.finding import Unreadable
from validator.forecast.dates import read_date
from validator.forecast.forecast import Forecast
from validator.forecast.understanding import Departure, understand
from validator.hub.model import Hub, Round
from validator.hub.paths import Item
from validator.snapshots.snapshot import Snapshot
from validator.tables.archives import too_large
from validator.tables.column import Column
from validator.tables.read import read_sheet
from validator.tables.table import Sheet


@dataclass(frozen=True, eq=False)
class Loaded:
    sheet: Sheet
    forecast: Forecast
    departures: Sequence[Departure]
    has_every_column: bool
    """Whether rows can be judged: any absent column could be filled in."""


def load_forecast(hub: Hub, snapshot: Snapshot, item: Item) -> Loaded:
    """Raises `Unreadable`."""
    if snapshot.size(item.path) > hub.limits.bytes:
        raise Unreadable(too_large("The file has", hub.limits.bytes))
    round = hub.round(item.round_id) or replace(hub.nearest_round(item.round_id), id=item.round_id)
    form = round.form(item.variant)
    sheet = read_sheet(snapshot.read(item.path), item.format, form, hub.limits)
    if not hub.round(item.round_id) and (stated := _stated_round(hub, sheet, form.round_column)):
        return load_forecast(hub, snapshot, replace(item, round_id=stated.id))
    forecast, departures = understand(sheet.table, hub, round, form)
    rows = len(sheet.table)
    absent = [
        name for name in sheet.header.missing if name in form.derived or name == form.round_column
    ]
    if absent:
        filled = forecast.table.with_columns({name: Column.constant("", rows) for name in absent})
        forecast = replace(forecast, table=filled).doubting(
            {name: np.ones(rows, bool) for name in absent}
        )
    return Loaded(sheet, forecast, departures, len(absent) == len(sheet.header.missing))


def _stated_round(hub: Hub, sheet: Sheet, column: str | None) -> Round | None:
    """The one round that the rows say they are for."""
    labels = sheet.table[column].used() if column and column in sheet.table.columns else []
    if len(labels) != 1:
        return None
    label = labels[0].strip()
    ids = {label, *(day.isoformat() for day in read_date(label).readings.values())}
    rounds = list(filter(None, map(hub.round, ids)))
    return rounds[0] if len(rounds) == 1 else None
