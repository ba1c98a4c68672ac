"""The action when GitHub fails, pushes race, or a pull request is out of the ordinary."""

import time
from datetime import datetime

import pytest
from support import classic
from support.action import LATE, LATER, ON_TIME, STILL_ON_TIME, states, the_comment
from support.classic import PATH, rows
from support.github_git import Special
from support.github_rest import BAD_GATEWAY
from support.github_server import TOKEN
from support.github_state import BOT
from support.reviewing import changed, csv_text

from validator.github.state import Push, State

FAULTY = changed(rows(), 0, value="-1")


def primary_limit(seconds):
    headers = {
        "X-RateLimit-Remaining": 0,
        "X-RateLimit-Limit": 1000,
        "X-RateLimit-Reset": int(time.time() + seconds),
    }
    return 403, {"message": "API rate limit exceeded for installation"}, headers


def test_every_request_may_fail_once(action, github, repository):
    repository.push({PATH: FAULTY}, ON_TIME)
    for pattern in (
        "/graphql Pull",
        "/graphql Trees",
        "/graphql Blobs",
        "/graphql Authors",
        "/commits$",
        "GET .*/pulls/",
        "/runs/",
        "/compare/",
        "/trees/",
        "/blobs/",
        "GET .*/comments",
        "/labels",
        "/statuses/",
    ):
        github.intercept(pattern, lambda _: BAD_GATEWAY)
    repository.add_comment("member", "Ready.")
    assert action(repository.push({PATH: rows()}, STILL_ON_TIME)).exit_code == 0
    assert (states(repository), len(repository.comments)) == (["success"], 2)


@pytest.mark.parametrize(
    "failure", [lambda: BAD_GATEWAY, lambda: time.sleep(3) or BAD_GATEWAY], ids=["5xx", "time-out"]
)
def test_a_comment_that_was_written_although_the_request_failed_is_not_written_again(
    action, github, repository, failure
):
    github.intercept("POST .*/comments", lambda usual: usual() and failure())
    assert action(repository.push({PATH: rows()}, ON_TIME), HUBGATE_TIMEOUT="2").exit_code == 0
    assert (
        sum(request.startswith("POST") and "comments" in request for request in github.requests)
        == 1
    )


@pytest.mark.parametrize(
    "reply",
    [BAD_GATEWAY, (200, b'{"sha": "cut o'), (200, {"content": "YQ=="})],
    ids=["5xx", "cut-json", "cut-blob"],
)
def test_what_cannot_be_read_is_never_green(action, github, repository, reply):
    github.has_graphql = False
    repository.labels += ["passed-validation", "automerge"]
    run = repository.push({PATH: rows()}, ON_TIME)
    sha = next(sha for sha, data in repository.blobs.items() if data.startswith(b"forecast_date"))
    github.intercept(f"/blobs/{sha}", lambda _: reply, times=99)
    job = action(run, INPUT_MERGE="true")
    assert (job.exit_code, states(repository), repository.labels, repository.merged) == (
        2,
        ["pending", "error"],
        [],
        None,
    )
    assert sum(sha in request for request in github.requests) == 4


def test_observed_data_out_of_reach_is_not_taken_for_absent(quick_action, github, repository):
    observed = "date,location,value\n2023-01-07,US,9000\n" + "\n" * 600_000
    repository.advance_base({"data-truth/truth-Incident Hospitalizations.csv": observed})
    github.intercept("/blobs/", lambda _: BAD_GATEWAY, times=99)
    job = quick_action(repository.push({PATH: rows()}, ON_TIME), INPUT_MERGE="true")
    assert (job.exit_code, states(repository)[-1], repository.merged) == (2, "error", None)


def test_a_total_outage_ends_the_job(action, github, repository):
    github.intercept("", lambda _: BAD_GATEWAY, times=999)
    assert action(repository.push({PATH: rows()}, ON_TIME), "workflow_run").exit_code == 2
    assert len(github.requests) <= 8


@pytest.mark.parametrize(
    "limit",
    [
        lambda: primary_limit(1),
        lambda: (403, {"message": "You have exceeded a secondary rate limit"}, {"Retry-After": 1}),
        lambda: (429, {}, {"Retry-After": 1}),
    ],
    ids=["primary", "secondary", "429"],
)
def test_a_short_rate_limit_is_waited_out(action, github, repository, limit):
    times = []
    github.intercept("/compare/", lambda _: times.append(time.time()) or limit())
    github.intercept("/compare/", lambda usual: times.append(time.time()) or usual())
    assert action(repository.push({PATH: rows()}, ON_TIME)).exit_code == 0
    assert times[1] - times[0] >= 0.9


def test_a_long_rate_limit_is_not(action, github, repository):
    github.intercept("/compare/", lambda _: primary_limit(3000), times=99)
    job = action(repository.push({PATH: rows()}, ON_TIME))
    assert (job.exit_code, states(repository)[-1], "rate limit" in the_comment(repository)) == (
        2,
        "error",
        True,
    )


