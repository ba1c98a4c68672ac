"""Run columns, and the other checks of today's Scenario Modeling Hubs."""

import json
from itertools import product

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.hubverse import listed
from support.reviewing import changed, faults, only, read_by_the_team, told, without
from support.scenario_live import hub, renumbered, row, rows, submit, typed

LEVELS = ("0.25", "0.5", "0.75")


def quantiles(target="cum hosp", levels=LEVELS):
    return [
        row(target, h, scenario=s, age=age, id=level, value=h + float(level) * 4)
        for s in "AB"
        for age in ("0-130", "65-130")
        for h in (1, 2, 3)
        for level in levels
    ]


def afresh(column, run="run_grouping"):
    """Numbers that no two values of `column` share."""
    return lambda row: row[run] + 100 * sum(map(ord, str(row[column])))


def test_each_run_column_may_do_part_of_the_pairing():
    content = renumbered(rows(), stochastic_run=afresh("scenario_id"))
    content = renumbered(content, run_grouping=afresh("age_group"))
    assert read_by_the_team(submit(content)).splitlines()[4] == (
        "- Samples of `inc hosp` are paired across `scenario_id` by `run_grouping`, and across "
        "`target` and `horizon` by `run_grouping` and `stochastic_run`, and across `age_group` by "
        "`stochastic_run`."
    )
    assert faults(submit(content)) == []


@pytest.mark.parametrize("column", ["scenario_id", "target", "horizon", "age_group"])
def test_a_fault_names_the_column_that_is_not_paired(column):
    finding = only(submit(renumbered(rows(), run_grouping=afresh(column))), "samples")
    assert finding.title == f"Samples are not paired across `{column}`"


@given(st.data())
def test_pairing_agrees_with_its_definition(data):
    columns = ["scenario_id", "target", "horizon", "age_group", "location"]
    content = rows(locations=("US", "06"))
    for run in ("stochastic_run", "run_grouping"):
        apart = data.draw(st.sets(st.sampled_from(columns)))
        numbers = {}
        for each in content:
            key = (each["run_grouping"], *(each[name] for name in sorted(apart)))
            each[run] = numbers.setdefault(key, len(numbers))
    unpaired = [
        name
        for name in columns[:4]
        if all(
            len({(r[run], r[name]) for r in content}) == len({r[run] for r in content})
            for run in ("stochastic_run", "run_grouping")
        )
    ]
    report = submit(data.draw(st.randoms()).sample(content, len(content)))
    assert faults(report) == ["samples"] * bool(unpaired)
    assert all(f"`{name}`" in report.findings[0].title for name in unpaired)


def test_pairing_that_one_id_alone_provides_warns():
    content = renumbered(
        rows(), run_grouping=lambda r: 1 if r["run_grouping"] == 1 else afresh("scenario_id")(r)
    )
    assert "Most samples" in only(submit(content), "warning:samples").title


@pytest.mark.parametrize(
    ("content", "fault", "words"),
    [
        (rows(runs=(1, 2)), "samples", "3 to 4 samples"),
        (rows() + rows(locations=["06"], runs=(1, 2, 3, 4)), "warning:samples", "differ"),
        (changed(rows(), {"run_grouping": 2}, run_grouping=1), "duplicate-rows", "run ids"),
        (changed(rows(), {"run_grouping": 2}, run_grouping=2.5), "value-type", "`2.5`"),
        (changed(rows(), stochastic_run=None), "warning:samples", "no `stochastic_run`"),
        (rows(["inc hosp"]), "missing-rows", "`inc death`"),
        (without(rows(), age_group="65-130"), "missing-rows", "`65-130`"),
        (quantiles(), "missing-rows", "The samples of 24"),
        (rows() + without(rows(locations=["06"]), horizon=2), "warning:missing-rows", "California"),
        (rows() + without(rows(["cum hosp"]), horizon=3), "warning:missing-rows", "`cum hosp`"),
        (rows() + quantiles(levels=LEVELS[:2]), "warning:missing-rows", "`0.75`"),
        (rows() + changed(rows(["cum hosp"]), 1, value=1.0), "not-monotonic", "Cumulative"),
        (rows() + changed(quantiles(levels=(*LEVELS, "1")), 3, value=0.0), "not-monotonic", "`1`"),
        (changed(rows(), {"run_grouping": 2}, value=7.0), "warning:flat-projection", "`7`"),
        (changed(rows(), 0, value=0.25), "warning:too-many-decimals", "`0.25`"),
        (changed(rows(), scenario_id="{}-1".format), "unknown-value", "`A-1`"),
        (
            [*rows(), dict.fromkeys(rows()[0]) | {"origin_date": "2025-04-27", "value": 0.0}],
            "unknown-value",
            "not filled in",
        ),
    ],
)
def test_each_fault_has_its_grade(content, fault, words):
    assert words in told(only(submit(content), fault))


