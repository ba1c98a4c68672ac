import csv
import io
from dataclasses import replace

import pyarrow as pa
import pytest
from pyarrow import parquet
from support import hubverse
from support.fixing import fixed
from support.hubverse import PATH, ROUND, rows
from support.reviewing import as_bytes, changed, csv_text, only, without

HOSP = {"target": "wk inc flu hosp"}
FIRST = HOSP | {"horizon": "0", "location": "US"}
PMF = {"target": "rate change", "horizon": "0", "location": "US"}


def unsafe(content, path=PATH, **options):
    return fixed({path: content}, "--unsafe", **options)


def with_values(content, values):
    for index, value in values.items():
        content = changed(content, index, value=value)
    return content


def added(**cells):
    return [*rows(), *(row | cells for row in rows()[:3])]


REPAIRED = {
    "an unlisted location": (added(location="72"), rows()),
    "an unlisted horizon": (added(horizon="3", target_end_date=hubverse.week_end(3)), rows()),
    "an unlisted type": ([*rows(), rows()[0] | {"output_type": "point-mean-x"}], rows()),
    "a near target": (changed(rows(), HOSP, target="wk flu hosp"), rows()),
    "a peak with a horizon": (changed(rows(), {"target": "peak"}, horizon="0"), rows()),
    "crossing quantiles": (with_values(rows(), {0: "50.0", 1: "25.0"}), rows()),
    "a tail below 0": (with_values(rows(), {0: "-0.3"}), with_values(rows(), {0: "0"})),
    "extra columns": ([row | {"location_name": "A, b", "model_id": "x"} for row in rows()], rows()),
    "dates a day off": (changed(rows(), FIRST, target_end_date="2025-01-05"), rows()),
    "the day of sending as the round": (changed(rows(), reference_date="2025-01-01"), rows()),
    "rows that are not filled in": (added(location="", target="", output_type=""), rows()),
    "rows with no location and no value": (added(location="NA", value="NA"), rows()),
    "a total row": (csv_text(rows()) + "Total,,,,,,,4711\n", rows()),
    "a forecast with no value": (
        [*rows(), *changed(rows()[:3], location="48", value="NA")],
        rows(),
    ),
    "a missing category": (
        with_values(rows(), {12: "0.5"})[:14] + rows()[15:],
        with_values(rows(), {12: "0.5", 14: "0"}),
    ),
    "a type that the ids give away": (
        changed(rows(), {"output_type": "pmf"}, output_type="category"),
        rows(),
    ),
    "another task's type": (changed(rows(), {"output_type": "pmf"}, output_type="mean"), rows()),
    "no target, where one fits": (changed(rows(), {"output_type": "pmf"}, target="NA"), rows()),
    "no dates for a horizon": (changed(rows(), {"horizon": "1"}, target_end_date="NA"), rows()),
    "levels in percent": (
        changed(rows(), HOSP, output_type_id=lambda level: f"{float(level):.0%}"),
        rows(),
    ),
    "levels as column names": (changed(rows(), HOSP, output_type_id="q{}".format), rows()),
    "an unlisted horizon beside a wrong date": (
        changed(
            added(horizon="3", target_end_date=hubverse.week_end(3)),
            FIRST,
            target_end_date="2025-01-11",
        ),
        rows(),
    ),
    "a probability just below 0": (
        with_values(rows(), {12: "-0.002", 13: "0.501", 14: "0.501"}),
        with_values(rows(), {12: "0", 13: "0.5", 14: "0.5"}),
    ),
    "a sum just off": (
        with_values(rows(), {12: "0.333", 13: "0.333", 14: "0.333"}),
        with_values(rows(), dict.fromkeys((12, 13, 14), repr(0.333 / (0.333 + 0.333 + 0.333)))),
    ),
}


@pytest.mark.parametrize("fault", REPAIRED)
def test_each_repair_needs_approval_and_gives_the_forecast_that_was_meant(fault):
    content, meant = REPAIRED[fault]
    assert {f.repair for f in hubverse.submit(content).errors} == {"hubgate fix --write --unsafe"}
    plain = fixed({PATH: content})
    assert (plain.exit_code, plain.files) == (1, {PATH: as_bytes(content)})
    assert "`--unsafe` repairs it" in plain.output
    result = unsafe(content)
    assert (result.exit_code, result.faults, result.rows()) == (0, [], meant)
    assert hubverse.submit(content).offers[0].data == result.files[PATH]


