import pytest
from support import classic, scenario
from support.classic import PATH, hub, rows, submit
from support.reviewing import changed, faults, only, review, told, without

COUNTIES = "location,location_name,population\nTexas-Harris,Harris,4700000\nOhio-Lake,Lake,230000\n"


def covid(content, day="2021-11-29", now=None, base=None):
    files = {
        "data-locations/locations.csv": classic.LOCATIONS + "06001,Alameda County,1600000\n",
        "data-processed/team-model/metadata-team-model.txt": classic.METADATA,
    }
    path = f"data-processed/team-model/{day}-team-model.csv"
    files |= {path: base} if base else {}
    return review(files, {path: content}, now or f"{day}T17:00Z", "covid19-forecast-hub")


def deaths(day="2021-11-29", ends="2021-12-04", **options):
    return rows(day, ends, **{"outcome": "inc death", "levels": scenario.LEVELS, **options})


@pytest.mark.parametrize(
    ("day", "ends"),
    [
        ("2021-11-28", "2021-12-04"),  # Sunday
        ("2021-11-29", "2021-12-04"),  # Monday
        ("2021-11-30", "2021-12-11"),  # Tuesday
        ("2021-12-04", "2021-12-11"),  # Saturday
        ("2020-12-21", "2020-12-26"),  # into week 53
        ("2020-12-28", "2021-01-02"),  # week 53, across the year's end
        ("2020-12-29", "2021-01-09"),
        ("2021-12-27", "2022-01-01"),  # a 52-week year
        ("2025-12-29", "2026-01-03"),  # the next week 53
    ],
)
def test_week_one_ends_as_the_hub_says(day, ends):
    assert faults(covid(deaths(day, ends), day)) == []
    finding = only(covid(changed(deaths(day, ends), 0, target_end_date=day), day), "target-date")
    assert (finding.title, finding.lines) == (
        f"`target_end_date` is `{day}` where it should be `{ends}`",
        (2,),
    )


def test_the_dod_hub_counts_from_the_forecasts_own_week():
    def dod(ends):
        content = rows("2022-10-12", ends, "CLI pct", ["Tidewater"], scenario.LEVELS)
        changes = {PATH.replace("2023-01-09", "2022-10-12"): content}
        return review(
            {classic.METADATA_PATH: classic.METADATA}, changes, "2022-10-12T12:00Z", "dod-cli"
        )

    assert (faults(dod("2022-10-15")), faults(dod("2022-10-22"))) == ([], ["target-date"])


def wnv(**cells):
    content = rows("2022-04-30", locations=["Texas-Harris"], levels=scenario.LEVELS)[:23]
    fixed = {"target": "Annual WNV neuroinvasive disease cases", "target_end_date": "2022-12-31"}
    base = {classic.METADATA_PATH: classic.METADATA, "data-locations/locations.csv": COUNTIES}
    changes = {PATH.replace("2023-01-09", "2022-04-30"): changed(content, **fixed | cells)}
    return review(base, changes, "2022-04-30T12:00Z", "wnv-2022")


def test_the_wnv_hub_has_a_fixed_date_and_names_its_counties():
    assert faults(wnv()) == []
    assert "should be `2022-12-31`" in only(wnv(target_end_date="2022-05-07"), "target-date").title
    assert (
        "`Texas-Harris County` for `Texas-Harris`"
        in only(wnv(location="Texas-Harris County"), "unknown-value").title
    )


def test_a_misspelt_target_gets_the_one_meant():
    finding = only(submit(changed(rows(), target=lambda t: t.replace("inc ", ""))), "unknown-value")
    assert finding.fix.startswith(
        "Did you mean `1 wk ahead inc flu hosp` for `1 wk ahead flu hosp`"
    )
    assert finding.count == 20


def test_another_horizon_is_not_taken_for_a_misspelling():
    finding = only(submit(changed(rows(), target=lambda t: t.replace("2", "5"))), "unknown-value")
    assert "Did you mean" not in finding.fix
    assert "It takes `1 wk ahead inc flu hosp` or `2 wk ahead inc flu hosp`" in finding.detail


@pytest.mark.parametrize(
    "cells", [{"location": "Atlantis"}, {"quantile": "0.02"}, {"type": "quartz"}, {"target": "?"}]
)
def test_one_refused_cell_is_not_also_a_missing_row(cells):
    assert only(submit(changed(rows(), 0, **cells)), "unknown-value").lines == (2,)


