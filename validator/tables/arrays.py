"""Between Arrow and NumPy, by buffer: pyarrow's own converters import pandas, which is slow."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

from validator.tables.column import Column, Ints, Mask

Cells: TypeAlias = Column | pa.ChunkedArray


def view(array: pa.Array, dtype: DTypeLike) -> NDArray[Any]:
    if not len(array):
        return np.zeros(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array) + array.offset)[array.offset :]


def to_numpy(cells: pa.ChunkedArray, dtype: DTypeLike) -> NDArray[Any]:
    """The stored numbers, with anything at all where a cell is null. They may be read-only."""
    if cells.num_chunks == 1:
        return view(cells.chunk(0), dtype)
    return np.concatenate([np.zeros(0, dtype), *(view(chunk, dtype) for chunk in cells.chunks)])


def to_mask(cells: pa.ChunkedArray) -> Mask:
    return to_numpy(cells.cast(pa.uint8()), np.uint8).astype(bool)


def is_null(chunk: pa.Array) -> Mask:
    return view(chunk.is_null().cast(pa.uint8()), np.uint8).view(bool)


def take_rows(cells: pa.ChunkedArray, rows: Ints | Mask) -> pa.ChunkedArray:
    indices = np.ascontiguousarray(np.flatnonzero(rows) if rows.dtype == bool else rows, np.int64)
    return cells.take(
        pa.Array.from_buffers(pa.int64(), len(indices), [None, pa.py_buffer(indices)])
    )


def take_cells(cells: Cells, rows: Ints | Mask) -> Cells:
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
