"""A forecast rearranged for drawing: one curve per series and kind of output."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil
from typing import Literal, NamedTuple

import numpy as np

from validator.findings.errors import HubgateError
from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch, match_tasks
from validator.forecast.series import Series, point_values, quantile_values, series_of
from validator.hub.tasks import MISSING
from validator.observed.observations import Observations
from validator.observed.observed import Observed
from validator.observed.table import is_everyone
from validator.plots.selection import Selection
from validator.tables.column import Floats, Ints, Mask
from validator.tables.numbers import PLAIN_NUMBER

Shape = Literal["quantile", "sample", "cdf", "pmf"]
_USUAL_TAILS = (0.025, 0.25)
_TRAJECTORIES = 25


@dataclass(frozen=True, eq=False)
class Curve:
    """Arrays run over the series' dates, in order."""

    shape: Shape
    outcome: str
    """The target, with any further cells such as an age group."""
    location: str
    scenario: str
    units: str
    days: Floats
    """Ordinals; or horizons, or NaN, where `has_dates` is false."""
    has_dates: bool
    levels: Mapping[float, Floats]
    """The median, and the ends of up to two central intervals."""
    point: Floats
    point_name: str
    ids: Sequence[str]
    """The bins or categories, or some of the samples."""
    by_id: Floats
    history: Observations | None

    @property
    def intervals(self) -> list["Interval"]:
        """The widest first."""
        tails = sorted(level for level in self.levels if level < 0.5)
        return [
            Interval(
                f"{100 - 200 * tail:g}% interval", self.levels[tail], self.levels[_mirror(tail)]
            )
            for tail in tails
            if not np.isnan(self.levels[tail]).all()
        ]


class Interval(NamedTuple):
    label: str
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Subject:
    title: str
    note: str
    start: date | None
    curves: Sequence[Curve]
    places: Mapping[str, str]
    """Names by code, in the order of the pages."""
    scenarios: Mapping[str, str]


def subject_of(forecast: Forecast, observed: Observed, selection: Selection, title: str) -> Subject:
    roles = forecast.hub.roles
    locations, note = selection.apply(forecast)
    if note:
        forecast = forecast.keeping(
            forecast.table[roles.location].where(set(locations).__contains__)
        )
    scenarios = dict(forecast.round.scenarios)
    if forecast.spec.run_columns and roles.scenario in forecast.table.columns:
        scenarios = dict.fromkeys(sorted(forecast.table[roles.scenario].used()), "")
        forecast, only = _of_everyone(forecast)
        note = f"{note} {only}".strip()
    series = series_of(forecast)
    histories = observed.of_series(forecast.spec, series.each())
    levels = quantile_values(forecast, _levels(forecast))
    matches = match_tasks(forecast)[0]
    points, is_median = point_values(forecast), forecast.is_kind("median")
    levels[0.5] = np.where(is_median, points, levels[0.5])
    points = np.where(is_median, np.nan, points)
    curves = []
    for task in forecast.spec.tasks:
        own = [match for match in matches if match.task is task]
        numeric = [match for match in own if match.output.kind not in ("sample", "cdf", "pmf")]
        for alike in filter(None, [numeric, *([match] for match in own if match not in numeric)]):
            curves += _curves(forecast, series, alike, levels, points, histories)
    if scenarios:
        # Quantiles and means are made from the samples, and would only be drawn over them.
        sampled = {(c.outcome, c.location) for c in curves if c.shape == "sample"}
        curves = [
            c for c in curves if c.shape == "sample" or (c.outcome, c.location) not in sampled
        ]
    if not curves:
        raise HubgateError(f"{title} has no rows that fit the hub's tasks")
    places = {code: forecast.hub.places.name(code) for code in locations}
    return Subject(title, note, forecast.start, curves, places, scenarios)


def _of_everyone(forecast: Forecast) -> tuple[Forecast, str]:
    """A page for each location has no room for its age groups."""
    notes = []
    for name in set(forecast.spec.task_ids) - {forecast.hub.roles.location}:
        labels = forecast.prediction_cells[name].used()
        if labels[1:] and (whole := next(filter(is_everyone, labels), None)):
            forecast = forecast.keeping(forecast.table[name].equals(whole))
            notes.append(f"Only {name.replace('_', ' ')} {whole} is drawn.")
    return forecast, " ".join(sorted(notes))


