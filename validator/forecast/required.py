"""The rows that a file must have, given the rows that it has.

Per task, a grid holds one line for each combination of task values and one slot for each output
id. It starts from the combinations in the file and grows only by what they require.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from validator.findings.finding import Severity
from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.hub.tasks import MISSING, NO_VALUE, ModelTask, OutputType, StepAhead, step_ahead
from validator.tables.blocks import look_up, marked
from validator.tables.column import Column, Frame, Ints, Mask, code_type, stack, take
from validator.tables.grouping import Key, group, pack

Pulls = Callable[[str], tuple[str, ...]]
"""The values of a column that a row with this value brings with it."""

_SPARE_CELLS = 5_000_000


@dataclass(frozen=True, eq=False)
class MissingRows:
    """Required rows that one output of one task lacks."""

    task: ModelTask
    output: OutputType
    rows: Frame
    beside: Ints
    """Per absent row, a row of the file with the same task values, or -1."""
    whole_list: bool
    severity: Severity | None = None
    """Set where it does not depend on what stands beside each row."""


@dataclass(frozen=True, eq=False)
class _Grid:
    cells: Frame
    wanted: Mask

    def __len__(self) -> int:
        return len(self.wanted)

    def merged(self, names: Sequence[str]) -> "_Grid":
        """Lines that agree in `names` become one, in order of first appearance."""
        groups = group((self.cells[name] for name in names), len(self))
        wanted = self.wanted[groups.first]
        # In a complete file the lines of a group agree, so there is little left to add.
        more = np.flatnonzero(self.wanted & ~wanted[groups.codes])
        wanted[groups.codes[more // wanted.shape[1]], more % wanted.shape[1]] = True
        return _Grid(take(self.cells, groups.first), wanted)

    def plus(self, others: Sequence["_Grid"]) -> "_Grid":
        grids = [self, *others]
        joined = _Grid(stack([g.cells for g in grids]), np.concatenate([g.wanted for g in grids]))
        return joined.merged(list(self.cells))


class _Demand:
    """One task's required rows."""

    def __init__(self, forecast: Forecast, task: ModelTask, matches: Sequence[TaskMatch]) -> None:
        self._forecast = forecast
        self._task = task
        self._all_matches = matches
        self._matches = [match for match in matches if match.task is task]
        self._columns = forecast.spec.free_task_ids
        slots = [
            (output, label)
            for output in task.outputs.values()
            for label in ((MISSING,) if output.samples else output.ids.listed)
        ]
        self._types = Column.of(output.label for output, _ in slots)
        self._ids = Column.of(label for _, label in slots)
        self._is_required_id = np.array([label in output.ids.required for output, label in slots])
        self._is_required_output = np.array([output.required for output, _ in slots])
        spare_cells = 2 * len(forecast.table) + _SPARE_CELLS
        self._most_lines = forecast.predictions.width + spare_cells // len(slots)
        self._whole_list = True

    def all_missing(self) -> Iterator[MissingRows]:
        cells, present, first_rows = self._present()
        grid = _Grid(cells, self._wanted_beside(present))
        if self._all_have_required() or (self._binds_whole_file() and not len(present)):
            grid = grid.plus([self._baseline()])
        elif self._binds_whole_file() and (others := self._for_other_locations(cells)):
            grid = grid.plus(others)
        for name in self._columns:
            grid = self._pulled(grid, name, self._pulls(name))
        absent = grid.wanted
        absent[: len(present)] &= ~present
        if self._task.completeness == "hubverse-v3" and self._all_have_required():
            # Before v4, an optional output never needs the combinations of required values.
            absent[self._of_required_values(grid, self._columns)] &= self._is_required_output
        beside = np.concatenate([first_rows, np.full(len(grid) - len(present), -1)])
        spec = self._forecast.spec
        for output in self._task.outputs.values():
            found = np.flatnonzero(absent & self._types.equals(output.label))
            lines, slots = np.divmod(found, len(self._ids))
            if len(lines):
                own = take({spec.type_column: self._types, spec.id_column: self._ids}, slots)
                rows = {**take(grid.cells, lines), **own}
                severity = self._severity(output, grid, lines, present)
                yield MissingRows(
                    self._task, output, rows, beside[lines], self._whole_list, severity
                )

    def _for_other_locations(self, own: Frame) -> list[_Grid]:
        """A location that has one task's required targets should have the others' too."""
        forecast, name = self._forecast, self._forecast.hub.roles.location
        if name not in own:
            return []
        theirs = [m.predictions for m in self._all_matches if self._binds_whole_file(m.task)]
        given = forecast.prediction_cells[name].used(np.logical_or.reduce(theirs))
        lacking = set(given) - set(own[name].used())
        first = self._baseline()
        return [
            _Grid({**first.cells, name: Column.of([place])}, first.wanted)
            for place in given
            if place in lacking and self._task.values[name].allows(place)
        ]

    def _binds_whole_file(self, task: ModelTask | None = None) -> bool:
        task = task or self._task
        targets = task.values.get(self._forecast.hub.roles.target, NO_VALUE)
        return task.completeness == "whole-file" and bool(targets.required)

    def _severity(
        self, output: OutputType, grid: _Grid, lines: Ints, present: Mask
    ) -> Severity | None:
        """In a `whole-file` task, only required values that no row has together are an error."""
        if self._task.completeness != "whole-file":
            return None
        if not (output.required and self._binds_whole_file()):
            return "warning"
        bound = [name for name in self._columns if self._task.values[name].required]
        alike = group((grid.cells[name] for name in bound), len(grid))
        is_given = alike.having(
            np.flatnonzero((present & self._types.equals(output.label)).any(axis=1))
        )
        is_lacking = self._of_required_values(grid, bound) & ~is_given[alike.codes]
        return "error" if is_lacking[lines].any() else "warning"

    def _present(self) -> tuple[Frame, Mask, Ints]:
        forecast = self._forecast
        is_ours = np.zeros(forecast.predictions.width, bool)
        for match in self._matches:
            is_ours |= (
                match.predictions
                if match.output.samples
                else forecast.predictions.having(match.rows)
            )
        predictions = np.flatnonzero(is_ours & ~forecast.has_refused(self._columns))
        cells = take(forecast.prediction_cells, predictions, self._columns)
        combinations = group(cells.values(), len(predictions))
        # The spare last line takes the rows that have a refused cell.
        line_of = np.full(forecast.predictions.width, combinations.width, np.int32)
        line_of[predictions] = combinations.codes
        present = np.zeros((combinations.width + 1, len(self._ids)), bool)
        ids = forecast.table[forecast.spec.id_column]
        for match in self._matches:
            slot_of = {
                self._ids[n]: n for n in np.flatnonzero(self._types.equals(match.output.label))
            }
            if match.output.samples:
                present[line_of[match.predictions], slot_of[MISSING]] = True
            else:
                slots = np.array(
                    [slot_of.get(label, 0) for label in ids.labels], code_type(len(self._ids))
                )
                lines = Key(look_up(line_of, forecast.predictions.codes), len(present))
                cell = pack([lines, Key(look_up(slots, ids.codes), len(self._ids))], len(ids))
                present |= marked(cell.codes, present.size, match.rows).reshape(present.shape)
        first_rows = forecast.predictions.first[predictions[combinations.first]]
        return take(cells, combinations.first), present[:-1], first_rows

    def _wanted_beside(self, present: Mask) -> Mask:
        """What each combination needs because of its own rows."""
        style = self._task.completeness
        wanted = present.copy() if style == "hubverse-v3" else np.zeros_like(present)
        for output in self._task.outputs.values():
            own = self._types.equals(output.label)
            is_given = present[:, own].any(axis=1, keepdims=True)
            if style != "hubverse-v3":
                wanted |= is_given & self._is_required_id & own
            if style == "across-outputs" or (style == "hubverse-v3" and output.required):
                wanted |= is_given & self._is_required_id & self._is_required_output
        return wanted

    def _all_have_required(self) -> bool:
        task = self._task
        counted = self._columns if task.completeness == "across-outputs" else task.values
        return all(task.values[name].required for name in counted)

    def _of_required_values(self, grid: _Grid, columns: Sequence[str]) -> Mask:
        found = np.ones(len(grid), bool)
        for name in columns:
            found &= grid.cells[name].where(self._task.values[name].required.__contains__)
        return found

    def _baseline(self) -> _Grid:
        """One combination of required values; pulling in the rest gives their full product."""
        wanted = self._is_required_output.copy()
        if self._task.completeness == "per-output":
            used = self._forecast.prediction_cells[self._forecast.spec.type_column].used()
            wanted |= self._types.where(used.__contains__)
        wanted &= self._is_required_id
        cells = {
            name: Column.of(self._task.values[name].required[:1] or self._any_given(name))
            for name in self._columns
        }
        return _Grid(cells, wanted[np.newaxis])

    def _any_given(self, name: str) -> list[str]:
        given = self._forecast.prediction_cells[name].used()
        allowed = self._task.values[name]
        return [*filter(allowed.allows, given), *allowed.listed, MISSING][:1]

    def _pulls(self, name: str) -> Pulls:
        allowed, horizons = self._task.values[name], self._forecast.round.horizons

        @cache
        def series_to(last: StepAhead) -> tuple[str, ...]:
            steps = (f"{n} {last.unit} ahead {last.outcome}" for n in range(1, last.steps + 1))
            return (*allowed.required, *filter(allowed.allows, steps))

        def whole_series(label: str) -> tuple[str, ...]:
            ahead = step_ahead(label)
            if not ahead or not horizons:
                return allowed.required
            return series_to(ahead._replace(steps=min(max(ahead.steps, horizons[0]), horizons[1])))

        is_series = horizons and name == self._forecast.hub.roles.target
        return whole_series if is_series else lambda _: allowed.required

    def _pulled(self, grid: _Grid, name: str, pulls: Pulls) -> _Grid:
        families: dict[tuple[str, ...], set[str]] = {}
        for label in grid.cells[name].used():
            families.setdefault(pulls(label), set()).add(label)
        others = [column for column in self._columns if column != name]
        additions = []
        for values, labels in families.items():
            if not values or (len(values) == 1 and labels == set(values)):
                continue
            lines = grid.cells[name].where(labels.__contains__)
            bases = _Grid(take(grid.cells, lines), grid.wanted[lines]).merged(others)
            # More than the file could hold is proof enough that rows are missing.
            count = min(len(bases), self._most_lines // len(values) + 1)
            self._whole_list &= count == len(bases)
            repeated = np.repeat(np.arange(count), len(values))
            pulled = Column.of(values).take(np.tile(np.arange(len(values)), count))
            additions.append(
                _Grid({**take(bases.cells, repeated), name: pulled}, bases.wanted[repeated])
            )
        return grid.plus(additions) if additions else grid


def find_missing_rows(forecast: Forecast, matches: Sequence[TaskMatch]) -> list[MissingRows]:
    return [
        missing
        for task in forecast.spec.tasks
        for missing in _Demand(forecast, task, matches).all_missing()
    ]
