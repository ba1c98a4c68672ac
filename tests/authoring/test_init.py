import json
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from support import classic, hubverse, scenario
from support.reviewing import commit, git, lay

from validator import __version__

WORKFLOW, TRIGGER = (
    Path(".github/workflows/hubgate.yml"),
    Path(".github/workflows/hubgate-trigger.yml"),
)
DOD = classic.hub(
    forecast_dates=["2022-10-12"],
    target_groups=[
        {"targets": [f"{n} wk ahead CLI pct" for n in (1, 2, 3, 4)], "locations": ["Hood"]}
    ],
)
COVID = {
    "data-processed/a-b/2021-11-29-a-b.csv": classic.rows("2021-11-29", "2021-12-04", "inc death")
}
SCENARIO = {"data-processed/a-b/2022-01-09-a-b.csv": scenario.rows()}


@pytest.mark.parametrize("files", [classic.hub(), hubverse.hub()], ids=["classic", "hubverse"])
def test_a_hub_with_its_own_config_needs_only_workflows(hubgate, files):
    lay(".", files)
    assert hubgate("init", "--action", "us/hubgate@v1").exit_code == 0
    workflow, trigger = (yaml.safe_load(path.read_text()) for path in (WORKFLOW, TRIGGER))
    job = workflow["jobs"]["validate"]
    assert workflow[True]["workflow_run"]["workflows"] == [trigger["name"]]
    assert ("merge_group" in workflow[True], set(trigger[True]["pull_request"])) == (
        True,
        {"types"},
    )
    assert job["permissions"] == {
        "actions": "read",
        "contents": "read",
        "pull-requests": "write",
        "statuses": "write",
    }
    assert (job["steps"][0]["uses"], Path("hubgate.yml").exists()) == ("us/hubgate@v1", False)


@pytest.mark.parametrize(
    ("files", "preset"),
    [(DOD, "dod-cli"), (COVID, "covid19-forecast-hub"), (SCENARIO, "covid19-scenario-hub")],
    ids=["dod", "covid", "scenario"],
)
def test_a_presets_hub_is_recognised_by_its_targets(hubgate, files, preset):
    lay(".", files)
    hubgate("init")
    assert yaml.safe_load(Path("hubgate.yml").read_text()) == {"version": 1, "preset": preset}


def test_the_arguments_of_hubvalidations_are_carried_over(hubgate):
    call = """v <- hubValidations::validate_pr(
      gh_repo = Sys.getenv("R"),
      skip_submit_window_check = FALSE,
      # allow_submit_window_mods = FALSE,
      derived_task_ids = c("target_end_date"),
      file_modification_check = "message"
    )"""
    lay(".", hubverse.hub() | {".github/workflows/validate.yaml": call})
    hubgate("init")
    assert yaml.safe_load(Path("hubgate.yml").read_text())["hubverse"] == {
        "derived_task_ids": ["target_end_date"],
        "file_modification_check": "message",
    }


def test_another_trigger_and_merging(hubgate):
    lay(".", classic.hub())
    assert "Actions policy" in hubgate("init", "--trigger", "pull_request_target", "--merge").output
    job = yaml.safe_load(WORKFLOW.read_text())["jobs"]["validate"]
    assert (job["permissions"]["contents"], job["steps"][0]["with"], TRIGGER.exists()) == (
        "write",
        {"merge": True},
        False,
    )


def test_nothing_is_overwritten(hubgate):
    lay(".", classic.hub("name: Ours") | {WORKFLOW: "ours"})
    assert (
        "Kept .github/workflows/hubgate.yml, which differs"
        in hubgate("init", "--preset", "dod-cli").output
    )
    assert (WORKFLOW.read_text(), Path("hubgate.yml").read_text()) == (
        "ours",
        "version: 1\nname: Ours",
    )


def test_a_folder_that_is_no_hub_gets_nothing(hubgate):
    assert (hubgate("init").exit_code, list(Path().iterdir())) == (2, [])


