"""Rules on whole series: cumulative, flat, too long, or not given."""

from collections.abc import Iterator, Sequence

import numpy as np

from validator.findings.catalog import EXTRA_HORIZONS, FLAT_PROJECTION, MISSING_ROWS, NOT_MONOTONIC
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code, codes, join, number, sentence
from validator.forecast.forecast import Forecast
from validator.forecast.series import Series, lines_of, series_of, trajectories_of
from validator.hub.checks import Cumulative, NotFlat, Requested
from validator.hub.tasks import MISSING
from validator.tables.blocks import look_up, per_row
from validator.tables.grouping import Key, falls


def check_projections(forecast: Forecast) -> Iterator[Outcome]:
    round = forecast.round
    if not round.horizons and not any(
        isinstance(c, Cumulative | NotFlat | Requested) for c in round.checks
    ):
        return
    series = series_of(forecast)
    for cumulative in round.checks_of(Cumulative):
        yield from _falling(forecast, series, cumulative)
    for flat in round.checks_of(NotFlat):
        yield FLAT_PROJECTION.ran
        yield from (_flat_trajectories if flat.each else _flat)(forecast, series, flat)
    for requested in round.checks_of(Requested):
        yield from _not_given(forecast, series, requested.outcomes)
    if round.horizons:
        yield EXTRA_HORIZONS.ran
    if round.horizons and (beyond := series.steps > round.horizons[1]).any():
        yield EXTRA_HORIZONS(
            f"Series run past the round's {round.horizons[1]} weeks",
            f"They reach week {number(np.nanmax(series.steps))}. "
            "The hub will not use the extra weeks.",
            "You can leave them out.",
            **forecast.table.at(forecast.rows_of(beyond)),
        )


def _falling(forecast: Forecast, series: Series, check: Cumulative) -> Iterator[Outcome]:
    table, spec = forecast.table, forecast.spec
    is_judged = ~np.isnan(series.steps) & ~forecast.has_refused(series.cells)
    is_judged_row = forecast.selected(check)
    if not is_judged_row.any():
        return
    yield NOT_MONOTONIC.ran
    is_judged_row &= forecast.rows_of(is_judged) & ~np.isnan(table.values)
    rows = np.flatnonzero(is_judged_row & ~forecast.refused_rows([spec.id_column]))
    predictions = look_up(forecast.predictions.codes, rows)
    steps, rank = np.unique(series.steps, return_inverse=True)
    lines = lines_of(forecast)
    within = [
        Key(look_up(lines.codes, predictions), lines.width),
        Key(look_up(forecast.row_ids.codes, rows), forecast.row_ids.width),
    ]
    ranks = Key(look_up(rank.astype(np.int32), predictions), len(steps))
    earlier, later = (rows[found] for found in falls(look_up(table.values, rows), within, ranks))
    if len(later):
        a, b = earlier[0], later[0]
        yield NOT_MONOTONIC(
            "Cumulative values fall from one week to the next",
            f"{sentence(forecast.describe(b))} has {code(table.numbers.text(b))}, "
            f"after {code(table.numbers.text(a))} "
            f"on {table.place(a)}.",
            "Accumulate each trajectory first, and take quantiles of the totals.",
            examples=forecast.excerpt_of_pairs(earlier, later),
            **table.at(later),
        )


def _flat(forecast: Forecast, series: Series, check: NotFlat) -> Iterator[Finding]:
    values = forecast.table.values
    # A prediction with two different values settles its series; only the rest need comparing.
    first_values = values[forecast.predictions.first]
    varies = forecast.predictions.having(values != first_values[forecast.predictions.codes])
    varies |= first_values != first_values[series.groups.first][series.groups.codes]
    is_judged = series.groups.having(forecast.selected(check)[forecast.predictions.first])
    is_long = series.groups.having(
        series.steps != series.steps[series.groups.first][series.groups.codes]
    )
    predictions = series.groups.first[is_judged & is_long & ~series.groups.having(varies)]
    if len(predictions):
        rows = forecast.predictions.first[predictions]
        name = forecast.describe_cells(
            {column: cells[predictions[0]] for column, cells in series.cells.items()}
        )
        yield FLAT_PROJECTION(
            "Projections hold one value throughout",
            f"For {name}, every value is {code(forecast.table.numbers.text(rows[0]))}.",
            "Check that the model ran for these.",
            **forecast.table.at(rows, "projection"),
        )


def _flat_trajectories(forecast: Forecast, series: Series, check: NotFlat) -> Iterator[Finding]:
    values, predictions = forecast.table.values, forecast.predictions
    trajectories = trajectories_of(forecast)
    codes, first_values = trajectories.codes, values[trajectories.first]
    differs = per_row(lambda at: values[at] != first_values.take(codes[at]), len(values))
    is_flat = ~trajectories.having(differs)
    is_flat &= forecast.selected(check)[trajectories.first]
    is_flat &= ~forecast.is_kind("cdf", "pmf")[predictions.codes[trajectories.first]]
    if is_flat.any() and len(rows := trajectories.first[is_flat & (trajectories.sizes() > 1)]):
        name = forecast.describe_cells(
            {column: cells[predictions.codes[rows[0]]] for column, cells in series.cells.items()}
        )
        yield FLAT_PROJECTION(
            "Projections hold one value at every horizon",
            f"One for {name} is {code(forecast.table.numbers.text(rows[0]))} throughout.",
            "Check that the model ran for these. If they are right, say so in the pull request.",
            **forecast.table.at(rows, "projection"),
        )


def _not_given(forecast: Forecast, series: Series, outcomes: Sequence[str]) -> Iterator[Finding]:
    roles = forecast.hub.roles
    absent: list[str] = []
    scenarios: list[str] = []
    if roles.target in series.cells and roles.target not in forecast.refused:
        possible = {
            label.split(" ahead ")[-1] for label in forecast.spec.allowed[roles.target].listed
        }
        given = series.cells[roles.target].used()
        absent += [code(name) for name in outcomes if name in possible and name not in given]
    if roles.scenario in series.cells and roles.scenario not in forecast.refused:
        given = [*series.cells[roles.scenario].used(), MISSING]
        if scenarios := [id for id in forecast.round.scenarios if id not in given]:
            absent.append(f"scenario {codes(scenarios)}")
    if absent:
        yield MISSING_ROWS(
            f"There is no projection of {join(absent, 'or', 9)}",
            "The hub asks for these, but takes a subset.",
            "Add them if your model can.",
            # Many models never project some of the outcomes, and hubs merge them.
            severity="warning" if scenarios else "note",
            count=len(absent),
        )
