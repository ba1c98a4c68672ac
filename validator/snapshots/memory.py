"""Files that exist only in memory."""

from collections.abc import Mapping

from validator.snapshots.overlay import Overlay
from validator.snapshots.snapshot import Entry, Snapshot


class _OneFile(Snapshot):
    def __init__(self, data: bytes) -> None:
        self._data = data

    def entries(self, folder: str) -> Mapping[str, Entry]:
        return {} if folder else {"file": Entry("file")}

    def size(self, path: str) -> int:
        return len(self._data)

    def read(self, path: str) -> bytes:
        return self._data


def with_files(base: Snapshot, files: Mapping[str, bytes | None]) -> Snapshot:
    """`None` removes a file."""
    sources = {p: None if data is None else (_OneFile(data), "file") for p, data in files.items()}
    return Overlay(base, sources)
