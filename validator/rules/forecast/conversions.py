"""What to run in pandas or R to give a stored column the hub's type."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from validator.findings.wording import code, join
from validator.forecast.labels import Cause
from validator.forecast.loading import Loaded
from validator.hub.tasks import MISSING, VALUE, ColumnType
from validator.tables.arrays import is_text, plain_type

# Per type: how pandas and R convert the cells `{}` to it.
_FORMS = {
    "text": ('{}.astype("string")', "as.character({})"),
    "date": ("pd.to_datetime({}).dt.date", "as.Date({})"),
    "integer": ('{}.astype("Int32")', "as.integer({})"),
    "number": ('{}.astype("float64")', "as.numeric({})"),
    "logical": ('{}.map({{"TRUE": True, "FALSE": False}}).astype("boolean")', "as.logical({})"),
}


def holds_durations(loaded: Loaded, name: str) -> bool:
    """As a date minus a date gives. Its cells are then seconds or less, not steps."""
    return name in loaded.raw.stored and pa.types.is_duration(loaded.raw.stored[name])


def converts_exactly(loaded: Loaded, wanted: ColumnType) -> bool:
    values = loaded.raw.table.values
    return bool(np.all(np.abs(values) < 2**53) and (wanted != "integer" or np.all(values % 1 == 0)))


def conversion_advice(loaded: Loaded, wrong: Mapping[str, ColumnType]) -> str:
    sentences, in_pandas, in_r = [], [], []
    for name, wanted in wrong.items():
        if misread := _misread_cell(loaded, name):
            kind = "dates" if wanted == "date" else "plain numbers"
            sentences.append(
                f"Work out {code(name)} again as {kind}: "
                f"a conversion could misread cells like {code(misread)}."
            )
        else:
            pandas_cells, r_cells = _converted(loaded, name, wanted)
            in_pandas.append(code(f'df["{name}"] = {pandas_cells}', 200))
            in_r.append(code(f"df${name} <- {r_cells}", 200))
    if in_pandas:
        sentences.append(
            f"Before writing the file, run {join(in_pandas, most=9)} in pandas, "
            f"or {join(in_r, most=9)} in R."
        )
    return " ".join(sentences)


def _misread_cell(loaded: Loaded, name: str) -> str | None:
    if holds_durations(loaded, name) and name != VALUE:
        return max(set(loaded.raw.table[name].used()) - {MISSING}, key=len, default=None)
    is_timestamp = pa.types.is_timestamp(loaded.raw.stored[name])
    for found in loaded.departures:
        if (found.column, found.cause) == (name, Cause.DATE_FORM):
            for label, reading in found.readings.items():
                if reading.meant and not (is_timestamp and label.startswith(reading.meant)):
                    return label
    return None


def _converted(loaded: Loaded, name: str, wanted: ColumnType) -> tuple[str, str]:
    stored = plain_type(loaded.raw.stored[name])
    in_pandas, in_r = f'df["{name}"]', f"df${name}"
    if wanted != "text" and (is_text(stored) or stored != loaded.raw.stored[name]):
        in_r = f"as.character({in_r})"  # A factor would give its level codes.
        if wanted in ("integer", "number"):
            in_pandas = f'pd.to_numeric({in_pandas}.astype("string").replace("NA", None))'
    if name == VALUE and wanted == "integer" and not converts_exactly(loaded, wanted):
        in_pandas, in_r = f"{in_pandas}.round()", f"round(as.numeric({in_r}))"
    is_float_to_text = wanted == "text" and pa.types.is_floating(stored)
    is_noisy = any((d.column, d.cause) == (name, Cause.NOISE) for d in loaded.departures)
    if is_float_to_text and (is_noisy or stored != pa.float64()):
        in_pandas, in_r = f'{in_pandas}.astype("float64").round(6)', f"round({in_r}, 6)"
    pandas_form, r_form = _FORMS[wanted]
    pandas_form += '.str.removesuffix(".0")' * is_float_to_text
    return pandas_form.format(in_pandas), r_form.format(in_r)
