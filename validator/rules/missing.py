"""Missing rows, reduced to their common cause."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.parts import Part
from validator.forecast.required import Gap, find_gaps
from validator.hub.tasks import MISSING
from validator.report.finding import EXAMPLES_SHOWN, ROWS_LISTED, Excerpt, Finding, Severity
from validator.rules.catalog import MISSING_ROWS, POINT_COUNT
from validator.tables.column import Frame, Mask, stack, take
from validator.tables.grouping import group
from validator.tables.table import Ragged, first_lines
from validator.wording import code, codes, join, plural, sentence


class _Cause(NamedTuple):
    column: str
    labels: tuple[str, ...]
    scope: str


def listing(rows: Frame) -> Excerpt:
    shown = np.arange(min(ROWS_LISTED, len(next(iter(rows.values())))))
    cells = (column.take(shown).cells() for column in rows.values())
    return Excerpt(list(rows), list(zip(*cells, strict=True)))


def check_missing(
    forecast: Forecast, parts: Sequence[Part], ragged: Ragged | None
) -> Iterator[Finding]:
    gaps = [_part_of(gap, _unexplained(forecast, gap)) for gap in find_gaps(forecast, parts)]
    if ragged and (ragged.ends_file or sum(len(gap.beside) for gap in gaps) <= len(ragged.lines)):
        return
    points = []
    by_severity: dict[Severity, list[Gap]] = {}
    for gap in gaps:
        has_others = gap.beside >= 0
        by_severity.setdefault("error", []).append(_part_of(gap, ~has_others))
        if gap.output.kind == "point":
            points.append(_part_of(gap, has_others))
        else:
            by_severity.setdefault(gap.output.incomplete, []).append(_part_of(gap, has_others))
    if points := [gap for gap in points if len(gap.beside)]:
        yield _missing_points(forecast, points)
    for severity, alike in by_severity.items():
        if alike := [gap for gap in alike if len(gap.beside)]:
            yield _missing_rows(forecast, parts, alike, severity)


def _unexplained(forecast: Forecast, gap: Gap) -> Mask:
    free_id = forecast.form.id_column if gap.output.samples else None
    return forecast.unexplained(
        {name: cells for name, cells in gap.rows.items() if name != free_id}
    )


def _part_of(gap: Gap, rows: Mask) -> Gap:
    return replace(gap, rows=take(gap.rows, rows), beside=gap.beside[rows])


def _missing_points(forecast: Forecast, gaps: Sequence[Gap]) -> Finding:
    beside = np.sort(np.concatenate([gap.beside for gap in gaps]))
    rows = stack([gap.rows for gap in gaps])
    return POINT_COUNT(
        "Forecasts have no point row",
        f"The first is {forecast.describe(beside[0])}.",
        f"Add one row to each, with {code(forecast.form.type_column)} `point` and "
        f"{code(forecast.form.id_column)} `NA`.",
        lines=first_lines(forecast.table.lines[beside]),
        count=len(beside),
        counted="forecast",
        listing=lambda: listing(rows),
    )


def _missing_rows(
    forecast: Forecast, parts: Sequence[Part], gaps: Sequence[Gap], severity: Severity
) -> Finding:
    causes: Counter[_Cause] = Counter()
    scattered = []
    for gap in gaps:
        own = next((part.rows for part in parts if part.output is gap.output), None)
        left = np.ones(len(gap.beside), bool)
        while found := _widest_cause(forecast, gap, own, left):
            causes[found[0]] += int(found[1].sum())
            left &= ~found[1]
        scattered.append(take(gap.rows, left))
    rows, rest = stack([gap.rows for gap in gaps]), stack(scattered)
    beside = np.concatenate([gap.beside for gap in gaps])
    told = [_tell(forecast, cause) for cause, _ in causes.most_common(5)]
    examples = None
    if len(rest[forecast.form.id_column]):
        text, examples = _scattered(forecast, rest)
        told.append(text)
    at_least = "" if all(gap.whole_list for gap in gaps) else "at least "
    total = f"{at_least}{plural(len(beside), 'required row')}"
    only = len(told) == 1
    return MISSING_ROWS(
        sentence(told[0] if only else f"{total} are missing"),
        sentence(f"{total} {'is' if len(beside) == 1 else 'are'} missing.")
        if only
        else " ".join(f"{sentence(t)}." for t in told),
        "Add these rows."
        if severity == "error"
        else "The hub takes the file as it is, but asks for these rows.",
        severity=severity,
        lines=first_lines(forecast.table.lines[beside[beside >= 0]]),
        count=len(beside),
        examples=examples,
        listing=lambda: listing(rows),
    )


def _widest_cause(
    forecast: Forecast, gap: Gap, own: Mask | None, left: Mask
) -> tuple[_Cause, Mask] | None:
    """The column with values that this output lacks throughout, and the rows that explains."""
    form, table = forecast.form, forecast.table
    best: tuple[_Cause, Mask] | None = None
    for name, cells in gap.rows.items():
        in_file = set(table[name].used())
        given = set(table[name].take(own).used()) if own is not None and own.any() else set()
        if not given and name != form.type_column:
            given = (
                in_file  # With no rows of this output, only what the whole file lacks says more.
            )
        absent = tuple(label for label in cells.take(left).used() if label not in given | {MISSING})
        explained = left & cells.where(absent.__contains__)
        if absent and (best is None or explained.sum() > best[1].sum()):
            scope = _scope(forecast, gap, name) if in_file.intersection(absent) else ""
            best = _Cause(name, absent, scope), explained
    return best


def _scope(forecast: Forecast, gap: Gap, column: str) -> str:
    target = forecast.hub.roles.target
    kind = "" if column == forecast.form.type_column else f"{code(gap.output.kind)} "
    of = (
        f" of {codes(gap.rows[target].used(), most=2)}"
        if target in gap.rows and column != target
        else ""
    )
    return f"from the {kind}rows{of}"


def _tell(forecast: Forecast, cause: _Cause) -> str:
    location = forecast.hub.roles.location
    by_location = location in forecast.form.task_columns and cause.column != location
    scope = cause.scope or ("for every location" if by_location else "throughout")
    verb = "are" if cause.labels[1:] else "is"
    if cause.column == location:
        return f"{join([forecast.name(location, label) for label in cause.labels])} {verb} absent {scope}"
    return f"{code(cause.column)} {codes(cause.labels)} {verb} absent {scope}"


def _scattered(forecast: Forecast, rows: Frame) -> tuple[str, Excerpt | None]:
    form = forecast.form
    names = [n for n in rows if n != form.id_column and rows[n].used() != [MISSING]]
    units = group((rows[name] for name in names), len(rows[form.id_column]))
    shown = []
    for unit, first in enumerate(units.first[:EXAMPLES_SHOWN].tolist()):
        ids = rows[form.id_column].take(units.codes == unit).cells()
        shown.append(([rows[name][first] for name in names], [id for id in ids if id != MISSING]))
    cells, ids = dict(zip(names, shown[0][0], strict=True)), shown[0][1]
    kind = cells.pop(form.type_column)
    lacks = f"{code(kind)} {codes(ids)}" if ids else f"its {code(kind)} rows"
    text = f"{forecast.describe_cells(cells)} lacks {lacks}"
    if units.width == 1:
        return text, None
    table = [[*cells_, join(ids_, most=6) or "all"] for cells_, ids_ in shown]
    return f"{plural(units.width, 'forecast')} are incomplete: {text}, for one", Excerpt(
        [*names, "absent"], table
    )
