"""The official schemas, and each of hubAdmin's 24 checks beside a near miss that passes."""

import json
from importlib import resources

import pytest
from jsonschema import Draft202012Validator
from support import hubverse
from support.config_changes import (
    ADMIN,
    FIRST,
    GONE,
    NEXT_ROUND,
    SCHEMA,
    TARGET_DATA,
    TASKS,
    edit,
    hub,
    line_of,
    minus,
    notes,
    plus,
    propose,
    rewrite,
    with_copied_round,
    with_next_round,
)
from support.hubverse import ROUND, about, listed, output, schema_address, task
from support.reviewing import faults, only, told

from validator.config.official_schemas import official_schema, versions_of

HUB = hub()
EVERY = "rounds.0.model_tasks.*"
THIRD = "rounds.0.model_tasks.2"
PARAMS = f"{FIRST}.output_type.sample.output_type_id_params"
ADDRESS = schema_address("tasks", "v6.0.0")


def tasks(changes, files=HUB):
    return edit(files, TASKS, changes)


def target_data(changes):
    return edit(HUB, TARGET_DATA, changes)


def second_task(levels, **task_ids):
    extra = task("wk inc flu hosp", {"quantile": output(levels)}, **task_ids)
    return tasks({"rounds.0.model_tasks": plus(extra)})


def second_target(entry):
    return tasks(
        {f"{FIRST}.task_ids.target.optional": plus("deaths"), f"{FIRST}.target_metadata": entry}
    )


def literal_rounds(*ids):
    return tasks(
        {
            "rounds.0.round_id": "season",
            "rounds.0.submissions_due": {"start": "2025-01-01", "end": "2025-01-02"},
            f"{EVERY}.task_ids.season": listed(optional=ids),
        }
    )


