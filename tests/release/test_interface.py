"""What 1.0.0 offers to programs. Names may be added here, and never changed or removed."""

import inspect
import json
from datetime import datetime
from pathlib import Path

import pytest
import yaml
from support import classic
from support.action import ON_TIME
from support.classic import METADATA_PATH, NOW, PATH, rows
from support.reviewing import changed, commit, git, lay

import validator

COMMON = "--hub --preset --format"
FLAGS = {
    "check": f"{COMMON} --now",
    "diff": f"{COMMON} --now --base --head",
    "fix": f"{COMMON} --write --retract-missing --base",
    "template": "--hub --preset --round --target --location --output-type --all --variant "
    "--metadata --model -o --output",
    "plot": "--hub --preset -o --output --location --max-locations --page",
    "init": "--hub --preset --trigger --merge --action",
    "audit": f"{COMMON} --shard -j --jobs --details",
    "rules": "--format",
}
RULE_IDS = {
    "error": """file-name file-location file-not-allowed file-deleted too-many-files file-unreadable
        file-empty file-format file-too-large row-shape columns date-format unknown-value
        value-not-number value-type value-range value-above-population round-unknown round-mismatch
        target-date bad-combination duplicate-rows missing-rows point-count not-monotonic
        probability-sum samples custom-check window update implicit-retraction duplicate-forecast
        metadata-missing metadata-syntax metadata-schema metadata-name metadata-license
        below-observed hub-config internal-error""",
    "warning": """multiple-models other-files extra-horizons flat-projection explicit-retraction
        metadata-primary far-from-observed check-skipped""",
    "note": "no-submission manual-review",
}
REPORT_KEYS = (
    "schema verdict complete mergeable merge_blockers submitted_at waived_by labels files findings"
)
FILE_KEYS = "path kind status model round rows locations timing on_time changes pairing checked"
FINDING_KEYS = "rule severity path lines count message fix repairable"
NEGATIVE = changed(rows(), 0, value="-1")


def has(found, names):
    return set(names.split()) <= set(found)


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_still_taken(hubgate, command):
    assert has(hubgate(command, "--help").output.replace(",", " ").split(), FLAGS[command])


def test_the_version_is_printed(hubgate):
    assert hubgate("--version").output == f"hubgate, version {validator.__version__}\n"


def test_rule_ids_and_their_default_severities(hubgate):
    listed = json.loads(hubgate("rules", "--format", "json").output)
    assert all(has(rule, "id family severity summary explanation") for rule in listed)
    for severity, ids in RULE_IDS.items():
        assert has([rule["id"] for rule in listed if rule["severity"] == severity], ids)


@pytest.mark.parametrize(
    ("files", "words", "exit_code"),
    [
        ({PATH: rows()}, ["check", PATH], 0),
        ({PATH: rows()}, ["check", PATH, "--now", "2024-01-01T00:00Z"], 1),
        ({PATH: NEGATIVE}, ["check", PATH], 1),
        ({PATH: rows(), "project-config.json": "{"}, ["check", PATH], 2),
        ({}, ["check", "absent.csv"], 2),
        ({}, ["check", "--no-such-flag"], 2),
        ({PATH: rows()}, ["fix", PATH], 0),
        ({PATH: changed(rows(), forecast_date="1/9/2023")}, ["fix", PATH], 1),
        ({PATH: changed(rows(), forecast_date="1/9/2023")}, ["fix", "--write", PATH], 0),
        ({PATH: NEGATIVE}, ["fix", "--write", PATH], 1),
        ({PATH: rows()}, ["audit"], 0),
        ({PATH: NEGATIVE}, ["audit", "--shard", "1/1", "-j", "1", "--details"], 1),
        ({}, ["template", "--round", "2023-01-09"], 0),
        ({}, ["template", "--round", "2020-01-01"], 2),
        ({}, ["template", "--metadata", "--model", "a-b"], 0),
        ({PATH: rows()}, ["plot", PATH, "-o", "out.png", "--location", "06"], 0),
        ({}, ["init"], 0),
        ({}, ["rules", "window"], 0),
        ({}, ["rules", "no-such-rule"], 2),
        ({}, ["diff", "--base", "main"], 2),
    ],
)
def test_exit_codes(hubgate, files, words, exit_code):
    lay(".", classic.hub() | files)
    assert hubgate(*words).exit_code == exit_code


