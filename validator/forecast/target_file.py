"""A file of target data, read as a forecast is, so that the same rules can judge it."""

from dataclasses import dataclass, replace
from functools import cached_property

import pyarrow as pa

from validator.forecast.loading import Loaded
from validator.forecast.understanding import understand
from validator.hub.names import format_of
from validator.hub.targets import ID, VERSION, Dataset
from validator.hub.tasks import MISSING, iso_date
from validator.snapshots.snapshot import Snapshot
from validator.tables.arrays import is_text
from validator.tables.column import Column
from validator.tables.labels import number_column, to_column
from validator.tables.partitions import hive_cells, with_folder_cells
from validator.tables.read import read_file
from validator.tables.table import RawTable, Table
from validator.tables.types import is_number


@dataclass(frozen=True, eq=False)
class TargetFile:
    dataset: Dataset
    path: str
    raw: RawTable

    @cached_property
    def extras(self) -> dict[str, pa.ChunkedArray]:
        """The columns that are no task id, date, version or output type."""
        named = self.raw.named_extras()
        return {name: cells for name, cells in named.items() if name not in self.raw.table.columns}

    @property
    def has_value(self) -> bool:
        return any(m and m.column == self.dataset.value for m in self.raw.header.meanings)

    @property
    def columns(self) -> list[str]:
        return [*self.raw.table.columns, *self.extras, *[self.dataset.value] * self.has_value]

    @cached_property
    def date_column(self) -> str | None:
        """Where the hub does not say, any column of dates will do."""
        if known := self.dataset.date_among(self.raw.table.columns):
            return known
        given = hive_cells(self.path)
        dated = [name for name, cell in given.items() if iso_date(cell) and name != VERSION]
        dated += [name for name, cells in self.extras.items() if self._holds_dates(cells)]
        return next(iter(dated), None)

    def _holds_dates(self, cells: pa.ChunkedArray) -> bool:
        if self.raw.table.line_word == "row":
            return bool(pa.types.is_date(cells.type))
        first = to_column(cells.slice(0, 100)).labels if is_text(cells.type) else []
        return any(map(iso_date, first))

    @cached_property
    def keyed(self) -> Table:
        """With the columns that tell one row from another, and those alone."""
        dataset, table = self.dataset, self.raw.table
        names = dataset.unit or [name for name in self.columns if name != dataset.value]
        names = [*(name for name in names if name != VERSION), *[VERSION] * (not dataset.is_oracle)]
        cells = {name: self._column(name) for name in names if name in self.columns}
        return replace(table, columns=cells)

    def _column(self, name: str) -> Column:
        if name in self.raw.table.columns:
            missing = self.dataset.missing
            return self.raw.table[name].mapped(lambda cell: MISSING if cell in missing else cell)
        cells = self.extras[name]
        return number_column(cells.combine_chunks()) if is_number(cells.type) else to_column(cells)

    def as_forecast(self) -> Loaded:
        dataset, table = self.dataset, self.raw.table
        round = dataset.as_round(table.columns)
        spec = round.spec("")
        cells = {name: self._column(name) for name in spec.columns if name in table.columns}
        if spec.implied_types or ID not in cells:
            cells = {**cells, ID: Column.constant(MISSING, len(table))}
        forecast, departures = understand(replace(table, columns=cells), dataset.hub, round, spec)
        return Loaded(self.raw, forecast, departures, has_every_column=True)


def read_target_file(dataset: Dataset, snapshot: Snapshot, path: str) -> TargetFile:
    """Raises `Unreadable`."""
    raw = read_file(
        snapshot, path, format_of(path.rpartition("/")[2]), dataset.shape, dataset.hub.limits
    )
    return TargetFile(dataset, path, with_folder_cells(raw, hive_cells(path)))
