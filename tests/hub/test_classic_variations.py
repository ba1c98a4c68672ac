"""Hubs in the classic layout that differ from the presets: nowcasts, endings, a metadata folder."""

import pytest
from support import classic
from support.fixing import fixed
from support.reviewing import changed, csv_rows, faults, lay, only, told

COMMON = """\
version: 1
layout: classic
round_dates: any
checks: {population: null}
task_defaults:
  values: {location: [DE, GB, AT], age: ["00-04", "05-14", "15+"]}
  outputs: {quantile: null}
tasks:
  all: {values: {target: ["{-2..1} day ahead inc hosp"]}}
"""
ROWS = [
    {
        "forecast_date": "2023-01-09",
        "target": f"{days} day ahead inc hosp",
        "target_end_date": f"2023-01-0{9 + days}",
        "location": location,
        "age": age,
        "type": "point",
        "quantile": "NA",
        "value": "5",
    }
    for days in (-2, -1, 0)
    for location in ("DE", "GB", "AT")
    for age in ("00-04", "05-14", "15+")
]


def base(own=""):
    files = classic.hub() | {"hubgate.yml": COMMON + own}
    del files["project-config.json"]
    return files


def test_the_dates_of_negative_horizons_are_checked():
    assert faults(classic.submit(ROWS, base=base())) == []
    wrong = changed(ROWS, {"target_end_date": "2023-01-07"}, target_end_date="2023-01-01")
    assert "`2023-01-07`" in only(classic.submit(wrong, base=base()), "target-date").title


def test_a_template_dates_negative_horizons(hubgate):
    lay(".", base())
    rows = csv_rows(hubgate("template", "--round", "2023-01-09", "--target", "-2 *").stdout)
    assert {row["target_end_date"] for row in rows} == {"2023-01-07"}


def test_a_band_without_its_zeros_is_respelt():
    content = changed(ROWS, {"age": "00-04"}, age="0-4")
    assert fixed({classic.PATH: content}, layout=classic, base=base()).rows(classic.PATH) == ROWS


@pytest.mark.parametrize(
    ("column", "right", "own"), [("location", "GB", "UK"), ("age", "05-14", "May-14")]
)
def test_rows_under_an_unknown_name_are_dropped_only_if_no_listed_one_is_absent(column, right, own):
    renamed = changed(ROWS, {column: right}, **{column: own})
    further = [*ROWS, *(row for row in renamed if row[column] == own)]
    for content, result in ((renamed, renamed), (further, ROWS)):
        after = fixed({classic.PATH: content}, "--unsafe", layout=classic, base=base())
        assert after.rows(classic.PATH) == result


@pytest.mark.parametrize(
    ("ending", "fault"),
    [("", None), ("-case", None), ("-case (1)", "file-name"), (" (1)", "file-name")],
)
def test_a_part_of_the_name_may_be_empty(ending, fault):
    own = 'files: {name: "{round}-{model}{kind}", parts: {kind: ["", "-case"]}}'
    report = classic.submit(ROWS, classic.PATH.replace(".csv", f"{ending}.csv"), base=base(own))
    assert faults(report) == [fault] * bool(fault)
    if fault:
        assert f"team-model{'-case' * ('case' in ending)}.csv" in report.errors[0].fix


def test_a_folder_cannot_be_empty():
    own = 'files: {folder: "data-forecasts/{kind}", parts: {kind: ["", case]}}'
    assert "cannot be empty" in told(classic.submit(ROWS, base=base(own), may_fail=True).errors[0])


def test_a_metadata_folder_does_not_change_what_names_the_model(hubgate):
    files, path = base("files: {metadata_folder: models}"), "models/team-model.yml"
    assert faults(classic.push({path: classic.METADATA}, files)) == []
    other = classic.METADATA.replace("team-model", "team-other")
    only(classic.push({path: other}, files), "metadata-name")
    lay(".", files)
    skeleton = hubgate("template", "--metadata", "--model", "team-model").stdout
    assert 'model_abbr: "team-model"' in skeleton


def test_metadata_is_asked_for_beside_the_forecast():
    own = 'files: {folder: "data/{germ}", parts: {germ: [flu, rsv]}}'
    report = classic.submit(ROWS, "data/rsv/a-b/2023-01-09-a-b.csv", base=base(own))
    assert "`data/rsv/a-b/metadata-a-b.txt`" in only(report, "metadata-missing").fix


def test_a_new_name_is_asked_for_only_under_keys_that_the_hub_has():
    files, path = (
        base("files: {metadata_folder: models}"),
        "data-forecasts/a-b-c/2023-01-09-a-b-c.csv",
    )
    (finding,) = (f for f in classic.submit(ROWS, path, base=files).errors if f.rule == "file-name")
    assert finding.fix.endswith("and to `model_abbr` in the metadata.")
