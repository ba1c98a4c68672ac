"""Whether a column of a Parquet or Arrow file is stored as the hub asks."""

from collections.abc import Callable

import pyarrow as pa

from validator.hub.model import Policy
from validator.hub.tasks import ColumnType, FileSpec
from validator.tables.arrays import is_text, plain_type

_FITS: dict[ColumnType, Callable[[pa.DataType], bool]] = {
    "text": is_text,
    "date": pa.types.is_date,
    "integer": pa.types.is_integer,
    "number": pa.types.is_floating,
    "logical": pa.types.is_boolean,
}


def is_number(stored: pa.DataType) -> bool:
    return bool(pa.types.is_integer(stored) or pa.types.is_floating(stored))


def fits(stored: pa.DataType, wanted: ColumnType) -> bool:
    return _FITS[wanted](plain_type(stored))


def fits_spec(stored: pa.DataType, name: str, spec: FileSpec, policy: Policy) -> bool:
    if name not in spec.types:
        return True
    if not policy.loose_types:
        return fits(stored, spec.types[name])
    is_an_id = name in (spec.id_column, *spec.run_columns) and not pa.types.is_dictionary(stored)
    return is_an_id or pa.types.is_null(stored) or _fits_loosely(stored, spec.types[name])


def _fits_loosely(stored: pa.DataType, wanted: ColumnType) -> bool:
    """Any number for another, and dates as text or timestamps; but no factor."""
    if pa.types.is_dictionary(stored):
        return False
    if wanted == "date":
        return bool(pa.types.is_date(stored) or pa.types.is_timestamp(stored) or is_text(stored))
    return is_number(stored) if wanted in ("integer", "number") else fits(stored, wanted)
