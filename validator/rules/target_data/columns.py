"""A target file has the hub's columns, with the hub's types."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Finding
from validator.findings.wording import closest, code, codes, join
from validator.forecast.target_file import TargetFile
from validator.hub.targets import ID, TYPE, VERSION
from validator.hub.tasks import VALUE, ColumnType, iso_date
from validator.tables.arrays import plain_type
from validator.tables.column import Mask
from validator.tables.labels import to_column
from validator.tables.numbers import Numbers, read_numbers
from validator.tables.types import fits, is_number

_NOT_IN_TIME_SERIES = (VALUE, TYPE, ID, "oracle_value")
_TYPE_NAMES = {
    "text": "text",
    "date": "dates",
    "integer": "whole numbers",
    "number": "numbers",
    "logical": "`TRUE` or `FALSE`",
}


def check_columns(file: TargetFile) -> Iterator[Finding]:
    dataset, present = file.dataset, file.columns
    if dataset.stated_columns is not None:
        needed = allowed = [*dataset.stated_columns, dataset.value]
        rule = f"By `target-data.json`, the columns are {codes(needed, most=30)}."
    elif dataset.is_oracle:
        needed = [*filter(None, [dataset.target, dataset.date_column]), dataset.value]
        needed += [ID] if TYPE in present and _has_distributions(file) else []
        needed += [TYPE] if ID in present else []
        allowed = [*needed, *dataset.task_ids, TYPE, ID, VERSION]
        rule = f"Beside `oracle_value` it takes only task ids, {codes([TYPE, ID, VERSION])}."
    else:
        needed = [*filter(None, [dataset.target, dataset.date_column]), dataset.value]
        allowed = [name for name in present if name not in _NOT_IN_TIME_SERIES]
        rule = f"It needs {codes(needed)}, and may not have {codes(_NOT_IN_TIME_SERIES, 'or')}."
    lacking = [name for name in needed if name not in present]
    extra = [name for name in present if name not in allowed]
    written = file.raw.header.written
    twice = [name for name in dict.fromkeys(written) if written.count(name) > 1]
    faults = [f"has {code(name)} twice" for name in twice]
    for name in list(lacking):
        others = extra or [column for column in file.extras if column not in needed]
        meant = VALUE if name == dataset.value and VALUE in others else closest(name, others)
        if meant:
            faults.append(f"has {code(meant)} for {code(name)}")
            lacking.remove(name)
            extra = [column for column in extra if column != meant]
    faults += [f"has {code(a)} for {code(b)}" for a, b in file.raw.header.named("padded")]
    faults += [f"lacks {codes(lacking, most=9)}"] if lacking else []
    faults += [f"has {codes(extra, most=9)} too"] if extra else []
    if faults:
        line = file.raw.header.line
        fix = "Correct the columns, or the config if that is what is out of date."
        yield TARGET_DATA(f"The header {join(faults)}", rule, fix, lines=(line,) if line else ())


def _has_distributions(file: TargetFile) -> bool:
    return not {"pmf", "cdf"}.isdisjoint(file.raw.table[TYPE].used())


def check_types(file: TargetFile) -> Iterator[Finding]:
    if wrong := wrongly_stored(file):
        found = (
            f"{code(name)} is stored as {code(stored)}, and must hold {_TYPE_NAMES[wanted]}"
            for name, (stored, wanted) in wrong.items()
        )
        yield TARGET_DATA(
            f"{codes(wrong)} {'have' if len(wrong) > 1 else 'has'} the wrong type",
            f"{'; '.join(found)}.",
            "Convert them before writing the file.",
            count=len(wrong),
        )
    types, table = file.dataset.types, file.raw.table
    # Task ids are judged by the hub's lists.
    plain = [*file.dataset.further, *[VERSION] * (VERSION in file.columns), file.dataset.value]
    plain += [name for name in [file.date_column] if name in file.extras]
    for name in (name for name in dict.fromkeys(plain) if name not in wrong):
        wanted = types.get(name, "date")
        if (rows := _misfits(file, name, wanted)).any():
            cells = file.extras.get(name)
            row = int(rows.argmax())
            first = table.cell(name, row) if cells is None else cells[row].as_py()
            yield TARGET_DATA(
                f"{code(name)} must hold {_TYPE_NAMES[wanted]}, and has {code(first)}",
                fix="Write dates as YYYY-MM-DD." if wanted == "date" else "Correct these cells.",
                **table.at(rows),
            )
    if file.date_column is None:
        fix = "Add the date of each observation, as YYYY-MM-DD; in Parquet, stored as a date."
        yield TARGET_DATA(
            f"No column but {code(VERSION)} holds dates"
            if VERSION in file.columns
            else "No column holds dates",
            fix=fix,
        )


def wrongly_stored(file: TargetFile) -> dict[str, tuple[pa.DataType, ColumnType]]:
    """Integers pass for doubles, and a column with no value has no type to get wrong."""
    raw, types = file.raw, file.dataset.types
    if raw.table.line_word != "row":
        return {}
    further = {name: cells for name, cells in file.extras.items() if cells.null_count < len(cells)}
    stored = {**raw.stored, **{name: cells.type for name, cells in further.items()}}
    return {
        name: (plain_type(type), types[name])
        for name, type in stored.items()
        if name in types and not _fits(type, types[name]) and not _is_all_missing(file, name)
    }


def _fits(stored: pa.DataType, wanted: ColumnType) -> bool:
    return is_number(stored) if wanted in ("number", "integer") else fits(stored, wanted)


def _is_all_missing(file: TargetFile, name: str) -> bool:
    table = file.raw.table
    if name == file.dataset.value:
        return bool(np.isnan(table.values).all()) and not _non_numbers(file, table.numbers).any()
    return name in table.columns and table[name].used() == ["NA"]


def _non_numbers(file: TargetFile, numbers: Numbers) -> Mask:
    """Observations may be missing."""
    is_nan = np.isnan(numbers.values)
    if not is_nan.any():
        return is_nan
    missing = "|".join(map(re.escape, ["", *file.dataset.missing]))
    return is_nan & numbers.matching(".*") & ~numbers.matching(missing)


def _misfits(file: TargetFile, name: str, wanted: ColumnType) -> Mask:
    table = file.raw.table
    if wanted in ("number", "integer") and name not in table.columns:
        numbers = read_numbers(file.extras[name])[0] if name in file.extras else table.numbers
        is_fraction = np.floor(numbers.values) < numbers.values if wanted == "integer" else False
        # Under another separator, decimal commas are told with it.
        has_comma = file.raw.separator == "," and numbers.matching(".*,.*")
        return _non_numbers(file, numbers) | is_fraction | has_comma
    if wanted not in ("date", "logical"):
        return np.zeros(len(table), bool)
    cells = table[name] if name in table.columns else to_column(file.extras[name])
    missing = () if name in (VERSION, file.date_column) else ("NA", *file.dataset.missing)
    is_right = iso_date if wanted == "date" else re.compile("(?i)true|false|[01]").fullmatch
    return ~cells.where(lambda cell: cell in missing or is_right(cell))
