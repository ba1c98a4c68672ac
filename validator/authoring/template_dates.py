"""How a template's dates follow from its other cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from validator.findings.errors import HubgateError
from validator.findings.wording import code
from validator.hub.checks import DateRelation
from validator.hub.model import Hub, Round
from validator.hub.tasks import FileSpec, iso_date


@dataclass(frozen=True, kw_only=True)
class _Implied(DateRelation):
    horizon: str
    day_zero: date
    days: int

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.horizon,)

    def _compute(self, cells: Sequence[str]) -> date:
        return self.day_zero + timedelta(int(cells[0]) * self.days)

    def explain(self) -> str:
        return f"It is {self.day_zero} plus `{self.horizon}` steps."


def date_relations(hub: Hub, round: Round, spec: FileSpec) -> list[DateRelation]:
    """Where the hub does not check target dates, its lists still tell how they follow."""
    relations = [r for r in round.date_relations if r.column in spec.task_ids]
    column, horizon = hub.roles.target_date, hub.roles.horizon
    if {column, horizon} <= set(spec.task_ids) - {r.column for r in relations}:
        steps = [int(h) for h in spec.allowed[horizon].listed if h.removeprefix("-").isdecimal()]
        relations += [_implied(hub, round, spec, steps)] if steps else []
    return relations


def _implied(hub: Hub, round: Round, spec: FileSpec, steps: Sequence[int]) -> _Implied:
    column, days = hub.roles.target_date, spec.tasks[0].step_days
    day_zero = round.date
    leads = timedelta(min(steps) * days), timedelta(max(steps) * days)
    if day_zero is None or not spec.allowed[column].allows(str(day_zero + leads[0])):
        day_zero = _day_zero_by_list(hub, round, spec, leads)
    if day_zero is None:
        raise HubgateError(
            f"the hub's config does not say how {code(column)} follows from the horizon; "
            "a `horizon-date` check with an `offset` in `hubgate.yml` would"
        )
    return _Implied(name="", column=column, horizon=hub.roles.horizon, day_zero=day_zero, days=days)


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
