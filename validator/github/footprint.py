"""What a review read of the base branch, so that a later commit of it can be told harmless."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from posixpath import dirname
from typing import NamedTuple

from validator.github.snapshot import GitHubRepository
from validator.snapshots.snapshot import Entry, Snapshot


def digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


class Watched(Snapshot):
    """A snapshot that notes what is asked of it."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.folders: set[str] = set()
        self.paths: set[str] = set()

    def entries(self, folder: str) -> Mapping[str, Entry]:
        self.folders.add(folder)
        return self._snapshot.entries(folder)

    def entry(self, path: str) -> Entry | None:
        self.paths.add(path)
        return self._snapshot.entry(path)

    def size(self, path: str) -> int:
        self.paths.add(path)
        return self._snapshot.size(path)

    def read(self, path: str) -> bytes:
        self.paths.add(path)
        return self._snapshot.read(path)


class Footprint(NamedTuple):
    tip: str
    folders: Sequence[str]
    paths: Sequence[str]
    digest: str

    @classmethod
    def of(
        cls, repository: GitHubRepository, tip: str, folders: Iterable[str], paths: Iterable[str]
    ) -> "Footprint":
        folders, paths, snapshot = sorted(folders), sorted(paths), repository.snapshot(tip)
        listings = [
            sorted((name, _shallow(entry)) for name, entry in snapshot.entries(folder).items())
            for folder in folders
        ]
        entries = [_shallow(snapshot.entry(path)) for path in paths]
        return cls(tip, folders, paths, digest(listings, entries))

    def is_same_at(self, repository: GitHubRepository, tip: str) -> bool:
        if tip == self.tip:
            return True
        repository.trees.prefetch([tip], {*self.folders, *map(dirname, self.paths)})
        return Footprint.of(repository, tip, self.folders, self.paths).digest == self.digest


def _shallow(entry: Entry | None) -> Entry | None:
    """A folder's id changes with every file below it, whoever's that is."""
    return Entry("folder") if entry and entry.kind == "folder" else entry
