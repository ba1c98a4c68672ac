"""Which time a forecast is judged by, when runs are not pushes."""

import pytest
from support import classic
from support.action import LATE, LATER, LATEST, ON_TIME, STILL_ON_TIME, states, the_comment
from support.classic import METADATA, METADATA_PATH, PATH, rows
from support.github_rest import BAD_GATEWAY, FORBIDDEN
from support.github_state import NEVER
from support.reviewing import changed

LAST_WEEK = {
    PATH.replace("01-09", "01-02"): changed(rows("2023-01-02", "2023-01-07"), 3, value="50")
}
FORECAST, OTHER_VERSION = {PATH: rows()}, {PATH: changed(rows(), 3, value="99")}
METADATA_FIX = {METADATA_PATH: METADATA + "\n"}
EARLIER, JUST_IN_TIME, JUST_LATE = (f"2023-01-11T{t}:00Z" for t in ("03:00", "04:55", "05:20"))
WORKFLOW_RUN = "workflow_run"


def after_a_merged_pull_request(repository, method, files=LAST_WEEK):
    repository.push(files, "2023-01-03T12:00:00Z")
    repository.merge(method)
    return repository.reuse_branch()


def test_a_label_on_last_weeks_pull_request_makes_nothing_late(action, repository):
    old = after_a_merged_pull_request(repository, "merge")
    run = repository.push(FORECAST, ON_TIME)
    old.add_label("scored", "keeper", STILL_ON_TIME)
    job = action(run, WORKFLOW_RUN)
    assert (job.errors, job.report["submitted_at"]) == ([], "2023-01-10T20:00:00+00:00")


@pytest.mark.parametrize("method", ["merge", "squash"])
@pytest.mark.parametrize("files", [LAST_WEEK, OTHER_VERSION], ids=["last week", "same file"])
def test_an_old_pull_requests_run_does_not_part_two_pushes(
    quick_action, repository, either_api, method, files
):
    repository.advance_base({"hubgate.yml": "version: 1\npolicy: {updates: in-window}"})
    old = after_a_merged_pull_request(repository, method, files)
    repository.head = repository.tip
    repository.push(METADATA_FIX, EARLIER)
    repository.push(FORECAST, STILL_ON_TIME)
    old.add_label("scored", "keeper", JUST_IN_TIME)
    assert quick_action(repository.push({METADATA_PATH: METADATA}, LATE)).errors == []


def test_an_old_pull_requests_run_does_not_vouch_for_its_version(quick_action, repository):
    repository.advance_base({"hubgate.yml": "version: 1\npolicy: {updates: in-window}"})
    old = after_a_merged_pull_request(repository, "squash", FORECAST)
    repository.advance_base(OTHER_VERSION)
    repository.head = repository.tip
    repository.push(METADATA_FIX, EARLIER)
    old.add_label("scored", "keeper", JUST_IN_TIME)
    assert quick_action(repository.push(FORECAST, LATE)).errors == ["update"]


@pytest.mark.parametrize("event", ["pull_request_target", WORKFLOW_RUN])
def test_a_first_run_that_starts_late_counts_from_the_opening(action, repository, event):
    job = action(repository.push(FORECAST, JUST_IN_TIME, run_at=LATEST), event)
    assert (job.errors, job.report["submitted_at"]) == ([], "2023-01-11T04:55:00+00:00")


def test_a_conflict_starts_no_run_and_is_resolved_after_the_deadline(
    quick_action, repository, either_api
):
    repository.push(FORECAST, ON_TIME, run_at=NEVER)
    repository.advance_base({"README.md": "News"})
    assert quick_action(repository.push_after_merging_base({}, LATE), WORKFLOW_RUN).errors == []


def test_a_force_push_shows_what_the_pull_request_opened_with(quick_action, repository):
    repository.push(FORECAST, ON_TIME, run_at=NEVER)
    assert quick_action(repository.amend(METADATA_FIX, LATE), WORKFLOW_RUN).errors == []


@pytest.mark.parametrize("how", ["push", "amend"])
def test_opening_in_time_with_something_else_reserves_nothing(
    quick_action, repository, either_api, how
):
    repository.push(OTHER_VERSION, ON_TIME, run_at=NEVER)
    assert quick_action(getattr(repository, how)(FORECAST, LATE)).errors == ["window"]


