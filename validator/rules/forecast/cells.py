"""Cells that the hub does not list: one finding per cause, with what was meant."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np
import pyarrow as pa

from validator.findings.catalog import (
    DATE_FORMAT,
    ROUND_MISMATCH,
    TARGET_DATE,
    UNKNOWN_VALUE,
    VALUE_TYPE,
)
from validator.findings.finding import Finding, Severity
from validator.findings.record import Outcome
from validator.findings.wording import choices, code, code_path, codes, join
from validator.forecast.dates import read_date
from validator.forecast.forecast import Forecast
from validator.forecast.implied import without_collisions
from validator.forecast.labels import Cause
from validator.forecast.loading import Loaded
from validator.forecast.matching import allowed_beside
from validator.forecast.understanding import Departure
from validator.hub.tasks import MISSING, Values
from validator.rules.forecast.conversions import holds_durations
from validator.rules.forecast.dates import follows_from_wrong_cells
from validator.rules.forecast.reading import padding_rule
from validator.rules.forecast.stored_types import wrongly_stored
from validator.tables.arrays import is_text

# Per cause: the title, why it happens, and the remedy.
_WORDING = {
    Cause.LOST_ZEROS: (
        "{column} codes have lost their leading zeros: {pairs}",
        "Excel, pandas and R drop them when they take the column for numbers.",
        "Put the zeros back, and read the column as text from now on: `dtype=str` in pandas, "
        "`colClasses` in R.",
    ),
    Cause.DECIMAL_POINT: (
        "{column} is written with a decimal point: {pairs}",
        "pandas writes these when a column of whole numbers has missing cells.",
        'Convert it before writing: `x.astype("Int64")` in pandas, '
        "`as.integer(as.character(x))` in R.",
    ),
    Cause.DECIMAL_COMMA: (
        "{column} is written with a decimal comma: {pairs}",
        "",
        "Write it with a decimal point.",
    ),
    Cause.NUMBER_FORM: (
        "{column} is not written as the hub lists it: {pairs}",
        "This hub compares cells as text, not as numbers.",
        "Write each as the hub does.",
    ),
    Cause.NOISE: (
        "{column} has floating-point noise: {pairs}",
        "It comes from computing the levels, as `np.arange` and `seq` do.",
        "Round the levels to 6 decimals before writing the file.",
    ),
    Cause.PLACE_NAME: (
        "{column} has names where the hub needs codes: {pairs}",
        "",
        "Write each location's code.",
    ),
    Cause.SPELLING: (
        "{column} is spelt differently from the hub's: {pairs}",
        "Case, spaces and punctuation count.",
        "Write each as the hub does.",
    ),
}


def check_cells(loaded: Loaded) -> Iterator[Outcome]:
    forecast = loaded.forecast
    departures = [found for found in loaded.departures if not _is_told_elsewhere(loaded, found)]
    yield UNKNOWN_VALUE.ran
    if "date" in map(forecast.spec.types.get, forecast.spec.columns):
        yield DATE_FORMAT.ran
    unfilled = _unfilled(departures)
    if unfilled:
        rows = unfilled[0].rows
        departures = [d for d in departures if d.cause != Cause.UNKNOWN or (d.rows & ~rows).any()]
        yield UNKNOWN_VALUE(
            "Rows are not filled in",
            f"{codes((found.column for found in unfilled), most=9)} are all empty or `NA` there.",
            "Remove these rows. A table that was made longer than its results has them.",
            **forecast.table.at(rows),
        )
    if dates := [found for found in departures if found.cause == Cause.DATE_FORM]:
        yield _dates(forecast, dates)
    if padding_rule(loaded) == UNKNOWN_VALUE.id:
        yield _padding(forecast, [found for found in departures if found.cause == Cause.PADDING])
    for found in departures:
        if found.cause == Cause.UNKNOWN:
            yield _unknown(loaded, found)
        elif found.cause == Cause.EXCESS:
            yield _excess(forecast, found)
        elif found.cause in _WORDING:
            yield _respelt(forecast, found)


def _unfilled(departures: Sequence[Departure]) -> list[Departure]:
    """Three columns or more that are empty in the same rows have one cause."""
    empty = [d for d in departures if d.cause == Cause.UNKNOWN and list(d.readings) == [MISSING]]
    alike = [found for found in empty if empty[2:] and np.array_equal(found.rows, empty[0].rows)]
    return alike if alike[2:] else []


def _is_told_elsewhere(loaded: Loaded, found: Departure) -> bool:
    """Some cells only follow from the separator, another cell or their column's stored type."""
    if holds_durations(loaded, found.column) and found.column in wrongly_stored(loaded):
        return True
    if found.cause == Cause.DECIMAL_COMMA:
        return loaded.raw.separator != ","
    if found.cause == Cause.UNKNOWN:
        return follows_from_wrong_cells(loaded.forecast, found.column, found.rows)
    stored, policy = loaded.raw.stored.get(found.column), loaded.forecast.hub.policy
    if found.cause == Cause.DATE_FORM and policy.loose_types and stored is not None:
        return found.repairable and pa.types.is_timestamp(stored)
    # Converting text such as `1/4/2025` needs its order of day and month, so that is told too.
    causes = (Cause.NOISE,) if stored is None or is_text(stored) else (Cause.DATE_FORM, Cause.NOISE)
    follows_from_type = found.cause in causes and found.repairable
    return follows_from_type and found.column in wrongly_stored(loaded)


