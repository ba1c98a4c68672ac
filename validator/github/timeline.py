"""When GitHub received each push. Commit dates are never used: a submitter sets them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import count, groupby, islice

from validator.github.client import Client, Refusal
from validator.github.pulls import Pull
from validator.github.settings import PULL_EVENTS, Settings
from validator.github.snapshot import GitHubRepository
from validator.github.state import Push

_OPENING = timedelta(minutes=1)
_RUNS_PER_PAGE = 100
_COMMITS_COMPARED = 50


@dataclass(frozen=True)
class Timeline:
    pushes: tuple[Push, ...]
    """In order. The last is of the commit under review."""

    @classmethod
    def of(cls, own: Push, others: Iterable[Push]) -> "Timeline":
        pushes = sorted({own, *others}, key=lambda push: (push.at, push.commit == own.commit))
        if pushes[-1].commit != own.commit:
            # The head left this commit and is back on it, so an old run's time no longer holds.
            pushes.append(Push(max(datetime.now(UTC), pushes[-1].at), own.commit))
        # A label or a reopening starts a later run on the same commit, but is no push.
        return cls(tuple(next(stay) for _, stay in groupby(pushes, lambda push: push.commit)))

    @property
    def submitted_at(self) -> datetime:
        return self.pushes[-1].at

    def changed_at(self, pull: Pull) -> datetime | None:
        """When the head last changed; `None` if it is the one that the pull request opened with."""
        is_opening = len(self.pushes) == 1 and self.submitted_at - pull.opened_at < _OPENING
        return None if is_opening else self.submitted_at

    def arrivals(self, repository: GitHubRepository, tip: str, path: str) -> Iterator[datetime]:
        """The pushes, latest first, since which the pull request has offered `path` as it is now.

        An older push with the same bytes does not count: a team could push several versions on
        time and pick one afterwards.
        """
        now = repository.snapshot(self.pushes[-1].commit).entry(path)
        with suppress(Refusal):  # A commit that was pushed over may be gone.
            for at, commit in islice(reversed(self.pushes), _COMMITS_COMPARED):
                if repository.snapshot(commit).entry(path) != now:
                    return
                if repository.snapshot(repository.merge_base(tip, commit)).entry(path) == now:
                    return  # The branch had only inherited it.
                yield at


def read_timeline(
    client: Client, settings: Settings, pull: Pull, remembered: Iterable[Push]
) -> tuple[Timeline, str]:
    """The timeline, and a warning if the token may not read workflow runs."""
    try:
        at, workflow = _own_run(client, settings)
    except Refusal as refusal:
        # The event is kept for re-runs, so this time does not move either.
        at = datetime.fromisoformat(settings.event["pull_request"]["updated_at"])
        warning = f"{refusal}. The event's time is used instead; give the job `actions: read`."
        return Timeline.of(Push(at, pull.head), remembered), warning
    try:
        runs = client.call("listing earlier runs", lambda: _runs(client, workflow, pull))
    except Refusal:
        runs = []
    return Timeline.of(Push(at, pull.head), [*remembered, *runs]), ""


def _own_run(client: Client, settings: Settings) -> tuple[datetime, int]:
    """`created_at` is set by GitHub, and stays the same when a run is repeated."""
    run = settings.event.get("workflow_run") or client.call(
        "reading the workflow run",
        lambda: client.repository.get_workflow_run(settings.run_id).raw_data,
    )
    return datetime.fromisoformat(run["created_at"]), run["workflow_id"]


def _runs(client: Client, workflow: int, pull: Pull) -> list[Push]:
    """The runs of this pull request's branch. Forks share branch names, so there can be many."""
    since = pull.opened_at.strftime("%Y-%m-%dT%H:%M:%SZ")
    query = {"branch": pull.head_branch, "created": f">={since}", "per_page": _RUNS_PER_PAGE}
    runs = []
    for page in count(1):
        # As plain JSON: PyGithub would fetch each run whose fork is gone again, one by one.
        found = client.json("GET", f"actions/workflows/{workflow}/runs", {**query, "page": page})
        runs += found["workflow_runs"]
        if len(found["workflow_runs"]) < _RUNS_PER_PAGE:
            break
    return [
        Push(datetime.fromisoformat(run["created_at"]), run["head_sha"])
        for run in runs
        if run["event"] in PULL_EVENTS
        and pull.head_repository
        and (run.get("head_repository") or {}).get("full_name") == pull.head_repository
    ]
