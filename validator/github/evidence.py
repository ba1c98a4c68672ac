"""What GitHub vouches for about a pull request's pushes. A submitter sets none of these times."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import TypeVar

from validator.findings.errors import HubgateError
from validator.github.client import PAGE, Client, Refusal
from validator.github.look import Event, Look
from validator.github.pulls import Pull, pulls_from
from validator.github.runs import Runs
from validator.github.settings import Settings
from validator.github.state import Push

T = TypeVar("T")

# Each completes "It arrived when …". Of two with one time, the earlier here is named.
WORDING = {
    "opening": "the pull request was opened",
    "reopening": "the pull request was reopened",
    "activity": "commit {commit} was pushed, as its branch's activity shows",
    "force": "commit {commit} was force-pushed, as the pull request's history shows",
    "run": "GitHub started a workflow run for commit {commit}",
    "event": "GitHub announced commit {commit} to this workflow",
    "forced-out": "a force push replaced commit {commit}, of which GitHub has no earlier record",
    "found": "hubgate found the branch back at commit {commit}",
    "": "an earlier run of hubgate saw commit {commit}",
}
# These say what the head was at their moment. A run may start late, or be another pull request's.
EXACT = ("opening", "reopening", "activity", "force", "forced-out")
_LONGEST_DELAY = timedelta(hours=1)
_NO_PUSH = ("edited", "labeled", "unlabeled", "ready_for_review", "converted_to_draft")


class Evidence:
    """Beyond what is at hand, each source is read when it is first needed."""

    def __init__(
        self, client: Client, settings: Settings, look: Look, remembered: Sequence[Push]
    ) -> None:
        self._client, self._settings, self._look = client, settings, look
        self._pull, self._remembered = look.pull, remembered
        self.runs = Runs(client, settings, look.pull)
        self.failure: HubgateError | None = None
        """Of a source that might have answered."""
        self.at_hand = self._at_hand()
        """Enough for a time that is never too early, which is all that an on-time file needs."""

    def _at_hand(self) -> list[Push]:
        settings, pushes = self._settings, list(self._remembered)
        has_seen_head = bool(pushes) and pushes[-1].commit == self._pull.head
        is_no_push = has_seen_head and settings.event.get("action") in _NO_PUSH
        pushes += [] if is_no_push else self._own()
        # An earlier time of this commit holds only if the head has not been elsewhere since.
        if self._names_forced_commits:
            return [*pushes, *self._forced()]
        is_new = settings.is_first_attempt and all(
            push.commit != self._pull.head for push in self._remembered
        )
        return pushes if is_no_push or is_new else [*pushes, *self.runs.latest()]

    def gathered(self, own_commits: Callable[[], Sequence[str]]) -> list[Push]:
        """All that GitHub lists, whichever run asks."""
        pushes = [*self._activity, *self._forced()]
        if self.activity_is_current:
            return pushes

        def commits() -> list[str]:
            return [*(push.commit for push in pushes), *reversed(own_commits())]

        return [*pushes, *(self._unless_unreadable(lambda: self.runs.every(commits)) or ())]

    def announced(self) -> list[Push]:
        """The event's `updated_at`, if it can be that of a push whose run started late."""
        stated, run = self._settings.event.get("pull_request"), self.runs.own
        if not stated or not run or self.activity_is_current:
            return []
        at = datetime.fromisoformat(stated["updated_at"])
        delay = datetime.fromisoformat(run["created_at"]) - at
        is_likely = at > self._pull.opened_at and timedelta() < delay <= _LONGEST_DELAY
        return [Push(at, self._pull.head, "event")] if is_likely else []

    @property
    def activity_is_current(self) -> bool:
        return bool(self._activity) and self._activity[-1].commit == self._pull.head

    @cached_property
    def events(self) -> list[Event] | None:
        return self._unless_unreadable(lambda: self._look.events)

    @property
    def force_pushes(self) -> list[Event]:
        return [event for event in self.events or () if event.kind == "head_ref_force_pushed"]

    @cached_property
    def earlier_pulls(self) -> list[Pull]:
        """The closed pull requests from the same branch. Labelling one starts a run too."""
        pull, source = self._pull, self._pull.head_repository
        found = source and self._unless_unreadable(
            lambda: pulls_from(self._client, source, pull.head_branch, "closed")
        )
        return [other for other in found or () if other.number != pull.number]

    def _own(self) -> list[Push]:
        pull, event = self._pull, self._settings.event
        if event.get("action") == "opened":
            return [Push(pull.opened_at, pull.head, "opening")]
        if run := self.runs.own:
            at, source = datetime.fromisoformat(run["created_at"]), "run"
        else:
            # The event is kept for re-runs, so this time does not move either.
            at, source = datetime.fromisoformat(event["pull_request"]["updated_at"]), "event"
        return [Push(max(at, pull.opened_at), pull.head, source)]

    @property
    def _names_forced_commits(self) -> bool:
        return bool(self._look.overview and self._look.overview.events is not None)

    def _forced(self) -> Iterator[Push]:
        for event in self.force_pushes if self._names_forced_commits else ():
            if event.before:
                yield Push(event.at - timedelta(seconds=1), event.before, "forced-out")
            if event.after:
                yield Push(event.at, event.after, "force")

    @cached_property
    def _activity(self) -> list[Push]:
        """In order. A push counts from when the pull request was next open."""
        pull = self._pull
        found = self._unless_unreadable(lambda: read_activity(self._client, pull))
        if not found or self.events is None:
            return []
        offered = {}
        for push in reversed(found):
            at, source = self._when_offered(push.at)
            offered[at] = Push(at, push.commit, source)
        return list(offered.values())

    def _when_offered(self, at: datetime) -> tuple[datetime, str]:
        if at <= self._pull.opened_at:
            return self._pull.opened_at, "opening"
        turns = (e for e in self.events or () if e.kind in ("closed", "reopened") and e.at > at)
        turn = min(turns, key=lambda event: event.at, default=None)
        return (turn.at, "reopening") if turn and turn.kind == "reopened" else (at, "activity")

    def _unless_unreadable(self, read: Callable[[], T]) -> T | None:
        try:
            return read()
        except Refusal:
            return None
        except HubgateError as error:
            self.failure = error
            return None


def read_activity(client: Client, pull: Pull) -> list[Push]:
    """The latest pushes to the pull request's branch, newest first, with their kind as source."""
    if not pull.head_repository:
        return []
    ref, path = f"refs/heads/{pull.head_branch}", f"/repos/{pull.head_repository}/activity"
    return [
        Push(datetime.fromisoformat(item["timestamp"]), item["after"], item["activity_type"])
        for item in client.get("reading the branch's activity", path, ref=ref, per_page=PAGE)
        if item["ref"] == ref and item["activity_type"] != "branch_deletion"
    ]
