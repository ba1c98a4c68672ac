"""A forecast against its merged version, with keys compared by meaning."""

from dataclasses import dataclass

import numpy as np

from validator.findings.row_changes import RowChanges
from validator.forecast.forecast import Forecast
from validator.forecast.matching import match_tasks
from validator.tables.column import Frame, Ints, Mask, take
from validator.tables.grouping import group_together


@dataclass(frozen=True, eq=False)
class Comparison:
    merged: Forecast
    counts: RowChanges
    retracted: Mask
    """The rows that are `NULL` now and had a value."""
    null_without_past: Mask
    dropped: Ints
    """Valid rows of `merged`, without those that are still there under a cell that was refused."""


def key_of(forecast: Forecast) -> Frame:
    """Dates that follow from other cells are no part of the key, so mending one drops no row."""
    spec = forecast.spec
    names = (*spec.free_task_ids, spec.type_column, spec.id_column, *spec.run_columns)
    return {name: forecast.table[name] for name in names}


def compare(merged: Forecast, forecast: Forecast) -> Comparison:
    old, new = merged.table, forecast.table
    new_keys, old_keys, width = group_together(
        key_of(forecast), key_of(merged), (len(new), len(old))
    )
    old_row_of = np.full(width, -1)
    old_row_of[old_keys] = np.arange(len(old))
    past = old_row_of[new_keys]
    has_past = past >= 0

    before = np.where(has_past, old.values[past], np.nan)
    is_null = new.numbers.retracted()
    retracted = is_null & ~np.isnan(before)
    differs = (before != new.values) & ~(np.isnan(before) & np.isnan(new.values))
    for name in new.columns.keys() - key_of(forecast).keys():
        differs |= new[name].differs_from(old[name].take(past))
    changed = has_past & differs & ~retracted

    is_kept = np.zeros(width, bool)
    is_kept[new_keys] = True
    gone = np.flatnonzero(~is_kept[old_keys])
    counts = RowChanges(int(changed.sum()), int((~has_past).sum()), int(retracted.sum()), len(gone))
    dropped = gone[forecast.unexplained(take(key_of(merged), gone))]
    if len(dropped):
        # A merged row that the hub refuses could neither stay nor be retracted.
        is_refused = merged.refused_rows(key_of(merged))
        is_refused[match_tasks(merged)[1]] = True
        dropped = dropped[~is_refused[dropped]]
    return Comparison(merged, counts, retracted, is_null & ~has_past, dropped)


def whole_predictions(comparison: Comparison) -> Ints:
    """The dropped rows of which nothing else of their prediction is left."""
    predictions, dropped = comparison.merged.predictions, comparison.dropped
    is_kept = np.ones(len(predictions.codes), bool)
    is_kept[dropped] = False
    return dropped[~predictions.having(is_kept)[predictions.codes[dropped]]]
