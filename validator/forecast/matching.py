"""Which model task and output type each row fits. No grid of combinations is ever built."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from validator.forecast.forecast import Forecast
from validator.hub.tasks import ModelTask, OutputType, Values
from validator.tables.column import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class TaskMatch:
    """The predictions and rows that fit one output type of one model task."""

    task: ModelTask
    output: OutputType
    predictions: Mask
    rows: Mask


def _fitting_predictions(forecast: Forecast, task: ModelTask, output: OutputType) -> Mask:
    fits = forecast.prediction_cells[forecast.spec.type_column].equals(output.label)
    for name, allowed in task.values.items():
        if fits.any():
            fits &= forecast.prediction_cells[name].where(allowed.allows) | forecast.has_refused(
                [name]
            )
    return fits


def _strictness(pair: tuple[ModelTask, OutputType]) -> tuple[bool, float, float, int]:
    output = pair[1]
    low = -inf if output.minimum is None else output.minimum
    high = inf if output.maximum is None else output.maximum
    return output.whole, low, -high, -len(output.order)


def match_tasks(forecast: Forecast) -> tuple[Sequence[TaskMatch], Ints]:
    """The matches that have rows, and the rows that fit none although each cell is known."""
    spec, ids = forecast.spec, forecast.table[forecast.spec.id_column]
    unclaimed = forecast.has_refused(spec.task_ids)
    certain = ~unclaimed
    placed = forecast.rows_of(forecast.has_refused([spec.type_column]))
    matches = {}
    # A row with a refused cell may fit several tasks; it is held to the most lenient.
    for task, output in sorted(spec.outputs, key=_strictness):
        fits = _fitting_predictions(forecast, task, output)
        if not fits.any():
            continue
        rows = forecast.rows_of(fits)
        if spec.id_column in forecast.refused:
            placed |= rows & forecast.refused[spec.id_column]
        if not output.samples:
            rows &= ids.where(output.ids.allows)
        placed |= rows
        own = fits & (certain | unclaimed)
        unclaimed &= ~fits
        if (own != fits).any():
            rows &= forecast.rows_of(own)
        matches[output] = TaskMatch(task, output, own, rows)
    in_order = [matches[output] for _, output in spec.outputs if output in matches]
    return in_order, np.flatnonzero(~placed)


def misfits(forecast: Forecast, rows: Ints, task: ModelTask, output: OutputType) -> dict[str, Mask]:
    """Per column, which of `rows` this output does not take. Refused cells are not counted."""
    found = {}
    for name, allowed in forecast.spec.allowed_in(task, output).items():
        if name in forecast.table.columns:
            found[name] = ~forecast.table[name].take(rows).where(allowed.allows)
            if name in forecast.refused:
                found[name] &= ~forecast.refused[name][rows]
    return found


def distances(forecast: Forecast, rows: Ints) -> Floats:
    """Per output type of each model task and per row, how far the row is from fitting."""
    # People seldom mistake the target or the type, so those count for more than other cells.
    weights = {forecast.hub.roles.target: 2.4, forecast.spec.type_column: 1.5}
    found = np.zeros((len(forecast.spec.outputs), len(rows)))
    for index, (task, output) in enumerate(forecast.spec.outputs):
        for name, wrong in misfits(forecast, rows, task, output).items():
            found[index] += weights.get(name, 1.0) * wrong
    return found


def allowed_beside(forecast: Forecast, row: int, column: str) -> Values:
    """What `column` could hold, given the row's other cells."""
    spec = forecast.spec
    distance = distances(forecast, np.array([row]))[:, 0]
    nearest = (spec.outputs[index] for index in np.flatnonzero(distance == distance.min()))
    if column == spec.type_column:
        return Values.union(Values(optional=tuple(task.outputs)) for task, _ in nearest)
    choices = [spec.allowed_in(task, output).get(column) for task, output in nearest]
    return Values.union(filter(None, choices)) if any(choices) else spec.allowed[column]
