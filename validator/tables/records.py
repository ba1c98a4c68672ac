"""Parsing the body of a CSV into cells, with the line on which each row starts."""

import re
from array import array
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from validator.snapshots.arrow_input import arrow_reader
from validator.tables.arrays import Cells, joined, to_numpy
from validator.tables.column import Column, Ints
from validator.tables.table import MisshapenRows

Keys = Sequence[Callable[[Sequence[pa.Array]], Column] | None]
"""Per column that holds few distinct values, what makes labels of them."""

_BLOCK = 2**20
_SEARCHED = 2**16
_PIECE = 2**21
_LINE_END = re.compile(b"\n")
_LARGEST_BLOCK = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Records:
    columns: Sequence[Cells]
    """A blank line is a row of empty cells."""
    lines: Ints
    misshapen: MisshapenRows | None
    space_only_lines: Ints


@dataclass
class _Misfits:
    """Collects the records that have too few or too many cells."""

    separator: str
    records: "array[int]" = field(default_factory=lambda: array("q"))
    breaks: "array[int]" = field(default_factory=lambda: array("q"))
    is_empty: bytearray = field(default_factory=bytearray)
    first: tuple[str, int] | None = None

    def __call__(self, row: Any) -> str:
        is_empty = not row.text.strip(f" \t{self.separator}")
        self.records.append(row.number - 1)
        self.breaks.append(row.text.count("\n"))
        self.is_empty.append(is_empty)
        if not is_empty and self.first is None:
            self.first = row.text[:1000], row.actual_columns
        return "skip"


def count_byte(text: memoryview, byte: bytes) -> int:
    cells = np.frombuffer(text, np.uint8)
    blocks = (cells[start : start + _BLOCK] for start in range(0, len(cells), _BLOCK))
    return sum(int(np.count_nonzero(block == byte[0])) for block in blocks)


def line_starts(body: memoryview) -> Ints:
    """Where each line starts, and last where a further one would."""
    breaks = np.flatnonzero(np.frombuffer(body, np.uint8) == ord("\n"))
    return np.concatenate([[0], breaks + 1, [len(body) + 1]])


def read_records(
    body: memoryview, keys: Keys, separator: str, first_line: int, line_count: int
) -> Records:
    if (columns := _regular_columns(body, keys, separator)) and len(columns[0]) == line_count:
        lines: Ints = np.arange(first_line, first_line + line_count, dtype=np.int32)
        return Records(columns, lines, None, lines[:0])
    misfits = _Misfits(separator)
    table = _parse(body, keys, separator, misfits)
    records = table.num_rows + len(misfits.records)
    lines = np.arange(first_line, first_line + records, dtype=np.int32)
    skipped = np.array(misfits.records, np.int64)
    is_kept = np.ones(records, bool)
    is_kept[skipped] = False
    if records < line_count:
        breaks = np.zeros(records, np.int32)
        breaks[skipped] = misfits.breaks
        breaks[is_kept] = sum(_breaks(column) for column in table.columns)
        lines = lines + np.cumsum(breaks, dtype=np.int32) - breaks
    is_empty = np.array(misfits.is_empty, bool)
    refused = skipped[~is_empty]
    last = _last_record(body, line_count - 1 - int(lines[-1] - first_line))
    if is_kept[-1] and _has_open_quote(last, separator):
        # The parser closes an open quote at the end of the file; the hub's readers do not.
        table, is_kept[-1] = table.slice(0, table.num_rows - 1), False
        refused = np.append(refused, records - 1)
        misfits.first = misfits.first or (last[:1000].decode(errors="replace"), len(keys))
    misshapen = misfits.first and MisshapenRows(
        lines[refused], *misfits.first, refused[-1] == records - 1
    )
    kept = lines if is_kept.all() else lines[is_kept]
    return Records(_cells(table, keys), kept, misshapen, lines[skipped[is_empty]])


def _regular_columns(body: memoryview, keys: Keys, separator: str) -> list[Cells] | None:
    """`None` if a row is misshapen or a quote is open. Small pieces share the cores and caches."""
    pieces = []
    size = min(_PIECE, max(len(body) // pa.cpu_count(), _BLOCK))
    while body:
        end = _LINE_END.search(body, min(size, len(body)))
        piece, body = (body[: end.end()], body[end.end() :]) if end else (body, body[:0])
        if _has_open_quote(_last_record(piece[:-1] if end else piece, 0), separator):
            return None
        pieces.append(piece)

    def read(piece: memoryview) -> list[Cells]:
        return _cells(_parse(piece, keys, separator, None), keys)

    try:
        with ThreadPoolExecutor(pa.cpu_count()) as pool:
            parsed = list(pool.map(read, pieces)) if pieces[1:] else [read(pieces[0])]
    except pa.ArrowInvalid:
        return None
    return [joined(parts) for parts in zip(*parsed, strict=True)]


def _cells(table: pa.Table, keys: Keys) -> list[Cells]:
    pairs = zip(keys, table.columns, strict=True)
    return [read(cells.chunks) if read else cells for read, cells in pairs]


def _has_open_quote(record: bytes, separator: str) -> bool:
    return record.count(b'"') % 2 == 1 and f'{separator}"'.encode() in separator.encode() + record


def _parse(body: memoryview, keys: Keys, separator: str, misfits: _Misfits | None) -> pa.Table:
    names = [str(position) for position in range(len(keys))]
    few = pa.dictionary(pa.int32(), pa.string())
    # Only a single thread numbers its records, and only one block holds an unclosed quote.
    block = min(len(body) + _BLOCK, _LARGEST_BLOCK)
    # The parser takes a lone byte-order mark for no input at all, and refuses that.
    source = body if len(body) > 3 else bytes(body) + b"\n"
    # The parser is quicker if it need not look for quotes.
    has_quotes = _has_quote(body)
    return csv.read_csv(
        arrow_reader(source),
        csv.ReadOptions(column_names=names, use_threads=False, block_size=block),
        csv.ParseOptions(
            delimiter=separator,
            quote_char='"' if has_quotes else False,
            newlines_in_values=has_quotes,
            ignore_empty_lines=False,
            invalid_row_handler=misfits,
        ),
        csv.ConvertOptions(
            column_types={n: few if e else pa.string() for n, e in zip(names, keys, strict=True)},
            check_utf8=False,
        ),
    )


def _has_quote(body: memoryview) -> bool:
    # A view cannot be searched, but copies this small stay in the cache.
    return any(b'"' in bytes(body[at : at + _SEARCHED]) for at in range(0, len(body), _SEARCHED))


def _breaks(column: pa.ChunkedArray) -> Ints:
    return to_numpy(pc.count_substring(column.cast(pa.string()), "\n"), np.int32)


def _last_line(body: memoryview) -> bytes:
    for size in (2**10, _BLOCK):
        _, line_end, line = bytes(body[-size:]).rpartition(b"\n")
        if line_end:
            break
    return line


def _last_record(body: memoryview, breaks: int) -> bytes:
    if breaks <= 0:
        return _last_line(body)
    return bytes(body[line_starts(body)[-2 - breaks] :])
