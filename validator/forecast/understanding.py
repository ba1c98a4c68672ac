"""From cells as written to cells as meant, remembering each departure and its cause."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from validator.forecast.dates import are_next_midnights, read_date, settle_order
from validator.forecast.forecast import Forecast
from validator.forecast.labels import Cause, LabelReader, Reading
from validator.forecast.runs import with_runs
from validator.hub.model import Hub, Round
from validator.hub.tasks import MISSING, FileSpec, iso_date
from validator.tables.column import THE_REST, Column, Mask
from validator.tables.table import Table

Readings = dict[str, Reading]
_MOST_ROUNDS = 100


@dataclass(frozen=True, eq=False)
class Departure:
    """The cells of one column that differ from the hub's form for one cause."""

    column: str
    cause: Cause
    readings: Mapping[str, Reading]
    rows: Mask

    @property
    def repairs(self) -> dict[str, str]:
        return {label: r.meant for label, r in self.readings.items() if r.meant and r.certain}

    @property
    def repairable(self) -> bool:
        return len(self.repairs) == len(self.readings)


def understand(
    table: Table, hub: Hub, round: Round, spec: FileSpec
) -> tuple[Forecast, list[Departure]]:
    written = {name: cells for name, cells in table.columns.items() if name not in spec.run_columns}
    departures = [found for name in written for found in _excess_dates(name, written[name], spec)]
    refused = {found.column: found.rows for found in departures}
    written = {name: cells for name, cells in written.items() if name not in refused}
    departures += [found for name in written for found in _padding(name, written[name])]
    cells = {name: column.mapped(_trimmed) for name, column in written.items()}
    dates = _read_dates(cells, round, spec)
    # The type comes before the id, because only the ids of some types are listed.
    for name in (name for name in spec.columns if name in cells):
        judged = _rows_with_listed_ids(cells, spec) if name == spec.id_column else None
        if judged is not None and not judged.any():
            continue
        readings = (
            dates[name] if name in dates else _read_labels(cells[name], judged, hub, spec, name)
        )
        found = list(_departures(name, cells[name], readings, judged))
        departures += [departure for departure in found if departure.cause != Cause.ACCEPTED]
        adopted = _adopted(found, cells[name])
        unread = {label for departure in found for label in departure.readings} - adopted.keys()
        if unread:
            refused[name] = cells[name].where(unread.__contains__) & (
                True if judged is None else judged
            )
        cells[name] = cells[name].relabelled(adopted, judged)
    if spec.type_column in refused and spec.id_column in cells:
        refused[spec.id_column] = refused[spec.type_column] | refused.get(spec.id_column, False)
    if spec.implied_types:
        with_id, without_id = spec.implied_types
        ids = cells.get(spec.id_column) or Column.constant("", len(table))
        cells[spec.type_column] = ids.mapped(lambda id: without_id if id == MISSING else with_id)
    if spec.id_column in cells and all(o.samples and o.samples.numbered for _, o in spec.outputs):
        cells[spec.id_column] = cells[spec.id_column].mapped(lambda id: id.removesuffix(".0"))
    cells |= {name: Column.constant(THE_REST, len(table)) for name in refused.keys() - cells.keys()}
    if spec.run_columns:
        cells |= with_runs(table, cells, spec)
    forecast = Forecast(hub, round, spec, replace(table, columns=cells), refused)
    return _with_listed_dates(forecast, departures, dates)


def _excess_dates(name: str, column: Column, spec: FileSpec) -> Iterator[Departure]:
    """As when a spreadsheet counts a date up. Judging each would cost much and tell nothing."""
    if spec.types.get(name) != "date" or name == spec.id_column:
        return
    most = _MOST_ROUNDS if name == spec.round_column else spec.shape.most_labels[name]
    if column.width > most:
        readings = dict.fromkeys(column.labels[:3], Reading(Cause.EXCESS))
        yield Departure(name, Cause.EXCESS, readings, np.ones(len(column), bool))


def _trimmed(label: str) -> str:
    return label.strip() or MISSING


def _padding(name: str, column: Column) -> Iterator[Departure]:
    padded = (label for label in column.labels if label != label.strip())
    return _departures(
        name, column, {label: Reading(Cause.PADDING, _trimmed(label)) for label in padded}
    )


def _rows_with_listed_ids(cells: Mapping[str, Column], spec: FileSpec) -> Mask | None:
    """`None` for all rows."""
    listing = {output.label for _, output in spec.outputs if not output.samples}
    if spec.type_column not in cells:
        return np.zeros(len(cells[spec.id_column]), bool) if spec.has_free_ids else None
    rows = cells[spec.type_column].where(listing.__contains__)
    return None if rows.all() else rows


