import json

import pytest
import yaml
from jsonschema import Draft202012Validator
from support import classic
from support.reviewing import MemorySnapshot, faults, lay, only

from validator.config.files import shipped
from validator.config.load import load_hub, preset_names
from validator.config.safe_yaml import SettingsLoader

SCHEMA = shipped("schemas/hubgate.schema.json")


@pytest.mark.parametrize("name", preset_names())
def test_each_preset_is_an_ordinary_hubgate_yml(name, project):
    text = (project / f"validator/config/presets/{name}.yml").read_text()
    Draft202012Validator(SCHEMA).validate(json.loads(json.dumps(yaml.load(text, SettingsLoader))))
    as_own, as_preset = (
        load_hub(MemorySnapshot({"hubgate.yml": text})),
        load_hub(MemorySnapshot({}), name),
    )
    assert (as_own.policy, list(as_own.rounds)) == (as_preset.policy, list(as_preset.rounds))


def test_the_schema_is_valid_and_lists_the_presets():
    Draft202012Validator.check_schema(SCHEMA)
    assert SCHEMA["properties"]["preset"]["enum"] == preset_names()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("windw: {closes: 0}", "`windw` is not a known key; did you mean `window`?"),
        ("window: {time: 11pm}", "`window.time` is `11pm`; expected a time such as `23:00`"),
        (
            "window: {extensions: {2023-01-10: 2023-01-12}}",
            "`window.extensions.2023-01-10` is not a round",
        ),
        ("policy: {updates: sometimes}", "expected `never`, `in-window`, `warn` or `retractions`"),
        ("severity: {not-monotone: warning}", "did you mean `not-monotonic`?"),
        ("timezone: Mars/Base", "expected a zone"),
        ("preset: wnv", "`preset` is `wnv`; expected"),
        ("checks: {x: {kind: sum-to-one, within: [clade]}}", "uses the column `clade`"),
        ("checks: {x: {kind: sum-to-one}}", "`checks.x.within` is missing"),
        ("version: 1", "given twice"),
    ],
)
def test_a_mistake_is_reported_with_its_key_and_what_was_expected(text, words):
    report = classic.submit(classic.rows(), base=classic.hub(text), may_fail=True)
    finding = only(report, "hub-config")
    assert words in finding.detail
    assert (report.exit_code, finding.path, finding.lines) == (2, "hubgate.yml", (2,))


@pytest.mark.parametrize(
    ("text", "words"),
    [("version: 2", "reads up to 1"), ("name: x", "`version` is missing"), ("", "is empty")],
)
def test_the_format_is_versioned(text, words):
    assert (
        words
        in classic.submit(classic.rows(), base=classic.hub() | {"hubgate.yml": text}, may_fail=True)
        .errors[0]
        .detail
    )


def test_a_hub_without_any_config_is_told_what_it_needs():
    assert (
        "the hub has no config"
        in classic.push({"a": "b"}, {"README.md": "x"}, may_fail=True).errors[0].detail
    )


def test_later_layers_win():
    hub = load_hub(MemorySnapshot(classic.hub("window: {closes: 3}")), "wnv-2022")
    assert (min(hub.rounds), hub.round("2023-01-09").window.closes, hub.policy.updates) == (
        "2023-01-02",
        3,
        "in-window",
    )


def test_a_locations_file_of_another_shape_only_costs_the_population_check():
    base = classic.hub() | {"data-locations/locations.csv": "NAME,CODE\nTexas,48\n"}
    assert faults(classic.submit(classic.rows(), base=base)) == ["warning:check-skipped"]


def test_a_crash_in_a_rule_is_ours_and_never_a_pass(monkeypatch):
    monkeypatch.setattr("validator.rules.forecast.values.check_bounds", lambda *_: 1 / 0)
    report = classic.submit(
        classic.rows(), base=classic.hub("severity: {internal-error: off}"), may_fail=True
    )
    assert "a bug in hubgate" in only(report, "internal-error").fix
    assert (report.exit_code, report.mergeable, "passed-validation" in report.labels) == (
        2,
        False,
        False,
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("window: {opens: 3, closes: -1}", "opens on day 3, after it closes"),
        (
            "checks: {a: {kind: cumulative, where: {target: casse}}}",
            "`checks.a.where` picks no row",
        ),
        ("severity: {window: warn}", "`off` or `null`"),
        ("tasks: {a: {values: {horizon: [{1..4}]}}}", "put it in quotes"),
    ],
)
def test_a_setting_that_cannot_be_meant_is_refused(text, words):
    report = classic.submit(classic.rows(), base=classic.hub(text), may_fail=True)
    assert words in only(report, "hub-config").detail


def test_renamed_columns_keep_their_defaults_and_dates_need_no_type():
    config = """version: 1
columns: {round: made, location: region, target_date: week_end}
round_dates: [2023-01-09]
tasks: {a: {values: {target: [x], horizon: ["{1..4}"], region: [north]}}}"""
    form = load_hub(MemorySnapshot({"hubgate.yml": config})).round("2023-01-09").spec("")
    assert form.task_ids == ("target", "week_end", "region", "horizon")
    assert form.types == {"made": "date", "week_end": "date", "horizon": "integer"}


def test_the_config_itself_can_be_checked(hubgate):
    lay(".", classic.hub("name: Ours"))
    assert hubgate("check", "hubgate.yml").exit_code == 0
    lay(".", classic.hub("nmae: Ours"))
    assert "did you mean `name`?" in hubgate("check", "hubgate.yml").output


def test_an_early_hubverse_draft_beside_a_classic_config_is_passed_over():
    draft = {"hub-config/tasks.json": '{"schema_version": "v0.0.1"}', "hub-config/admin.json": "{}"}
    assert faults(classic.submit(classic.rows(), base=classic.hub() | draft)) == []
