"""The action: from an event to the job's result."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from posixpath import basename

from validator.findings.errors import HubgateError
from validator.github import publishing
from validator.github.client import Client
from validator.github.pull_run import PullRun, Reviewed
from validator.github.pulls import Pull, fetch_pull, pull_of_run
from validator.github.runner import Runner
from validator.github.settings import PULL_EVENTS, Settings
from validator.github.snapshot import GitHubRepository
from validator.hub.paths import classify
from validator.observed.observed import Observed
from validator.plots import plot_file
from validator.report import markdown
from validator.report.markdown import RunFacts
from validator.report.report import Report
from validator.review.context import Circumstances
from validator.review.failure import failed
from validator.review.pipeline import review_against_base
from validator.snapshots.snapshot import changes_between

_FILES_PLOTTED = 5


def main(environment: Mapping[str, str]) -> int:
    runner = Runner(environment)
    run = None
    try:
        settings = Settings.read(environment)
        client = Client(settings)
        if settings.event_name == "merge_group":
            report = _review_merge_group(client, settings)
        elif pull := _current_pull(client, settings):
            run = PullRun(client, settings, runner, pull)
            report = run.run()
        else:
            runner.log("No open pull request is at this commit, so there is nothing to report on.")
            runner.skip()
            # Under `pull_request` the job's own result may be what a branch rule requires.
            return 2 if settings.event_name == "pull_request" else 0
    except Exception as error:
        report = failed(error)
    runner.show(report)
    runner.summarise(markdown.summary(report, run.facts if run else RunFacts()))
    runner.report_file("report.json").write_text(runner.scrub(json.dumps(report.as_dict())))
    runner.set_outputs(report)
    if run and run.reviewed and run.facts.has_plots:
        _plot(run.reviewed, report, runner)
    return report.exit_code


def _current_pull(client: Client, settings: Settings) -> Pull | None:
    """`None` if the pull request is closed, or has moved on from the event's commit."""
    event = settings.event
    if settings.event_name in PULL_EVENTS:
        commit = event["pull_request"]["head"]["sha"]
    elif settings.event_name == "workflow_run":
        commit = event["workflow_run"]["head_sha"]
    else:
        events = "pull_request, pull_request_target, workflow_run and merge_group"
        raise HubgateError(f"hubgate runs on {events}, not on {settings.event_name}")
    pull = None
    try:
        if settings.event_name in PULL_EVENTS:
            pull = fetch_pull(client, event["pull_request"]["number"])
        elif event["workflow_run"]["event"] == "pull_request":
            pull = pull_of_run(client, event["workflow_run"], event["repository"]["default_branch"])
    except HubgateError as error:
        publishing.set_status(client, commit, failed(error), settings.run_url)
        raise
    return pull if pull and pull.is_open and pull.head == commit else None


def _review_merge_group(client: Client, settings: Settings) -> Report:
    """The pull request was judged on time and history already; its content is checked again."""
    group = settings.event["merge_group"]
    with suppress(HubgateError):  # It is tried only once, and the verdict follows anyway.
        publishing.set_status(client, group["head_sha"], None, settings.run_url)
    try:
        repository = GitHubRepository(client)
        base, head = (repository.snapshot(group[end]) for end in ("base_sha", "head_sha"))
        # The group's base holds earlier entries of the queue, which are not merged yet.
        tip = repository.snapshot(repository.tip(group["base_ref"].removeprefix("refs/heads/")))
        circumstances = Circumstances(timing="ignored", is_metered=True)
        changes = changes_between(base, head)
        report = review_against_base(
            base, head, changes, datetime.now(UTC), settings.preset, circumstances, tip
        )
    except Exception as error:
        report = failed(error)
    publishing.set_status(client, group["head_sha"], report, settings.run_url)
    return replace(report, submitted_at=None)


def _plot(reviewed: Reviewed, report: Report, runner: Runner) -> None:
    """The verdict is out by now, and nothing here can change it."""
    observed = Observed(reviewed.hub, reviewed.base, datetime.now(UTC).date())
    paths = [file.path for file in report.files if file.kind == "forecast" and file.checked]
    for path in paths[:_FILES_PLOTTED]:
        name = re.sub(r"[^A-Za-z0-9_-]", "_", basename(path).split(".")[0])[:100]
        try:
            hub_file = classify(path, reviewed.hub, reviewed.base)
            plot_file(
                reviewed.hub, reviewed.head, hub_file, observed, runner.report_file(f"{name}.pdf")
            )
        except Exception as error:
            runner.warn(f"{name} could not be plotted: {error!r}")
    if paths[_FILES_PLOTTED:]:
        runner.log(f"Only the first {_FILES_PLOTTED} forecasts were plotted.")