def _dates(forecast: Forecast, found: Sequence[Departure]) -> Finding:
    readings = {label: reading for d in found for label, reading in d.readings.items()}
    label, first = next(iter(readings.items()))
    columns = codes(departure.column for departure in found)
    written = "missing" if label == MISSING else f"written like {code(label)}"
    title = f"Dates are {written}; the hub needs {code(first.meant or 'YYYY-MM-DD')}"
    detail = f"Found in {columns}."
    if first.meant and re.fullmatch(r"\d+/\d+/\d+.*|[3-6]\d{4}", label):
        detail += " Excel does this when it saves a CSV."
    fix = "Write every date as YYYY-MM-DD, and do not save the file from a spreadsheet afterwards."
    if first.meant and read_date(label).may_be_next_midnight and not label.startswith(first.meant):
        detail += " This is how midnight in a time zone east of Greenwich is written in UTC."
        fix = "Keep them as dates, not times. Cutting off the time here would give the day before."
    elif unreadable := [label for label, reading in readings.items() if not reading.meant]:
        detail += f" No date could be read from {codes(unreadable)}."
    elif unsure := [label for label, reading in readings.items() if not reading.certain]:
        detail += f" Check {codes(unsure)} yourself: more than one day could be meant."
    return DATE_FORMAT(
        title,
        detail,
        fix,
        repairable=all(departure.repairable for departure in found),
        **forecast.table.at(reduce(or_, (departure.rows for departure in found))),
    )


def _excess(forecast: Forecast, found: Departure) -> Finding:
    rule, fix = UNKNOWN_VALUE, "Write the dates that the hub asks for."
    if found.column == forecast.spec.round_column:
        rule, fix = ROUND_MISMATCH, f"Set it to {code(forecast.round.id)} in every row."
    elif relations := forecast.relations_giving(found.column):
        rule, fix = TARGET_DATE, f"Work it out again. {relations[0].explain()}"
    return rule(
        f"{code(found.column)} has far too many different dates",
        f"They start {codes(found.readings)}. A spreadsheet counts up when a date is dragged down.",
        fix,
        **forecast.table.at(found.rows),
    )


def _padding(forecast: Forecast, found: Sequence[Departure]) -> Finding:
    return UNKNOWN_VALUE(
        f"Cells are padded with spaces, like {code(next(iter(found[0].readings)))}",
        f"Found in {codes(departure.column for departure in found)}. This hub does not trim text.",
        "Remove the spaces.",
        repairable=True,
        **forecast.table.at(reduce(or_, (departure.rows for departure in found))),
    )