def test_a_refused_cell_does_not_hide_rows_that_are_really_missing():
    content = changed(without(rows(), quantile="0.5"), 0, quantile="0.02")
    assert faults(submit(content)) == ["unknown-value", "missing-rows"]


def test_levels_are_compared_by_meaning():
    assert faults(submit(changed(rows(), {"quantile": "0.5"}, quantile="0.500"))) == []
    noisy = changed(rows(), {"quantile": "0.15"}, quantile="0.15000000000000002")
    assert "floating-point noise" in only(submit(noisy), "warning:unknown-value").title


@pytest.mark.parametrize(("level", "rule"), [("-1", "unknown-value"), ("0.5", "bad-combination")])
def test_a_point_row_has_no_level(level, rule):
    finding = only(submit(changed(rows(), {"type": "point"}, quantile=level)), rule)
    assert "A `point` row has no level: leave `quantile` empty, or write `NA`." in finding.detail


def test_crossing_quantiles_name_the_forecast_the_levels_the_values_and_their_lines():
    finding = only(submit(changed(rows(), 11, value="9.25")), "not-monotonic")
    assert finding.message == (
        "Values fall as the quantile rises. For `1 wk ahead inc flu hosp`, California (`06`), "
        "`0.025` has `10.50` (line 12) and `0.15` has `9.25` (line 13)."
    )
    assert (finding.lines, finding.count) == ((12, 13), 1)


def test_classic_hubs_tolerate_a_tiny_fall():
    assert faults(submit(changed(rows(), 1, value="10.49995"))) == []
    assert faults(submit(changed(rows(), 1, value="10.4998"))) == ["not-monotonic"]


@pytest.mark.parametrize(
    "value", ["", "NA", "nan", "inf", "-inf", "1e999", "NULL", "ten", "0x10", "1_0"]
)
def test_values_are_finite_numbers(value):
    assert only(submit(changed(rows(), 1, value=value)), "value-not-number").lines == (3,)


def test_values_stay_below_the_population():
    assert faults(submit(changed(rows(), 13, value="38999999"))) == []
    finding = only(submit(changed(rows(), 13, value="39000000")), "value-above-population")
    assert finding.examples.rows[0][-2:] == ["39000000", "39000000"]


@pytest.mark.parametrize(
    ("cells", "repairable"), [({}, True), ({"quantile": "0.0250"}, True), ({"value": "3"}, False)]
)
def test_one_key_twice_is_a_duplicate_whatever_its_value(cells, repairable):
    finding = only(submit([*rows(), rows()[0] | cells]), "duplicate-rows")
    assert (finding.detail, finding.repairable) == ("Line 22 repeats line 2.", repairable)


def test_an_incomplete_set_says_what_it_lacks():
    finding = only(submit(rows()[1:]), "missing-rows")
    assert (
        finding.title == "`1 wk ahead inc flu hosp`, United States (`US`) lacks `quantile` `0.025`"
    )


def test_last_weeks_file_is_one_mismatch():
    finding = only(submit(rows("2023-01-02", "2023-01-07")), "round-mismatch")
    assert "not the forecast for `2023-01-02`, sent again" in finding.fix
    assert faults(submit([*rows(), *rows("2023-01-02", "2023-01-07")])) == ["round-mismatch"]


def test_an_unknown_round_names_the_one_meant():
    assert (
        "Rename it `2023-01-09-team-model.csv`"
        in only(submit(rows(), PATH.replace("2023", "2022")), "round-unknown").fix
    )
    tuesday = submit(changed(rows(), forecast_date="2023-01-10"), PATH.replace("01-09", "01-10"))
    assert "The nearest is `2023-01-09`" in told(only(tuesday, "round-unknown"))


def test_the_covid_hub_needs_points_and_only_asks_for_quantiles():
    assert only(covid(without(deaths(), type="point")), "point-count").count == 4
    assert only(covid(without(deaths(), quantile="0.01")), "warning:missing-rows").count == 4
    assert faults(submit(without(rows(), type="point"))) == []


