"""Merging: the look before each try, the method, the queue and an app's token."""

import pytest
from support.action import ON_TIME, STILL_ON_TIME, states, the_comment
from support.classic import METADATA, METADATA_PATH, PATH, rows
from support.github_git import Special
from support.github_rest import BAD_GATEWAY, FORBIDDEN
from support.github_state import APP
from support.reviewing import changed

MERGE = {"INPUT_MERGE": "true"}
RACE = 405, {"message": "Base branch was modified. Review and try the merge again."}
LAST_WEEK = {
    PATH.replace("01-09", "01-02"): changed(rows("2023-01-02", "2023-01-07"), 3, value="50")
}
OTHER_TEAM = {"data-forecasts/other-model/2023-01-09-other-model.csv": "theirs"}
MEANWHILE = {
    "retargeted": lambda hub: hub.retarget("archive", STILL_ON_TIME),
    "made a draft": lambda hub: setattr(hub, "is_draft", True),
    "pushed to": lambda hub: hub.push({PATH: changed(rows(), 3, value="99")}, STILL_ON_TIME),
    "same file merged": lambda hub: hub.advance_base({PATH: changed(rows(), 3, value="99")}),
    "rules tightened": lambda hub: hub.advance_base(
        {"hubgate.yml": "version: 1\nwindow: {closes: 0}"}
    ),
    "author delisted": lambda hub: hub.advance_base(
        {METADATA_PATH: METADATA + "designated_github_users: [lead]\n"}
    ),
}


@pytest.fixture
def run(repository):
    return repository.push({PATH: rows()}, ON_TIME)


def tries(job):
    return sum(request.startswith("PUT") for request in job.requests)


def after_the_verdict(github, happen):
    github.intercept("/statuses/", lambda usual: usual())
    github.intercept("/statuses/", lambda usual: (happen(), usual())[1])


def test_a_pull_request_retargeted_between_two_tries_is_not_merged(action, github, repository, run):
    github.intercept("PUT", lambda _: repository.retarget("archive", STILL_ON_TIME) and RACE)
    job = action(run, **MERGE)
    assert (tries(job), repository.merged, job.outputs["mergeable"]) == (1, None, "false")


@pytest.mark.parametrize("what", MEANWHILE)
@pytest.mark.parametrize("refusal", [None, RACE, BAD_GATEWAY], ids=["first", "race", "5xx"])
def test_each_try_looks_again(quick_action, github, repository, either_api, run, what, refusal):
    if refusal:
        github.intercept("PUT", lambda _: (MEANWHILE[what](repository), refusal)[1])
    else:
        after_the_verdict(github, lambda: MEANWHILE[what](repository))
    job = quick_action(run, **MERGE)
    assert (tries(job), repository.merged) == (bool(refusal), None)
    assert job.outputs["mergeable"] == "false"


def test_rules_that_changed_before_the_merge_give_a_new_verdict(action, github, repository, run):
    after_the_verdict(github, lambda: MEANWHILE["rules tightened"](repository))
    assert action(run, **MERGE).errors == ["window"]
    assert (states(repository)[-1], repository.labels) == ("failure", ["data-submission"])


@pytest.mark.parametrize(
    "changes", [OTHER_TEAM, {"data-forecasts/team-model/README.md": "Notes"}], ids=["far", "near"]
)
def test_harmless_changes_of_the_base_stop_no_merge(quick_action, github, repository, run, changes):
    github.intercept("PUT", lambda _: repository.advance_base(changes) or RACE)
    quick_action(run, **MERGE)
    assert repository.merged and "Merged automatically" in the_comment(repository)


def test_a_base_that_never_rests_ends_the_tries(quick_action, github, repository, run):
    def edit(_):
        repository.advance_base({METADATA_PATH: f"{METADATA}# {repository.tip}"})
        return RACE

    github.intercept("PUT", edit, times=99)
    job = quick_action(run, **MERGE)
    assert (tries(job), "kept changing" in the_comment(repository)) == (3, True)


def test_linear_history_is_squashed(action, repository, run):
    repository.linear_history = "ruleset"
    assert tries(action(run, **MERGE)) == 1
    assert repository.merged["merge_method"] == "squash"


@pytest.mark.parametrize(
    ("allowed", "linear", "expected"),
    [
        (["merge", "squash", "rebase"], None, "merge"),
        (["merge", "squash", "rebase"], "protection", "squash"),
        (["merge", "rebase"], "ruleset", "rebase"),
        (["squash"], None, "squash"),
        (["merge"], "ruleset", None),
    ],
)
def test_the_method_is_one_that_the_repository_allows(
    quick_action, repository, either_api, run, allowed, linear, expected
):
    repository.merge_methods, repository.linear_history = allowed, linear
    quick_action(run, **MERGE)
    assert (repository.merged or {}).get("merge_method") == expected
    assert ("Not merged automatically" in the_comment(repository)) == (expected is None)


