import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from support import classic, hubverse
from support.configs import tasks
from support.hubverse import listed, output, samples, task
from support.reviewing import csv_rows, faults, lay, review

import validator
from validator.cli import main


def template(base, *options):
    with tempfile.TemporaryDirectory() as folder:
        lay(folder, base)
        result = CliRunner().invoke(main, ["template", "--hub", folder, *options])
    assert result.exit_code == 0, result.output
    return csv_rows(result.stdout)


def filled(rows):
    shares = {"large_decrease": "0.2", "stable": "0.5", "increase": "0.3"}
    assert {row["value"] for row in rows} == {""}
    return [row | {"value": shares.get(row.get("output_type_id"), "1")} for row in rows]


@given(st.data(), st.booleans(), st.sampled_from([[], ["--all"], ["--target", "t0"]]))
def test_a_filled_template_passes_on_any_config(data, is_v4, options):
    base = hubverse.hub(
        data.draw(tasks(is_v4)), "v4.0.0" if is_v4 else "v3.0.1", validations=None, derived=None
    )
    rows = template(base, "--round", hubverse.ROUND, *options)
    assert faults(hubverse.submit(filled(rows), base=base)) == []


@pytest.mark.parametrize("options", [[], ["--all"], ["--location", "06", "--target", "*flu*"]])
@pytest.mark.parametrize(("layout", "round"), [(classic, "2023-01-09"), (hubverse, hubverse.ROUND)])
def test_a_filled_template_has_its_dates_worked_out(layout, round, options):
    assert faults(layout.submit(filled(template(layout.hub(), "--round", round, *options)))) == []


@pytest.mark.parametrize(
    ("preset", "round", "location", "options"),
    [
        ("dod-cli", "2022-10-12", "Tidewater", []),
        ("wnv-2022", "2022-04-30", "Texas-Harris", []),
        ("covid19-forecast-hub", "2020-12-29", "06", []),
        *(
            ("covid19-scenario-hub", day, "06", [])
            for day in (
                "2021-11-14",
                "2021-12-19",
                "2022-01-09",
                "2022-03-13",
                "2022-06-05",
                "2022-07-31",
                "2022-10-30",
            )
        ),
        (
            "covid19-scenario-hub",
            "2022-10-30",
            "06",
            ["--variant", "sample", "--target", "1 wk ahead inc case"],
        ),
    ],
)
def test_a_filled_template_passes_on_each_preset(preset, round, location, options):
    folder = "data-processed" if "covid" in preset else "data-forecasts"
    base = {
        "data-locations/locations.csv": f"location,population\n{location},100\n",
        f"{folder}/a-b/metadata-a-b.txt": "",
    }
    rows = template(base, "--preset", preset, "--round", round, "--location", location, *options)
    path = f"{folder}/a-b/{round}-a-b{'-sample' if options else ''}.csv"
    assert review(base, {path: filled(rows)}, f"{round}T16:00Z", preset).errors == []


def test_the_default_is_the_required_rows_and_a_choice_brings_what_it_requires():
    own = task(
        "x", {"median": output()}, horizon=listed([0], [1]), location=listed(["US"], ["06", "48"])
    )
    own["task_ids"]["target"] = listed(["x"])
    del own["task_ids"]["target_end_date"]
    base = hubverse.hub([own], derived=None, validations=None)

    def cases(*options):
        return sorted(
            (row["location"], row["horizon"])
            for row in template(base, "--round", hubverse.ROUND, *options)
        )

    assert cases() == [("US", "0")]
    assert cases("--location", "06") == [("06", "0"), ("06", "1"), ("US", "0"), ("US", "1")]


@pytest.mark.parametrize("compound", [None, ["reference_date", "location"]])
def test_samples_are_numbered_as_the_hub_pairs_them(compound):
    base = hubverse.hub([task(name, {"sample": samples(compound=compound)}) for name in "xy"])
    assert (
        faults(hubverse.submit(filled(template(base, "--round", hubverse.ROUND)), base=base)) == []
    )


