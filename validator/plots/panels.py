"""One set of axes for each shape of forecast."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MaxNLocator

from validator.plots.subject import Curve
from validator.tables.column import Floats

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


def _when(curve: Curve, index: int) -> str:
    day = curve.days[index]
    if curve.has_dates:
        return f"{date.fromordinal(int(day)).day} {date.fromordinal(int(day)):%b %Y}"
    return "" if np.isnan(day) else f"horizon {day:g}"


def over_time(
    axes: Axes, curves: Sequence[Curve], start: date | None, scenarios: Mapping[str, str]
) -> None:
    order = list(scenarios) or sorted({curve.scenario for curve in curves})
    for curve in curves:
        colour = COLOURS[
            (order.index(curve.scenario) if curve.scenario in order else -1) % len(COLOURS)
        ]
        x = curve.days - (_EPOCH if curve.has_dates else 0)
        alone = len(order) == 1
        axes.fill_between(
            x,
            curve.levels[0.025],
            curve.levels[0.975],
            color=colour,
            alpha=0.16,
            lw=0,
            label="95% interval" if alone else None,
        )
        if alone:
            axes.fill_between(
                x,
                curve.levels[0.25],
                curve.levels[0.75],
                color=colour,
                alpha=0.3,
                lw=0,
                label="50% interval",
            )
        if curve.shape == "sample" and alone:
            axes.plot(x, curve.by_id, color="0.3", lw=0.3, alpha=0.5)[0].set_label(
                f"{len(curve.ids)} samples"
            )
        name = (
            f"{curve.scenario} {scenarios.get(curve.scenario, '')}".strip()
            if not alone
            else "median"
        )
        axes.plot(
            x, curve.levels[0.5], color=colour, lw=1.5, label=name, marker="." if len(x) < 8 else ""
        )
        if not np.isnan(curve.point).all():
            axes.plot(x, curve.point, color=colour, lw=1, ls="--", label="point" if alone else None)
    if curves[0].has_dates:
        _observations(axes, curves[0], start)
        locator = AutoDateLocator(minticks=3, maxticks=6)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(
            ConciseDateFormatter(
                locator,
                show_offset=False,
                zero_formats=["", "%b\n%Y", "%b", "%d %b", "%H:%M", "%H:%M"],
            )
        )  # type: ignore[no-untyped-call]
    else:
        axes.set_xlabel("horizon")
    axes.yaxis.set_major_formatter(FuncFormatter(_short))
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.set_ylabel(curves[0].units)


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


def intervals(axes: Axes, curves: Sequence[Curve], names: Sequence[str], slots: int) -> None:
    """A forecast for one date is a bar of its intervals, one row per location."""
    y = np.arange(len(curves))

    def at(level: float) -> Floats:
        return np.array([curve.levels[level][0] for curve in curves])

    axes.hlines(y, at(0.025), at(0.975), color=COLOURS[0], lw=1.2, label="95% interval")
    axes.hlines(y, at(0.25), at(0.75), color=COLOURS[0], lw=5, alpha=0.5, label="50% interval")
    axes.plot(at(0.5), y, "o", color="black", ms=3.5, label="median")
    if not np.isnan(points := np.array([curve.point[0] for curve in curves])).all():
        axes.plot(points, y, "x", color=COLOURS[1], ms=5, label="point")
    if np.nanmax([*at(0.975), 0]) > 30 * np.nanmedian([*at(0.975), 1]):
        axes.set_xscale("symlog")
    axes.set_yticks(y, names)
    axes.set_ylim(slots - 0.5, -0.5)
    axes.xaxis.set_major_formatter(FuncFormatter(_short))
    scale = "log scale" if axes.get_xscale() == "symlog" else ""
    axes.set_xlabel(", ".join(filter(None, [curves[0].units, _when(curves[0], 0), scale])))


def probabilities(axes: Axes, curve: Curve) -> None:
    """A line per date over the bins; or, for a few categories, a stacked bar per date."""
    count = len(curve.days)
    if curve.shape == "pmf" and len(curve.ids) <= _STACKED_CATEGORIES and count > 1:
        below = np.zeros(count)
        for index, label in enumerate(curve.ids):
            heights = np.nan_to_num(curve.by_id[:, index])
            colour = colormaps["RdYlBu_r"]((index + 0.5) / len(curve.ids))
            axes.bar(
                np.arange(count),
                heights,
                bottom=below,
                color=colour,
                edgecolor="0.5",
                lw=0.3,
                label=label,
            )
            below += heights
        _ticks(axes, [_when(curve, index).rsplit(" 2", 1)[0] for index in range(count)], 5)
    else:
        x = np.arange(len(curve.ids))
        for index in range(count):
            colour = colormaps["viridis"](0.9 * index / max(count - 1, 1))
            label = _when(curve, index) if count <= 12 or index % (count // 6) == 0 else None
            if count == 1 and curve.shape == "pmf":
                axes.bar(x, curve.by_id[index], color=COLOURS[0], label=label or None)
            else:
                axes.plot(
                    x, curve.by_id[index], color=colour, marker=".", ms=3, lw=1, label=label or None
                )
        _ticks(axes, curve.ids, 12 if max(map(len, curve.ids)) < 4 else 3)
        axes.set_xlabel(curve.units if curve.shape == "cdf" else "")
    axes.set_ylim(0, 1.03 if curve.shape == "cdf" or count > 1 else None)
    axes.set_ylabel("P(at most this)" if curve.shape == "cdf" else "probability")


def _ticks(axes: Axes, labels: Sequence[str], most: int) -> None:
    step = -(-len(labels) // most)
    axes.set_xticks(range(0, len(labels), step), labels[::step])
