"""One set of axes for each shape of forecast."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MaxNLocator

from validator.plots.subject import Curve

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_EPOCH = date(1970, 1, 1).toordinal()
_LEAST_HISTORY_DAYS = 70
_STACKED_CATEGORIES = 8


def _short(value: float, _position: Any = None) -> str:
    for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.5g}{suffix}"
    return f"{value:.4g}"


def _when(curve: Curve, index: int, after_day: str = "%b %Y") -> str:
    day = curve.days[index]
    if curve.has_dates:
        when = date.fromordinal(int(day))
        return f"{when.day} {when:{after_day}}"
    return "" if np.isnan(day) else f"horizon {day:g}"


def over_time(
    axes: Axes, curves: Sequence[Curve], start: date | None, scenarios: Mapping[str, str]
) -> None:
    order = list(scenarios) or sorted({curve.scenario for curve in curves})
    for curve in curves:
        place = order.index(curve.scenario) if curve.scenario in order else -1
        name = f"{curve.scenario} {scenarios.get(curve.scenario, '')}".strip()
        _trajectory(axes, curve, COLOURS[place % len(COLOURS)], name if order[1:] else None)
    if curves[0].has_dates:
        _observations(axes, curves[0], start)
        _date_ticks(axes)
    else:
        axes.set_xlabel("horizon")
    axes.yaxis.set_major_formatter(FuncFormatter(_short))
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.set_ylabel(curves[0].units)


def _trajectory(axes: Axes, curve: Curve, colour: str, scenario: str | None) -> None:
    """`scenario` names one of several curves, which get less detail so that all stay legible."""
    x, levels = curve.days - (_EPOCH if curve.has_dates else 0), curve.levels
    band = partial(axes.fill_between, x, color=colour, lw=0)
    line = partial(axes.plot, x, color=colour)
    for interval, alpha in zip(
        curve.intervals, (0.1, 0.14) if scenario else (0.16, 0.3), strict=False
    ):
        band(interval.low, interval.high, alpha=alpha, label=None if scenario else interval.label)
    if not scenario and curve.ids and curve.shape == "sample":
        line(curve.by_id, color="0.3", lw=0.3, alpha=0.5)[0].set_label(f"{len(curve.ids)} samples")
    if scenario or not np.isnan(levels[0.5]).all():
        line(levels[0.5], lw=1.5, label=scenario or "median", marker="." if len(x) < 8 else "")
    if not np.isnan(curve.point).all():
        line(curve.point, lw=1, ls="--", label=None if scenario else curve.point_name)


def _date_ticks(axes: Axes) -> None:
    formats = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S"]
    at_turn = ["", "%b\n%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    locator = AutoDateLocator(minticks=3, maxticks=6)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        ConciseDateFormatter(locator, formats=formats, zero_formats=at_turn, show_offset=False)
    )


def _observations(axes: Axes, curve: Curve, start: date | None) -> None:
    if curve.history is None:
        return
    days, values = curve.history.days, curve.history.values
    first, last = curve.days[0], curve.days[-1]
    shown = (days >= first - max(_LEAST_HISTORY_DAYS, (last - first) / 2)) & (days <= last)
    later = days >= (start.toordinal() if start else first)
    for rows, colour, label in (
        (shown & ~later, "black", "observed"),
        (shown & later, "#D00000", "observed later"),
    ):
        if rows.any():
            axes.plot(days[rows] - _EPOCH, values[rows], "o", ms=2.5, color=colour, label=label)


def intervals(axes: Axes, curves: Sequence[Curve], names: Sequence[str]) -> None:
    """A forecast for one date is a bar of its intervals, one row per location."""
    y = np.arange(len(curves))

    medians, highs = np.array([curve.levels[0.5][0] for curve in curves]), [0.0]
    for row, curve in enumerate(curves):
        for interval, (lw, alpha) in zip(curve.intervals, ((1.2, 1), (5, 0.5)), strict=False):
            low, high = interval.low[0], interval.high[0]
            axes.hlines(row, low, high, color=COLOURS[0], lw=lw, alpha=alpha, label=interval.label)
        highs += [interval.high[0] for interval in curve.intervals[:1]]
    if not np.isnan(medians).all():
        axes.plot(medians, y, "o", color="black", ms=3.5, label="median")
    if not np.isnan(points := np.array([curve.point[0] for curve in curves])).all():
        axes.plot(points, y, "x", color=COLOURS[1], ms=5, label=curves[0].point_name)
    if np.nanmax(highs) > 30 * np.nanmedian(highs) > 0:
        axes.set_xscale("symlog")
    axes.set_yticks(y, names)
    axes.set_ylim(len(curves) - 0.5, -0.5)
    axes.xaxis.set_major_formatter(FuncFormatter(_short))
    scale = "log scale" if axes.get_xscale() == "symlog" else ""
    axes.set_xlabel(", ".join(filter(None, [curves[0].units, _when(curves[0], 0), scale])))


def probabilities(axes: Axes, curve: Curve) -> None:
    """A line per date over the bins; or, for a few categories, a stacked bar per date."""
    has_several_dates = len(curve.days) > 1
    if curve.shape == "pmf" and len(curve.ids) <= _STACKED_CATEGORIES and has_several_dates:
        _stacked_bars(axes, curve)
    else:
        _over_bins(axes, curve)
    axes.set_ylim(0, 1.03 if curve.shape == "cdf" or has_several_dates else None)
    axes.set_ylabel("P(at most this)" if curve.shape == "cdf" else "probability")


def _stacked_bars(axes: Axes, curve: Curve) -> None:
    x, below = np.arange(len(curve.days)), np.zeros(len(curve.days))
    for index, label in enumerate(curve.ids):
        heights = np.nan_to_num(curve.by_id[:, index])
        colour = colormaps["RdYlBu_r"]((index + 0.5) / len(curve.ids))
        axes.bar(x, heights, bottom=below, color=colour, edgecolor="0.5", lw=0.3, label=label)
        below += heights
    _ticks(axes, [_when(curve, index, "%b") for index in x.tolist()], 5)


def _over_bins(axes: Axes, curve: Curve) -> None:
    x, count = np.arange(len(curve.ids)), len(curve.days)
    for index, heights in enumerate(curve.by_id):
        colour = colormaps["viridis"](0.9 * index / max(count - 1, 1))
        is_in_legend = count <= 12 or index % (count // 6) == 0
        label = _when(curve, index) if is_in_legend else ""
        if count == 1 and curve.shape == "pmf":
            axes.bar(x, heights, color=COLOURS[0], label=label or None)
        else:
            axes.plot(x, heights, color=colour, marker=".", ms=3, lw=1, label=label or None)
    _ticks(axes, curve.ids, 12 if max(map(len, curve.ids)) < 4 else 3)
    axes.set_xlabel(curve.units if curve.shape == "cdf" else "")


def _ticks(axes: Axes, labels: Sequence[str], most: int) -> None:
    step = -(-len(labels) // most)
    axes.set_xticks(range(0, len(labels), step), labels[::step])
