"""The git objects of the stand-in for GitHub. A hub and its forks share them."""

import hashlib
from itertools import count
from typing import NamedTuple

from support.reviewing import as_bytes


class Special(NamedTuple):
    """A symbolic link or a submodule."""

    mode: str
    content: str


class Commit(NamedTuple):
    files: dict
    tree: str
    parents: tuple
    author: str | None


def object_id(kind, data):
    return hashlib.sha1(f"{kind} {len(data)}\0".encode() + data).hexdigest()


class Git:
    def __init__(self):
        self.blobs, self.trees, self.commits = {}, {}, {}
        self._ids = count(1)

    def next_id(self):
        return next(self._ids)

    def commit(self, files, parents, author):
        sha = hashlib.sha1(f"commit {self.next_id()}".encode()).hexdigest()
        files = {p: c if isinstance(c, Special) else as_bytes(c) for p, c in files.items()}
        self.commits[sha] = Commit(files, self._tree(files), tuple(parents), author)
        return sha

    def _tree(self, files):
        folders, entries = {}, []
        for path, content in files.items():
            name, _, rest = path.partition("/")
            if rest:
                folders.setdefault(name, {})[rest] = content
                continue
            mode, data = content if isinstance(content, Special) else ("100644", content)
            data = as_bytes(data)
            sha = object_id("blob", data)
            self.blobs[sha] = data
            kind = {"type": "commit"} if mode == "160000" else {"type": "blob", "size": len(data)}
            entries.append({"path": name, "mode": mode, "sha": sha, **kind})
        entries += [
            {"path": name, "mode": "040000", "type": "tree", "sha": self._tree(held)}
            for name, held in folders.items()
        ]
        entries.sort(key=lambda entry: entry["path"] + "/" * (entry["type"] == "tree"))
        records = (
            f"{entry['mode'].lstrip('0')} {entry['path']}\0".encode() + bytes.fromhex(entry["sha"])
            for entry in entries
        )
        sha = object_id("tree", b"".join(records))
        self.trees[sha] = entries
        return sha

    def walk(self, tree, prefix=""):
        for entry in self.trees[tree]:
            yield {**entry, "path": prefix + entry["path"]}
            if entry["type"] == "tree":
                yield from self.walk(entry["sha"], f"{prefix}{entry['path']}/")

    def ancestry(self, sha):
        """The commit and its ancestors, oldest first."""
        found = {sha}
        for other in reversed(self.commits):
            if other in found:
                found.update(self.commits[other].parents)
        return [other for other in self.commits if other in found]

    def merge_base(self, one, other):
        shared = set(self.ancestry(one))
        return [sha for sha in self.ancestry(other) if sha in shared][-1]

    def changes(self, old, new):
        before, after = self.commits[old].files, self.commits[new].files
        return {p: after.get(p) for p in {*before, *after} if before.get(p) != after.get(p)}

    def history(self, sha, path):
        """The commits that changed `path`, newest first. As in `git log`, merges are left out."""

        def held(commit):
            files = self.commits[commit].files.items()
            return {name: data for name, data in files if f"{name}/".startswith(f"{path}/")}

        return [
            commit
            for commit in reversed(self.ancestry(sha))
            if held(commit) not in ([*map(held, self.commits[commit].parents)] or [{}])
        ]
