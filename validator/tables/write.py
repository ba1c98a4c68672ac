"""Cells back to a file's bytes."""

import gzip
import io
import zipfile
from collections.abc import Mapping, Sequence
from posixpath import basename

import pyarrow as pa
from pyarrow import parquet

from validator.hub.tasks import MISSING, ColumnType
from validator.tables.arrays import Cells
from validator.tables.column import Column

NamedCells = Sequence[tuple[str, Cells]]

ARROW_TYPES: Mapping[ColumnType, pa.DataType] = {
    "text": pa.string(),
    "date": pa.date32(),
    "integer": pa.int32(),
    "number": pa.float64(),
    "logical": pa.bool_(),
}
_CODECS = {"gz": "gzip", "gzip": "gzip", "brotli": "brotli", "zstd": "zstd", "lz4": "lz4"}


def write_table(
    columns: NamedCells, format: str, name: str, types: Mapping[str, pa.DataType]
) -> bytes:
    """`types` are for Parquet and Arrow; a cell that does not fit one raises `pa.ArrowInvalid`."""
    if format not in ("parquet", "arrow"):
        return packed(_csv(columns), format, basename(name))
    arrays = [_typed(cells, types.get(column)) for column, cells in columns]
    return typed_bytes(
        pa.Table.from_arrays(arrays, [column for column, _ in columns]), format, name
    )


def typed_bytes(table: pa.Table, format: str, name: str) -> bytes:
    file = io.BytesIO()
    if format == "parquet":
        parquet.write_table(table, file, compression=_CODECS.get(name.split(".")[-2], "snappy"))
    else:
        with pa.ipc.new_file(file, table.schema) as writer:
            writer.write_table(table)
    return file.getvalue()


def _csv(columns: NamedCells) -> bytes:
    import pandas as pd

    frame = pd.DataFrame(
        {
            position: pd.Categorical.from_codes(cells.codes.astype("int32"), pd.Index(cells.labels))
            if isinstance(cells, Column)
            else cells.to_pandas()
            for position, (_, cells) in enumerate(columns)
        }
    )
    return frame.to_csv(
        index=False, header=[name for name, _ in columns], lineterminator="\n"
    ).encode()


def packed(text: bytes, format: str, name: str) -> bytes:
    if format != "zip":
        return gzip.compress(text, mtime=0) if format == "gz" else text
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name.removesuffix(".zip").removesuffix(".csv") + ".csv", text)
    return file.getvalue()


def _typed(cells: Cells, type: pa.DataType | None) -> pa.Array | pa.ChunkedArray:
    if isinstance(cells, Column):
        labels = pa.array(
            [None if label in ("", MISSING) else label for label in cells.labels], pa.string()
        )
        cells = labels.take(pa.array(cells.codes))
    return cells if type is None else cells.cast(type)
