"""A dry run."""

import pytest
from support.action import LATE, ON_TIME
from support.classic import PATH, rows
from support.github_rest import BAD_GATEWAY
from support.reviewing import changed

DRY = {"INPUT_DRY_RUN": "true"}
FAULTY = changed(rows(), 0, value="-1")


def test_a_dry_run_only_reads_and_shows_its_comment(action, github, repository):
    github.make_read_only()
    job = action(repository.push({PATH: FAULTY}, ON_TIME), "workflow_run", **DRY)
    assert (job.only_reads, job.exit_code, "::error" in job.log) == (True, 0, False)
    assert (job.outputs["verdict"], job.errors) == ("error", ["value-range"])
    assert job.summary.startswith("> **Dry run.**") and "Values are negative" in job.summary
    assert "`failure`" in job.summary


@pytest.mark.parametrize("event", ["pull_request", "pull_request_target", "workflow_run"])
def test_a_dry_run_uses_no_right_that_it_has(quick_action, repository, event):
    repository.labels += ["automerge", "forecast-updated"]
    job = quick_action(repository.push({PATH: rows()}, ON_TIME), event, INPUT_MERGE="true", **DRY)
    assert job.only_reads and "would be merged automatically" in job.summary


def test_a_dry_run_shows_the_comment_that_a_real_one_writes(quick_action, repository):
    run = repository.push({PATH: FAULTY}, LATE)
    summary = quick_action(run, **DRY).summary
    quick_action(run)
    assert summary.endswith(repository.comments[0]["body"].partition("\n")[2])


@pytest.mark.parametrize("broken", ["/pulls/", "/trees/"])
def test_a_dry_run_that_fails_writes_nothing_either(quick_action, github, repository, broken):
    github.intercept(broken, lambda _: BAD_GATEWAY, times=99)
    job = quick_action(repository.push({PATH: rows()}, ON_TIME), **DRY)
    assert (job.only_reads, job.exit_code, "Could not run" in job.summary) == (True, 0, True)


def test_a_dry_run_of_a_merge_group(quick_action, repository):
    run = repository.push({PATH: FAULTY}, ON_TIME)
    group = {"head_sha": repository.head, "base_sha": repository.tip, "base_ref": "refs/heads/main"}
    job = quick_action(run, "merge_group", {"merge_group": group}, **DRY)
    assert (job.only_reads, job.errors, job.exit_code) == (True, ["value-range"], 0)


def test_a_dry_run_leaves_half_the_quota_to_the_hubs_validator(quick_action, github, repository):
    github.quota = 480
    job = quick_action(repository.push({PATH: rows()}, ON_TIME), **DRY)
    assert (len(job.requests), job.exit_code, "quota" in job.summary) == (1, 0, True)


def test_a_mistyped_dry_run_does_not_go_live(quick_action, repository):
    job = quick_action(repository.push({PATH: rows()}, ON_TIME), INPUT_DRY_RUN="yes")
    assert (job.exit_code, job.requests, "dry_run must be" in job.summary) == (2, [], True)
