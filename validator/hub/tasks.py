"""What a forecast file may and must hold: values, outputs, tasks and the file's columns."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from validator.findings.finding import Severity

MISSING = "NA"
"""The label of an empty cell."""
VALUE = "value"
ANY_DATE = r"\d{4}-\d\d-\d\d"
LARGEST_INTEGER = 2**31 - 1
"""R has no wider integers, and reads a larger one as missing."""
DAILY = " (daily)"

Kind = Literal["point", "mean", "median", "quantile", "cdf", "pmf", "sample"]
ColumnType = Literal["text", "date", "integer", "number", "logical"]
Completeness = Literal["across-outputs", "per-output", "hubverse-v3", "whole-file"]

_MOST_RUN_LABELS = 500_000
_STEP_AHEAD = re.compile(r"(-?\d{1,4}) (wk|day) ahead (.+)")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)


class StepAhead(NamedTuple):
    """A target such as `2 wk ahead inc death`, taken apart."""

    steps: int
    unit: str
    outcome: str


def step_ahead(target: str) -> StepAhead | None:
    match = _STEP_AHEAD.fullmatch(target)
    return StepAhead(int(match[1]), match[2], match[3]) if match else None


def outcome(target: str) -> str:
    """What a target counts, without its horizon."""
    ahead = step_ahead(target)
    if ahead is None:
        return target
    return ahead.outcome if ahead.unit == "wk" else ahead.outcome + DAILY


def is_cumulative(outcome: str) -> bool:
    return "cum" in outcome.split()


def iso_date(label: str) -> date | None:
    try:
        return date.fromisoformat(label) if _ISO_DATE.fullmatch(label) else None
    except ValueError:
        return None


def label_of(value: object) -> str:
    """The text that stands for a config's or a typed file's value in a cell."""
    if value is None or value != value:
        return MISSING
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{Decimal(repr(value)):f}".removesuffix(".0")
    return str(value)


@dataclass(frozen=True)
class Values:
    """What one column allows: listed values, and whatever matches a pattern."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    patterns: tuple[str, ...] = ()

    @classmethod
    def union(cls, parts: Iterable["Values"]) -> "Values":
        distinct = list(dict.fromkeys(parts))
        return cls(
            optional=tuple(dict.fromkeys(label for part in distinct for label in part.listed)),
            patterns=tuple(dict.fromkeys(p for part in distinct for p in part.patterns)),
        )

    @cached_property
    def listed(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.required + self.optional))

    @cached_property
    def _members(self) -> frozenset[str]:
        return frozenset(self.listed)

    def allows(self, label: str) -> bool:
        if label in self._members or not self.patterns:
            return label in self._members
        return any(pattern.fullmatch(label) for pattern in self._compiled)

    @cached_property
    def _compiled(self) -> list[re.Pattern[str]]:
        return list(map(re.compile, self.patterns))


NO_VALUE = Values(required=(MISSING,))


@dataclass(frozen=True, eq=False)
class TableShape:
    """What a reader needs to know to recognise a table's header."""

    columns: tuple[str, ...]
    value: str = VALUE
    """The one column that is read as numbers."""
    optional: frozenset[str] = frozenset()
    aliases: Mapping[str, str] = field(default_factory=dict)
    allowed: Mapping[str, Values] = field(default_factory=dict)
    takes_others: bool = False
    """Whether any further column is welcome, and so no misspelling of an optional one."""
    numbered: tuple[str, ...] = ()
    """Columns of ids that are numbers, of which there may be as many as rows."""
    most_labels: Mapping[str, int] = field(default_factory=dict)
    """By column, how many labels are worth telling apart, besides those listed in `allowed`."""


@dataclass(frozen=True)
class SampleRules:
    least: int = 1
    most: int | None = None
    compound: tuple[str, ...] | None = None
    """The task ids that a sample may hold constant; `None` means all."""
    numbered: int | None = None
    """Set where ids run from 1 to this in every forecast, and pairing is not judged."""
    id_type: Literal["integer", "character"] | None = None
    id_length: int | None = None
    mixed: bool = False
    """Whether samples of one model task may be joint over different compound task ids."""
    overlapping: bool = False
    """Whether such samples may share some combinations of them and not others."""


