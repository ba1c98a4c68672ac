import gzip
import json
import tracemalloc

import pyarrow as pa
import pytest
from support.hubverse import (
    DATE_CHECK,
    LEVELS,
    METADATA,
    METADATA_PATH,
    PARQUET_PATH,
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
    typed,
)
from support.reviewing import MemorySnapshot, changed, faults, only, review, told, without

from validator.config.load import load_hub


@pytest.mark.parametrize("version", ["v4.0.0", "v5.0.0", "v5.1.0", "v6.0.0"])
def test_a_clean_file_passes_under_each_recent_schema(version):
    assert faults(submit(rows(), base=hub(version=version))) == []


def test_schema_v5_names_its_target_column_and_units_in_target_metadata():
    own = task("x", {"median": output()})
    own["task_ids"]["outcome"] = own["task_ids"].pop("target")
    own["target_metadata"] = [
        {"target_keys": {"outcome": "x"}, "target_units": "count", "time_unit": "week"}
    ]
    content = [
        {
            "outcome" if k == "target" else k: v
            for k, v in row("x", 0, "US", "median", "NA", 1).items()
        }
    ]
    assert faults(submit(content, base=hub([own], "v5.0.0"))) == []
    loaded = load_hub(MemorySnapshot(hub([own], "v5.0.0")))
    assert (loaded.roles.target, loaded.round(ROUND).spec("").tasks[0].units) == (
        "outcome",
        "count",
    )


def test_schema_v2_lists_na_for_means_and_ids_for_samples():
    outputs = {
        "mean": {"output_type_id": listed(["NA"]), "value": {"type": "double"}},
        "sample": {"output_type_id": listed(optional=[1, 2]), "value": {"type": "double"}},
    }
    base = hub([task("x", outputs)], "v2.0.0")
    content = [row("x", 0, "US", "mean", "NA", 1), row("x", 0, "US", "sample", 2, 1)]
    assert faults(submit(content, base=base)) == []
    assert faults(submit(changed(content, 1, output_type_id="3"), base=base)) == ["unknown-value"]


def test_a_round_can_have_a_literal_id():
    base = hub(
        round_id_from_variable=False,
        round_id="winter_1",
        submissions_due={"start": "2025-01-01", "end": "2025-01-02"},
    )
    assert faults(submit(rows(), PATH.replace(ROUND, "winter_1"), base=base)) == []
    assert (
        "`winter_1`"
        in only(submit(rows(), PATH.replace(ROUND, "winter_2"), base=base), "round-unknown").detail
    )


@pytest.mark.parametrize(
    ("ending", "format"),
    [
        ("parquet", "parquet"),
        ("gz.parquet", "parquet"),
        ("snappy.parquet", "parquet"),
        ("arrow", "arrow"),
    ],
)
def test_typed_files_are_checked_by_row_number(ending, format):
    path = PATH.replace("csv", ending)
    assert faults(submit(typed(rows(), format), path)) == []
    finding = only(submit(typed(changed(rows(), 1, value="1"), format), path), "not-monotonic")
    assert (finding.lines, "(row 2)" in finding.detail) == ((1, 2), True)


@pytest.mark.parametrize(
    "types",
    [
        {"location": pa.large_string()},
        {"location": pa.dictionary(pa.int32(), pa.string())},
        {"horizon": pa.int64()},
    ],
)
def test_equivalent_stored_types_pass(types):
    assert faults(submit(typed(rows(), **types), PARQUET_PATH)) == []


@pytest.mark.parametrize(
    "types",
    [
        {"reference_date": pa.string()},
        {"target_end_date": pa.timestamp("ns")},
        {"horizon": pa.float64()},
        {"value": pa.string()},
    ],
)
def test_a_wrong_stored_type_is_one_finding(types):
    assert (
        only(submit(typed(rows(), **types), PARQUET_PATH), "value-type").title
        == f"`{next(iter(types))}` has the wrong type"
    )


