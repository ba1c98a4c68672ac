"""A hub as it lies on disk."""

import os
from collections.abc import Mapping
from pathlib import Path

from validator.snapshots.snapshot import Entry, Snapshot


class FolderSnapshot(Snapshot):
    def __init__(self, root: Path) -> None:
        self.root = root
        self._listings: dict[str, dict[str, Entry]] = {}

    def entries(self, folder: str) -> Mapping[str, Entry]:
        if folder not in self._listings:
            try:
                with os.scandir(self.root / folder) as found:
                    self._listings[folder] = {item.name: _entry(item) for item in found}
            except (FileNotFoundError, NotADirectoryError):
                self._listings[folder] = {}
        return self._listings[folder]

    def size(self, path: str) -> int:
        return (self.root / path).stat().st_size

    def read(self, path: str) -> bytes:
        return (self.root / path).read_bytes()


class EmptySnapshot(Snapshot):
    """The base of a check that has a preset and no hub."""

    def entries(self, folder: str) -> Mapping[str, Entry]:
        return {}

    def size(self, path: str) -> int:
        raise FileNotFoundError(path)

    def read(self, path: str) -> bytes:
        raise FileNotFoundError(path)


def _entry(item: os.DirEntry[str]) -> Entry:
    if item.is_symlink():
        return Entry("symlink")
    return Entry("folder" if item.is_dir() else "file")
