"""What a hub's target data must hold: the time series, and the oracle output."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from validator.hub.checks import NotRun
from validator.hub.model import Hub, Round
from validator.hub.tasks import (
    ANY_DATE,
    MISSING,
    NO_VALUE,
    VALUE,
    ColumnType,
    FileSpec,
    ModelTask,
    OutputType,
    TableShape,
    Values,
)

VERSION = "as_of"
TYPE, ID = "output_type", "output_type_id"
_POINT = OutputType("point", "point")
_ANY_VALUE = rf"(?!{MISSING}$).+"
_MOST_DATES = 50_000


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    """`time-series` or `oracle-output`."""
    hub: Hub
    target: str | None = None
    """The column of the target, where the hub has one."""
    timed_targets: frozenset[str] = frozenset()
    """Those that can have a time series."""
    stated_columns: tuple[str, ...] | None = None
    """All but the value; `None` where the hub does not state them."""
    unit: tuple[str, ...] = ()
    date_column: str | None = None
    further: Mapping[str, ColumnType] = field(default_factory=dict)
    id_type: ColumnType | None = None
    allow_extra_dates: bool = True
    allow_unlisted: bool = False
    """Whether a time series may have values that no model task lists."""
    allow_deletion: bool = False
    removal: Literal["error", "note"] | None = None
    """The severity of removing one of its files, where the hub minds."""
    missing: tuple[str, ...] = (MISSING, "")
    not_run: tuple[NotRun, ...] = ()

    @property
    def is_oracle(self) -> bool:
        return self.name == "oracle-output"

    @property
    def value(self) -> str:
        return "oracle_value" if self.is_oracle else "observation"

    @property
    def _specs(self) -> dict[FileSpec, list[str]]:
        """Each with the ids of the rounds that share it."""
        found: dict[FileSpec, list[str]] = {}
        for round in self.hub.rounds.values():
            found.setdefault(round.spec(""), []).append(round.id)
        return found

    @property
    def task_ids(self) -> list[str]:
        return list(dict.fromkeys(name for spec in self._specs for name in spec.key_columns))

    @property
    def types(self) -> dict[str, ColumnType]:
        hubs = {name: kind for spec in self._specs for name, kind in spec.types.items()}
        dates: dict[str, ColumnType] = dict.fromkeys(
            filter(None, [self.date_column, VERSION]), "date"
        )
        own = {self.value: hubs.get(VALUE, "number"), ID: self.id_type or hubs.get(ID, "text")}
        return {**hubs, **self.further, **dates, **own}

    @property
    def shape(self) -> TableShape:
        """Any of its columns may be absent or given by a folder, so the rules judge that."""
        known = [*self.task_ids, *(self.stated_columns or ()), self.date_column, VERSION, TYPE, ID]
        keys = [name for name in dict.fromkeys(known) if name and name not in self.further]
        return TableShape(
            (*keys, self.value),
            self.value,
            optional=frozenset([*keys, self.value]),
            takes_others=True,
            most_labels=dict.fromkeys(keys, 2 * _MOST_DATES),
        )

    def as_round(self, columns: Collection[str]) -> Round:
        """The model tasks of all rounds over these columns, so that a forecast's rules apply."""
        names = [name for name in self.task_ids if name in columns]
        if self.date_column and self.date_column in columns and self.date_column not in names:
            names.append(self.date_column)
        has_types = self.is_oracle and TYPE in columns
        tasks = {}
        for spec, round_ids in self._specs.items():
            for task in spec.tasks:
                lists = {**task.values, spec.round_column or "": Values(optional=tuple(round_ids))}
                values = {name: self._values(name, lists.get(name), names) for name in names}
                outputs = {label: _as_observed(o) for label, o in task.outputs.items()}
                outputs = outputs if has_types else {_POINT.label: _POINT}
                same = (*values.values(), *((label, o.ids) for label, o in outputs.items()))
                tasks[same] = ModelTask(values, outputs, "per-output")
        spec = FileSpec(
            tasks=tuple(tasks.values()),
            round_column=None,
            type_column=TYPE,
            id_column=ID,
            types=self.types,
            implied_types=None if has_types else (_POINT.label, _POINT.label),
            value_column=self.value,
            unlisted_labels=_MOST_DATES,
        )
        return Round("", {"": spec}, ("csv", "parquet"))

    def _values(self, name: str, listed: Values | None, names: Collection[str]) -> Values:
        is_task_id = name in self.task_ids
        if not is_task_id or (
            self.allow_extra_dates and not self.is_oracle and name in self._dates(names)
        ):
            return Values(patterns=(ANY_DATE,))
        listed = listed or NO_VALUE
        is_open = self.allow_unlisted and not self.is_oracle and self.types.get(name) != "date"
        return Values(
            optional=listed.listed, patterns=(_ANY_VALUE,) if is_open else listed.patterns
        )

    def _dates(self, names: Collection[str]) -> list[str]:
        """The column of the date observed; or, where that is not known, all that could be."""
        for name in (self.date_column, self.hub.roles.target_date):
            if name and name in names:
                return [name]
        return [name for name in names if self.types.get(name) == "date"]

    def date_among(self, columns: Collection[str]) -> str | None:
        return next(iter(self._dates([name for name in columns if name != VERSION])), None)


def _as_observed(output: OutputType) -> OutputType:
    """A pmf or a cdf has all its ids, and any other type is one value."""
    if output.kind in ("pmf", "cdf"):
        return replace(output, ids=Values(required=output.ids.listed), required=False)
    return OutputType("point", output.label)
