"""Quantiles and cdfs never fall."""

from collections.abc import Iterator, Sequence

import numpy as np

from validator.findings.catalog import NOT_MONOTONIC
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code
from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.tables.column import Floats, Ints, code_type
from validator.tables.grouping import Key, falls, group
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


def ranks_of(forecast: Forecast, match: TaskMatch) -> Key:
    """Per row, the place of its level or bin."""
    ranks = {label: rank for rank, label in enumerate(match.output.order)}
    ids = forecast.table[forecast.spec.id_column]
    return Key(ids.each(lambda id: ranks.get(id, 0), code_type(len(ranks))), len(ranks))


def looks_shuffled(match: TaskMatch, falls: Ints) -> bool:
    """Values that are out of step with their rows fall about as often as they rise."""
    steps = np.count_nonzero(match.rows) - np.count_nonzero(match.predictions)
    return bool(steps >= 100 and 0.35 < len(falls) / steps < 0.9)


def is_noise(earlier: Floats, later: Floats) -> bool:
    return np.allclose(earlier, later, rtol=_NOISE, atol=0)


def falling_pairs(forecast: Forecast, match: TaskMatch) -> tuple[Ints, Ints]:
    table, predictions = forecast.table, forecast.predictions
    rows = match.rows & ~np.isnan(table.values)
    rank, values, codes = ranks_of(forecast, match), table.values, predictions.codes
    if not rows.all():
        rank, values, codes = Key(rank.codes[rows], rank.width), values[rows], codes[rows]
    earlier, later = falls(values, [Key(codes, predictions.width)], rank)
    size = np.maximum(np.abs(values[earlier]), np.abs(values[later]))
    is_too_far = values[earlier] - forecast.hub.policy.falling_tolerance * size > values[later]
    positions = np.flatnonzero(rows) if is_too_far.any() else earlier[:0]
    return positions[earlier[is_too_far]], positions[later[is_too_far]]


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