# By check: the faulty hub, words of its finding, text on the finding's first line, a near miss.
CHECKS = {
    "1 address": (
        tasks({"schema_version": ADDRESS.replace("/main/", "/")}),
        f"Write `{ADDRESS}`",
        "schema_version",
        tasks(
            {"schema_version": ADDRESS.replace("hubverse-org", "Infectious-Disease-Modeling-Hubs")}
        ),
    ),
    "1 another file's schema": (
        edit(HUB, ADMIN, {"schema_version": ADDRESS}),
        "In `admin.json`, `schema_version` is not the address of its schema",
        "schema_version",
        edit(HUB, ADMIN, {"name": "Another name"}),
    ),
    "2 one version": (
        edit(HUB, ADMIN, {"schema_version": schema_address("admin", "v5.1.0")}),
        "`admin.json` names v5.1.0",
        "v5.1.0",
        hub("v5.1.0"),
    ),
    "2 target data from v6": (
        hub("v5.1.0") | {TARGET_DATA: HUB[TARGET_DATA].replace("v6.0.0", "v5.1.0")},
        "names v5.1.0, which has no `target-data-schema.json`",
        "v5.1.0",
        hub("v5.0.0"),
    ),
    "3 repeated key": (
        rewrite(HUB, TASKS, '"start": -6', '"start": -5,\n"start": -6'),
        "In round 1, `submissions_due.start` is given twice",
        '"start": -5',
        tasks({"rounds.0.additional_metadata": {"start": 1, "a": {"start": '"start":'}}}),
    ),
    "4 reserved name": (
        tasks({f"{FIRST}.task_ids.model_id": listed(optional=["a"])}),
        "In model task 1 of round 1, a task id is called `model_id`",
        "model_id",
        tasks({f"{FIRST}.task_ids.model": listed(optional=["a"])}),
    ),
    "5 required and optional": (
        tasks({f"{THIRD}.task_ids.location.required": ["06"]}),
        "In model task 3 of round 1, `task_ids.location` has `06` as both required and optional",
        "location",
        tasks({f"{THIRD}.task_ids.location.required": ["36"]}),
    ),
    "6 no value": (
        tasks({f"{EVERY}.task_ids.age_group": listed()}),
        "The task id `age_group` has no value in any model task",
        "age_group",
        tasks(
            {
                f"{EVERY}.task_ids.age_group": listed(),
                f"{THIRD}.task_ids.age_group.optional": ["65+"],
            }
        ),
    ),
    "7 lacks a round": (
        tasks(
            {f"{THIRD}.task_ids.reference_date.optional": minus(NEXT_ROUND)}, with_next_round(HUB)
        ),
        f"Model task 3 of round 1 lacks `{NEXT_ROUND}`",
        "reference_date",
        with_next_round(HUB),
    ),
    "7 order": (
        tasks({f"{FIRST}.task_ids.reference_date.optional": lambda days: days[::-1]}),
        "In model task 1 of round 1, the values of `reference_date` are in another order",
        "reference_date",
        tasks({f"{EVERY}.task_ids.reference_date.optional": lambda days: days[::-1]}),
    ),
    "7 split": (
        tasks({f"{THIRD}.task_ids.reference_date": listed([ROUND], ["2025-01-11"])}),
        f"split otherwise into required and optional (`{ROUND}`)",
        "reference_date",
        tasks({f"{EVERY}.task_ids.reference_date": listed([ROUND], ["2025-01-11"])}),
    ),
    "8 round twice": (
        with_copied_round(HUB, ROUND),
        f"Round 2 repeats `{ROUND}` from round 1",
        ROUND,
        with_copied_round(HUB),
    ),
    "9 round id": (
        literal_rounds("2024/25"),
        "In round 1, `2024/25` cannot be the id of a round",
        "2024/25",
        literal_rounds("2024_25"),
    ),
    "10 unlike keys": (
        second_target(plus(about("deaths") | {"target_keys": None})),
        "Entry 1 of `target_metadata` has `target`, and entry 2 has none",
        "target_keys",
        tasks({f"{FIRST}.target_metadata.0.target_keys": None}),
    ),
    "11 key is no task id": (
        tasks({f"{FIRST}.target_metadata.0.target_keys": {"outcome": "wk inc flu hosp"}}),
        "`target_keys` names `outcome`, which is no task id there",
        "outcome",
        tasks(
            {
                f"{FIRST}.target_metadata.0.target_keys": {"outcome": "wk inc flu hosp"},
                f"{FIRST}.task_ids.outcome": listed(["wk inc flu hosp"]),
            }
        ),
    ),
    "12 target not listed": (
        tasks({f"{THIRD}.target_metadata.0.target_keys.target": "peek"}),
        "describes `peek`, which `target` does not list. It lists `peak`. Did you mean `peak`?",
        "peek",
        tasks({f"{THIRD}.task_ids.target": listed(["peak"])}),
    ),
    "13 target not described": (
        second_target(plus()),
        "`target` lists `deaths` with no entry in `target_metadata`",
        "deaths",
        second_target(plus(about("deaths"))),
    ),
    "14 target id": (
        tasks({f"{THIRD}.target_metadata.0.target_id": "peak size"}),
        "`target_metadata[0].target_id` is `peak size`, but its target is `peak`",
        "target_id",
        tasks({f"{THIRD}.target_metadata.0.target_name": "peak size"}),
    ),
    "15 sample counts": (
        tasks({f"{PARAMS}.min_samples_per_task": 4}),
        "is `4`, above `max_samples_per_task`, which is `3`",
        "min_samples",
        tasks({f"{PARAMS}.min_samples_per_task": 3}),
    ),
    "16 compound set": (
        tasks({f"{PARAMS}.compound_taskid_set": ["target", "locaton"]}),
        "names `locaton`, which is no task id of that model task",
        "locaton",
        tasks({f"{PARAMS}.compound_taskid_set": ["target", "location"]}),
    ),
    "17 derived of the hub": (
        tasks({"derived_task_ids": ["target_date"]}),
        "names `target_date`, which is no task id of the hub",
        "target_date",
        tasks({"derived_task_ids": None}),
    ),
    "17 derived of a round": (
        tasks(
            {
                "rounds.0.derived_task_ids": ["week"],
                "rounds.1.model_tasks.0.task_ids.week": listed(optional=[1]),
            },
            with_copied_round(HUB),
        ),
        "names `week`, which is no task id of that round",
        "week",
        tasks(
            {
                "derived_task_ids": ["week"],
                "rounds.1.model_tasks.0.task_ids.week": listed(optional=[1]),
            },
            with_copied_round(HUB),
        ),
    ),
    "18 derived and required": (
        tasks({f"{FIRST}.task_ids.target_end_date.required": ["2025-03-01"]}),
        "the derived task id `target_end_date` has required values",
        "required",
        tasks(
            {
                f"{FIRST}.task_ids.target_end_date.required": ["2025-03-01"],
                "rounds.0.derived_task_ids": [],
            }
        ),
    ),
    "19 shared id": (
        second_task([0.5, 0.99]),
        "A row could fit both model tasks 1 and 4 of round 1. Both take `quantile` rows with",
        "{",
        second_task([0.01, 0.99]),
    ),
    "19 derived ids do not tell tasks apart": (
        second_task([0.5], target_end_date=listed()),
        "A row could fit both model tasks 1 and 4",
        "{",
        second_task([0.5], horizon=listed(), target_end_date=listed()),
    ),
    "20 usable schema": (
        edit(HUB, SCHEMA, {"properties.since.type": "date"}),
        "`properties.since.type` is not allowed in a schema",
        "date",
        edit(HUB, SCHEMA, {"properties.since.format": "date"}),
    ),
    "20 reference": (
        edit(HUB, SCHEMA, {"properties.since": {"$ref": "#/$defs/day"}}),
        "which leads nowhere within the file",
        "$ref",
        edit(HUB, SCHEMA, {"properties.since": {"$ref": "#/$defs/day"}, "$defs": {"day": {}}}),
    ),
    "21 names the model": (
        edit(HUB, SCHEMA, {"properties.model_abbr": GONE, "additionalProperties": True}),
        "has no property that names the model",
        "properties",
        edit(HUB, SCHEMA, {"properties": {"model_id": {}}, "additionalProperties": True}),
    ),
    "22 unit": (
        target_data({"oracle-output": {"observable_unit": ["location", "as_of"]}}),
        "`oracle-output.observable_unit` names `as_of`, which is no task id of the hub",
        "as_of",
        target_data({"date_col": "week", "observable_unit": ["location", "week"]}),
    ),
    "23 further columns": (
        target_data({"time-series": {"non_task_id_schema": {"location": "character"}}}),
        "`time-series.non_task_id_schema.location` is a task id",
        "character",
        target_data({"time-series": {"non_task_id_schema": {"location_name": "character"}}}),
    ),
    "23 columns of the format": (
        target_data({"time-series": {"non_task_id_schema": {"as_of": "Date"}}}),
        "is a column of the format itself",
        "as_of",
        target_data({"time-series": {"non_task_id_schema": {"released": "Date"}}}),
    ),
    "24 date column": (
        target_data({"date_col": "horizon"}),
        "`date_col` is `horizon`, a task id whose values are not dates",
        "date_col",
        target_data({"date_col": "reference_date"}),
    ),
}


