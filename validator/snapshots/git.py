"""A git revision, read from its objects. No work tree is needed."""

import os
import subprocess
from pathlib import Path

from validator.findings.errors import HubgateError
from validator.snapshots.commit import CommitSnapshot
from validator.snapshots.snapshot import Entry, Snapshot


class GitRepository:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._trees: dict[str, dict[str, Entry]] = {}
        # A hub may be a subfolder of its repository.
        self._prefix = self._line("rev-parse", "--show-prefix")

    def _run(self, *arguments: str) -> bytes:
        try:
            done = subprocess.run(["git", "-C", self._folder, *arguments], capture_output=True)
        except FileNotFoundError:
            raise HubgateError("git is not installed") from None
        if done.returncode:
            reason = done.stderr.decode(errors="replace").strip()
            raise HubgateError(f"git {arguments[0]} failed in {self._folder}: {reason}")
        return done.stdout

    def _line(self, *arguments: str) -> str:
        return os.fsdecode(self._run(*arguments)).strip("\r\n")

    def commit(self, revision: str) -> str:
        try:
            return self._line("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
        except HubgateError:
            raise HubgateError(f"{self._folder} has no revision named {revision}") from None

    def merge_base(self, base: str, head: str) -> str:
        try:
            return self._line("merge-base", base, head)
        except HubgateError:
            raise HubgateError(
                "the two revisions share no history; in a shallow clone, run "
                "`git fetch --unshallow` first"
            ) from None

    def snapshot(self, commit: str) -> Snapshot:
        return CommitSnapshot(self, self._line("rev-parse", f"{commit}:{self._prefix}"))

    def tree(self, id: str) -> dict[str, Entry]:
        if id not in self._trees:
            self._trees[id] = {}
            for record in self._run("ls-tree", "-z", "--full-tree", id).split(b"\0")[:-1]:
                facts, name = record.decode(errors="replace").split("\t", 1)
                mode, _, object_id = facts.split()
                self._trees[id][name] = Entry.from_git(mode, object_id)
        return self._trees[id]

    def size(self, id: str) -> int:
        return int(self._run("cat-file", "-s", id))

    def blob(self, id: str) -> bytes:
        return self._run("cat-file", "blob", id)
