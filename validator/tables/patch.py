"""A plain CSV with a sheet's edits made in it, and every other byte as it was."""

import codecs

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from validator.tables.arrays import Cells, take_cells
from validator.tables.column import Column
from validator.tables.sheet import Sheet

_CELL = r'"(?:[^"]|"")*"[^,\r]*|[^,\r]*'


def patch_csv(data: bytes, sheet: Sheet) -> bytes | None:
    """`None` unless each row is one line of cells between commas."""
    raw = sheet.raw
    if raw.quirks or raw.separator != "," or raw.trailing_cells:
        return None
    mark = codecs.BOM_UTF8 * data.startswith(codecs.BOM_UTF8)
    text = data.removeprefix(mark).decode()
    body = text.rstrip("\r\n")
    line_end = "\r" * ("\r\n" in text)
    lines = pc.split_pattern(pa.array([body + line_end]), "\n").flatten()
    header, rows = raw.header.line - 1, raw.table.lines - 1
    before = Sheet.of(raw)
    is_kept = [name is not None for name in sheet.names]
    names = [pa.array([name or ""]) for name in sheet.names]
    old_names = [pa.array([name]) for name in before.names]
    old_cells = [_texts(take_cells(cells, sheet.sources)) for cells in before.cells]
    new_header = _patched(lines.take([header]), old_names, names, is_kept)
    new_cells = list(map(_texts, sheet.cells))
    new_rows = _patched(lines.take(rows[sheet.sources]), old_cells, new_cells, is_kept)
    if new_header is None or new_rows is None:
        return None
    # What is left is blank lines. Those that held a total or a note are dropped with their rows.
    others = np.setdiff1d(
        np.arange(len(lines)), np.concatenate([[header], rows, np.array(raw.remark_lines, int) - 1])
    )
    if pc.any(pc.match_substring_regex(lines.take(others), r"\S")).as_py():
        return None
    order = np.argsort(np.concatenate([[header], rows[sheet.sources], others]), kind="stable")
    patched = pa.concat_arrays([new_header, new_rows, lines.take(others)]).take(order)
    joined = "\n".join(patched.to_pylist()).removesuffix("\r")
    return mark + (joined + text[len(body) :]).encode()


def _texts(cells: Cells) -> pa.Array:
    if isinstance(cells, Column):
        return pa.array(list(cells.labels), pa.string()).take(cells.codes)
    return cells.cast(pa.string()).combine_chunks()


def _patched(
    lines: pa.Array, old: list[pa.Array], new: list[pa.Array], is_kept: list[bool]
) -> pa.Array | None:
    groups = ",".join(f"(?P<cell{position}>{_CELL})" for position in range(len(old)))
    split = pc.extract_regex(lines, f"^{groups}(?P<end>\r?)$")
    if split.null_count:
        return None
    *written, ends = split.flatten()
    cells = [
        pc.if_else(pc.equal(was, now), as_written, _quoted_like(as_written, now))
        for as_written, was, now, keep in zip(written, old, new, is_kept, strict=True)
        if keep
    ]
    return pc.binary_join_element_wise(pc.binary_join_element_wise(*cells, ","), ends, "")


def _quoted_like(written: pa.Array, cells: pa.Array) -> pa.Array:
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(cells, '"', '""'), '"', "")
    follows_suit = pc.and_(pc.starts_with(written, '"'), pc.not_equal(cells, "NA"))
    needs_quotes = pc.or_(follows_suit, pc.match_substring_regex(cells, '[,"\r\n]'))
    return pc.if_else(needs_quotes, quoted, cells)
