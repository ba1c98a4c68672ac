"""A team with only a browser."""

import re

import pytest
from support.action import LATE, ON_TIME, STILL_ON_TIME, states, the_comment
from support.classic import METADATA, METADATA_PATH, PATH, rows
from support.github_rest import BAD_GATEWAY
from support.reviewing import as_bytes, changed, csv_text

from validator.github.suggestions import suggestions_for
from validator.report.offer import Offer

NEGATIVE = changed(rows(), 0, value="-1")
FROM_EXCEL = changed(NEGATIVE, forecast_date="1/9/2023")


def repaired(job):
    folder = job.workspace / job.outputs["repaired"]
    assert folder.is_relative_to(job.workspace / job.outputs["report"])
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def accepted(text, comments):
    lines = text.splitlines(keepends=True)
    for comment in reversed(comments):
        new = re.search(r"(?s)(`{3,})suggestion\n(.*)\1$", comment["body"])[2]
        lines[comment.get("start_line", comment["line"]) - 1 : comment["line"]] = [new]
    return "".join(lines)


def test_a_fork_gets_a_file_that_goes_green(action, repository):
    misnamed = PATH.replace("09-team", "09_team")
    job = action(repository.push({misnamed: FROM_EXCEL}, ON_TIME), "workflow_run")
    comment = the_comment(repository)
    assert (list(repaired(job)), job.outputs["repaired_count"]) == ([PATH], "1")
    for words in (
        "#artifacts), from `repaired` in the run's `hubgate-report`",
        "**values changed**",
        "Raise values below 0 to 0 (1 value changed, by at most 1)",
        "(https://github.com/team/forecasts/upload/main/data-forecasts/team-model)",
        f"Then delete `{misnamed}`",
    ):
        assert words in comment
    run = repository.push({misnamed: None, **repaired(job)}, STILL_ON_TIME)
    again = action(run, "workflow_run")
    assert (again.outputs["verdict"], states(repository)[-1]) == ("success", "success")
    assert "repaired" not in again.outputs and "Download" not in the_comment(repository)


def test_a_later_step_links_the_upload(quick_action, repository, either_api):
    run = repository.push({PATH: FROM_EXCEL}, ON_TIME)
    quick_action(run)
    before, statuses = the_comment(repository), list(repository.statuses)
    url = f"https://github.com/hub/forecasts/actions/runs/{run['id']}/artifacts/5"
    job = quick_action(run, INPUT_REPAIRED_URL=url)
    (line,) = set(the_comment(repository).splitlines()) - set(before.splitlines())
    assert line == f"⬇️ [Download the repaired file]({url}). You must be signed in to GitHub."
    assert (job.exit_code, job.outputs, repository.statuses) == (0, {}, statuses)


def test_the_link_step_leaves_a_later_runs_comment_alone(quick_action, repository):
    first = repository.push({PATH: FROM_EXCEL}, ON_TIME)
    quick_action(first)
    quick_action(repository.push({PATH: NEGATIVE}, STILL_ON_TIME))
    comment = the_comment(repository)
    assert quick_action(first, INPUT_REPAIRED_URL="https://github.com/x").exit_code == 0
    assert the_comment(repository) == comment


def test_a_re_run_writes_the_file_again(quick_action, repository):
    run = repository.push({PATH: FROM_EXCEL}, ON_TIME)
    assert repaired(quick_action(run)) == repaired(quick_action(run))


def test_suggestions_go_green_and_are_never_made_twice(quick_action, repository):
    about, path = (p.replace("team-model", "new-fresh") for p in (METADATA_PATH, PATH))
    text = METADATA.replace("team-model", "new-fresh").replace("A trend.", "Aim: a ``` trend.")
    files = {about: text, path: csv_text(NEGATIVE)}
    run = repository.push(files, ON_TIME)
    quick_action(run)
    quick_action(run)
    repository.comments.clear()
    quick_action(repository.push({about: text + "# more\n"}, ON_TIME))
    (review,) = repository.reviews
    assert review["event"] == "COMMENT"
    mended = {
        p: accepted(files[p], [c for c in review["comments"] if c["path"] == p]) for p in files
    }
    assert quick_action(repository.push(mended, STILL_ON_TIME)).errors == []


@pytest.mark.parametrize("is_down", [False, True])
def test_refused_suggestions_leave_the_file_and_the_verdict(
    quick_action, github, repository, is_down
):
    if is_down:
        github.intercept("/reviews", lambda _: BAD_GATEWAY)
    job = quick_action(repository.push({METADATA_PATH: METADATA + "citation: a: b\n"}, ON_TIME))
    assert (job.exit_code, repository.reviews, list(repaired(job))) == (1, [], [METADATA_PATH])
    assert "No repair was suggested" in job.log


@pytest.mark.parametrize("new", ["x\na\nb\nc\n", "a\nb\nx\ny\nc\nz\n", "c\n", "a\nB\nC\n"])
def test_accepting_every_suggestion_gives_the_repaired_file(new):
    found = suggestions_for([Offer("f", "f", [], new.encode(), b"a\nb\nc\n")])
    assert accepted("a\nb\nc\n", [each.as_comment() for each in found]) == new


def test_a_large_change_is_not_suggested():
    old, new = (as_bytes([{"n": f"{n}{end}"} for n in range(100)]) for end in "ab")
    assert suggestions_for([Offer("f", "f", [], new, old)]) == []


@pytest.mark.parametrize("path", ["a/../b.csv", "/etc/b.csv", "a/b:c.csv", "a/.git/b"])
def test_only_a_plain_path_is_written(path):
    assert not Offer(path, path, [], b"").is_a_download


def test_findings_link_to_the_rules_of_the_version_that_runs(quick_action, repository):
    action = {"GITHUB_ACTION_REPOSITORY": "us/hubgate", "GITHUB_ACTION_REF": "v1"}
    quick_action(repository.push({PATH: NEGATIVE}, ON_TIME), **action)
    assert "(https://github.com/us/hubgate/blob/v1/docs/rules.md#value-range)" in the_comment(
        repository
    )


def test_a_swap_is_one_suggestion(quick_action, repository):
    crossing = sorted(changed(rows(), 2, value="40"), key=lambda row: row["quantile"])
    job = quick_action(repository.push({PATH: crossing}, ON_TIME))
    (comment,) = repository.reviews[0]["comments"]
    assert accepted(csv_text(crossing), [comment]).encode() == repaired(job)[PATH]


def test_a_review_says_when_it_is_not_the_whole_repair(quick_action, repository):
    quick_action(repository.push({PATH: NEGATIVE}, ON_TIME))
    quick_action(repository.push({PATH: changed(NEGATIVE, 10, value="-2")}, STILL_ON_TIME))
    assert ["are not repeated" in review["body"] for review in repository.reviews] == [False, True]


def test_failing_labels_cost_no_suggestions(quick_action, github, repository):
    github.intercept("POST .*/labels", lambda _: BAD_GATEWAY, times=4)
    quick_action(repository.push({PATH: NEGATIVE}, ON_TIME))
    assert len(repository.reviews) == 1


def test_a_file_offered_after_the_deadline_says_that_it_would_be_late(quick_action, repository):
    quick_action(repository.push({PATH: NEGATIVE}, STILL_ON_TIME))
    assert "has closed since" not in the_comment(repository)
    quick_action(repository.push({METADATA_PATH: METADATA + "\n"}, LATE))
    assert "has closed since" in the_comment(repository)
