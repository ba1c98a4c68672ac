"""A snapshot with some files replaced: the hub as it would be after a merge."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from posixpath import join, split

from validator.snapshots.snapshot import Change, Entry, Snapshot

Source = tuple[Snapshot, str]


class Overlay(Snapshot):
    def __init__(self, base: Snapshot, files: Mapping[str, Source | None]) -> None:
        """`files` says where each replaced path is read from; `None` removes it."""
        self._base = base
        self._files = files
        self._touched: defaultdict[str, set[str]] = defaultdict(set)
        self._listings: dict[str, dict[str, Entry]] = {}
        for path in files:
            while path:
                path, name = split(path)
                self._touched[path].add(name)

    @classmethod
    def merged(cls, base: Snapshot, head: Snapshot, changes: Iterable[Change]) -> "Overlay":
        return cls(base, {c.path: None if c.deleted else (head, c.path) for c in changes})

    def entries(self, folder: str) -> Mapping[str, Entry]:
        if folder not in self._touched:
            return self._base.entries(folder)
        if folder not in self._listings:
            listing = dict(self._base.entries(folder))
            for name in self._touched[folder]:
                listing.pop(name, None)
                if entry := self._touched_entry(join(folder, name)):
                    listing[name] = entry
            self._listings[folder] = listing
        return self._listings[folder]

    def _touched_entry(self, path: str) -> Entry | None:
        if source := self._files.get(path):
            return source[0].entry(source[1])
        return Entry("folder") if path in self._touched and self.entries(path) else None

    def size(self, path: str) -> int:
        snapshot, there = self._files.get(path) or (self._base, path)
        return snapshot.size(there)

    def read(self, path: str) -> bytes:
        snapshot, there = self._files.get(path) or (self._base, path)
        return snapshot.read(there)