def test_a_column_that_lost_its_type_gets_the_line_that_sets_it():
    base = hub([task("x", {"mean": output(), "pmf": output(["a"], required=False)})])
    content = typed([row("x", 0, "US", "mean", "NA", 1)], output_type_id=pa.null())
    assert told(only(submit(content, PARQUET_PATH, base=base), "value-type")) == (
        "`output_type_id` has the wrong type. `output_type_id` is stored as `null` (every cell is "
        "missing, so it lost its type), and the hub needs text. Before writing the file, run "
        '`df["output_type_id"] = df["output_type_id"].astype("string")` in pandas, or '
        "`df$output_type_id <- as.character(df$output_type_id)` in R."
    )


@pytest.mark.parametrize("name", [PARQUET_PATH, PARQUET_PATH.replace(".parquet", ".gz.parquet")])
def test_parquet_gzipped_whole_is_explained(name):
    finding = only(submit(gzip.compress(typed(rows())), name), "file-unreadable")
    assert (
        "compressed as a whole with gzip. Parquet compresses its columns inside" in finding.message
    )


def test_damaged_and_disguised_parquet():
    assert "damaged" in only(submit(typed(rows())[:-20], PARQUET_PATH), "file-unreadable").title
    assert "it is a CSV" in only(submit(rows(), PARQUET_PATH), "file-unreadable").title
    assert faults(submit(typed(rows()), PARQUET_PATH, base=hub(own="limits: {rows: 5}"))) == [
        "file-too-large"
    ]


@pytest.mark.parametrize(
    ("cells", "rule", "words"),
    [
        ({"horizon": "0.0"}, "value-type", "`0.0` for `0`"),
        ({"horizon": "00"}, "unknown-value", "compares cells as text"),
        ({"output_type_id": "0.250"}, "unknown-value", "compares cells as text"),
        ({"output_type_id": "0.25000000000000006"}, "unknown-value", "floating-point noise"),
        ({"target_end_date": "2025-01-05"}, "unknown-value", "it would be `2025-01-04`"),
        ({"target_end_date": "2025-01-11"}, "target-date", "plus `horizon` times 7 days"),
        ({"value": "-0.001"}, "value-range", "negative"),
        ({"value": "50.0000001"}, "not-monotonic", "Values fall"),
    ],
)
def test_one_wrong_cell_is_one_finding(cells, rule, words):
    assert words in told(only(submit(changed(rows(), 0, **cells)), rule))


def test_only_the_bad_column_is_blamed_where_a_target_takes_no_horizon():
    finding = only(
        submit(changed(rows(), {"target": "peak"}, target_end_date=ROUND)), "bad-combination"
    )
    assert (
        finding.message == "`target_end_date` `2025-01-04` cannot go with `peak`. "
        "Here `target_end_date` must be empty or `NA`."
    )


def test_missing_rows_are_reduced_to_their_common_cause():
    finding = only(submit(without(rows(), output_type_id="large_decrease")), "missing-rows")
    assert (
        finding.message == "`output_type_id` `large_decrease` is absent for every location. "
        "4 required rows are missing."
    )
    assert len(finding.as_dict()["listing"]["rows"]) == finding.count == 4


def test_a_required_horizon_absent_throughout_is_named():
    base = hub([task("wk inc flu hosp", {"quantile": output(LEVELS)}, horizon=listed([0, 1, 2]))])
    finding = only(submit(rows()[:12], base=base), "missing-rows")
    assert (finding.title, finding.count) == ("`horizon` `2` is absent for every location", 6)


def test_required_task_values_apply_even_if_every_output_is_optional():
    base = hub([task("x", {"mean": output(required=False)}, location=listed(["US"], ["06"]))])
    finding = only(submit([row("x", 0, "06", "mean", "NA", 1)], base=base), "missing-rows")
    assert finding.title == "United States (`US`) is absent throughout"


@pytest.mark.parametrize(
    ("value", "expected"), [("0.20000001", []), ("0.20000002", ["probability-sum"])]
)
def test_a_pmf_sums_to_one(value, expected):
    assert faults(submit(changed(rows(), 12, value=value))) == expected


def test_a_cdf_rises_in_the_configs_order_and_need_not_end_at_one():
    base = hub([task("x", {"cdf": output(["EW52", "EW01", "EW02"])})])
    content = [
        row("x", 0, "US", "cdf", id, p) for id, p in (("EW01", 0.5), ("EW02", 0.5), ("EW52", 0.1))
    ]
    assert faults(submit(content, base=base)) == []
    assert faults(submit(changed(content, 2, value="0.6"), base=base)) == ["not-monotonic"]