def test_a_new_base_does_not_hide_what_the_pull_request_opened_with(
    quick_action, repository, either_api
):
    repository.base_branch = "old"
    repository.open(ON_TIME, run_at=NEVER)
    repository.push(FORECAST, LATE, run_at=NEVER)
    assert quick_action(repository.retarget("main", LATER)).errors == ["window"]


def test_without_the_pull_requests_events_its_opening_proves_nothing(
    quick_action, github, repository
):
    github.has_graphql = False
    github.intercept("/events", lambda _: FORBIDDEN)
    repository.push(OTHER_VERSION, ON_TIME, run_at=NEVER)
    assert quick_action(repository.amend(FORECAST, LATE)).errors == ["window"]


def test_the_forks_activity_gives_a_push_whose_run_came_late(action, github, repository):
    github.shows_fork_activity = True
    repository.push(OTHER_VERSION, ON_TIME)
    job = action(repository.push(FORECAST, JUST_IN_TIME, run_at=JUST_LATE), WORKFLOW_RUN)
    assert (job.errors, job.report["submitted_at"]) == ([], "2023-01-11T04:55:00+00:00")


def test_a_push_to_the_fork_is_no_offer_until_the_pull_request_is_open(
    quick_action, github, repository, either_api
):
    github.shows_fork_activity = True
    repository.push_to_fork(repository.pull.commit(FORECAST), ON_TIME)
    assert quick_action(repository.open(LATE)).errors == ["window"]

    repository.pull = repository.new_pull(fork="second/forecasts")
    repository.push(METADATA_FIX, ON_TIME)
    repository.close(EARLIER)
    repository.push_to_fork(repository.pull.commit(FORECAST), STILL_ON_TIME)
    assert quick_action(repository.reopen(LATE)).errors == ["window"]


@pytest.mark.parametrize(
    ("stated", "errors"),
    [(JUST_IN_TIME, []), (ON_TIME, ["window"]), (EARLIER, ["window"])],
    ids=["the push", "the opening", "an earlier comment"],
)
def test_the_events_time_counts_where_it_can_be_that_of_the_push(
    quick_action, repository, stated, errors
):
    repository.push(OTHER_VERSION, ON_TIME)
    run = repository.push(FORECAST, JUST_IN_TIME, run_at=JUST_LATE)
    repository.payloads[run["id"]]["pull_request"]["updated_at"] = stated
    assert quick_action(run).errors == errors


@pytest.mark.parametrize("names_the_base", [False, True])
def test_a_run_may_name_the_head_or_the_base(action, repository, names_the_base):
    repository.trigger, repository.runs_name_the_base = "pull_request_target", names_the_base
    repository.push(OTHER_VERSION, ON_TIME)
    run = repository.push(FORECAST, EARLIER)
    repository.add_label("question", "keeper", STILL_ON_TIME)
    assert action(run, quickly=True).errors == []
    repository.advance_base({"README.md": "News"})
    repository.add_label("answered", "keeper", JUST_IN_TIME)
    assert action(repository.push(METADATA_FIX, LATE)).errors == []
    assert action(repository.push(OTHER_VERSION, LATER), quickly=True).errors == ["window"]


def test_a_stale_list_of_runs_hides_no_push(action, github, repository):
    repository.push(OTHER_VERSION, ON_TIME)
    repository.push(FORECAST, JUST_IN_TIME)
    run = repository.push(METADATA_FIX, JUST_LATE)
    github.unindexed_runs = repository.runs[1:]
    assert action(run, WORKFLOW_RUN).errors == []


def test_a_list_of_runs_that_is_cut_off_hides_no_push(action, github, repository):
    repository.push(OTHER_VERSION, ON_TIME)
    repository.push(FORECAST, STILL_ON_TIME)
    other = repository.new_pull(author="stranger", fork="stranger/forecasts")
    for _ in range(1100):
        other.open(LATE)
    job = action(repository.push(METADATA_FIX, LATEST), WORKFLOW_RUN)
    assert (job.errors, len(job.rest) <= 15) == ([], True), job.rest


