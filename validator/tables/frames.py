"""A table in memory, as its owner would save it."""

import io
from typing import Any

import pyarrow as pa

from validator.findings.errors import HubgateError
from validator.hub.names import format_of


def is_table(given: object) -> bool:
    """pandas is not imported to find out."""
    return isinstance(given, pa.Table | pa.RecordBatch) or hasattr(given, "iloc")


def saved(table: Any, name: str) -> bytes:
    """With pandas's `to_csv` or `to_parquet` and no index, or with Arrow's writers."""
    from pyarrow import csv

    from validator.tables.write import packed, typed_bytes

    format, is_arrow = format_of(name), isinstance(table, pa.Table | pa.RecordBatch)
    table = table.to_frame() if hasattr(table, "to_frame") else table
    try:
        if format in ("parquet", "arrow"):
            typed = (
                pa.table(table) if is_arrow else pa.Table.from_pandas(table, preserve_index=False)
            )
            return typed_bytes(typed, format, name)
        if not is_arrow:
            return packed(table.to_csv(index=False, lineterminator="\n").encode(), format, name)
        file = io.BytesIO()
        csv.write_csv(table, file)
        return packed(file.getvalue(), format, name)
    except (pa.ArrowException, ValueError) as error:
        raise HubgateError(f"the table cannot be saved as {name}: {error}") from None