def test_integers_are_whole_and_their_spelling_matters_only_in_an_integer_column():
    whole = {"median": output(type="integer")}
    mixed, all_whole = (
        hub([task("x", whole | {"mean": output(required=False)})]),
        hub([task("x", whole)]),
    )
    assert faults(submit([row("x", 0, "US", "median", "NA", "3.0")], base=mixed)) == []
    assert faults(submit([row("x", 0, "US", "median", "NA", "3.5")], base=mixed)) == ["value-type"]
    assert faults(submit([row("x", 0, "US", "median", "NA", "3.0")], base=all_whole)) == [
        "value-type"
    ]


def validations(
    function,
    arguments="{}",
    stage="validate_model_data",
    scope="default",
    origin="pkg: hubValidations",
):
    check = "".join(f"      {line}\n" for line in (f"fn: {function}", origin, f"args: {arguments}"))
    return f"{scope}:\n  {stage}:\n    own:\n{check}"


def test_the_gap_check_reads_a_lubridate_span():
    columns = "t0_colname: reference_date, t1_colname: target_end_date"
    arguments = f"{{{columns}, timediff: !expr 'lubridate::weeks(1)'}}"
    base = hub(validations=validations("opt_check_tbl_col_timediff", arguments))
    assert faults(submit(without(rows(), horizon="0"), base=base)) == []
    assert faults(submit(rows(), base=base)) == ["target-date"]


def test_the_population_check_reads_a_list_of_targets():
    arguments = """{targets: !expr "list(target = c('peak', 'other'))"}"""
    base = hub(validations=validations("opt_check_tbl_counts_lt_popn", arguments))
    base["auxiliary-data/locations.csv"] = "location,population\nUS,751\n"
    assert faults(submit(rows(), base=base)) == []
    assert faults(submit(changed(rows(), 26, value="751"), base=base)) == ["value-above-population"]
    unlisted = submit(changed(rows(), {"target": "peak"}, location="06"), base=base)
    assert "no population for `06`" in only(unlisted, "value-above-population").title


def test_a_team_has_at_most_so_many_models():
    base = hub(
        validations=validations(
            "opt_check_metadata_team_max_model_n", "{n_max: 1}", "validate_model_metadata"
        )
    )
    assert faults(push({METADATA_PATH: METADATA + "\n"}, base)) == []
    second = {"model-metadata/team-second.yml": METADATA.replace(": model", ": second")}
    assert (
        "would have 2 models, and the hub allows 1"
        in only(push(second, base), "metadata-primary").title
    )


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (validations("clade_sum", origin="source: src/check.R"), "`clade_sum` is custom R code"),
        (
            validations("opt_check_tbl_col_timediff", "{timediff: !expr 'system(\"id\")'}"),
            "cannot read its argument",
        ),
        (validations("only_here", scope=ROUND, origin="source: x.R") + DATE_CHECK, "`only_here`"),
    ],
)
def test_what_cannot_be_run_is_a_visible_warning(config, words):
    finding = only(submit(rows(), base=hub(validations=config)), "warning:check-skipped")
    assert (finding.title, words in finding.detail) == ("The hub's check `own` did not run", True)


CHECK = """
def small(frame, most):
    assert frame["target_end_date"].dtype.kind == "M" and frame["horizon"].max() == 1
    print("noise")
    if (large := frame["value"] > most).any():
        yield "Too large", large
"""
OWN_CHECK = "checks: {cap: {kind: python, file: checks.py, function: small, args: {most: 600}}}"


def test_a_python_check_gets_a_data_frame_and_comes_from_the_base_branch(tmp_path):
    base = hub(own=OWN_CHECK) | {"checks.py": CHECK}
    assert only(submit(rows(), base=base), "custom-check").lines == (28,)
    swapped = f"open({str(tmp_path / 'ran')!r}, 'w')\ndef small(frame, most): pass"
    assert faults(push({PATH: rows(), "checks.py": swapped}, base)) == [
        "custom-check",
        "warning:other-files",
    ]
    assert not (tmp_path / "ran").exists()


