"""One run on one commit of a pull request: judge it, tell GitHub, and merge."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from validator.findings.errors import HubgateError
from validator.findings.wording import code, codes
from validator.github import merging, publishing, suggestions
from validator.github.client import Client, Refusal
from validator.github.comments import OurComment
from validator.github.downloads import offers_a_file_of
from validator.github.draft import Draft
from validator.github.judge import Judge
from validator.github.look import Look
from validator.github.memo import Memo, Repeated, Result
from validator.github.people import People
from validator.github.pulls import Pull
from validator.github.runner import Runner
from validator.github.settings import Settings
from validator.github.snapshot import GitHubRepository
from validator.github.waiver import Waiver, read_waiver
from validator.report.report import Report
from validator.review.failure import failed
from validator.review.outcome import LABELS

_APPROVING = ("automerge", "passed-validation")
_MOST_REVIEWS = 3


class _Overtaken(Exception):
    """The pull request has changed since this run read it."""

    def __init__(self, now: Pull) -> None:
        self.now = now


class _BaseChanged(Exception):
    """The base branch has changed in something that the review read."""


class PullRun:
    def __init__(self, client: Client, settings: Settings, runner: Runner, pull: Pull) -> None:
        self._client, self._settings, self._runner, self._pull = client, settings, runner, pull
        self._look = Look(client, pull, is_just_read=True)
        self._people = People(client)
        self._comment = OurComment(client, self._people, pull.number)
        self._undelivered: HubgateError | None = None
        self._is_read_only = settings.dry_run
        self._has_commented = False
        self._repository = GitHubRepository(client)
        self.draft = Draft(settings, pull, runner.scrub)
        self.judge: Judge | None = None

    def run(self) -> Result:
        for _ in range(_MOST_REVIEWS):
            result = self._decide()
            if self._settings.dry_run:
                return result
            self._undelivered = None  # The writes that follow make up for any that failed so far.
            with suppress(_BaseChanged):
                return self._unless_undelivered(self._publish(result))
            self._runner.log("The base branch has changed, so the pull request is reviewed again.")
        self._tell_of_merge(merging.not_merged("the base branch kept changing. Re-run this job"))
        return replace(result, merge_blockers=["the base branch has changed since"])

    def _decide(self) -> Result:
        draft, head = self.draft, self._pull.head
        try:
            state = draft.state = draft.state or self._comment.read(self._look)
            may_repeat = state.commit == head and not (self.judge or self._settings.dry_run)
            # A re-run discards the files that its first attempt uploaded.
            may_repeat &= self._settings.is_first_attempt or not offers_a_file_of(
                self._comment.text, self._settings.run_url
            )
            memo = Memo.unpack(state.memo) if may_repeat else None
            if not memo:
                self._begin(is_new_commit=state.commit not in ("", head))
            self.judge = judge = Judge(
                self._client,
                self._settings,
                self._repository,
                self._people,
                self._look,
                state.pushes,
            )
            if memo and judge.confirms(memo):
                draft.repeat(memo, self._comment.text)
                return Repeated.of(memo)
            if memo:
                self._begin(is_new_commit=False)
            report = judge.review()
        except Exception as error:
            report = failed(self._client.spent or error)
        if self.judge and self.judge.evidence.runs.warning:
            self._runner.warn(self.judge.evidence.runs.warning)
        draft.compose(report, self.judge)
        return report

    def _begin(self, is_new_commit: bool) -> None:
        client = self._client

        def stop_if_overtaken() -> None:
            with suppress(HubgateError):
                self._look_again()

        if client.quota.wait:
            return  # What little is left goes to the verdict.
        if not client.waited:  # By now it could cover the verdict of a newer run.
            self._set_status(None)
        if is_new_commit:
            # They were earned by an earlier commit, and this run might not get to its end.
            with suppress(_Overtaken), client.checking_before_retries(stop_if_overtaken):
                self._attempt(partial(publishing.remove_labels, client, self._pull, _APPROVING))

    def _publish(self, result: Result) -> Result:
        """Raises `_BaseChanged`."""
        if self._client.spent and self._client.quota.wait:
            # The comment would take a request that a later run needs for its status.
            self._set_status(result)
            self._attempt(partial(self._set_labels, result))
            return result
        try:
            if isinstance(result, Report) or self._client.waited:
                self._look_again()
            with self._client.checking_before_retries(self._look_again):
                if isinstance(result, Report):
                    self._write_comment()
                self._attempt(partial(self._set_labels, result))
                self._set_status(result)
            if isinstance(result, Report):
                self._suggest(result)
            if self._settings.merge and result.mergeable and not self._undelivered:
                self._attempt(self._merge)
        except _Overtaken as overtaken:
            self._runner.log("The pull request changed during this run; a later run reports on it.")
            if overtaken.now.head != self._pull.head:
                self._set_status(result)
            return replace(result, merge_blockers=["the pull request has changed since"])
        except HubgateError as error:
            # Without knowing that this result is the latest, only its own commit can be told.
            result = failed(error)
            self._set_status(result)
        return result

    def _unless_undelivered(self, result: Result) -> Result:
        if not (self._undelivered and result.complete):
            return result
        failure = failed(self._client.spent or self._undelivered)
        if isinstance(result, Repeated):
            return failure
        return replace(
            result,
            findings=[*failure.findings, *result.findings],
            complete=False,
            merge_blockers=["the result could not be posted"],
        )

    @property
    def _waiver(self) -> Waiver:
        return self.judge.waiver if self.judge else Waiver()

    def _look_again(self) -> Look:
        """Raises `_Overtaken`."""
        waiver = self._waiver

        def judged_by(pull: Pull) -> tuple[object, ...]:
            # A lapsed label counts for nothing, and this run may have removed it by now.
            label = None if waiver.void_because else pull.label(waiver.label)
            return pull.head, pull.base_branch, pull.is_draft, label

        look = self._look.again()
        if not look.pull.is_open or judged_by(look.pull) != judged_by(self._pull):
            raise _Overtaken(look.pull)
        # A lapsed label may have been added again, and must then not be removed.
        if (
            self.judge
            and waiver.void_because
            and look.pull.label(waiver.label)
            and read_waiver(look, self._people, self.judge.timeline, waiver.label) != waiver
        ):
            raise _Overtaken(look.pull)
        self._look = look
        return look

    def _look_before_merging(self) -> Look:
        """Raises `_Overtaken` or `_BaseChanged`."""
        look, footprint = self._look_again(), self.judge and self.judge.footprint
        tip = look.overview.tip if look.overview else self._repository.tip(self._pull.base_branch)
        if not (footprint and footprint.is_same_at(self._repository, tip)):
            raise _BaseChanged
        return look

    def _set_labels(self, result: Result) -> None:
        # Approval waits for the comment, whose marker stops the next run from removing it again.
        withheld = _APPROVING if self._undelivered else ()
        wanted = [name for name in result.labels if result.complete and name not in withheld]
        unwanted = [n for n in (LABELS if result.complete else _APPROVING) if n not in wanted]
        unwanted += [self._waiver.label] if self._waiver.void_because else []
        # Removing comes first, so that a failure cannot leave `automerge` on something unfit.
        publishing.remove_labels(self._client, self._look.pull, reversed(unwanted))
        refused = publishing.add_labels(self._client, self._look.pull, wanted)
        if refused and self._settings.event_name != "pull_request":
            self._runner.warn(
                f"GitHub refused the labels {codes(refused, most=len(LABELS))}. "
                "Create them in the repository, or give the job `issues: write`."
            )

    def _write_comment(self) -> None:
        def write() -> None:
            self.draft.state = self.draft.state or self._comment.read(self._look)
            self._comment.write(self.draft.body(), self._look)
            self._has_commented = True

        self._attempt(write)

    def _suggest(self, report: Report) -> None:
        """Only once the comment remembers them. Where GitHub refuses them, it has the file."""
        waiting, self.draft.suggestions = self.draft.suggestions, []
        if waiting and self._has_commented and not self._is_read_only:
            try:
                suggestions.post(self._client, self._pull, waiting, report.offers)
            except HubgateError as error:
                self._runner.log(f"No repair was suggested. {error}")

    def _merge(self) -> None:
        merger = merging.Merger(self._client, self._people, self._pull)
        try:
            outcome = merger.merge(self._look_before_merging)
            if outcome != merging.MERGED:
                self._runner.log(outcome)
                self._look_again()
        except _Overtaken as overtaken:
            if not (overtaken.now.is_merged and overtaken.now.head == self._pull.head):
                raise
            if not merger.has_tried:
                return
            outcome = merging.MERGED  # The reply was lost, or another run of ours was quicker.
        except HubgateError as error:
            self._tell_of_merge(merging.not_merged(f"{code(error, 200)}. Run the check again"))
            raise
        self._tell_of_merge(outcome)

    def _tell_of_merge(self, sentence: str) -> None:
        if self.draft.tell_of_merge(sentence):
            self._write_comment()

    def _set_status(self, result: Result | None) -> None:
        client, url = self._client, self._settings.run_url
        self._attempt(partial(publishing.set_status, client, self._pull.head, result, url))

    def _attempt(self, write: Callable[[], None]) -> None:
        """One write that fails does not stop the others."""
        try:
            if not self._is_read_only:
                write()
        except HubgateError as error:
            is_forbidden = isinstance(error, Refusal) and error.status == 403
            if is_forbidden and self._settings.event_name == "pull_request":
                self._is_read_only = self._pull.head_repository != self._settings.repository
                self._runner.log(
                    f"{error}. A fork's token is read-only, so the job's result is the verdict."
                )
                return
            advice = " Check the permissions in the workflow." if is_forbidden else ""
            self._runner.warn(f"{str(error).removesuffix('.')}.{advice}")
            self._undelivered = error
