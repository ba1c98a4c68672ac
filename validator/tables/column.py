"""Dictionary-encoded text: each distinct label is judged once, and rows are integers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def code_type(width: int) -> DTypeLike:
    return np.uint8 if width <= 2**8 else np.uint16 if width <= 2**16 else np.int32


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
    def constant(cls, label: str, rows: int) -> "Column":
        return cls(np.zeros(rows, np.uint8), [label])

    @classmethod
    def stack(cls, parts: Sequence["Column"]) -> "Column":
        merged = cls.of(label for part in parts for label in part.labels)
        starts = np.cumsum([0, *(part.width for part in parts)])
        codes = [
            merged.codes[start:][part.codes] for start, part in zip(starts, parts, strict=False)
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
        return np.array([of_label(label) for label in self.labels], dtype)[self.codes]

    def where(self, test: Callable[[str], object]) -> Mask:
        passed = np.array([bool(test(label)) for label in self.labels], bool)
        if passed.all() or not passed.any():
            return np.full(len(self), passed.any())
        return passed[self.codes]

    def equals(self, label: str) -> Mask:
        if label not in self.labels:
            return np.zeros(len(self), bool)
        return np.asarray(self.codes == self.labels.index(label))

    def differs_from(self, other: "Column") -> Mask:
        both = Column.stack([self, other]).codes
        return np.asarray(both[: len(self)] != both[len(self) :])

    def used(self) -> list[str]:
        seen = np.zeros(self.width, bool)
        seen[self.codes] = True
        return [self.labels[code] for code in np.flatnonzero(seen).tolist()]

    def mapped(self, new_label: Callable[[str], str]) -> "Column":
        """Labels that become equal are merged."""
        renamed = Column.of(map(new_label, self.labels))
        unmerged = renamed.width == self.width
        return Column(self.codes if unmerged else renamed.codes[self.codes], renamed.labels)

    def relabelled(self, new: Mapping[str, str], only: Mask | None = None) -> "Column":
        if not new:
            return self
        changed = self.mapped(lambda label: new.get(label, label))
        return changed if only is None else self.replaced(only, changed)

    def replaced(self, rows: Mask, other: "Column") -> "Column":
        """This column, with the cells of `other` in `rows`."""
        both = Column.stack([self, other])
        return Column(np.where(rows, both.codes[len(self) :], both.codes[: len(self)]), both.labels)


Frame = Mapping[str, Column]


def take(frame: Frame, rows: Ints | Mask, names: Iterable[str] | None = None) -> dict[str, Column]:
    return {name: frame[name].take(rows) for name in (frame if names is None else names)}


def stack(frames: Sequence[Frame]) -> dict[str, Column]:
    return {name: Column.stack([frame[name] for frame in frames]) for name in frames[0]}
