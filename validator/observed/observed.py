"""The observations behind each series of a forecast. A file is read only if it is needed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property

import pyarrow as pa

from validator.findings.errors import HubgateError
from validator.findings.finding import Unreadable
from validator.findings.wording import code, code_path
from validator.hub.model import Hub
from validator.hub.targets import VERSION
from validator.hub.tasks import DAILY, MISSING, FileSpec, is_cumulative, iso_date
from validator.observed.observations import Observations
from validator.observed.sources import (
    Source,
    find_sources,
    is_table,
    is_time_series,
    stated_date_column,
)
from validator.observed.table import ObservedTable, is_everyone, read_observed
from validator.snapshots.snapshot import Snapshot
from validator.tables.partitions import hive_cells

_MOST_BYTES = 100_000_000
_SHARE = re.compile(r"(?i)%|\b(percent\w*|pct|prop|proportions?|share|fraction)\b")
METERED_FILES = 4
"""The most files of one source to read, where each costs a request."""
Cells = Mapping[str, str]


class Observed:
    def __init__(self, hub: Hub, snapshot: Snapshot, known_by: date, most_files: int = 500) -> None:
        """`known_by` picks the version, in data that keeps several. `most_files` is per source."""
        self._hub = hub
        self._snapshot = snapshot
        self._known_by = known_by
        self._most_files = most_files
        self._tables: dict[tuple[object, ...], ObservedTable | None] = {}
        self.problems: list[str] = []

    @cached_property
    def sources(self) -> list[Source]:
        return find_sources(self._hub, self._snapshot)

    def of_series(self, spec: FileSpec, series: Sequence[Cells]) -> list[Observations | None]:
        """Each series is given by its cells, with its target as an outcome."""
        target = self._hub.roles.target
        wanted = [{**cells, target: cells.get(target, "").removesuffix(DAILY)} for cells in series]
        found: dict[int, Observations] = {}
        for source in self.sources:
            if source.is_guess and found:
                # Some hubs keep a file for each target. Reading any other would be a waste.
                absent = {cells[target] for cells in wanted} - {wanted[at][target] for at in found}
                if not any(map(source.is_named_for, absent)):
                    continue
            left = {
                index: cells
                for index, cells in enumerate(wanted)
                if index not in found and source.covers(cells[target])
            }
            table = self._table(source, tuple(series[0]), list(left.values())) if left else None
            for index, cells in left.items() if table else ():
                if table and self._is_of_the_same(table, source, spec, cells):
                    history = table.series.get(tuple(cells[name] for name in table.columns))
                    found |= {index: history} if history else {}
        return [
            self._at_its_pace(found[index], spec, cells.get(target, "")) if index in found else None
            for index, cells in enumerate(series)
        ]

    def _at_its_pace(self, history: Observations, spec: FileSpec, outcome: str) -> Observations:
        target = self._hub.roles.target
        tasks = [task for task in spec.tasks if not outcome or task.values[target].allows(outcome)]
        if outcome.endswith(DAILY) or any(task.step_days == 1 for task in tasks):
            return history
        are_shares = any(map(_SHARE.search, (outcome, *(task.units for task in tasks))))
        return history.weekly(is_cumulative(outcome), are_shares)

    def _is_of_the_same(
        self, table: ObservedTable, source: Source, spec: FileSpec, cells: Cells
    ) -> bool:
        """Data that lacks a task id is of everyone, or of the one value that the hub has for it."""
        roles = self._hub.roles
        told = {*table.columns, roles.scenario, roles.scenario_name}
        if source.targets != ("*",) or self._hub.observed is not None:
            told.add(roles.target)
        return all(
            name in told
            or name not in spec.allowed
            or spec.types.get(name) == "date"
            or len(spec.allowed[name].listed) == 1
            or (name not in (roles.location, roles.target) and _is_no_subgroup(cell))
            for name, cell in cells.items()
        )

    def _table(
        self, source: Source, task_ids: tuple[str, ...], wanted: Sequence[Cells]
    ) -> ObservedTable | None:
        paths = self._files(source, wanted)
        key = source, task_ids, *paths
        if key not in self._tables:
            self._tables[key], problem = None, ""
            try:
                self._tables[key] = self._read(source, paths, task_ids)
            except Unreadable as error:
                problem = f"cannot be read: {error.finding.title}"
            except (pa.ArrowException, OSError, HubgateError) as error:
                problem = f"cannot be read: {code(error)}"
            except ValueError as error:
                problem = f"cannot be used: {error}"
            if problem and not source.is_guess:
                self.problems.append(f"{code_path(source.file)} {problem}")
        return self._tables[key]

    def _files(self, source: Source, wanted: Sequence[Cells]) -> list[str]:
        """Of a partitioned source, the latest version of the partitions that could be wanted."""
        if not self._snapshot.is_folder(source.file):
            return [source.file]
        asked = {name: {cells[name] for cells in wanted} - {""} for name in wanted[0]}
        versions: dict[tuple[str, ...], dict[str, list[str]]] = {}
        for path in filter(is_table, self._snapshot.walk(source.file)):
            cells = hive_cells(path)
            version = cells.pop(VERSION, "")
            fits = all(cell in asked[name] for name, cell in cells.items() if asked.get(name))
            if fits and version <= self._known_by.isoformat():
                versions.setdefault(tuple(cells.values()), {}).setdefault(version, []).append(path)
        latest = sorted(versions, key=_dates_in, reverse=True)
        paths = [path for key in latest for path in versions[key][max(versions[key])]]
        return paths[: self._most_files] if latest and _dates_in(latest[0]) else paths

    def _read(
        self, source: Source, paths: Sequence[str], task_ids: Sequence[str]
    ) -> ObservedTable | None:
        if not all(map(self._snapshot.is_file, paths)):
            raise ValueError("there is no such file")
        if len(paths) > self._most_files:
            raise ValueError(f"it would take more than {self._most_files} files")
        if sum(map(self._snapshot.size, paths)) > _MOST_BYTES:
            raise ValueError(f"it has more than {_MOST_BYTES:,} bytes")
        if not paths:
            return None
        if is_time_series(source) and not source.date:
            source = replace(source, date=stated_date_column(self._snapshot))
        return read_observed(self._hub, self._snapshot, source, paths, task_ids, self._known_by)


def _dates_in(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if iso_date(cell)]


def _is_no_subgroup(cell: str) -> bool:
    return cell == MISSING or is_everyone(cell)