def test_a_parquet_template_has_the_hubs_types_and_overwrites_nothing(hubgate):
    lay(".", hubverse.hub())
    assert (
        hubgate("template", "--round", hubverse.ROUND, "-o", hubverse.PARQUET_PATH).exit_code == 0
    )
    assert [finding.rule for finding in validator.check(hubverse.PARQUET_PATH).errors] == [
        "value-not-number"
    ]
    assert (
        hubgate("template", "--round", hubverse.ROUND, "-o", hubverse.METADATA_PATH).exit_code == 2
    )
    assert Path(hubverse.METADATA_PATH).read_text() == hubverse.METADATA


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--round", "2020-01-01"], "`2023-01-09`"),
        (["--round", "2023-01-09", "--location", "CA"], "`06`"),
    ],
)
def test_a_wrong_choice_lists_the_right_ones(hubgate, options, words):
    lay(".", classic.hub())
    result = hubgate("template", *options)
    assert (result.exit_code, words in result.output) == (2, True)


def test_a_metadata_skeleton_fails_until_it_is_filled(hubgate):
    lay(".", hubverse.hub())
    text = hubgate("template", "--metadata", "--model", "new-fresh").output
    path = "model-metadata/new-fresh.yml"
    assert "`designated` is empty" in hubverse.submit(text, path).errors[0].title
    assert faults(hubverse.submit(text.replace("designated:", "designated: true"), path)) == []


@pytest.mark.parametrize(
    ("round", "dates"),
    [("2025-01-04", ["2025-01-01", "2025-01-08"]), ("2025-01-11", ["2025-01-08", "2025-01-15"])],
)
def test_dates_that_no_check_explains_follow_from_the_hubs_lists(round, dates):
    ends = listed(optional=["2025-01-01", "2025-01-08", "2025-01-15"])
    own = task("x", {"mean": output()}, horizon=listed([1, 2]), target_end_date=ends)
    rows = template(hubverse.hub([own], validations=None), "--round", round, "--location", "US")
    assert [row["target_end_date"] for row in rows] == dates


def test_a_format_that_the_hub_does_not_take_is_refused(hubgate):
    lay(".", classic.hub())
    assert hubgate("template", "--round", "2023-01-09", "-o", "a.xlsx").exit_code == 2
    assert not Path("a.xlsx").exists()


def test_dates_that_the_lists_leave_open_are_not_guessed(hubgate):
    ends = listed(optional=["2024-12-25", "2025-01-01", "2025-01-08", "2025-01-15"])
    own = task("x", {"mean": output()}, horizon=listed([1, 2]), target_end_date=ends)
    lay(".", hubverse.hub([own], validations=None))
    assert "does not say how" in hubgate("template", "--round", hubverse.ROUND).output


def test_a_date_that_follows_from_nothing_is_left_for_the_team():
    base = classic.hub(target_groups=[{"targets": ["Annual cases"], "locations": ["06"]}])
    assert {r["target_end_date"] for r in template(base, "--round", "2023-01-09")} == {"NA"}


def midweek_hub():
    ids = {
        "reference_date": hubverse.listed(optional=["2025-01-01", "2025-01-08"]),
        "horizon": hubverse.listed([1, 2]),
        "target_end_date": hubverse.listed(
            optional=["2024-12-29", "2025-01-05", "2025-01-12", "2025-01-19", "2025-01-26"]
        ),
    }
    return hubverse.hub([hubverse.task("t", {"mean": hubverse.output()}, **ids)], validations=None)


