"""A commit, read from whatever holds git's objects."""

from collections.abc import Mapping
from typing import Protocol

from validator.snapshots.snapshot import Entry, Snapshot


class Objects(Protocol):
    def tree(self, id: str) -> Mapping[str, Entry]: ...

    def size(self, id: str) -> int: ...

    def blob(self, id: str) -> bytes: ...


class CommitSnapshot(Snapshot):
    def __init__(self, objects: Objects, root: str) -> None:
        self._objects = objects
        self._root = Entry("folder", root)

    def entries(self, folder: str) -> Mapping[str, Entry]:
        entry = self.entry(folder) if folder else self._root
        return self._objects.tree(entry.id) if entry and entry.kind == "folder" else {}

    def size(self, path: str) -> int:
        return self._objects.size(self._id(path))

    def read(self, path: str) -> bytes:
        return self._objects.blob(self._id(path))

    def _id(self, path: str) -> str:
        entry = self.entry(path)
        if entry is None:
            raise FileNotFoundError(path)
        return entry.id