@pytest.mark.parametrize("fault", ["crossing quantiles", "a missing category", "a near target"])
def test_parquet_is_repaired_in_its_own_types(fault):
    content, meant = (hubverse.typed(each) for each in REPAIRED[fault])
    result = unsafe(content, hubverse.PARQUET_PATH)
    tables = [
        parquet.read_table(io.BytesIO(d)) for d in (result.files[hubverse.PARQUET_PATH], meant)
    ]
    assert (result.faults, tables[0]) == ([], tables[1])


DECLINED = {
    "half of the file or less": changed(rows(), {"location": "US"}, location="72"),
    "another fault": changed(rows(), 0, output_type_id="0.1"),
    "look like percentages": changed(
        rows(), {"output_type": "pmf"}, value=lambda v: float(v) * 100
    ),
    "not just a tail": changed(rows(), FIRST, value="-5"),
    "may stand for a missing one": with_values(rows(), {2: "-999"}),
    "out of range may stand for a missing": with_values(rows(), {0: "-9999"}),
    "may stand for a missing": with_values(rows(), {1: "-1"}),
    "may be the rows of `48`": added(location="NA"),
    "may be the rows of `1`": changed(rows(), {"horizon": "1"}, horizon="NA"),
    "only the model can give": rows()[1:],
    "do not sum to 1": without(rows(), **PMF, output_type_id="stable"),
    "further from 1 than rounding": with_values(rows(), {12: "0.15"}),
    "tells some rows apart": [row | {"age": age} for age in ("young", "old") for row in rows()],
    "the horizons that are wrong": changed(rows(), HOSP, horizon=lambda h: int(h) + 2),
    "another round's forecast": changed(
        rows(), reference_date="2024-12-30", target_end_date=lambda d: d.replace("11", "18")
    ),
}


@pytest.mark.parametrize("reason", DECLINED)
def test_a_guess_is_declined_with_its_reason(reason):
    content = DECLINED[reason]
    result = unsafe(content)
    assert (result.exit_code, result.files) == (1, {PATH: as_bytes(content)})
    assert reason in result.output
    assert not any(finding.repair for finding in hubverse.submit(content).findings)


def test_one_location_in_percent_is_not_clipped():
    many = [row | {"location": "48"} for row in rows()[12:15]]
    content = [*rows(), *changed(many, value=lambda value: float(value) * 100)]
    assert unsafe(content).files == {PATH: as_bytes(content)}


def test_a_point_far_below_zero_is_no_tail():
    def with_mean(value):
        means = changed(rows()[1:12:3], output_type="mean", output_type_id="NA")
        return [*rows(), *changed(means, 0, value=value)]

    assert [unsafe(with_mean(value)).exit_code for value in (-0.2, -500)] == [0, 1]


def test_another_quantity_is_not_relabelled():
    content = changed(rows(), HOSP, target="wk inc flu hosp rate")
    result = unsafe(content)
    assert (result.rows(), "rows of `wk inc flu hosp`" in result.output) == (content, True)
    assert unsafe([*rows(), *content[:3]]).rows() == rows()


def test_a_stated_target_is_not_overruled_by_the_only_one_that_fits():
    content = [*rows(), *changed(rows()[12:15], target="severity", location="48")]
    assert unsafe(content).rows() == rows()


@pytest.mark.parametrize("kind", ["pmf", "PMF", "prob", "quantile"])
def test_another_kind_of_forecast_is_not_called_a_cdf(kind):
    base = hubverse.hub([hubverse.task("t", {"cdf": hubverse.output([0.25, 0.75])})])
    content = [hubverse.row("t", 0, "US", kind, *pair) for pair in ((0.25, 0.1), (0.75, 0.9))]
    assert unsafe(content, base=base).rows() == content


def test_horizons_with_a_unit_keep_their_sign():
    horizons = hubverse.listed(optional=[-1, 1])
    task = hubverse.task("t", {"mean": hubverse.output()}, horizon=horizons)
    task["task_ids"]["target_end_date"] = hubverse.listed(optional=map(hubverse.week_end, (-1, 1)))
    meant = [hubverse.row("t", horizon, "US", "mean", "NA", 5 + horizon) for horizon in (-1, 1)]
    content = changed(meant, horizon="{} weeks".format)
    assert unsafe(content, base=hubverse.hub([task])).rows() == meant


