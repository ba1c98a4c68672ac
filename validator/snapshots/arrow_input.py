"""The one way in which bytes reach Arrow's readers."""

import pyarrow as pa


def arrow_copy(data: bytes | memoryview) -> pa.Buffer:
    """A copy in memory that Arrow owns.

    A reader's threads may let go of their input after the read has returned. If Python owns it,
    that takes the interpreter's lock, which aborts a process that is exiting (apache/arrow 34314).
    Callers copy a large file piece by piece, or drop the original.
    """
    buffer = pa.allocate_buffer(len(data))
    if len(data):
        memoryview(buffer).cast("B")[:] = data
    return buffer


def arrow_reader(data: bytes | memoryview | pa.Buffer) -> pa.NativeFile:
    """A `pa.Buffer` must come from `arrow_copy`; several readers can share one."""
    return pa.BufferReader(data if isinstance(data, pa.Buffer) else arrow_copy(data))
