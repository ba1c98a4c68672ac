"""One run on one commit of a pull request: review it, then tell GitHub."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from validator.config.load import load_hub
from validator.findings.errors import ConfigError, HubgateError
from validator.findings.wording import codes, join
from validator.github import publishing
from validator.github.client import Client, Refusal
from validator.github.comments import OurComment
from validator.github.pulls import Pull, fetch_pull
from validator.github.runner import Runner
from validator.github.settings import Settings
from validator.github.snapshot import GitHubRepository
from validator.github.state import State
from validator.github.timeline import read_timeline
from validator.github.waiver import Waiver, read_waiver
from validator.hub.model import Hub
from validator.plots import can_plot
from validator.report import markdown, view
from validator.report.markdown import RunFacts
from validator.report.report import Report
from validator.review.context import Circumstances
from validator.review.failure import failed
from validator.review.outcome import LABELS
from validator.review.pipeline import review, review_against_base
from validator.snapshots.snapshot import Change, Snapshot, changes_between, would_blend

_APPROVING = ("automerge", "passed-validation")


@dataclass(frozen=True)
class Reviewed:
    """What the plots need afterwards."""

    hub: Hub
    base: Snapshot
    head: Snapshot


class _Overtaken(Exception):
    """The pull request has changed since this run read it."""

    def __init__(self, now: Pull) -> None:
        self.now = now


class PullRun:
    def __init__(self, client: Client, settings: Settings, runner: Runner, pull: Pull) -> None:
        self._client, self._settings, self._runner, self._pull = client, settings, runner, pull
        self._comment = OurComment(client, pull.number)
        self._state: State | None = None
        self._repository = GitHubRepository(client)
        self._changes: list[Change] = []
        self._waiver = Waiver()
        self._pushed_at: datetime | None = None
        self._undelivered: HubgateError | None = None
        self.reviewed: Reviewed | None = None
        self.facts = RunFacts(settings.run_url, pull.head)

    def run(self) -> Report:
        self._set_status(None)
        try:
            report = self._review()
        except Exception as error:
            report = failed(error)
        self._undelivered = None  # The writes that follow make up for any that failed so far.
        report = self._publish(report)
        if self._undelivered and report.complete:
            report = replace(
                report,
                findings=[*failed(self._undelivered).findings, *report.findings],
                complete=False,
                merge_blockers=["the result could not be posted"],
            )
        return report

    def _review(self) -> Report:
        client, pull, repository = self._client, self._pull, self._repository
        self._state = self._comment.state()
        if self._state.commit != pull.head:
            # They were earned by an earlier commit, and this run might not get to its end.
            self._attempt(partial(publishing.remove_labels, client, pull, _APPROVING, once=True))
        timeline, warning = read_timeline(client, self._settings, pull, self._state.pushes)
        self._state = replace(self._state, pushes=timeline.pushes)
        if warning:
            self._runner.warn(warning)
        tip = repository.tip(pull.base_branch)
        base, head = repository.snapshot(tip), repository.snapshot(pull.head)
        start = repository.snapshot(repository.merge_base(tip, pull.head))
        self._changes = changes = changes_between(start, head)
        try:
            hub = load_hub(base, self._settings.preset)
        except ConfigError:
            return review_against_base(
                base, head, changes, timeline.submitted_at, self._settings.preset
            )
        self._pushed_at = timeline.changed_at(pull)
        self._waiver = read_waiver(client, pull, hub.waiver_label, self._pushed_at)
        self.reviewed = Reviewed(hub, base, head)
        circumstances = Circumstances(
            earlier_arrivals=partial(timeline.arrivals, repository, tip),
            waived_by=self._waiver.granted_by,
            author=pull.author,
            is_draft=pull.is_draft,
            is_metered=True,
        )
        return review(hub, base, head, changes, timeline.submitted_at, circumstances)

    def _publish(self, report: Report) -> Report:
        try:
            now = self._unchanged_pull()
            self._remember(report)
            with self._client.checking_before_retries(self._unchanged_pull):
                self._write_comment(report)
                self._attempt(partial(self._set_labels, now, report))
                self._set_status(report)
            if self._settings.merge and report.mergeable and not self._undelivered:
                self._attempt(partial(self._merge, report))
        except _Overtaken as overtaken:
            self._runner.log("The pull request changed during this run; a later run reports on it.")
            if overtaken.now.head != self._pull.head:
                self._set_status(report)
            return replace(report, merge_blockers=["the pull request has changed since"])
        except HubgateError as error:
            # Without knowing that this result is the latest, only its own commit can be told.
            report = failed(error)
            self._set_status(report)
        return report

    def _unchanged_pull(self) -> Pull:
        """Raises `_Overtaken`."""
        waiver = self._waiver

        def judged_by(pull: Pull) -> tuple[object, ...]:
            return pull.head, pull.base_branch, pull.is_draft, pull.label(waiver.label)

        now = fetch_pull(self._client, self._pull.number)
        if not now.is_open or judged_by(now) != judged_by(self._pull):
            raise _Overtaken(now)
        # A lapsed label may have been added again, and must then not be removed.
        if (
            waiver.void_because
            and read_waiver(self._client, now, waiver.label, self._pushed_at) != waiver
        ):
            raise _Overtaken(now)
        return now

    def _set_labels(self, now: Pull, report: Report) -> None:
        wanted = [n for n in report.labels if not (self._undelivered and n == "automerge")]
        wanted = wanted if report.complete else []
        unwanted = [n for n in (LABELS if report.complete else _APPROVING) if n not in wanted]
        unwanted += [self._waiver.label] if self._waiver.void_because else []
        # Removing comes first, so that a failure cannot leave `automerge` on something unfit.
        publishing.remove_labels(self._client, now, reversed(unwanted))
        refused = publishing.add_labels(self._client, now, wanted)
        if refused and self._settings.event_name != "pull_request":
            self._runner.warn(
                f"GitHub refused the labels {codes(refused, most=len(LABELS))}. "
                "Create them in the repository, or give the job `issues: write`."
            )

    def _remember(self, report: Report) -> None:
        state = self._state
        if state and report.complete:
            # A second run on one commit has no push to compare with, so it repeats the first.
            earlier = (
                (*state.fixed, *state.errors) if state.commit == self._pull.head else state.errors
            )
            fixed = tuple(view.fixed_since(report, list(dict.fromkeys(earlier))))
            errors = tuple(dict.fromkeys(finding.rule for finding in report.errors))
            self._state = State(state.pushes, self._pull.head, errors, fixed)
            self.facts = replace(self.facts, fixed=fixed)
        merging = ""
        if self._settings.merge and report.verdict != "error" and not report.mergeable:
            merging = (
                f"A maintainer will merge this by hand, because {join(report.merge_blockers)}."
            )
        has_plots = can_plot() and any(f.kind == "forecast" and f.checked for f in report.files)
        self.facts = replace(
            self.facts, waiver=self._waiver.void_because, merging=merging, has_plots=has_plots
        )

    def _write_comment(self, report: Report) -> None:
        def write() -> None:
            state = self._state or self._comment.state()
            body = f"{state.marker()}\n{markdown.comment(report, self.facts)}"
            self._comment.write(self._runner.scrub(body))

        self._attempt(write)

    def _merge(self, report: Report) -> None:
        def is_still_safe() -> bool:
            base = self._repository.snapshot(self._repository.tip(self._pull.base_branch))
            return not would_blend(self._changes, base)

        merging = publishing.merge(self._client, self._pull, is_still_safe)
        self.facts = replace(self.facts, merging=merging)
        self._runner.log(self.facts.merging)
        is_merged = self.facts.merging == publishing.MERGED
        if is_merged or fetch_pull(self._client, self._pull.number).head == self._pull.head:
            self._write_comment(report)

    def _set_status(self, report: Report | None) -> None:
        self._attempt(
            lambda: publishing.set_status(
                self._client, self._pull.head, report, self._settings.run_url
            )
        )

    def _attempt(self, write: Callable[[], None]) -> None:
        """One write that fails does not stop the others."""
        try:
            write()
        except HubgateError as error:
            is_read_only = isinstance(error, Refusal) and error.status == 403
            if is_read_only and self._settings.event_name == "pull_request":
                self._runner.log(
                    f"{error}. A fork's token is read-only, so the job's result is the verdict."
                )
                return
            self._runner.warn(
                f"{error}.{' Check the permissions in the workflow.' if is_read_only else ''}"
            )
            self._undelivered = error