def test_every_check_of_hubadmin_is_here():
    assert {int(name.split()[0]) for name in CHECKS} == set(range(1, 25))


@pytest.mark.parametrize("name", CHECKS)
def test_a_fault_is_one_finding_with_its_place_and_line(name):
    files, words, on_line, _ = CHECKS[name]
    finding = only(propose(files), "warning:hub-config" if name[:2] == "14" else "hub-config")
    assert words in told(finding)
    assert on_line in line_of(files, finding)


@pytest.mark.parametrize("name", CHECKS)
def test_its_near_miss_passes(name):
    report = propose(CHECKS[name][3])
    assert (report.findings, "hub-config" in report.ran) == ([], True)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (tasks({"rounds.0.note": "x"}), "In round 1, `note` is not a known key"),
        (edit(HUB, ADMIN, {"repository": GONE}), "In `admin.json`, `repository` is missing"),
        (edit(HUB, ADMIN, {"contact.email": "the desk"}), "which is not a valid email"),
        (edit(HUB, ADMIN, {"timezone": "Eastern"}), "did you mean `US/Eastern`?"),
        (tasks({f"{THIRD}.task_ids.location.optional": plus("06")}), "repeats `06`"),
        (tasks({f"{THIRD}.output_type.quantile.output_type_id.required": plus(2)}), "maximum is 1"),
        (tasks({f"{THIRD}.task_ids.target_end_date.optional": ["2023-02-30"]}), "not a valid date"),
        (
            tasks({"rounds.0.submissions_due.end": "-3"}),
            "`submissions_due.end` is `-3`; expected a whole",
        ),
        (tasks({"rounds.0.submissions_due.end": GONE}), "`submissions_due.end` is missing"),
        (tasks({"rounds.0.submissions_due.end": -7}), "Round 1 opens after it closes"),
        (tasks({"rounds.0.submissions_due.relative_to": "day"}), "`day`, which is no task id"),
        (tasks({"rounds.0.round_id": "origin_date"}), "`origin_date`, which is no task id"),
        (tasks({f"{THIRD}.output_type.quantile.value.maximum": -1}), "above `maximum`"),
        (tasks({f"{THIRD}.task_ids": []}), "`task_ids` is a list; expected an object"),
        (tasks({"schema_version": GONE}), f"Write `{ADDRESS}`"),
        (rewrite(HUB, TASKS, "v6.0.0", "v5.2.0"), "names v5.2.0, which has no"),
        (rewrite(HUB, TASKS, '"optional"', '"optinal"'), "did you mean `optional`?"),
        (rewrite(HUB, TASKS, '"task_ids"', '"task_id"'), "did you mean `task_ids`?"),
        (rewrite(HUB, TASKS, '"rounds"', '"round"'), "did you mean `rounds`?"),
        (HUB | {TASKS: "[]"}, "`tasks.json` is not a JSON object"),
        (HUB | {TASKS: '{"a":' * 60 + "1" + "}" * 60}, "nests more than 50 levels"),
        (rewrite(HUB, TASKS, '"minimum": 0', '"minimum": NaN'), "`NaN`"),
        (HUB | {TARGET_DATA: "date_col: day"}, "Not valid JSON"),
        (HUB | {"hub-config/validation.json": "{"}, "Not valid JSON"),
        (HUB | {SCHEMA: None}, "no schema for its models' metadata"),
        (HUB | {SCHEMA: "[]"}, "is not a JSON Schema"),
        (HUB | {ADMIN: None}, "`hub-config/admin.json` is missing"),
    ],
)
def test_one_cause_is_one_finding(files, words):
    assert words in told(only(propose(files), "hub-config"))


