"""The rows of a round, with their dates worked out and their values left empty."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from math import prod

import numpy as np

from validator.authoring.template_dates import date_relations, for_task
from validator.findings.errors import HubgateError
from validator.findings.wording import choices, code
from validator.forecast.forecast import Forecast
from validator.forecast.matching import match_tasks
from validator.forecast.required import find_missing_rows
from validator.forecast.series import dates_are_the_only_steps
from validator.hub.checks import DateRelation, SumToOne
from validator.hub.model import Hub, Round
from validator.hub.tasks import MISSING, VALUE, FileSpec, ModelTask, OutputType, SampleRules
from validator.snapshots.folder import EmptySnapshot
from validator.snapshots.snapshot import Snapshot
from validator.tables.column import Column, Frame, Ints, stack, take
from validator.tables.grouping import group
from validator.tables.numbers import Numbers
from validator.tables.table import Table

_ROWS_WORTH_SAYING = 500_000


@dataclass(frozen=True)
class Choice:
    values: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Per column, the values wanted. `*` is a wildcard."""
    kinds: Sequence[str] = ()
    everything: bool = False


def template_rows(
    hub: Hub,
    round: Round,
    spec: FileSpec,
    choice: Choice,
    merged: Snapshot | None = None,
    say: Callable[[str], None] = lambda _: None,
) -> dict[str, Column]:
    """The chosen rows and all that they require. With no choice, a smallest valid file."""
    relations = date_relations(hub, round, spec, merged or EmptySnapshot(), say)
    builder = _Builder(hub, round, spec, choice, relations)
    is_chosen = choice.everything or choice.kinds or choice.values
    forecast = builder.completed(builder.chosen() if is_chosen else [])
    if not len(forecast.table):
        forecast = min((builder.completed([seed]) for seed in builder.seeds()), key=_size)
    if (count := _size(forecast)) > hub.limits.rows:
        raise HubgateError(f"that would be {count:,} rows; choose some targets or locations")
    if count >= _ROWS_WORTH_SAYING:
        say(f"Writing {count:,} rows. --target, --location and --output-type choose fewer.")
    known = {hub.roles.scenario_name, *choice.values, *(relation.column for relation in relations)}
    known |= {hub.roles.target_date} if dates_are_the_only_steps(hub, spec) else set()
    for name in sorted(spec.derived - known):
        if spec.allowed[name].listed[1:]:
            say(
                f"The hub does not say how {code(name)} follows from a row, so correct it yourself."
            )
    rows = stack(list(_with_samples(forecast)))
    return {
        name: Column.constant("", count) if name == VALUE else rows[name] for name in spec.columns
    }


def _sample_rows(forecast: Forecast) -> Iterator[tuple[SampleRules, Ints]]:
    """Per model task, the rows that each stand for a set of samples."""
    is_done = np.zeros(len(forecast.table), bool)
    sampled = [(m.output.samples, m.rows) for m in match_tasks(forecast)[0] if m.output.samples]
    # All the forecasts of a file need the same number.
    least = max((rules.least for rules, _ in sampled), default=0)
    for rules, rows in sampled:
        yield replace(rules, least=min(least, rules.most or least)), np.flatnonzero(rows & ~is_done)
        is_done |= rows


def _size(forecast: Forecast) -> int:
    further = (len(rows) * ((r.numbered or r.least) - 1) for r, rows in _sample_rows(forecast))
    return len(forecast.table) + sum(further)


def _with_samples(forecast: Forecast) -> Iterator[Frame]:
    spec, columns = forecast.spec, forecast.table.columns
    is_single = np.ones(len(forecast.table), bool)
    samples, last_id = [], 0
    for rules, rows in _sample_rows(forecast):
        is_single[rows] = False
        repeated = take(columns, np.repeat(rows, rules.numbered or rules.least))
        if spec.run_columns:
            samples.append({**repeated, **_run_ids(spec, rules, len(rows))})
            continue
        ids = _sample_ids(forecast, rules, take(columns, rows), last_id)
        last_id += 0 if rules.numbered else ids.width
        samples.append({**repeated, spec.id_column: ids})
    yield take(columns, is_single)
    yield from samples


def _run_ids(spec: FileSpec, rules: SampleRules, predictions: int) -> Frame:
    """The first run column pairs each draw across everything, and the others are constant."""
    first, *others = spec.run_columns
    numbers = Column.of(map(str, range(1, rules.least + 1)))
    draws = Column(np.tile(numbers.codes, predictions), numbers.labels)
    return {first: draws, **{name: Column.constant("1", len(draws)) for name in others}}


def _sample_ids(forecast: Forecast, rules: SampleRules, rows: Frame, last_id: int) -> Column:
    """Per row in turn, the ids of its samples. Rows of one compound task share them."""
    spec, count = forecast.spec, rules.numbered or rules.least
    compound = spec.free_task_ids if rules.compound is None else rules.compound
    held = [] if rules.numbered else [name for name in compound if name in spec.free_task_ids]
    for check in forecast.round.checks_of(SumToOne):
        # Shares that sum to 1 in each sample need their sample in common.
        held = [name for name in held if name in check.within or spec.id_column not in check.within]
    sets = group((rows[name] for name in held), len(rows[spec.id_column]))
    codes = (sets.codes.astype(np.int64)[:, np.newaxis] * count + np.arange(count)).ravel()
    return Column(codes, [str(last_id + number + 1) for number in range(sets.width * count)])


