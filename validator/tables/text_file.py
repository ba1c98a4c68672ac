"""A CSV as its author meant it, however it was saved."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pyarrow.compute as pc

from validator.findings.catalog import FILE_EMPTY
from validator.findings.finding import Unreadable
from validator.findings.wording import plural
from validator.hub.model import Limits
from validator.hub.tasks import TableShape
from validator.tables import impostors
from validator.tables.archives import long_cell, long_line_at, too_large
from validator.tables.arrays import Cells, longest_cell, take_cells, take_rows, to_mask
from validator.tables.column import Column, Ints, Mask
from validator.tables.dialect import Dialect, find_dialect, with_plain_lines
from validator.tables.encoding import CODE_PAGE, looks_garbled, to_utf8
from validator.tables.labels import bounded, key_column
from validator.tables.numbers import no_numbers, read_numbers
from validator.tables.records import Records, count_byte, line_starts, read_records
from validator.tables.table import Quirk, RawTable, Table, first_lines

_TOTAL = re.compile(r"(?i)\s*(grand |sub)?(totals?|sum|summe|average)\W*$")


def empty_file(what: str) -> Unreadable:
    fix = "Write the file again, and check that the upload finished."
    return Unreadable(FILE_EMPTY(f"The file {what}", fix=fix))


def read_csv(data: bytes, shape: TableShape, limits: Limits) -> RawTable:
    text, encoding, quirks = _plain_text(data)
    dialect = find_dialect(text, shape)
    if (start := long_line_at(text, limits.cell_bytes, dialect.body_start)) is not None:
        raise long_cell(limits, text.count(b"\n", 0, start) + 1)
    body = _body(text, dialect.body_start)
    line_count = count_byte(body, b"\n") + 1
    if line_count > limits.rows or (b"\r" in text and count_byte(body, b"\r") > limits.rows):
        raise Unreadable(too_large("The file has", limits.rows, "rows"))
    header = dialect.header
    names = [meaning and meaning.column for meaning in header.meanings]
    names += [None] * dialect.trailing_cells
    encoded = [
        partial(key_column, name=name, shape=shape) if name and name != shape.value else None
        for name in names
    ]
    if not body:
        return RawTable(header, Table({}, no_numbers(0)[0], np.zeros(0, np.int32)))
    records = read_records(body, encoded, dialect.separator, header.line + 1, line_count)
    cells = records.columns
    # Only a quoted cell can be longer than a line.
    if len(records.lines) < line_count and max(map(longest_cell, cells)) > limits.cell_bytes:
        raise long_cell(limits)
    is_filler, filler_quirks = _fillers(cells, records, dialect, body)
    is_remark = _remarks(cells) & ~is_filler
    lines = records.lines
    if not (is_kept := ~(is_filler | is_remark)).all():
        cells, lines = [take_cells(column, is_kept) for column in cells], lines[is_kept]
    values = cells[names.index(shape.value)] if shape.value in names else None
    numbers, spelling = (
        read_numbers(values, dialect.separator) if values is not None else no_numbers(len(lines))
    )
    keys = {
        n: bounded(c, n, shape)
        for n, c in zip(names, cells, strict=True)
        if n and isinstance(c, Column)
    }
    labels = (label for column in keys.values() for label in column.labels)
    return RawTable(
        header=header,
        table=Table(keys, numbers, lines),
        extras={position: cells[position] for position, name in enumerate(names) if not name},
        spelling=spelling,
        quirks=[*quirks, *dialect.quirks, *filler_quirks],
        separator=dialect.separator,
        misshapen=records.misshapen,
        remark_lines=tuple(records.lines[is_remark].tolist()),
        is_garbled=encoding == CODE_PAGE and any(map(looks_garbled, labels)),
        trailing_cells=dialect.trailing_cells,
    )


def _plain_text(data: bytes) -> tuple[bytes, str | None, list[Quirk]]:
    if finding := impostors.by_signature(data):
        raise Unreadable(finding)
    text, encoding, line = to_utf8(data)
    if not text or text.isspace():
        raise empty_file("is empty")
    if finding := impostors.in_text(text):
        raise Unreadable(finding)
    text, quirks = with_plain_lines(text)
    if encoding:
        quirks.insert(0, Quirk(f"is saved in {encoding}, not UTF-8", (line,)))
    return text, encoding, quirks


def _body(text: bytes, start: int) -> memoryview:
    tail = text[-4096:]
    return memoryview(text)[start : len(text) - len(tail) + len(tail.rstrip(b"\r\n"))]


def _fillers(
    cells: Sequence[Cells], records: Records, dialect: Dialect, body: memoryview
) -> tuple[Mask, list[Quirk]]:
    """The rows that hold no data: blank lines, empty cells and further copies of the header."""
    is_empty = _rows_of(cells, [""] * len(cells))
    is_header = _rows_of(cells, dialect.header.written)
    with_cells: Ints = records.space_only_lines
    if is_empty.any():
        lines = records.lines[is_empty]
        lengths = np.diff(line_starts(body)).take(lines - dialect.header.line - 1, mode="clip")
        with_cells = np.concatenate([with_cells, lines[lengths > len("\r\n")]])
    quirks = []
    if len(with_cells):
        text = f"has {plural(len(with_cells), 'row')} of empty cells"
        quirks.append(Quirk(text, first_lines(with_cells)))
    if is_header.any():
        quirks.append(
            Quirk("repeats its header among the rows", first_lines(records.lines[is_header]))
        )
    return is_empty | is_header, quirks


def _remarks(cells: Sequence[Cells]) -> Mask:
    """The odd row with at most one key cell filled, or with "Total" and half of them empty."""
    keys = [column for column in cells if isinstance(column, Column)]
    none = np.zeros(len(cells[0]), bool)
    if len(keys) < 4 or sum("" in column.labels for column in keys) < len(keys) // 2:
        return none
    filled = np.sum([~column.equals("") for column in keys], axis=0)
    is_total = np.logical_or.reduce([column.where(_TOTAL.match) for column in keys[:2]])
    is_remark: Mask = (filled <= 1) | (is_total & (filled <= len(keys) - len(keys) // 2))
    return is_remark if is_remark.mean() < 0.5 else none


def _rows_of(cells: Sequence[Cells], wanted: Sequence[str]) -> Mask:
    found = np.ones(len(cells[0]), bool)
    pairs = sorted(
        zip(cells, wanted, strict=False), key=lambda pair: not isinstance(pair[0], Column)
    )
    for column, text in pairs:
        if isinstance(column, Column):
            found &= column.where(re.compile(rf"\s*{re.escape(text.strip())}\s*").fullmatch)
        else:
            pattern = r"^\s*" + "".join(f"\\x{{{ord(c):x}}}" for c in text.strip()[:200]) + r"\s*$"
            found[found] = to_mask(pc.match_substring_regex(take_rows(column, found), pattern))
        if not found.any():
            break
    return found
