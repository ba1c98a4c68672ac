"""Repairs that change values, each by as little as will do."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from validator.findings import catalog
from validator.findings.catalog import MISSING_ROWS, NOT_MONOTONIC, PROBABILITY_SUM, Rule
from validator.findings.wording import number, plural
from validator.forecast.bounds import breaches
from validator.forecast.order import falling_pairs, ranks_of
from validator.forecast.required import find_missing_rows
from validator.hub.tasks import VALUE
from validator.repairs.draft import Declined, Draft, Proposal
from validator.repairs.steps import of_values
from validator.report.offer import Step
from validator.rules.forecast.duplicates import repeated_rows
from validator.rules.forecast.missing import listing
from validator.rules.forecast.order import is_noise, looks_shuffled
from validator.rules.forecast.sums import PMF_TOLERANCE, ROUNDING, sums_of
from validator.tables.column import Floats, Frame, Ints, stack, take
from validator.tables.grouping import group_together


def _with_values(draft: Draft, rule: Rule, text: str, rows: Ints, new: Floats) -> Proposal:
    step = of_values(rule, text, draft.loaded.forecast, rows, new)
    return Proposal([step], draft.written(draft.sheet.with_values(rows, new)))


def _require_one_row_per_key(draft: Draft) -> None:
    if len(repeated_rows(draft.loaded.forecast)[0]):
        raise Declined("some rows are given twice")


def clip_tails(draft: Draft) -> Iterator[Proposal]:
    found = breaches(draft.loaded.forecast, draft.matching[0])
    if any(breach.code for breach in found):
        raise Declined("a value that is out of range may stand for a missing one")
    for breach in (breach for breach in found if breach.is_a_tail):
        rows = np.flatnonzero(breach.rows)
        way = "Raise values below" if breach.is_minimum else "Lower values above"
        text = f"{way} {number(breach.limit)} to {number(breach.limit)}"
        yield _with_values(draft, catalog.VALUE_RANGE, text, rows, np.full(len(rows), breach.limit))
    if any(breach.looks_like_percent for breach in found):
        raise Declined("the values look like percentages")
    if not all(breach.is_a_tail for breach in found):
        raise Declined("they are not just a tail, and may be in another unit")


def round_counts(draft: Draft) -> Iterator[Proposal]:
    values = draft.loaded.forecast.table.values
    whole = [match.rows for match in draft.matching[0] if match.output.whole]
    if not whole or not (wrong := np.logical_or.reduce(whole) & (np.floor(values) < values)).any():
        return
    if values[wrong].max() < 1 and wrong.sum() * 2 > np.logical_or.reduce(whole).sum():
        raise Declined("the values look like rates, not counts")
    rows = np.flatnonzero(wrong)
    text = "Round counts to whole numbers"
    yield _with_values(draft, catalog.VALUE_TYPE, text, rows, np.rint(values[rows]))


def sort_values(draft: Draft) -> Iterator[Proposal]:
    forecast = draft.loaded.forecast
    values, predictions = forecast.table.values, forecast.predictions
    _require_one_row_per_key(draft)
    for kind in ("quantile", "cdf"):
        places, sources = [], []
        for match in (match for match in draft.matching[0] if match.output.kind == kind):
            earlier, later = falling_pairs(forecast, match)
            if kind == "cdf" and not is_noise(values[earlier], values[later]):
                raise Declined("the values may not be cumulative")
            if looks_shuffled(match, later) and not is_noise(values[earlier], values[later]):
                raise Declined("the values may be beside the wrong rows")
            if any(breach.rows[later].any() for breach in breaches(forecast, [match])):
                raise Declined("a value that is out of range may stand for a missing one")
            crosses = np.zeros(predictions.width, bool)
            crosses[predictions.codes[later]] = True
            rows = np.flatnonzero(match.rows & forecast.rows_of(crosses) & ~np.isnan(values))
            rank, prediction = ranks_of(forecast, match).codes[rows], predictions.codes[rows]
            places.append(rows[np.lexsort([rank, prediction])])
            sources.append(rows[np.lexsort([rank, values[rows], prediction])])
        if sum(map(len, places)):
            rows, others = np.concatenate(places), np.concatenate(sources)
            count = len(np.unique(predictions.codes[rows]))
            text = f"Sort the values of {plural(count, 'forecast')}"
            step = of_values(NOT_MONOTONIC, text, forecast, rows, values[others])
            yield Proposal([step], draft.written(draft.sheet.with_values_of(rows, others)))


def add_empty_categories(draft: Draft) -> Iterator[Proposal]:
    forecast = draft.loaded.forecast
    predictions, found = forecast.predictions, find_missing_rows(forecast, draft.matching[0])
    if not (found := [missing for missing in found if len(missing.beside)]):
        return
    if any(missing.output.kind != "pmf" for missing in found):
        raise Declined("only the model can give those values")
    _require_one_row_per_key(draft)
    cells = stack([missing.rows for missing in found])
    homes = _predictions_of(draft, cells)
    sums = np.bincount(predictions.codes, forecast.table.values, predictions.width)
    if (homes < 0).any() or not (np.abs(sums[homes] - 1) <= PMF_TOLERANCE).all():
        raise Declined("the categories that are given do not sum to 1")
    last = np.zeros(predictions.width, np.int64)
    last[predictions.codes] = np.arange(len(forecast.table))
    id_column = forecast.spec.id_column
    new = {**take(draft.loaded.raw.table.columns, last[homes]), id_column: cells[id_column]}
    shown = listing(take(cells, np.arange(min(3, len(homes)))))
    text = f"Add {plural(len(homes), 'missing category', 'missing categories')} with probability 0"
    step = Step(MISSING_ROWS.id, text, examples=shown)
    yield Proposal([step], draft.written(draft.sheet.with_rows(last[homes], new, "0")))


def _predictions_of(draft: Draft, cells: Frame) -> Ints:
    """Per absent row, the prediction that it belongs to, or -1."""
    forecast = draft.loaded.forecast
    names = [name for name in forecast.prediction_cells if name in cells]
    counts = len(cells[forecast.spec.id_column]), forecast.predictions.width
    wanted, given, width = group_together(
        {name: cells[name] for name in names},
        {name: forecast.prediction_cells[name] for name in names},
        counts,
    )
    homes = np.full(width, -1)
    homes[given] = np.arange(len(given))
    return homes[wanted]


def rescale(draft: Draft) -> Iterator[Proposal]:
    forecast = draft.loaded.forecast
    _require_one_row_per_key(draft)
    if draft.of_rule(MISSING_ROWS) or forecast.refused:
        raise Declined("rows are missing or refused, which may be the cause")
    found = [sums for sums in sums_of(forecast, draft.matching[0], False) if sums.wrong.any()]
    for sums in (s for s in found if (np.abs(s.totals[s.wrong] - 1) <= ROUNDING).all()):
        is_off = sums.wrong[sums.groups]
        rows = sums.rows[is_off]
        new = forecast.table.values[rows] / sums.totals[sums.groups[is_off]]
        text = f"Rescale {plural(int(sums.wrong.sum()), 'group')} to sum to 1"
        step = of_values(PROBABILITY_SUM, text, forecast, rows, new)
        sheet, types = draft.sheet, {}
        if draft.loaded.raw.stored.get(VALUE) in (pa.float16(), pa.float32()):
            # Narrower numbers cannot sum to 1 as closely as the hub asks.
            sheet = sheet.with_cells({VALUE: pa.chunked_array([forecast.table.values])})
            types = {VALUE: pa.float64()}
        yield Proposal([step], draft.written(sheet.with_values(rows, new), types))
    if any((np.abs(sums.totals[sums.wrong] - 1) > ROUNDING).any() for sums in found):
        raise Declined("a sum is further from 1 than rounding explains")
