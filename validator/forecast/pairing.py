"""How run columns pair a forecast's samples. Each column is judged on its own."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.series import trajectories_of
from validator.tables.blocks import look_up
from validator.tables.column import Column, Ints, Mask
from validator.tables.grouping import Coded, Groups, group

Spans = Mapping[str, Mapping[str, Mask]]
"""By task id and run column: per trajectory, whether its run id spans several of its values."""


@dataclass(frozen=True, eq=False)
class Pairing:
    rows: Ints
    """Per trajectory of samples, its first row."""
    cells: Mapping[str, Column]
    """Per trajectory, the task ids that vary among the samples."""
    targets: Column
    overall: Spans
    within_target: Spans


def pairing_of(forecast: Forecast) -> Pairing:
    """Trajectories stand for their rows, which differ only in the horizon."""
    spec, roles, predictions = forecast.spec, forecast.hub.roles, forecast.predictions
    trajectories, is_sample = trajectories_of(forecast), forecast.is_kind("sample")
    chosen = is_sample[predictions.codes[trajectories.first]]
    rows = trajectories.first[chosen]
    of_rows = predictions.codes[rows]
    all_cells = forecast.prediction_cells
    varying = [name for name in spec.free_task_ids if all_cells[name].used(is_sample)[1:]]
    cells = {name: all_cells[name].take(of_rows) for name in varying}
    only = all_cells[roles.target][of_rows[0]] if roles.target in all_cells else ""
    targets = cells.get(roles.target) or Column.constant(only, len(rows))
    runs = {name: forecast.table[name].take(rows) for name in spec.run_columns}
    runs = {name: ids for name, ids in runs.items() if np.any(ids.codes != ids.codes[0])}
    along = [name for name in varying if name in (roles.horizon, roles.target_date)]
    is_long = (trajectories.sizes() > 1)[chosen] if along else None

    def spans(*within: Coded) -> Spans:
        found: dict[str, dict[str, Mask]] = {name: {} for name in varying}
        for run, ids in runs.items():
            groups = group([ids, *within], len(rows))
            for name in varying:
                found[name][run] = _varies(groups, cells[name], is_long if name in along else None)
        return found

    overall = spans()
    return Pairing(
        rows, cells, targets, overall, spans(targets) if roles.target in cells else overall
    )


def _varies(groups: Groups, cells: Column, also: Mask | None) -> Mask:
    differs = cells.codes != look_up(cells.codes[groups.first], groups.codes)
    return look_up(groups.having(differs if also is None else differs | also), groups.codes)