def test_an_actions_inputs_are_carried_over_and_what_is_not_is_named(hubgate):
    step = """
      - uses: hubverse-org/hubverse-actions/validate-submission@main
        with:
          skip_submit_window_check: ${{ github.actor == 'ensemble' }}
          allow_submit_window_mods: false
          file_modification_check: "warn"
    """
    custom = "default: {validate_model_data: {ours: {fn: check_it, source: check.R}}}"
    lay(".", hubverse.hub(validations=custom) | {".github/workflows/validate.yaml": step})
    output = hubgate("init").output
    assert yaml.safe_load(Path("hubgate.yml").read_text())["hubverse"] == {
        "allow_submit_window_mods": False,
        "file_modification_check": "warn",
    }
    assert "`skip_submit_window_check` is no plain value" in output
    assert "The check `ours` will not run" in output


@pytest.mark.parametrize("trigger", ["workflow_run", "pull_request_target", "pull_request"])
def test_a_trial_gets_a_token_that_can_only_read(hubgate, trigger):
    lay(".", classic.hub())
    output = hubgate("init", "--dry-run", "--merge", "--trigger", trigger).output
    job = yaml.safe_load(WORKFLOW.read_text())["jobs"]["validate"]
    assert set(job["permissions"].values()) == {"read"}
    assert job["steps"][0]["with"] == {"merge": True, "dry_run": True}
    assert "Remove `" not in output and "require" not in output and "uses:" not in output


def test_the_self_check_is_the_same_job_started_by_hand(hubgate):
    lay(".", classic.hub())
    assert "self-check" in hubgate("init").output
    assert "workflow_dispatch" in yaml.safe_load(WORKFLOW.read_text())[True]


def test_merging_names_the_workflows_that_it_would_not_start(hubgate):
    starts = {
        "word.yml": "on: push",
        "list.yaml": "on: [pull_request, push]",
        "bare.yml": "'on':\n  push:\n",
        "branch.yml": "on: {push: {branches: [main], tags: ['v*']}}",
    }
    others = {
        "tags.yml": "on: {push: {tags: ['v*']}}",
        "pulls.yml": "on: pull_request\njobs: {push: {}}",
        "broken.yml": "on: [push",
        "empty.yml": "",
        "notes.md": "on: push",
    }
    lay(".", classic.hub() | {f".github/workflows/{n}": t for n, t in (starts | others).items()})
    output = hubgate("init", "--merge", "--action", "us/hubgate@v1").output
    assert [name for name in starts | others if name in output] == list(starts)
    app, ours = yaml.safe_load(output.partition("with:\n\n")[2])
    assert ours["with"] == {"token": f"${{{{ steps.{app['id']}.outputs.token }}}}", "merge": True}
    assert ours["uses"] == "us/hubgate@v1"
    assert "on: push" not in hubgate("init").output


@pytest.fixture
def installed_from(tmp_path, monkeypatch):
    """Makes git take a folder for the repository on GitHub."""
    source, url = tmp_path / "source", "https://github.com/us/hubgate.git"
    source.mkdir()
    commit(source, {"action.yml": ""})
    git(source, "remote", "add", "origin", url)
    monkeypatch.setenv("GIT_CONFIG_COUNT", "1")
    monkeypatch.setenv("GIT_CONFIG_KEY_0", f"url.{source}.insteadOf")
    monkeypatch.setenv("GIT_CONFIG_VALUE_0", url)

    def install(revision, tags):
        for tag in tags:
            git(source, "tag", tag)
        checkout = {"commit_id": "abc123"} | ({"requested_revision": revision} if revision else {})
        origin = {"url": url, "vcs_info": checkout}
        origin = {"url": source.as_uri(), "dir_info": {}} if revision == "a clone" else origin
        distribution = SimpleNamespace(read_text=lambda _: json.dumps(origin))
        monkeypatch.setattr("importlib.metadata.distribution", lambda _: distribution)

    return install


RELEASED = ["v1", f"v{__version__}"]


