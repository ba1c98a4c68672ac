from pathlib import Path

import pytest
import yaml
from support import classic, hubverse, scenario
from support.reviewing import lay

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
