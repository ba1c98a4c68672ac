"""How a forecast's target dates stand to its horizons, where the hub's config does not say."""

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.series import series_of
from validator.hub.model import Hub, Round
from validator.hub.tasks import FileSpec
from validator.tables.column import Floats


def dates_are_unchecked(hub: Hub, round: Round, spec: FileSpec) -> bool:
    """Whether the file has a horizon and a target date, and no check that ties them."""
    checked = {relation.column for relation in round.date_relations}
    unchecked = {hub.roles.target_date, hub.roles.horizon} <= set(spec.task_ids) - checked
    return unchecked and round.date is not None


def offsets(forecast: Forecast) -> Floats:
    """Per prediction, the days from the round's date plus its horizons to its target date."""
    series, roles, start = series_of(forecast), forecast.hub.roles, forecast.round.date
    steps = {task.step_days for task in forecast.spec.tasks}
    horizons = forecast.prediction_cells[roles.horizon]
    has_horizon = horizons.where(lambda label: label.removeprefix("-").isdecimal())
    if start is None or len(steps) > 1:
        return np.full(forecast.predictions.width, np.nan)
    is_known = has_horizon & ~forecast.has_refused([roles.horizon, roles.target_date])
    return np.where(is_known, series.days - start.toordinal() - series.steps * steps.pop(), np.nan)


def one_offset(forecast: Forecast) -> int | None:
    found = offsets(forecast)
    distinct = np.unique(found[~np.isnan(found)])
    return int(distinct[0]) if len(distinct) == 1 else None
