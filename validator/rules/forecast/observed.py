"""A forecast against what had been observed when it was made."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from validator.findings.catalog import BELOW_OBSERVED, CHECK_SKIPPED, FAR_FROM_OBSERVED
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import codes, sentence
from validator.forecast.forecast import Forecast
from validator.forecast.series import Series, first_medians, series_of
from validator.hub.checks import ObservedFloor
from validator.hub.tasks import Kind
from validator.observed.observations import Observations
from validator.observed.observed import Observed
from validator.tables.column import Floats

FAR_RATIO = 5
SMALL_COUNT = 20
_RECENT_OBSERVATIONS = 3
_STALE_DAYS, _NEAR_DAYS = 35, 7
_NO_MEDIANS: tuple[Kind, ...] = ("mean", "point")


class _Outlier(NamedTuple):
    row: int
    median: float
    history: Observations


def check_observed(forecast: Forecast, observed: Observed, until: date) -> Iterator[Outcome]:
    floors = [c for c in forecast.round.checks_of(ObservedFloor) if forecast.selected(c).any()]
    ran = set()
    if observed.sources:
        series = series_of(forecast)
        histories = [
            found and found.until(until)
            for found in observed.of_series(forecast.spec, series.each())
        ]
        last = np.array([history.values[-1] if history else np.nan for history in histories])
        for check in floors:
            counts = np.where(
                forecast.selected(check),
                last[series.groups.codes][forecast.predictions.codes],
                np.nan,
            )
            ran |= set() if np.isnan(counts).all() else {BELOW_OBSERVED}
            yield from _below_floor(forecast, check, counts)
        if any(histories):
            ran.add(FAR_FROM_OBSERVED)
            yield from _far_off(forecast, series, histories)
    yield from (rule.stopped if observed.problems else rule.ran for rule in ran)
    wanted = [BELOW_OBSERVED, FAR_FROM_OBSERVED] if floors else [FAR_FROM_OBSERVED]
    if skipped := [rule.id for rule in wanted if observed.problems or rule not in ran]:
        absent = (
            "No observations of these series by the round's date were found. "
            "A maintainer can name their file under `observed` in `hubgate.yml`"
        )
        yield CHECK_SKIPPED(
            f"Skipped for lack of observed data: {codes(skipped)}",
            f"{'; '.join(observed.problems) or absent}.",
            severity="note",
        )


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _below_floor(forecast: Forecast, check: ObservedFloor, counts: Floats) -> Iterator[Finding]:
    """`counts` has each row's last observed count, or NaN."""
    values = forecast.table.values
    if len(rows := np.flatnonzero(values < counts * (1 - check.tolerance))):
        yield BELOW_OBSERVED(
            f"Cumulative values are more than {check.tolerance:.0%} below the last observed count",
            f"{sentence(forecast.describe(rows[0]))} is {_rounded(values[rows[0]])}, "
            f"and {_rounded(counts[rows[0]])} had been observed.",
            "Add the count observed before the projection starts.",
            examples=forecast.excerpt(rows).with_column("observed", map(_rounded, counts[rows])),
            **forecast.table.at(rows),
        )


def is_far_off(median: float, history: Observations, is_of_counts: bool) -> bool:
    """Both sides are cushioned, so that small numbers may differ by any ratio."""
    recent = history.values[-_RECENT_OBSERVATIONS:]
    are_counts = is_of_counts or np.all(history.values % 1 == 0)
    cushion = SMALL_COUNT if are_counts else np.abs(history.values).max() / SMALL_COUNT
    ours, lowest, highest = (max(x, 0) + cushion for x in (median, recent.min(), recent.max()))
    return bool(ours > FAR_RATIO * highest or lowest > FAR_RATIO * ours)


def _is_of_counts(forecast: Forecast, prediction: int) -> bool:
    """Counts that were estimated from rates are not whole."""
    name = forecast.hub.roles.target
    target = forecast.prediction_cells[name][prediction] if name in forecast.spec.task_ids else None
    tasks = (t for t in forecast.spec.tasks if target is None or t.values[name].allows(target))
    return any(task.units.lower().startswith("count") for task in tasks)


def _far_off(
    forecast: Forecast, series: Series, histories: Sequence[Observations | None]
) -> Iterator[Finding]:
    outliers = []
    for prediction, median in zip(*first_medians(forecast, series), strict=True):
        history = histories[series.groups.codes[prediction]]
        if history and series.days[prediction] + _NEAR_DAYS < history.days[-1]:
            # A nowcast that reaches far back is compared with its own time.
            history = history.until(date.fromordinal(int(series.days[prediction]) + _NEAR_DAYS))
        is_recent = history and series.days[prediction] - history.days[-1] <= _STALE_DAYS
        if (
            history
            and is_recent
            and is_far_off(median, history, _is_of_counts(forecast, prediction))
        ):
            outliers.append(_Outlier(forecast.predictions.first[prediction], median, history))
    if not outliers:
        return
    rows = np.array([outlier.row for outlier in outliers])
    medians = [_rounded(outlier.median) for outlier in outliers]
    last = [_rounded(outlier.history.values[-1]) for outlier in outliers]
    shown = forecast.table.excerpt(rows, forecast.naming_columns)
    first = forecast.predictions.codes[rows[0]]
    centre = next((kind for kind in _NO_MEDIANS if forecast.is_kind(kind)[first]), "median")
    yield FAR_FROM_OBSERVED(
        "The first horizon is far from the last observation",
        f"For {forecast.describe(rows[0])} the {centre} is {medians[0]}, "
        f"and {last[0]} was observed on {date.fromordinal(outliers[0].history.days[-1])}.",
        "Check the units, and that each location has its own series. "
        "This does not block the pull request.",
        examples=shown.with_column(centre, medians).with_column("observed", last),
        **forecast.table.at(rows, "forecast"),
    )
