"""The repairs of a forecast's form, which cannot change what it means."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from validator.findings.catalog import (
    COLUMNS,
    DUPLICATE_ROWS,
    FILE_LOCATION,
    FILE_NAME,
    VALUE_TYPE,
    Rule,
)
from validator.forecast.labels import Cause
from validator.forecast.loading import Loaded
from validator.hub.tasks import VALUE
from validator.repairs.draft import Declined, Draft, Proposal
from validator.report.offer import Step
from validator.rules.forecast.duplicates import repeated_rows
from validator.rules.forecast.reading import padding_rule
from validator.rules.forecast.stored_types import wrongly_stored
from validator.tables.arrays import Cells
from validator.tables.column import Column, Mask
from validator.tables.read import read_table
from validator.tables.write import ARROW_TYPES


def mend_form(draft: Draft) -> Iterator[Proposal]:
    """Every finding that says it is repairable, in one rewriting."""
    of_place = draft.of_rule(FILE_NAME, FILE_LOCATION)
    findings = [f for f in draft.findings if f.repairable and f not in of_place]
    loaded = draft.loaded
    raw = loaded.raw
    if not findings and raw.can_be_rewritten:
        return
    sheet = draft.sheet
    # Padding that the hub accepts stays, unless the whole file is written anew.
    trims = bool(raw.quirks or raw.stored or padding_rule(loaded))
    cells: dict[str, Cells] = {name: _labels(loaded, name, trims) for name in raw.table.columns}
    if VALUE in sheet.positions:
        cells[VALUE] = _values(draft, trims)
    sheet = sheet.with_cells(cells)
    of_header = draft.of_rule(COLUMNS)
    if all(finding.repairable for finding in of_header) and (of_header or trims):
        sheet = replace(sheet, names=[m and m.column for m in raw.header.meanings])
    is_kept = np.ones(len(raw.table), bool)
    if _may_repair(draft, DUPLICATE_ROWS):
        is_kept[repeated_rows(loaded.forecast)[0]] = False
        sheet = sheet.taking(is_kept)
    mistyped = wrongly_stored(loaded) if _may_repair(draft, VALUE_TYPE) else {}
    data = draft.written(sheet, {name: ARROW_TYPES[type] for name, type in mistyped.items()})
    _require_same_values(draft, is_kept, data)
    yield Proposal([Step(f.rule, f.title, is_safe=True) for f in findings], data)


def _may_repair(draft: Draft, rule: Rule) -> bool:
    return any(finding.repairable for finding in draft.of_rule(rule))


def _labels(loaded: Loaded, name: str, trims: bool) -> Column:
    dates_are_certain = all(d.repairable for d in loaded.departures if d.cause == Cause.DATE_FORM)
    cells = loaded.raw.table[name]
    cells = cells.mapped(str.strip) if trims else cells
    for found in loaded.departures:
        is_certain = found.repairable and (found.cause != Cause.DATE_FORM or dates_are_certain)
        if found.column == name and is_certain and (trims or found.cause != Cause.PADDING):
            meant = {label: found.repairs.get(label.strip(), label) for label in cells.labels}
            cells = cells.relabelled(meant, found.rows)
    return cells


def _values(draft: Draft, trims: bool) -> pa.ChunkedArray:
    raw = draft.loaded.raw
    plain, written = raw.spelling.plain, raw.table.numbers.written
    if plain is None:
        has_gaps = written is not None and np.isnan(raw.table.values).any()
        return written if has_gaps else pa.chunked_array([raw.table.values])
    if draft.loaded.forecast.spec.types.get(VALUE) == "integer" and _may_repair(draft, VALUE_TYPE):
        return pc.replace_substring_regex(plain, r"^([-+]?[0-9]+)\.0*$", r"\1")
    return plain if trims or raw.spelling.notation != "plain" else written


def _require_same_values(draft: Draft, is_kept: Mask, data: bytes) -> None:
    loaded = draft.loaded
    again = read_table(data, draft.hub_file.format, loaded.forecast.spec.shape, draft.hub.limits)
    if not np.array_equal(again.table.values, loaded.raw.table.values[is_kept], equal_nan=True):
        raise Declined("its values would not read back the same")
