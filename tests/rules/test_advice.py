"""Doing exactly what a finding says ends it, and spoils nothing."""

import io

import pandas as pd
import pyarrow as pa
import pytest
from support import classic, hubverse, scenario, scenario_live
from support.fixing import fixed
from support.reviewing import changed, commit, csv_text, faults, lay, only, review


def covid(content, day, now):
    base = {
        "data-locations/locations.csv": classic.LOCATIONS,
        "data-processed/team-model/metadata-team-model.txt": classic.METADATA,
    }
    path = f"data-processed/team-model/{day}-team-model.csv"
    return review(base, {path: content}, now, "covid19-forecast-hub")


def test_mondays_forecast_sent_on_tuesday_is_told_to_keep_monday():
    def dated(day):
        content = classic.rows(day, "2023-01-14", "inc death", levels=scenario.LEVELS)
        return covid(content, day, "2023-01-10T17:00Z")

    finding = only(dated("2023-01-10"), "target-date")
    assert ("right for Monday `2023-01-09`" in finding.fix, finding.repair) == (True, None)
    assert faults(dated("2023-01-09")) == []


def test_percentages_are_told_to_be_divided():
    content = changed(hubverse.rows(), {"output_type": "pmf"}, value=lambda v: float(v) * 100)
    assert "Divide by 100" in only(hubverse.submit(content), "value-range").fix


def test_percentages_that_would_still_not_sum_to_one_are_told_so():
    content = changed(hubverse.rows(), {"output_type": "pmf"}, value="33.3")
    assert faults(hubverse.submit(content)) == ["value-range", "probability-sum"]


def test_every_location_above_its_population_is_named():
    finding = only(classic.submit(changed(classic.rows(), value="4e9")), "value-above-population")
    assert "United States (`US`) and California (`06`)" in finding.detail
    assert len(finding.as_dict()["listing"]["rows"]) == 2


def test_a_total_row_is_one_finding():
    content = csv_text(hubverse.rows()) + "Total,,12,,,,,4711\n"
    assert only(hubverse.submit(content), "row-shape").lines == (29,)


def test_the_conversion_of_factors_keeps_their_values():
    factor = pa.dictionary(pa.int32(), pa.string())
    data = hubverse.typed(hubverse.rows(), horizon=factor, value=factor)
    finding = only(hubverse.submit(data, hubverse.PARQUET_PATH), "value-type")
    mended = followed_in_pandas(data, finding)
    assert "as.numeric(as.character(df$value))" in finding.fix
    assert faults(hubverse.submit(mended, hubverse.PARQUET_PATH)) == []
    values = pd.read_parquet(io.BytesIO(mended))["value"].tolist()
    assert values == [float(row["value"]) for row in hubverse.rows()]


def test_a_retraction_that_fix_would_decline_is_not_promised(hubgate):
    base = classic.hub(updates_allowed=True) | {classic.PATH: classic.rows()}
    report = classic.submit(classic.rows()[1:], base=base)
    assert [f.repair for f in report.errors if f.rule == "implicit-retraction"] == [None]
    commit(".", base)
    lay(
        ".",
        {
            classic.PATH: classic.rows()[1:],
            "hubgate.yml": "version: 1\nseverity: {missing-rows: note}",
        },
    )
    assert hubgate("fix", "--write", "--retract-missing", classic.PATH).exit_code == 1


def followed_in_pandas(data, finding):
    scope = {"pd": pd, "df": pd.read_parquet(io.BytesIO(data))}
    for statement in (part for part in finding.fix.split("`") if part.startswith("df[")):
        exec(statement, scope)
    return scope["df"].to_parquet()


def with_column(rows, name, cells):
    df = pd.read_parquet(io.BytesIO(hubverse.typed(rows))).astype({"horizon": "Int32"})
    return df.assign(**{name: cells}).to_parquet()


@pytest.mark.parametrize("stored", ["float32", "float64"])
def test_levels_converted_to_text_are_written_as_the_hub_lists_them(stored):
    outputs = {"quantile": hubverse.output([0.15, 0.5, 1]), "pmf": hubverse.output("ab", False)}
    base = hubverse.hub([hubverse.task("cases", outputs)])
    rows = [hubverse.row("cases", 0, "US", "quantile", 0, value) for value in (1, 2, 3)]
    data = with_column(rows, "output_type_id", pd.Series([0.1 + 0.05, 0.5, 1], dtype=stored))
    finding = only(hubverse.submit(data, hubverse.PARQUET_PATH, base=base), "value-type")
    mended = followed_in_pandas(data, finding)
    assert faults(hubverse.submit(mended, hubverse.PARQUET_PATH, base=base)) == []


