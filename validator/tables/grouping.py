"""Grouping and joining rows by one packed integer key."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple, Protocol

import numpy as np

from validator.tables.column import Column, Floats, Frame, Ints, Mask

_WIDEST_KEY = 2**62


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
        return np.bincount(self.codes, minlength=self.width)

    def having(self, rows: Ints | Mask) -> Mask:
        """Per group, whether it holds any of `rows`."""
        found = np.zeros(self.width, bool)
        found[self.codes[rows]] = True
        return found


def pack(parts: Iterable[Coded], rows: int) -> Key:
    """A key that sorts as the parts do. It is renumbered before it could overflow."""
    varying = [part for part in parts if part.width > 1]
    narrow = prod(part.width for part in varying) < 2**31
    key: Ints = np.zeros(rows, np.int32 if narrow else np.int64)
    width = 1
    for part in varying:
        if width * part.width >= _WIDEST_KEY:
            distinct, key = np.unique(key, return_inverse=True)
            width = len(distinct)
        if width > 1:
            key *= part.width
        np.add(key, part.codes, out=key, casting="unsafe")
        width *= part.width
    return Key(key, width)


def group(parts: Iterable[Coded], rows: int) -> Groups:
    key = pack(parts, rows)
    is_start = np.ones(rows, bool)
    is_start[1:] = key.codes[1:] != key.codes[:-1]
    if np.count_nonzero(is_start) * 3 >= rows:
        return _number(key)
    # Most files keep a forecast's rows together, so only the first of each run needs a number.
    starts = np.flatnonzero(is_start)
    runs = _number(Key(key.codes[starts], key.width))
    return Groups(np.repeat(runs.codes, np.diff(starts, append=rows)), starts[runs.first])


def _number(key: Key) -> Groups:
    rows = len(key.codes)
    if not _is_dense(key):
        distinct, codes = np.unique(key.codes, return_inverse=True)
        key = Key(codes, len(distinct))
    first = np.full(key.width, rows, np.int32)
    np.minimum.at(first, key.codes, np.arange(rows, dtype=np.int32))
    first = np.sort(first[first < rows])
    numbers = np.zeros(key.width, np.int32)
    numbers[key.codes[first]] = np.arange(len(first))
    return Groups(numbers[key.codes], first)


def _is_dense(key: Key, slack: int = 4) -> bool:
    return key.width <= max(slack * len(key.codes), 2**14)


def all_distinct(parts: Iterable[Coded], rows: int) -> bool:
    key = pack(parts, rows)
    if not _is_dense(key, slack=16):
        key.codes.sort()
        return not np.any(key.codes[1:] == key.codes[:-1])
    seen = np.zeros(key.width, bool)
    seen[key.codes] = True
    return bool(np.count_nonzero(seen) == rows)


def falls(values: Floats, within: Sequence[Coded], rank: Coded) -> tuple[Ints, Ints]:
    """Each (earlier, later) pair of a group's rows, adjacent by `rank`, whose value goes down."""
    key = pack([*within, rank], len(values)).codes
    order = None if np.all(key[1:] >= key[:-1]) else np.argsort(key, kind="stable")
    ordered = values if order is None else values[order]
    fell = np.flatnonzero(ordered[1:] < ordered[:-1])
    earlier, later = (fell, fell + 1) if order is None else (order[fell], order[fell + 1])
    together = key[earlier] // rank.width == key[later] // rank.width
    return earlier[together], later[together]


def group_together(left: Frame, right: Frame, sizes: tuple[int, int]) -> tuple[Ints, Ints, int]:
    """Number the rows of two frames by the columns of `left`, equal labels alike."""
    both = group((Column.stack([left[name], right[name]]) for name in left), sum(sizes))
    return both.codes[: sizes[0]], both.codes[sizes[0] :], both.width
