"""The action as a process, with real PyGithub, against a stand-in for GitHub."""

from datetime import datetime

import pytest
from support import classic, openapi
from support.action import LATE, LATER, LATEST, ON_TIME, STILL_ON_TIME, states, the_comment
from support.classic import METADATA, METADATA_PATH, PATH, rows
from support.github_rest import FORBIDDEN
from support.github_state import NEVER
from support.reviewing import changed, lay, without

import validator
from validator.github.state import State

FAULTY = changed(changed(rows(), forecast_date="1/9/2023"), 1, value="1")
WAIVER = "hubgate-waiver"


@pytest.mark.parametrize("event", ["pull_request_target", "workflow_run"])
def test_a_forks_faulty_push_and_its_fix(action, github, repository, event):
    repository.labels += ["discussion", "passed-validation"]
    job = action(repository.push({PATH: FAULTY}, ON_TIME), event)
    assert (job.exit_code, states(repository)) == (1, ["pending", "failure"])
    promised = {"verdict": "error", "mergeable": "false", "report": "hubgate-report"}
    assert promised.items() <= job.outputs.items()
    assert "2 problems to fix" in the_comment(repository)
    assert "Values fall as the quantile rises" in job.summary
    assert job.commands[1].startswith(f"::error file={PATH},line=2,title=not-monotonic::")
    assert repository.labels == ["discussion", "data-submission"]
    assert len(github.requests) <= 30

    fix = repository.push({PATH: rows()}, STILL_ON_TIME)
    for _ in range(2):
        job = action(fix, event)
        assert "Fixed since your last push:**\n- ✅ Dates are written" in the_comment(repository)
    assert (job.exit_code, job.outputs["mergeable"], repository.merged) == (0, "true", None)
    assert repository.statuses[-1][1] | {"target_url": ""} == {
        "state": "success",
        "context": "hubgate",
        "description": "Success: every check passed",
        "target_url": "",
    }
    assert repository.labels == ["discussion", "data-submission", "passed-validation", "automerge"]


def test_a_late_push_fails_and_a_rerun_years_later_does_not(action, repository):
    on_time = repository.push({PATH: rows()}, STILL_ON_TIME)
    assert [action(on_time).report["submitted_at"] for _ in range(2)] == [
        "2023-01-11T04:00:00+00:00"
    ] * 2
    assert states(repository)[-1] == "success"
    assert "on time (closes Tue 10 Jan 2023, 23:59 EST)" in the_comment(repository)
    assert action(repository.push({PATH: changed(rows(), 3, value="99")}, LATE)).errors == [
        "window"
    ]
    assert "Wed 11 Jan 2023, 01:00 EST" in the_comment(repository)


def test_a_metadata_fix_or_a_reopening_does_not_make_a_forecast_late(action, repository):
    repository.push({PATH: rows(), METADATA_PATH: "oops"}, ON_TIME)
    assert (
        action(repository.push({METADATA_PATH: METADATA + "\n"}, LATE), "workflow_run").errors == []
    )
    assert action(repository.start_run(LATER), "workflow_run").errors == []


def test_without_access_to_runs_the_event_and_our_comment_keep_the_time(action, github, repository):
    github.intercept("/actions/", lambda _: FORBIDDEN, times=99)
    repository.push({PATH: FAULTY}, ON_TIME)
    assert "actions: read" in action(repository.push({PATH: rows()}, STILL_ON_TIME)).log
    assert action(repository.push({METADATA_PATH: METADATA + "\n"}, LATE)).errors == []


def test_a_team_cannot_choose_between_versions_after_the_deadline(action, repository):
    first = repository.push({PATH: rows()}, ON_TIME)
    repository.push({PATH: changed(rows(), 3, value="99")}, STILL_ON_TIME)
    repository.push_commit(first["head_sha"], LATE, run_at=NEVER)
    assert action(first).errors == ["window"]
    assert action(repository.start_run(LATE)).errors == ["window"]