def test_a_run_that_is_overtaken_leaves_the_newer_comment_and_labels(action, github, repository):
    old = repository.push({PATH: rows()}, ON_TIME)
    github.intercept(
        "/compare/",
        lambda usual: action(repository.push({PATH: FAULTY}, STILL_ON_TIME)) and usual(),
    )
    job = action(old, INPUT_MERGE="true")
    assert (job.outputs["mergeable"], repository.merged, repository.labels) == (
        "false",
        None,
        ["data-submission"],
    )
    assert "Values are negative" in the_comment(repository)
    assert (states(repository, old["head_sha"])[-1], states(repository)[-1]) == (
        "success",
        "failure",
    )


@pytest.mark.parametrize("event", ["pull_request_target", "workflow_run"])
def test_an_old_run_that_starts_late_writes_nothing(action, github, repository, event):
    old = repository.push({PATH: rows()}, ON_TIME)
    repository.push({PATH: FAULTY}, STILL_ON_TIME)
    assert action(old, event).outputs == {"mergeable": "false"}
    assert all(request.startswith("GET") for request in github.requests)


def test_a_run_from_before_a_waiver_does_not_undo_it(action, github, repository):
    github.intercept(
        "/compare/",
        lambda usual: action(repository.add_label("hubgate-waiver", "keeper", LATER)) and usual(),
    )
    action(repository.push({PATH: rows()}, LATE))
    assert (states(repository)[-1], "Waived by" in the_comment(repository)) == ("success", True)


def test_two_runs_that_comment_at_once_leave_one_comment(action, github, repository):
    github.intercept(
        "POST .*/comments", lambda usual: repository.add_comment(BOT, State().marker()) and usual()
    )
    action(repository.push({PATH: rows()}, ON_TIME))
    assert "every check passed" in the_comment(repository)


def test_a_fault_behind_three_thousand_other_files_is_found(action, github, repository):
    files = {f"archive/{n}.txt": str(n) for n in range(3100)}
    job = action(repository.push(files | {PATH: FAULTY}, ON_TIME))
    assert (job.errors, len(job.report["files"]), len(github.requests) <= 30) == (
        ["value-range"],
        3101,
        True,
    )


def test_thousands_of_forecasts_do_not_use_up_the_hubs_quota(action, github, repository):
    job = action(
        repository.push({PATH.replace("team", f"t{n}"): str(n) for n in range(3100)}, ON_TIME)
    )
    assert (job.errors, states(repository)[-1], len(github.requests) <= 30) == (
        ["too-many-files"],
        "failure",
        True,
    )


def test_a_truncated_tree_is_walked(action, github, repository):
    github.has_graphql, github.largest_tree = False, 5
    assert action(repository.push({PATH: FAULTY}, ON_TIME)).errors == ["value-range"]


def test_a_90_mb_file(action, repository):
    repository.advance_base(classic.hub("tasks: {group 1: {values: {location: ['p{1..9000}']}}}"))
    content = changed(
        classic.rows(locations=[f"p{n}" for n in range(1, 9001)]), value=lambda v: v + "0" * 940
    )
    text = csv_text(changed(content, 89_999, value="-1"))
    job = action(repository.push({PATH: text}, ON_TIME))
    assert len(text) > 90_000_000
    assert (job.errors, job.report["findings"][0]["lines"]) == (["value-range"], [90_001])


@pytest.mark.parametrize(("mode", "words"), [("120000", "symbolic link"), ("160000", "submodule")])
def test_links_and_submodules_are_refused_unread(action, repository, mode, words):
    assert action(repository.push({PATH: Special(mode, "../../README.md")}, ON_TIME)).errors == [
        "file-not-allowed"
    ]
    assert words in the_comment(repository)


@pytest.mark.parametrize("event", ["pull_request_target", "workflow_run"])
def test_a_deleted_fork(action, repository, event):
    repository.fork = None
    assert action(repository.push({PATH: FAULTY}, ON_TIME), event).errors == ["value-range"]


def test_a_pull_request_cannot_let_itself_through(action, repository):
    changes = {
        PATH: FAULTY,
        "hubgate.yml": "version: 1\nseverity: {value-range: off, other-files: off}",
        ".github/workflows/hubgate.yml": "x",
    }
    job = action(repository.push(changes, ON_TIME), "workflow_run", INPUT_MERGE="true")
    assert (job.errors, repository.merged, "other-files-updated" in repository.labels) == (
        ["value-range"],
        None,
        True,
    )


