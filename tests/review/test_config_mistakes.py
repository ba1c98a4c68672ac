"""Mistakes that the maintainers of real hubs made, on a hub of ours."""

import pytest
from support.config_changes import (
    ADMIN,
    FIRST,
    GONE,
    NEXT_ROUND,
    SCHEMA,
    TASKS,
    VALIDATIONS,
    edit,
    effects,
    hub,
    line_of,
    minus,
    plus,
    propose,
    rewrite,
    with_next_round,
)
from support.hubverse import METADATA, PATH, rows, schema_address
from support.reviewing import faults, only, read_by_the_team, told

HUB = hub()


def test_a_round_is_added_to_all_model_tasks_but_one():
    days = "rounds.0.model_tasks.2.task_ids.reference_date.optional"
    files = edit(with_next_round(HUB), TASKS, {days: minus(NEXT_ROUND)})
    assert read_by_the_team(propose(files)) == (
        "### ❌ Error: 1 problem to fix\n\n"
        "📄 `hub-config/` · config\n\n"
        "- Adds the round `2025-01-18`, which closes Wed 15 Jan 2025, 23:59 EST.\n"
        "- Adds `2025-02-01` to `target_end_date` in model tasks 1 and 2.\n\n"
        "❌ **Model task 3 of round 1 lacks `2025-01-18`** (`tasks.json`, lines 169, 15) "
        "<sub>[hub-config](docs/rules.md#hub-config)</sub>\n"
        "Every model task of a round lists the same `reference_date` values, and model tasks 1 "
        "and 2 have it. Add it where missing, or remove it from the rest."
    )
    assert propose(with_next_round(HUB), files).findings == []


def test_main_is_dropped_from_the_schemas_address():
    assert "/main/" in only(propose(rewrite(HUB, TASKS, "/main/", "/")), "hub-config").fix


def test_a_comma_is_lost_and_put_back():
    broken = rewrite(HUB, SCHEMA, '"model_abbr",', '"model_abbr"')
    assert '"designated"' in line_of(broken, only(propose(broken), "hub-config"))
    assert propose(HUB, broken).verdict == "success"


def test_one_file_is_upgraded_before_the_other():
    base = hub("v5.1.0")
    files = edit(base, TASKS, {"schema_version": schema_address("tasks", "v6.0.0")})
    assert "different versions" in only(propose(files, base), "hub-config").title


def test_an_upgrade_keeps_a_key_of_the_old_schema():
    base, files = (
        edit(f, ADMIN, {"model_output_dir": "model-output"}) for f in (hub("v5.1.0"), HUB)
    )
    assert "`model_output_dir` is not a known key" in only(propose(files, base), "hub-config").title
    assert "Moves from schema v5.1.0 to v6.0.0." in effects(propose(HUB, base))


def test_character_sample_ids_have_no_length():
    files = edit(HUB, TASKS, {f"{FIRST}.output_type.sample.output_type_id_params.max_length": GONE})
    assert "max_length` is missing" in only(propose(files), "hub-config").title


@pytest.mark.parametrize("base", [HUB, hub(own="name: Ours")])
def test_validations_name_a_column_that_the_hub_lacks(base):
    files = rewrite(base, VALIDATIONS, "target_end_date", "target_date")
    finding = only(propose(files, base), "hub-config")
    assert (finding.path, line_of(files, finding).strip()) == (VALIDATIONS, "dates:")
    assert "uses the column `target_date`" in finding.title


@pytest.mark.parametrize("base", [HUB, hub(validations=None)])
def test_rounds_are_listed_without_the_dates_that_their_horizons_need(base):
    days = "rounds.0.model_tasks.*.task_ids.reference_date.optional"
    files = edit(base, TASKS, {days: plus(NEXT_ROUND, "2025-01-25")})
    finding = only(propose(files, base), "warning:config-impact")
    assert finding.title.endswith("2 dates that rounds need: `2025-02-01` and `2025-02-08`")
    assert "target_end_date" in line_of(files, finding)


@pytest.mark.parametrize(
    ("change", "rule"), [(plus("later"), "missing-rows"), (minus("stable"), "unknown-value")]
)
def test_a_new_seasons_ids_replace_those_of_the_old_round(change, rule):
    base = HUB | {PATH: rows()}
    files = edit(
        base, TASKS, {"rounds.0.model_tasks.1.output_type.pmf.output_type_id.required": change}
    )
    words = told(only(propose(files, base), "warning:config-impact"))
    assert all(part in words for part in ("2025-01-04-team-model.csv", rule, "add a new round"))


def test_a_metadata_key_becomes_required():
    base = HUB | {
        f"model-metadata/{team}-model.yml": METADATA.replace('"team"', team) + since
        for team, since in {
            "ash": "since: x",
            "elm": "",
            "oak": "since: y",
            "yew": "odd: 1",
        }.items()
    }
    report = propose(edit(base, SCHEMA, {"required": plus("since")}), base)
    finding = only(report, "warning:config-impact")
    assert finding.detail.startswith(
        "`elm-model.yml` and `team-model.yml`. Why: `since` is missing"
    )
    assert effects(report) == ["Makes `since` required in metadata."]


def test_a_holiday_deadline_is_a_day_short():
    own = hub(own="window: {extensions: {2025-01-11: 2025-01-09}}")
    report = propose(own)
    assert faults(report) == []
    assert effects(report)[0] == (
        "The round `2025-01-11` now closes Thu 9 Jan 2025, 23:59 EST "
        "(before: Wed 8 Jan 2025, 23:59 EST)."
    )