def test_another_forks_run_is_no_proof_of_time(action, repository):
    other = repository.new_pull(author="stranger", fork="stranger/forecasts")
    repository.push({METADATA_PATH: METADATA + "\n"}, ON_TIME)
    commit = repository.pull.commit({PATH: rows()})
    other.push_commit(commit, STILL_ON_TIME)
    assert action(repository.push_commit(commit, LATE)).errors == ["window"]


def test_both_kinds_of_retraction(action, repository):
    repository.advance_base(classic.hub(updates_allowed=True) | {PATH: rows()})
    assert action(repository.push({PATH: without(rows(), location="06")}, LATE)).errors == [
        "implicit-retraction"
    ]
    assert "forecast-implicit-retractions" in repository.labels
    job = action(repository.push({PATH: changed(rows(), {"location": "06"}, value="NULL")}, LATER))
    assert (job.outputs["verdict"], repository.statuses[-1][1]["description"]) == (
        "warning",
        "Warning: passed, with 2 warnings",
    )
    assert "0 rows changed, 0 added, 10 retracted, 0 dropped" in the_comment(repository)
    assert set(repository.labels) == {
        "data-submission",
        "forecast-updated",
        "forecast-retraction",
        "passed-validation",
    }


def test_the_base_branchs_tip_gives_the_config_and_its_other_changes_are_not_the_teams(
    action, repository
):
    run = repository.push({PATH: rows()}, LATE)
    repository.advance_base(
        {"hubgate.yml": "version: 1\nwindow: {extensions: {2023-01-09: 2023-01-12}}"}
    )
    assert action(run).outputs["verdict"] == "success"
    assert "extended to Thu 12 Jan 2023" in the_comment(repository)


def test_a_pull_request_of_over_a_hundred_files(action, repository):
    models = [f"t-m{n:03}" for n in range(130)]
    repository.advance_base({f"data-forecasts/{m}/metadata-{m}.txt": "" for m in models})
    files = {
        PATH.replace("team-model", m): changed(rows(), 0, value="-1" if m == models[-1] else "1")
        for m in models
    }
    job = action(repository.push(files, ON_TIME))
    assert (len(job.report["files"]), job.errors) == (130, ["value-range"])
    assert models[-1] in the_comment(repository)


def test_the_waiver_label_shows_spares_content_and_lapses(action, repository):
    repository.push({PATH: changed(rows(), 1, value="1")}, LATE)
    assert action(repository.add_label(WAIVER, "keeper", LATER), "workflow_run").errors == [
        "not-monotonic"
    ]
    assert "Waived by `keeper`" in the_comment(repository)
    assert action(repository.push({PATH: rows()}, LATEST), "workflow_run").errors == ["window"]
    assert ("lapsed" in the_comment(repository), WAIVER in repository.labels) == (True, False)


def test_a_waiver_needs_write_access(action, repository):
    repository.push({PATH: rows()}, LATE)
    assert action(repository.add_label(WAIVER, "triager", LATER)).errors == ["window"]
    assert "`triager` has no write access" in the_comment(repository)


def test_exactly_the_checked_commit_is_merged(action, repository):
    run = repository.push({PATH: rows()}, ON_TIME)
    action(run, INPUT_MERGE="true")
    assert repository.merged == {"sha": run["head_sha"], "merge_method": "merge"}
    assert "Merged automatically" in the_comment(repository)


def test_a_push_just_before_the_merge_is_not_merged(action, github, repository):
    github.intercept(
        "PUT", lambda usual: repository.push({PATH: FAULTY}, STILL_ON_TIME) and usual()
    )
    job = action(repository.push({PATH: rows()}, ON_TIME), INPUT_MERGE="true")
    assert (repository.merged, "Head branch was modified" in job.log) == (None, True)


def test_the_comment_says_why_it_was_not_merged(action, repository):
    repository.advance_base({"hubgate.yml": "version: 1\nsubmitters: {team-model: [lead]}"})
    job = action(repository.push({PATH: rows()}, ON_TIME), INPUT_MERGE="true")
    assert (job.outputs["mergeable"], repository.merged) == ("false", None)
    assert "by hand, because `member` is not listed under `submitters`" in the_comment(repository)


