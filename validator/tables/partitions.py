"""Tables that are split over folders, whose names stand for cells."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from posixpath import commonpath, dirname, relpath
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from validator.findings.catalog import COLUMNS
from validator.findings.finding import Unreadable
from validator.findings.wording import code, codes
from validator.hub.tasks import MISSING
from validator.tables.column import Column, stack
from validator.tables.labels import to_column
from validator.tables.numbers import Numbers
from validator.tables.table import RawTable, Sources, Table

_HIVE_MISSING = ("", "__HIVE_DEFAULT_PARTITION__")


def hive_cells(path: str) -> dict[str, str]:
    """By column, the cell that each `column=value` folder of `path` gives."""
    pairs = (folder.split("=", 1) for folder in path.split("/")[:-1] if "=" in folder)
    return {
        unquote(name): MISSING if value in _HIVE_MISSING else unquote(value)
        for name, value in pairs
    }


def with_folder_cells(raw: RawTable, given: Mapping[str, str]) -> RawTable:
    """A file may repeat such a column, if it agrees. Raises `Unreadable`."""
    named = raw.named_extras()
    for name, cell in given.items():
        own = raw.table.columns.get(name) or (to_column(named[name]) if name in named else None)
        same = re.compile(rf"{re.escape(cell)}( 00:00:00[.0]*Z?)?").fullmatch
        if others := [label for label in (own.used() if own else ()) if not same(label)]:
            title = f"{code(name)} is {codes(others, most=3)}, and its folder says {code(cell)}"
            raise Unreadable(COLUMNS(title, fix="Put each row in the folder that is named for it."))
    cells = {name: Column.constant(cell, len(raw.table)) for name, cell in given.items()}
    stored = {name: type for name, type in raw.stored.items() if name not in given}
    return replace(raw, table=raw.table.with_columns(cells), stored=stored)


def stack_tables(tables: Mapping[str, Table]) -> Table:
    """By path. All have the same columns."""
    parts = list(tables.values())
    shared = commonpath([dirname(path) for path in tables])
    names = tuple(relpath(path, shared or ".") for path in tables)
    offsets = [0, *accumulate(int(part.lines[-1]) if len(part) else 0 for part in parts[:-1])]
    written = [part.numbers.written for part in parts if part.numbers.written is not None]
    # The digits as written are kept only where every file has them in one type.
    is_alike = len(written) == len(parts) and len({cells.type for cells in written}) == 1
    chunks = [chunk for cells in written for chunk in cells.chunks]
    as_text = pa.chunked_array(chunks, written[0].type) if is_alike else None
    return Table(
        stack([part.columns for part in parts]),
        Numbers(np.concatenate([part.values for part in parts]), as_text),
        np.concatenate([part.lines + offset for part, offset in zip(parts, offsets, strict=True)]),
        parts[0].line_word,
        Sources(tuple(tables), names, tuple(offsets)),
    )
