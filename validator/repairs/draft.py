"""What a repair is given, and what it gives back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import pyarrow as pa

from validator.findings.catalog import Rule
from validator.findings.finding import Finding
from validator.forecast.loading import Loaded, load_forecast
from validator.forecast.matching import TaskMatch, match_tasks
from validator.hub.model import Hub
from validator.hub.paths import HubFile
from validator.report.offer import Step
from validator.snapshots.snapshot import Snapshot
from validator.tables.column import Ints
from validator.tables.patch import patch_csv
from validator.tables.read import read_table
from validator.tables.sheet import Sheet
from validator.tables.write import write_table


class Declined(Exception):
    """The repair would have to guess, or would lose something. Any message follows "because"."""


@dataclass(frozen=True, eq=False)
class Proposal:
    steps: Sequence[Step]
    data: bytes | None = None
    """`None` leaves the content as it is."""
    path: str = ""
    """Where the file moves to."""
    deletes: bool = False
    needs_clear: Sequence[Rule] = ()
    """The rules that must have no error afterwards, even one that they had before."""
    needs_time: bool = False
    """Whether it is right only while a round is open."""


@dataclass(frozen=True, eq=False)
class Draft:
    """A file as the repairs so far have left it."""

    hub: Hub
    hub_file: HubFile
    merged: Snapshot
    findings: Sequence[Finding]
    now: datetime
    is_readable: bool
    """Whether its content could be read."""

    def of_rule(self, *rules: Rule) -> list[Finding]:
        ids = {rule.id for rule in rules}
        return [finding for finding in self.findings if finding.rule in ids]

    @cached_property
    def data(self) -> bytes:
        return self.merged.read(self.hub_file.path)

    @cached_property
    def loaded(self) -> Loaded:
        return load_forecast(self.hub, self.merged, self.hub_file)

    @cached_property
    def matching(self) -> tuple[Sequence[TaskMatch], Ints]:
        return match_tasks(self.loaded.forecast)

    @property
    def sheet(self) -> Sheet:
        """Raises `Declined`."""
        if not self.loaded.raw.can_be_rewritten:
            raise Declined("some of its cells could not be read, and rewriting it would lose them")
        return Sheet.of(self.loaded.raw)

    def written(self, sheet: Sheet, types: Mapping[str, pa.DataType] | None = None) -> bytes:
        """`types` replace the stored ones. Raises `Declined`."""
        hub_file, raw = self.hub_file, sheet.raw
        if hub_file.format == "csv" and (patched := patch_csv(self.data, sheet)):
            return patched
        stored = {**raw.stored, **(types or {})}
        by_name = {sheet.names[at] or "": stored.get(n) for n, at in sheet.positions.items()}
        columns = [(n, c) for n, c in zip(sheet.names, sheet.cells, strict=True) if n is not None]
        try:
            data = write_table(
                columns, hub_file.format, hub_file.right_path or hub_file.path, by_name
            )
        except pa.ArrowException:
            raise Declined("some of its cells do not fit their column's type") from None
        again = read_table(data, hub_file.format, self.loaded.forecast.spec.shape, self.hub.limits)
        if any("\ufffd" in label for c in again.table.columns.values() for label in c.labels):
            raise Declined("its encoding could not be worked out")
        return data


Repair = Callable[[Draft], Iterator[Proposal]]
"""Yields what it would try, the best first. It may raise `Declined`."""
