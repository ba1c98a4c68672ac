"""The dates that a round's horizons need are listed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import product
from math import prod
from typing import NamedTuple

from validator.findings.catalog import CONFIG_IMPACT
from validator.findings.finding import LINES_SHOWN, Finding, Severity
from validator.findings.record import Outcome
from validator.findings.wording import code, codes, plural
from validator.hub.checks import DateRelation, HorizonDate, fits_wildcards
from validator.hub.model import Hub, Round
from validator.hub.tasks import NO_VALUE, ModelTask, iso_date
from validator.rules.config.places import model_tasks
from validator.rules.forecast.window import span_of

_MOST_COMBINATIONS = 2_000
_DATES_NAMED = 10


class _Need(NamedTuple):
    round: str
    task: int
    column: str
    date: str
    is_listed: bool


def check_horizons(
    old: Hub | None, new: Hub, now: datetime, line_of: Callable[[str, int, str], int | None]
) -> Iterator[Outcome]:
    """`line_of` finds a column's list by its round, the number of its model task and its name."""
    offsets = {**_usual_offsets(new), **(_usual_offsets(old) if old else {})}
    needs = list(_needs(new, offsets))
    if needs:
        yield CONFIG_IMPACT.ran
    # Model tasks may have moved, so a gap is known by its round and its date.
    had = {n._replace(task=0) for n in _needs(old, offsets) if not n.is_listed} if old else set()
    gaps: dict[tuple[Severity, str], list[_Need]] = {}
    for need in (need for need in needs if not need.is_listed):
        span = span_of(new.rounds[need.round])
        is_over = span is not None and span.standing(now) == "late"
        if need._replace(task=0) in had:
            if not is_over:
                gaps.setdefault(("note", need.column), []).append(need)
        else:
            severity: Severity = "note" if is_over and old is None else "warning"
            gaps.setdefault((severity, need.column), []).append(need)
    for (severity, _), lacking in gaps.items():
        lists = list(dict.fromkeys((need.round, need.task, need.column) for need in lacking))
        lines = (line_of(*each) for each in lists[: 5 * LINES_SHOWN])
        yield _finding(lacking, severity, new.source, sorted(set(filter(None, lines))))


def _finding(gaps: Sequence[_Need], severity: Severity, path: str, lines: Sequence[int]) -> Finding:
    rounds, dates = (sorted({getattr(gap, name) for gap in gaps}) for name in ("round", "date"))
    tasks = sorted({gap.task for gap in gaps})
    return CONFIG_IMPACT(
        f"{code(gaps[0].column)} lacks {plural(len(dates), 'date')} that "
        f"{'rounds need' if rounds[1:] else 'a round needs'}: {codes(dates, most=_DATES_NAMED)}",
        f"In {model_tasks(tasks)}, a forecast for {codes(rounds, 'or')} is refused "
        "if it has every horizon.",
        f"Add {'them' if dates[1:] else 'it'} there.",
        severity=severity,
        path=path,
        lines=tuple(lines[:LINES_SHOWN]),
        count=len(dates),
    )


def _tasks(hub: Hub) -> Iterator[tuple[Round, int, ModelTask]]:
    for round in hub.rounds.values():
        for number, task in enumerate(round.spec("").tasks, 1):
            yield round, number, task


def _needs(hub: Hub, offsets: Mapping[int, int]) -> Iterator[_Need]:
    for round, number, task in _tasks(hub):
        relations: list[DateRelation] = [r for r in round.date_relations if _covers(r, task)]
        if task.step_days in offsets:
            relations += _unstated(hub, round, task, offsets[task.step_days])
        for relation in relations:
            yield from _needs_by(relation, round, number, task)


def _covers(relation: DateRelation, task: ModelTask) -> bool:
    """Whether it holds for every row of the task."""

    def fits(rows: Mapping[str, Sequence[str]], how_many: Callable[[Iterator[bool]], bool]) -> bool:
        return all(
            how_many(fits_wildcards(label, patterns) for label in task.values[column].listed)
            if column in task.values
            else how_many is any
            for column, patterns in rows.items()
        )

    is_picked = not relation.where or any(fits(rows, all) for rows in relation.where)
    return is_picked and not any(fits(rows, any) for rows in relation.unless)


def _needs_by(relation: DateRelation, round: Round, number: int, task: ModelTask) -> list[_Need]:
    allowed = task.values.get(relation.column, NO_VALUE)
    if allowed == NO_VALUE or allowed.patterns:
        return []
    cells = [
        (round.id,)
        if name == round.spec("").round_column
        else task.values.get(name, NO_VALUE).listed
        for name in relation.inputs
    ]
    # Which of several starting dates belongs to this round is not said anywhere.
    has_many_starts = any(labels[1:] and iso_date(labels[0]) for labels in cells)
    if has_many_starts or prod(map(len, cells)) > _MOST_COMBINATIONS:
        return []
    dates = sorted(set(filter(None, map(relation.expected, product(*cells)))))
    return [_Need(round.id, number, relation.column, day, allowed.allows(day)) for day in dates]


def _unstated(hub: Hub, round: Round, task: ModelTask, offset: int) -> list[HorizonDate]:
    """Most hubs count target dates from the round's without saying so."""
    start, column = round.spec("").round_column, hub.roles.target_date
    is_stated = any(relation.column == column for relation in round.date_relations)
    if is_stated or not start or task.step_days > 7:
        return []
    horizon, days = hub.roles.horizon, task.step_days
    return [
        HorizonDate(name="", column=column, start=start, horizon=horizon, days=days, offset=offset)
    ]


def _usual_offsets(hub: Hub) -> dict[int, int]:
    """By the length of a step, the shift in days that explains most of the listed dates."""
    found = {}
    for step in {task.step_days for _, _, task in _tasks(hub) if task.step_days <= 7}:
        best = 0.5
        for offset in sorted(range(-step, step + 1), key=abs):
            listed = [
                need.is_listed
                for round, number, task in _tasks(hub)
                if task.step_days == step
                for relation in _unstated(hub, round, task, offset)
                for need in _needs_by(relation, round, number, task)
            ]
            share = sum(listed) / len(listed) if listed else 0
            # A list that ends too soon looks like a shift by a whole step, but for a few dates.
            if share > best and (share == 1 or abs(offset) < step):
                best, found[step] = share, offset
            if not listed or best == 1:
                break
    return found
