"""The self-check, which a maintainer starts by hand."""

import copy

import pytest
from support.action import LATE, ON_TIME, STILL_ON_TIME
from support.classic import PATH, rows
from support.github_state import APP
from support.reviewing import changed

from validator.review.outcome import LABELS

DRY = {"INPUT_DRY_RUN": "true"}
FAULTY = changed(rows(), 0, value="-1")
PUBLISHER = {".github/workflows/publish.yml": "on: {push: {branches: [main]}}"}


@pytest.fixture
def self_check(action, github, repository):
    github.shows_fork_activity, repository.known_labels = True, list(LABELS)
    repository.push({PATH: FAULTY}, ON_TIME)
    repository.amend({PATH: rows()}, STILL_ON_TIME)
    repository.runs[0] |= {"run_attempt": 2, "run_started_at": LATE}

    def run(quickly=True, **inputs):
        before = state_of(repository)
        payload = {"repository": {"default_branch": "main"}}
        job = action(repository.runs[-1], "workflow_dispatch", payload, quickly=quickly, **inputs)
        assert state_of(repository) == before
        return job

    return run


def state_of(hub):
    return copy.deepcopy((hub.tip, hub.statuses, hub.comments, hub.labels, hub.state, hub.queue))


def lines(job, sign):
    return [line for line in job.summary.splitlines() if line.startswith(f"| {sign}")]


def test_a_sound_hub_passes_the_self_check(self_check):
    job = self_check(quickly=False, INPUT_MERGE="true")
    assert (job.exit_code, job.outputs["mergeable"]) == (0, "false")
    assert (lines(job, "❌"), lines(job, "⚠️"), lines(job, "❔")) == ([], [], [])
    assert len(lines(job, "✅")) >= 18 and "nothing to fix" in job.log


@pytest.mark.parametrize(
    ("name", "granted", "needed"),
    [
        ("actions", None, "read"),
        ("contents", None, "read"),
        ("contents", "read", "write"),
        ("pull-requests", None, "read"),
        ("pull-requests", "read", "write"),
        ("statuses", "read", "write"),
    ],
)
def test_the_self_check_names_a_missing_permission(self_check, github, name, granted, needed):
    github.granted[name] = granted
    job = self_check(quickly=name != "statuses", INPUT_MERGE="true")
    assert job.exit_code == 1
    assert f"Give the job `{name}: {needed}`" in "".join(lines(job, "❌"))


@pytest.mark.parametrize(
    ("spoil", "sign", "words"),
    [
        (lambda g, hub: setattr(g, "shows_fork_activity", False), "⚠️", "activity"),
        (lambda g, hub: setattr(g, "has_graphql", False), "⚠️", "GraphQL"),
        (lambda g, hub: hub.known_labels.remove("automerge"), "⚠️", "`automerge`"),
        (lambda g, hub: hub.advance_base(PUBLISHER), "⚠️", "publish.yml"),
        (lambda g, hub: hub.runs[0].update(created_at=LATE), "⚠️", "re-run"),
        (lambda g, hub: hub.events.clear(), "❌", "force push"),
        (lambda g, hub: setattr(hub, "updated_at", ON_TIME), "❌", "`updated_at`"),
        (lambda g, hub: setattr(hub, "has_queue", True), "❌", "app's token"),
        (lambda g, hub: hub.advance_base({"project-config.json": "{"}), "❌", "project-config"),
    ],
)
def test_the_self_check_says_what_to_fix(self_check, github, repository, spoil, sign, words):
    spoil(github, repository)
    job = self_check(INPUT_MERGE="true")
    (line,) = lines(job, "❌") + lines(job, "⚠️")
    assert (line.startswith(f"| {sign}"), words in line, job.exit_code) == (
        True,
        True,
        sign == "❌",
    )


@pytest.mark.parametrize("names_the_base", [False, True])
def test_the_self_check_tells_which_commit_a_run_names(self_check, repository, names_the_base):
    repository.trigger, repository.runs_name_the_base = "pull_request_target", names_the_base
    repository.start_run(STILL_ON_TIME)
    assert f"names the {'base' if names_the_base else 'head'}" in self_check().summary


def test_an_apps_token_settles_the_queue_and_the_publishing(self_check, github, repository):
    github.login, repository.has_queue = APP, True
    repository.advance_base(PUBLISHER)
    job = self_check(INPUT_MERGE="true")
    assert lines(job, "❌") + lines(job, "⚠️") == []


def test_a_self_check_in_a_trial_only_reads(self_check, github):
    github.make_read_only()
    job = self_check(INPUT_MERGE="true", **DRY)
    others = {request for request in job.requests if not request.startswith("GET ")}
    assert {request.split()[-1] for request in others} <= {
        "Pull",
        "Trees",
        "Blobs",
        "Authors",
        "Viewer",
    }
    assert (job.exit_code, lines(job, "❌"), len(lines(job, "❔"))) == (0, [], 3)


def test_a_hub_without_pull_requests_is_told_what_was_not_tried(self_check, repository):
    repository.opened_at = None
    job = self_check()
    assert (job.exit_code, "no pull request" in "".join(lines(job, "❔"))) == (0, True)
