"""Parquet and Arrow files, with the types that they store."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from validator.findings.catalog import FILE_UNREADABLE, VALUE_TYPE
from validator.findings.finding import Finding, Unreadable
from validator.findings.wording import code, codes
from validator.hub.model import Limits
from validator.hub.tasks import MISSING, TableShape
from validator.snapshots.arrow_input import arrow_copy, arrow_reader
from validator.tables import impostors
from validator.tables.archives import long_cell, too_large
from validator.tables.arrays import is_text, longest_cell, plain_type
from validator.tables.column import Column, Mask
from validator.tables.header import read_header
from validator.tables.labels import key_column, number_column
from validator.tables.numbers import Numbers, Spelling, no_numbers, read_numbers
from validator.tables.table import RawTable, Table
from validator.tables.types import is_number

ColumnReader = Callable[[int, int], Iterable[pa.Array]]
"""Gives the column at a position, in chunks of about so many rows."""
_BATCH = 2**19
_DAMAGE = (pa.ArrowException, OSError, ValueError, OverflowError, LookupError)
_NULL = "\0"
_MOST_COLUMNS = 200
_ROWS_WORTH_THREADS = 200_000


def typed_input(data: bytes, format: str) -> pa.Buffer:
    if not data.startswith(impostors.PARQUET if format == "parquet" else impostors.ARROW):
        raise Unreadable(_what_it_is_instead(data, format))
    return arrow_copy(data)


def read_typed(data: pa.Buffer, format: str, shape: TableShape, limits: Limits) -> RawTable:
    try:
        schema, rows, read = (_open_parquet if format == "parquet" else _open_arrow)(data, limits)
        if len(schema) > _MOST_COLUMNS:
            title = f"The file has {len(schema):,} columns, far too many for a forecast"
            raise Unreadable(FILE_UNREADABLE(title, fix="Write one row for each value."))
        return _raw_table(schema, rows, read, shape, limits)
    except _DAMAGE as error:
        raise Unreadable(
            FILE_UNREADABLE(
                f"The {format.title()} file is damaged",
                f"Reading stopped with {code(error, 120)}. The upload may have been cut off.",
                "Write the file again.",
            )
        ) from None


def _within(limits: Limits, rows: int, size: int) -> None:
    if rows > limits.rows:
        raise Unreadable(too_large("The file has", limits.rows, "rows"))
    if size > limits.bytes:
        raise Unreadable(too_large("The file expands to", limits.bytes))


def _open_parquet(data: pa.Buffer, limits: Limits) -> tuple[pa.Schema, int, ColumnReader]:
    from pyarrow import parquet

    file = parquet.ParquetFile(arrow_reader(data))
    schema, about = file.schema_arrow, file.metadata
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    rows = sum(group.num_rows for group in groups)
    _within(limits, rows, sum(group.total_byte_size for group in groups))

    def read(position: int, size: int) -> Iterable[pa.Array]:
        is_flat = about.num_columns == len(schema) and not pa.types.is_nested(schema[position].type)
        encoded = [schema.names[position]] if is_flat else None
        own = parquet.ParquetFile(arrow_reader(data), metadata=about, read_dictionary=encoded)
        if not is_flat or size >= rows:
            return list(own.reader.read_column(position).chunks)
        batches = own.reader.iter_batches(size, range(len(groups)), [position], use_threads=False)
        return (batch.column(0) for batch in batches)

    return schema, rows, read


def _open_arrow(data: pa.Buffer, limits: Limits) -> tuple[pa.Schema, int, ColumnReader]:
    file = pa.ipc.open_file(arrow_reader(data))
    _within(limits, file.count_rows(), 0)
    batches, size = [], 0
    for index in range(file.num_record_batches):
        batches.append(file.get_batch(index))
        size += batches[-1].nbytes
        _within(limits, 0, size)
    table = pa.Table.from_batches(batches, file.schema)
    table.validate(full=True)
    return table.schema, table.num_rows, lambda position, _: table.column(position).chunks


def _decoded_size(cells: pa.ChunkedArray) -> int:
    """A dictionary can hold in a few bytes what takes gigabytes as text."""
    if not pa.types.is_dictionary(cells.type) or pa.types.is_primitive(cells.type.value_type):
        return int(cells.nbytes)
    lengths = (pc.binary_length(c.dictionary).take(c.indices) for c in cells.chunks)
    return sum(pc.sum(chunk).as_py() or 0 for chunk in lengths)


def _raw_table(
    schema: pa.Schema, rows: int, read: ColumnReader, shape: TableShape, limits: Limits
) -> RawTable:
    def read_short(position: int, size: int) -> Iterator[pa.Array]:
        for chunk in read(position, size):
            # Once pandas is imported, its periods and intervals come wrapped.
            chunk = chunk.storage if isinstance(chunk, pa.ExtensionArray) else chunk
            if longest_cell(pa.chunked_array([chunk])) > limits.cell_bytes:
                raise long_cell(limits)
            yield chunk

    def read_key(name: str) -> Column:
        """A batch at a time, so that its memory serves again."""
        stored, chunks = schema[places[name]].type, read_short(places[name], _BATCH)
        if name in shape.numbered and is_number(stored) and rows:
            return Column.stack([number_column(chunk) for chunk in chunks])
        if not is_text(stored):
            return key_column(chunks, name, shape)
        column = key_column(chunks, name, shape, _NULL)
        if {"", MISSING}.intersection(column.labels):
            spelt_missing[name] = column.where(("", MISSING).__contains__)
        return column.relabelled({_NULL: MISSING})

    def read_whole(position: int) -> pa.ChunkedArray:
        chunks = list(read_short(position, rows))
        cells = pa.chunked_array(chunks, chunks[0].type if chunks else schema[position].type)
        _within(limits, 0, _decoded_size(cells))
        return cells

    def read_values() -> tuple[Numbers, Spelling]:
        if shape.value not in places:
            return no_numbers(rows)
        return read_numbers(read_whole(places[shape.value]))

    header = read_header(schema.names, shape, line=0)
    places = {m.column: position for position, m in enumerate(header.meanings) if m}
    if nested := [n for n, at in places.items() if pa.types.is_nested(plain_type(schema[at].type))]:
        raise Unreadable(_lists(nested, schema[places[nested[0]]].type))
    spelt_missing: dict[str, Mask] = {}
    keys: Sequence[str] = [name for name in places if name != shape.value]
    with ThreadPoolExecutor(pa.cpu_count() if rows > _ROWS_WORTH_THREADS else 1) as pool:
        # The values take longest, so they start first.
        values = pool.submit(read_values)
        frame = dict(zip(keys, pool.map(read_key, keys), strict=True))
        numbers, spelling = values.result()
    if {len(numbers.values), *map(len, frame.values())} != {rows}:
        raise ValueError("the columns differ in length")
    return RawTable(
        header=header,
        table=Table(frame, numbers, np.arange(1, rows + 1, dtype=np.int32), "row"),
        extras={
            position: read_whole(position) for position, m in enumerate(header.meanings) if not m
        },
        spelling=spelling,
        spelt_missing=spelt_missing,
        stored={name: schema.field(position).type for name, position in places.items()},
    )


def _lists(names: Sequence[str], stored: pa.DataType) -> Finding:
    return VALUE_TYPE(
        f"{codes(names)} {'hold' if names[1:] else 'holds'} a list in each cell, not one value",
        f"{code(names[0])} is stored as {code(stored)}.",
        "Give each value a row of its own: `df.explode()` in pandas, `tidyr::unnest()` in R.",
    )


def _what_it_is_instead(data: bytes, format: str) -> Finding:
    if data.startswith(impostors.GZIP) and _starts_as_parquet(data):
        return FILE_UNREADABLE(
            "The Parquet file was compressed as a whole with gzip",
            "Parquet compresses its columns inside the file, so readers cannot open this.",
            'Write it with `df.to_parquet(path, compression="gzip")` in pandas or '
            '`arrow::write_parquet(df, path, compression = "gzip")` in R, and no more.',
        )
    looks_like_csv = b"," in data[:200] and b"\0" not in data[:200]
    return impostors.by_signature(data) or FILE_UNREADABLE(
        f"The file is named `.{format}`, "
        f"but it is {'a CSV' if looks_like_csv else 'something else'}",
        "Renaming a file does not convert it.",
        "Write it again in the format that its name says.",
    )


def _starts_as_parquet(data: bytes) -> bool:
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(4) == impostors.PARQUET
    except (OSError, EOFError, zlib.error):
        return False
