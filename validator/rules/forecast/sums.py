"""Probabilities and shares add up to 1."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from validator.findings.catalog import PROBABILITY_SUM, VALUE_RANGE
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code, codes, number
from validator.forecast.bounds import Breach
from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.hub.checks import CdfEndsAtOne, SumToOne
from validator.tables.column import Floats, Ints, Mask
from validator.tables.grouping import group

# The square root of a double's epsilon, as R's all.equal uses.
PMF_TOLERANCE = 1.5e-8
ROUNDING = 0.01 + 1e-9
"""How far from 1 a sum may be, and still be put down to rounding."""


class Sums(NamedTuple):
    """Groups of rows that each add up to 1."""

    check: SumToOne | None
    """`None` for the categories of pmfs."""
    rows: Ints
    groups: Ints
    """Per row, its group."""
    totals: Floats
    wrong: Mask
    """Per group."""


def check_sums(
    forecast: Forecast,
    matches: Sequence[TaskMatch],
    rows_are_lacking: bool,
    breaches: Sequence[Breach] = (),
) -> Iterator[Outcome]:
    range_binds = forecast.hub.severity.get(VALUE_RANGE.id, "error") == "error"
    for sums in sums_of(forecast, matches, rows_are_lacking):
        yield PROBABILITY_SUM.ran
        for breach in (breach for breach in breaches if range_binds and breach.looks_like_percent):
            # `value-range` says to divide these by 100, which mends their sums too.
            is_told = np.bincount(sums.groups, breach.rows[sums.rows], len(sums.totals)) > 0
            is_told &= np.abs(sums.totals / 100 - 1) <= PMF_TOLERANCE
            sums = sums._replace(wrong=sums.wrong & ~is_told)
            yield PROBABILITY_SUM.stopped
        if sums.wrong.any():
            yield _wrong_sums(forecast, sums)


def sums_of(
    forecast: Forecast, matches: Sequence[TaskMatch], rows_are_lacking: bool
) -> Iterator[Sums]:
    """`rows_are_lacking` says that another error already accounts for any incomplete group."""
    for match in matches:
        if match.output.kind == "pmf":
            yield _pmfs(forecast, match, rows_are_lacking)
    for check in forecast.round.checks_of(SumToOne):
        if forecast.selected(check).any():
            yield _shares(forecast, check, rows_are_lacking)


def _pmfs(forecast: Forecast, match: TaskMatch, rows_are_lacking: bool) -> Sums:
    predictions, rows = forecast.predictions, np.flatnonzero(match.rows)
    prediction = predictions.codes[rows]
    sizes = np.bincount(prediction, minlength=predictions.width)
    sums = np.bincount(prediction, forecast.table.values[rows], predictions.width).astype(float)
    least = len(match.output.ids.required) if rows_are_lacking else 0
    is_whole = (sizes >= least) & (sizes == predictions.sizes())
    return Sums(None, rows, prediction, sums, is_whole & (np.abs(sums - 1) > PMF_TOLERANCE))


def _shares(forecast: Forecast, check: SumToOne, rows_are_lacking: bool) -> Sums:
    table = forecast.table
    rows = np.flatnonzero(forecast.selected(check))
    groups = group((table[name].take(rows) for name in check.within), len(rows))
    sums = np.bincount(groups.codes, table.values[rows], groups.width).astype(float)
    is_whole = ~groups.having(forecast.refused_rows(check.within)[rows])
    if rows_are_lacking:
        is_whole &= groups.sizes() == groups.sizes().max(initial=0)
    return Sums(check, rows, groups.codes, sums, is_whole & (np.abs(sums - 1) > check.tolerance))


def _wrong_sums(forecast: Forecast, sums: Sums) -> Finding:
    title, names, tolerance = (
        "Probabilities do not sum to 1",
        forecast.naming_columns,
        PMF_TOLERANCE,
    )
    if check := sums.check:
        title = f"Values do not sum to 1 within each {codes(check.within, most=9)}"
        names, tolerance = list(check.within), check.tolerance
    first = np.zeros(len(sums.totals), np.int64)
    first[sums.groups[::-1]] = sums.rows[::-1]
    rows, totals = first[sums.wrong], sums.totals[sums.wrong]
    return PROBABILITY_SUM(
        title,
        f"For {forecast.describe(rows[0], names)} the sum is {totals[0]:.12g}; "
        f"it must be within {number(tolerance)} of 1.",
        _sum_remedy(totals, forecast.table.values[sums.rows]),
        examples=forecast.table.excerpt(rows, names).with_column(
            "sum", (f"{total:.12g}" for total in totals)
        ),
        **forecast.table.at(rows, "group"),
    )


def _sum_remedy(sums: Floats, values: Floats) -> str:
    with np.errstate(over="ignore"):
        is_single_precision = np.all(values.astype(np.float32) == values)
    if is_single_precision and np.all(np.abs(sums - 1) <= ROUNDING):
        return "Make the values 64-bit floats (doubles), and then divide each group by its sum."
    if np.all(np.abs(sums - 1) <= ROUNDING):
        return "Divide each group by its sum, and write the result without rounding."
    if np.all(np.abs(sums / 100 - 1) <= ROUNDING):
        return "They look like percentages. Divide each group by its sum."
    return "That is more than rounding explains. Check how they are computed before you rescale."


def check_cdf_ends(forecast: Forecast, matches: Sequence[TaskMatch]) -> Iterator[Outcome]:
    table = forecast.table
    for check in forecast.round.checks_of(CdfEndsAtOne):
        for match in (match for match in matches if match.output.kind == "cdf"):
            yield PROBABILITY_SUM.ran
            last = match.output.order[-1]
            is_last = (
                match.rows & table[forecast.spec.id_column].equals(last) & forecast.selected(check)
            )
            if len(rows := np.flatnonzero(is_last & (table.values < 1 - check.tolerance))):
                yield PROBABILITY_SUM(
                    f"The last bin, {code(last)}, is below 1",
                    "Values are cumulative probabilities, so the last one is 1.",
                    "Give each bin the probability of that count or fewer.",
                    examples=forecast.excerpt(rows),
                    **table.at(rows),
                )
