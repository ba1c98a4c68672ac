"""Round and target dates on hubverse hubs, and what is derived from what."""

import json
from datetime import date, timedelta

import pytest
from support.hubverse import (
    LEVELS,
    PATH,
    ROUND,
    hub,
    listed,
    output,
    push,
    row,
    rows,
    submit,
    task,
    week_end,
)
from support.reviewing import changed, faults, only, without

QUANTILES = {"quantile": output(LEVELS)}


def quantiles(*horizons):
    return [row("x", horizon, "US", "quantile", q, q) for horizon in horizons for q in LEVELS]


def test_every_task_is_open_on_all_the_rounds_dates_as_in_hubvalidations():
    later = task("x", QUANTILES, reference_date=listed(optional=["2025-01-11"]))
    assert faults(submit(quantiles(0), base=hub([later, task("y", QUANTILES)]))) == []


def test_a_date_is_not_derived_from_a_horizon_that_is_itself_derived():
    base = hub([task("x", QUANTILES)], derived=["horizon"])
    assert faults(submit(quantiles(0, 1)[:-1], base=base)) == ["missing-rows"]


def test_a_date_is_not_derived_where_there_is_no_horizon():
    base = hub([task("x", QUANTILES, horizon=listed())], derived=None)
    assert faults(submit(changed(quantiles(0, 1), horizon="NA")[:-1], base=base)) == [
        "missing-rows"
    ]


def test_a_rounds_null_leaves_the_hubs_derived_task_ids():
    own = task("x", QUANTILES, horizon=listed([0, 1]))
    base = hub([own], validations=None, derived_task_ids=None)
    assert faults(submit(quantiles(0, 1), base=base)) == []


def test_an_old_round_that_lacks_a_checked_column_does_not_stop_the_hub():
    base, old = hub(), task("x", QUANTILES, reference_date=listed(["2024-01-06"]))
    del old["task_ids"]["target_end_date"]
    config = json.loads(base["hub-config/tasks.json"])
    config["rounds"].append(config["rounds"][0] | {"model_tasks": [old]})
    base["hub-config/tasks.json"] = json.dumps(config)
    assert faults(submit(rows(), base=base)) == []
    assert faults(submit(changed(rows(), 0, horizon="1"), base=base))[0] == "target-date"


@pytest.mark.parametrize(
    ("path", "rule"),
    [(PATH, "round-mismatch"), (PATH.replace(ROUND, "2025-01-01"), "round-unknown")],
)
def test_dates_that_follow_from_a_wrong_round_are_no_second_finding(path, rule):
    shifted = changed(quantiles(0), reference_date="2025-01-01", target_end_date="2025-01-01")
    assert faults(submit(shifted, path, base=hub([task("x", QUANTILES)]))) == [rule]


def test_the_date_of_an_unknown_horizon_is_no_second_finding():
    report = submit(quantiles(0, 12), base=hub([task("x", QUANTILES)]))
    assert "`horizon` has `12`" in only(report, "unknown-value").title


def test_a_horizon_that_is_no_integer_is_of_the_wrong_type():
    assert faults(submit(changed(rows(), {"horizon": "1"}, horizon="1.5"))) == ["value-type"]


def test_a_date_check_can_have_an_offset():
    base = hub(own="checks: {dates: {kind: horizon-date, offset: 7}}")
    shifted = [
        r | {"target_end_date": week_end(int(r["horizon"]) + 1)}
        for r in without(rows(), target="peak")
    ]
    assert faults(submit(shifted, base=base)) == []
    assert "times 7 days, plus 7 days" in only(submit(rows(), base=base), "target-date").detail


def test_a_named_rounds_forecast_may_be_deleted_while_its_window_is_open():
    own = task("x", QUANTILES, reference_date=listed([ROUND]))
    path = PATH.replace(ROUND, "first")
    base = hub([own], round_id_from_variable=False, round_id="first") | {path: quantiles(0)}
    assert faults(push({path: None}, base)) == []
    assert faults(push({path: None}, base, "2025-01-09T00:00Z")) == ["file-deleted"]


@pytest.mark.parametrize("own", [None, "checks: {dates: {kind: horizon-date, where: {target: x}}}"])
def test_a_required_horizon_never_demands_a_date_that_the_check_refuses(own):
    tasks = [task("x", QUANTILES, horizon=listed([0, 1])), task("y", QUANTILES, horizon=listed())]
    assert faults(submit(quantiles(0, 1), base=hub(tasks, own=own, derived=None))) == []


@pytest.mark.parametrize(
    ("column", "rule"), [("reference_date", "round-mismatch"), ("target_end_date", "target-date")]
)
def test_a_date_that_counts_up_on_every_row_is_one_finding(column, rule):
    days = (str(date(2025, 1, 4) + timedelta(n)) for n in range(5400))
    content = [each | {column: next(days)} for each in rows()[:12] * 450]
    report = submit(content)
    assert [f.title for f in report.errors if f.rule == rule] == [
        f"`{column}` has far too many different dates"
    ]
