"""Since when a pull request has offered a commit or a file, by the evidence."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from posixpath import dirname
from typing import Literal

from validator.findings.wording import code
from validator.github.client import Refusal
from validator.github.evidence import EXACT, WORDING, Evidence
from validator.github.footprint import digest
from validator.github.pulls import Pull
from validator.github.snapshot import GitHubRepository
from validator.github.state import Push

Held = Literal["same", "other", "nothing"]
"""What a commit holds of the thing in question."""

_OPENING = timedelta(minutes=1)
_COMMITS_COMPARED = 50
_RETARGETING = ("base_ref_changed", "automatic_base_change_succeeded")


class Timeline:
    def __init__(
        self, evidence: Evidence, repository: GitHubRepository, pull: Pull, tip: str
    ) -> None:
        self._evidence, self._repository, self._pull, self._tip = evidence, repository, pull, tip
        self._has_searched = False
        self._cited: dict[datetime, Push] = {}
        self.head_push = self._earliest_of_head(evidence.at_hand)
        """When the head arrived, at the latest. A search of the evidence may find it earlier."""
        self.has_late_file = False

    def arrivals(self, path: str) -> Iterator[datetime]:
        """The moments, latest first, since which the pull request has offered `path` as it is now.

        An older push with the same bytes does not count: a team could push several versions on
        time and pick one afterwards.
        """
        repository, pushes = self._repository, self._search()
        now = repository.snapshot(self._pull.head).entry(path)
        is_update = repository.snapshot(self._tip).is_file(path)

        def held(commit: str) -> Held:
            try:
                entry = repository.snapshot(commit).entry(path)
            except Refusal:  # A commit that was pushed over may be gone.
                return "nothing"
            return "same" if entry == now else "other" if entry else "nothing"

        def prefetch(commits: Iterable[str]) -> None:
            repository.trees.prefetch(list(commits), [dirname(path)])

        prefetch({push.commit for push in pushes})
        for push in self._unbroken(pushes, held, prefetch):
            is_inherited = held(self._merge_base(self._tip, push.commit) or push.commit) == "same"
            if is_inherited or (is_update and self._is_of_a_merged_pull(push)):
                continue
            if not self._is_stale(push, pushes):
                self._cited[push.at] = push
                yield push.at
        # The review stops asking at the first moment that is in time.
        self.has_late_file = True
        if self._evidence.failure:
            raise self._evidence.failure

    def evidence_of(self, moment: datetime) -> str:
        push = self._cited.get(moment, self.head_push)
        return WORDING.get(push.source, WORDING[""]).format(commit=code(push.commit[:7]))

    def evidence_digest(self) -> str:
        earlier = {push for push in self._gathered if push.at <= self.head_push.at}
        return digest(sorted(earlier), self._evidence.failure is None)

    def was_pushed_to_since(self, moment: datetime) -> bool:
        if self.head_push.at < moment:
            return False
        commits = {push.commit for push in self._search()}
        since_opening = self.head_push.at - self._pull.opened_at
        opened_with_it = not since_opening or (len(commits) == 1 and since_opening < _OPENING)
        if self.head_push.at < moment or opened_with_it:
            return False
        if self._evidence.failure:
            raise self._evidence.failure
        return True

    @cached_property
    def _gathered(self) -> list[Push]:
        return self._evidence.gathered(lambda: self._commits_of(self._pull.head))

    def _search(self) -> list[Push]:
        """All the evidence, for the latest commits."""
        pushes = sorted({*self._evidence.at_hand, *self._gathered, *self._evidence.announced()})
        latest = [*dict.fromkeys(push.commit for push in reversed(pushes))][:_COMMITS_COMPARED]
        pushes = [push for push in pushes if push.commit in latest]
        if not self._has_searched:
            self._has_searched = True
            self.head_push = self._earliest_of_head(pushes)
        return [*pushes, self.head_push]

    def _earliest_of_head(self, pushes: Sequence[Push]) -> Push:
        head = self._pull.head
        found = [*self._unbroken(pushes, lambda commit: "same" if commit == head else "other")]
        # Without any, the head left this commit and is back on it, with nothing to say when.
        return found[-1] if found else Push(datetime.now(UTC), head, "found")

    def _unbroken(
        self,
        pushes: Sequence[Push],
        held: Callable[[str], Held],
        prefetch: Callable[[Iterable[str]], None] = lambda _: None,
    ) -> Iterator[Push]:
        """Those that held the same thing and were followed by none that did not, latest first."""
        ranks = {source: rank for rank, source in enumerate(WORDING)}
        ordered = sorted(set(pushes), key=lambda p: (p.at, ranks.get(p.source, 0), p.commit))
        first_seen = {push.commit: push for push in reversed(ordered)}
        # A label or a reopening starts a later run on the same commit, but is no push.
        arrivals = [p for p in ordered if p.source in EXACT or p is first_seen[p.commit]]

        def is_unbroken(push: Push) -> bool:
            later = (other for other in arrivals if other.at > push.at)
            return held(push.commit) == "same" and not any(
                held(other.commit) != "same" and self._followed(push, other, held(other.commit))
                for other in later
            )

        yield from filter(is_unbroken, reversed(ordered))
        is_opening_known = any(push.source == "opening" for push in ordered)
        if self._has_searched and not is_opening_known:
            opening = self._opening(ordered)
            if opening and is_unbroken(opening):
                commits = self._commits_of(opening.commit)
                prefetch(commits)
                if commits and all(held(commit) == "same" for commit in commits):
                    yield opening

    def _opening(self, ordered: Sequence[Push]) -> Push | None:
        """The opening, with a commit that is or descends from the one that it opened with.

        If every commit up to that one holds the same file, it does not matter which it was.
        """
        events, forced = self._evidence.events, self._evidence.force_pushes
        if events is None or any(event.kind in _RETARGETING for event in events):
            return None
        for push in ordered:
            if any(event.at <= push.at for event in forced):
                return None
            if (push.commit == self._pull.head and not forced) or self._is_ours(push):
                return Push(self._pull.opened_at, push.commit, "opening")
        return None

    def _followed(self, push: Push, other: Push, other_held: Held) -> bool:
        """Whether `other`, which was seen after `push`, also became the head after it."""
        if other.source in EXACT:
            return True
        if self._has_searched and self._evidence.activity_is_current:
            return False
        shared = self._merge_base(push.commit, other.commit)
        if shared == other.commit or not self._is_ours(other):
            return False
        forced = self._evidence.force_pushes
        if not forced:
            # Another line of history with no force push on record: it counts if it is a rival.
            return shared == push.commit or (other_held == "other" and not self._is_merged(other))
        starts = [event.after for event in forced if event.at > push.at]
        if not starts:
            return shared == push.commit and self._descends(self._pull.head, other.commit)
        return shared == push.commit or any(
            self._descends(other.commit, start) for start in starts if start
        )

    def _is_ours(self, push: Push) -> bool:
        return push.source in EXACT or all(
            pull.head != push.commit for pull in self._evidence.earlier_pulls
        )

    def _is_of_a_merged_pull(self, push: Push) -> bool:
        if push.source in EXACT or push.commit == self._pull.head:
            return False
        return any(p.is_merged and p.head == push.commit for p in self._evidence.earlier_pulls)

    def _is_stale(self, push: Push, pushes: Sequence[Push]) -> bool:
        """A closed pull request's run, on a commit that the branch had left by then."""
        earlier = [other for other in pushes if other.at < push.at and other.commit != push.commit]
        if not earlier or self._is_ours(push):
            return False
        if any(event.at <= push.at for event in self._evidence.force_pushes):
            return False
        return any(
            self._is_ours(other) and not self._descends(push.commit, other.commit)
            for other in earlier
        )

    def _is_merged(self, push: Push) -> bool:
        return self._descends(self._tip, push.commit)

    def _descends(self, commit: str, ancestor: str) -> bool:
        return commit == ancestor or self._merge_base(commit, ancestor) == ancestor

    def _merge_base(self, one: str, other: str) -> str:
        try:
            return self._repository.merge_base(one, other)
        except Refusal:
            return ""

    def _commits_of(self, commit: str) -> list[str]:
        """Nothing, where they are too many to compare."""
        try:
            commits = self._repository.commits_ahead(self._tip, commit) or []
        except Refusal:
            return []
        return commits if len(commits) <= _COMMITS_COMPARED else []
