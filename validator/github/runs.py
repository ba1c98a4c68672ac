"""The workflow runs of a pull request's branch. Each shows that GitHub had seen a commit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

from validator.github.client import PAGE, Client, Refusal
from validator.github.pulls import Pull
from validator.github.settings import PULL_EVENTS, Settings
from validator.github.state import Push

Run = Mapping[str, Any]

_COMMITS_SEARCHED = 10


class Runs:
    def __init__(self, client: Client, settings: Settings, pull: Pull) -> None:
        self._client, self._settings, self._pull = client, settings, pull
        self.warning = ""

    @cached_property
    def own(self) -> Run | None:
        """Its `created_at` is set by GitHub, and stays the same when it is repeated."""
        settings = self._settings
        try:
            return settings.event.get("workflow_run") or dict(
                self._client.get("reading the workflow run", f"actions/runs/{settings.run_id}")
            )
        except Refusal as refusal:
            self.warning = (
                f"{refusal}. The event's time is used instead; give the job `actions: read`."
            )
            return None

    def latest(self) -> list[Push]:
        return self._pushes(self._of_branch)

    def every(self, commits: Callable[[], Iterable[str]]) -> list[Push]:
        """`commits` are those to search for one by one, if other forks' runs crowd ours out."""
        runs = list(self._of_branch)
        if self._lacks_own(runs):
            # A filter makes the list a search, whose index may lag.
            runs += self._list()
        if len(self._of_branch) == PAGE:
            older = self._list(**self._filter, page=2)
            runs += older
            if len(older) == PAGE:
                for commit in list(dict.fromkeys(commits()))[:_COMMITS_SEARCHED]:
                    runs += self._list(head_sha=commit)
        return self._pushes(runs)

    def _lacks_own(self, page: Sequence[Run]) -> bool:
        own = self.own
        if not own or any(run["id"] == own["id"] for run in page):
            return False
        return len(page) < PAGE or any(run["created_at"] < own["created_at"] for run in page)

    @property
    def _filter(self) -> dict[str, str]:
        since = self._pull.opened_at.strftime("%Y-%m-%dT%H:%M:%SZ")
        return {"branch": self._pull.head_branch, "created": f">={since}"}

    @cached_property
    def _of_branch(self) -> list[Run]:
        return self._list(**self._filter)

    def _list(self, **query: object) -> list[Run]:
        # If our own run names the base, so do the others, and they say nothing of any push.
        if not self.own or self.own["head_sha"] != self._pull.head:
            return []
        path = f"actions/workflows/{self.own['workflow_id']}/runs"
        try:
            found = self._client.get("listing earlier runs", path, **query, per_page=PAGE)
        except Refusal as refusal:
            self.warning = (
                f"{refusal}. An earlier push may be overlooked; give the job `actions: read`."
            )
            return []
        return list(found["workflow_runs"])

    def _pushes(self, runs: Iterable[Run]) -> list[Push]:
        pull = self._pull
        pushes = (
            Push(datetime.fromisoformat(run["created_at"]), run["head_sha"], "run")
            for run in runs
            if run["event"] in PULL_EVENTS
            and run["head_branch"] == pull.head_branch
            and pull.head_repository
            and (run.get("head_repository") or {}).get("full_name") == pull.head_repository
        )
        return [push for push in pushes if push.at >= pull.opened_at]
