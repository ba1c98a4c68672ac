"""Dictionary-encoded text: each distinct label is judged once, and rows are integers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from validator.hub.tasks import label_of
from validator.tables.blocks import look_up, marked

THE_REST = "…"
"""The one label of all cells past the most that a column tells apart."""

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def code_type(width: int) -> DTypeLike:
    return np.uint8 if width <= 2**8 else np.uint16 if width <= 2**16 else np.int32


class NumberLabels(Sequence[str]):
    """Labels that are numbers, each spelt only when it is asked for. NaN is the missing one."""

    def __init__(self, numbers: Floats) -> None:
        self.numbers = numbers

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, code: Any) -> Any:
        if isinstance(code, slice):
            return NumberLabels(self.numbers[code])
        return label_of(float(self.numbers[code]))


@dataclass(frozen=True, eq=False)
class Column:
    codes: Ints
    labels: Sequence[str]
    """Distinct. Some may occur in no row."""

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Column":
        numbers: dict[str, int] = {}
        codes = [numbers.setdefault(cell, len(numbers)) for cell in cells]
        return cls(np.array(codes, code_type(len(numbers))), list(numbers))

    @classmethod
    def of_numbers(cls, cells: Floats) -> "Column":
        numbers, codes = np.unique(cells, return_inverse=True)
        return cls(codes.astype(code_type(len(numbers))), NumberLabels(numbers))

    @classmethod
    def constant(cls, label: str, rows: int) -> "Column":
        return cls(np.zeros(rows, np.uint8), [label])

    @classmethod
    def stack(cls, parts: Sequence["Column"]) -> "Column":
        if len(parts) == 1:
            return parts[0]
        numbered = [part.labels.numbers for part in parts if isinstance(part.labels, NumberLabels)]
        if len(numbered) == len(parts):
            merged = cls.of_numbers(np.concatenate(numbered))
        else:
            merged = cls.of(label for part in parts for label in part.labels)
        starts = np.cumsum([0, *(part.width for part in parts)])
        codes = [
            _renumbered(part.codes, merged.codes[start : start + part.width])
            for start, part in zip(starts, parts, strict=False)
        ]
        return cls(np.concatenate(codes), merged.labels)

    @property
    def width(self) -> int:
        return len(self.labels)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int | np.integer[Any]) -> str:
        return self.labels[int(self.codes[row])]

    def cells(self) -> list[str]:
        return [self.labels[code] for code in self.codes.tolist()]

    def take(self, rows: Ints | Mask) -> "Column":
        return Column(self.codes[rows], self.labels)

    def each(self, of_label: Callable[[str], Any], dtype: DTypeLike) -> NDArray[Any]:
        """Per row, what `of_label` gives for its label."""
        return look_up(np.array([of_label(label) for label in self.labels], dtype), self.codes)

    def where(self, test: Callable[[str], object]) -> Mask:
        passed = np.array([bool(test(label)) for label in self.labels], bool)
        if passed.all() or not passed.any():
            return np.full(len(self), passed.any())
        return look_up(passed, self.codes)

    def equals(self, label: str) -> Mask:
        if label not in self.labels:
            return np.zeros(len(self), bool)
        return np.asarray(self.codes == self.labels.index(label))

    def differs_from(self, other: "Column") -> Mask:
        both = Column.stack([self, other]).codes
        return np.asarray(both[: len(self)] != both[len(self) :])

    def used(self, rows: Mask | None = None) -> list[str]:
        """The labels that occur, in all rows or in these."""
        seen = marked(self.codes, self.width, rows)
        return [self.labels[code] for code in np.flatnonzero(seen).tolist()]

    def mapped(self, new_label: Callable[[str], str]) -> "Column":
        """Labels that become equal are merged."""
        renamed = Column.of(map(new_label, self.labels))
        unmerged = renamed.width == self.width
        return Column(
            self.codes if unmerged else look_up(renamed.codes, self.codes), renamed.labels
        )

    def relabelled(self, new: Mapping[str, str], only: Mask | None = None) -> "Column":
        if not new:
            return self
        changed = self.mapped(lambda label: new.get(label, label))
        return changed if only is None else self.replaced(only, changed)

    def replaced(self, rows: Mask, other: "Column") -> "Column":
        """This column, with the cells of `other` in `rows`."""
        both = Column.stack([self, other])
        return Column(np.where(rows, both.codes[len(self) :], both.codes[: len(self)]), both.labels)


def _renumbered(codes: Ints, numbers: Ints) -> Ints:
    is_same = np.array_equal(numbers, np.arange(len(numbers)))
    return codes.astype(numbers.dtype, copy=False) if is_same else look_up(numbers, codes)


Frame = Mapping[str, Column]


def take(frame: Frame, rows: Ints | Mask, names: Iterable[str] | None = None) -> dict[str, Column]:
    return {name: frame[name].take(rows) for name in (frame if names is None else names)}


def stack(frames: Sequence[Frame]) -> dict[str, Column]:
    return {name: Column.stack([frame[name] for frame in frames]) for name in frames[0]}
