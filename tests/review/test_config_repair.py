"""A fault on the base never blocks its repair, and never hides a new one."""

import json

import pytest
from support import hubverse
from support.config_changes import (
    ADMIN,
    FIRST,
    GONE,
    NEXT_ROUND,
    SCHEMA,
    TASKS,
    edit,
    hub,
    minus,
    notes,
    plus,
    propose,
    rewrite,
    with_copied_round,
    with_next_round,
)
from support.hubverse import PATH, output, rows, task
from support.reviewing import faults, lay, only

HUB = hub()
DAYS = "rounds.0.model_tasks.2.task_ids.reference_date.optional"
UNITS = "target_metadata.0.target_units"
LACKS_A_ROUND = edit(with_next_round(HUB), TASKS, {DAYS: minus(NEXT_ROUND)})
LACKS_COMMAS = rewrite(rewrite(HUB, TASKS, '"start": -6,', '"start": -6'), TASKS, "true,", "true")


def renamed(files):
    return edit(files, ADMIN, {"name": "Renamed"})


def test_forecasts_are_still_judged_on_a_base_with_faults():
    assert faults(hubverse.submit(rows(), base=LACKS_A_ROUND)) == []


def test_an_untouched_fault_is_told_and_blocks_nothing():
    report = propose(renamed(LACKS_A_ROUND), LACKS_A_ROUND)
    (note,) = notes(report)
    assert (report.verdict, "The base branch has this too" in note.fix) == ("success", True)


def test_a_fault_may_be_mended_in_part():
    base = edit(LACKS_A_ROUND, TASKS, {DAYS: minus("2025-01-11")})
    report = propose(LACKS_A_ROUND, base)
    assert (faults(report), NEXT_ROUND in notes(report)[0].title) == ([], True)


def test_the_same_mistake_with_another_round_is_new():
    later = {
        f"rounds.0.model_tasks.{n}.task_ids.reference_date.optional": plus("2025-01-25")
        for n in (0, 1)
    }
    report = propose(edit(LACKS_A_ROUND, TASKS, later), LACKS_A_ROUND)
    assert "`2025-01-25`" in only(report, "hub-config").title


def test_the_same_mistake_in_another_model_task_is_new():
    base = edit(HUB, TASKS, {f"rounds.0.model_tasks.2.{UNITS}": GONE})
    report = propose(edit(base, TASKS, {f"{FIRST}.{UNITS}": GONE}), base)
    assert "In model task 1 of round 1" in only(report, "hub-config").title
    assert "In model task 3 of round 1" in notes(report)[0].title


def test_an_old_fault_is_known_again_after_rounds_and_tasks_have_moved():
    base = edit(with_copied_round(HUB), TASKS, {f"{FIRST}.{UNITS}": GONE})
    moved = edit(base, TASKS, dict.fromkeys(["rounds.0.model_tasks", "rounds"], lambda x: x[::-1]))
    report = propose(moved, base)
    assert (faults(report), "model task 3 of round 2" in notes(report)[0].title) == ([], True)


def test_an_old_fault_is_known_again_where_two_rounds_have_the_same_ids():
    base = edit(HUB, TASKS, {"rounds": lambda rounds: rounds * 2})
    assert "Round 2 repeats" in only(propose(renamed(base), base), "warning:hub-config").title


BENT = edit(
    HUB,
    TASKS,
    {
        "rounds.0.partition": ["reference_date", "target"],
        "rounds.0.file_format": ["gz.parquet"],
        f"{FIRST}.output_type.sample.samples_joint_across": ["horizon"],
        "rounds.0.model_tasks": plus(task("wk inc flu hosp", {"quantile": output([0, 0.5, 1])})),
    },
)


def test_a_new_round_may_bend_the_rules_as_the_hubs_earlier_rounds_do():
    dates = {"rounds.1.model_tasks.3.task_ids.target_end_date.optional": plus("2025-02-01")}
    report = propose(edit(with_copied_round(BENT), TASKS, dates), BENT)
    assert faults(report) == []
    assert sum("earlier rounds are the same" in note.fix for note in notes(report)) == 4


def test_a_new_round_may_not_bring_a_fault_of_its_own():
    files = edit(with_copied_round(BENT), TASKS, {"rounds.1.partitions": []})
    assert "In round 2, `partitions`" in only(propose(files, BENT), "hub-config").title


def test_a_new_round_may_not_copy_what_refuses_every_forecast():
    base = edit(
        HUB, TASKS, {f"{FIRST}.output_type.sample.output_type_id_params.max_samples_per_task": 1}
    )
    assert "of round 2" in only(propose(with_copied_round(base), base), "hub-config").title


