"""Tables that set each projection's first week against the last observed one."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from math import inf, isnan, log
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from validator.hub.tasks import is_cumulative
from validator.plots.subject import Curve, Subject

_ROWS = 12
# Outside each ratio and its inverse, a cell takes that colour.
_ALARMS = ((4, "#F4978E"), (2, "#FBC687"), (4 / 3, "#FFF3A3"))
_KEY = "Ratio outside 0.75 to 1.33: yellow; 0.5 to 2: orange; 0.25 to 4: red."


class _Start(NamedTuple):
    curve: Curve
    median: float
    observed: float

    @property
    def ratio(self) -> float:
        return self.median / self.observed if self.observed else 1 if self.median == 0 else inf


def _starts(subject: Subject) -> list[_Start]:
    found = []
    for curve in subject.curves:
        history = (
            curve.history.until(subject.start - timedelta(1))
            if curve.history and subject.start
            else None
        )
        median = curve.point[0] if isnan(curve.levels[0.5][0]) else curve.levels[0.5][0]
        if history and curve.has_dates and not isnan(median):
            found.append(_Start(curve, median, history.values[-1]))
    return found


def draw_calibration(figure: Figure, subject: Subject, as_ratios: bool) -> None:
    starts = _starts(subject)
    if not starts:
        text = "The hub has no observed data for these targets, so there is nothing to compare."
        figure.text(0.5, 0.5, text, ha="center", size=11)
        return
    cumulative = [start for start in starts if is_cumulative(start.curve.outcome)]
    incident = [start for start in starts if not is_cumulative(start.curve.outcome)]

    def distance(start: _Start) -> float:
        if not as_ratios:
            return abs(start.median - start.observed)
        return abs(log(start.ratio)) if start.ratio > 0 else inf

    tables = {
        "Incident: furthest off": incident,
        "Cumulative: overestimates": [start for start in cumulative if start.ratio > 1],
        "Cumulative: underestimates": [start for start in cumulative if start.ratio < 1],
    }
    tables = (
        tables if cumulative or any(subject.scenarios.values()) else dict([*tables.items()][:1])
    )
    figure.text(0.94, 0.9, _KEY, ha="right", color="0.35", size=7)
    grid = figure.add_gridspec(3, 1, left=0.06, right=0.94, top=0.88, bottom=0.04, hspace=0.16)
    for index, (title, chosen) in enumerate(tables.items()):
        axes = figure.add_subplot(grid[index])
        axes.axis("off")
        axes.set_title(title, loc="left")
        if not chosen:
            axes.text(0, 0.9, "None.")
            continue
        header, cells, colours = _table(subject, chosen, starts, distance, as_ratios)
        height = (len(cells) + 1) / (_ROWS + 1)
        box = Bbox.from_bounds(0, 1 - height, 1, height)
        table = axes.table(cellText=cells, colLabels=header, cellColours=colours, bbox=box)
        table.auto_set_font_size(False)
        table.set_fontsize(7)
        for cell in table.get_celld().values():
            cell.set(linewidth=0.3, edgecolor="0.6")


def _table(
    subject: Subject,
    chosen: Sequence[_Start],
    starts: Sequence[_Start],
    distance: Callable[[_Start], float],
    as_ratios: bool,
) -> tuple[list[str], list[list[str]], list[list[str]]]:
    """A row for each of the worst locations and outcomes, with a column per scenario."""
    scenarios = sorted({start.curve.scenario for start in starts})
    lookup = {(s.curve.location, s.curve.outcome, s.curve.scenario): s for s in starts}
    worst = {
        (s.curve.location, s.curve.outcome): s for s in sorted(chosen, key=distance, reverse=True)
    }
    cells, colours = [], []
    for (location, outcome), example in list(worst.items())[:_ROWS]:
        row = [lookup.get((location, outcome, scenario)) for scenario in scenarios]
        shown = [
            "" if s is None else f"{s.ratio:.2f}" if as_ratios else f"{s.median:,.0f}" for s in row
        ]
        cells.append([subject.places[location], outcome, f"{example.observed:,.0f}", *shown])
        colours.append(["white"] * 3 + [_colour(start) for start in row])
    return ["location", "outcome", "last observed", *scenarios], cells, colours


def _colour(start: _Start | None) -> str:
    if start is None or is_cumulative(start.curve.outcome):
        return "white"
    return next(
        (colour for limit, colour in _ALARMS if not 1 / limit <= start.ratio <= limit), "white"
    )
