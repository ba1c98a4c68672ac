"""A forecast against what had been observed when it was made."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.series import Series, first_medians, series_of
from validator.hub.checks import ObservedFloor
from validator.observed.observed import Observed
from validator.observed.table import Observations
from validator.report.finding import EXAMPLES_SHOWN, Excerpt, Finding
from validator.rules.catalog import BELOW_OBSERVED, CHECK_SKIPPED, FAR_FROM_OBSERVED
from validator.tables.table import first_lines
from validator.wording import join, sentence

FAR_RATIO = 5
SMALL_COUNT = 20
_RECENT_OBSERVATIONS = 3
_STALE_DAYS = 35


def check_observed(forecast: Forecast, observed: Observed, until: date) -> Iterator[Finding]:
    floors = list(forecast.round.checks_of(ObservedFloor))
    if not observed.sources:
        yield _skipped(observed, floors)
        return
    series = series_of(forecast)
    histories = [
        history and history.until(until) for history in observed.of_series(forecast, series)
    ]
    floors = [check for check in floors if forecast.selected(check).any()]
    if not any(histories) or observed.problems:
        yield _skipped(observed, floors)
    last = np.array([history.values[-1] if history else np.nan for history in histories])
    for check in floors:
        per_row = last[series.groups.codes][forecast.units.codes]
        selected = forecast.selected(check)
        if any(histories) and not observed.problems and np.isnan(per_row[selected]).all():
            yield CHECK_SKIPPED(
                "The check against observed totals was skipped",
                "There are none for these targets.",
                severity="note",
            )
        if len(
            rows := np.flatnonzero(
                selected & (forecast.table.values < per_row * (1 - check.tolerance))
            )
        ):
            shown = forecast.excerpt(rows)
            yield BELOW_OBSERVED(
                f"Cumulative values are more than {check.tolerance:.0%} "
                "below the last observed count",
                f"{sentence(forecast.describe(rows[0]))} is "
                f"{_rounded(forecast.table.values[rows[0]])}, "
                f"and {_rounded(per_row[rows[0]])} had been observed.",
                "Add the count observed before the projection starts.",
                examples=Excerpt(
                    [*shown.columns, "observed"],
                    [[*c, _rounded(per_row[r])] for c, r in zip(shown.rows, rows, strict=False)],
                ),
                **forecast.table.at(rows),
            )
    if any(histories):
        yield from _far_off(forecast, series, histories)


def _skipped(observed: Observed, floors: list[ObservedFloor]) -> Finding:
    rules = [f"`{BELOW_OBSERVED.id}`"] * bool(floors) + [f"`{FAR_FROM_OBSERVED.id}`"]
    reason = (
        "; ".join(observed.problems)
        or "The hub has no observations of these targets by the round's date"
    )
    title = f"Skipped for lack of observed data: {join(rules)}"
    return CHECK_SKIPPED(title, f"{sentence(reason)}.", severity="note")


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def is_far_off(median: float, history: Observations) -> bool:
    """Both sides are cushioned, so that small numbers may differ by any ratio."""
    recent = history.values[-_RECENT_OBSERVATIONS:]
    are_counts = np.all(history.values % 1 == 0)
    cushion = SMALL_COUNT if are_counts else history.values.max() / SMALL_COUNT
    too_high = median + cushion > FAR_RATIO * (recent.max() + cushion)
    return bool(
        cushion > 0
        and (too_high or recent.min() + cushion > FAR_RATIO * (max(median, 0) + cushion))
    )


def _far_off(
    forecast: Forecast, series: Series, histories: list[Observations | None]
) -> Iterator[Finding]:
    far = []
    for unit, value in zip(*first_medians(forecast, series), strict=True):
        history = histories[series.groups.codes[unit]]
        if (
            history
            and series.days[unit] - history.days[-1] <= _STALE_DAYS
            and is_far_off(value, history)
        ):
            far.append(
                (
                    int(forecast.units.first[unit]),
                    _rounded(value),
                    _rounded(history.values[-1]),
                    date.fromordinal(history.days[-1]),
                )
            )
    if not far:
        return
    rows = np.array([row for row, *_ in far])
    shown = forecast.table.excerpt(rows, forecast.naming_columns)
    row, median, observation, day = far[0]
    yield FAR_FROM_OBSERVED(
        "The first horizon is far from the last observation",
        f"For {forecast.describe(row)} the median is {median}, "
        f"and {observation} was observed on {day}.",
        "Check the units, and that each location has its own series. "
        "This does not block the pull request.",
        lines=first_lines(forecast.table.lines[rows]),
        count=len(far),
        counted="forecast",
        examples=Excerpt(
            [*shown.columns, "median", "observed"],
            [
                [*cells, *found[1:3]]
                for cells, found in zip(shown.rows, far[:EXAMPLES_SHOWN], strict=True)
            ],
        ),
    )
