"""Today's Scenario Modeling Hubs are recognised by their own config."""

import json

import pytest
from support import hubverse
from support.reviewing import csv_rows, faults, lay
from support.scenario_live import ARGUMENTS, PATH, ROUND, hub, partitions, push, rows, submit

WORKFLOW = ".github/workflows/validate.yml"
NAME = "Fever Scenario Modeling Hub"
PARTITION = {"partition": ARGUMENTS["partition"]}


@pytest.mark.parametrize(
    "base",
    [
        hub(),
        hub(arguments=None, **PARTITION),
        hub(arguments=None, additional_metadata=PARTITION),
        hub(arguments=None) | {WORKFLOW: "run: remotes::install_github('x/SMHvalidation')"},
        hub(arguments=None, name=NAME),
        hub("scenario_hub: true", arguments=None),
    ],
    ids=["arguments", "partition", "metadata", "workflow", "name", "stated"],
)
def test_each_sign_is_enough(base):
    assert faults(submit(rows(), base)) == []


@pytest.mark.parametrize(
    "base",
    [
        hub(arguments=None, additional_metadata={"disease": "fever"}),
        hub(arguments=None, name=NAME) | {WORKFLOW: "run: hubValidations::validate_pr()"},
        hub("scenario_hub: false"),
    ],
)
def test_an_ordinary_hub_with_scenarios_is_none(base):
    assert {"columns", "window"} <= set(faults(submit(rows(), base)))


def test_what_is_inferred_can_be_stated_or_switched_off():
    fine = [row | {"value": row["value"] + 0.01} for row in rows()]
    assert faults(submit(fine)) == ["warning:too-many-decimals"]
    assert faults(submit(fine, hub("checks: {decimals: null}"))) == []
    assert faults(submit(fine, hub("checks: {decimals: {kind: decimals, most: 2}}"))) == []
    assert faults(submit(rows(), hub("window: {closes: 9}"))) == ["window"]
    assert "file-location" in faults(push(partitions(rows()), hub("files: {partition: null}")))
    assert "columns" in faults(submit(rows(), hub("columns: {runs: null}")))


def test_updates_and_deletions_warn_and_abstracts_are_allowed():
    merged = hub() | {PATH: b"old file"}
    assert faults(submit(rows(), merged)) == ["warning:update"]
    assert faults(push({PATH: None}, merged)) == ["warning:file-deleted"]
    abstract = {f"model-abstracts/team-model/{ROUND}-team-model.md": "# Results"}
    assert faults(push(partitions(rows()) | abstract)) == []


def test_no_name_exempts_a_file():
    path = f"model-output/Ensemble/{ROUND}-Ensemble.parquet"
    base = hub() | {"model-metadata/Ensemble.yml": "a: b"}
    assert faults(push({path: b"junk"}, base)) == ["file-unreadable"]


def test_an_archive_is_told_so_once(hubgate):
    config = {"schema_version": "v2.0.0", "rounds": [{"samples_joint_across": ["horizon"]}]}
    base = {"hub-config/admin.json": "{}", "hub-config/tasks.json": json.dumps(config)}
    report = push({"data-processed/a-b/2024-04-28-a-b.csv": "x"}, base, may_fail=True)
    assert [finding.title for finding in report.findings] == ["hubgate does not support this hub"]
    lay(".", base)
    result = hubgate("init")
    assert (result.exit_code, "is an archive" in result.output) == (2, True)


def test_the_template_is_valid_once_it_has_values(hubgate):
    lay(".", hub())
    template = csv_rows(hubgate("template", "--round", ROUND).stdout)
    assert len(template) == len(rows())
    numbers = [
        row | {"horizon": int(row["horizon"]), "value": float(row["horizon"])} for row in template
    ]
    assert faults(submit(numbers)) == []
    assert hubgate("template", "--round", ROUND, "-o", PATH).exit_code == 0
    assert "value-not-number" in hubgate("check", PATH).output
    assert hubverse.METADATA_PATH in hubgate("template", "--metadata").output
