"""Values that every other rule takes, and that contradict each other."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from validator.findings.catalog import CUMULATIVE_BELOW_INCIDENT, POINT_OUTSIDE_QUANTILES
from validator.findings.record import Outcome
from validator.findings.wording import number, sentence
from validator.forecast.bounds import Breach
from validator.forecast.forecast import Forecast
from validator.forecast.series import (
    StatedQuantiles,
    lines_of,
    point_values,
    series_of,
    stated_quantiles,
)
from validator.hub.checks import Cumulative
from validator.hub.tasks import is_cumulative
from validator.tables.column import Floats, Ints
from validator.tables.grouping import Key, falls, group

_SHARE_FORGIVEN = 0.05
_SPANS_FORGIVEN = 3


def check_plausibility(forecast: Forecast, breaches: Sequence[Breach]) -> Iterator[Outcome]:
    roles, is_point = forecast.hub.roles, forecast.is_kind("point", "median")
    has_both = is_point.any() and forecast.is_kind("quantile").any()
    targets = forecast.prediction_cells.get(roles.target)
    has_totals = targets is not None and any(map(is_cumulative, targets.labels))
    if not (has_both or has_totals):
        return
    stated = stated_quantiles(forecast)
    points = point_values(forecast)
    for breach in breaches:
        points[breach.rows[forecast.predictions.first]] = np.nan
    if has_both:
        yield from _points_outside(forecast, np.where(is_point, points, np.nan), stated)
    if has_totals:
        yield from _totals_too_low(
            forecast, np.where(np.isnan(stated.medians), points, stated.medians)
        )


def _slack(values: Floats, of_counts: bool) -> Floats:
    """A count may have been rounded on one side only."""
    return np.maximum(_SHARE_FORGIVEN * np.abs(values), float(of_counts))


def _are_counts(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    return bool(known.max(initial=0) > 1 or np.all(known % 1 == 0))


def _points_outside(
    forecast: Forecast, points: Floats, stated: StatedQuantiles
) -> Iterator[Outcome]:
    cells = forecast.prediction_cells
    alike = group((cells[name] for name in forecast.spec.key_columns), len(points))
    low, high = np.full(alike.width, np.nan), np.full(alike.width, np.nan)
    np.fmin.at(low, alike.codes, stated.lowest)
    np.fmax.at(high, alike.codes, stated.highest)
    low, high = low[alike.codes], high[alike.codes]
    if np.isnan(points + high).all():
        return
    yield POINT_OUTSIDE_QUANTILES.ran
    of_counts = _are_counts(stated.highest)
    # The mean of a skewed forecast may well lie beyond its quartiles.
    room = np.where(alike.having(stated.has_tails)[alike.codes], 0, _SPANS_FORGIVEN * (high - low))
    wrong = points < low - room - _slack(low, of_counts)
    wrong |= points > high + room + _slack(high, of_counts)
    # Crossed quantiles have been told already.
    if len(found := np.flatnonzero(wrong & ~(low > high))):
        rows, first = forecast.predictions.first[found], found[0]
        side, bound = ("highest", high) if points[first] > high[first] else ("lowest", low)
        yield POINT_OUTSIDE_QUANTILES(
            "Points lie outside their quantiles",
            f"For {forecast.describe(rows[0])} the point is {number(points[first])}, "
            f"and the {side} quantile {number(bound[first])}.",
            "Check that both are of the same series, in the same unit.",
            **forecast.table.at(rows, "forecast"),
        )


def _totals_too_low(forecast: Forecast, centres: Floats) -> Iterator[Outcome]:
    series, name = series_of(forecast), forecast.hub.roles.target
    is_known = ~np.isnan(centres) & ~np.isnan(series.steps) & ~forecast.has_refused(series.cells)
    is_total = series.cells[name].where(is_cumulative) & is_known
    if not is_total.any():
        return
    yield CUMULATIVE_BELOW_INCIDENT.ran
    steps, rank = np.unique(series.steps, return_inverse=True)
    horizons = Key(rank, len(steps))
    things = series.cells[name].mapped(lambda outcome: re.sub(r"\b(inc|cum)\b", "", outcome))
    others = [cells for column, cells in series.cells.items() if column != name]
    types = forecast.prediction_cells[forecast.spec.type_column]
    alike = group([things, *others, types, horizons], len(centres))
    incident = np.full(alike.width, -1)
    is_incident = series.cells[name].where(lambda outcome: "inc" in outcome.split()) & is_known
    incident[alike.codes[is_incident]] = np.flatnonzero(is_incident)
    totals = np.flatnonzero(is_total & (incident[alike.codes] >= 0))
    lines = lines_of(forecast)
    pairs: list[tuple[Ints, Ints]] = [(incident[alike.codes[totals]], totals)]
    if not any(forecast.round.checks_of(Cumulative)):
        totals = np.flatnonzero(is_total)
        line = Key(lines.codes[totals], lines.width)
        fell = falls(centres[totals], [line], Key(rank[totals], len(steps)))
        pairs.append((totals[fell[0]], totals[fell[1]]))
    larger, total = (np.concatenate(side) for side in zip(*pairs, strict=True))
    wrong = centres[total] < centres[larger] - _slack(centres[larger], _are_counts(centres))
    if wrong.any():
        own = lines.codes[total]
        shares = np.bincount(own, wrong)[own] / np.bincount(own)[own]
        larger, total = larger[wrong], total[wrong]
        rows = forecast.predictions.first
        yield CUMULATIVE_BELOW_INCIDENT(
            "Cumulative values are lower than what they include",
            f"{sentence(forecast.describe(rows[total[0]]))} "
            f"is centred on {number(centres[total[0]])}, "
            f"and {forecast.describe(rows[larger[0]])} on {number(centres[larger[0]])}.",
            "Check that the cumulative and incident targets are not swapped.",
            # A week or two of a year-long series is no swap.
            severity="warning" if shares.max() >= _SHARE_FORGIVEN else "note",
            **forecast.table.at(rows[np.unique(total)], "forecast"),
        )