@pytest.mark.parametrize("number", [20092, 45661, 20250104])
def test_dates_stored_as_numbers_get_no_conversion_that_would_give_1970(number):
    data = with_column(hubverse.rows(), "reference_date", number)
    finding = only(hubverse.submit(data, hubverse.PARQUET_PATH), "value-type")
    assert finding.fix.startswith("Work out `reference_date` again as dates")
    assert "df[" not in finding.fix
    assert fixed({hubverse.PARQUET_PATH: data}).faults == []


def test_a_horizon_stored_as_a_length_of_time_is_one_finding_and_loses_no_rows():
    data = with_column(
        hubverse.rows(),
        "horizon",
        lambda df: pd.to_datetime(df["target_end_date"]) - pd.to_datetime(df["reference_date"]),
    )
    finding = only(hubverse.submit(data, hubverse.PARQUET_PATH), "value-type")
    assert ("df[" in finding.fix, finding.repair) == (False, None)
    assert fixed({hubverse.PARQUET_PATH: data}, "--unsafe").files == {hubverse.PARQUET_PATH: data}


@pytest.mark.parametrize(
    "written", ["2025-01-03T23:00:00Z", "2025-01-03 18:30:00", "2025-01-04T05:00:00Z"]
)
def test_a_local_midnight_written_in_utc_is_read_as_its_own_day(written):
    rows = changed(hubverse.rows(), reference_date=written)
    assert "the hub needs `2025-01-04`" in only(hubverse.submit(rows), "date-format").message
    assert fixed({hubverse.PATH: rows}, "--unsafe").rows() == hubverse.rows()


def test_an_evening_of_the_right_day_stays_that_day():
    rows = changed(hubverse.rows(), reference_date="2025-01-04T23:00:00Z")
    assert "the hub needs `2025-01-04`" in only(hubverse.submit(rows), "date-format").message


def test_a_merged_row_that_the_hub_refuses_can_be_removed():
    merged = classic.rows(locations=("US", "06", "99"))
    base = classic.hub(updates_allowed=True) | {classic.PATH: merged}
    assert faults(classic.submit(classic.rows(), base=base)) == ["warning:update"]


def test_surplus_levels_are_dropped_and_not_taken_for_the_listed_ones():
    levels = ("0.02", "0.025", "0.03", "0.1", "0.15", "0.2", "0.3", "0.4", "0.5", "0.6", "0.975")
    content = classic.rows(levels=levels)
    assert "remove the rows" in only(classic.submit(content), "unknown-value").fix
    result = fixed({classic.PATH: content}, "--unsafe", layout=classic)
    kept = [row for row in content if row["quantile"] in (*classic.LEVELS, "NA")]
    assert result.rows(classic.PATH) == kept


@pytest.mark.parametrize(
    ("written", "advice"),
    [("MIT License", "`mit`?"), ("CC-BY", "`cc-by-4.0`?"), ("cc-by-nd-4.0", "Choose one")],
)
def test_no_other_licence_is_put_in_a_teams_mouth(written, advice):
    report = classic.push({classic.METADATA_PATH: classic.METADATA.replace("cc-by-4.0", written)})
    assert advice in only(report, "metadata-license").fix


def test_percentages_fail_by_their_sum_where_the_hub_does_not_check_ranges():
    content = changed(hubverse.rows(), {"output_type": "pmf"}, value=lambda v: float(v) * 100)
    base = hubverse.hub(own='severity: {value-range: "off"}')
    only(hubverse.submit(content, base=base), "probability-sum")


def test_levels_are_not_surplus_if_few_listed_ones_would_be_left():
    content = classic.rows(levels=("0.1", "0.2", "0.3", "0.5", "0.7", "0.8", "0.9"))
    base = classic.hub('severity: {missing-rows: "off"}')
    result = fixed({classic.PATH: content}, "--unsafe", layout=classic, base=base)
    assert result.rows(classic.PATH) == content


def test_a_length_of_time_is_an_error_even_where_types_are_loose():
    df = pd.read_parquet(io.BytesIO(scenario_live.typed(scenario_live.rows())))
    data = df.assign(horizon=pd.to_timedelta(df["horizon"] * 7, "D")).to_parquet()
    assert "value-type" in faults(scenario_live.push({scenario_live.PATH: data}))
