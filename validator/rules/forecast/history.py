"""What may change in a merged forecast: updates and retractions."""

from collections.abc import Iterator

import numpy as np

from validator.findings.catalog import (
    DUPLICATE_FORECAST,
    EXPLICIT_RETRACTION,
    IMPLICIT_RETRACTION,
    UPDATE,
)
from validator.findings.finding import EXAMPLES_SHOWN, Excerpt, Finding
from validator.findings.row_changes import RowChanges
from validator.findings.wording import code, join, plural
from validator.forecast.comparison import Comparison, key_of, whole_predictions
from validator.forecast.forecast import Forecast
from validator.hub.tasks import MISSING
from validator.hub.window import Span
from validator.rules.forecast.missing import listing
from validator.tables.column import take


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


def check_dropped(forecast: Forecast, comparison: Comparison) -> Iterator[Finding]:
    merged, dropped = comparison.merged, comparison.dropped
    if not len(dropped):
        return
    rows = take(key_of(merged), dropped)
    gone = []
    for name, cells in rows.items():
        kept = {*forecast.table[name].labels, MISSING}
        gone.append(join([merged.name(name, label) for label in cells.used() if label not in kept]))
    detail = f"The first is of {merged.describe(dropped[0])}."
    if any(gone):
        detail = f"Gone altogether: {'; '.join(filter(None, gone))}."
    predictions, sizes = np.unique(merged.predictions.codes[dropped], return_counts=True)
    names = [*merged.naming_columns, merged.spec.type_column]
    shown = [
        [merged.prediction_cells[name][prediction] for name in names]
        for prediction in predictions[:EXAMPLES_SHOWN]
    ]
    yield IMPLICIT_RETRACTION(
        f"The update drops {plural(len(dropped), 'row')} of the merged forecast",
        detail,
        "Put the rows back. To withdraw a forecast, write `NULL` for all its values.",
        count=len(dropped),
        command="--retract-missing" if len(whole_predictions(comparison)) == len(dropped) else "",
        examples=Excerpt(names, shown).with_column("rows dropped", map(str, sizes)),
        listing=lambda: listing(rows),
    )


def unchanged() -> Finding:
    return DUPLICATE_FORECAST(
        "The update changes nothing",
        "It has the same rows and values as the merged file.",
        "Take the file out of the pull request, or check that you pushed the new version.",
    )


def check_nulls(forecast: Forecast, comparison: Comparison | None) -> Iterator[Finding]:
    table, predictions = forecast.table, forecast.predictions
    is_null = table.numbers.retracted()
    if not is_null.any():
        return
    is_partial = forecast.rows_of(
        predictions.having(is_null) & predictions.having(~np.isnan(table.values))
    )
    if len(rows := np.flatnonzero(is_partial & ~is_null)):
        yield EXPLICIT_RETRACTION(
            "A quantile set is only partly `NULL`",
            f"In {forecast.describe(rows[0])}, "
            f"{code(table[forecast.spec.id_column][rows[0]])} still has a value.",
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
    without_past = comparison.null_without_past if comparison else is_null
    if len(rows := np.flatnonzero(without_past & ~is_partial)):
        yield EXPLICIT_RETRACTION(
            "`NULL` is given where there is nothing to retract",
            f"No value was merged for {forecast.describe(rows[0])}.",
            "Leave out the forecasts that you do not make.",
            **table.at(rows),
        )