def test_every_fault_is_found_on_the_first_push():
    files = tasks(
        {f"{PARAMS}.min_samples_per_task": 4, "rounds.0.note": "", "derived_task_ids": ["x"]}
    )
    report = propose(files | {ADMIN: "{", "hubgate.yml": "version: 1\nwindw: 1"})
    assert sorted(finding.path for finding in report.errors) == [ADMIN, *[TASKS] * 3, "hubgate.yml"]


def test_alike_faults_are_told_together():
    finding = only(propose(tasks({f"{EVERY}.target_metadata.0.target_units": GONE})), "hub-config")
    assert (finding.count, len(finding.lines)) == (3, 3)
    assert "the same in model task 2 of round 1 and model task 3 of round 1" in finding.detail


def older(version, quantiles, key):
    outputs = {"quantile": {"output_type_id": quantiles, "value": {"type": "double"}}}
    files = hubverse.hub([task("hosp", outputs)], version, derived=())
    return tasks({f"{FIRST}.target_metadata.0.target_keys.target": key}, files)


def test_an_older_config_is_judged_by_its_own_schema():
    assert propose(older("v3.0.1", listed([0.5], [0.1]), ["hosp"])).errors == []
    both = only(propose(older("v3.0.1", listed([0.5], [0.5]), "hosp")), "hub-config")
    assert "`output_type.quantile.output_type_id` has `0.5` as both" in both.title


def test_a_newer_schema_is_checked_as_the_newest_and_said_to_be():
    report = propose(hub("v7.1.0"))
    assert faults(report) == []
    assert "were checked as v6.0.0" in notes(report)[0].message
    faulty = propose(tasks({"rounds.0.note": ""}, hub("v7.1.0")))
    assert "if v7.1.0 allows it, update hubgate" in only(faulty, "hub-config").detail


def test_a_hub_with_the_scenario_validator_is_only_warned_of_overlapping_tasks():
    rules = {"hub-config/validation.json": "{}"}
    assert faults(propose(second_task([0.5]) | rules, HUB | rules)) == ["warning:hub-config"]


def test_a_repeated_key_that_hubadmin_passes_is_a_warning():
    files = rewrite(HUB, ADMIN, '"maintainer"', '"name": "x", "maintainer"')
    assert faults(propose(files)) == ["warning:hub-config"]


def test_lines_are_right_whatever_the_text_holds():
    files = tasks({"rounds.0.round_name": '\U0001f9a0 "[{\\', "rounds.0.note": 1})
    files[TASKS] = "\ufeff/* a\n{ */" + files[TASKS].replace("\n", "\r\n").replace("  ", "\t")
    assert '"note"' in line_of(files, only(propose(files), "hub-config"))


def test_the_official_schemas_come_with_their_notice():
    folder = resources.files("validator.config") / "schemas/hubverse"
    assert "CC0 1.0" in (folder / "NOTICE").read_text()
    assert versions_of("tasks-schema.json") == versions_of("admin-schema.json")
    for name in ("tasks-schema.json", "admin-schema.json", "target-data-schema.json"):
        for version in versions_of(name):
            schema = official_schema(name, version)
            assert schema["$id"].endswith(f"/{version}/{name}")
            assert '"$ref"' not in json.dumps(schema)
    Draft202012Validator.check_schema(schema)
