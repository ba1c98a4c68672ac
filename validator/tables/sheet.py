"""A file's cells while they are edited. Each row remembers the row that it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from validator.findings.wording import number
from validator.hub.tasks import MISSING, VALUE
from validator.tables.arrays import Cells, take_cells, take_rows
from validator.tables.column import Column, Floats, Ints, Mask
from validator.tables.table import RawTable


@dataclass(frozen=True, eq=False)
class Sheet:
    raw: RawTable
    names: Sequence[str | None]
    """By position in the file. `None` drops the column."""
    cells: Sequence[Cells]
    sources: Ints

    @classmethod
    def of(cls, raw: RawTable) -> "Sheet":
        table, written = raw.table, raw.table.numbers.written
        known: dict[str, Cells] = {**table.columns}
        known[VALUE] = pa.chunked_array([table.values]) if written is None else written
        cells = [
            known[meaning.column] if meaning else raw.extras[position]
            for position, meaning in enumerate(raw.header.meanings)
        ]
        return cls(raw, raw.header.written, cells, np.arange(len(table)))

    @property
    def positions(self) -> dict[str, int]:
        """Of the columns that the hub knows."""
        return {m.column: at for at, m in enumerate(self.raw.header.meanings) if m}

    def with_cells(self, new: Mapping[str, Cells]) -> "Sheet":
        at = {self.positions[name]: cells for name, cells in new.items()}
        return replace(self, cells=[at.get(n, cells) for n, cells in enumerate(self.cells)])

    def with_labels(self, name: str, rows: Mask, new: Column) -> "Sheet":
        """With the cells of `new` in `rows`."""
        cells = self.cells[self.positions[name]]
        assert isinstance(cells, Column)
        return self.with_cells({name: cells.replaced(rows, new)})

    def with_values(self, rows: Ints, values: Floats) -> "Sheet":
        # Adding 0 turns a negative zero into a plain one.
        return self._with_values(rows, pa.array([number(v + 0.0) for v in values.tolist()]))

    def with_values_of(self, rows: Ints, others: Ints) -> "Sheet":
        """Each value moves with the digits that it was written in."""
        return self._with_values(rows, take_rows(self._values, others).combine_chunks())

    @property
    def _values(self) -> pa.ChunkedArray:
        return self.cells[self.positions[VALUE]]

    def _with_values(self, rows: Ints, new: pa.Array) -> "Sheet":
        old = self._values
        both = pa.chunked_array([*old.chunks, new.cast(old.type)], old.type)
        order = np.arange(len(old))
        order[rows] = len(old) + np.arange(len(rows))
        return self.with_cells({VALUE: take_rows(both, order)})

    def taking(self, rows: Ints | Mask) -> "Sheet":
        cells = [take_cells(column, rows) for column in self.cells]
        return replace(self, cells=cells, sources=self.sources[rows])

    def with_rows(self, after: Ints, new: Mapping[str, Column], value: str) -> "Sheet":
        """A new row after each of these. Columns that `new` lacks are left without a value."""
        by_position = {self.positions[n]: cells for n, cells in new.items() if n in self.positions}
        cells: list[Cells] = []
        for position, old in enumerate(self.cells):
            if isinstance(old, Column):
                added = by_position.get(position) or Column.constant(MISSING, len(after))
                cells.append(Column.stack([old, added]))
                continue
            blank = MISSING if pa.types.is_string(old.type) else None
            text = value if position == self.positions[VALUE] else blank
            more = pa.array([text] * len(after), pa.string()).cast(old.type)
            cells.append(pa.chunked_array([*old.chunks, more], old.type))
        places = np.concatenate([np.arange(len(self.sources)), after])
        longer = replace(self, cells=cells, sources=self.sources[places])
        return longer.taking(np.argsort(places, kind="stable"))
