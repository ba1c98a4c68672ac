"""What the stand-in for GitHub holds: git objects, one pull request, and its runs."""

import hashlib
from itertools import count
from typing import NamedTuple

from support.reviewing import as_bytes, overlaid

REPOSITORY = "hub/forecasts"
BOT = "github-actions[bot]"
PULL = 7


class Special(NamedTuple):
    """A symbolic link or a submodule."""

    mode: str
    content: str


class Repository:
    def __init__(self, files):
        self.blobs, self.trees, self.roots = {}, {}, {}
        self._ids = count(1)
        self.base_files, self.head_files = files, files
        self.tip = self.merge_base = self.head = self._commit(files)
        self.merge_bases, self.opened_at = {}, "2020-01-01T00:00:00Z"
        self.fork = "team/forecasts"
        self.state, self.is_draft, self.merged = "open", False, None
        self.labels, self.label_events, self.comments, self.statuses, self.runs = [], [], [], [], []
        self.permissions = {"keeper": "write", "triager": "read"}

    def next_id(self):
        return next(self._ids)

    def _commit(self, files):
        sha = hashlib.sha1(f"commit {self.next_id()}".encode()).hexdigest()
        self.roots[sha] = self._tree(files)
        return sha

    def _tree(self, files):
        folders, entries = {}, []
        for path, content in sorted(files.items()):
            name, _, rest = path.partition("/")
            if rest:
                folders.setdefault(name, {})[rest] = content
                continue
            mode, data = content if isinstance(content, Special) else ("100644", content)
            data = as_bytes(data)
            sha = hashlib.sha1(data).hexdigest()
            self.blobs[sha] = data
            kind = {"type": "commit"} if mode == "160000" else {"type": "blob", "size": len(data)}
            entries.append({"path": name, "mode": mode, "sha": sha, **kind})
        entries += [
            {"path": name, "mode": "040000", "type": "tree", "sha": self._tree(held)}
            for name, held in folders.items()
        ]
        sha = hashlib.sha1(repr(entries).encode()).hexdigest()
        self.trees[sha] = entries
        return sha

    def walk(self, tree, prefix=""):
        for entry in self.trees[tree]:
            yield {**entry, "path": prefix + entry["path"]}
            if entry["type"] == "tree":
                yield from self.walk(entry["sha"], f"{prefix}{entry['path']}/")

    def advance_base(self, changes):
        self.base_files = overlaid(self.base_files, changes)
        self.tip = self._commit(self.base_files)

    def push(self, changes, at):
        """Returns the workflow run that the push starts."""
        self.head_files = overlaid(self.head_files, changes)
        self.head = self._commit(self.head_files)
        self.merge_bases[self.head] = self.merge_base
        return self.start_run(at)

    def push_after_merging_base(self, changes, at):
        self.merge_base, self.head_files = self.tip, self.base_files
        return self.push(changes, at)

    def add_label(self, name, login, at):
        self.labels.append(name)
        event = {"event": "labeled", "label": {"name": name}, "actor": {"login": login}}
        self.label_events.append({"id": self.next_id(), "created_at": at, **event})
        return self.start_run(at)

    def start_run(self, at):
        run = {
            "id": self.next_id(),
            "workflow_id": 1,
            "event": "pull_request",
            "created_at": at,
            "head_branch": "main",
            "head_sha": self.head,
            "head_repository": self.fork and {"full_name": self.fork},
        }
        self.runs.append(run)
        return run

    def add_comment(self, login, body):
        self.comments.append({"id": self.next_id(), "user": {"login": login}, "body": body})
        return self.comments[-1]

    def pull(self):
        return {
            "number": PULL,
            "state": self.state,
            "draft": self.is_draft,
            "created_at": self.opened_at,
            "user": {"login": "member"},
            "labels": [{"name": name} for name in self.labels],
            "base": {"ref": "main", "sha": self.merge_base},
            "head": {
                "ref": "main",
                "sha": self.head,
                "repo": self.fork and {"full_name": self.fork},
            },
        }
