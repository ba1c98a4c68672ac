"""From Arrow's cells, of any type, to a Column of the text that they stand for."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from validator.hub.tasks import MISSING, TableShape, label_of
from validator.tables.arrays import is_null, take_rows, to_mask, view
from validator.tables.blocks import look_up, per_row
from validator.tables.column import THE_REST, Column, Ints, NumberLabels, code_type


def key_column(
    chunks: Iterable[pa.Array], name: str, shape: TableShape, null: str = MISSING
) -> Column:
    listed = shape.allowed[name].listed if name in shape.allowed else ()
    return _labelled(chunks, null, shape.most_labels.get(name), listed)


def bounded(column: Column, name: str, shape: TableShape) -> Column:
    """Pieces that were read apart each have a bound of their own; this is the whole column's."""
    most = shape.most_labels.get(name)
    if not most or column.width <= 2 * most:
        return column
    listed = set(shape.allowed[name].listed if name in shape.allowed else ())
    rest = [label for label in column.labels[most:] if label not in listed]
    return column.relabelled(dict.fromkeys(rest, THE_REST))


def to_column(cells: pa.ChunkedArray) -> Column:
    if pa.types.is_nested(cells.type):
        return Column.of(map(label_of, cells.to_pylist()))
    return _labelled(cells.chunks, MISSING, None, ())


def _labelled(
    chunks: Iterable[pa.Array], null: str, most: int | None, listed: Sequence[str]
) -> Column:
    """Past `most` labels, as when two headers are swapped, the unlisted rest count as one."""
    numbers: dict[str, int] = {}
    pieces: list[Ints] = [np.zeros(0, np.uint8)]
    dictionary = None
    renumber: Ints = np.zeros(0, np.int32)
    for chunk in filter(len, chunks):
        # A column with too many dates is refused whole, so no further one need be looked at.
        is_given_up = THE_REST in numbers and pa.types.is_temporal(chunk.type)
        if is_given_up or chunk.null_count == len(chunk):
            code = numbers.setdefault(THE_REST if is_given_up else null, len(numbers))
            pieces.append(np.full(len(chunk), code, code_type(len(numbers))))
            continue
        if not pa.types.is_dictionary(chunk.type):
            chunk = chunk.dictionary_encode()
        if dictionary is None or not chunk.dictionary.equals(dictionary):
            dictionary = chunk.dictionary
            renumber = _renumbering(dictionary, numbers, most, listed)
        if len(renumber) == 1:
            piece = np.full(len(chunk), renumber[0])
        else:
            piece = look_up(renumber, view(chunk.indices.cast(pa.int32()), np.int32))
        if chunk.null_count:
            code = numbers.setdefault(null, len(numbers))
            piece = piece.astype(code_type(len(numbers)), copy=False)
            piece[is_null(chunk)] = code
        pieces.append(piece)
    return Column(np.concatenate(pieces), list(numbers) or [null])


def _renumbering(
    dictionary: pa.Array, numbers: dict[str, int], most: int | None, listed: Sequence[str]
) -> Ints:
    """Per entry of `dictionary`, its label's number. New labels join `numbers`."""
    is_told = np.ones(len(dictionary), bool)
    if most and len(dictionary) + len(numbers) > 2 * most:
        is_listed = pc.is_in(dictionary.cast(pa.string()), _strings([*listed, *numbers]))
        is_told = to_mask(pa.chunked_array([is_listed]))
        is_told[np.flatnonzero(~is_told)[: max(most - len(numbers), 0)]] = True
        dictionary = take_rows(pa.chunked_array([dictionary]), is_told).combine_chunks()
    codes = [numbers.setdefault(label, len(numbers)) for label in _labels(dictionary)]
    rest = 0 if is_told.all() else numbers.setdefault(THE_REST, len(numbers))
    renumber = np.full(len(is_told) or 1, rest, code_type(len(numbers)))
    renumber[np.flatnonzero(is_told)] = codes
    return renumber


def _strings(labels: Sequence[str]) -> pa.Array:
    encoded = [label.encode() for label in labels]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(
        len(labels), pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))
    )


def number_column(chunk: pa.Array) -> Column:
    """Stored numbers, without a label made for each."""
    ends = pc.min_max(chunk)
    low, high = ends["min"].as_py(), ends["max"].as_py()
    if low is not None and abs(low) < 2**31 and high - low < 2**16 - 1:
        with suppress(pa.ArrowInvalid):  # Only whole numbers can stand for their own code.
            whole, missing = view(chunk.cast(pa.int64()), np.int64), int(high - low) + 1
            codes = per_row(lambda at: whole[at] - int(low), len(chunk), code_type(missing + 1))
            if chunk.null_count:
                codes[is_null(chunk)] = missing
            numbers = np.append(np.arange(missing) + float(low), [np.nan] * bool(chunk.null_count))
            return Column(codes, NumberLabels(numbers))
    values = view(chunk.cast(pa.float64(), safe=False), np.float64)
    return Column.of_numbers(np.where(is_null(chunk), np.nan, values))


def _labels(dictionary: pa.Array) -> list[str]:
    if pa.types.is_string(dictionary.type) and not dictionary.null_count:
        return list(dictionary.to_pylist())
    if pa.types.is_floating(dictionary.type):
        # Through text, so that a 32-bit 0.1 is 0.1.
        return [label_of(text and float(text)) for text in dictionary.cast(pa.string()).to_pylist()]
    if pa.types.is_temporal(dictionary.type):
        dictionary = dictionary.cast(pa.string())
    return [label_of(value) for value in dictionary.to_pylist()]
