"""A new version of a merged forecast: what changed, and what may."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from validator.forecast.forecast import Forecast
from validator.hub.tasks import MISSING
from validator.hub.window import Span
from validator.report.finding import EXAMPLES_SHOWN, Excerpt, Finding
from validator.report.report import RowChanges
from validator.rules.catalog import (
    DUPLICATE_FORECAST,
    EXPLICIT_RETRACTION,
    IMPLICIT_RETRACTION,
    UPDATE,
)
from validator.rules.missing import listing
from validator.tables.column import Column, Frame, Ints, Mask, take
from validator.tables.grouping import group_together, match
from validator.wording import code, join, plural


@dataclass(frozen=True, eq=False)
class Comparison:
    counts: RowChanges
    retracted: Mask
    """The rows that are `NULL` now and had a value."""
    null_without_past: Mask
    dropped: Ints
    """Rows of the merged version."""


def key_of(forecast: Forecast) -> Frame:
    """Dates that follow from other cells are no part of the key, so mending one drops no row."""
    form = forecast.form
    names = [name for name in form.task_columns if name not in form.derived]
    return {name: forecast.table[name] for name in (*names, form.type_column, form.id_column)}


def compare(old: Forecast, new: Forecast) -> Comparison:
    ours, theirs, width = group_together(key_of(new), key_of(old), (len(new.table), len(old.table)))
    past_of, is_kept = np.full(width, -1), np.zeros(width, bool)
    past_of[theirs], is_kept[ours] = np.arange(len(theirs)), True
    past = past_of[ours]
    has_past = past >= 0
    before, after = np.append(old.table.values, np.nan)[past], new.table.values
    is_null = new.table.numbers.retracted()
    retracted = is_null & ~np.isnan(before)
    changed = has_past & ~is_null & (before != after) & ~(np.isnan(before) & np.isnan(after))
    for name in new.table.columns.keys() - key_of(new).keys():
        cells = new.table[name].take(has_past)
        same = match({name: Column.of(cells.labels)}, {name: Column.of(old.table[name].labels)})
        changed[has_past] |= same[cells.codes] != old.table[name].codes[past[has_past]]
    changed &= ~retracted
    dropped = np.flatnonzero(~is_kept[theirs])
    counts = RowChanges(
        int(changed.sum()), int((~has_past).sum()), int(retracted.sum()), len(dropped)
    )
    return Comparison(counts, retracted, is_null & ~has_past, dropped)


def check_update(
    policy: str, span: Span | None, is_open: bool, counts: RowChanges | None
) -> Iterator[Finding]:
    what = f"Compared with it: {counts}." if counts else ""
    undo = "Take this change out of the pull request, or ask a maintainer to allow it."
    if policy == "never":
        yield UPDATE("This hub does not allow changes to a merged forecast", what, undo)
    elif policy == "in-window" and span and not is_open:
        yield UPDATE(
            "A merged forecast is changed outside its window",
            f"Changes were allowed until {span.local(span.closes)}. {what}".strip(),
            undo,
        )
    elif policy in ("warn", "retractions"):
        yield UPDATE(
            "A merged forecast is changed",
            what,
            "Say why in the pull request, "
            "and confirm that you used only the data available at the time.",
            severity="warning",
        )


def dropped_rows(old: Forecast, new: Forecast, comparison: Comparison) -> Ints:
    """Without those that are still there under a cell that was refused."""
    return comparison.dropped[new.unexplained(take(key_of(old), comparison.dropped))]


def check_dropped(old: Forecast, new: Forecast, comparison: Comparison) -> Iterator[Finding]:
    dropped = dropped_rows(old, new, comparison)
    if not len(dropped):
        return
    rows = take(key_of(old), dropped)
    gone = [
        join([old.name(name, label) for label in labels])
        for name, cells in rows.items()
        if (
            labels := [
                label
                for label in cells.used()
                if label not in new.table[name].labels and label != MISSING
            ]
        )
    ]
    units = old.units.first[old.units.having(dropped)]
    names = [*old.naming_columns, old.form.type_column]
    shown = old.table.excerpt(units, names)
    sizes = np.bincount(old.units.codes[dropped])[old.units.codes[units[:EXAMPLES_SHOWN]]]
    yield IMPLICIT_RETRACTION(
        f"The update drops {plural(len(dropped), 'row')} of the merged forecast",
        f"Gone altogether: {'; '.join(gone)}."
        if gone
        else f"The first is of {old.describe(dropped[0])}.",
        "Put the rows back. To withdraw them, keep each row and write `NULL` as its value.",
        count=len(dropped),
        examples=Excerpt(
            [*names, "rows dropped"],
            [[*row[1:], str(size)] for row, size in zip(shown.rows, sizes, strict=True)],
        ),
        listing=lambda: listing(rows),
    )


def unchanged() -> Finding:
    return DUPLICATE_FORECAST(
        "The update changes nothing",
        "It has the same rows and values as the merged file.",
        "Take the file out of the pull request, or check that you pushed the new version.",
    )


def check_nulls(forecast: Forecast, comparison: Comparison | None) -> Iterator[Finding]:
    table, units = forecast.table, forecast.units
    is_null = table.numbers.retracted()
    if not is_null.any():
        return
    is_partial = forecast.rows_of(units.having(is_null) & units.having(~np.isnan(table.values)))
    if len(rows := np.flatnonzero(is_partial & ~is_null)):
        yield EXPLICIT_RETRACTION(
            "A quantile set is only partly `NULL`",
            f"In {forecast.describe(rows[0])}, "
            f"{code(table[forecast.form.id_column][rows[0]])} still has a value.",
            "Write `NULL` for every quantile of the forecast, or for none.",
            severity="error",
            examples=forecast.excerpt(rows),
            **table.at(rows),
        )
    if comparison and len(rows := np.flatnonzero(comparison.retracted & ~is_partial)):
        yield EXPLICIT_RETRACTION(
            "Merged values are retracted",
            f"The first is of {forecast.describe(rows[0])}. A maintainer reviews every retraction.",
            "Say why in the pull request.",
            **table.at(rows),
        )
    if len(
        rows := np.flatnonzero(
            (comparison.null_without_past if comparison else is_null) & ~is_partial
        )
    ):
        yield EXPLICIT_RETRACTION(
            "`NULL` is given where there is nothing to retract",
            f"No value was merged for {forecast.describe(rows[0])}.",
            "Leave out the forecasts that you do not make.",
            **table.at(rows),
        )
