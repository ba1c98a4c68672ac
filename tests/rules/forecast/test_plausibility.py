"""Forecasts that fit the config, and are probably wrong."""

import pytest
from support import classic, hubverse
from support.classic import PATH, rows, submit
from support.reviewing import changed, faults, only, review

LAST, BEFORE = (PATH.replace("2023-01-09", day) for day in ("2023-01-02", "2022-12-26"))
LAST_WEEK = rows("2023-01-02", "2023-01-07")


def covid(content):
    base = {
        "data-locations/locations.csv": classic.LOCATIONS,
        "data-processed/team-model/metadata-team-model.txt": classic.METADATA,
        "hubgate.yml": "version: 1\nseverity: {missing-rows: 'off'}",
    }
    path = "data-processed/team-model/2023-01-09-team-model.csv"
    return review(base, {path: content}, classic.NOW, "covid19-forecast-hub")


@pytest.mark.parametrize(
    ("point", "warns"), [("400", True), ("2", True), ("13.50", False), ("14", False)]
)
def test_a_point_outside_its_quantiles(point, warns):
    report = submit(changed(rows(), 4, value=point))
    assert faults(report) == ["warning:point-outside-quantiles"] * warns


def test_a_mean_may_lie_outside():
    mean = hubverse.row("wk inc flu hosp", 0, "US", "mean", "NA", 900)
    assert faults(hubverse.submit([*hubverse.rows(), mean])) == []


@pytest.mark.parametrize(("factor", "warns"), [(0.1, True), (1, False), (100, False)])
def test_cumulative_below_incident(factor, warns):
    incident, total = (rows(outcome=o, levels=["0.5"]) for o in ("inc death", "cum death"))
    report = covid([*incident, *changed(total, value=lambda value: float(value) * factor)])
    assert faults(report) == ["warning:cumulative-below-incident"] * warns


def test_last_rounds_values_under_new_dates():
    base = classic.hub() | {LAST: LAST_WEEK}
    assert "`2023-01-02`" in only(submit(rows(), base=base), "warning:same-as-last-round").title
    assert faults(submit(changed(rows(), 0, value="9"), base=base)) == []


def test_a_model_that_always_repeats_itself():
    base = classic.hub(forecast_dates=["2022-12-26", "2023-01-02", "2023-01-09"])
    base |= {LAST: LAST_WEEK, BEFORE: rows("2022-12-26", "2022-12-31")}
    assert faults(submit(rows(), base=base)) == []


def test_a_far_smaller_forecast_is_only_noted():
    last = changed(rows("2023-01-02", "2023-01-07", locations=["US", "06", "48"]), 0, value="1")
    report = submit(
        changed(rows(locations=["US"]), 0, value="2"), base=classic.hub() | {LAST: last}
    )
    assert (report.verdict, report.mergeable) == ("success", True)
    assert "smaller-than-last-round" in {finding.rule for finding in report.findings}


def next_week(content, weeks):
    days = {hubverse.week_end(n): hubverse.week_end(n + weeks) for n in range(2)}
    content = changed(
        content, reference_date="2025-01-11", target_end_date=lambda d: days.get(d, d)
    )
    return changed(content, {"target": "peak"}, value=lambda value: float(value) + 1)


@pytest.mark.parametrize(
    ("has_precedent", "weeks", "warns"), [(True, 0, True), (True, 1, False), (False, 0, False)]
)
def test_target_dates_are_held_to_the_offset_of_merged_files(has_precedent, weeks, warns):
    base = hubverse.hub(validations=None) | (
        {hubverse.PATH: hubverse.rows()} if has_precedent else {}
    )
    path = hubverse.PATH.replace("01-04", "01-11")
    report = hubverse.submit(
        next_week(hubverse.rows(), weeks), path, base=base, now="2025-01-08T12:00Z"
    )
    assert faults(report) == ["warning:target-date"] * warns
