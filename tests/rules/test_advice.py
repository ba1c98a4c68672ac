"""Doing exactly what a finding says ends it, and spoils nothing."""

import io

import pandas as pd
import pyarrow as pa
from support import classic, hubverse, scenario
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
    assert all("ivide" in finding.fix for finding in hubverse.submit(content).errors)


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
    fix = only(hubverse.submit(data, hubverse.PARQUET_PATH), "value-type").fix
    assert "as.numeric(as.character(df$value))" in fix
    df = pd.read_parquet(io.BytesIO(data))
    for statement in (part for part in fix.split("`") if part.startswith("df[")):
        exec(statement)
    assert faults(hubverse.submit(df.to_parquet(), hubverse.PARQUET_PATH)) == []
    assert df["value"].tolist() == [float(row["value"]) for row in hubverse.rows()]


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
