"""Each check of `validate_target_pr`, with a near miss that passes."""

# ruff: noqa: E501

import json

import pyarrow as pa
import pytest
from support.reviewing import changed, csv_text, faults, only, read_by_the_team, told, without
from support.targets import (
    CONFIG,
    CONFIG_PATH,
    ORACLE,
    SERIES,
    hub,
    lacking,
    oracle,
    push,
    series,
    typed,
    version,
)

PARQUET, FOLDER = SERIES.replace(".csv", ".parquet"), "target-data/time-series"
STATED = hub(config=CONFIG)
MERGED = hub() | {SERIES: series()}
FIRST = version("2025-01-08")


def case(name, wrong, words, near, base=None, near_base=None):
    return pytest.param(wrong, words, near, base, near_base or base, id=name)


@pytest.mark.parametrize(
    ("wrong", "words", "near", "base", "near_base"),
    [
        case("2-exists", {SERIES: None}, "whole of `time-series` is removed", {SERIES: None}, MERGED,
             MERGED | hub("target_data: {allow_target_type_deletion: true}")),
        case("3-unique", {PARQUET: typed(series())}, "several forms", {PARQUET: typed(series()), SERIES: None}, MERGED),
        case("4-one-format", {f"{FOLDER}/a.csv": series(), f"{FOLDER}/b.parquet": typed(series("2025-01-15"))},
             "several formats", {f"{FOLDER}/a.csv": series(), f"{FOLDER}/README.md": "About"}),
        case("5-across-files", version("2025-01-08", name="part-1"), "exact copies",
             version("2025-01-08", series(locations=["48"]), "part-1"), hub() | FIRST),
        case("6-folder-key", {f"{FOLDER}/=1/a.parquet": typed(series())}, "does not name its column",
             {f"{FOLDER}/1/a.parquet": typed(series())}),
        case("6-ending", {SERIES.replace("csv", "CSV"): series()}, "cannot end in `.CSV`", {SERIES: series()}),
        case("6-hive-is-parquet", {f"{FOLDER}/target=hosp/a.csv": series()}, "cannot end in `.csv`",
             {f"{FOLDER}/target=hosp/a.parquet": typed(series())}),
        case("7-read", {PARQUET: b"PAR1 cut off"}, "damaged", {SERIES: "\ufeff" + csv_text(series())}),
        case("7-number", {SERIES: changed(series(), 1, observation="n/a")}, "has `n/a`",
             {SERIES: changed(series(), 1, observation="NA")}),
        case("7-date", {SERIES: changed(series(), target_end_date=lambda day: day.replace("-", "/"))},
             "Dates are written like", {SERIES: series(weeks=[-300])}),
        case("7-version", {SERIES: series("1/8/2025")}, "`as_of` must hold dates", {SERIES: series()}),
        case("7-further", {SERIES: changed(series(), 0, rate="high")}, "`rate` must hold numbers",
             {SERIES: changed(series(), 0, rate="")}, STATED),
        case("8-stated", {SERIES: lacking(series(), "as_of")}, "lacks `as_of`", {SERIES: series()}, STATED),
        case("8-extra", {SERIES: [r | {"note": "x"} for r in series()]}, "has `note` too",
             {SERIES: [r | {"note": "x"} for r in series()]}, STATED, hub()),
        case("8-misnamed", {SERIES: csv_text(series()).replace("observation", "value")},
             "`value` for `observation`", {SERIES: lacking(series(), "as_of", "rate")}),
        case("8-ids", {ORACLE: lacking(oracle(), "output_type_id")}, "lacks `output_type_id`",
             {ORACLE: lacking(oracle()[:1], "output_type_id")}),
        case("8-oracle-extra", {ORACLE: [r | {"rate": "1"} for r in oracle()]}, "has `rate` too",
             {ORACLE: [r | {"horizon": "0"} for r in oracle()]}),
        case("9-types", {PARQUET: typed(series(), target_end_date=pa.string())}, "stored as `string`",
             {PARQUET: typed(series(), observation=pa.int64())}),
        case("9-all-missing", {"target-data/oracle-output.parquet": typed(oracle()[:1], oracle_value=pa.string())},
             "must hold numbers", {"target-data/oracle-output.parquet": typed(oracle()[:1], output_type_id=pa.bool_())}),
        case("9-a-date", {SERIES: lacking(series(weeks=[0]), "target_end_date")}, "holds dates",
             {SERIES: csv_text(series()).replace("target_end_date", "day")}),
        case("10-targets", {SERIES: changed(series(), 0, target="trend")}, "`trend` cannot have a time series",
             {ORACLE: oracle()[4:]}),
        case("11-conflict", {SERIES: series() + changed(series()[:1], observation="1")}, "with another value",
             {SERIES: series() + series("2025-01-15")}),
        case("11-unit", {SERIES: series() + changed(series()[:1], rate="9")}, "Line 6 has the same",
             {SERIES: series() + changed(series()[:1], rate="9")}, STATED, hub()),
        case("11-oracle", {ORACLE: [oracle()[0] | {"as_of": day} for day in ("2025-01-08", "2025-01-15")]},
             "holds one version", {ORACLE: [r | {"as_of": "2025-01-08"} for r in oracle()]}),
        case("12-values", {SERIES: series(locations=["99"])}, "`location` has `99`", {SERIES: series(locations=["48"])}),
        case("12-together", {ORACLE: changed(oracle(), location="06")}, "cannot go with",
             {ORACLE: changed(oracle()[:4], location="06")}),
        case("12-oracle-dates", {ORACLE: changed(oracle(), target_end_date="2020-01-04")}, "does not list",
             {SERIES: series(weeks=[-99])}),
        case("12-strict-dates", {SERIES: series()}, "`2024-12-28`", {SERIES: series(weeks=[0])},
             hub("target_data: {allow_extra_dates: false}")),
        case("13-every-id", {ORACLE: without(oracle(), output_type_id="increase")}, "`increase`", {ORACLE: oracle()}, STATED),
        case("13-no-id", {ORACLE: changed(oracle(), 0, output_type_id="0.5")}, "has no level",
             {ORACLE: changed(oracle(), 0, output_type_id="")}),
        case("14-certain", {ORACLE: changed(oracle(), 5, oracle_value="0.5")}, "0 or 1",
             {ORACLE: changed(oracle(), 0, oracle_value="0.5")}),
        case("14-missing", {ORACLE: changed(oracle(), 5, oracle_value="NA")}, "0 or 1",
             {ORACLE: changed(oracle(), 0, oracle_value="NA")}),
        case("14-sum", {ORACLE: changed(oracle(), 4, oracle_value="1")}, "do not sum to 1", {ORACLE: oracle()}),
        case("14-order", {ORACLE: changed(oracle(), 3, oracle_value="0")}, "Values fall",
             {ORACLE: changed(oracle(), {"output_type": "cdf"}, oracle_value="0")}),
    ],
)  # fmt: skip
def test_a_fault_and_its_near_miss(wrong, words, near, base, near_base):
    assert words in told(only(push(wrong, base), "target-data"))
    report = push(near, near_base)
    assert (faults(report), report.mergeable) == ([], False)