def test_a_midweek_round_takes_its_dates_from_merged_files_or_says_that_it_guessed(hubgate):
    lay(".", midweek_hub())
    guessed = hubgate("template", "--round", "2025-01-08")
    assert [r["target_end_date"] for r in csv_rows(guessed.stdout)] == ["2025-01-12", "2025-01-19"]
    assert "horizon 1 was taken to be 2025-01-12" in guessed.stderr
    cells = {"reference_date": "2025-01-01", "target_end_date": "2024-12-29"}
    merged = [hubverse.row("t", 1, "US", "mean", "NA", 1) | cells]
    lay(".", {"model-output/a-b/2025-01-01-a-b.csv": merged})
    known = hubgate("template", "--round", "2025-01-08")
    assert [r["target_end_date"] for r in csv_rows(known.stdout)] == ["2025-01-05", "2025-01-12"]
    assert known.stderr == ""


def test_the_default_is_a_smallest_file_and_a_huge_one_is_announced(hubgate):
    many = hubverse.listed(optional=[f"p{n}" for n in range(2000)])
    task = hubverse.task("t", {"sample": hubverse.samples(100, 100)}, location=many)
    lay(".", hubverse.hub([task]))
    assert len(csv_rows(hubgate("template", "--round", hubverse.ROUND).stdout)) == 100
    everything = hubgate("template", "--round", hubverse.ROUND, "--all", "-o", "all.parquet")
    assert "Writing 600,000 rows" in everything.stderr


def stepping(target, unit, days):
    own = task(target, {"mean": output()}, target_end_date=listed(optional=days))
    own["task_ids"]["horizon"] = listed([1, 2])
    own["target_metadata"][0]["time_unit"] = unit
    return own


def dates_written(*model_tasks):
    base = hubverse.hub(list(model_tasks), validations=None)
    rows = template(base, "--round", hubverse.ROUND, "--all", "--location", "US")
    assert faults(hubverse.submit(filled(rows), base=base)) == []
    return [row["target_end_date"][5:] for row in rows]


def test_each_model_task_counts_in_its_own_steps():
    days = [f"2025-01-{day:02}" for day in range(1, 32)]
    written = dates_written(stepping("weekly", "week", days), stepping("daily", "day", days))
    assert written == ["01-11", "01-18", "01-05", "01-06"]


def test_months_end_on_the_listed_dates():
    ends = ["2025-01-31", "2025-02-28", "2025-03-31"]
    assert dates_written(stepping("monthly", "month", ends)) == ["01-31", "02-28"]


def test_every_forecast_gets_the_same_number_of_samples():
    both = [task(f"t{least}", {"sample": samples(least, 5)}) for least in (2, 3)]
    base = hubverse.hub(both)
    rows = template(base, "--round", hubverse.ROUND, "--all")
    assert faults(hubverse.submit(filled(rows), base=base)) == []


def test_a_round_with_no_horizon_gets_its_dates_from_the_round_on():
    days = [hubverse.week_end(n) for n in range(-2, 3)]
    outputs = {"sample": samples(compound=["location"])}
    own = task("t", outputs, target_end_date=listed(optional=days))
    del own["task_ids"]["horizon"]
    base = hubverse.hub([own], validations=None)
    for options, dates in (([], days[2:3]), (["--all"], days[2:])):
        rows = template(base, "--round", hubverse.ROUND, *options)
        assert sorted({row["target_end_date"] for row in rows}) == dates
        assert faults(hubverse.submit(filled(rows), base=base)) == []


def test_shares_that_sum_to_one_have_their_sample_in_common():
    check = "checks: {one: {kind: sum-to-one, within: [location, horizon, output_type_id]}}"
    base = hubverse.hub([task("t", {"sample": samples()}, clade=listed("ab"))], own=check)
    rows = template(base, "--round", hubverse.ROUND)
    assert faults(hubverse.submit([row | {"value": "0.5"} for row in rows], base=base)) == []


def test_a_column_of_any_date_gets_the_rounds():
    base = hubverse.hub(own="task_defaults: {values: {made: any-date}}")
    assert {row["made"] for row in template(base, "--round", hubverse.ROUND)} == {hubverse.ROUND}
