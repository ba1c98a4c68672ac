"""Between Arrow and NumPy, by buffer: pyarrow's own converters import pandas, which is slow."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

from validator.hub.tasks import MISSING, label_of
from validator.tables.column import Column, Ints, Mask, code_type

Cells: TypeAlias = Column | pa.ChunkedArray


def _view(array: pa.Array, dtype: DTypeLike) -> NDArray[Any]:
    if not len(array):
        return np.zeros(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array) + array.offset)[array.offset :]


def to_numpy(cells: pa.ChunkedArray, dtype: DTypeLike) -> NDArray[Any]:
    """The stored numbers, with anything at all where a cell is null."""
    return np.concatenate([np.zeros(0, dtype), *(_view(chunk, dtype) for chunk in cells.chunks)])


def to_mask(cells: pa.ChunkedArray) -> Mask:
    return to_numpy(cells.cast(pa.uint8()), np.uint8).view(bool)


def take_rows(cells: pa.ChunkedArray, rows: Ints | Mask) -> pa.ChunkedArray:
    indices = np.ascontiguousarray(np.flatnonzero(rows) if rows.dtype == bool else rows, np.int64)
    return cells.take(
        pa.Array.from_buffers(pa.int64(), len(indices), [None, pa.py_buffer(indices)])
    )


def take_cells(cells: Cells, rows: Mask) -> Cells:
    return cells.take(rows) if isinstance(cells, Column) else take_rows(cells, rows)


def joined(parts: Sequence[Any]) -> Cells:
    if isinstance(parts[0], Column):
        return Column.stack(parts)
    return pa.chunked_array([chunk for part in parts for chunk in part.chunks], pa.string())


def is_blank(cells: pa.ChunkedArray) -> bool:
    if not pa.types.is_string(cells.type):
        return bool(cells.null_count == len(cells))
    if not pc.max(pc.binary_length(cells)).as_py():
        return True
    return not pc.any(pc.match_substring_regex(cells, r"\S")).as_py()


def plain_type(type: pa.DataType) -> pa.DataType:
    return type.value_type if pa.types.is_dictionary(type) else type


def is_text(type: pa.DataType) -> bool:
    return str(plain_type(type)) in ("string", "large_string", "string_view")


def longest_cell(cells: Cells) -> int:
    if isinstance(cells, Column):
        return max(map(len, cells.labels), default=0)
    if not is_text(cells.type) and "binary" not in str(cells.type):
        return 0
    texts = (c.dictionary if pa.types.is_dictionary(c.type) else c for c in cells.chunks)
    lengths = (pc.max(pc.binary_length(text.cast(pa.large_binary()))) for text in texts)
    return max((length.as_py() or 0 for length in lengths), default=0)


def to_column(cells: pa.ChunkedArray, null: str = MISSING) -> Column:
    """Cells of any type, as the text that they stand for."""
    if pa.types.is_null(cells.type) or not len(cells):
        return Column.constant(MISSING, len(cells))
    if pa.types.is_nested(cells.type):
        return Column.of(map(label_of, cells.to_pylist()))
    if not pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_encode()
    numbers: dict[str, int] = {}
    pieces = []
    dictionary, renumber = None, np.zeros(0, np.int32)
    for chunk in cells.chunks:
        if dictionary is None or not chunk.dictionary.equals(dictionary):
            dictionary = chunk.dictionary
            codes = [numbers.setdefault(label, len(numbers)) for label in _labels(dictionary)]
            renumber = np.array(codes or [0], code_type(len(numbers) + 1))
        piece = renumber.take(_view(chunk.indices.cast(pa.int32()), np.int32), mode="clip")
        if chunk.null_count:
            piece[to_mask(pa.chunked_array([chunk.is_null()]))] = numbers.setdefault(
                null, len(numbers)
            )
        pieces.append(piece)
    return Column(np.concatenate(pieces), list(numbers))


def _labels(dictionary: pa.Array) -> list[str]:
    if pa.types.is_string(dictionary.type) and not dictionary.null_count:
        return list(dictionary.to_pylist())
    if pa.types.is_floating(dictionary.type):
        # Through text, so that a 32-bit 0.1 is 0.1.
        return [label_of(text and float(text)) for text in dictionary.cast(pa.string()).to_pylist()]
    if pa.types.is_temporal(dictionary.type):
        dictionary = dictionary.cast(pa.string())
    return [label_of(value) for value in dictionary.to_pylist()]