def test_last_weeks_squashed_file_in_an_unsynced_fork_is_no_fault(action, github, repository):
    repository.merge_methods = ["squash"]
    repository.push(LAST_WEEK, "2023-01-03T12:00:00Z")
    repository.merge("squash")
    repository.reuse_branch()
    github.intercept("PUT", lambda _: repository.advance_base(OTHER_TEAM) or RACE)
    job = action(repository.push({PATH: rows()}, ON_TIME), **MERGE)
    assert [file["path"] for file in job.report["files"]] == [PATH]
    assert repository.merged["merge_method"] == "squash"


def test_a_merge_whose_reply_was_lost_is_reported_as_made(quick_action, github, repository, run):
    github.intercept("PUT", lambda usual: usual() and BAD_GATEWAY)
    job = quick_action(run, **MERGE)
    assert (tries(job), "Merged automatically" in the_comment(repository)) == (1, True)


def test_a_refused_merge_is_tried_again_by_a_later_run(quick_action, github, repository, run):
    github.granted["contents"] = "read"
    quick_action(run, **MERGE)
    assert "needs `contents: write`" in the_comment(repository)
    github.granted["contents"] = "write"
    assert len(quick_action(run, **MERGE).rest) <= 6
    assert repository.merged and "Not merged" not in the_comment(repository)


def test_the_jobs_own_token_joins_no_queue(action, repository, either_api, run):
    repository.has_queue = True
    job = action(run, **MERGE)
    assert not [request for request in job.requests if "merge-async" in request]
    assert "merge queue" in the_comment(repository) and "app's token" in the_comment(repository)


def test_a_queue_that_refuses_is_not_said_to_have_accepted(action, github, repository, run):
    github.login, repository.has_queue = APP, True
    repository.async_results = ["pending", "failed"]
    action(run, **MERGE)
    assert "Not merged automatically: GitHub answered `A required review" in the_comment(repository)


@pytest.mark.parametrize(
    ("results", "words"),
    [
        (["pending", "pending", "enqueued"], "Added to the merge queue."),
        (["merged"], "Merged automatically."),
        (["pending"], "has not said whether"),
    ],
)
def test_the_result_of_an_asynchronous_merge_is_read(
    quick_action, github, repository, either_api, run, results, words
):
    github.login, repository.has_queue, repository.async_results = APP, True, list(results)
    quick_action(run, **MERGE)
    assert words in the_comment(repository)


def test_a_request_to_queue_that_is_under_way_is_followed(quick_action, github, repository, run):
    github.login, repository.has_queue = APP, True
    github.intercept("PUT", lambda usual: (409, usual()[1]))
    quick_action(run, **MERGE)
    assert "Added to the merge queue." in the_comment(repository)


def runs_until_quiet(action, repository):
    """Starts each run that is waiting, and those that it causes in turn."""
    for started in range(12):
        waiting = [run for run in repository.runs if not repository.attempts[run["id"]]]
        if not waiting:
            return started
        action(waiting[0], "workflow_run", quickly=bool(started))
    pytest.fail("the runs do not end")


@pytest.mark.parametrize("broken", ["^$", "PATCH|EditComment"], ids=["well", "comment is stuck"])
def test_our_own_labels_start_no_endless_runs(action, github, repository, either_api, run, broken):
    github.login = APP
    assert runs_until_quiet(action, repository) == 4
    assert len(repository.comments) == 1
    github.intercept(broken, lambda _: FORBIDDEN, times=999)
    repository.push({PATH: changed(rows(), 3, value="99")}, STILL_ON_TIME)
    assert runs_until_quiet(action, repository) <= 5


def test_removing_a_lapsed_waiver_does_not_stop_the_merge(action, repository, either_api):
    action(repository.push({PATH: changed(rows(), 0, value="-1")}, "2023-01-10T18:00:00Z"), **MERGE)
    action(repository.add_label("hubgate-waiver", "keeper", "2023-01-10T19:00:00Z"), **MERGE)
    action(repository.push({PATH: rows()}, ON_TIME), **MERGE)
    assert (bool(repository.merged), "hubgate-waiver" in repository.labels) == (True, False)


def test_a_changed_file_mode_waits_for_a_person(quick_action, repository, either_api):
    script = {METADATA_PATH: Special("100755", METADATA)}
    job = quick_action(repository.push({PATH: rows(), **script}, ON_TIME), **MERGE)
    assert (job.outputs["verdict"], bool(repository.merged)) == ("success", False)
    assert "changes the file mode of" in the_comment(repository)


def test_a_file_mode_that_the_hub_has_too_does_not_wait(quick_action, repository):
    script = {METADATA_PATH: Special("100755", METADATA)}
    run = repository.push({PATH: rows(), **script}, ON_TIME)
    repository.advance_base(script)
    quick_action(run, **MERGE)
    assert repository.merged
