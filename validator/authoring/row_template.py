"""The rows of a round, with their dates worked out and their values left empty."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from math import prod

import numpy as np

from validator.authoring.template_dates import date_relations
from validator.findings.errors import HubgateError
from validator.findings.wording import choices, code
from validator.forecast.forecast import Forecast
from validator.forecast.matching import match_tasks
from validator.forecast.required import find_missing_rows
from validator.hub.checks import DateRelation
from validator.hub.model import Hub, Round
from validator.hub.tasks import MISSING, VALUE, FileSpec, ModelTask, OutputType, SampleRules
from validator.tables.column import Column, Frame, stack, take
from validator.tables.grouping import group
from validator.tables.numbers import Numbers
from validator.tables.table import Table


@dataclass(frozen=True)
class Choice:
    values: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Per column, the values wanted. `*` is a wildcard."""
    kinds: Sequence[str] = ()
    everything: bool = False


def template_rows(hub: Hub, round: Round, spec: FileSpec, choice: Choice) -> dict[str, Column]:
    """The chosen rows and all that they require. With no choice, the required rows; else all."""
    builder = _Builder(hub, round, spec, choice)
    is_chosen = choice.everything or choice.kinds or choice.values
    rows = builder.completed(builder.chosen() if is_chosen else [])
    if not len(rows[spec.id_column]):
        rows = builder.completed(builder.chosen())
    count = len(rows[spec.id_column])
    return {
        name: Column.constant("", count) if name == VALUE else rows[name] for name in spec.columns
    }


def _sample_ids(spec: FileSpec, rules: SampleRules, rows: Frame, last_id: int) -> Column:
    """Per row in turn, the ids of its samples. Rows of one compound task share them."""
    count = rules.numbered or rules.least
    compound = spec.free_task_ids if rules.compound is None else rules.compound
    held = [] if rules.numbered else [name for name in compound if name in spec.free_task_ids]
    sets = group((rows[name] for name in held), len(rows[spec.id_column]))
    codes = (sets.codes[:, np.newaxis] * count + np.arange(count)).ravel()
    return Column(codes, [str(last_id + number + 1) for number in range(sets.width * count)])


