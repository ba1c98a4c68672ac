"""How a template's dates follow from its other cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from validator.errors import HubgateError
from validator.hub.checks import DateRelation
from validator.hub.model import Hub, Round
from validator.hub.tasks import Form, iso_date
from validator.wording import code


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


def date_relations(hub: Hub, round: Round, form: Form) -> list[DateRelation]:
    """Where the hub does not check target dates, its lists still tell how they follow."""
    relations = [r for r in round.date_relations if r.column in form.task_columns]
    column, horizon = hub.roles.target_date, hub.roles.horizon
    if {column, horizon} <= set(form.task_columns) - {r.column for r in relations}:
        steps = [int(h) for h in form.allowed[horizon].listed if h.removeprefix("-").isdecimal()]
        relations += [_implied(hub, round, form, min(steps))] if steps else []
    return relations


def _implied(hub: Hub, round: Round, form: Form, first_step: int) -> _Implied:
    column, days = hub.roles.target_date, form.tasks[0].step_days
    allowed, lead = form.allowed[column], timedelta(first_step * days)
    candidates = [round.date] if round.date else []
    if earliest := min(filter(None, map(iso_date, allowed.listed)), default=None):
        # The earliest listed date is the first horizon of the first round that shares the list.
        starts = [other.date for other in hub.rounds.values() if other.forms is round.forms]
        first_round = min(filter(None, starts), default=None)
        since = round.date - first_round if round.date and first_round else timedelta()
        candidates.append(earliest + since - lead)
    for day_zero in candidates:
        if allowed.allows(str(day_zero + lead)):
            return _Implied(
                name="", column=column, horizon=hub.roles.horizon, day_zero=day_zero, days=days
            )
    raise HubgateError(
        f"the hub's config does not say how {code(column)} follows from the horizon; "
        "a `horizon-date` check in `hubgate.yml` would"
    )