def test_a_python_check_that_crashes_is_the_hubs_fault():
    report = submit(
        rows(),
        base=hub(own=OWN_CHECK) | {"checks.py": "def small(frame, most):\n    1 / 0"},
        may_fail=True,
    )
    assert (report.exit_code, report.errors[0].path, report.errors[0].lines) == (
        2,
        "checks.py",
        (2,),
    )


def california(content, base=None):
    files = {"model-metadata/team-model.yml": "x: 1"} | (base or {})
    path = "model-output/team-model/2024-04-30-team-model.csv"
    return review(files, {path: content}, "2024-04-30T12:00Z", "wnv-california-2024")


def test_the_california_preset_alone(hubgate):
    written = hubgate("template", "--round", "2024-04-30", "--preset", "wnv-california-2024").output
    text = written.replace(",\n", ",0.99999998\n")
    assert faults(california(text.replace(",", ", "))) == []
    assert faults(california(text.replace("0.99999998", "0.95"))) == ["probability-sum"]
    renamed = text.replace(",target,", ",unit,").replace(",output_type,", ",type,")
    assert "`unit` for `target`" in only(california(renamed), "warning:columns").title


def test_the_hubs_own_config_wins_over_its_preset():
    base = hub([task("x", {"cdf": output([0, 1])})])
    content = [row("x", 0, " US", "cdf", 0, 0.1), row("x", 0, "US", "cdf", 1, 0.9)]
    assert faults(submit(content, base=base, preset="wnv-california-2024")) == ["probability-sum"]


def test_memory_does_not_follow_the_size_of_the_grid():
    def peak(ages):
        own = task(
            "x",
            {"quantile": output(LEVELS)},
            age=listed(optional=[f"a{n}" for n in range(ages)]),
            strain=listed(optional=[f"s{n}" for n in range(ages)]),
        )
        content = [
            row("x", 0, "US", "quantile", q, q) | {"age": f"a{a}", "strain": f"s{s}"}
            for a in range(40)
            for s in range(40)
            for q in LEVELS
        ]
        base = hub([own])
        tracemalloc.start()
        assert faults(submit(content, base=base)) == []
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(40) * 1.5 > peak(900)


def test_a_huge_required_grid_is_not_built_to_say_that_it_is_missing():
    wide = {name: listed([f"{name}{n}" for n in range(300)]) for name in ("a", "b", "c")}
    content = [
        row("x", 0, "US", "quantile", q, q) | {"a": "a0", "b": "b0", "c": "c0"} for q in LEVELS
    ]
    assert (
        "at least"
        in only(
            submit(content, base=hub([task("x", {"quantile": output(LEVELS)}, **wide)])),
            "missing-rows",
        ).message.lower()
    )


@pytest.mark.parametrize(
    ("path", "damage", "words"),
    [
        (
            "hub-config/model-metadata-schema.json",
            lambda text: text.replace('"object",', '"object"'),
            "not valid JSON",
        ),
        (
            "hub-config/tasks.json",
            lambda text: text.replace('"model_tasks"', '"model_task"'),
            "model_tasks",
        ),
        (
            "hub-config/tasks.json",
            lambda text: text.replace("v5.1.0", "v1.0.0"),
            "no schema from v2 on",
        ),
        (
            "hub-config/admin.json",
            lambda text: text.replace("US/Eastern", "Eastern"),
            "expected a zone",
        ),
        (
            "hub-config/validations.yml",
            lambda text: text.replace("  validate", "\tvalidate"),
            "not valid YAML",
        ),
    ],
)
def test_a_broken_config_is_the_hubs_fault_with_its_file_and_line(path, damage, words):
    broken = hub() | {path: damage(hub()[path])}
    report = submit(rows(), base=broken, may_fail=True)
    finding = only(report, "hub-config")
    assert (report.exit_code, finding.path, bool(finding.lines), words in finding.detail) == (
        2,
        path,
        True,
        True,
    )
    assert "nothing for the team to change" in finding.fix
    # The pull request that breaks it fails, and the one that mends it passes.
    assert push({path: broken[path]}).exit_code == 1
    assert push({path: hub()[path]}, broken).exit_code == 0


