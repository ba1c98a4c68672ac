"""Quantiles and cdfs never fall, and probabilities add up."""

from collections.abc import Iterator, Sequence

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.parts import Part
from validator.hub.checks import CdfEndsAtOne, SumToOne
from validator.report.finding import EXAMPLES_SHOWN, Excerpt, Finding
from validator.rules.catalog import NOT_MONOTONIC, PROBABILITY_SUM
from validator.tables.column import Floats, Ints, code_type
from validator.tables.grouping import Key, falls, group
from validator.tables.table import first_lines
from validator.wording import code, codes, number

# The square root of a double's epsilon, as R's all.equal uses.
_PMF_TOLERANCE = 1.5e-8


def check_order(forecast: Forecast, parts: Sequence[Part]) -> Iterator[Finding]:
    for kind, rising in (("quantile", "the quantile"), ("cdf", "the bin")):
        pairs = [_falls(forecast, part) for part in parts if part.output.kind == kind]
        if not any(len(later) for _, later in pairs):
            continue
        earlier, later = (np.concatenate(rows) for rows in zip(*pairs, strict=True))
        table, ids = forecast.table, forecast.table[forecast.form.id_column]
        drops = table.values[earlier] - table.values[later]
        is_noise = np.all(drops <= 1e-9 * np.abs(table.values[earlier]))
        units = group([Key(forecast.units.codes[later], forecast.units.width)], len(later))
        shown = units.first[:2]
        a, b = earlier[0], later[0]
        yield NOT_MONOTONIC(
            f"Values fall as {rising} rises",
            f"For {forecast.describe(b)}, {code(ids[a])} has {code(table.numbers.text(a))} "
            f"({table.line_word} {table.lines[a]}) and {code(ids[b])} "
            f"has {code(table.numbers.text(b))} "
            f"({table.line_word} {table.lines[b]})."
            + (
                " The falls are only floating-point noise, but this hub allows none."
                if is_noise
                else ""
            ),
            "Sort each forecast's values"
            + (", or round them." if is_noise else ". Do not drop a level to get round it."),
            lines=first_lines(table.lines[np.concatenate([earlier, later])]),
            count=units.width,
            counted="forecast",
            examples=forecast.excerpt(np.column_stack([earlier[shown], later[shown]]).ravel()),
        )


def _falls(forecast: Forecast, part: Part) -> tuple[Ints, Ints]:
    table, units = forecast.table, forecast.units
    rows = part.rows & ~np.isnan(table.values)
    ranks = {label: rank for rank, label in enumerate(part.output.order)}
    ids = table[forecast.form.id_column].take(rows)
    rank = Key(ids.each(lambda id: ranks.get(id, 0), code_type(len(ranks))), len(ranks))
    values = table.values[rows]
    earlier, later = falls(values, [Key(units.codes[rows], units.width)], rank)
    size = np.maximum(np.abs(values[earlier]), np.abs(values[later]))
    counts = values[earlier] - forecast.hub.policy.falling_tolerance * size > values[later]
    positions = np.flatnonzero(rows) if counts.any() else earlier[:0]
    return positions[earlier[counts]], positions[later[counts]]


def check_sums(
    forecast: Forecast, parts: Sequence[Part], rows_are_lacking: bool
) -> Iterator[Finding]:
    """`rows_are_lacking` says that another error already accounts for any incomplete group."""
    table, units = forecast.table, forecast.units
    for part in (part for part in parts if part.output.kind == "pmf"):
        unit = units.codes[part.rows]
        sizes = np.bincount(unit, minlength=units.width)
        sums = np.bincount(unit, table.values[part.rows], units.width)
        judged = sizes >= (len(part.output.ids.required) if rows_are_lacking else 0)
        wrong = (
            (sizes > 0) & judged & (sizes == units.sizes()) & (np.abs(sums - 1) > _PMF_TOLERANCE)
        )
        if wrong.any():
            what = "Probabilities do not sum to 1"
            yield _wrong_sums(
                forecast,
                what,
                units.first[wrong],
                sums[wrong],
                forecast.naming_columns,
                _PMF_TOLERANCE,
            )
    for check in forecast.round.checks_of(SumToOne):
        rows = np.flatnonzero(forecast.selected(check))
        groups = group((table[name].take(rows) for name in check.within), len(rows))
        sums = np.bincount(groups.codes, table.values[rows], groups.width)
        sizes = groups.sizes()
        wrong = (np.abs(sums - 1) > check.tolerance) & ~groups.having(
            forecast.doubted_rows(check.within)[rows]
        )
        if rows_are_lacking:
            wrong &= sizes == sizes.max(initial=0)
        if wrong.any():
            what = f"Values do not sum to 1 within each {codes(check.within, most=9)}"
            yield _wrong_sums(
                forecast,
                what,
                rows[groups.first[wrong]],
                sums[wrong],
                check.within,
                check.tolerance,
            )


def _wrong_sums(
    forecast: Forecast, title: str, rows: Ints, sums: Floats, names: Sequence[str], tolerance: float
) -> Finding:
    shown = forecast.table.excerpt(rows, names)
    totals = [f"{total:.12g}" for total in sums[:EXAMPLES_SHOWN]]
    return PROBABILITY_SUM(
        title,
        f"For {forecast.describe(rows[0], names)} the sum is {totals[0]}; "
        f"it must be within {number(tolerance)} of 1.",
        "Divide each group by its sum, and write the result without rounding.",
        lines=first_lines(forecast.table.lines[rows]),
        count=len(rows),
        counted="group",
        examples=Excerpt(
            [*shown.columns, "sum"],
            [[*row, total] for row, total in zip(shown.rows, totals, strict=True)],
        ),
    )


def check_cdf_ends(forecast: Forecast, parts: Sequence[Part]) -> Iterator[Finding]:
    table = forecast.table
    for check in forecast.round.checks_of(CdfEndsAtOne):
        for part in (part for part in parts if part.output.kind == "cdf"):
            last = part.output.order[-1]
            is_last = (
                part.rows & table[forecast.form.id_column].equals(last) & forecast.selected(check)
            )
            if len(rows := np.flatnonzero(is_last & (table.values < 1 - check.tolerance))):
                yield PROBABILITY_SUM(
                    f"The last bin, {code(last)}, is below 1",
                    "Values are cumulative probabilities, so the last one is 1.",
                    "Give each bin the probability of that count or fewer.",
                    examples=forecast.excerpt(rows),
                    **table.at(rows),
                )
