"""A commit on GitHub, read by tree and by blob. There is no checkout, and no link is followed."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from validator.github.blobs import Blobs
from validator.github.client import PAGE, Client, Refusal
from validator.github.trees import Trees
from validator.snapshots.commit import CommitSnapshot
from validator.snapshots.snapshot import Change, Entry, Snapshot, changes_between

_CONFIG_ENDINGS = (".json", ".yml", ".yaml", ".csv", ".py")
_FILES_IN_A_CONFIG_FOLDER = 30
_CONFIG_FILES_GUESSED = 50
_CONFIG_BYTES_GUESSED = 1_500_000


class GitHubRepository:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._merge_bases: dict[tuple[str, str], str] = {}
        self._ahead: dict[tuple[str, str], list[str] | None] = {}
        self.trees = Trees(client)
        self.blobs = Blobs(client, self.trees)

    def snapshot(self, commit: str) -> Snapshot:
        return CommitSnapshot(self, commit)

    def tree(self, id: str) -> Mapping[str, Entry]:
        return self.trees.listing(id)

    def size(self, id: str) -> int:
        return self.trees.sizes[id]

    def blob(self, id: str) -> bytes:
        return self.blobs.read(id)

    def changes(self, start: str, head: str, tip: str) -> list[Change]:
        """What `head` changed since `start`, with what a review of it will read made ready."""
        self.trees.prefetch_differences(start, head, tip)
        changes = changes_between(self.snapshot(start), self.snapshot(head))
        if self._client.has_graphql:
            self.expect_config(tip)
            merged, pushed = self.snapshot(tip), self.snapshot(head)
            paths = [c.path for c in changes if merged.entry(c.path) != pushed.entry(c.path)]
            self.expect(head, paths)
            self.expect(tip, paths)
        return changes

    def expect(self, commit: str, paths: Iterable[str]) -> None:
        entries = map(self.snapshot(commit).entry, paths)
        self.blobs.expect(entry.id for entry in entries if entry and entry.kind == "file")

    def expect_config(self, commit: str) -> None:
        """Only loading a config tells which files it names, so the small likely ones are taken."""
        room = _CONFIG_BYTES_GUESSED
        for id in sorted(self._likely_config(commit), key=self.size)[:_CONFIG_FILES_GUESSED]:
            room -= self.size(id)
            self.blobs.expect([id] if room >= 0 else [])

    def _likely_config(self, commit: str) -> Iterator[str]:
        root = self.tree(commit)
        folders = [entry.id for entry in root.values() if entry.kind == "folder"]
        for listing in (root, *map(self.trees.known, folders)):
            if listing is root or len(listing) <= _FILES_IN_A_CONFIG_FOLDER:
                for name, entry in listing.items():
                    if entry.kind == "file" and name.endswith(_CONFIG_ENDINGS):
                        yield entry.id

    def tip(self, branch: str, compared_with: str = "") -> str:
        """A pull request's own `base.sha` can be stale.

        Where a merge base will be needed too, the one request gives both.
        """
        if compared_with:
            with suppress(Refusal, KeyError):
                found = self._compare(quote(branch), compared_with, per_page=1, page=2)
                self._note(found["base_commit"]["sha"], compared_with, found)
                return str(found["base_commit"]["sha"])
        ref = self._client.get("reading the base branch", f"git/ref/heads/{quote(branch)}")
        return str(ref["object"]["sha"])

    def merge_base(self, base: str, head: str) -> str:
        if (base, head) not in self._merge_bases:
            try:
                # Only the first page carries the patches, which can be huge.
                found = self._compare(base, head, per_page=1, page=2)
            except Refusal:
                found = self._compare(base, head, per_page=1, page=1)
            self._note(base, head, found)
        return self._merge_bases[base, head]

    def commits_ahead(self, base: str, head: str) -> list[str] | None:
        """Those that `head` has and `base` lacks; `None` if one page does not hold them."""
        if (base, head) not in self._ahead:
            found = self._compare(base, head, per_page=PAGE, page=1)
            self._note(base, head, found)
            commits = [commit["sha"] for commit in found.get("commits", ())]
            self._ahead[base, head] = commits if len(commits) < PAGE else None
        return self._ahead[base, head]

    def _compare(self, base: str, head: str, **page: int) -> Any:
        return self._client.get("comparing the branches", f"compare/{base}...{head}", **page)

    def _note(self, base: str, head: str, comparison: Mapping[str, Any]) -> None:
        self._merge_bases[base, head] = comparison["merge_base_commit"]["sha"]
        if comparison.get("total_commits") == 1:
            self._ahead[base, head] = [head]