class _Builder:
    def __init__(
        self,
        hub: Hub,
        round: Round,
        spec: FileSpec,
        choice: Choice,
        relations: Sequence[DateRelation],
    ) -> None:
        self._hub, self._round, self._spec, self._choice = hub, round, spec, choice
        self._names = [*spec.task_ids, spec.type_column, spec.id_column]
        self._relations = relations
        self._steps = hub.roles.target_date if dates_are_the_only_steps(hub, spec) else None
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
            for task in self._spec.tasks
            for output in self._outputs(task)
        ]
        if not any(len(frame[self._spec.id_column]) for frame in frames):
            raise HubgateError("no task of this round takes these choices together")
        return frames

    def seeds(self) -> list[Frame]:
        """Per model task, one prediction of each output type that it requires."""
        seeds: list[Frame] = []
        for task in self._spec.tasks:
            rows = stack([self._product(task, out, is_seed=True) for out in self._outputs(task)])
            firsts = group((rows[n] for n in self._spec.task_ids), len(rows[self._spec.id_column]))
            seeds += [take(rows, firsts.codes == 0)] if firsts.width else []
        if not seeds:
            raise HubgateError("no model task of this round has a date that the hub lists")
        return seeds

    def _outputs(self, task: ModelTask) -> list[OutputType]:
        outputs = list(task.outputs.values())
        if self._choice.kinds or self._choice.everything:
            return [
                output for output in outputs if output.label in (self._choice.kinds or task.outputs)
            ]
        usual = next((output for output in outputs if output.kind == "quantile"), outputs[0])
        return [output for output in outputs if output.required] or [usual]

    def _product(self, task: ModelTask, output: OutputType, is_seed: bool = False) -> Frame:
        spec = self._spec
        computed = {relation.column for relation in self._relations} | (
            {self._hub.roles.scenario_name} if self._round.scenarios else set()
        )
        # The first horizon may have no listed date, so a seed tries them all.
        dating = {name for relation in self._relations for name in relation.inputs}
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
            elif is_seed and name in spec.defaults and allowed.allows(spec.defaults[name]):
                axes[name] = [spec.defaults[name]]
            elif name == self._steps and allowed.listed and (is_seed or name in spec.derived):
                start = str(self._round.date or "")
                ahead = [day for day in allowed.listed if day >= start] or allowed.listed
                axes[name] = ahead[:1] if is_seed else ahead
            elif is_seed and allowed.listed and name not in dating:
                axes[name] = allowed.listed[:1]
            elif allowed.listed:
                axes[name] = allowed.listed[:1] if name in spec.derived else allowed.listed
            elif spec.types.get(name) == "date" and allowed.allows(self._round.id):
                axes[name] = [self._round.id]
            else:
                raise HubgateError(
                    f"the hub has no list of {code(name)} values here; choose some, or give --hub"
                )
        axes[spec.type_column] = [output.label]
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
        count = len(rows[self._spec.id_column])
        for name in set(self._spec.task_ids) - rows.keys():
            filled[name] = Column.constant([*task.values[name].listed, MISSING][0], count)
        is_listed = np.ones(count, bool)
        for relation in self._relations:
            if (
                not (keep_unlisted and relation.column in rows)
                and relation.column not in self._choice.values
            ):
                filled[relation.column] = self._dates(for_task(relation, task), task, filled)
                if (allowed := task.values[relation.column]).listed:
                    is_listed &= filled[relation.column].where(allowed.allows)
        if scenarios := self._round.scenarios:
            filled[self._hub.roles.scenario_name] = filled[self._hub.roles.scenario].mapped(
                lambda id: scenarios.get(id, id)
            )
        return take(filled, is_listed | keep_unlisted, self._names)

    def _dates(self, relation: DateRelation, task: ModelTask, rows: Frame) -> Column:
        count = len(rows[self._spec.id_column])
        inputs = [
            rows.get(name) or Column.constant(self._round.id, count) for name in relation.inputs
        ]
        cases = group(inputs, count)
        fallback = [*task.values[relation.column].listed, MISSING][0]
        dates = (
            relation.expected([cells[row] for cells in inputs]) or fallback for row in cases.first
        )
        return Column.of(dates).take(cases.codes)

    def completed(self, frames: list[Frame]) -> Forecast:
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
            [forecast.predictions, forecast.table[self._spec.id_column]], len(forecast.table)
        ).first
        rows = rows[np.argsort(forecast.predictions.codes[rows], kind="stable")]
        return Forecast(self._hub, self._round, self._spec, forecast.table.take(rows))

    def _forecast(self, frames: Sequence[Frame]) -> Forecast:
        columns = stack([{name: Column.of([]) for name in self._names}, *frames])
        count = len(columns[self._spec.id_column])
        if self._spec.round_column:
            columns[self._spec.round_column] = Column.constant(self._round.id, count)
        columns |= {name: Column.constant(MISSING, count) for name in self._spec.run_columns}
        table = Table(columns, Numbers(np.zeros(count)), np.arange(count))
        return Forecast(self._hub, self._round, self._spec, table)
