"""Only a model's own people are merged."""

import pytest
from support import hubverse
from support.action import ON_TIME, states, the_comment
from support.classic import METADATA, METADATA_PATH, PATH, rows
from support.github_rest import BAD_GATEWAY, FORBIDDEN

MERGE = {"INPUT_MERGE": "true"}


@pytest.fixture
def forecast_by(repository):
    def push(login):
        repository.pull.author = login
        return repository.push_after_merging_base({PATH: rows()}, ON_TIME)

    return push


def test_a_stranger_is_green_and_waits(action, repository, forecast_by):
    job = action(forecast_by("stranger"), **MERGE)
    assert (job.exit_code, states(repository)[-1]) == (0, "success")
    assert (job.outputs["mergeable"], repository.merged) == ("false", None)
    assert repository.labels == ["data-submission", "passed-validation"]
    assert (
        "by hand, because `stranger` has authored no merged commit of `team-model` "
        "and has no write access"
    ) in the_comment(repository)


def test_an_earlier_author_is_merged_in_any_letter_case(action, repository, forecast_by):
    action(forecast_by("MEMBER"), **MERGE)
    assert repository.merged


def test_a_designated_user_is_merged(action, repository, forecast_by):
    repository.advance_base({METADATA_PATH: METADATA + "designated_github_users: [NewComer]\n"})
    action(forecast_by("newcomer"), **MERGE)
    assert repository.merged


def test_anyone_is_merged_where_the_hub_says_so(action, repository, forecast_by):
    repository.advance_base({"hubgate.yml": "version: 1\nsubmitters: anyone"})
    job = action(forecast_by("stranger"), **MERGE)
    assert repository.merged
    assert not [line for line in job.requests if "Authors" in line or "/permission" in line]


@pytest.mark.parametrize(
    ("login", "touched", "is_merged"),
    [
        ("keeper", "README.md", True),
        ("triager", "README.md", False),
        ("helper", "data-forecasts/team-model/README.md", True),
        ("helper", "data-forecasts/team-model2/README.md", False),
        ("robot[bot]", "data-forecasts/team-model/README.md", True),
    ],
)
def test_without_a_list_history_and_write_access_decide(
    quick_action, repository, either_api, forecast_by, login, touched, is_merged
):
    repository.advance_base({touched: "Notes"}, author=login)
    quick_action(forecast_by(login), **MERGE)
    assert bool(repository.merged) == is_merged


def test_an_author_is_found_far_back_in_the_history(quick_action, repository, forecast_by):
    for edit in range(35):
        repository.advance_base({METADATA_PATH: f"{METADATA}# {edit}"})
    assert quick_action(forecast_by("member")).outputs["mergeable"] == "true"


def test_the_author_of_a_hubverse_models_metadata_is_its_own(quick_action, repository, either_api):
    repository.advance_base({"project-config.json": None, **hubverse.hub()}, author="founder")
    repository.pull.author = "founder"
    run = repository.push_after_merging_base(
        {hubverse.PATH: hubverse.rows()}, "2025-01-01T12:00:00Z"
    )
    assert quick_action(run).outputs["mergeable"] == "true"


def test_a_list_rules_out_history_and_write_access(quick_action, repository, forecast_by):
    repository.advance_base({METADATA_PATH: METADATA + "designated_github_users: [lead]\n"})
    quick_action(forecast_by("keeper"), **MERGE)
    assert repository.merged is None
    assert "`keeper` is not listed under `designated_github_users`" in the_comment(repository)


@pytest.mark.parametrize("reply", [FORBIDDEN, BAD_GATEWAY], ids=["refused", "failing"])
def test_what_cannot_be_found_out_is_not_merged(action, github, repository, forecast_by, reply):
    github.intercept("Authors|/commits$|/permission", lambda _: reply, times=99)
    run = forecast_by("member")
    job = action(run, **MERGE)
    assert (job.exit_code, states(repository)[-1], repository.merged) == (0, "success", None)
    assert "could not find out whether `member`" in the_comment(repository)
    github.stop_intercepting()
    action(run, quickly=True, **MERGE)
    assert repository.merged


@pytest.mark.parametrize(("before", "after"), [("read", "write"), ("write", "read")])
def test_a_later_run_sees_a_change_of_access(quick_action, repository, forecast_by, before, after):
    run = forecast_by("stranger")
    for access in (before, after):
        repository.permissions["stranger"] = access
        assert quick_action(run).outputs["mergeable"] == str(access == "write").lower()