@pytest.mark.parametrize("login", [BOT, "hub-app[bot]", "keeper"])
def test_an_imitation_of_our_marker_is_ignored_and_ours_is_found_on_a_later_page(
    action, github, repository, login
):
    github.login = login
    run = repository.push({PATH: rows()}, LATE)
    forged = State((Push(datetime.fromisoformat(ON_TIME), repository.head),)).marker()
    for author in ["member", "other-app[bot]"] * 60:
        repository.add_comment(author, forged)
    assert [action(run).errors for _ in range(2)] == [["window"]] * 2
    assert [
        comment["user"]["login"] for comment in repository.comments if comment["body"] != forged
    ] == [login]


def test_a_submission_cannot_speak_to_the_runner_or_show_the_token(action, repository):
    text = "x\n::error::forged\n##[error]forged\nverdict=success @everyone"
    changes = {
        PATH: changed(changed(rows(), 0, location=text), 1, value=TOKEN),
        f"data-forecasts/team-model/{text}": "x",
    }
    job = action(repository.push(changes, ON_TIME))
    assert job.outputs["verdict"] == "error"
    assert "##[" not in job.log
    assert all(
        command.startswith(("::error file=data-forecasts/", "::warning title=hubgate"))
        for command in job.commands
    )
    assert TOKEN not in str(job.report)


def test_a_run_that_is_overtaken_while_it_waits_to_retry_writes_no_more(
    quick_action, github, repository, either_api
):
    quick_action(repository.push({PATH: changed(rows(), 1, value="1")}, "2023-01-10T19:00:00Z"))
    old = repository.push({PATH: rows()}, ON_TIME)
    github.intercept(
        "PATCH|EditComment",
        lambda _: quick_action(repository.push({PATH: FAULTY}, STILL_ON_TIME)) and BAD_GATEWAY,
    )
    quick_action(old)
    assert "Values are negative" in the_comment(repository)
    assert repository.labels == ["data-submission"]


def test_a_waiver_that_is_renewed_during_a_run_stays(action, github, repository, either_api):
    def renew(usual):
        lapsed = usual()
        repository.labels.remove("hubgate-waiver")
        action(repository.add_label("hubgate-waiver", "keeper", "2023-01-11T07:01:00Z"))
        return lapsed

    repository.push({PATH: FAULTY}, LATE)
    repository.add_label("hubgate-waiver", "keeper", "2023-01-11T06:30:00Z")
    github.intercept("/graphql Trees" if github.has_graphql else "/events", renew)
    action(repository.push({PATH: rows()}, LATER))
    assert (states(repository)[-1], "hubgate-waiver" in repository.labels) == ("success", True)


def test_a_new_push_loses_its_approval_even_if_its_run_cannot_finish(action, github, repository):
    github.has_graphql = False
    action(repository.push({PATH: rows()}, ON_TIME))
    github.intercept("GET .*/pulls/", lambda usual: usual())
    github.intercept("GET .*/pulls/", lambda _: BAD_GATEWAY, times=99)
    action(repository.push({PATH: FAULTY}, STILL_ON_TIME))
    assert (states(repository)[-1], repository.labels) == ("error", ["data-submission"])


def test_a_merge_that_races_with_another_is_tried_again(action, github, repository):
    race = 405, {"message": "Base branch was modified. Review and try the merge again."}
    github.intercept("PUT", lambda _: race)
    action(repository.push({PATH: rows()}, ON_TIME), INPUT_MERGE="true")
    assert repository.merged["sha"] == repository.head


def test_a_huge_hub_takes_no_more_than_thirty_requests(action, github, repository):
    repository.advance_base({f"data-forecasts/t-m{n % 20}/{n}.csv": str(n) for n in range(100)})
    run = repository.push_after_merging_base({PATH: rows()}, ON_TIME)
    repository.advance_base({"data-forecasts/t-m1/new.csv": ""})
    github.has_graphql, github.largest_tree = False, 50
    action(run, "workflow_run", INPUT_MERGE="true")
    assert (bool(repository.merged), len(github.requests) <= 30) == (True, True), github.requests


def test_an_old_run_does_not_take_back_a_newer_runs_labels(
    quick_action, github, repository, either_api
):
    quick_action(repository.push({PATH: rows()}, "2023-01-10T19:00:00Z"))
    old = repository.push({PATH: FAULTY}, ON_TIME)
    github.intercept(
        "DELETE|RemoveLabels",
        lambda _: quick_action(repository.push({PATH: rows()}, STILL_ON_TIME)) and BAD_GATEWAY,
    )
    quick_action(old)
    assert {"passed-validation", "automerge"} <= set(repository.labels)


def test_a_merge_group_gets_its_verdict_although_pending_could_not_be_set(
    action, github, repository
):
    run = repository.push({PATH: rows()}, ON_TIME)
    group = {"head_sha": repository.head, "base_sha": repository.tip, "base_ref": "refs/heads/main"}
    github.intercept("/statuses/", lambda _: BAD_GATEWAY)
    job = action(run, "merge_group", {"merge_group": group})
    assert (job.exit_code, states(repository)) == (0, ["success"])