def test_a_schema_that_cannot_be_used_is_not_blamed_on_the_metadata():
    schema = json.dumps({"properties": {"team_abbr": {"$ref": "#/nowhere"}}})
    report = push(
        {METADATA_PATH: METADATA + "\n"},
        hub() | {"hub-config/model-metadata-schema.json": schema},
        may_fail=True,
    )
    assert (report.exit_code, faults(report)) == (2, ["hub-config"])


def test_forecasts_are_judged_by_the_old_config():
    widened = hub()["hub-config/tasks.json"].replace('"48"', '"99"')
    report = push(
        {"hub-config/tasks.json": widened, PATH: changed(rows(), {"location": "06"}, location="99")}
    )
    assert faults(report) == ["unknown-value", "warning:other-files"]


def test_an_unknown_value_is_told_which_required_one_is_absent():
    quantiles = {"quantile": output(LEVELS)}
    own = task("wk inc flu hosp", quantiles, location=listed(["US", "06"]))
    rows = [
        row("wk inc flu hosp", 0, location, "quantile", level, 1)
        for location in ("US", "Yolo")
        for level in LEVELS
    ]
    report = submit(rows, base=hub([own]))
    assert "The hub requires `06`, which no row has" in only(report, "unknown-value").fix


@pytest.mark.parametrize(("kind", "id"), [("point", "NA"), ("sample", "17"), ("median", "NA")])
def test_an_unknown_output_type_is_one_finding(kind, id):
    report = submit([*rows(), row("wk inc flu hosp", 0, "US", kind, id, 1)])
    assert "Did you mean" not in report.errors[0].fix
    assert only(report, "unknown-value").detail == "It takes `quantile` or `mean`."


def test_text_that_parquet_stores_once_counts_in_full_towards_the_limit():
    data = typed(changed(rows(), value="1" * 2000), value=pa.string())
    report = submit(data, PARQUET_PATH, base=hub(own="limits: {bytes: 30000}"))
    assert "expands to" in only(report, "file-too-large").title


def test_a_parquet_file_of_hundreds_of_columns_is_refused_as_such():
    wide = [row | {f"draw {n}": "1" for n in range(300)} for row in rows()]
    assert "308 columns" in only(submit(typed(wide), PARQUET_PATH), "file-unreadable").title


def test_a_format_may_be_listed_with_its_codec():
    path = PARQUET_PATH.replace(".parquet", ".gz.parquet")
    assert faults(submit(typed(rows()), path, base=hub(file_format=["gz.parquet"]))) == []


def test_a_hub_can_declare_a_column_that_its_tasks_lack():
    base = hub(own="task_defaults: {values: {forecast_date: any-date}}")
    daily = [row | {"forecast_date": day} for day in ("2025-01-01", "2025-01-02") for row in rows()]
    assert faults(submit(daily, base=base)) == []


def test_quantiles_fall_although_an_unchecked_date_differs():
    content = changed(rows(), 2, target_end_date="2025-01-25", value="1")
    assert faults(submit(content, base=hub(validations=None))) == ["not-monotonic"]


def test_levels_that_the_config_lists_out_of_order_are_named_as_the_cause():
    ids = {"output_type_id": listed([0.5], [0.1]), "value": {"type": "double"}}
    base = hub([task("t", {"quantile": ids})], "v3.0.1", derived=None)
    content = [row("t", 0, "US", "quantile", level, level) for level in (0.1, 0.5)]
    assert "ask a maintainer" in only(submit(content, base=base), "not-monotonic").fix


def test_null_as_r_spells_it_is_an_argument_left_out():
    check = "{fn: opt_check_tbl_counts_lt_popn, pkg: hubValidations, args: {targets: NULL}}"
    base = hub(validations=f"default: {{validate_model_data: {{few: {check}}}}}")
    base["auxiliary-data/locations.csv"] = "location,population\nUS,60\n06,900\n48,900\n"
    assert faults(submit(rows(), base=base)) == ["value-above-population"]


def test_a_fault_of_a_check_is_laid_to_its_own_file():
    base = hub(validations=DATE_CHECK.replace("target_end_date", "day"))
    report = submit(rows(), base=base, may_fail=True)
    assert report.findings[0].path == "hub-config/validations.yml"
