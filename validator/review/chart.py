"""Which series of a forecast the comment draws."""

from datetime import date

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.series import point_values, quantile_values, series_of
from validator.hub.places import NATION
from validator.hub.tasks import is_cumulative
from validator.observed.observed import Observed
from validator.observed.table import is_everyone
from validator.report.chart import Chart
from validator.tables.column import Floats

_MOST_OBSERVED, _MOST_FORECAST = 8, 8
_INTERVALS = ((0.025, 0.975), (0.05, 0.95), (0.1, 0.9), (0.25, 0.75))


def chart_of(forecast: Forecast, observed: Observed, until: date) -> Chart | None:
    """The nation's or else the largest series, of a target that has observations if any has."""
    series, roles = series_of(forecast), forecast.hub.roles
    is_drawable = ~np.isnan(series.days) & ~forecast.is_kind("cdf", "pmf")
    candidates = np.flatnonzero(series.groups.having(is_drawable)).tolist()
    if not candidates:
        return None
    each = series.each()
    histories = observed.of_series(forecast.spec, each) if observed.sources else [None] * len(each)
    sizes = np.nan_to_num(forecast.table.values[forecast.predictions.first[series.groups.first]])

    def rank(index: int) -> tuple[float, ...]:
        cells = each[index]
        return (
            bool(histories[index]),
            not is_cumulative(cells.get(roles.target, "")),
            cells.get(roles.location) == NATION,
            any(map(is_everyone, cells.values())),
            sizes[index],
        )

    main = max(candidates, key=rank)
    own = forecast.keeping(forecast.rows_of(is_drawable & (series.groups.codes == main)))
    days, position = np.unique(series_of(own).days, return_inverse=True)
    levels = quantile_values(own, [0.5, *(level for ends in _INTERVALS for level in ends)])

    def by_day(values: Floats) -> Floats:
        found = np.full(len(days), np.nan)
        np.fmax.at(found, position, values)
        return found

    median = by_day(levels[0.5])
    median = np.where(np.isnan(median), by_day(point_values(own)), median)
    ends = next((e for e in _INTERVALS if not np.isnan([by_day(levels[n]) for n in e]).any()), ())
    history = histories[main]
    history = history and history.until(min(until, date.fromordinal(int(days[0]) - 1)))
    # Mermaid spaces its labels evenly, so a long series is thinned and its past with it.
    step = -(-len(days) // _MOST_FORECAST)
    past = np.arange(len(history or ()))[::-step][:_MOST_OBSERVED][::-1]
    if np.isnan(median).any() or len(past) + len(days) < 2:
        return None
    shown = [*(history.days[past] if history else ()), *days[::step]]
    interval = f", with its {round(100 * (ends[1] - ends[0]))}% interval in grey" if ends else ""
    bars = " Bars are observed." if len(past) else ""
    return Chart(
        caption=f"{forecast.describe_cells(each[main])}: the forecast in blue{interval}.{bars}",
        days=[date.fromordinal(int(day)) for day in shown],
        observed=history.values[past].tolist() if history else [],
        median=median[::step].tolist(),
        interval=[by_day(levels[level])[::step].tolist() for level in ends],
    )