@dataclass(frozen=True, eq=False)
class OutputType:
    kind: Kind
    label: str
    """What the hub's files call it."""
    ids: Values = NO_VALUE
    order: tuple[str, ...] = (MISSING,)
    """The ids in the order in which values may not fall."""
    required: bool = False
    incomplete: Severity = "error"
    whole: bool = False
    minimum: float | None = None
    maximum: float | None = None
    samples: SampleRules | None = None
    """Set where sample ids are the team's to choose."""


@dataclass(frozen=True, eq=False)
class ModelTask:
    values: Mapping[str, Values]
    outputs: Mapping[str, OutputType]
    """By label."""
    completeness: Completeness = "across-outputs"
    units: str = ""
    step_days: int = 7
    offset_days: int = 0
    """Where rows have no target date: it is the start, plus the horizon's days, plus this."""


@dataclass(frozen=True, eq=False)
class FileSpec:
    """One kind of file in a round: its columns, and the tasks that its rows must fit."""

    tasks: tuple[ModelTask, ...]
    round_column: str | None
    type_column: str
    id_column: str
    types: Mapping[str, ColumnType]
    implied_types: tuple[str, str] | None = None
    """Where the file has no type column: the type of a row with an id, and of one without."""
    defaults: Mapping[str, str] = field(default_factory=dict)
    """The cell that stands for each column that may be left out."""
    type_aliases: Mapping[str, str] = field(default_factory=dict)
    """Further labels that the hub takes for an output type, with its first."""
    run_columns: tuple[str, ...] = ()
    """Where these identify a sample together, its output type id plays no part."""
    value_column: str = VALUE
    unlisted_labels: int = 2_000
    """How many of them in one column are each explained."""
    derived: frozenset[str] = frozenset()
    """Columns that follow from others, and so play no part in required combinations."""
    aliases: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def task_ids(self) -> tuple[str, ...]:
        return tuple(self.tasks[0].values)

    @cached_property
    def free_task_ids(self) -> tuple[str, ...]:
        """The task columns that do not follow from others."""
        return tuple(name for name in self.task_ids if name not in self.derived)

    @cached_property
    def key_columns(self) -> tuple[str, ...]:
        """The columns that tell one forecast from another."""
        return ((self.round_column,) if self.round_column else ()) + self.task_ids

    @cached_property
    def columns(self) -> tuple[str, ...]:
        kind = () if self.implied_types else (self.type_column,)
        return (*self.key_columns, *kind, self.id_column, *self.run_columns, self.value_column)

    @cached_property
    def outputs(self) -> tuple[tuple[ModelTask, OutputType], ...]:
        return tuple((task, output) for task in self.tasks for output in task.outputs.values())

    def labels_of(self, *kinds: Kind) -> set[str]:
        return {output.label for _, output in self.outputs if output.kind in kinds}

    @cached_property
    def shape(self) -> TableShape:
        most = dict.fromkeys(self.run_columns, _MOST_RUN_LABELS)
        for name in (*self.key_columns, self.type_column, self.id_column):
            allowed = self.allowed.get(name, Values())
            is_open = allowed.patterns and self.types.get(name) != "date"
            if not is_open and not (name == self.id_column and self.has_free_ids):
                most[name] = self.unlisted_labels + 2 * len(allowed.listed)
        return TableShape(
            self.columns,
            self.value_column,
            optional=frozenset(self.defaults),
            aliases=self.aliases,
            allowed=self.allowed,
            numbered=self.run_columns,
            most_labels=most,
        )

    @property
    def has_free_ids(self) -> bool:
        """Whether some output's ids are the team's to choose."""
        return any(output.samples for _, output in self.outputs)

    @cached_property
    def allowed(self) -> Mapping[str, Values]:
        """Per column, what at least one task allows."""
        allowed = {c: Values.union(task.values[c] for task in self.tasks) for c in self.task_ids}
        kinds = tuple(dict.fromkeys(output.label for _, output in self.outputs))
        allowed[self.type_column] = Values(optional=kinds)
        listing = (output.ids for _, output in self.outputs if not output.samples)
        allowed[self.id_column] = Values.union(listing)
        return allowed

    def allowed_in(self, task: ModelTask, output: OutputType) -> dict[str, Values]:
        """Per column, what one output of one task allows. Free sample ids have no entry."""
        allowed = {**task.values, self.type_column: Values(optional=(output.label,))}
        return allowed if output.samples else {**allowed, self.id_column: output.ids}