def test_what_these_hubs_take():
    initial = [row("S0", None, scenario=s, run=run) for s in "AB" for run in (1, 2, 3)]
    peaks = [row("peak time", None, scenario=s, id=id) for s in "AB" for id in ("EW01", "EW02")]
    guam = changed(rows(locations=["66"]), value=0.0)
    noisy = changed(rows(), 0, value=0.1 + 0.2)
    assert faults(submit(noisy + initial + peaks + guam + quantiles(levels=("0", *LEVELS)))) == []
    assert faults(submit(rows() + changed(initial, 0, value=2.0))) == ["value-range"]


@pytest.mark.parametrize(
    ("types", "expected"),
    [
        ({"origin_date": pa.date32(), "horizon": pa.float64(), "value": pa.int64()}, []),
        ({"origin_date": pa.timestamp("us"), "output_type_id": pa.bool_()}, []),
        ({"run_grouping": pa.string(), "stochastic_run": pa.float64()}, []),
        ({"horizon": pa.string()}, ["warning:value-type"]),
        ({"target": pa.dictionary(pa.int32(), pa.string())}, ["warning:value-type"]),
    ],
)
def test_types_are_loose(types, expected):
    assert faults(submit(typed(changed(rows(), output_type_id=None), **types))) == expected


def test_sample_rows_may_hold_any_output_type_id_and_a_short_location():
    assert faults(submit(changed(rows(locations=["6"]), output_type_id="NA"))) == []


def test_samples_numbered_as_on_other_hubs_are_told_that():
    content = renumbered(rows(), output_type_id=lambda row: row["run_grouping"])
    report = submit(changed(content, run_grouping=None, stochastic_run=None))
    assert [finding.title[:40] for finding in report.errors] == [
        "Samples are numbered in `output_type_id`"
    ]


def test_copies_are_not_told_to_take_new_ids():
    assert only(submit(rows() + rows()[:3]), "duplicate-rows").fix == "Keep one of each."


def test_a_location_with_one_tasks_required_target_needs_the_others():
    base = hub()
    config = json.loads(base["hub-config/tasks.json"])
    config["rounds"][0]["model_tasks"][-1]["task_ids"]["target"] = listed(["S0"])
    base["hub-config/tasks.json"] = json.dumps(config)

    def with_shares(*locations):
        cases = product(locations, "AB", (1, 2, 3))
        shares = [row("S0", None, at, scenario, run=run) for at, scenario, run in cases]
        return submit(rows(locations=("US", "06")) + shares, base)

    assert faults(with_shares("US", "06")) == []
    assert "(`06`) is absent" in told(only(with_shares("US"), "warning:missing-rows"))


def test_run_ids_on_quantile_rows_do_not_hide_that_samples_have_none():
    content = renumbered(rows(), output_type_id=lambda row: str(row["run_grouping"]))
    quantile = content[0] | {"output_type": "quantile", "output_type_id": "0.5"}
    report = submit([quantile, *changed(content, run_grouping=None, stochastic_run=None)])
    assert any(finding.title.startswith("Samples are numbered in") for finding in report.errors)
