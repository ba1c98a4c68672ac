"""A forecast against what its model, and the hub's other models, sent before."""

from collections.abc import Iterator

import numpy as np

from validator.findings.catalog import SMALLER_THAN_LAST_ROUND, TARGET_DATE
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code, codes, join, plural
from validator.forecast.forecast import Forecast
from validator.forecast.offsets import offsets
from validator.forecast.series import series_of
from validator.hub.checks import HorizonDate
from validator.hub.tasks import DAILY, Values, outcome, step_ahead
from validator.tables.column import Frame
from validator.tables.grouping import group_together

_SHARE_IN_COMMON = 0.9


def check_offsets(forecast: Forecast, usual: int) -> Iterator[Outcome]:
    """`usual` is the offset of target dates in the hub's merged files."""
    roles, found = forecast.hub.roles, offsets(forecast)
    yield TARGET_DATE.ran
    if not (wrong := ~np.isnan(found) & (found != usual)).any():
        return
    days = forecast.spec.tasks[0].step_days
    start = forecast.spec.round_column or "the round's date"
    rule = HorizonDate(
        name="",
        column=roles.target_date,
        start=start,
        horizon=roles.horizon,
        days=days,
        offset=usual,
    )
    first = int(wrong.argmax())
    given, horizon = (
        forecast.prediction_cells[n][first] for n in (roles.target_date, roles.horizon)
    )
    expected = rule.expected([forecast.round.id, horizon])
    yield TARGET_DATE(
        f"{code(roles.target_date)} is {code(given)} for horizon {code(horizon)}, "
        f"where the hub's merged files would have {code(expected)}",
        f"{rule.explain()} The hub's config does not say so, which is why this only warns.",
        "Check which weeks your values are for, then correct the dates or the horizons.",
        severity="warning",
        **forecast.table.at(forecast.rows_of(wrong)),
    )


def _undated_key(forecast: Forecast) -> Frame:
    spec = forecast.spec
    names = [name for name in spec.task_ids if spec.types.get(name) != "date"]
    return {
        n: forecast.table[n] for n in (*names, spec.type_column, spec.id_column, *spec.run_columns)
    }


def repeats(forecast: Forecast, earlier: Forecast) -> bool:
    """Whether nearly all its rows are in `earlier` too, under other dates, with the same values."""
    ours, theirs = _undated_key(forecast), _undated_key(earlier)
    values, before = forecast.table.values, earlier.table.values
    steps = series_of(forecast).steps
    has_horizons = not np.isnan(steps).all() and not np.array_equal(
        steps, series_of(forecast).days, True
    )
    if ours.keys() != theirs.keys() or not has_horizons or np.all(values == values[0]):
        return False
    if np.isin(values[:: max(len(values) // 100, 1)], before).mean() < _SHARE_IN_COMMON / 2:
        return False  # Nearly every forecast ends here.
    new, old, width = group_together(ours, theirs, (len(values), len(before)))
    past = np.full(width, np.nan)
    past[old] = before
    is_shared = ~np.isnan(past[new])
    return bool(is_shared.mean() >= _SHARE_IN_COMMON and np.all((past[new] == values)[is_shared]))


def check_extent(forecast: Forecast, earlier: Forecast) -> Iterator[Finding]:
    ours, theirs = _extent(forecast), _extent(earlier)
    gone = []
    listed = forecast.spec.allowed.get(forecast.hub.roles.target, Values()).listed
    if targets := sorted((theirs["target"] - ours["target"]) & set(map(_thing, listed))):
        gone.append(f"no {codes(targets, 'or')}")
    for noun in ("location", "horizon"):
        if len(ours[noun]) * 2 < len(theirs[noun]):
            gone.append(f"{plural(len(ours[noun]), noun)} of {len(theirs[noun]):,}")
    if gone:
        yield SMALLER_THAN_LAST_ROUND(
            f"The forecast covers less than that of {code(earlier.round.id)}",
            f"It has {join(gone)}.",
            "That is fine if you meant it.",
        )


def _thing(target: str) -> str:
    return outcome(target).removesuffix(DAILY)


def _extent(forecast: Forecast) -> dict[str, set[str]]:
    roles, cells = forecast.hub.roles, forecast.prediction_cells
    used = {
        name: cells[name].used() if name in cells else []
        for name in (roles.target, roles.location, roles.horizon)
    }
    ahead = filter(None, map(step_ahead, used[roles.target]))
    return {
        "target": set(map(_thing, used[roles.target])),
        "location": set(used[roles.location]),
        "horizon": {*used[roles.horizon], *(str(parts.steps) for parts in ahead)},
    }