@pytest.mark.parametrize(
    ("content", "state"), [(rows(), "success"), (FAULTY, "failure")], ids=["clean", "faulty"]
)
def test_a_merge_group_is_judged_on_content_alone(action, repository, content, state):
    run = repository.push({PATH: content}, LATE)
    group = {"head_sha": repository.head, "base_sha": repository.tip, "base_ref": "refs/heads/main"}
    action(run, "merge_group", {"merge_group": group})
    assert (states(repository), repository.comments) == (["pending", state], [])


@pytest.mark.parametrize(
    ("content", "exit_code"), [(rows(), 0), (FAULTY, 1)], ids=["clean", "faulty"]
)
def test_with_a_read_only_token_the_job_carries_the_verdict(
    action, github, repository, content, exit_code
):
    github.make_read_only()
    job = action(repository.push({PATH: content}, ON_TIME), "pull_request")
    assert (job.exit_code, repository.comments, repository.statuses) == (exit_code, [], [])
    assert ("problems to fix" in job.summary, job.commands[0].startswith("::error")) == (
        bool(exit_code),
    ) * 2


def test_a_token_that_should_write_and_cannot_fails_the_job(action, github, repository):
    github.make_read_only()
    job = action(repository.push({PATH: rows()}, ON_TIME), "workflow_run")
    assert (job.exit_code, job.outputs["mergeable"], "Check the permissions" in job.log) == (
        2,
        "false",
        True,
    )


def test_plots_follow_the_verdict(action, github, repository, tmp_path):
    drawn_early = []
    github.intercept(
        "POST .*/statuses/", lambda usual: drawn_early.extend(tmp_path.rglob("*.pdf")) or usual(), 2
    )
    job = action(repository.push({PATH: rows()}, ON_TIME), plots=True)
    assert (
        (job.workspace / "hubgate-report/2023-01-09-team-model.pdf")
        .read_bytes()
        .startswith(b"%PDF")
    )
    assert (
        drawn_early,
        "artifacts](https://github.com/hub/forecasts/actions/runs/" in the_comment(repository),
    ) == ([], True)


def test_a_plotting_failure_changes_nothing(action, repository):
    job = action(repository.push({PATH: rows()}, ON_TIME))
    assert (job.exit_code, states(repository)[-1], "could not be plotted" in job.log) == (
        0,
        "success",
        True,
    )


def test_a_broken_config_is_an_error_status_and_not_a_failure(action, repository):
    repository.advance_base({"project-config.json": "{"})
    assert action(repository.push({PATH: rows()}, ON_TIME)).exit_code == 2
    assert (states(repository)[-1], "not the submission's fault" in the_comment(repository)) == (
        "error",
        True,
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"INPUT_TOKEN": ""}, "INPUT_TOKEN is not set"),
        ({"INPUT_PRESET": "nope"}, "no preset"),
        ({"event": "push"}, "not on push"),
    ],
)
def test_a_wrong_workflow_is_told_what_is_wrong(action, repository, options, words):
    job = action(repository.push({PATH: rows()}, ON_TIME), **options)
    assert (job.exit_code, words in job.summary) == (2, True)


def test_the_first_format_of_our_state_stays_readable():
    marker = (
        "<!-- hubgate v1 "
        "eyJwdXNoZXMiOiBbWyIyMDIzLTAxLTEwVDIwOjAwOjAwKzAwOjAwIiwgImFiIl1dLCAiY29tbWl0Ij"
        "ogImFiIiwgImVycm9ycyI6IFsid2luZG93Il0sICJmaXhlZCI6IFtdfQ== -->"
    )
    state = State.read(marker + "\ntext")
    assert (state.errors, state.pushes[0].at.hour, state.marker()) == (("window",), 20, marker)
    assert State.read("<!-- hubgate v1 edited -->") == State()