def test_the_json_report(hubgate):
    commit(".", classic.hub(updates_allowed=True) | {PATH: rows()})
    git(".", "switch", "-c", "update")
    commit(".", {PATH: NEGATIVE[:10]})
    result = hubgate("diff", "--base", "main", "--head", "update", "--now", NOW, "--format", "json")
    report = json.loads(result.output)
    (file,), by_rule = report["files"], {f["rule"]: f for f in report["findings"]}
    assert (result.exit_code, report["schema"], report["verdict"]) == (1, 1, "error")
    assert has(report, REPORT_KEYS) and has(file, FILE_KEYS)
    assert (file["path"], file["kind"], file["status"]) == (PATH, "forecast", "modified")
    assert file["changes"] == {"changed": 1, "added": 0, "retracted": 0, "dropped": 10}
    assert all(has(finding, FINDING_KEYS) for finding in report["findings"])
    assert by_rule["value-range"]["lines"] == [2]
    assert set(by_rule["value-range"]["examples"]) == {"columns", "rows"}
    assert len(by_rule["implicit-retraction"]["listing"]["rows"]) == 10
    assert report["labels"] == [
        "data-submission",
        "forecast-updated",
        "forecast-implicit-retractions",
    ]


def test_the_json_of_audit_and_fix(hubgate):
    lay(".", classic.hub() | {PATH: changed(NEGATIVE, forecast_date="1/9/2023")})
    audit = json.loads(hubgate("audit", "--format", "json").output)
    assert has(audit, REPORT_KEYS)
    assert has(audit["by_rule"][0], "rule severity files example")
    assert has(audit["by_model"][0], "model files with_errors with_warnings")
    fix = json.loads(hubgate("fix", PATH, "--format", "json").output)
    assert (fix["schema"], fix["written"]) == (1, False)
    assert has(fix["files"][0], "path new_path repairs remarks findings")


def test_the_python_api(tmp_path):
    commit(tmp_path, classic.hub())
    git(tmp_path, "switch", "-c", "submission")
    commit(tmp_path, {PATH: NEGATIVE})
    options = {"hub": tmp_path, "preset": None, "now": datetime.fromisoformat(NOW)}
    for report in (
        validator.check(tmp_path / PATH, **options),
        validator.check(files=[str(tmp_path / PATH), tmp_path / METADATA_PATH], **options),
        validator.diff("main", "submission", **options),
        validator.diff(base="main", **options),
    ):
        assert isinstance(report, validator.Report)
        assert has(dir(report), "findings warnings files labels")
        assert (report.verdict, report.exit_code) == ("error", 1)
        assert (report.mergeable, report.complete) == (False, True)
        assert has(report.as_dict(), REPORT_KEYS)
        (finding,) = report.errors
        assert isinstance(finding, validator.Finding) and has(dir(finding), FINDING_KEYS)
        assert (finding.rule, finding.path, finding.lines) == ("value-range", PATH, (2,))
    assert inspect.signature(validator.diff).parameters["head"].default == "HEAD"
    assert has(validator.__all__, "Finding HubgateError Report check diff")
    with pytest.raises(validator.HubgateError):
        validator.check(tmp_path / "absent.csv")


def test_the_actions_inputs_and_outputs(project, repository, action):
    declared = yaml.safe_load(Path(project, "action.yml").read_text())
    defaults = {name: given["default"] for name, given in declared["inputs"].items()}
    assert (
        defaults.items() >= {"token": "${{ github.token }}", "preset": "", "merge": "false"}.items()
    )
    assert has(declared["outputs"], "verdict mergeable report")
    job = action(repository.push({PATH: rows()}, ON_TIME), INPUT_PRESET="", INPUT_MERGE="false")
    assert job.outputs.items() >= {"verdict": "success", "report": "hubgate-report"}.items()
    assert job.outputs["mergeable"] == "true" and has(job.report, REPORT_KEYS)
    assert {status["context"] for _, status in repository.statuses} == {"hubgate"}