def test_an_old_fault_does_not_excuse_a_config_that_stops_loading():
    files = edit(BENT, TASKS, {"rounds.0.round_id": "day"})
    assert "`day`, which is no task id" in only(propose(files, BENT), "hub-config").title


def test_a_file_that_does_not_parse_may_be_mended_in_part():
    report = propose(rewrite(LACKS_COMMAS, TASKS, "true\n", "true,\n"), LACKS_COMMAS)
    finding = only(report, "warning:hub-config")
    assert "No submission can be checked until this file loads" in finding.fix
    assert (report.exit_code, report.mergeable) == (0, False)


def test_a_repair_that_misses_fails():
    files = rewrite(LACKS_COMMAS, TASKS, "true\n", "true;\n")
    assert propose(files, LACKS_COMMAS).exit_code == 1


def test_one_of_two_broken_files_may_be_mended():
    base = HUB | {ADMIN: "{", SCHEMA: "{"}
    report = propose(base | {ADMIN: HUB[ADMIN], "README.md": "Mended."}, base)
    assert only(report, "warning:hub-config").path == SCHEMA


def test_a_file_on_one_line_may_be_mended_in_part():
    def admin(*absent):
        files = edit(HUB, ADMIN, dict.fromkeys(absent, GONE))
        return files | {ADMIN: json.dumps(json.loads(files[ADMIN]))}

    report = propose(admin("timezone"), admin("timezone", "file_format"))
    assert "`timezone` is missing" in only(report, "warning:hub-config").title


def test_a_new_fault_fails_on_a_base_that_does_not_load():
    base = HUB | {SCHEMA: "{"}
    report = propose(LACKS_A_ROUND | {SCHEMA: "{"}, base)
    assert [(f.severity, f.path) for f in report.findings] == [
        ("error", TASKS),
        ("warning", SCHEMA),
    ]


@pytest.mark.parametrize(
    ("right", "wrong"), [('"start": -6,', '"start": -6'), ('"model_tasks"', '"modeltasks"')]
)
def test_a_fault_that_a_repair_uncovers_does_not_block_it(right, wrong):
    report = propose(LACKS_A_ROUND, rewrite(LACKS_A_ROUND, TASKS, right, wrong))
    assert "seems older than this pull request" in only(report, "warning:hub-config").fix


def test_a_fault_that_comes_with_a_repair_does():
    base = rewrite(HUB, TASKS, '"start": -6,', '"start": -6')
    assert NEXT_ROUND in only(propose(LACKS_A_ROUND, base), "hub-config").title


def test_a_repair_cannot_turn_off_the_rule_that_judges_it():
    files = HUB | {"hubgate.yml": "version: 1\nseverity: {hub-config: off}", SCHEMA: "{}"}
    assert faults(propose(files, HUB | {ADMIN: "{"})) == ["hub-config"]


@pytest.mark.parametrize("admin", [HUB[ADMIN], "{ "])
def test_a_forecast_beside_a_repair_is_never_passed(admin):
    report = propose(HUB | {ADMIN: admin, PATH: rows()}, HUB | {ADMIN: "{"}, may_fail=True)
    assert report.exit_code == 2


def test_a_base_that_upsets_the_loader_can_be_mended():
    base = rewrite(HUB, TASKS, '"start": -6', '"start": -6, "start": ' + "9" * 5000)
    assert propose(HUB, base).findings == []


@pytest.mark.parametrize("command", [["check", ADMIN], ["check", "hub-config"], ["audit"]])
def test_on_disk_every_fault_is_an_error(hubgate, command):
    lay(".", LACKS_A_ROUND)
    result = hubgate(*command, "--format", "json")
    found = [f for f in json.loads(result.output)["findings"] if f["severity"] != "note"]
    assert (result.exit_code, [(f["rule"], f["path"]) for f in found]) == (
        1,
        [("hub-config", TASKS)],
    )
    lay(".", HUB)
    assert hubgate(*command).exit_code == 0


def test_check_gives_all_faults_of_a_config_that_does_not_load(hubgate):
    lay(
        ".",
        LACKS_A_ROUND | {"hubgate.yml": "version: 1\nwindw: 1\nseverity: {x: note}", PATH: rows()},
    )
    result = hubgate("check", "hubgate.yml", "--format", "json")
    paths = sorted(finding["path"] for finding in json.loads(result.output)["findings"])
    assert (result.exit_code, paths) == (2, [TASKS, "hubgate.yml", "hubgate.yml"])
    assert "nothing for the team to change" in hubgate("check", PATH).output
