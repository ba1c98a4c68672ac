"""A forecast file's rows, and everything that was odd about the file that held them."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
import pyarrow as pa

from validator.findings.finding import EXAMPLES_SHOWN, LINES_SHOWN, Excerpt, Finding
from validator.findings.wording import code_path
from validator.tables.arrays import is_blank
from validator.tables.column import THE_REST, Column, Floats, Frame, Ints, Mask, take
from validator.tables.header import Header
from validator.tables.numbers import Numbers, Spelling

_LONGEST_CELL = 200


def first_rows(rows: Mask, most: int = 4 * LINES_SHOWN) -> Ints:
    """Without listing all of them, which may be millions."""
    start = int(rows.argmax()) if len(rows) else 0
    near = start + np.flatnonzero(rows[start : start + 100_000])
    return (near if len(near) >= most else np.flatnonzero(rows))[:most]


def first_lines(lines: Ints) -> tuple[int, ...]:
    if len(lines) > 4 * LINES_SHOWN:
        lines = np.partition(lines, 4 * LINES_SHOWN)[: 4 * LINES_SHOWN]
    return tuple(sorted(set(lines.tolist()))[:LINES_SHOWN])


@dataclass(frozen=True)
class Sources:
    """The files of a table that has several. Its lines run on from each file to the next."""

    paths: tuple[str, ...]
    names: tuple[str, ...]
    """Without the folders that they share."""
    offsets: tuple[int, ...]

    def index(self, line: int) -> int:
        return bisect_left(self.offsets, line) - 1

    def located(self, finding: Finding) -> Finding:
        """With the first file that it is about, and its lines in that file."""
        if finding.path or not finding.lines:
            return finding
        index = self.index(finding.lines[0])
        own = (line for line in finding.lines if self.index(line) == index)
        return replace(
            finding, path=self.paths[index], lines=tuple(n - self.offsets[index] for n in own)
        )


@dataclass(frozen=True, eq=False)
class Table:
    columns: Frame
    """Every column but the value."""
    numbers: Numbers
    lines: Ints
    """Per row, its line as an editor numbers it, or its row number in a typed file."""
    line_word: str = "line"
    sources: Sources | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, name: str) -> Column:
        return self.columns[name]

    @property
    def values(self) -> Floats:
        return self.numbers.values

    def take(self, rows: Ints | Mask) -> "Table":
        columns, numbers = take(self.columns, rows), self.numbers.take(rows)
        return replace(self, columns=columns, numbers=numbers, lines=self.lines[rows])

    def with_columns(self, columns: Frame) -> "Table":
        return replace(self, columns={**self.columns, **columns})

    def at(self, rows: Ints | Mask, counted: str = "row") -> dict[str, Any]:
        """The fields of a finding about `rows`, each of which stands for one `counted`."""
        count = len(rows)
        if rows.dtype == bool:
            count, rows = int(np.count_nonzero(rows)), first_rows(cast(Mask, rows))
        return {"lines": first_lines(self.lines[rows]), "count": count, "counted": counted}

    def place(self, row: int) -> str:
        *file, line = self._where(row)
        return " of ".join([f"{self.line_word} {line}", *map(code_path, file)])

    def _where(self, row: int) -> list[str]:
        line, sources = int(self.lines[row]), self.sources
        if sources is None:
            return [str(line)]
        index = sources.index(line)
        return [sources.names[index], str(line - sources.offsets[index])]

    def cell(self, name: str, row: int) -> str:
        return (self[name][row] if name in self.columns else self.numbers.text(row))[:_LONGEST_CELL]

    def excerpt(self, rows: Ints, names: Iterable[str], most: int = EXAMPLES_SHOWN) -> Excerpt:
        names = list(names)
        shown = rows[:most].tolist()
        cells = [[*self._where(row), *(self.cell(name, row) for name in names)] for row in shown]
        return Excerpt([*["file"] * bool(self.sources), self.line_word, *names], cells)


@dataclass(frozen=True)
class Quirk:
    """A form that the hub's own readers would not take. `text` completes "The file …"."""

    text: str
    lines: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class MisshapenRows:
    """The rows that were left out because their cells do not line up with the header."""

    lines: Ints
    first_text: str
    first_width: int
    ends_file: bool


@dataclass(frozen=True, eq=False)
class RawTable:
    """A file's cells as written, and what was odd about it."""

    header: Header
    table: Table
    """The columns that the hub knows, under their right names, with cells as written."""
    extras: Mapping[int, pa.ChunkedArray] = field(default_factory=dict)
    """The other columns, by position."""
    spelling: Spelling = field(default_factory=Spelling)
    quirks: Sequence[Quirk] = ()
    separator: str = ","
    misshapen: MisshapenRows | None = None
    remark_lines: tuple[int, ...] = ()
    """The rows that were left out because they hold a total or a note, and no forecast."""
    is_garbled: bool = False
    """Whether its code page seems to have been guessed wrongly."""
    trailing_cells: int = 0
    """How many empty cells every row has beyond the header's."""
    stored: Mapping[str, pa.DataType] = field(default_factory=dict)
    """The columns' types, for Parquet and Arrow."""
    stored_in: Mapping[str, str] = field(default_factory=dict)
    """Of a table of several files, the one that each of those types is from."""
    spelt_missing: Mapping[str, Mask] = field(default_factory=dict)
    """Per column of such a file, the rows that hold the text `NA`, or none, and not a null."""

    def named_extras(self) -> dict[str, pa.ChunkedArray]:
        written = self.header.written
        return {written[at]: cells for at, cells in self.extras.items() if at < len(written)}

    @property
    def has_headless_cells(self) -> bool:
        beyond = (
            cells for place, cells in self.extras.items() if place >= len(self.header.written)
        )
        return not all(map(is_blank, beyond))

    @property
    def can_be_rewritten(self) -> bool:
        """Whether every cell was understood well enough to write it back."""
        was_left_out = self.misshapen or self.remark_lines or self.has_headless_cells
        labels = (c.labels for c in self.table.columns.values() if isinstance(c.labels, list))
        was_left_out = was_left_out or any(THE_REST in listed for listed in labels)
        return not (was_left_out or self.is_garbled or self.spelling.notation == "ambiguous")