def _mirror(level: float) -> float:
    return round(1 - level, 9)


def _levels(forecast: Forecast) -> list[float]:
    """Of the central intervals that the file has, those nearest to 95% and 50%."""
    table, spec = forecast.table, forecast.spec
    labels = table[spec.id_column].take(forecast.rows_of(forecast.is_kind("quantile"))).used()
    given = {float(label) for label in labels if re.fullmatch(PLAIN_NUMBER, label)}
    tails = [level for level in sorted(given) if level < 0.5 and _mirror(level) in given]
    chosen = {min(tails or _USUAL_TAILS, key=lambda tail: abs(tail - t)) for t in _USUAL_TAILS}
    return [0.5, *chosen, *map(_mirror, chosen)]


def _curves(
    forecast: Forecast,
    series: Series,
    matches: Sequence[TaskMatch],
    levels: Mapping[float, Floats],
    points: Floats,
    histories: Sequence[Observations | None],
) -> list[Curve]:
    roles, match = forecast.hub.roles, matches[0]
    kind = match.output.kind
    shape: Shape = kind if kind in ("sample", "cdf", "pmf") else "quantile"
    predictions = np.flatnonzero(np.logical_or.reduce([p.predictions for p in matches]))
    # Samples of several scenarios are drawn as bands alone.
    has_ids = shape != "quantile" and not (shape == "sample" and forecast.spec.run_columns)
    rows = np.flatnonzero(match.rows & has_ids)
    row_series = series.groups.codes[forecast.predictions.codes[rows]]
    rows, row_series = rows[np.argsort(row_series, kind="stable")], np.sort(row_series)
    curves = []
    for index in np.unique(series.groups.codes[predictions]).tolist():
        own = predictions[series.groups.codes[predictions] == index]
        has_dates = not np.isnan(series.days[own]).any()
        days, position = np.unique(
            (series.days if has_dates else series.steps)[own], return_inverse=True
        )
        cells = {name: column[own[0]] for name, column in series.cells.items()}
        location, scenario = cells.pop(roles.location, ""), cells.pop(roles.scenario, "")
        named = [
            label if name == roles.target else f"{name.replace('_', ' ')} {label}"
            for name, label in cells.items()
            if label != MISSING and not (forecast.spec.run_columns and is_everyone(label))
        ]
        own_rows = rows[
            np.searchsorted(row_series, index) : np.searchsorted(row_series, index, "right")
        ]
        ids: Sequence[str] = ()
        by_id = np.zeros((0, 0))
        if has_ids:
            ids, by_id = _by_id(forecast, match, own_rows, own, position, len(days))
        curves.append(
            Curve(
                shape=shape,
                outcome=", ".join(named) or "forecast",
                location=location,
                scenario=scenario,
                units=match.task.units,
                days=days,
                has_dates=has_dates,
                levels={
                    level: _spread(values[own], position, len(days))
                    for level, values in levels.items()
                },
                point=_spread(points[own], position, len(days)),
                point_name="mean" if any(m.output.kind == "mean" for m in matches) else "point",
                ids=ids,
                by_id=by_id,
                history=histories[index],
            )
        )
    return curves


def _spread(values: Floats, position: Ints, count: int) -> Floats:
    found = np.full(count, np.nan)
    known: Mask = ~np.isnan(values)
    found[position[known]] = values[known]
    return found


def _by_id(
    forecast: Forecast, match: TaskMatch, rows: Ints, predictions: Ints, position: Ints, count: int
) -> tuple[Sequence[str], Floats]:
    cells = forecast.table[forecast.spec.id_column].take(rows)
    ids: Sequence[str] = match.output.order
    if match.output.kind == "sample":
        # Teams often sort their samples, so the first few would be a skewed choice.
        ids = cells.used()
        ids = ids[:: ceil(len(ids) / _TRAJECTORIES) or 1]
    place = {label: index for index, label in enumerate(ids)}
    column = cells.each(lambda label: place.get(label, -1), int)
    found = np.full((count, len(ids) + 1), np.nan)
    found[position[np.searchsorted(predictions, forecast.predictions.codes[rows])], column] = (
        forecast.table.values[rows]
    )
    return ids, found[:, :-1]
