from datetime import date, timedelta

import pytest
from support import classic, hubverse, scenario
from support.reviewing import changed, faults, only

TRUTH = "data-truth/truth-Incident Hospitalizations.csv"


def weekly(values, last="2023-01-07", location="06", step=7):
    days = (date.fromisoformat(last) - timedelta(step * n) for n in range(len(values)))
    return [
        {"date": day, "location": location, "value": v}
        for day, v in zip(days, reversed(values), strict=True)
    ]


def judged(median, observed):
    content = changed(classic.rows(locations=["06"]), value=str(median))
    return classic.submit(content, base=classic.hub() | {TRUTH: observed})


def notes(report):
    return [finding.message for finding in report.of_severity("note")]


def test_a_median_wildly_off_warns_with_both_numbers():
    report = judged(12.5, weekly([900, 1000, 1100]))
    finding = only(report, "warning:far-from-observed")
    assert "the median is 12.5, and 1,100 was observed on 2023-01-07" in finding.detail
    assert report.exit_code == 0


@pytest.mark.parametrize("kind", ["mean", "median"])
def test_a_single_value_is_called_what_it_is(kind):
    base = hubverse.hub([hubverse.task("flu", {kind: hubverse.output()})]) | {
        "target-data/time-series.csv": "date,target,location,observation\n2024-12-28,flu,06,900\n"
    }
    report = hubverse.submit([hubverse.row("flu", 0, "06", kind, "NA", 12)], base=base)
    finding = only(report, "warning:far-from-observed")
    assert (f"the {kind} is 12," in finding.detail, finding.examples.columns[-2]) == (True, kind)


@pytest.mark.parametrize(
    ("median", "observed", "warns"),
    [
        (3000, [900, 1000, 1100], False),
        (110_000, [900, 1000, 1100], True),
        (60, [0, 1, 0], False),
        (0, [30, 40, 50], False),
        (1000, [900, 1000, 0], False),  # a week not yet reported
        (2.1, [0.02, 0.02, 0.021], True),  # a percentage for a proportion
        (0.03, [0.02, 0.02, 0.021], False),
    ],
)
def test_the_threshold_leaves_ordinary_forecasts_and_small_counts_alone(median, observed, warns):
    assert bool(judged(median, weekly(observed)).warnings) == warns


def test_only_what_was_observed_by_then_counts():
    assert faults(judged(100, weekly([100, 100, 100, 9000, 9000, 9000], "2023-01-28"))) == []


def test_stale_observations_are_not_compared():
    assert faults(judged(9000, weekly([100, 100, 100], "2022-06-04"))) == []


def test_daily_counts_are_summed_to_weeks():
    daily = weekly([1000] * 30, "2023-01-08", step=1)
    assert (faults(judged(7000, daily)), faults(judged(1000, daily))) == (
        [],
        ["warning:far-from-observed"],
    )


@pytest.mark.parametrize(
    "files",
    [
        {},
        {TRUTH: "a,b\n1,2\n"},
        {TRUTH: b"\xff\x00"},
        {TRUTH: ""},
        {TRUTH: "date,location,value\n1,2\n"},
    ],
)
def test_absent_or_unreadable_data_only_skips_and_says_so(files):
    report = classic.submit(classic.rows(), base=classic.hub() | files)
    assert (report.verdict, len(notes(report))) == ("success", 1)
    assert notes(report)[0].startswith("Skipped for lack of observed data: `far-from-observed`")


def test_a_hub_can_name_its_file_and_columns():
    own = "observed: [{file: counts.csv, date: week, location: place, value: n, targets: '*hosp'}]"
    base = classic.hub(own) | {"counts.csv": "week,place,n\n2023-01-07,06,5000\n"}
    assert faults(classic.submit(classic.rows(), base=base)) == ["warning:far-from-observed"]


def test_hubverse_time_series_are_matched_by_target_version_and_age():
    header = "target_end_date,target,location,age_group,as_of,observation\n"
    lines = [
        "2024-12-28,wk inc flu hosp,06,0-130,2024-12-30,4000",
        "2024-12-28,wk inc flu hosp,06,0-130,2024-12-31,5000",
        "2024-12-28,wk inc flu hosp,06,0-130,2025-02-01,50",
        "2024-12-28,wk inc flu hosp,06,0-4,2024-12-31,50",
        "2024-12-28,other,US,0-130,2024-12-31,5000",
    ]
    base = hubverse.hub() | {"target-data/time-series.csv": header + "\n".join(lines)}
    finding = only(hubverse.submit(hubverse.rows(), base=base), "warning:far-from-observed")
    assert (finding.count, "5,000 was observed" in finding.detail) == (1, True)


@pytest.mark.parametrize(("observed", "expected"), [(1157, []), (1158, ["below-observed"])])
def test_cumulative_projections_start_within_five_percent_of_the_observed_count(observed, expected):
    base = scenario.hub() | {
        "data-truth/truth-Cumulative Deaths.csv": weekly([1000, observed], "2023-04-15")
    }
    assert faults(scenario.submit(scenario.rows(), base=base)) == expected


def test_the_floor_is_listed_as_skipped_without_data():
    assert "`below-observed`" in notes(scenario.submit(scenario.rows()))[0]


def seen(date_column="date", **cells):
    row = {date_column: "2024-12-28", "location": "US", "target": "wk inc flu hosp"}
    return [row | {"observation": "9000"} | cells]