@pytest.mark.parametrize(
    ("revision", "tags", "expected"),
    [
        (None, RELEASED, "us/hubgate@v1"),
        (None, [], "us/hubgate@abc123"),
        (None, ["v1"], "us/hubgate@abc123"),
        ("v1", RELEASED, "us/hubgate@v1"),
        (f"v{__version__}", RELEASED, "us/hubgate@v1"),
        ("a-branch", RELEASED, "us/hubgate@abc123"),
        ("a clone", RELEASED, "us/hubgate@v1"),
        ("a clone", [], "OWNER/hubgate@v1"),
    ],
)
def test_the_reference_pulls_an_image_where_one_is_published(
    hubgate, installed_from, revision, tags, expected
):
    installed_from(revision, tags)
    lay(".", classic.hub())
    output = hubgate("init").output
    assert yaml.safe_load(WORKFLOW.read_text())["jobs"]["validate"]["steps"][0]["uses"] == expected
    assert ("A fork publishes its own" in output) == (expected != "us/hubgate@v1")


def old_workflow(*steps):
    listed = [{"uses": "actions/checkout@v4"}, *steps]
    return yaml.safe_dump({"on": "pull_request", "jobs": {"check": {"steps": listed}}}, width=200)


VALIDATING = {"run": "v <- hubValidations::validate_pr(\n  gh_repo = x\n)\ncheck_for_errors(v)"}


@pytest.mark.parametrize(
    ("extra", "options", "advice"),
    [
        ([], [], "Remove `.github/workflows/old.yml`"),
        ([], ["--dry-run"], "Keep `.github/workflows/old.yml` during the trial"),
        *(
            ([{"name": "Ours", "run": script}], [], "hubgate does not take over `Ours`")
            for script in (
                'echo "$FILES" | xargs python sums.py',
                'echo "ok=$(python sums.py)" >> $GITHUB_OUTPUT',
                "Rscript -e 'print(check_clades())'",
            )
        ),
        (
            [
                {"run": "hubAdmin::ci_validate_hub_config(diff = 'diff.md')"},
                {"run": "hubValidations::validate_pr() |> check_for_errors()\nprint(v)"},
                {"run": 'cat("Passed (see above | below)")\nprint(paste("PR", 1))'},
                {"uses": "carpentries/actions/comment-diff@main"},
                {"run": 'echo "Failed at $(date)"\nexit 1'},
            ],
            [],
            "Remove `.github/workflows/old.yml`",
        ),
        (
            [{"name": "Our limits", "run": "Rscript limits.R"}, {"uses": "us/notify@v1"}],
            [],
            "hubgate does not take over `Our limits` and `us/notify@v1`",
        ),
    ],
)
def test_an_old_workflow_goes_only_if_nothing_goes_with_it(hubgate, extra, options, advice):
    lay(".", hubverse.hub() | {".github/workflows/old.yml": old_workflow(VALIDATING, *extra)})
    output = hubgate("init", *options).output
    assert advice in output
    assert ("Remove `" in output) == advice.startswith("Remove")


def test_arguments_that_an_existing_config_lacks_are_named(hubgate):
    inputs = {"allow_extra_dates": False, "date_col": ""}
    step = {"uses": "hubverse-org/hubverse-actions/validate-target-data@v2", "with": inputs}
    lay(".", hubverse.hub(own="name: Ours") | {".github/workflows/old.yml": old_workflow(step)})
    output = hubgate("init").output
    assert "`{allow_extra_dates: false}` to `hubgate.yml`, under `target_data`" in output
    assert "Remove `" not in output
    lay(".", hubverse.hub(own="target_data: {allow_extra_dates: false}"))
    assert "Remove `" in hubgate("init").output


def test_the_workflows_for_config_and_target_data_are_carried_over(hubgate):
    target = "hubValidations::validate_target_pr(gh_repo = x, allow_target_type_deletion = TRUE)"
    workflows = {
        ".github/workflows/config.yml": old_workflow({"run": "hubAdmin::validate_hub_config()"}),
        ".github/workflows/target.yml": old_workflow({"run": target}),
    }
    lay(".", hubverse.hub() | workflows)
    assert "Remove `.github/workflows/config.yml` and `" in hubgate("init").output
    settings = yaml.safe_load(Path("hubgate.yml").read_text())
    assert settings == {"version": 1, "target_data": {"allow_target_type_deletion": True}}