def test_1_a_broken_config_stops_the_checks_of_the_data():
    report = push({CONFIG_PATH: "{", SERIES: series(locations=["99"])})
    assert "target-data" not in {*faults(report), *report.ran}
    assert "warning:check-skipped" in faults(report)


def test_the_data_is_judged_by_the_pull_requests_own_config():
    wider = hub()["hub-config/tasks.json"].replace('"48"', '"99"')
    report = push({"hub-config/tasks.json": wider, SERIES: series(locations=["99"])})
    assert "target-data" not in faults(report) and "target-data" in report.ran
    unversioned = json.dumps(CONFIG | {"time-series": {}})
    report = push({CONFIG_PATH: unversioned, SERIES: lacking(series(), "as_of", "rate")}, STATED)
    assert "target-data" not in faults(report)


def test_nothing_of_the_pull_request_is_run(tmp_path):
    check = f"open({str(tmp_path / 'ran')!r}, 'w')\ndef check(rows): pass"
    own = "version: 1\nchecks: {ours: {kind: python, file: ours.py, function: check}}"
    push({"hubgate.yml": own, "ours.py": check, SERIES: series()})
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "step",
    [
        "run: hubValidations::validate_target_pr(hub_path = '.', file_modification_check = 'error')",
        "- uses: hubverse-org/hubverse-actions/validate-target-data@main\n  with:\n"
        "    file_modification_check: error",
    ],
)
def test_arguments_come_from_the_hubs_workflow(step):
    base = hub() | FIRST | version("2025-01-15") | {".github/workflows/data.yml": step}
    assert "removed or renamed" in only(push(dict.fromkeys(FIRST), base), "target-data").title


def test_a_custom_r_check_is_said_not_to_run():
    custom = "default: {validate_target_data: {ours: {fn: check_it, source: check.R}}}"
    assert faults(push({SERIES: series()}, hub(validations=custom))) == ["warning:check-skipped"]


def test_the_whole_text():
    report = push({SERIES: series() + series()[:1]}, STATED | {SERIES: series(weeks=[-1])})
    assert read_by_the_team(report).splitlines()[2:9] == [
        "📄 `target-data/time-series` · 5 rows · target data",
        "",
        "- 2 rows added, 0 revised, 0 lost.",
        "- 1 new date: `2025-01-04`.",
        "",
        "❌ **Rows are exact copies of others** (1 row: `target-data/time-series.csv`, line 6) "
        "<sub>[target-data](docs/rules.md#target-data)</sub>",
        "Line 6 has the same `target_end_date`, `target`, `location` and `as_of` as line 2. "
        "Keep one of each. Did the update run twice?",
    ]
