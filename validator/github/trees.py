"""The folders of commits on GitHub: those needed by GraphQL, or else a whole commit's by REST."""

from collections.abc import Iterable, Mapping, Sequence
from posixpath import join, split
from typing import Any

from validator.findings.errors import HubgateError
from validator.github.client import Client
from validator.github.objects import fetch_objects, hashes_to
from validator.snapshots.snapshot import Entry

_TWO_LEVELS = """
fragment Wanted on GitObject { __typename ... on Commit { tree { ...Folder } } ...Folder }
fragment Folder on Tree {
  oid entries { ...Listed object { ... on Tree { entries { ...Listed } } } }
}
fragment Listed on TreeEntry { name mode oid object { __typename ... on Blob { byteSize } } }
"""
# Beyond these, one REST request for the whole commit is the better buy.
_MOST_QUERIES = 8
_MOST_IN_A_QUERY = 60


class Trees:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._listings: dict[str, dict[str, Entry]] = {}
        self._commit_of: dict[str, str] = {}
        self._queries = 0
        self._is_huge = False
        self.sizes: dict[str, int] = {}
        self.names: dict[str, str] = {}

    def listing(self, id: str) -> dict[str, Entry]:
        """`id` is that of a tree or a commit."""
        if id not in self._listings:
            self._query([id])
        if id not in self._listings and not self._is_huge:
            self._list_whole(self._commit_of.get(id, id))
        if id not in self._listings:
            listed = self._client.get("listing files", f"git/trees/{id}")
            if listed["truncated"]:
                raise HubgateError("a folder has more files than GitHub can list")
            self._remember(id, listed["tree"], self._commit_of.get(id, id))
        return self._listings[id]

    def known(self, id: str) -> Mapping[str, Entry]:
        """Nothing, where it would take a request."""
        return self._listings.get(id, {})

    def prefetch(self, commits: Sequence[str], folders: Iterable[str] = ("",)) -> bool:
        """List `folders` in all `commits` together. Returns whether GraphQL gave them all."""
        places = [(commit, folder) for folder in folders for commit in commits]
        while wanted := {self._descend(*place)[0] for place in places} - {""}:
            self._query(sorted(wanted))
            if not wanted & self._listings.keys():
                return False
        return True

    def prefetch_differences(self, old: str, new: str, *others: str) -> None:
        """List the folders in which `old` and `new` differ, and the same folders of `others`."""
        folders = [""]
        while folders and self.prefetch([old, new, *others], folders):
            folders = [
                join(folder, name)
                for folder in folders
                for name in _differing(self._descend(old, folder)[1], self._descend(new, folder)[1])
            ]

    def _descend(self, commit: str, folder: str) -> tuple[str, Mapping[str, Entry]]:
        """The first tree on the way to `folder` that is not listed yet, or else its listing."""
        id = commit
        for name in folder.split("/") if folder else ():
            if id not in self._listings:
                break
            entry = self._listings[id].get(name)
            if entry is None or entry.kind != "folder":
                return "", {}
            id = entry.id
        return ("", self._listings[id]) if id in self._listings else (id, {})

    def _query(self, ids: Sequence[str]) -> None:
        def read(nodes: Mapping[str, Any]) -> None:
            for id, node in nodes.items():
                self._take(id, node.get("tree", node), self._commit_of.get(id, id))

        if self._queries < _MOST_QUERIES and len(ids) <= _MOST_IN_A_QUERY:
            self._queries += 1
            fetch_objects(self._client, "Trees", _TWO_LEVELS, ids, read)

    def _take(self, id: str, tree: Mapping[str, Any], commit: str) -> None:
        entries = tree["entries"]
        if not hashes_to(tree.get("oid", id), "tree", _as_git_stores(entries)):
            return
        items = [
            {"path": entry["name"], "mode": f"{entry['mode']:o}", "sha": entry["oid"]}
            | {"size": (entry["object"] or {}).get("byteSize", 0)}
            for entry in entries
        ]
        self._remember(id, items, commit)
        for entry in entries:
            if "entries" in (entry["object"] or {}):
                self._take(entry["oid"], entry["object"], commit)

    def _list_whole(self, commit: str) -> None:
        listed = self._client.get("listing files", f"git/trees/{commit}", recursive=1)
        # From then on, folders are listed one by one.
        self._is_huge = listed["truncated"]
        if self._is_huge:
            return
        folders = {"": commit} | {
            i["path"]: i["sha"] for i in listed["tree"] if i["type"] == "tree"
        }
        held: dict[str, list[Mapping[str, Any]]] = {folder: [] for folder in folders}
        for item in listed["tree"]:
            folder, name = split(item["path"])
            held[folder].append({**item, "path": name})
        for folder, items in held.items():
            self._remember(folders[folder], items, commit)

    def _remember(self, id: str, items: Sequence[Mapping[str, Any]], commit: str) -> None:
        self._listings[id] = {i["path"]: Entry.from_git(i["mode"], i["sha"]) for i in items}
        for item in items:
            self.sizes[item["sha"]], self.names[item["sha"]] = item.get("size", 0), item["path"]
            self._commit_of[item["sha"]] = commit


def _differing(old: Mapping[str, Entry], new: Mapping[str, Entry]) -> list[str]:
    return sorted({name for name, entry in old.items() ^ new.items() if entry.kind == "folder"})


def _as_git_stores(entries: Iterable[Mapping[str, Any]]) -> bytes:
    def order(entry: Mapping[str, Any]) -> bytes:
        return f"{entry['name']}{'/' if entry['mode'] == 0o40000 else ''}".encode()

    return b"".join(
        f"{entry['mode']:o} {entry['name']}\0".encode() + bytes.fromhex(entry["oid"])
        for entry in sorted(entries, key=order)
    )