def test_small_percentages_are_not_clipped():
    base = hubverse.hub([hubverse.task("t", {"quantile": hubverse.output([0.1, 0.9], maximum=1)})])

    def reaching(top):
        return [hubverse.row("t", 0, "US", "quantile", *pair) for pair in ((0.1, 0.3), (0.9, top))]

    assert [unsafe(reaching(top), base=base).exit_code for top in (1.004, 1.08)] == [0, 1]
    assert "Set those" not in hubverse.submit(reaching(1.08), base=base).errors[0].fix


def test_a_code_is_one_finding_and_is_not_told_to_become_zero():
    base = hubverse.hub(
        [
            hubverse.task(
                "t", {"quantile": hubverse.output([0.05, 0.95]), "median": hubverse.output()}
            )
        ]
    )
    cells = (("quantile", 0.05, 10), ("quantile", 0.95, 20), ("median", "NA", -999))
    report = hubverse.submit([hubverse.row("t", 0, "US", *each) for each in cells], base=base)
    assert "If -999 stands for a missing value" in only(report, "value-range").fix


def test_single_precision_probabilities_are_widened_and_rescaled():
    thirds = with_values(rows(), dict.fromkeys((12, 13, 14), 1 / 3))
    content = hubverse.typed(changed(thirds, value=str), value=pa.float32())
    report = hubverse.submit(content, hubverse.PARQUET_PATH)
    assert "64-bit" in only(report, "probability-sum").fix
    result = unsafe(content, hubverse.PARQUET_PATH)
    values = parquet.read_table(io.BytesIO(result.files[hubverse.PARQUET_PATH]))["value"]
    assert (result.faults, values.type, values[0].as_py()) == ([], pa.float64(), 25)


def test_shuffled_values_are_not_sorted():
    levels = [n / 100 for n in range(1, 100)]
    base = hubverse.hub([hubverse.task("t", {"quantile": hubverse.output(levels)})])
    content = [
        hubverse.row("t", h, "US", "quantile", q, round(q * 3700) % 83)
        for h in (0, 1)
        for q in levels
    ]
    assert "may be beside the wrong rows" in unsafe(content, base=base).output
    assert "Do not just sort" in hubverse.submit(content, base=base).errors[0].fix


def test_last_rounds_values_get_no_new_dates():
    path, content = PATH.replace(ROUND, "2025-01-11"), changed(rows(), reference_date="2025-01-11")
    base = hubverse.hub() | {PATH: rows()}
    result = unsafe(content, path, base=base, now="2025-01-08T12:00Z")
    assert (result.rows(path), "last round's forecast" in result.output) == (content, True)


@pytest.mark.parametrize("day", ["2025-01-01", "2024-01-04"])
def test_the_target_dates_name_the_round(day):
    result = unsafe(changed(rows(), reference_date=day), PATH.replace(ROUND, day))
    assert (result.files, result.faults) == ({PATH: as_bytes(rows())}, [])


def test_only_one_of_two_files_is_promised_a_place():
    report = hubverse.push({PATH + ".csv": rows(), PATH.replace("04-", "04_"): rows()[:3]})
    assert [offer.new_path for offer in report.offers] == [PATH]
    assert sum(finding.repairable for finding in report.errors) == 1


def test_the_jsons_command_has_the_preset():
    report = hubverse.submit(with_values(rows(), {0: "-1"}))
    finding = replace(report, preset="ours").as_dict()["findings"][0]
    assert finding["repair"] == "hubgate fix --write --unsafe --preset ours"


def test_a_key_with_two_values_is_left():
    content = [*rows(), rows()[0] | {"value": "1"}]
    assert unsafe(content).files == {PATH: as_bytes(content)}


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("ending", ["", "\r\n", "\r\n\r\n"])
def test_unrelated_bytes_are_kept(quoting, ending):
    def saved(content):
        text = csv_text(with_values(content, {5: "7.6e1"}), lineterminator="\r\n", quoting=quoting)
        return ("\ufeff" + text.replace("\r\n", "\r\n\r\n", 2).rstrip() + ending).encode()

    faulty = [row | {"note": 'a "b", c'} for row in with_values(added(location="72"), {0: "-1"})]
    assert unsafe(saved(faulty)).files == {PATH: saved(with_values(rows(), {0: "0"}))}