def test_counties_take_only_cases_and_cases_only_seven_levels():
    finding = only(covid(deaths(locations=["06001"])), "bad-combination")
    assert (finding.title, finding.count) == (
        "`location` `06001` cannot go with `1 wk ahead inc death`",
        48,
    )
    finding = only(covid(deaths(outcome="inc case", locations=["06001"])), "bad-combination")
    assert "takes `0.025`, `0.1`, `0.25`, `0.5`, `0.75`, `0.9` or `0.975`" in finding.detail


def test_a_check_without_its_data_says_so():
    base = {path: content for path, content in hub().items() if "locations" not in path}
    assert (
        "`population` did not run" in only(submit(rows(), base=base), "warning:check-skipped").title
    )


class TestRetractions:
    def update(self, content):
        return covid(content, now="2022-01-01T00:00Z", base=deaths())

    def test_an_update_counts_its_rows_and_asks_why(self):
        content = changed(deaths(), 22, value="99") + deaths(locations=["48"])
        report = self.update(changed(content, {"location": "06"}, value="NULL"))
        assert faults(report) == ["warning:update", "warning:explicit-retraction"]
        assert "1 row changed, 48 added, 48 retracted, 0 dropped" in report.findings[0].detail
        assert {"forecast-updated", "forecast-retraction"} <= set(report.labels)

    def test_dropped_rows_are_summarised_and_listed(self):
        report = self.update(without(deaths(), location="06"))
        finding = report.errors[0]
        assert told(finding) == (
            "The update drops 48 rows of the merged forecast. Gone altogether: California (`06`). "
            "Put the rows back. To withdraw a forecast, write `NULL` for all its values."
        )
        assert len(finding.as_dict()["listing"]["rows"]) == 48
        assert "forecast-implicit-retractions" in report.labels

    def test_keys_are_compared_by_meaning_in_any_order(self):
        content = changed(deaths(), {"quantile": "0.01"}, quantile="0.010", value=lambda v: v + "0")
        report = self.update([dict(reversed(row.items())) for row in reversed(content)])
        assert (faults(report), "duplicate-forecast" in report.labels) == (
            ["duplicate-forecast"],
            True,
        )

    def test_a_refused_cell_is_not_also_a_dropped_row(self):
        report = self.update(changed(deaths(), {"location": "06"}, location="Atlantis"))
        assert faults(report) == ["unknown-value", "warning:update"]

    def test_a_quantile_set_is_retracted_whole_and_a_point_alone(self):
        assert (
            self.update(changed(deaths(), 0, value="NULL")).errors[0].title
            == "A quantile set is only partly `NULL`"
        )
        assert self.update(changed(deaths(), {"type": "point"}, value="NULL")).errors == []

    def test_null_in_a_new_file_has_nothing_to_retract(self):
        report = covid(changed(deaths(), {"location": "06"}, value="NULL"))
        assert "nothing to retract" in only(report, "warning:explicit-retraction").title

    @pytest.mark.parametrize(
        "merged",
        [
            changed(deaths(), forecast_date="11/29/2021"),
            changed(deaths(), 0, target_end_date="2021-12-05"),
            "junk",
        ],
    )
    def test_mending_a_faulty_merged_file_is_an_ordinary_update(self, merged):
        assert faults(covid(deaths(), now="2022-01-01T00:00Z", base=merged)) == ["warning:update"]


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("2021-11-27T23:59:59-05:00", ["window"]),
        ("2021-11-28T00:00:00-05:00", ["warning:window"]),
        ("2021-11-29T00:00:00-05:00", []),
        ("2021-11-30T23:59:59.9-05:00", []),
        ("2021-12-01T00:00:00-05:00", ["window"]),
    ],
)
def test_the_covid_hubs_window(now, expected):
    assert faults(covid(deaths(), now=now)) == expected


@pytest.mark.parametrize(
    ("day", "ends", "last", "zone"),
    [
        ("2021-11-06", "2021-11-13", "2021-11-08T04:59:59Z", "EST"),
        ("2022-03-12", "2022-03-19", "2022-03-14T03:59:59Z", "EDT"),
    ],
)
def test_the_window_follows_daylight_saving(day, ends, last, zone):
    assert faults(covid(deaths(day, ends), day, last)) == []
    late = only(
        covid(
            deaths(day, ends), day, last.replace("4:59:59", "5:00:00").replace("3:59:59", "4:00:00")
        ),
        "window",
    )
    assert late.detail.count(zone) == 2