def only_values(rows):
    return hubverse.typed([{"date": r["date"], "observation": r["observation"]} for r in rows])


@pytest.mark.parametrize(
    "files",
    [
        {"target-data/latest-fever.csv": seen("truth_date")},
        {"target-data/a.csv": [{"x": "1"}], "target-data/b.parquet": hubverse.typed(seen())},
        {
            "hub-config/target-data.json": '{"date_col": "week"}',
            "target-data/time-series.csv": seen("week", date="2020-01-04"),
        },
        {
            "target-data/time-series/as_of=2024-12-30/part.parquet": hubverse.typed(seen()),
            "target-data/time-series/as_of=2025-02-01/part.parquet": "not yet known",
            "target-data/time-series/as_of=2024-12-01/part.parquet": "outdated",
        },
        {
            "target-data/time-series/target=wk inc flu%20hosp/location=US/0.parquet": only_values(
                seen()
            ),
            "target-data/time-series/target=other/location=US/0.parquet": "not wanted",
        },
        {"target-data/time-series.csv": seen(sex="all") + seen(sex="f", observation="1")},
    ],
    ids=["other-name", "beside-junk", "date-col", "versions", "partitions", "subgroups"],
)
def test_observations_are_found(files):
    report = hubverse.submit(hubverse.rows(), base=hubverse.hub() | files)
    assert "9,000 was observed" in only(report, "warning:far-from-observed").detail
    assert notes(report) == []


@pytest.mark.parametrize(
    ("ours", "theirs", "is_compared"),
    [("0-4", None, False), ("0-130", None, True), ("0-4", "0-4", True), ("0-4", "0-130", False)],
)
def test_an_age_group_is_set_only_against_itself(ours, theirs, is_compared):
    ages = hubverse.listed(optional=["0-4", "0-130"])
    task = hubverse.task("wk inc flu hosp", {"median": hubverse.output()}, age_group=ages)
    observed = seen(age_group=theirs) if theirs else seen()
    content = [hubverse.row("wk inc flu hosp", 0, "US", "median", "NA", 5) | {"age_group": ours}]
    report = hubverse.submit(
        content, base=hubverse.hub([task]) | {"target-data/time-series.csv": observed}
    )
    assert bool(report.warnings) == is_compared


def test_where_nothing_fits_the_note_says_how_to_name_a_file():
    base = hubverse.hub() | {"target-data/counts.csv": seen("day", updated="2024-12-29")}
    (note,) = notes(hubverse.submit(hubverse.rows(), base=base))
    assert "were found" in note and "`observed`" in note


def far_off(target, value, files, units=""):
    task = hubverse.task(target, {"mean": hubverse.output()})
    task["target_metadata"][0]["target_units"] = units
    content = [hubverse.row(target, 0, "06", "mean", "NA", value)]
    base = hubverse.hub([task]) | {f"target-data/{name}.csv": rows for name, rows in files.items()}
    return bool(hubverse.submit(content, base=base).warnings)


@pytest.mark.parametrize("name", ["{}-hospital-admissions", "weekly_{}"])
def test_a_file_of_one_disease_is_not_set_against_another(name):
    sizes = {"covid": 5000, "flu": 5000, "rsv": 15}
    files = {name.format(of): weekly([size], "2024-12-28") for of, size in sizes.items()}
    assert [far_off("wk inc rsv hosp", value, files) for value in (15, 5000)] == [False, True]
    assert [far_off("wk inc flu hosp", value, files) for value in (15, 5000)] == [True, False]


def test_admissions_are_not_set_against_a_rate():
    files = {"target-hospital-admissions": weekly([5000], "2024-12-28")}
    assert [far_off(f"wk inc flu {end}", 12, files) for end in ("hosp", "hosp rate")] == [
        True,
        False,
    ]


def test_daily_percentages_are_averaged():
    files = {"time-series": weekly([15.3] * 30, "2024-12-28", step=1)}
    assert [far_off("ili", 15, files, units) for units in ("percent", "rate")] == [False, True]


def test_each_target_is_compared_with_the_file_named_for_it():
    targets = ("ARI incidence", "ILI incidence")
    base = hubverse.hub([hubverse.task(target, {"mean": hubverse.output()}) for target in targets])
    for target in targets:
        text = f"date,target,location,value\n2024-12-28,{target},06,900\n"
        base[f"target-data/latest-{target.replace(' ', '_')}.csv"] = text
    rows = [hubverse.row(target, 0, "06", "mean", "NA", 90_000) for target in targets]
    assert only(hubverse.submit(rows, base=base), "warning:far-from-observed").count == 2


@pytest.mark.parametrize(("value", "warns"), [(3, False), (900, True)])
def test_a_nowcast_that_reaches_far_back_is_compared_with_its_own_time(value, warns):
    past = {"horizon": [-8], "target_end_date": [hubverse.week_end(-8)]}
    past = {name: hubverse.listed(optional=cells) for name, cells in past.items()}
    base = hubverse.hub([hubverse.task("flu", {"mean": hubverse.output()}, **past)])
    base["target-data/time-series.csv"] = weekly([2, 3, 4, *[900] * 6], "2024-12-28")
    report = hubverse.submit([hubverse.row("flu", -8, "06", "mean", "NA", value)], base=base)
    assert bool(report.warnings) == warns
