"""`hubgate.yml` and `project-config.json` get the same care as `hub-config/`."""

import json

import pytest
from support import classic
from support.config_changes import GONE, edit, effects, line_of, minus, plus, propose, rewrite
from support.reviewing import commit, faults, git, only, told

PROJECT, OWN = "project-config.json", "hubgate.yml"
HUB = edit(classic.hub(), PROJECT, {})
WHOLE = """version: 1
layout: hubverse
columns: {round: day}
round_dates: [2025-01-04, 2025-01-11]
window: {opens: -6, closes: -3}
metadata: {schema: {}}
tasks:
  cases:
    values: {location: [north, south]}
    outputs: {quantile: {ids: [0.1, 0.5, 0.9]}}
"""


def project(changes):
    return edit(HUB, PROJECT, changes)


@pytest.mark.parametrize(
    ("files", "fault", "words"),
    [
        (
            project({"target_groups.0.targets": GONE}),
            "hub-config",
            "In target group 1, `targets` is missing",
        ),
        (project({"forecast_dates": plus("2023-02-30")}), "hub-config", "not a valid date"),
        (
            project({"target_groups.0.quantiles": plus(97.5)}),
            "hub-config",
            "`97.5`, which is not from 0 to 1",
        ),
        (
            rewrite(HUB, PROJECT, '"forecast_dates"', '"forecast_dates": [], "forecast_dates"'),
            "hub-config",
            "`forecast_dates` is given twice",
        ),
        (
            rewrite(HUB, PROJECT, '"forecast_dates"', '"forcast_dates"'),
            "warning:hub-config",
            "Did you mean `forecast_dates`?",
        ),
        (
            project({"forecast_dates": lambda days: days + days[:1]}),
            "warning:hub-config",
            "repeats",
        ),
        (project({"location_filepath": "places.csv"}), "warning:hub-config", "no such file"),
    ],
)
def test_a_fault_of_project_config(files, fault, words):
    finding = only(propose(files, HUB), fault)
    assert (finding.path, words in told(finding), finding.lines[0] > 1) == (PROJECT, True, True)


def test_keys_for_a_hubs_own_scripts_are_welcome():
    assert propose(project({"zoltar_project": 44}), HUB).findings == []


def test_a_classic_change_is_summarised_and_tried_on_merged_forecasts():
    base = HUB | {classic.PATH: classic.rows()}
    location = classic.rows()[0]["location"]
    changes = {"target_groups.*.locations": minus(location), "forecast_dates": plus("2023-06-05")}
    report = propose(edit(base, PROJECT, changes), base)
    assert classic.PATH.rpartition("/")[2] in only(report, "warning:config-impact").detail
    assert effects(report) == [
        "Adds the round `2023-06-05`, which closed Tue 6 Jun 2023, 23:59 EDT.",
        f"Removes `{location}` from `location`.",
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.9]", "90]", "has `90`, which is not from 0 to 1"),
        ("layout:", "derived: [week]\nlayout:", "`derived` names `week`, which is no task id"),
        ("closes: -3", "closes: -3, extensions: {2025-01-11: 2024-01-09}", "close before it opens"),
        ("{schema: {}}", "{schema: {type: text}}", "`metadata.schema.type` is not allowed"),
        ("{schema: {}}", "{schema_file: rules.json}", "Add `rules.json`"),
        ("{ids: [0.1, 0.5, 0.9]}", "{}", "`tasks.cases.outputs.quantile.ids` is missing"),
        ("version: 1", "version: 2\nlater: 1", "this hubgate reads up to 1"),
    ],
)
def test_a_fault_of_hubgate_yml(old, new, words):
    files = rewrite({OWN: WHOLE}, OWN, old, new)
    finding = only(propose(files, {OWN: WHOLE}), "hub-config")
    assert words in told(finding)
    assert not finding.lines or new.split("\n")[0] in line_of(files, finding)


MISTAKES = """\
windw: {closes: 1}
timezone: Mars/Base
severity:
  not-monotone: warning
  windo: note
checks:
  sums: {kind: sum-to-one, within: [clade]}
"""


def test_all_faults_of_hubgate_yml_are_found_though_the_loader_stops_at_one():
    report = propose({OWN: WHOLE + MISTAKES}, {OWN: WHOLE})
    assert sorted(line for finding in report.errors for line in finding.lines) == [
        11,
        12,
        14,
        15,
        17,
    ]


def test_a_misspelt_foundation_sets_off_nothing_else():
    files = {OWN: WHOLE.replace("tasks:", "taks:") + "derived: [location]\n"}
    assert "did you mean `tasks`?" in only(propose(files, {OWN: WHOLE}), "hub-config").title


@pytest.mark.parametrize(
    "mended", ["windw: {closes: 1}\n", "timezone: Mars/Base\n", "  windo: note\n"]
)
def test_any_one_of_them_can_be_mended_alone(mended):
    broken = {OWN: WHOLE + MISTAKES}
    assert set(faults(propose(rewrite(broken, OWN, mended, ""), broken))) == {"warning:hub-config"}


def test_a_fault_of_a_file_that_the_config_names_is_found():
    base = {OWN: WHOLE + "checks: {own: {kind: python, file: own.py, function: check}}"}
    base["own.py"] = "def check(rows):\n    return []\n"
    finding = only(propose(base | {"own.py": "\ndef check(:"}, base), "hub-config")
    assert (finding.path, finding.lines) == ("own.py", (2,))


def test_an_unused_hubverse_draft_is_said_to_be_unread():
    base = HUB | {"hub-config/tasks.json": json.dumps({"schema_version": "v0.0.1"})}
    report = propose(base | {"hub-config/notes.json": "{}"}, base)
    assert (faults(report), effects(report)) == (
        [],
        ["hubgate does not read `hub-config/notes.json`."],
    )


@pytest.mark.parametrize("path", ["/rules.json", "a/" * 2000 + "rules.json"], ids=["root", "deep"])
def test_a_path_that_no_hub_could_have_is_a_missing_file(hubgate, path):
    commit(".", {OWN: WHOLE})
    git(".", "switch", "-c", "change")
    commit(".", {OWN: WHOLE.replace("schema: {}", f"schema_file: {path}")})
    result = hubgate("diff", "--base", "main")
    assert (result.exit_code, "no schema for its models' metadata" in result.output) == (1, True)
