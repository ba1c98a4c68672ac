"""How a template's dates follow from its other cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from validator.findings.errors import HubgateError
from validator.findings.wording import code
from validator.hub.checks import DateRelation
from validator.hub.model import Hub, Round
from validator.hub.tasks import FileSpec, ModelTask, iso_date
from validator.review.precedent import Precedent
from validator.snapshots.snapshot import Snapshot

_MONTH = 28


@dataclass(frozen=True, kw_only=True)
class _Implied(DateRelation):
    horizon: str
    day_zero: date
    days: int
    months: Sequence[date] = ()
    """Where steps are months, which differ in length: the listed dates."""

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.horizon,)

    def _compute(self, cells: Sequence[str]) -> date:
        day = self.day_zero + timedelta(int(cells[0]) * self.days)
        nearest = min(self.months, key=lambda listed: abs(listed - day), default=day)
        return nearest if abs(nearest - day).days < self.days / 2 else day

    def explain(self) -> str:
        return f"It is {self.day_zero} plus `{self.horizon}` steps."


def for_task(relation: DateRelation, task: ModelTask) -> DateRelation:
    """An implied relation counts in each model task's own steps."""
    if not isinstance(relation, _Implied):
        return relation
    listed = task.values[relation.column].listed if task.step_days >= _MONTH else ()
    return replace(relation, days=task.step_days, months=list(filter(None, map(iso_date, listed))))


def date_relations(
    hub: Hub, round: Round, spec: FileSpec, merged: Snapshot, say: Callable[[str], None]
) -> list[DateRelation]:
    """Where the hub does not check target dates, its files or its lists tell how they follow."""
    relations = [r for r in round.date_relations if r.column in spec.task_ids]
    column, horizon = hub.roles.target_date, hub.roles.horizon
    if not {column, horizon} <= set(spec.task_ids) - {r.column for r in relations}:
        return relations
    steps = [int(h) for h in spec.allowed[horizon].listed if h.removeprefix("-").isdecimal()]
    if not steps:
        return relations
    days = spec.tasks[0].step_days
    leads = timedelta(min(steps) * days), timedelta(max(steps) * days)
    day_zero = _day_zero(hub, round, spec, merged, leads)
    if day_zero is None:
        day_zero = _last_listed_weekday(hub, round, spec, leads)
        say(
            f"The hub does not say how {code(column)} follows from the horizon, so horizon "
            f"{min(steps)} was taken to be {day_zero + leads[0]}. Check that in its instructions; "
            "a `horizon-date` check with an `offset` in `hubgate.yml` would settle it."
        )
    implied = _Implied(name="", column=column, horizon=horizon, day_zero=day_zero, days=days)
    return [*relations, implied]


def _day_zero(
    hub: Hub, round: Round, spec: FileSpec, merged: Snapshot, leads: tuple[timedelta, timedelta]
) -> date | None:
    if round.date:
        offset = Precedent(hub, merged, round).usual_offset()
        day_zero = round.date + timedelta(offset or 0)
        if spec.allowed[hub.roles.target_date].allows(str(day_zero + leads[0])):
            return day_zero
    return _day_zero_by_list(hub, round, spec, leads)


def _last_listed_weekday(
    hub: Hub, round: Round, spec: FileSpec, leads: tuple[timedelta, timedelta]
) -> date:
    """Most midweek hubs count from the end of the last whole week."""
    column = hub.roles.target_date
    listed = filter(None, map(iso_date, spec.allowed[column].listed))
    possible = sorted(day - leads[0] for day in listed)
    if not possible:
        raise HubgateError(
            f"the hub's config does not say how {code(column)} follows from the horizon; "
            "a `horizon-date` check with an `offset` in `hubgate.yml` would"
        )
    return max((day for day in possible if round.date and day <= round.date), default=possible[0])


def _day_zero_by_list(
    hub: Hub, round: Round, spec: FileSpec, leads: tuple[timedelta, timedelta]
) -> date | None:
    """Known only if the list runs from the first round's first horizon to the last one's last."""
    listed = sorted(filter(None, map(iso_date, spec.allowed[hub.roles.target_date].listed)))
    starts = [other.date for other in hub.rounds.values() if other.specs is round.specs]
    shifts = sorted(round.date - start for start in starts if round.date and start) or [timedelta()]
    ends = (
        {listed[0] - leads[0] + shifts[-1], listed[-1] - leads[1] + shifts[0]} if listed else set()
    )
    return ends.pop() if len(ends) == 1 else None
