"""From a forecast file's bytes to a Sheet, whatever its format."""

from validator.hub.model import Limits
from validator.hub.tasks import Form
from validator.tables.archives import unpack
from validator.tables.table import Sheet
from validator.tables.text_file import empty_file, read_csv
from validator.tables.typed_file import read_typed


def read_sheet(data: bytes, format: str, form: Form, limits: Limits) -> Sheet:
    """Raises `Unreadable`."""
    if not data:
        raise empty_file("is empty")
    if format in ("parquet", "arrow"):
        return read_typed(data, format, form, limits)
    if format in ("zip", "gz"):
        data = unpack(data, format, limits.bytes)
    return read_csv(data, form, limits)
