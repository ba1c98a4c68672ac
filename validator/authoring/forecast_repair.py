"""A forecast file with every repair made that cannot change its meaning."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from validator.findings.catalog import COLUMNS, DUPLICATE_ROWS, VALUE_TYPE
from validator.findings.finding import Finding
from validator.forecast.comparison import compare
from validator.forecast.forecast import Forecast
from validator.forecast.labels import Cause
from validator.forecast.loading import Loaded
from validator.hub.paths import HubFile
from validator.hub.tasks import MISSING, VALUE
from validator.rules.forecast.duplicates import repeated_rows
from validator.rules.forecast.stored_types import wrongly_stored
from validator.tables.arrays import Cells, take_rows
from validator.tables.column import Column, Ints, Mask
from validator.tables.numbers import NULL
from validator.tables.read import read_table
from validator.tables.write import ARROW_TYPES, write_table


class Refused(Exception):
    """Rewriting the file could lose something; the message says what."""


def rows_to_retract(merged: Forecast, forecast: Forecast) -> tuple[Ints, int]:
    """The merged rows of forecasts dropped whole, and how many other rows were dropped."""
    dropped = compare(merged, forecast).dropped
    is_kept = np.ones(len(merged.table), bool)
    is_kept[dropped] = False
    whole = dropped[~merged.predictions.having(is_kept)[merged.predictions.codes[dropped]]]
    return whole, len(dropped) - len(whole)


def rewrite(
    loaded: Loaded, hub_file: HubFile, findings: Sequence[Finding], retracted: Forecast | None
) -> bytes:
    """Repair what `findings` allow, and add the `retracted` rows as `NULL`. Raises `Refused`."""
    raw, forecast = loaded.raw, loaded.forecast
    if not raw.can_be_rewritten:
        raise Refused("some of its cells could not be read, and rewriting it would lose them")
    is_kept = np.ones(len(raw.table), bool)
    if any(finding.rule == DUPLICATE_ROWS.id and finding.repairable for finding in findings):
        is_kept[repeated_rows(forecast)[0]] = False
    mends_header = all(finding.repairable for finding in findings if finding.rule == COLUMNS.id)
    columns = []
    for position, (written, meaning) in enumerate(
        zip(raw.header.written, raw.header.meanings, strict=True)
    ):
        if meaning or not mends_header:
            name = meaning.column if meaning else ""
            cells = _cells(loaded, name, findings) if name else raw.extras[position]
            cells = _with_rows(cells, name, is_kept, retracted)
            columns.append((name if mends_header else written, cells))
    mistyped = wrongly_stored(loaded) if _may_repair(findings, VALUE_TYPE.id) else {}
    types = {**raw.stored, **{name: ARROW_TYPES[wanted] for name, wanted in mistyped.items()}}
    if not mends_header:
        named = zip(raw.header.written, raw.header.meanings, strict=True)
        types = {written: types[m.column] for written, m in named if m and m.column in types}
    try:
        data = write_table(columns, hub_file.format, hub_file.right_path or hub_file.path, types)
    except pa.ArrowException:
        raise Refused("some of its cells do not fit their column's type") from None
    _require_same_values(loaded, is_kept, data, hub_file)
    return data


def _may_repair(findings: Sequence[Finding], rule: str) -> bool:
    return any(finding.rule == rule and finding.repairable for finding in findings)


def _cells(loaded: Loaded, name: str, findings: Sequence[Finding]) -> Cells:
    if name == VALUE:
        return _values(loaded, findings)
    dates_are_certain = all(d.repairable for d in loaded.departures if d.cause == Cause.DATE_FORM)
    cells = loaded.raw.table[name].mapped(str.strip)
    for found in loaded.departures:
        if (
            found.column == name
            and found.repairable
            and (found.cause != Cause.DATE_FORM or dates_are_certain)
        ):
            cells = cells.relabelled(found.repairs, found.rows)
    return cells


def _values(loaded: Loaded, findings: Sequence[Finding]) -> pa.ChunkedArray:
    raw = loaded.raw
    if raw.spelling.plain is None:
        if np.isnan(raw.table.values).any() and raw.table.numbers.written is not None:
            return raw.table.numbers.written
        return pa.chunked_array([pa.array(raw.table.values)])
    if loaded.forecast.spec.types.get(VALUE) == "integer" and _may_repair(findings, VALUE_TYPE.id):
        return pc.replace_substring_regex(raw.spelling.plain, r"^([-+]?[0-9]+)\.0*$", r"\1")
    return raw.spelling.plain


def _with_rows(cells: Cells, name: str, is_kept: Mask, retracted: Forecast | None) -> Cells:
    if isinstance(cells, Column):
        return Column.stack([cells.take(is_kept), *([retracted.table[name]] if retracted else [])])
    cells = take_rows(cells, is_kept)
    if retracted is None:
        return cells
    added = pa.repeat(NULL if name == VALUE else MISSING, len(retracted.table))
    return pa.chunked_array([*cells.cast(pa.string()).chunks, added])


def _require_same_values(loaded: Loaded, is_kept: Mask, data: bytes, hub_file: HubFile) -> None:
    forecast = loaded.forecast
    before = loaded.raw.table.values[is_kept]
    written = read_table(data, hub_file.format, forecast.spec.shape, forecast.hub.limits).table
    if not np.array_equal(written.values[: len(before)], before, equal_nan=True):
        raise Refused("its values would not read back the same")
    if any("\ufffd" in label for column in written.columns.values() for label in column.labels):
        raise Refused("its encoding could not be worked out")
