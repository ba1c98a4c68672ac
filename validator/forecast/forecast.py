"""A forecast file as its author meant it: what the rules judge."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial

import numpy as np

from validator.findings.finding import Excerpt
from validator.findings.wording import code
from validator.hub.checks import Check, DateRelation, Selector, fits_wildcards
from validator.hub.model import Hub, Round
from validator.hub.tasks import MISSING, FileSpec, Kind, iso_date
from validator.tables.blocks import look_up
from validator.tables.column import Frame, Ints, Mask, take
from validator.tables.grouping import Coded, Groups, Key, group, group_together
from validator.tables.table import Table


@dataclass(frozen=True, eq=False)
class Forecast:
    hub: Hub
    round: Round
    spec: FileSpec
    table: Table
    refused: Mapping[str, Mask] = field(default_factory=dict)
    """Per column, the rows whose cell has been refused. Such a cell could be meant as anything."""

    @cached_property
    def predictions(self) -> Groups:
        """The rows that differ only in their output type id: a quantile set, a pmf, a point."""
        return group((self.table[name] for name in self._prediction_columns), len(self.table))

    @cached_property
    def prediction_cells(self) -> Frame:
        """Per prediction, its cells."""
        return take(self.table.columns, self.predictions.first, self._prediction_columns)

    @property
    def _prediction_columns(self) -> tuple[str, ...]:
        return (*self.spec.key_columns, self.spec.type_column)

    @cached_property
    def row_ids(self) -> Coded:
        """Per row, what tells it from the others of its prediction: its id, or its run ids."""
        ids = [self.table[name] for name in (self.spec.id_column, *self.spec.run_columns)]
        return group(ids, len(self.table)) if ids[1:] else ids[0]

    @property
    def start(self) -> date | None:
        """The day that horizons count from."""
        origin = self.spec.allowed.get(self.hub.roles.origin)
        return iso_date(origin.listed[0]) if origin and len(origin.listed) == 1 else self.round.date

    def is_kind(self, *kinds: Kind) -> Mask:
        """Per prediction, whether its output type is one of these."""
        labels = self.spec.labels_of(*kinds)
        return self.prediction_cells[self.spec.type_column].where(labels.__contains__)

    def has_refused(self, columns: Iterable[str]) -> Mask:
        """Per prediction, whether it has a refused cell in any of `columns`."""
        found = np.zeros(self.predictions.width, bool)
        for name in self.refused.keys() & set(columns):
            found |= self.refused[name][self.predictions.first]
        return found

    def rows_of(self, predictions: Mask) -> Mask:
        if predictions.all() or not predictions.any():
            return np.full(len(self.table), predictions.any())
        return look_up(predictions, self.predictions.codes)

    def selected(self, check: Check) -> Mask:
        """The rows that `check` applies to."""
        named = {name for rows in (*check.where, *check.unless) for name in rows}
        if named <= self.prediction_cells.keys():
            return self.rows_of(_selected(check, self.prediction_cells, self.predictions.width))
        return _selected(check, self.table.columns, len(self.table))

    def relations_giving(self, column: str) -> list[DateRelation]:
        """Those that compute `column` from cells which the file has."""
        return [
            check
            for check in self.round.date_relations
            if check.column == column and set(check.inputs) <= self.table.columns.keys()
        ]

    def keeping(self, is_kept: Mask) -> "Forecast":
        if is_kept.all():
            return self
        rows = np.flatnonzero(is_kept)
        refused = {name: has_refused[rows] for name, has_refused in self.refused.items()}
        return replace(self, table=self.table.take(rows), refused=refused)

    def refusing(self, refused: Mapping[str, Mask]) -> "Forecast":
        joined = {name: rows | self.refused.get(name, False) for name, rows in refused.items()}
        return replace(self, refused={**self.refused, **joined})

    def refused_rows(self, columns: Iterable[str]) -> Mask:
        found = np.zeros(len(self.table), bool)
        for name in self.refused.keys() & set(columns):
            found |= self.refused[name]
        return found

    def unexplained(self, absent: Frame) -> Mask:
        """Which of the `absent` rows are not simply in the file with a refused cell."""
        left = np.ones(len(next(iter(absent.values()))), bool)
        if not len(left) or not self.refused.keys() & absent.keys():
            return left
        # Only rows of the same output types could be meant, and of samples one for each prediction.
        types = self.spec.type_column
        could_be = self.prediction_cells[types].where(absent[types].used().__contains__)
        could_be |= self.has_refused([types])
        rows: Ints
        if self.spec.id_column in absent:
            rows = np.flatnonzero(self.refused_rows(absent) & self.rows_of(could_be))
        else:
            rows = self.predictions.first[self.has_refused(absent) & could_be]
        refused = {name: self.refused[name][rows] for name in absent if name in self.refused}
        kinds = group((Key(mask.view(np.uint8), 2) for mask in refused.values()), len(rows))
        for kind, example in enumerate(kinds.first):
            known = [name for name in absent if name not in refused or not refused[name][example]]
            alike = rows[kinds.codes == kind]
            wanted, given, width = group_together(
                {name: absent[name] for name in known},
                take(self.table.columns, alike, known),
                (len(left), len(alike)),
            )
            lacking = np.bincount(wanted[left], minlength=width) > np.bincount(
                given, minlength=width
            )
            left &= lacking[wanted]
        return left

    @cached_property
    def naming_columns(self) -> list[str]:
        """The columns by which a person would tell one forecast from another."""
        roles = self.hub.roles
        skipped = roles.target_date if roles.horizon in self.spec.free_task_ids else None
        return [name for name in self.spec.free_task_ids if name != skipped]

    def describe(self, row: int, columns: Iterable[str] | None = None) -> str:
        names = self.naming_columns if columns is None else columns
        return self.describe_cells({name: self.table[name][row] for name in names})

    def describe_cells(self, cells: Mapping[str, str]) -> str:
        named = [self.name(column, label) for column, label in cells.items() if label != MISSING]
        return ", ".join(named) or "the forecast"

    def name(self, column: str, label: str) -> str:
        roles = self.hub.roles
        place = self.hub.places.name(label) if column == roles.location else label
        if place != label and re.fullmatch(r"[^\W_](?:[^\W_]|[ ,.'-])*", place):
            return f"{place} ({code(label)})"
        speaks_for_itself = column in (roles.target, roles.location) and not label.isdecimal()
        return code(label) if speaks_for_itself else f"{column.replace('_', ' ')} {code(label)}"

    def excerpt(self, rows: Ints) -> Excerpt:
        """Some of `rows`, by the columns that name them, their id and their value."""
        shown = rows[:20]
        names = [*self.naming_columns, self.spec.id_column, *self.spec.run_columns]
        filled = [name for name in names if self.table[name].take(shown).used() != [MISSING]]
        return self.table.excerpt(shown, [*filled, self.spec.value_column])

    def excerpt_of_pairs(self, first: Ints, second: Ints) -> Excerpt:
        return self.excerpt(np.column_stack([first[:2], second[:2]]).ravel())


def _selected(check: Check, cells: Frame, count: int) -> Mask:
    def fitting(selector: Selector) -> Mask:
        found = np.zeros(count, bool)
        for alternative in selector:
            fits = np.ones(count, bool)
            for name, patterns in alternative.items():
                fits &= name in cells and cells[name].where(
                    partial(fits_wildcards, patterns=patterns)
                )
            found |= fits
        return found

    wanted = fitting(check.where) if check.where else np.ones(count, bool)
    return wanted & ~fitting(check.unless) if check.unless else wanted
