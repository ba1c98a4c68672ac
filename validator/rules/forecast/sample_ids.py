"""The ids that a team gives its samples."""

import re
from collections.abc import Iterator

from validator.findings.catalog import SAMPLES
from validator.findings.finding import Finding
from validator.findings.wording import code, codes
from validator.forecast.forecast import Forecast
from validator.hub.tasks import LARGEST_INTEGER, MISSING
from validator.tables.column import Mask
from validator.tables.numbers import PLAIN_NUMBER

_FORMULA = re.compile(rf"(?!{PLAIN_NUMBER}$)[=+@-]")


def check_sample_ids(forecast: Forecast, rows: Mask) -> Iterator[Finding]:
    """`rows` are the samples whose ids are the team's to choose."""
    table, name = forecast.table, forecast.spec.id_column
    ids = table[name]
    if MISSING in ids.labels and (wrong := rows & ids.equals(MISSING)).any():
        yield SAMPLES(
            "Samples have no id",
            f"{code(name)} is empty or `NA`, so they cannot be told apart or counted.",
            "Give every sample an id.",
            **table.at(wrong),
        )
    if (wrong := rows & ids.where(_FORMULA.match)).any():
        yield SAMPLES(
            "Sample ids would be formulas in a spreadsheet",
            f"They start with `=`, `+`, `-` or `@`: {codes(ids.take(wrong).used(), most=3)}.",
            "Start each id with a letter or a digit.",
            **table.at(wrong),
        )
    is_integer = forecast.spec.types.get(name) == "integer"
    if is_integer and (wrong := rows & ids.where(_is_beyond_integers)).any():
        yield SAMPLES(
            f"Sample ids are too large for an integer, like {code(ids.take(wrong)[0])}",
            f"The hub's readers take integers up to {LARGEST_INTEGER:,}.",
            "Number the samples 1, 2, 3 and so on.",
            **table.at(wrong),
        )


def _is_beyond_integers(id: str) -> bool:
    return len(id) > 9 and bool(re.fullmatch(PLAIN_NUMBER, id)) and abs(float(id)) > LARGEST_INTEGER
