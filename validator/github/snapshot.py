"""A commit on GitHub, read by tree and by blob. There is no checkout, and no link is followed."""

import base64
from posixpath import split
from typing import Any

from validator.findings.errors import HubgateError
from validator.github.client import Client, Refusal
from validator.snapshots.commit import CommitSnapshot
from validator.snapshots.snapshot import Entry, Snapshot

_SMALL_BLOB = 2**20


class GitHubRepository:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._trees: dict[str, dict[str, Entry]] = {}
        self._merge_bases: dict[tuple[str, str], str] = {}
        self._is_huge = False
        self._small_blobs: dict[str, bytes] = {}
        self._sizes: dict[str, int] = {}

    def snapshot(self, commit: str) -> Snapshot:
        return CommitSnapshot(self, commit)

    def tip(self, branch: str) -> str:
        """A pull request's own `base.sha` can be stale."""
        repository = self._client.repository
        return self._client.call(
            "reading the base branch", lambda: repository.get_git_ref(f"heads/{branch}").object.sha
        )

    def merge_base(self, base: str, head: str) -> str:
        if (base, head) not in self._merge_bases:
            self._merge_bases[base, head] = self._compare(base, head)
        return self._merge_bases[base, head]

    def _compare(self, base: str, head: str) -> str:
        def page(number: int) -> str:
            query = {"per_page": 1, "page": number}
            found = self._client.json("GET", f"compare/{base}...{head}", query)
            return str(found["merge_base_commit"]["sha"])

        try:
            # Only the first page carries the patches, which can be huge.
            return self._client.call("comparing the branches", lambda: page(2))
        except Refusal:
            return self._client.call("comparing the branches", lambda: page(1))

    def tree(self, id: str) -> dict[str, Entry]:
        if id not in self._trees:
            listing = self._listing(id, recursive=not self._is_huge)
            if listing["truncated"] and not self._is_huge:
                # From here on, folders are listed one by one.
                self._is_huge, listing = True, self._listing(id, recursive=False)
            if listing["truncated"]:
                raise HubgateError("a folder has more files than GitHub can list")
            self._remember(id, listing["tree"], is_deep=not self._is_huge)
        return self._trees[id]

    def _listing(self, id: str, recursive: bool) -> Any:
        repository = self._client.repository
        options: dict[str, Any] = {"recursive": True} if recursive else {}
        return self._client.call(
            "listing files", lambda: repository.get_git_tree(id, **options).raw_data
        )

    def _remember(self, root: str, items: list[dict[str, Any]], is_deep: bool) -> None:
        folders = {"": root} | {
            i["path"]: i["sha"] for i in items if is_deep and i["type"] == "tree"
        }
        for id in folders.values():
            self._trees.setdefault(id, {})
        for item in items:
            folder, name = split(item["path"])
            self._trees[folders[folder]][name] = Entry.from_git(item["mode"], item["sha"])
            self._sizes[item["sha"]] = item.get("size", 0)

    def size(self, id: str) -> int:
        return self._sizes[id]

    def blob(self, id: str) -> bytes:
        if id in self._small_blobs:
            return self._small_blobs[id]
        data = self._client.call("reading a file", lambda: self._fetch(id))
        if len(data) <= _SMALL_BLOB:
            self._small_blobs[id] = data
        return data

    def _fetch(self, id: str) -> bytes:
        if self._sizes[id] <= _SMALL_BLOB:
            data = base64.b64decode(self._client.repository.get_git_blob(id).content)
        else:
            data = self._client.raw_blob(id)
        if len(data) != self._sizes[id]:
            raise ValueError("the download was cut off")
        return data
