"""The observations behind each series of a forecast. A file is read only if it is needed."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property

import pyarrow as pa

from validator.findings.errors import HubgateError
from validator.findings.wording import code, code_path
from validator.hub.model import Hub
from validator.hub.tasks import DAILY, FileSpec, is_cumulative
from validator.observed.sources import Source, find_sources
from validator.observed.table import Observations, ObservedTable, read_observed
from validator.snapshots.snapshot import Snapshot

_LARGEST_FILE = 100_000_000


class Observed:
    def __init__(self, hub: Hub, snapshot: Snapshot, known_by: date) -> None:
        """`known_by` picks the version, in files that keep several."""
        self._hub = hub
        self._snapshot = snapshot
        self._known_by = known_by
        self._tables: dict[tuple[Source, tuple[str, ...]], ObservedTable | None] = {}
        self.problems: list[str] = []

    @cached_property
    def sources(self) -> list[Source]:
        return find_sources(self._hub, self._snapshot)

    def of_series(
        self, spec: FileSpec, series: Iterable[Mapping[str, str]]
    ) -> list[Observations | None]:
        """Each series is given by its cells, with its target as an outcome."""
        return [self._of(spec, cells) for cells in series]

    def _of(self, spec: FileSpec, cells: Mapping[str, str]) -> Observations | None:
        roles = self._hub.roles
        outcome = cells.get(roles.target, "")
        is_daily = outcome.endswith(DAILY) or any(
            task.step_days == 1 and (not outcome or task.values[roles.target].allows(outcome))
            for task in spec.tasks
        )
        wanted = {**cells, roles.target: outcome.removesuffix(DAILY)}
        for source in (source for source in self.sources if source.covers(wanted[roles.target])):
            table = self._table(source, tuple(cells))
            if table is None or not self._tells_apart(table, source, spec):
                continue
            if found := table.series.get(tuple(wanted[name] for name in table.columns)):
                return found if is_daily else found.weekly(is_cumulative(outcome))
        return None

    def _tells_apart(self, table: ObservedTable, source: Source, spec: FileSpec) -> bool:
        """A file that does not say which target or place it is of fits only a hub that has one."""
        roles, allowed = self._hub.roles, spec.allowed
        unsaid = {
            roles.location,
            *([roles.target] if source.targets == ("*",) and self._hub.observed is None else []),
        }
        return all(
            name in table.columns or name not in allowed or len(allowed[name].listed) == 1
            for name in unsaid
        )

    def _table(self, source: Source, columns: tuple[str, ...]) -> ObservedTable | None:
        if (source, columns) not in self._tables:
            self._tables[source, columns] = None
            try:
                self._tables[source, columns] = self._read(source, columns)
            except (pa.ArrowException, OSError, KeyError, HubgateError) as error:
                self.problems.append(f"{code_path(source.file)} cannot be read: {code(error)}")
            except ValueError as error:
                self.problems.append(f"{code_path(source.file)} cannot be used: {error}")
        return self._tables[source, columns]

    def _read(self, source: Source, columns: tuple[str, ...]) -> ObservedTable:
        if not self._snapshot.is_file(source.file):
            raise ValueError("there is no such file")
        if self._snapshot.size(source.file) > _LARGEST_FILE:
            raise ValueError(f"it has more than {_LARGEST_FILE:,} bytes")
        roles = {"location": self._hub.roles.location, "target": self._hub.roles.target}
        return read_observed(
            self._snapshot.read(source.file), source, roles, columns, self._known_by
        )