def _respelt(forecast: Forecast, found: Departure) -> Finding:
    policy = forecast.hub.policy
    severities: dict[Cause, Severity] = {
        Cause.LOST_ZEROS: policy.lost_zeros,
        Cause.NOISE: policy.noisy_levels,
    }
    title, detail, fix = _WORDING[found.cause]
    pairs = [
        f"{code(label)} for {code(reading.meant)}" for label, reading in found.readings.items()
    ]
    is_integer = forecast.spec.types.get(found.column) == "integer"
    rule = VALUE_TYPE if found.cause == Cause.DECIMAL_POINT and is_integer else UNKNOWN_VALUE
    return rule(
        title.format(column=code(found.column), pairs=join(pairs, most=3)),
        detail,
        fix,
        severity=severities.get(found.cause),
        repairable=found.repairable,
        **forecast.table.at(found.rows),
    )


def _unknown(loaded: Loaded, found: Departure) -> Finding:
    forecast, column = loaded.forecast, found.column
    row = int(np.argmax(found.rows))
    labels = list(found.readings)
    title = f"{code(column)} has {codes(labels, most=3)}, which the hub does not list"
    if labels == [MISSING]:
        title = f"{code(column)} is empty or `NA` where the hub needs a value"
    guesses = {label: reading.meant for label, reading in found.readings.items() if reading.meant}
    guesses = without_collisions(forecast, column, guesses)
    allowed = allowed_beside(forecast, row, column)
    fix = "Correct these cells, or remove the rows."
    if column == forecast.spec.id_column and forecast.rows_of(forecast.is_kind("pmf"))[row]:
        fix = "Correct these cells, or remove the rows and divide each pmf by its new sum."
    if guesses:
        pairs = [f"{code(meant)} for {code(label)}" for label, meant in guesses.items()]
        fix = f"Did you mean {join(pairs, most=3)}?"
    elif expected := _computed(forecast, row, column):
        fix = f"On {forecast.table.place(row)} it would be {code(expected)}."
    elif absent := _required_and_absent(forecast, column, allowed):
        fix = f"The hub requires {codes(absent)}, which no row has. "
        fix += "Correct these cells if they mean that; otherwise forecast it in their place."
    detail = expectation(forecast, row, column, allowed)
    is_mistyped = forecast.spec.types.get(column) == "integer" and not any(
        re.fullmatch(rf"{MISSING}|[-+]?[0-9]+", label) for label in labels
    )
    rule = VALUE_TYPE if is_mistyped else UNKNOWN_VALUE
    return rule(title, detail, fix, **forecast.table.at(found.rows))


def _required_and_absent(forecast: Forecast, column: str, allowed: Values) -> list[str]:
    """`missing-rows` keeps quiet about these, as the unknown cells may stand for them."""
    spec, given = forecast.spec, {*forecast.table[column].used(), MISSING}
    lists = (spec.allowed_in(task, output).get(column, Values()) for task, output in spec.outputs)
    required = {label for values in lists for label in values.required}
    return [label for label in allowed.listed if label in required - given]


def _computed(forecast: Forecast, row: int, column: str) -> str | None:
    for check in forecast.relations_giving(column):
        expected = check.expected([forecast.table[name][row] for name in check.inputs])
        return expected if expected != forecast.table[column][row] else None
    return None


def expectation(
    forecast: Forecast, row: int, column: str, allowed: Values, subject: str = "It"
) -> str:
    """A sentence on what `column` takes in this row."""
    spec, places = forecast.spec, forecast.hub.places
    if allowed.listed == (MISSING,) and not allowed.patterns:
        if column == spec.id_column and spec.type_column in forecast.table.columns:
            kind = code(forecast.table[spec.type_column][row])
            return f"A {kind} row has no level: leave {code(column)} empty, or write `NA`."
        return f"Here {code(column)} must be empty or `NA`."
    if not allowed.listed:
        return f"{subject} takes text that matches {codes(allowed.patterns, 'or')}."
    is_from_file = (
        column == forecast.hub.roles.location and len(allowed.listed) > 30 and places.rows
    )
    source = f"; {code_path(places.file)} has their names" if is_from_file else ""
    return f"{subject} takes {choices(allowed.listed)}{source}."
