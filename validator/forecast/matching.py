"""Which output of which task each row belongs to. No grid of combinations is ever built."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from validator.forecast.forecast import Forecast
from validator.hub.tasks import Output, Task, Values
from validator.tables.column import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Part:
    task: Task
    output: Output
    units: Mask
    rows: Mask


def _unit_fit(forecast: Forecast, task: Task, output: Output) -> Mask:
    fits = forecast.heads[forecast.form.type_column].equals(output.kind)
    for name, allowed in task.values.items():
        if fits.any():
            fits &= forecast.heads[name].where(allowed.allows) | forecast.doubted([name])
    return fits


def _strictness(pair: tuple[Task, Output]) -> tuple[bool, float, float, int]:
    output = pair[1]
    low = -inf if output.minimum is None else output.minimum
    high = inf if output.maximum is None else output.maximum
    return output.whole, low, -high, -len(output.order)


def find_parts(forecast: Forecast) -> tuple[Sequence[Part], Ints]:
    """The parts that have rows, and the rows that fit none although each cell is known."""
    form, ids = forecast.form, forecast.table[forecast.form.id_column]
    unclaimed = forecast.doubted(form.task_columns)
    certain = ~unclaimed
    placed = forecast.rows_of(forecast.doubted([form.type_column]))
    parts = {}
    # A row with a refused cell may fit several tasks; it is held to the most lenient.
    for task, output in sorted(form.outputs, key=_strictness):
        fits = _unit_fit(forecast, task, output)
        if not fits.any():
            continue
        rows = forecast.rows_of(fits)
        if form.id_column in forecast.doubts:
            placed |= rows & forecast.doubts[form.id_column]
        if not output.samples:
            rows &= ids.where(output.ids.allows)
        placed |= rows
        own = fits & (certain | unclaimed)
        unclaimed &= ~fits
        if (own != fits).any():
            rows &= forecast.rows_of(own)
        parts[output] = Part(task, output, own, rows)
    in_order = [parts[output] for _, output in form.outputs if output in parts]
    return in_order, np.flatnonzero(~placed)


def misfits(forecast: Forecast, rows: Ints, task: Task, output: Output) -> dict[str, Mask]:
    """Per column, which of `rows` this output does not take. Refused cells are not counted."""
    found = {}
    for name, allowed in forecast.form.allowed_in(task, output).items():
        if name in forecast.table.columns:
            found[name] = ~forecast.table[name].take(rows).where(allowed.allows)
            if name in forecast.doubts:
                found[name] &= ~forecast.doubts[name][rows]
    return found


def distances(forecast: Forecast, rows: Ints) -> Floats:
    """Per output of the form and per row, how much would have to change for the row to fit."""
    # People seldom mistake the target or the type, so those count for more than other cells.
    weights = {forecast.hub.roles.target: 2.4, forecast.form.type_column: 1.5}
    found = np.zeros((len(forecast.form.outputs), len(rows)))
    for index, (task, output) in enumerate(forecast.form.outputs):
        for name, wrong in misfits(forecast, rows, task, output).items():
            found[index] += weights.get(name, 1.0) * wrong
    return found


def allowed_beside(forecast: Forecast, row: int, column: str) -> Values:
    """What `column` could hold, given the row's other cells."""
    form = forecast.form
    distance = distances(forecast, np.array([row]))[:, 0]
    nearest = (form.outputs[index] for index in np.flatnonzero(distance == distance.min()))
    if column == form.type_column:
        return Values.union(Values(optional=tuple(task.outputs)) for task, _ in nearest)
    choices = [form.allowed_in(task, output).get(column) for task, output in nearest]
    return Values.union(filter(None, choices)) if any(choices) else form.allowed[column]
