"""Steps that show a few of the rows that they change."""

import numpy as np

from validator.findings.catalog import Rule
from validator.findings.finding import Excerpt
from validator.findings.wording import number
from validator.forecast.forecast import Forecast
from validator.report.offer import Step
from validator.tables.column import Column, Floats, Ints, Mask
from validator.tables.grouping import group

_SHOWN = 3


def rows_shown(forecast: Forecast, rows: Ints) -> Excerpt:
    """Without line numbers, which an earlier step may have moved."""
    shown = forecast.excerpt(rows[:_SHOWN])
    return Excerpt(shown.columns[1:], [row[1:] for row in shown.rows])


def of_values(rule: Rule, text: str, forecast: Forecast, rows: Ints, new: Floats) -> Step:
    changes = np.abs(new - forecast.table.values[rows])
    largest = np.argsort(-changes, kind="stable")[: min(_SHOWN, np.count_nonzero(changes))]
    examples = rows_shown(forecast, rows[largest]).with_column("becomes", map(number, new[largest]))
    changed = int(np.count_nonzero(changes))
    return Step(rule.id, text, False, changed, float(changes.max(initial=0)), examples)


def of_labels(rule: Rule, text: str, name: str, old: Column, new: Column, rows: Mask) -> Step:
    pair = old.take(rows), new.take(rows)
    cases = group(pair, len(pair[0]))
    shown = [
        [pair[0][row], pair[1][row], f"{size:,}"]
        for row, size in zip(cases.first[:_SHOWN], cases.sizes(), strict=False)
    ]
    return Step(rule.id, text, examples=Excerpt([name, "becomes", "rows"], shown))
