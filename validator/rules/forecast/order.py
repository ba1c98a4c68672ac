"""Quantiles and cdfs never fall."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from validator.findings.catalog import NOT_MONOTONIC
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code
from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.forecast.order import falling_pairs
from validator.tables.column import Floats, Ints
from validator.tables.grouping import Key, group
from validator.tables.numbers import PLAIN_NUMBER
from validator.tables.table import first_lines

_RISING = {"quantile": "the quantile", "cdf": "the bin"}
_NOISE = 1e-9


def check_order(forecast: Forecast, matches: Sequence[TaskMatch]) -> Iterator[Outcome]:
    for kind in _RISING:
        own = [match for match in matches if match.output.kind == kind]
        pairs = [falling_pairs(forecast, match) for match in own]
        if pairs:
            yield NOT_MONOTONIC.ran
        if any(len(later) for _, later in pairs):
            earlier, later = (np.concatenate(rows) for rows in zip(*pairs, strict=True))
            is_shuffled = any(looks_shuffled(m, p[1]) for m, p in zip(own, pairs, strict=True))
            yield _finding(forecast, kind, earlier, later, is_shuffled)


def looks_shuffled(match: TaskMatch, falls: Ints) -> bool:
    """Values that are out of step with their rows fall about as often as they rise."""
    steps = np.count_nonzero(match.rows) - np.count_nonzero(match.predictions)
    return bool(steps >= 100 and 0.35 < len(falls) / steps < 0.9)


def is_noise(earlier: Floats, later: Floats) -> bool:
    return np.allclose(earlier, later, rtol=_NOISE, atol=0)


def _finding(
    forecast: Forecast, kind: str, earlier: Ints, later: Ints, is_shuffled: bool
) -> Finding:
    table = forecast.table

    def level_and_value(row: int) -> str:
        level, value = table[forecast.spec.id_column][row], table.numbers.text(row)
        return f"{code(level)} has {code(value)} ({table.place(row)})"

    pair = f"{level_and_value(earlier[0])} and {level_and_value(later[0])}"
    detail = f"For {forecast.describe(later[0])}, {pair}."
    fix = "Within each forecast, sort the values and leave the levels. Do not drop a level."
    if kind == "cdf":
        fix = "Give each bin the probability of that value or less, not that of the bin alone."
    if is_shuffled:
        fix = "So many fall that they may be beside the wrong rows. Do not just sort them."
    if is_noise(table.values[earlier], table.values[later]):
        detail += " The falls are only floating-point noise, but this hub allows none."
        fix = "Within each forecast, sort the values and leave the levels."
    levels = [table[forecast.spec.id_column][rows[0]] for rows in (earlier, later)]
    are_numbers = all(re.fullmatch(PLAIN_NUMBER, level) for level in levels)
    if kind == "quantile" and are_numbers and float(levels[0]) > float(levels[1]):
        detail += " The hub's config lists the levels in that order, and its tools follow it."
        fix = "Leave out the optional levels, or ask a maintainer to list all in rising order."
    predictions = group(
        [Key(forecast.predictions.codes[later], forecast.predictions.width)], len(later)
    )
    shown = predictions.first[:2]
    return NOT_MONOTONIC(
        f"Values fall as {_RISING[kind]} rises",
        detail,
        fix,
        lines=first_lines(table.lines[np.concatenate([earlier, later])]),
        count=predictions.width,
        counted="forecast",
        examples=forecast.excerpt_of_pairs(earlier[shown], later[shown]),
    )
