"""Passes over many rows, a block at a time.

NumPy widens an index to 64 bits before it uses it, and makes a whole array for each step of an
expression. In blocks those stay in the cache, and the blocks can share the cores.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

T = TypeVar("T")
_BLOCK = 2**16
_ROWS_WORTH_THREADS = 2**22


def in_blocks(work: Callable[[slice], T], rows: int) -> list[T]:
    """What `work` gives for each block, in order. Blocks may run at the same time."""
    blocks = [slice(start, min(start + _BLOCK, rows)) for start in range(0, rows, _BLOCK)]
    threads = pa.cpu_count() if rows > _ROWS_WORTH_THREADS else 1
    if threads == 1:
        return list(map(work, blocks))
    size = -(-len(blocks) // threads)
    with ThreadPoolExecutor(threads) as pool:
        shares = (blocks[start : start + size] for start in range(0, len(blocks), size))
        return [
            each for done in pool.map(lambda own: list(map(work, own)), shares) for each in done
        ]


def per_row(work: Callable[[slice], Any], rows: int, dtype: DTypeLike = bool) -> NDArray[Any]:
    found = np.empty(rows, dtype)
    in_blocks(lambda block: found.__setitem__(block, work(block)), rows)
    return found


def look_up(table: NDArray[Any], codes: NDArray[Any]) -> NDArray[Any]:
    """`table[codes]`, with anything at all for a code outside it."""
    return per_row(lambda block: table.take(codes[block], mode="clip"), len(codes), table.dtype)


def marked(
    codes: NDArray[Any], width: int, rows: NDArray[np.bool_] | None = None
) -> NDArray[np.bool_]:
    """Which of the numbers below `width` occur, in all rows or in these."""
    seen = np.zeros(width, bool)
    if width == 1:
        return seen | bool(len(codes) if rows is None else rows.any())

    def mark(block: slice) -> None:
        chosen = codes[block] if rows is None else codes[block][rows[block]]
        seen[chosen.astype(np.intp)] = True

    in_blocks(mark, len(codes))
    return seen


def counts(codes: NDArray[Any], width: int) -> NDArray[np.intp]:
    """How often each number below `width` occurs."""
    found = np.zeros(width, np.intp)
    step = max(4 * _BLOCK, 4 * width)
    for start in range(0, len(codes), step):
        found += np.bincount(codes[start : start + step], minlength=width)
    return found