@pytest.mark.parametrize("how", ["push", "amend"])
def test_runs_that_start_out_of_order(quick_action, repository, either_api, how):
    repository.push(OTHER_VERSION, ON_TIME, run_at=JUST_IN_TIME)
    assert quick_action(getattr(repository, how)(FORECAST, EARLIER), WORKFLOW_RUN).errors == []


@pytest.mark.parametrize("shows_activity", [False, True])
@pytest.mark.parametrize("how", ["revert", "reset"])
def test_going_back_to_an_earlier_version_is_a_new_arrival(
    quick_action, github, repository, either_api, shows_activity, how
):
    github.shows_fork_activity = shows_activity
    first = repository.push(FORECAST, ON_TIME)
    assert quick_action(first).errors == []
    repository.push(OTHER_VERSION, STILL_ON_TIME)
    commit = first["head_sha"] if how == "reset" else repository.pull.commit(FORECAST)
    assert quick_action(repository.push_commit(commit, LATE)).errors == ["window"]


def test_our_comment_keeps_a_time_that_github_no_longer_lists(quick_action, repository):
    repository.push(OTHER_VERSION, ON_TIME)
    quick_action(repository.push(FORECAST, STILL_ON_TIME))
    repository.runs.clear()
    assert quick_action(repository.push(METADATA_FIX, LATE)).errors == []


def test_a_late_verdict_names_its_evidence(action, github, repository):
    action(repository.push(FORECAST, LATE, run_at=LATER), WORKFLOW_RUN)
    assert "01:00 EST; the round" in the_comment(repository)
    assert "It arrived when the pull request was opened." in the_comment(repository)

    run = repository.push(OTHER_VERSION, LATER, run_at=LATEST)
    action(run, WORKFLOW_RUN, quickly=True)
    assert "03:00 EST; the round" in the_comment(repository)
    assert "when GitHub started a workflow run for commit `" in the_comment(repository)

    github.shows_fork_activity = True
    action(run, WORKFLOW_RUN, quickly=True)
    assert "02:00 EST; the round" in the_comment(repository)
    assert "as its branch's activity shows" in the_comment(repository)


def test_evidence_out_of_reach_gives_no_late_verdict(quick_action, github, repository):
    github.intercept("/activity", lambda _: BAD_GATEWAY, times=99)
    repository.push(OTHER_VERSION, ON_TIME)
    repository.push(FORECAST, STILL_ON_TIME)
    assert quick_action(repository.push(METADATA_FIX, LATE)).errors == []
    job = quick_action(repository.push(OTHER_VERSION, LATER))
    assert (job.errors, states(repository)[-1]) == (["internal-error"], "error")


def test_a_waiver_given_before_a_delayed_run_counts(quick_action, github, repository):
    github.shows_fork_activity = True
    repository.advance_base(classic.hub("waiver_label: accepted late"))
    repository.push(OTHER_VERSION, ON_TIME)
    run = repository.push(FORECAST, LATE, run_at=LATEST)
    repository.add_label("accepted late", "keeper", LATER, run_at=LATEST)
    assert quick_action(run, WORKFLOW_RUN).report["waived_by"] == "keeper"


@pytest.mark.parametrize("event", [WORKFLOW_RUN, "pull_request_target"])
def test_a_closed_pull_requests_run_vouches_for_no_version(action, repository, either_api, event):
    repository.push(FORECAST, "2023-01-10T18:00:00Z")
    repository.close("2023-01-10T18:30:00Z")
    old = repository.reuse_branch()
    action(repository.push(OTHER_VERSION, "2023-01-10T19:00:00Z"), event)
    old.add_label("duplicate", "keeper", ON_TIME)
    assert action(repository.push(FORECAST, LATE), event).errors == ["window"]


def test_a_refused_list_of_runs_names_the_permission(quick_action, github, repository):
    del github.granted["actions"]
    repository.push(OTHER_VERSION, ON_TIME)
    repository.push(FORECAST, STILL_ON_TIME)
    assert "`actions: read`" in quick_action(repository.push(METADATA_FIX, LATE), WORKFLOW_RUN).log
