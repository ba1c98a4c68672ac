"""No key appears twice."""

from bisect import bisect
from collections.abc import Iterator

import numpy as np

from validator.findings.catalog import DUPLICATE_ROWS
from validator.findings.finding import Finding
from validator.findings.wording import sentence
from validator.forecast.comparison import key_of
from validator.forecast.forecast import Forecast
from validator.tables.blocks import look_up, per_row
from validator.tables.column import Ints, Mask
from validator.tables.grouping import distinct_within, group
from validator.tables.table import first_rows


def repeated_rows(forecast: Forecast) -> tuple[Ints, Ints]:
    """The rows whose key came before, and for each the row where it first did."""
    key, rows = (forecast.predictions, forecast.row_ids), len(forecast.table)
    if distinct_within(*key):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    keys = group(key, rows)
    is_later = np.ones(rows, bool)
    is_later[keys.first] = False
    return np.flatnonzero(is_later), look_up(keys.first, keys.codes[is_later])


def check_duplicates(
    forecast: Forecast, later: Ints, first: Ints, is_certain: bool
) -> Iterator[Finding]:
    """`is_certain` says that no cell had to be guessed, and no extra column tells rows apart."""
    table = forecast.table
    # Rows whose telling cell was refused may differ once it is mended.
    if (is_refused := forecast.refused_rows(key_of(forecast))).any():
        later, first = later[~is_refused[later]], first[~is_refused[later]]
    if not len(later):
        return
    values = table.values
    differs = per_row(lambda block: values[later[block]] != values[first[block]], len(later))
    shown = np.array([*dict.fromkeys([*first_rows(differs, 2), *range(min(2, len(later)))])][:2])
    yield DUPLICATE_ROWS(
        "Rows are given twice" + (", with different values" if differs.any() else ""),
        sentence(f"{table.place(later[shown[0]])} repeats {table.place(first[shown[0]])}."),
        _remedy(forecast, later[shown[0]], first[shown[0]], bool(differs.any())),
        examples=forecast.excerpt_of_pairs(first[shown], later[shown]),
        repairable=is_certain and not differs.any(),
        **table.at(later),
    )


def _remedy(forecast: Forecast, later: int, first: int, differs: bool) -> str:
    """New ids would make copies count twice."""
    fix = "Keep one row for each forecast and level."
    if forecast.spec.run_columns and differs:
        fix = "Give each sample of a forecast its own run ids, and keep one row for each level."
    elif forecast.spec.run_columns:
        fix = "Keep one of each."
    sources = forecast.table.sources
    if sources and bisect(sources.offsets, later) != bisect(sources.offsets, first):
        return f"If one of the two files is left from an earlier push, delete it. If not: {fix}"
    return fix


def without_repeats(forecast: Forecast, later: Ints, altered: Mask) -> Forecast:
    """One row per key, for the later checks. A row that we altered gives way to one we did not."""
    if altered.any():
        later, _ = repeated_rows(forecast)
        if len(later):
            keys = group([forecast.predictions, forecast.row_ids], len(altered))
            forecast = forecast.keeping(~(altered & keys.having(~altered)[keys.codes]))
            later, _ = repeated_rows(forecast)
    if not len(later):
        return forecast
    kept = np.ones(len(forecast.table), bool)
    kept[later] = False
    return forecast.keeping(kept)
