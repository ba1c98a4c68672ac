"""What a faulty cell must be, where the rest of its row leaves one possibility."""

import re
from collections.abc import Mapping

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.matching import misfits
from validator.hub.tasks import MISSING
from validator.tables.column import Column, Ints, Mask
from validator.tables.grouping import group
from validator.tables.numbers import PLAIN_NUMBER

_NUMBER = re.compile(PLAIN_NUMBER)


def implied_cells(forecast: Forecast, column: str, rows: Ints) -> Column:
    """For every row of the file: empty but for those of `rows` whose cell is settled.

    A cell that says something else, such as another target, is never overruled. The output type
    is, unless it could have the row's id: a pmf sent to a hub of cdfs is no slip.
    """
    cells = forecast.table[column].take(rows)
    find = _computed if forecast.relations_giving(column) else _fitting
    if column == forecast.spec.type_column:
        found = find(forecast, column, rows)
        found = found.replaced(_may_mean_it(forecast, rows, found), Column.constant("", len(rows)))
    else:
        rows = rows[cells.equals(MISSING)]
        found = find(forecast, column, rows)
    places = np.full(len(forecast.table), len(rows))
    places[rows] = np.arange(len(rows))
    return Column.stack([found, Column.of([""])]).take(places)


def _may_mean_it(forecast: Forecast, rows: Ints, fitting: Column) -> Mask:
    """Where the output type as written could be the truth about these values."""
    spec = forecast.spec
    written, ids = (forecast.table[name].take(rows) for name in (spec.type_column, spec.id_column))
    kinds = written.mapped(str.casefold)
    is_cdf = fitting.where(spec.labels_of("cdf").__contains__)
    is_unclear = is_cdf | kinds.where(("quantile", "mean").__contains__)
    is_unclear &= ids.where(_NUMBER.fullmatch) & ~written.equals(MISSING)
    return is_unclear | kinds.where(("pmf", "cdf", "sample").__contains__)


def _computed(forecast: Forecast, column: str, rows: Ints) -> Column:
    relation, allowed = forecast.relations_giving(column)[0], forecast.spec.allowed[column]
    inputs = [forecast.table[name].take(rows) for name in relation.inputs]
    cases = group(inputs, len(rows))
    days = (relation.expected([cells[first] for cells in inputs]) for first in cases.first)
    return Column.of(day if day and allowed.allows(day) else "" for day in days).take(cases.codes)


def _fitting(forecast: Forecast, column: str, rows: Ints) -> Column:
    spec, ids = forecast.spec, forecast.table[forecast.spec.id_column].take(rows)
    found, is_open = Column.constant("", len(rows)), np.zeros(len(rows), bool)
    for task, output in spec.outputs:
        fits = np.ones(len(rows), bool)
        for name, wrong in misfits(forecast, rows, task, output).items():
            fits &= name == column or ~wrong
        allowed = spec.allowed_in(task, output).get(column)
        if column == spec.type_column:
            fits &= not output.samples and ids.where(output.ids.allows) & ~ids.equals(MISSING)
        if allowed is None or len(allowed.listed) != 1 or allowed.patterns:
            is_open |= fits
            continue
        only = Column.constant(allowed.listed[0], len(rows))
        is_open |= fits & ~found.equals("") & found.differs_from(only)
        found = found.replaced(fits, only)
    return found.replaced(is_open, Column.constant("", len(rows)))


def without_collisions(
    forecast: Forecast, column: str, guesses: Mapping[str, str]
) -> dict[str, str]:
    """A guess that would give a row the key of another is no slip: `0.02` beside `0.025`."""
    cells = forecast.table[column]
    is_guessed = cells.where(guesses.__contains__)
    if not is_guessed.any() or not set(forecast.spec.task_ids) <= forecast.table.columns.keys():
        return dict(guesses)
    others = (own for name, own in forecast.table.columns.items() if name != column)
    keys = group([*others, cells.relabelled(guesses)], len(cells))
    colliding = cells.used(is_guessed & (keys.sizes() > 1)[keys.codes])
    return {label: meant for label, meant in guesses.items() if label not in colliding}