class _Builder:
    def __init__(self, hub: Hub, round: Round, spec: FileSpec, choice: Choice) -> None:
        self._hub, self._round, self._form, self._choice = hub, round, spec, choice
        self._names = [*spec.task_ids, spec.type_column, spec.id_column]
        self._relations = date_relations(hub, round, spec)
        wanted = {**choice.values, **({spec.type_column: choice.kinds} if choice.kinds else {})}
        for name, patterns in wanted.items():
            if name not in spec.allowed:
                raise HubgateError(f"this hub's files have no {code(name)} column")
            for pattern in patterns:
                allowed = spec.allowed[name]
                if not self._matching(allowed.listed, [pattern]) and not allowed.allows(pattern):
                    raise HubgateError(
                        f"{code(pattern)} is no {name} of this round; use {choices(allowed.listed)}"
                    )

    @staticmethod
    def _matching(labels: Sequence[str], patterns: Sequence[str]) -> list[str]:
        return [
            label for label in labels if any(label == p or fnmatchcase(label, p) for p in patterns)
        ]

    def chosen(self) -> list[Frame]:
        frames = [
            self._product(task, output)
            for task in self._form.tasks
            for output in self._outputs(task)
        ]
        if not any(len(frame[self._form.id_column]) for frame in frames):
            raise HubgateError("no task of this round takes these choices together")
        return frames

    def _outputs(self, task: ModelTask) -> list[OutputType]:
        outputs = list(task.outputs.values())
        if self._choice.kinds or self._choice.everything:
            return [
                output for output in outputs if output.kind in (self._choice.kinds or task.outputs)
            ]
        return [o for o in outputs if o.required] or [task.outputs.get("quantile") or outputs[0]]

    def _product(self, task: ModelTask, output: OutputType) -> Frame:
        spec = self._form
        computed = {relation.column for relation in self._relations} | (
            {self._hub.roles.scenario_name} if self._round.scenarios else set()
        )
        axes: dict[str, Sequence[str]] = {}
        for name, allowed in task.values.items():
            patterns = self._choice.values.get(name)
            if name in computed and not patterns:
                axes[name] = [MISSING]
            elif patterns:
                named = [pattern for pattern in patterns if allowed.allows(pattern)]
                axes[name] = list(
                    dict.fromkeys([*self._matching(allowed.listed, patterns), *named])
                )
            elif allowed.listed:
                axes[name] = allowed.listed[:1] if name in spec.derived else allowed.listed
            else:
                raise HubgateError(
                    f"the hub has no list of {code(name)} values here; choose some, or give --hub"
                )
        axes[spec.type_column] = [output.kind]
        axes[spec.id_column] = (
            output.ids.listed
            if self._choice.everything
            else output.ids.required or output.ids.listed
        )
        sizes = [len(labels) for labels in axes.values()]
        if prod(sizes) > self._hub.limits.rows:
            raise HubgateError(
                f"that would be {prod(sizes):,} rows; choose some targets or locations"
            )
        codes = np.indices(sizes, np.int32).reshape(len(sizes), -1)
        rows = {
            name: Column(own, labels)
            for (name, labels), own in zip(axes.items(), codes, strict=True)
        }
        return self._filled(task, rows, keep_unlisted=False)

    def _filled(self, task: ModelTask, rows: Frame, keep_unlisted: bool) -> Frame:
        """With the cells that follow from others."""
        filled = dict(rows)
        count = len(rows[self._form.id_column])
        for name in set(self._form.task_ids) - rows.keys():
            filled[name] = Column.constant([*task.values[name].listed, MISSING][0], count)
        is_listed = np.ones(count, bool)
        for relation in self._relations:
            if (
                not (keep_unlisted and relation.column in rows)
                and relation.column not in self._choice.values
            ):
                filled[relation.column] = self._dates(relation, task, filled)
                if (allowed := task.values[relation.column]).listed:
                    is_listed &= filled[relation.column].where(allowed.allows)
        if scenarios := self._round.scenarios:
            filled[self._hub.roles.scenario_name] = filled[self._hub.roles.scenario].mapped(
                lambda id: scenarios.get(id, id)
            )
        return take(filled, is_listed | keep_unlisted, self._names)

    def _dates(self, relation: DateRelation, task: ModelTask, rows: Frame) -> Column:
        count = len(rows[self._form.id_column])
        inputs = [
            rows.get(name) or Column.constant(self._round.id, count) for name in relation.inputs
        ]
        cases = group(inputs, count)
        fallback = [*task.values[relation.column].listed, MISSING][0]
        dates = (
            relation.expected([cells[row] for cells in inputs]) or fallback for row in cases.first
        )
        return Column.of(dates).take(cases.codes)

    def completed(self, frames: list[Frame]) -> dict[str, Column]:
        forecast = self._forecast(frames)
        # An output that comes with required rows can make further rows required, but only once.
        for _ in range(2):
            all_missing = find_missing_rows(forecast, match_tasks(forecast)[0])
            frames += [
                self._filled(missing.task, missing.rows, keep_unlisted=True)
                for missing in all_missing
            ]
            forecast = self._forecast(frames)
        # Tasks may overlap, and required rows come after the chosen ones.
        rows = group(
            [forecast.predictions, forecast.table[self._form.id_column]], len(forecast.table)
        ).first
        rows = rows[np.argsort(forecast.predictions.codes[rows], kind="stable")]
        forecast = Forecast(self._hub, self._round, self._form, forecast.table.take(rows))
        return stack(list(self._with_samples(forecast)))

    def _forecast(self, frames: Sequence[Frame]) -> Forecast:
        columns = stack([{name: Column.of([]) for name in self._names}, *frames])
        count = len(columns[self._form.id_column])
        if self._form.round_column:
            columns[self._form.round_column] = Column.constant(self._round.id, count)
        table = Table(columns, Numbers(np.zeros(count)), np.arange(count))
        return Forecast(self._hub, self._round, self._form, table)

    def _with_samples(self, forecast: Forecast) -> Iterator[Frame]:
        """Each row that stands for a set of samples becomes that many rows, numbered."""
        spec, columns = self._form, forecast.table.columns
        is_done = np.zeros(len(forecast.table), bool)
        samples, last_id = [], 0
        for match in match_tasks(forecast)[0]:
            if rules := match.output.samples:
                rows = np.flatnonzero(match.rows & ~is_done)
                is_done |= match.rows
                ids = _sample_ids(spec, rules, take(columns, rows), last_id)
                last_id += 0 if rules.numbered else ids.width
                repeated = take(columns, np.repeat(rows, rules.numbered or rules.least))
                samples.append({**repeated, spec.id_column: ids})
        yield take(columns, ~is_done)
        yield from samples
