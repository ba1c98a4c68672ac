"""Where the values of a quantile set or a cdf fall."""

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.tables.blocks import look_up
from validator.tables.column import Ints, code_type
from validator.tables.grouping import Coded, Key, all_distinct, falls, group


def ranks_of(forecast: Forecast, match: TaskMatch) -> Key:
    """Per row, the place of its level or bin."""
    ranks = {label: rank for rank, label in enumerate(match.output.order)}
    ids = forecast.table[forecast.spec.id_column]
    return Key(ids.each(lambda id: ranks.get(id, 0), code_type(len(ranks))), len(ranks))


def _sets(forecast: Forecast) -> Coded:
    """A derived cell that differs between the levels of one set does not split it."""
    predictions, cells = forecast.predictions, forecast.prediction_cells
    unchecked = [name for name in forecast.spec.derived if not forecast.relations_giving(name)]
    if not unchecked:
        return predictions
    alike = group((cells[name] for name in cells if name not in unchecked), predictions.width)
    if alike.width == predictions.width:
        return predictions
    joined = Key(look_up(alike.codes, predictions.codes), alike.width)
    return joined if all_distinct([joined, forecast.row_ids], len(joined.codes)) else predictions


def falling_pairs(forecast: Forecast, match: TaskMatch) -> tuple[Ints, Ints]:
    table, predictions = forecast.table, _sets(forecast)
    rows = match.rows & ~np.isnan(table.values)
    rank, values, codes = ranks_of(forecast, match), table.values, predictions.codes
    if not rows.all():
        rank, values, codes = Key(rank.codes[rows], rank.width), values[rows], codes[rows]
    earlier, later = falls(values, [Key(codes, predictions.width)], rank)
    size = np.maximum(np.abs(values[earlier]), np.abs(values[later]))
    is_too_far = values[earlier] - forecast.hub.policy.falling_tolerance * size > values[later]
    positions = np.flatnonzero(rows) if is_too_far.any() else earlier[:0]
    return positions[earlier[is_too_far]], positions[later[is_too_far]]