def _read_labels(
    column: Column, judged: Mask | None, hub: Hub, spec: FileSpec, name: str
) -> Readings:
    if name == spec.round_column:
        return {}
    reader = LabelReader(hub, spec, name)
    labels = column.labels if judged is None else column.used(judged)
    readings = {label: reading for label in labels if (reading := reader.read(label))}
    listed = spec.allowed[name].listed
    if name == spec.id_column and any(map(iso_date, listed)):
        # Some hubs list dates as the categories of a pmf.
        for label in readings:
            written = read_date(label)
            days = {day.isoformat() for day in written.readings.values()}.intersection(listed)
            if len(days) == 1:
                readings[label] = Reading(Cause.DATE_FORM, days.pop(), written.certain)
    return readings


def _read_dates(cells: Mapping[str, Column], round: Round, spec: FileSpec) -> dict[str, Readings]:
    names = [name for name in cells if spec.types.get(name) == "date" and name != spec.id_column]
    written = {
        name: {
            label: read_date(label)
            for label in cells[name].labels
            if not iso_date(label) and not _may_be_missing(spec, name, label)
        }
        for name in names
    }
    odd = [name for name in names if written[name]]
    plausible = {name: _plausibility(name, cells, round, spec) for name in odd}
    judged = [(day, plausible[name]) for name in odd for day in written[name].values()]
    order, settled = settle_order(judged)
    is_shifted = are_next_midnights(judged)
    readings: dict[str, Readings] = {name: {} for name in names}
    for name in odd:
        for label, found in written[name].items():
            day = found.readings.get(order) or next(iter(found.readings.values()), None)
            if day and is_shifted and found.may_be_next_midnight:
                day += timedelta(1)
            one_reading = len(set(found.readings.values())) == 1
            certain = found.certain and (one_reading or settled)
            readings[name][label] = Reading(
                Cause.DATE_FORM, day.isoformat() if day else None, certain
            )
    return readings


def _may_be_missing(spec: FileSpec, name: str, label: str) -> bool:
    return label == MISSING and name in spec.allowed and spec.allowed[name].allows(MISSING)


def _plausibility(
    name: str, cells: Mapping[str, Column], round: Round, spec: FileSpec
) -> Callable[[date], bool]:
    """Which dates this column could hold in this round."""
    if name == spec.round_column:
        return lambda day: day == round.date
    for check in round.date_relations:
        others = [column for column in check.inputs if column != spec.round_column]
        if check.column == name and len(others) <= 1 and set(others) <= cells.keys():
            steps = cells[others[0]].labels if others else [""]
            inputs = (
                [round.id if c == spec.round_column else s for c in check.inputs] for s in steps
            )
            possible = set(map(check.expected, inputs))
            return lambda day: day.isoformat() in possible
    return lambda day: spec.allowed[name].allows(day.isoformat())


def _departures(
    name: str, column: Column, readings: Readings, judged: Mask | None = None
) -> Iterator[Departure]:
    by_cause: defaultdict[Cause, Readings] = defaultdict(dict)
    for label, reading in readings.items():
        by_cause[reading.cause][label] = reading
    for cause, alike in by_cause.items():
        rows = column.where(alike.__contains__) & (True if judged is None else judged)
        if used := column.used(rows):
            yield Departure(name, cause, {label: alike[label] for label in used}, rows)


def _adopted(found: Sequence[Departure], column: Column) -> dict[str, str]:
    """A guess is followed only where it cannot collide with other rows."""
    meant = {label: r.meant for d in found for label, r in d.readings.items() if r.meant}
    guesses = [
        label for d in found if d.cause == Cause.UNKNOWN for label in d.readings if label in meant
    ]
    taken = [*column.labels, *meant.values()] if guesses else []
    colliding = {label for label in guesses if taken.count(meant[label]) > 1}
    return {label: to for label, to in meant.items() if label not in colliding}


def _with_listed_dates(
    forecast: Forecast, departures: list[Departure], dates: Mapping[str, Readings]
) -> tuple[Forecast, list[Departure]]:
    """A date can be well written, or well understood, and still not be one of the hub's."""
    for name in (name for name in dates if name != forecast.spec.round_column):
        column, allows = forecast.table[name], forecast.spec.allowed[name].allows
        unlisted = (label for label in column.labels if iso_date(label) and not allows(label))
        for found in _departures(name, column, dict.fromkeys(unlisted, Reading(Cause.UNKNOWN))):
            departures.append(found)
            forecast = forecast.refusing({name: found.rows})
    return forecast, departures
