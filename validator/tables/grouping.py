"""Grouping and joining rows by one packed integer key."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import isqrt, prod
from operator import mul
from typing import Any, NamedTuple, Protocol, cast

import numpy as np
import pyarrow as pa

from validator.tables.blocks import counts, in_blocks, look_up, marked, per_row
from validator.tables.column import Column, Floats, Frame, Ints, Mask, code_type

_WIDEST_KEY = 2**62
_BLOCK = 2**16


class Coded(Protocol):
    """Per row, a number from 0 up to `width`."""

    @property
    def codes(self) -> Ints: ...

    @property
    def width(self) -> int: ...


class Key(NamedTuple):
    codes: Ints
    width: int


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups are numbered in the order in which they first appear."""

    codes: Ints
    first: Ints
    """Per group, its first row."""

    @property
    def width(self) -> int:
        return len(self.first)

    def sizes(self) -> Ints:
        return self._sizes

    @cached_property
    def _sizes(self) -> Ints:
        return counts(self.codes, self.width)

    def having(self, rows: Ints | Mask) -> Mask:
        """Per group, whether it holds any of `rows`."""
        if rows.dtype == bool:
            return marked(self.codes, self.width, cast(Mask, rows))
        return marked(self.codes[rows], self.width)


def _packer(parts: Sequence[Coded]) -> Callable[[slice], Ints]:
    """Gives a block's keys, so that the key of all rows need not be kept."""
    dtype: Any = np.int32 if prod(part.width for part in parts) < 2**31 else np.int64

    def keys(block: slice) -> Ints:
        own: Ints = parts[0].codes[block].astype(dtype)
        for part in parts[1:]:
            own *= part.width
            np.add(own, part.codes[block], out=own, casting="unsafe")
        return own

    return keys


def pack(parts: Iterable[Coded], rows: int) -> Key:
    """A key that sorts as the parts do. It is renumbered before it could overflow."""
    varying = [part for part in parts if part.width > 1]
    if len(varying) < 2:
        return (
            Key(varying[0].codes, varying[0].width) if varying else Key(np.zeros(rows, np.uint8), 1)
        )
    while (width := prod(part.width for part in varying)) >= _WIDEST_KEY:
        widths = accumulate((part.width for part in varying), mul)
        count = sum(so_far < _WIDEST_KEY for so_far in widths)
        distinct, codes = np.unique(pack(varying[:count], rows).codes, return_inverse=True)
        varying[:count] = [Key(codes, len(distinct))]
    return Key(
        per_row(_packer(varying), rows, code_type(width) if width < 2**31 else np.int64), width
    )


def group(parts: Iterable[Coded], rows: int) -> Groups:
    key = pack(parts, rows)
    is_start = np.ones(rows, bool)
    np.not_equal(key.codes[1:], key.codes[:-1], out=is_start[1:])
    if np.count_nonzero(is_start) * 8 >= rows:
        return _number(key)
    # Many files keep a forecast's rows together, so only the first of each run needs a number.
    starts = np.flatnonzero(is_start)
    runs = _number(Key(key.codes[starts], key.width))
    return Groups(np.repeat(runs.codes, np.diff(starts, append=rows)), starts[runs.first])


def _number(key: Key) -> Groups:
    rows = len(key.codes)
    if not _is_dense(key):
        key = _renumbered(key)
    first = np.full(key.width, rows, np.int32)
    for start in range(0, rows, _BLOCK):
        block = key.codes[start : start + _BLOCK]
        np.minimum.at(first, block, np.arange(start, start + len(block), dtype=np.int32))
    first = np.sort(first[first < rows])
    numbers = np.zeros(key.width, code_type(len(first)))
    numbers[key.codes[first]] = np.arange(len(first))
    return Groups(look_up(numbers, key.codes), first)


def _renumbered(key: Key) -> Key:
    """By hashing, which is quicker than a sort where few of the possible keys occur."""
    codes = np.ascontiguousarray(key.codes, np.int64)
    found = pa.Array.from_buffers(
        pa.int64(), len(codes), [None, pa.py_buffer(codes)]
    ).dictionary_encode()
    return Key(
        np.frombuffer(found.indices.buffers()[1], np.int32, len(codes)), len(found.dictionary)
    )


def _is_dense(key: Key, slack: int = 4) -> bool:
    return key.width <= max(slack * len(key.codes), 2**14)


def all_distinct(parts: Iterable[Coded], rows: int) -> bool:
    key = pack(parts, rows)
    if _is_dense(key, slack=16):
        return bool(np.count_nonzero(marked(key.codes, key.width)) == rows)
    ordered = np.sort(key.codes)
    return not np.any(ordered[1:] == ordered[:-1])


def distinct_within(groups: Groups, ids: Coded) -> bool:
    """Whether no group has an id twice.

    Each group uses a few neighbours of the many ids, so their remainders nearly always tell them
    apart, and those fit a small table.
    """
    rows = len(groups.codes)
    size = min(ids.width, _prime_from(int(groups.sizes().max(initial=1))))
    if groups.width * size <= 16 * rows:
        seen = np.zeros(groups.width * size, bool)
        remainders = (np.arange(ids.width) % size).astype(np.intp)

        def mark(block: slice) -> None:
            seen[groups.codes[block] * np.intp(size) + remainders.take(ids.codes[block])] = True

        in_blocks(mark, rows)
        if (count := np.count_nonzero(seen)) == rows or size == ids.width:
            return bool(count == rows)
    return all_distinct([groups, ids], rows)


def _prime_from(least: int) -> int:
    return next(
        n for n in range(least, 2 * least + 1) if all(n % d for d in range(2, isqrt(n) + 1))
    )


def _sorting(key: Key) -> Ints | None:
    """The rows in the order of their keys; `None` if they are in it."""
    rows = len(key.codes)
    if np.all(key.codes[1:] >= key.codes[:-1]):
        return None
    if _is_dense(key):
        # Distinct keys are sorted by putting each row where its key says.
        slots = np.full(key.width, -1, np.int32)
        in_blocks(
            lambda at: slots.put(key.codes[at], np.arange(at.start, at.stop, dtype=np.int32)), rows
        )
        if len(order := slots[slots >= 0]) == rows:
            return order
    return np.argsort(key.codes, kind="stable")


def falls(values: Floats, within: Sequence[Coded], rank: Coded) -> tuple[Ints, Ints]:
    """Each (earlier, later) pair of a group's rows, adjacent by `rank`, whose value goes down."""
    packed = pack([*within, rank], len(values))
    key, order = packed.codes, _sorting(packed)
    ordered = values if order is None else look_up(values, order)
    fell = np.flatnonzero(ordered[1:] < ordered[:-1])
    earlier, later = (fell, fell + 1) if order is None else (order[fell], order[fell + 1])
    width = np.int64(rank.width)
    together = key[earlier] // width == key[later] // width
    return earlier[together], later[together]


def group_together(left: Frame, right: Frame, sizes: tuple[int, int]) -> tuple[Ints, Ints, int]:
    """Number the rows of two frames by the columns of `left`, equal labels alike."""
    both = group((Column.stack([left[name], right[name]]) for name in left), sum(sizes))
    return both.codes[: sizes[0]], both.codes[sizes[0] :], both.width
