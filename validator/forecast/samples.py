"""The samples of one task, and how they pair its rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.forecast.series import dates_are_the_only_steps
from validator.hub.tasks import SampleRules
from validator.tables.blocks import per_row
from validator.tables.column import Ints, Mask
from validator.tables.grouping import Groups, Key, all_distinct, group


@dataclass(frozen=True, eq=False)
class Samples:
    forecast: Forecast
    match: TaskMatch
    rules: SampleRules

    @cached_property
    def _is_whole_file(self) -> bool:
        return bool(self.match.rows.all())

    def _own(self, per_row: Ints) -> Ints:
        return per_row if self._is_whole_file else per_row[self.match.rows]

    @cached_property
    def predictions(self) -> Ints:
        """Per row of these samples, its prediction."""
        return self._own(self.forecast.predictions.codes)

    @cached_property
    def groups(self) -> Groups:
        """Per row of these samples, its sample."""
        ids = self.forecast.table[self.forecast.spec.id_column]
        keys = [Key(self._own(ids.codes), ids.width)]
        if self.rules.mixed:
            # A sample that is joint over several compound tasks is judged in each of them.
            compounds = self.predictions_by(self.compound)
            keys.append(Key(compounds.codes[self.predictions], compounds.width))
        return group(keys, len(self.predictions))

    @cached_property
    def _axes(self) -> tuple[str, ...]:
        """The free task ids, and a derived date if only it tells the steps apart."""
        forecast, spec = self.forecast, self.forecast.spec
        date = forecast.hub.roles.target_date
        is_free = date in spec.derived and dates_are_the_only_steps(forecast.hub, spec)
        if is_free and not self._tell_predictions_apart(spec.free_task_ids):
            return (*spec.free_task_ids, date)
        return spec.free_task_ids

    def _tell_predictions_apart(self, columns: Sequence[str]) -> bool:
        cells, own = self.forecast.prediction_cells, self.match.predictions
        return all_distinct((cells[name].take(own) for name in columns), int(own.sum()))

    @cached_property
    def compound(self) -> list[str]:
        stated = self.rules.compound
        return [name for name in self._axes if stated is None or name in stated]

    def in_overlap(self) -> Mask:
        """Per mixed sample, whether another of its compound task covers other compound tasks."""
        ids = self.forecast.table[self.forecast.spec.id_column].take(self.first_rows)
        compounds = self.predictions_by(self.compound)
        own = compounds.codes[self.predictions[self.groups.first]]
        # Sets are compared by a sum of random numbers, one for each member.
        weights = np.random.default_rng(0).integers(0, 2**64, compounds.width, np.uint64)
        covered = np.zeros(ids.width, np.uint64)
        np.add.at(covered, ids.codes, weights[own])
        alike = group([Key(own, compounds.width)], len(own))
        sets = covered[ids.codes]
        return alike.having(sets != sets[alike.first][alike.codes])[alike.codes]

    @cached_property
    def first_rows(self) -> Ints:
        """Per sample, its first row in the file."""
        first = self.groups.first
        return first if self._is_whole_file else np.flatnonzero(self.match.rows)[first]

    def id(self, sample: int) -> str:
        return self.forecast.table[self.forecast.spec.id_column][self.first_rows[sample]]

    def predictions_by(self, columns: Sequence[str]) -> Groups:
        return group(
            (self.forecast.prediction_cells[name] for name in columns),
            self.forecast.predictions.width,
        )

    @cached_property
    def varies(self) -> dict[str, Mask]:
        """Per column that is not constant throughout, the samples within which it varies."""
        found = {}
        for name in self._axes:
            if len(self.forecast.prediction_cells[name].take(self.match.predictions).used()) > 1:
                cells = self._own(self.forecast.table[name].codes)
                found[name] = self._varying(cells)
        return found

    def _varying(self, cells: Ints) -> Mask:
        at_first_row, codes = cells[self.groups.first], self.groups.codes
        return self.groups.having(
            per_row(lambda at: cells[at] != at_first_row.take(codes[at]), len(cells))
        )

    @cached_property
    def fixed(self) -> list[str]:
        """The columns that most samples hold constant."""
        return [name for name, varies in self.varies.items() if varies.mean() < 0.5]

    @cached_property
    def across(self) -> list[str]:
        return [name for name in self.varies if name not in self.fixed]

    def coverage(self, cells: Groups) -> Ints:
        """Per sample, how many of `cells` it has a row in."""
        if self._tell_predictions_apart(self._axes):
            return self.groups.sizes()
        # Predictions that differ only in a derived column share a cell.
        pairs = group(
            [self.groups, Key(cells.codes[self.predictions], cells.width)], len(self.predictions)
        )
        return np.bincount(self.groups.codes[pairs.first])

    def per_forecast(self) -> tuple[Ints, Ints]:
        """Per combination of the fixed columns, its number of samples and its first row."""
        fixed = self.predictions_by(self.fixed)
        of_sample = fixed.codes[self.predictions[self.groups.first]]
        forecasts = group([Key(of_sample, fixed.width)], len(of_sample))
        return forecasts.sizes(), self.first_rows[forecasts.first]
