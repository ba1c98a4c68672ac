"""Columns have the hub's types, whether stored in the file or read from its text."""

import re
from collections.abc import Iterator

import numpy as np

from validator.findings.catalog import UNKNOWN_VALUE, VALUE_TYPE
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code, codes
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded
from validator.hub.tasks import MISSING, VALUE, ColumnType
from validator.rules.forecast.conversions import (
    conversion_advice,
    converts_exactly,
    holds_durations,
)
from validator.tables.arrays import plain_type
from validator.tables.numbers import PLAIN_NUMBER
from validator.tables.table import Table
from validator.tables.types import fits_spec

_SPELT, _SPELT_IN_R = '["NA", ""]', 'c("NA", "")'
_TYPE_NAMES = {
    "text": "text",
    "date": "dates",
    "integer": "integers",
    "number": "doubles",
    "logical": "booleans",
}
NUMBER_PATTERNS = {"integer": r"[-+]?[0-9]+", "number": PLAIN_NUMBER}


def wrongly_stored(loaded: Loaded) -> dict[str, ColumnType]:
    """The columns of a Parquet or Arrow file that have another type, with the one wanted."""
    spec, policy = loaded.forecast.spec, loaded.forecast.hub.policy
    return {
        name: spec.types[name]
        for name, stored in loaded.raw.stored.items()
        if not fits_spec(stored, name, spec, policy)
    }


def check_stored_types(loaded: Loaded) -> Iterator[Outcome]:
    wrong = wrongly_stored(loaded)
    if loaded.raw.stored:
        yield VALUE_TYPE.ran
    if not wrong:
        return
    is_loose = loaded.forecast.hub.policy.loose_types
    found = []
    for name, wanted in wrong.items():
        stored = plain_type(loaded.raw.stored[name])
        word = _TYPE_NAMES[wanted]
        is_empty = name != VALUE and loaded.raw.table[name].used() == [MISSING]
        why = " (every cell is missing, so it lost its type)" if is_empty else ""
        if is_loose and stored != loaded.raw.stored[name]:
            why = " in a factor"
        found.append(f"{code(name)} is stored as {code(stored)}{why}, and the hub needs {word}")
    has_durations = any(holds_durations(loaded, name) for name in wrong)
    is_exact = VALUE not in wrong or converts_exactly(loaded, wrong[VALUE])
    yield VALUE_TYPE(
        f"{codes(wrong)} {'have' if len(wrong) > 1 else 'has'} the wrong type",
        "; ".join(found) + ".",
        conversion_advice(loaded, wrong),
        severity="warning" if is_loose and not has_durations else None,
        path=loaded.raw.stored_in.get(next(iter(wrong)), ""),
        count=len(wrong),
        repairable=is_exact and not has_durations,
    )


def check_nulls_are_stored(loaded: Loaded) -> Iterator[Finding]:
    """A CSV has only `NA` to mark a missing cell; in Parquet and Arrow that is two letters."""
    forecast, wrong = loaded.forecast, wrongly_stored(loaded)
    spec = forecast.spec
    for name, rows in (
        [] if forecast.hub.policy.loose_types else sorted(loaded.raw.spelt_missing.items())
    ):
        if name in wrong or name not in spec.allowed or not spec.allowed[name].allows(MISSING):
            continue
        lists = [task.values[name].listed for task in spec.tasks if name in task.values]
        is_a_code = any(MISSING in listed and listed[1:] for listed in lists)  # Namibia's, say.
        if rows.any() and not is_a_code:
            cells = f'df["{name}"]'
            yield UNKNOWN_VALUE(
                f"{code(name)} stores the text `NA`, or empty text, where it must be missing",
                "In Parquet and Arrow files the hub's readers take that for a value.",
                f"Store nulls: {code(f'{cells} = {cells}.mask({cells}.isin({_SPELT}))', 200)} "
                f"in pandas, {code(f'df${name}[df${name} %in% {_SPELT_IN_R}] <- NA', 200)} in R.",
                repairable=True,
                **forecast.table.at(rows),
            )


def check_written_types(loaded: Loaded) -> Iterator[Outcome]:
    """A typed reader refuses `3.0` for an integer, and words among numeric sample ids."""
    forecast, types = loaded.forecast, loaded.forecast.spec.types
    if loaded.raw.stored:
        return
    if types.get(VALUE) == "integer":
        yield VALUE_TYPE.ran
        yield from _integer_values(forecast.table)
    if types.get(forecast.spec.id_column) in NUMBER_PATTERNS and not forecast.spec.run_columns:
        yield from _numeric_sample_ids(forecast, types[forecast.spec.id_column])


def _integer_values(table: Table) -> Iterator[Finding]:
    rows = np.flatnonzero(
        (table.values % 1 == 0) & ~table.numbers.matching(NUMBER_PATTERNS["integer"])
    )
    if len(rows):
        yield VALUE_TYPE(
            f"Whole values are written like {code(table.numbers.text(rows[0]))}",
            "This hub reads `value` as integers, which have no decimal point or exponent.",
            "Convert the column to integers before writing the file.",
            repairable=bool(table.numbers.take(rows).matching(r"[-+]?[0-9]+\.0*").all()),
            **table.at(rows),
        )


def _numeric_sample_ids(forecast: Forecast, wanted: ColumnType) -> Iterator[Finding]:
    table, name = forecast.table, forecast.spec.id_column
    judged = forecast.rows_of(forecast.is_kind("sample")) & ~forecast.refused_rows([name])
    is_fit = table[name].where(re.compile(f"{MISSING}|{NUMBER_PATTERNS[wanted]}").fullmatch)
    if len(rows := np.flatnonzero(judged & ~is_fit)):
        yield VALUE_TYPE(
            f"Sample ids are written like {code(table[name][rows[0]])}",
            f"This hub reads {code(name)} as {_TYPE_NAMES[wanted]}.",
            "Replace each different id by a whole number of its own: 1, 2, 3 and so on.",
            **table.at(rows),
        )
