"""A hub's own checks, written as Python functions. Their source comes from the base branch."""

import sys
import types
from collections.abc import Iterator
from contextlib import redirect_stdout
from io import StringIO
from traceback import extract_tb
from typing import TYPE_CHECKING, Any

import numpy as np

from validator.findings.catalog import CHECK_SKIPPED, CUSTOM_CHECK
from validator.findings.errors import ConfigError
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code
from validator.forecast.forecast import Forecast
from validator.hub.checks import PythonCheck
from validator.hub.tasks import MISSING, VALUE
from validator.tables.table import first_lines

if TYPE_CHECKING:
    import pandas as pd


def check_custom(forecast: Forecast, has_errors: bool) -> Iterator[Outcome]:
    for check in forecast.round.checks_of(PythonCheck):
        frame = as_data_frame(forecast.keeping(forecast.selected(check)))
        yield CUSTOM_CHECK.ran
        try:
            yield from [_finding(check, frame, result) for result in _run(check, frame)]
        except (Exception, SystemExit) as error:
            yield CUSTOM_CHECK.stopped
            if has_errors:
                yield CHECK_SKIPPED(
                    f"The hub's check {code(check.name)} could not run on a file with these errors"
                )
                continue
            lines = [f.lineno for f in extract_tb(error.__traceback__) if f.filename == check.file]
            problem = f"the check {code(check.name)} raised {code(repr(error), 200)}"
            raise ConfigError(check.file, problem, lines[-1] if lines else None) from error


def _run(check: PythonCheck, frame: "pd.DataFrame") -> list[Any]:
    module = sys.modules["hubgate_check"] = types.ModuleType("hubgate_check")
    # What a check prints would break the JSON on standard output.
    with redirect_stdout(StringIO()) as printed:
        exec(compile(check.source, check.file, "exec"), module.__dict__)
        results = getattr(module, check.function)(frame.copy(), **check.args)
        listed = [results] if isinstance(results, str | tuple) else list(results or ())
    sys.stderr.write(printed.getvalue())
    return listed


def _finding(check: PythonCheck, frame: "pd.DataFrame", result: Any) -> Finding:
    message, rows = result if isinstance(result, tuple) else (result, None)
    if not isinstance(message, str):
        raise TypeError("a check gives a message, or a message and rows")
    place: dict[str, Any] = {}
    if rows is not None:
        lines = np.asarray(rows.index if getattr(rows, "ndim", 1) == 2 else frame.loc[rows].index)
        place = {"lines": first_lines(lines), "count": len(lines), "counted": "row"}
    return CUSTOM_CHECK(f"The hub's check {code(check.name)} failed", code(message, 500), **place)


def as_data_frame(forecast: Forecast) -> "pd.DataFrame":
    """The rows as meant, with the hub's column types, indexed by line."""
    import pandas as pd

    columns: dict[str, Any] = {}
    for name, column in forecast.table.columns.items():
        labels = pd.Series(
            [None if label == MISSING else label for label in column.labels], dtype=object
        )
        typed: Any = labels.astype("string")
        if (kind := forecast.spec.types.get(name)) == "date":
            typed = pd.to_datetime(labels, format="%Y-%m-%d", errors="coerce")
        elif kind in ("integer", "number"):
            typed = pd.to_numeric(labels, errors="coerce").astype("Float64")
            typed = typed.where(typed % 1 == 0).astype("Int64") if kind == "integer" else typed
        columns[name] = typed.array.take(column.codes.astype(np.int64))
    return pd.DataFrame(
        {**columns, VALUE: forecast.table.values}, index=pd.Index(forecast.table.lines, name="line")
    )
