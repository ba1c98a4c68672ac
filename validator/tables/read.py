"""From a forecast file's bytes to a RawTable, whatever its format."""

from validator.findings.finding import Unreadable
from validator.hub.model import Limits
from validator.hub.tasks import TableShape
from validator.snapshots.snapshot import Snapshot
from validator.tables.archives import too_large, unpack
from validator.tables.table import RawTable
from validator.tables.text_file import empty_file, read_csv
from validator.tables.typed_file import read_typed, typed_input


def read_file(
    snapshot: Snapshot, path: str, format: str, shape: TableShape, limits: Limits
) -> RawTable:
    """Raises `Unreadable`."""
    if snapshot.size(path) > limits.bytes:
        raise Unreadable(too_large("The file has", limits.bytes))
    return read_table(snapshot.read(path), format, shape, limits)


def read_table(data: bytes, format: str, shape: TableShape, limits: Limits) -> RawTable:
    """Raises `Unreadable`."""
    if not data:
        raise empty_file("is empty")
    if format in ("parquet", "arrow"):
        buffer = typed_input(data, format)
        del data  # Only one copy is held while the columns are decoded.
        return read_typed(buffer, format, shape, limits)
    if format in ("zip", "gz"):
        data = unpack(data, format, limits)
    return read_csv(data, shape, limits)
