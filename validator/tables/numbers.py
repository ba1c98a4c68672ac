"""The value column: its numbers, and the digits as they were written."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from validator.hub.tasks import label_of
from validator.tables.arrays import is_text, take_rows, to_mask, to_numpy
from validator.tables.blocks import in_blocks
from validator.tables.column import Floats, Ints, Mask

Notation = Literal["plain", "decimal-comma", "thousands", "ambiguous"]
NULL = "NULL"
PLAIN_NUMBER = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
_COMMA_NUMBER = r"[-+]?([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+),[0-9]+([eE][-+]?[0-9]+)?"
_GROUPED_NUMBER = r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"
_SPACES = " \t\r\n\u00a0"


def _no_rows() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Numbers:
    values: Floats
    """NaN where the cell is not a finite number."""
    written: pa.ChunkedArray | None = None
    """The cells as they are in the file."""

    def take(self, rows: Ints | Mask) -> "Numbers":
        written = None if self.written is None else take_rows(self.written, rows)
        return Numbers(self.values[rows], written)

    def text(self, row: int) -> str:
        if self.written is None:
            return label_of(float(self.values[row]))
        return label_of(self.written[row].as_py()).strip()

    def matching(self, pattern: str) -> Mask:
        if self.written is None or not pa.types.is_string(self.written.type):
            return np.zeros(len(self.values), bool)
        return _matching(self.written, rf"\s*(?:{pattern})\s*")

    def retracted(self) -> Mask:
        return (
            self.matching(NULL) if np.isnan(self.values).any() else np.zeros(len(self.values), bool)
        )


@dataclass(frozen=True, eq=False)
class Spelling:
    """How the numbers depart from the plain form, and their text without those departures."""

    plain: pa.ChunkedArray | None = None
    padded: Ints = field(default_factory=_no_rows)
    """The rows with more around their number than the spaces and tabs that readers skip."""
    notation: Notation = "plain"
    with_commas: Ints = field(default_factory=_no_rows)


def _matching(text: pa.ChunkedArray, pattern: str) -> Mask:
    return to_mask(pc.match_substring_regex(text, f"^(?:{pattern})$"))


def _floats(cells: pa.ChunkedArray) -> Floats:
    if is_text(cells.type) and cells.num_chunks > 1:
        with ThreadPoolExecutor(pa.cpu_count()) as pool:
            cast = pool.map(lambda chunk: chunk.cast(pa.float64()), cells.chunks)
            cells = pa.chunked_array(list(cast), pa.float64())
    values: Floats = to_numpy(cells.cast(pa.float64(), safe=False), np.float64)
    if cells.null_count:
        values = np.where(to_mask(cells.is_null()), np.nan, values)
    return values if _all_finite(values) else np.where(np.isinf(values), np.nan, values)


def _all_finite(values: Floats) -> bool:
    return all(in_blocks(lambda block: np.isfinite(values[block]).all(), len(values)))


def no_numbers(rows: int) -> tuple[Numbers, Spelling]:
    """For a file without a value column."""
    return Numbers(np.full(rows, np.nan)), Spelling()


def read_numbers(cells: pa.ChunkedArray, separator: str = ",") -> tuple[Numbers, Spelling]:
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        values = _floats(cells)
        # Beside the numbers, the stored cells only tell `inf` from a missing value.
        return Numbers(values, None if _all_finite(values) else cells), Spelling()
    if pa.types.is_nested(cells.type):
        return Numbers(np.full(len(cells), np.nan), cells), Spelling()
    cells = cells.cast(pa.string())
    if cells.null_count:
        cells = cells.fill_null("")
    try:
        # A cast that fails is slow, as it words an error for every bad cell; try a few first.
        _floats(cells.slice(0, 100))
        return Numbers(_floats(cells), cells), Spelling(cells)
    except pa.ArrowInvalid:
        return _read_irregular(cells, separator)


def _read_irregular(cells: pa.ChunkedArray, separator: str) -> tuple[Numbers, Spelling]:
    text = pc.utf8_trim(cells, _SPACES)
    padded = np.flatnonzero(to_mask(pc.not_equal(text, pc.utf8_trim(cells, " \t"))))
    notation, with_commas = _notation(text, separator)
    plain = text
    if notation == "thousands" or (notation == "ambiguous" and separator == ","):
        plain = pc.replace_substring(text, ",", "")
    elif notation != "plain":
        plain = pc.replace_substring(pc.replace_substring(text, ".", ""), ",", ".")
    if notation != "plain":
        # Cells that are no number in this notation stay as they are.
        changed = np.zeros(len(text), bool)
        changed[with_commas] = True
        order = np.arange(len(text)) + np.where(changed, len(text), 0)
        plain = take_rows(pa.chunked_array([*text.chunks, *plain.chunks], pa.string()), order)
    readable = _matching(plain, PLAIN_NUMBER)
    values = np.full(len(text), np.nan)
    values[readable] = _floats(take_rows(plain, readable))
    if notation == "ambiguous":
        values[with_commas] = np.nan
    return Numbers(values, cells), Spelling(plain, padded, notation, with_commas)


def _notation(text: pa.ChunkedArray, separator: str) -> tuple[Notation, Ints]:
    """What a comma means is settled for the whole file: `1,234` alone could be either."""
    if not pc.any(pc.match_substring(text, ",")).as_py():
        return "plain", _no_rows()
    decimal, grouped = _matching(text, _COMMA_NUMBER), _matching(text, _GROUPED_NUMBER)
    rows = np.flatnonzero(decimal | grouped)
    if not len(rows):
        return "plain", rows
    has_point = (_matching(text, r"[-+]?[0-9]*\.[0-9]+") & ~decimal).any()
    only_decimal, only_grouped = (decimal & ~grouped).any(), (grouped & ~decimal).any()
    if (
        only_decimal
        and not only_grouped
        and not _matching(text, r"[1-9][0-9]{0,2}(\.[0-9]{3})+").any()
    ):
        return "decimal-comma", rows
    if not only_decimal and (only_grouped or (has_point and separator == ",")):
        return "thousands", rows
    return "ambiguous", rows