@pytest.mark.skipif(not openapi.DESCRIPTION, reason="GITHUB_OPENAPI is not set")
@pytest.mark.parametrize(
    ("query", "status", "reply"),
    [
        ({}, 200, {"drafted": True}),
        ({}, 200, {"head": {"sha": 1}}),
        ({}, 201, {}),
        ({"made_up": "1"}, 200, {}),
    ],
)
def test_the_check_of_the_stand_in_can_fail(query, status, reply):
    assert openapi.disagreements(
        "GET", "/repos/{owner}/{repo}/pulls/{pull_number}", query, None, status, reply
    )


def test_a_label_is_no_push(action, repository):
    repository.push({PATH: rows()}, LATE)
    job = action(repository.add_label("question", "keeper", LATEST), "workflow_run")
    assert job.report["submitted_at"] == "2023-01-11T06:00:00+00:00"


def test_a_late_file_is_told_when_its_bytes_first_came(action, repository):
    repository.push({PATH: rows()}, LATE)
    action(repository.push({METADATA_PATH: METADATA + "\n"}, LATEST))
    assert "arrived on Wed 11 Jan 2023, 01:00 EST" in the_comment(repository)


def test_an_on_time_push_is_found_behind_many_pushes_and_runs(action, repository):
    repository.push({PATH: rows()}, ON_TIME)
    for count in range(1, 13):
        run = repository.push(
            {METADATA_PATH: METADATA + "\n" * count}, f"2023-01-11T07:{count:02}:00Z"
        )
    for _ in range(100):
        repository.start_run(LATEST)
    assert action(run, "workflow_run").errors == []


def test_a_version_that_the_branch_only_inherited_did_not_arrive_on_time(action, repository):
    repository.advance_base(
        {"hubgate.yml": "version: 1\npolicy: {updates: in-window}", PATH: rows()}
    )
    repository.push_after_merging_base({METADATA_PATH: METADATA + "\n"}, ON_TIME)
    repository.advance_base({PATH: changed(rows(), 3, value="99")})
    assert action(repository.push_after_merging_base({PATH: rows()}, LATE)).errors == ["update"]


def test_a_file_that_git_would_blend_with_the_hubs_is_not_merged(action, repository):
    repository.advance_base(
        {"hubgate.yml": "version: 1\npolicy: {updates: in-window}", PATH: rows()}
    )
    run = repository.push_after_merging_base({PATH: changed(rows(), 3, value="99")}, ON_TIME)
    repository.advance_base({PATH: changed(rows(), 18, value="99")})
    assert (action(run, INPUT_MERGE="true").exit_code, repository.merged) == (0, None)
    assert "has changed one of its files since it branched" in the_comment(repository)


def test_a_pull_request_may_be_opened_with_the_waiver_on_it(action, repository):
    run = repository.push({PATH: rows()}, LATE, run_at="2023-01-11T06:00:03Z")
    repository.add_label(WAIVER, "keeper", LATE, run_at=NEVER)
    assert action(run).errors == []


def test_a_label_that_cannot_be_created_stops_neither_the_others_nor_the_merge(
    action, github, repository
):
    github.intercept("POST .*/labels", lambda _: FORBIDDEN, times=2)
    job = action(repository.push({PATH: rows()}, ON_TIME), INPUT_MERGE="true")
    assert (job.exit_code, repository.labels) == (0, ["passed-validation", "automerge"])
    assert repository.merged and "refused the labels `data-submission`" in job.log


def test_our_labels_are_ours_in_any_case(action, repository):
    repository.labels += ["Automerge", "Data-Submission"]
    action(repository.push({PATH: FAULTY}, ON_TIME))
    assert repository.labels == ["Data-Submission"]


def test_an_offline_check_finds_what_the_action_finds(action, repository, tmp_path):
    job = action(repository.push({PATH: FAULTY}, ON_TIME))
    lay(tmp_path / "hub", classic.hub() | {PATH: FAULTY})
    offline = validator.check(tmp_path / "hub" / PATH, now=datetime.fromisoformat(ON_TIME))
    assert offline.as_dict()["findings"] == job.report["findings"] != []
