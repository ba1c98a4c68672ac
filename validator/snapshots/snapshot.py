"""What every view of a tree offers, and what differs between two of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from posixpath import join, split
from typing import Literal, NamedTuple

EntryKind = Literal["file", "folder", "symlink", "submodule"]


class Entry(NamedTuple):
    kind: EntryKind
    id: str = ""
    """The git object id, where there is one."""

    @classmethod
    def from_git(cls, mode: str, id: str) -> "Entry":
        kinds: dict[str, EntryKind] = {"04": "folder", "12": "symlink", "16": "submodule"}
        made = Executable if mode == "100755" else cls
        return made(kinds.get(mode.zfill(6)[:2], "file"), id)


class Executable(Entry):
    """Equal to a plain file of the same content, as the rules judge content alone."""


class Snapshot(ABC):
    """Paths are relative to the hub's root and use `/`. The root is `""`."""

    @abstractmethod
    def entries(self, folder: str) -> Mapping[str, Entry]:
        """What lies directly in `folder`; nothing if there is no such folder."""

    @abstractmethod
    def size(self, path: str) -> int: ...

    @abstractmethod
    def read(self, path: str) -> bytes: ...

    def entry(self, path: str) -> Entry | None:
        folder, name = split(path)
        return self.entries(folder).get(name)

    def is_file(self, path: str) -> bool:
        entry = self.entry(path)
        return entry is not None and entry.kind == "file"

    def is_folder(self, path: str) -> bool:
        entry = self.entry(path)
        return entry is not None and entry.kind == "folder"

    def walk(self, folder: str) -> Iterator[str]:
        for name, entry in sorted(self.entries(folder).items()):
            if entry.kind == "folder":
                yield from self.walk(join(folder, name))
            else:
                yield join(folder, name)


@dataclass(frozen=True)
class Change:
    path: str
    deleted: bool = False
    renamed_to: str = ""
    before: Entry | None = None
    """What the change started from."""
    is_of_mode_alone: bool = False


def would_blend(changes: Iterable[Change], base: Snapshot) -> bool:
    """Whether `base` has changed the same files, so that git would merge their lines."""
    return any(base.entry(change.path) != change.before for change in changes)


def changes_between(old: Snapshot, new: Snapshot) -> list[Change]:
    """Compare two git trees, opening only the folders that differ and no file."""
    differing = []
    folders = [""]
    while folders:
        folder = folders.pop()
        before, after = old.entries(folder), new.entries(folder)
        for name in before.keys() | after.keys():
            pair = before.get(name), after.get(name)
            if pair[0] == pair[1] and type(pair[0]) is type(pair[1]):
                continue
            if any(entry and entry.kind == "folder" for entry in pair):
                folders.append(join(folder, name))
            was, now = (entry if entry and entry.kind != "folder" else None for entry in pair)
            if was or now:
                differing.append((join(folder, name), was, now))
    added = {now.id: path for path, was, now in differing if now and not was}
    changes = []
    for path, was, now in sorted(differing, key=lambda item: item[0]):
        change = Change(path, deleted=now is None, before=was, is_of_mode_alone=was == now)
        changes.append(
            replace(change, renamed_to=added.get(was.id, "")) if was and not now else change
        )
    return changes
