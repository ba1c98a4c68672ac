"""A forecast's predictions as series over time."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from validator.forecast.forecast import Forecast
from validator.hub.model import Hub
from validator.hub.tasks import FileSpec, iso_date, outcome, step_ahead
from validator.tables.blocks import look_up
from validator.tables.column import Column, Floats, Frame, Ints, Mask
from validator.tables.grouping import Groups, Key, group
from validator.tables.numbers import PLAIN_NUMBER


@dataclass(frozen=True, eq=False)
class Series:
    """Everything is per prediction."""

    cells: Frame
    """What stays the same along a series. A target is without its horizon."""
    groups: Groups
    """Points and quantiles of the same thing share a group."""
    steps: Floats
    """The horizon, or else the day; NaN where there is neither."""
    days: Floats
    """The target date as an ordinal; NaN where it is not known."""

    def each(self) -> list[dict[str, str]]:
        """Per series, its cells."""
        firsts = self.groups.first.tolist()
        return [{name: cells[first] for name, cells in self.cells.items()} for first in firsts]


def dates_are_the_only_steps(hub: Hub, spec: FileSpec) -> bool:
    """Then the target date follows from nothing, even where the hub declares it derived."""
    roles = hub.roles
    targets = spec.allowed[roles.target].listed if roles.target in spec.task_ids else ()
    has_horizons = roles.horizon in spec.task_ids or any(map(step_ahead, targets))
    return roles.target_date in spec.task_ids and not has_horizons


def _ordinal(label: str) -> float:
    day = iso_date(label)
    return day.toordinal() if day else np.nan


def _horizon(label: str) -> float:
    ahead = step_ahead(label)
    try:
        return float(ahead.steps if ahead else int(label[:9]))
    except ValueError:
        return np.nan


def _telling_apart(forecast: Forecast) -> set[str]:
    """The columns that are declared derived, and yet do not follow from the others."""
    spec, roles, cells = forecast.spec, forecast.hub.roles, forecast.prediction_cells
    derived = spec.derived - {roles.horizon, roles.target_date}
    others = [cells[name] for name in cells if name not in derived]
    count = forecast.predictions.width
    if not derived or (alike := group(others, count)).width == count:
        return set()
    return {name for name in derived if group([alike, cells[name]], count).width > alike.width}


_SERIES: WeakKeyDictionary[Forecast, Series] = WeakKeyDictionary()
_TRAJECTORIES: WeakKeyDictionary[Forecast, Groups] = WeakKeyDictionary()


def series_of(forecast: Forecast) -> Series:
    if forecast not in _SERIES:
        _SERIES[forecast] = _series_of(forecast)
    return _SERIES[forecast]


def lines_of(forecast: Forecast) -> Groups:
    """Per prediction, its series and output type."""
    types = forecast.prediction_cells[forecast.spec.type_column]
    return group([series_of(forecast).groups, types], forecast.predictions.width)


def trajectories_of(forecast: Forecast) -> Groups:
    """Per row, its trajectory: one sample, level or point of a series, through its horizons."""
    if forecast not in _TRAJECTORIES:
        lines = lines_of(forecast)
        of_row = Key(look_up(lines.codes, forecast.predictions.codes), lines.width)
        _TRAJECTORIES[forecast] = group([of_row, forecast.row_ids], len(forecast.table))
    return _TRAJECTORIES[forecast]


def _series_of(forecast: Forecast) -> Series:
    spec, roles, prediction_cells = forecast.spec, forecast.hub.roles, forecast.prediction_cells
    predictions = forecast.predictions.width
    days, steps = np.full(predictions, np.nan), np.full(predictions, np.nan)
    if roles.horizon in prediction_cells:
        steps = prediction_cells[roles.horizon].each(_horizon, float)
    elif roles.target in prediction_cells:
        steps = prediction_cells[roles.target].each(
            lambda t: _horizon(t) if step_ahead(t) else np.nan, float
        )
    if roles.target_date in spec.task_ids:
        days = prediction_cells[roles.target_date].each(_ordinal, float)
    elif start := forecast.start:
        days = start.toordinal() + steps * spec.tasks[0].step_days + spec.tasks[0].offset_days
    along = {roles.horizon, roles.origin, roles.target_date, *spec.derived} - _telling_apart(
        forecast
    )
    cells: dict[str, Column] = {
        name: prediction_cells[name] for name in spec.task_ids if name not in along
    }
    if roles.target in cells:
        cells[roles.target] = cells[roles.target].mapped(outcome)
    return Series(
        cells, group(cells.values(), predictions), np.where(np.isnan(steps), days, steps), days
    )


def quantile_values(forecast: Forecast, levels: Iterable[float]) -> dict[float, Floats]:
    """Per level and prediction, the value read from a quantile set or estimated from samples."""
    table, predictions = forecast.table, forecast.predictions
    is_quantile = forecast.rows_of(forecast.is_kind("quantile"))
    rows = np.flatnonzero(forecast.rows_of(forecast.is_kind("sample")) & ~np.isnan(table.values))
    of_rows = predictions.codes[rows]
    ordered = table.values[rows][np.argsort(of_rows, kind="stable")]
    sizes = np.bincount(of_rows, minlength=predictions.width)
    sampled = np.flatnonzero(sizes)
    sizes = sizes[sampled]
    starts = np.cumsum(sizes) - sizes
    if len(sizes) and np.all(sizes == sizes[0]):
        ordered.reshape(len(sizes), -1).sort()
    else:
        ordered = ordered[np.lexsort([ordered, np.repeat(sampled, sizes)])]

    def at(level: float) -> Floats:
        found = np.full(predictions.width, np.nan)
        is_stated = is_quantile & table[forecast.spec.id_column].equals(str(level))
        found[predictions.codes[is_stated]] = table.values[is_stated]
        found[sampled] = ordered[starts + np.rint(level * (sizes - 1)).astype(int)]
        return found

    return {level: at(level) for level in levels}


class StatedQuantiles(NamedTuple):
    """Per prediction, its values at the lowest level, at 0.5 and at the highest level."""

    lowest: Floats
    medians: Floats
    highest: Floats
    has_tails: Mask
    """Whether it has a level in each outer twentieth."""


def stated_quantiles(forecast: Forecast) -> StatedQuantiles:
    ids, values = forecast.table[forecast.spec.id_column], forecast.table.values
    is_quantile = forecast.is_kind("quantile")
    listed = (
        label
        for _, output in forecast.spec.outputs
        if output.kind == "quantile"
        for label in output.order
    )
    levels = {
        label: float(label)
        for label in listed
        if re.fullmatch(PLAIN_NUMBER, label) and label in ids.labels
    }

    @cache
    def at(label: str) -> Floats:
        found, rows = np.full(forecast.predictions.width, np.nan), np.flatnonzero(ids.equals(label))
        found[forecast.predictions.codes[rows]] = values[rows]
        return np.where(is_quantile, found, np.nan)

    def first_of(labels: Iterable[str], fits: Callable[[float], bool]) -> Floats:
        found = np.full(forecast.predictions.width, np.nan)
        for label in (label for label in labels if fits(levels[label])):
            found = np.where(np.isnan(found), at(label), found)
            if not np.isnan(found[is_quantile]).any():
                break
        return found

    rising = sorted(levels, key=levels.__getitem__)
    tails = first_of(rising, lambda q: q <= 0.05) + first_of(rising[::-1], lambda q: q >= 0.95)
    return StatedQuantiles(
        first_of(rising, lambda level: level < 0.5),
        first_of(rising, lambda level: level == 0.5),
        first_of(rising[::-1], lambda level: level > 0.5),
        ~np.isnan(tails),
    )


def point_values(forecast: Forecast) -> Floats:
    """Per prediction, its value if it is a point, a median or a mean."""
    is_single = forecast.is_kind("point", "median", "mean")
    return np.where(is_single, forecast.table.values[forecast.predictions.first], np.nan)


def first_medians(forecast: Forecast, series: Series) -> tuple[Ints, Floats]:
    """Per series that has one, the prediction of its first horizon and the median there."""
    earliest = np.full(series.groups.width, np.inf)
    is_numeric = ~forecast.is_kind("cdf", "pmf")
    np.fmin.at(earliest, series.groups.codes[is_numeric], series.steps[is_numeric])
    is_first = series.steps == earliest[series.groups.codes]
    start = forecast.keeping(forecast.rows_of(is_first))
    stated, points = quantile_values(start, [0.5])[0.5], point_values(start)
    medians = np.where(np.isnan(stated), points, stated)
    # Stated medians come before points, and one is enough for a series.
    order = np.argsort(np.isnan(stated), kind="stable")
    order = order[~np.isnan(medians[order])]
    predictions = np.flatnonzero(is_first)[order]
    _, chosen = np.unique(series.groups.codes[predictions], return_index=True)
    return predictions[chosen], medians[order][chosen]