def test_the_preview_has_counts_the_largest_change_and_rows():
    content = with_values(rows(), {0: "-0.5", 3: "-2.25"})
    result = unsafe(content, write=False)
    assert (result.exit_code, result.files) == (1, {PATH: as_bytes(content)})
    assert result.output.splitlines()[1:5] == [
        "- can repair: Raise values below 0 to 0 (2 values changed, by at most 2.25)",
        "      target           horizon  location  output_type_id  value  becomes",
        "      wk inc flu hosp  1        US        0.25            -2.25  0",
        "      wk inc flu hosp  0        US        0.25            -0.5   0",
    ]


@pytest.mark.parametrize("round", ["2024-01-04", "2025-01-11", "latest"])
def test_a_file_is_renamed_for_the_open_round_of_its_rows(round):
    path = PATH.replace(ROUND, round)
    assert unsafe(rows(), path)[::2] == (0, {PATH: as_bytes(rows())})
    marks = {finding.repair for finding in hubverse.submit(rows(), path).errors}
    assert marks == {"hubgate fix --write --unsafe --now 2025-01-01T12:00:00-05:00"}


def test_last_weeks_forecast_is_neither_renamed_nor_redated():
    path = PATH.replace(ROUND, "2025-01-11")
    result = unsafe(rows(), path, now="2025-01-08T12:00-05:00")
    assert (result.files, "is not open" in result.output) == ({path: as_bytes(rows())}, True)


def test_a_rename_overwrites_nothing():
    path, base = PATH.replace("2025", "2024"), hubverse.hub() | {PATH: rows()[:3]}
    result = unsafe(rows(), path, base=base)
    assert (result.files, "already exists" in result.output) == ({path: as_bytes(rows())}, True)


@pytest.mark.parametrize("name", [f"{ROUND}-team-modle.csv", "forecast.csv"])
def test_a_file_takes_its_folders_model(name):
    assert unsafe(rows(), f"model-output/team-model/{name}").files == {PATH: as_bytes(rows())}


def test_strays_and_exact_copies_are_deleted_but_not_what_may_be_a_forecast():
    folder, other = PATH.rpartition("/")[0], PATH.replace(".csv", ".rds")
    changes = {PATH: rows(), PATH + ".csv": rows(), f"{folder}/placeholder.txt": "\n", other: "x"}
    changes[f"{folder}/latest"] = csv_text(rows()) * 3
    assert fixed(changes).files.keys() == changes.keys()
    assert fixed(changes, "--unsafe").files.keys() == {PATH, other, f"{folder}/latest"}


def test_a_new_model_gets_a_skeleton_with_its_names():
    path = PATH.replace("team-model", "new-fresh")
    result = unsafe(rows(), path)
    assert (result.exit_code, result.faults) == (1, ["metadata-schema"])
    assert b'team_abbr: "new"\nmodel_abbr: "fresh"' in result.files["model-metadata/new-fresh.yml"]


def test_a_fault_in_a_repair_leaves_the_verdict_alone(monkeypatch):
    monkeypatch.setattr("validator.review.mending.Mender.further", lambda *_: 1 / 0)
    report = hubverse.submit(REPAIRED["a tail below 0"][0])
    assert (report.exit_code, report.offers, report.errors[0].repair) == (1, [], None)


def test_a_level_named_in_thousandths_is_not_taken_for_percent():
    base = hubverse.hub([hubverse.task("t", {"quantile": hubverse.output([0.025, 0.25, 0.975])})])
    names = ("q025", "q250", "q975")
    content = [hubverse.row("t", 0, "US", "quantile", name, name[1:]) for name in names]
    (finding,) = hubverse.submit(content, base=base).errors
    assert finding.fix == "Did you mean `0.25` for `q250` and `0.975` for `q975`?"


def test_numeric_bins_under_another_name_become_a_pmf_but_are_not_dropped_as_a_cdf():
    meant = [hubverse.row("t", 0, "US", "quantile", level, 5) for level in hubverse.LEVELS]
    bins = [hubverse.row("t", 0, "US", "bin", *pair) for pair in ((1, 0.25), (2, 0.75))]
    for kind, result in (("pmf", changed(bins, output_type="pmf")), ("cdf", bins)):
        outputs = {
            "quantile": hubverse.output(hubverse.LEVELS),
            kind: hubverse.output([1, 2], False),
        }
        base = hubverse.hub([hubverse.task("t", outputs)])
        assert unsafe(meant + bins, base=base).rows() == meant + result
