"""The pages of a submission's PDF."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from validator.findings.errors import HubgateError
from validator.findings.wording import visible
from validator.plots import panels
from validator.plots.calibration import draw_calibration
from validator.plots.subject import Curve, Subject

_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    # A `$` in a submission is text.
    "text.parse_math": False,
}
_PANELS_PER_PAGE = 12
_INTERVALS_PER_PAGE = 40
_MOST_PAGES = 200
_SHAPE_NAMES = {
    "quantile": "",
    "sample": " (samples)",
    "cdf": " (cumulative probabilities)",
    "pmf": " (probabilities)",
}


class _Page(NamedTuple):
    heading: str
    draw: Callable[[Figure], None]
    height: float = 8.5


def save(subject: Subject, output: Path, page: int) -> int:
    pages = list(_scenario_pages(subject) if subject.scenarios else _outcome_pages(subject))
    is_pdf = output.suffix.lower() == ".pdf"
    if not is_pdf and page > len(pages):
        raise HubgateError(f"there is no page {page}; the last is {len(pages)}")
    cut = (
        f" Only the first {_MOST_PAGES} pages are drawn." if is_pdf and pages[_MOST_PAGES:] else ""
    )
    output.parent.mkdir(parents=True, exist_ok=True)
    with rc_context(_STYLE):
        if not is_pdf:
            _figure(subject, pages[page - 1], subject.note).savefig(output, dpi=120)
            return len(pages)
        with PdfPages(output) as pdf:
            for number, each in enumerate(pages[:_MOST_PAGES], 1):
                footer = f"Page {number} of {len(pages)}. {subject.note}{cut}"
                pdf.savefig(_figure(subject, each, footer))
    return min(len(pages), _MOST_PAGES)


def _figure(subject: Subject, page: _Page, footer: str) -> Figure:
    figure = Figure(figsize=(11, page.height))
    figure.text(0.04, 1 - 0.4 / page.height, visible(page.heading), size=14, weight="bold")
    figure.text(0.04, 1 - 0.6 / page.height, visible(subject.title), color="0.35")
    figure.text(0.04, 0.1 / page.height, footer, color="0.35", size=7)
    page.draw(figure)
    return figure


def _grid(figure: Figure, rows: int, columns: int, left: float = 0.07) -> Any:
    height = figure.get_figheight()
    return figure.add_gridspec(
        rows,
        columns,
        left=left,
        right=0.97,
        top=1 - 1.25 / height,
        bottom=0.7 / height,
        hspace=0.5,
        wspace=0.28,
    )


def _legend(figure: Figure, *extra: Line2D) -> None:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    entries |= {str(line.get_label()): line for line in extra}
    place = (0.035, 1 - 0.62 / figure.get_figheight())
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="upper left",
        bbox_to_anchor=place,
        ncols=8 if len(entries) > 4 and not extra else 5,
        frameon=False,
    )


def _outcome_pages(subject: Subject) -> Iterator[_Page]:
    """Per outcome, a panel or a row for each location."""
    outcomes: dict[tuple[str, str], dict[str, list[Curve]]] = {}
    for curve in subject.curves:
        by_location = outcomes.setdefault(
            (curve.outcome, curve.shape), {code: [] for code in subject.places}
        )
        by_location[curve.location].append(curve)
    for (outcome, shape), by_location in outcomes.items():
        heading = outcome + _SHAPE_NAMES[shape]
        curves = [curve for own in by_location.values() for curve in own]
        if shape in ("quantile", "sample") and all(len(curve.days) == 1 for curve in curves):
            for start in range(0, len(curves), _INTERVALS_PER_PAGE):
                shown = curves[start : start + _INTERVALS_PER_PAGE]
                yield _Page(
                    heading, partial(_draw_intervals, subject, shown), 2.5 + 0.15 * len(shown)
                )
            continue
        panel_curves = (
            [[curve] for curve in curves]
            if shape in ("cdf", "pmf")
            else list(filter(None, by_location.values()))
        )
        per_page = 15 if _PANELS_PER_PAGE < len(panel_curves) <= 15 else _PANELS_PER_PAGE
        for start in range(0, len(panel_curves), per_page):
            part = panel_curves[start : start + per_page]
            columns = min(len(panel_curves), 2 if len(panel_curves) == 4 else 3)
            rows = ceil(len(part) / columns)
            yield _Page(
                heading,
                partial(_draw_locations, subject, part, rows, columns),
                1.95 + max(1.7 * rows, 2.5),
            )


def _name(subject: Subject, curve: Curve) -> str:
    return visible(subject.places[curve.location][:40])


def _draw_intervals(subject: Subject, curves: Sequence[Curve], figure: Figure) -> None:
    axes = figure.add_subplot(_grid(figure, 1, 1, left=0.22)[0])
    panels.intervals(axes, curves, [f"{_name(subject, c)} {c.scenario}".strip() for c in curves])
    _legend(figure)


def _draw_locations(
    subject: Subject, groups: Sequence[Sequence[Curve]], rows: int, columns: int, figure: Figure
) -> None:
    grid = _grid(figure, rows, columns)
    for index, curves in enumerate(groups):
        axes = figure.add_subplot(grid[index])
        scenario = curves[0].scenario if len(curves) == 1 else ""
        _draw_panel(axes, subject, curves, f"{_name(subject, curves[0])} {scenario}".strip())
    _legend(figure)


def _draw_panel(axes: Axes, subject: Subject, curves: Sequence[Curve], title: str) -> None:
    if curves[0].shape in ("cdf", "pmf"):
        panels.probabilities(axes, curves[0])
    else:
        panels.over_time(axes, curves, subject.start, subject.scenarios)
    axes.set_title(title, loc="left", y=1)


def _scenario_pages(subject: Subject) -> Iterator[_Page]:
    series = [c for c in subject.curves if c.shape in ("quantile", "sample") and c.has_dates]
    # The hubs of 2022, which name their scenarios, expect these pages even when they are empty.
    if any(subject.scenarios.values()) or any(curve.history for curve in series):
        for as_ratios, heading in ((True, "as a ratio"), (False, "as counts")):
            draw = partial(draw_calibration, subject=subject, as_ratios=as_ratios)
            yield _Page(f"Calibration: week 1 median and the last observed week, {heading}", draw)
    for location, name in subject.places.items():
        if curves := [curve for curve in series if curve.location == location]:
            yield _Page(name, partial(_draw_place, subject, curves))
    yield from _outcome_pages(
        replace(subject, curves=[c for c in subject.curves if c not in series])
    )


def _draw_place(subject: Subject, curves: Sequence[Curve], figure: Figure) -> None:
    """Incident on the left and cumulative on the right, with a row for each thing counted."""
    by_outcome: dict[str, list[Curve]] = {}
    for curve in curves:
        by_outcome.setdefault(curve.outcome, []).append(curve)
    things = sorted({outcome.removeprefix("inc ").removeprefix("cum ") for outcome in by_outcome})
    has_both = any(outcome.startswith("cum ") for outcome in by_outcome)
    grid = _grid(figure, max(len(things), 2) if has_both else len(things), 1 + has_both)
    grid.update(top=0.82, hspace=0.35, wspace=0.16)
    for outcome, own in by_outcome.items():
        row = things.index(outcome.removeprefix("inc ").removeprefix("cum "))
        axes = figure.add_subplot(grid[row, int(outcome.startswith("cum "))])
        _draw_panel(axes, subject, own, visible(outcome))
    key = partial(Line2D, [], [], color="0.3")
    labels = dict.fromkeys(interval.label for curve in curves for interval in curve.intervals)
    keys = [key(label=label, lw=7, alpha=0.15 * rank) for rank, label in enumerate(labels, 1)]
    if named := {curve.point_name for curve in curves if not np.isnan(curve.point).all()}:
        keys.insert(0, key(label=" or ".join(sorted(named)), ls="--", lw=1))
    _legend(figure, key(label="median", lw=1.5), *keys)
