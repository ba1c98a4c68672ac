"""The action: from an event to the job's result."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from posixpath import basename

from validator.findings.errors import HubgateError
from validator.findings.wording import code, codes
from validator.github import downloads, publishing
from validator.github.client import Client
from validator.github.judge import Reviewed
from validator.github.memo import Repeated, Result
from validator.github.pull_run import PullRun
from validator.github.pulls import Pull, fetch_pull, pull_of_run
from validator.github.runner import Runner
from validator.github.self_check import self_check
from validator.github.settings import PULL_EVENTS, Settings
from validator.github.snapshot import GitHubRepository
from validator.hub.paths import classify
from validator.observed.observed import METERED_FILES, Observed
from validator.plots import plot_file
from validator.report import markdown
from validator.report.markdown import RunFacts
from validator.report.report import Report
from validator.review.context import Circumstances
from validator.review.failure import failed
from validator.review.pipeline import review_against_base

_FILES_PLOTTED = 5


def main(environment: Mapping[str, str]) -> int:
    runner = Runner(environment)
    try:
        settings = Settings.read(environment)
        client = Client(settings)
    except Exception as error:
        report = failed(error)
        _hand_over(runner, report, markdown.summary(report), annotate=True)
        return report.exit_code
    if settings.is_self_check:
        return self_check(client, settings, runner)
    if settings.repaired_url:
        _link_upload(client, settings, runner)
        return 0
    exit_code = _validate(client, settings, runner)
    # A trial must not put a red cross on a team's pull request.
    return 0 if settings.dry_run else exit_code


def _link_upload(client: Client, settings: Settings, runner: Runner) -> None:
    """If this fails, the comment still leads to the file by way of the run."""
    try:
        if not settings.dry_run and (pull := _pull_of_event(client, settings)):
            downloads.link_upload(client, settings, pull)
    except Exception as error:
        runner.log(f"The comment could not be given the file's own address: {error}")


def _validate(client: Client, settings: Settings, runner: Runner) -> int:
    run = None
    result: Result
    try:
        if settings.event_name == "merge_group":
            result = _review_merge_group(client, settings)
        elif pull := _current_pull(client, settings):
            run = PullRun(client, settings, runner, pull)
            result = run.run()
        else:
            runner.log("No open pull request is at this commit, so there is nothing to report on.")
            runner.skip()
            # Under `pull_request` the job's own result may be what a branch rule requires.
            return 2 if settings.event_name == "pull_request" else 0
    except Exception as error:
        result = failed(error)
    _hand_over(runner, result, _summary(settings, result, run), annotate=not settings.dry_run)
    reviewed = run.judge.reviewed if run and run.judge and run.draft.facts.has_plots else None
    if reviewed and isinstance(result, Report):
        _plot(reviewed, result, runner)
    return result.exit_code


def _summary(settings: Settings, result: Result, run: PullRun | None) -> str:
    if isinstance(result, Repeated):
        return run.draft.text if run else ""
    facts = run.draft.facts if run else RunFacts()
    if not settings.dry_run:
        return markdown.summary(result, facts)
    labels = f", with the labels {codes(result.labels, most=20)}" if result.labels else ""
    merge = " It would be merged automatically." if settings.merge and result.mergeable else ""
    return (
        "> **Dry run.** Nothing was written to GitHub. "
        f"The status would be {code(publishing.status_state(result))}{labels}.{merge} "
        f"The comment would be:\n\n{markdown.comment(result, facts)}"
    )


def _hand_over(runner: Runner, result: Result, summary: str, annotate: bool) -> None:
    if isinstance(result, Report):
        runner.show(result, annotate)
        downloads.write_files(runner, result.offers)
    else:
        runner.log(f"Nothing that matters has changed, so the verdict stands. {result.headline}")
    runner.summarise(summary)
    runner.report_file("report.json").write_text(runner.scrub(json.dumps(result.as_dict())))
    runner.set_outputs(result.verdict, result.mergeable)


def _current_pull(client: Client, settings: Settings) -> Pull | None:
    """`None` if the pull request is closed, or has moved on from the event's commit."""
    event = settings.event
    if settings.event_name in PULL_EVENTS:
        commit = event["pull_request"]["head"]["sha"]
    elif settings.event_name == "workflow_run":
        commit = event["workflow_run"]["head_sha"]
    else:
        events = (
            "pull_request, pull_request_target, workflow_run, merge_group and workflow_dispatch"
        )
        raise HubgateError(f"hubgate runs on {events}, not on {settings.event_name}")
    try:
        pull = _pull_of_event(client, settings)
    except HubgateError as error:
        publishing.set_status(client, commit, failed(error), settings.run_url)
        raise
    return pull if pull and pull.is_open and pull.head == commit else None


def _pull_of_event(client: Client, settings: Settings) -> Pull | None:
    event = settings.event
    if settings.event_name in PULL_EVENTS:
        return fetch_pull(client, event["pull_request"]["number"])
    if event.get("workflow_run", {}).get("event") == "pull_request":
        return pull_of_run(client, event["workflow_run"], event["repository"]["default_branch"])
    return None


def _review_merge_group(client: Client, settings: Settings) -> Report:
    """The pull request was judged on time and history already; its content is checked again."""
    group = settings.event["merge_group"]
    with suppress(HubgateError):  # It is tried only once, and the verdict follows anyway.
        publishing.set_status(client, group["head_sha"], None, settings.run_url)
    try:
        repository = GitHubRepository(client)
        # The group's base holds earlier entries of the queue, which are not merged yet.
        tip = repository.tip(group["base_ref"].removeprefix("refs/heads/"))
        changes = repository.changes(group["base_sha"], group["head_sha"], tip)
        base, head, rules = map(repository.snapshot, (group["base_sha"], group["head_sha"], tip))
        circumstances = Circumstances(timing="ignored", is_metered=True)
        report = review_against_base(
            base, head, changes, datetime.now(UTC), settings.preset, circumstances, rules
        )
        if report.complete and repository.blobs.failure:
            raise repository.blobs.failure
    except Exception as error:
        report = failed(error)
    publishing.set_status(client, group["head_sha"], report, settings.run_url)
    return replace(report, submitted_at=None)


def _plot(reviewed: Reviewed, report: Report, runner: Runner) -> None:
    """The verdict is out by now, and nothing here can change it."""
    hub, base, merged = reviewed
    observed = Observed(hub, base, (report.submitted_at or datetime.now(UTC)).date(), METERED_FILES)
    drawn = (
        f for f in report.files if f.kind == "forecast" and f.checked and f.status != "deleted"
    )
    # Any one partition brings the others of its forecast.
    paths = list({file.submission or file.path: file.path for file in drawn}.values())
    for path in paths[:_FILES_PLOTTED]:
        name = re.sub(r"[^A-Za-z0-9_-]", "_", basename(path).split(".")[0])[:100]
        try:
            output = runner.report_file(f"{name}.pdf")
            plot_file(hub, merged, classify(path, hub, base), observed, output)
        except Exception as error:
            runner.warn(f"{name} could not be plotted: {error!r}")
    if paths[_FILES_PLOTTED:]:
        runner.log(f"Only the first {_FILES_PLOTTED} forecasts were plotted.")
