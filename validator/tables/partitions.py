"""Tables that are split over folders, whose names stand for cells."""

from collections.abc import Mapping
from itertools import accumulate
from posixpath import commonpath, dirname, relpath
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from validator.hub.tasks import MISSING
from validator.tables.column import stack
from validator.tables.numbers import Numbers
from validator.tables.table import Sources, Table

_HIVE_MISSING = ("", "__HIVE_DEFAULT_PARTITION__")


def hive_cells(path: str) -> dict[str, str]:
    """By column, the cell that each `column=value` folder of `path` gives."""
    pairs = (folder.split("=", 1) for folder in path.split("/")[:-1] if "=" in folder)
    return {
        unquote(name): MISSING if value in _HIVE_MISSING else unquote(value)
        for name, value in pairs
    }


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
