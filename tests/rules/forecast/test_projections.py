import gzip
import tracemalloc
import zipfile

import pytest
from support.reviewing import as_bytes, changed, faults, only, without
from support.scenario import PATH, hub, rows, submit, zipped

from validator.tables import archives

ZIP, GZ, SAMPLE = (PATH.replace(".csv", ending) for ending in (".zip", ".csv.gz", "-sample.csv"))
INCIDENT = ["inc death", "inc case", "inc hosp"]
SECOND_WEEK = {"scenario_id": "A-2023-04-16", "target": "2 wk ahead cum death"}


def test_error_warning_and_success_are_distinct():
    reports = [submit(changed(rows(), 0, value="-1")), submit(rows(weeks=4)), submit(rows())]
    assert [report.headline.split(":")[0] for report in reports] == ["Error", "Warning", "Success"]


@pytest.mark.parametrize(
    ("content", "fault", "words"),
    [
        (rows(weeks=2), "missing-rows", "`3 wk ahead inc death`"),
        (without(rows(), **SECOND_WEEK), "missing-rows", "2 wk ahead cum death"),
        (without(rows(), **SECOND_WEEK, type="point"), "point-count", "2 wk ahead cum death"),
        (
            changed(rows(), {"scenario_name": "low"}, scenario_name="high"),
            "bad-combination",
            "`A-2023-04-16` is `low`",
        ),
        (changed(rows(), 0, scenario_id="A-2022-01-09"), "unknown-value", "`A-2023-04-16`"),
        (rows(weeks=4), "warning:extra-horizons", "week 4"),
        (without(rows(), quantile="0.5"), "warning:missing-rows", "`0.5` is absent"),
        (without(rows(), scenario_name="high"), "warning:missing-rows", "scenario `B-2023-04-16`"),
        (changed(rows(), location="6"), "warning:unknown-value", "leading zeros"),
        (changed(rows(), 22, value="4e7"), "warning:value-above-population", "population"),
        (
            changed(rows(), {"scenario_name": "low"}, value="0"),
            "warning:flat-projection",
            "every value is `0`",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_of_a_projection(content, fault, words):
    assert words in only(submit(content), fault).message


def test_outcomes_that_are_left_out_are_only_noted():
    report = submit(rows(outcomes=INCIDENT))
    assert report.verdict == "success"
    assert "`cum death`, `cum case` or `cum hosp`" in report.findings[0].title


def test_a_cumulative_point_that_falls_by_a_hair():
    report = submit(changed(rows(), SECOND_WEEK | {"type": "point"}, value="1122.999"))
    assert [finding.title for finding in report.errors] == [
        "Cumulative values fall from one week to the next"
    ]


def test_levels_zero_and_one_are_optional():
    assert faults(submit([*rows(), rows()[0] | {"quantile": "0", "value": "0"}])) == []


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        (range(1, 101), []),
        (range(1, 51), ["warning:samples"]),
        (range(2, 102), ["samples"]),
        ([*range(1, 100), 1.5], ["samples"]),
        ([*range(1, 101), 1], ["duplicate-rows"]),
    ],
)
def test_sample_files(ids, expected):
    assert faults(submit(rows(outcomes=INCIDENT, samples=ids), SAMPLE)) == expected


@pytest.mark.parametrize(
    ("path", "content"),
    [
        (ZIP, zipped({"out/": "", "out/any name.csv": rows(), "__MACOSX/out/._any name.csv": "x"})),
        (PATH + ".zip", zipped({"../../escape.csv": rows()})),
        (GZ, gzip.compress(as_bytes(rows()))),
        (PATH.replace(".csv", ".gz"), gzip.compress(as_bytes(rows()))),
        (
            SAMPLE.replace(".csv", ".zip"),
            zipped({"s.csv": rows(outcomes=INCIDENT, samples=range(1, 101))}),
        ),
    ],
    ids=lambda value: value[-12:] if isinstance(value, str) else "",
)
def test_archives_as_teams_name_and_make_them(path, content, tmp_path, monkeypatch):
    (tmp_path / "a/b").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "a/b")
    assert faults(submit(content, path)) == []
    assert not list(tmp_path.rglob("*.csv"))


def encrypted():
    data = bytearray(zipped({"a.csv": "x"}))
    data[data.index(zipfile.stringCentralDir) + 8] |= 1
    return bytes(data)


@pytest.mark.parametrize(
    ("path", "content", "words"),
    [
        (ZIP, zipped({"a.csv": rows()})[:-30], "damaged"),
        (GZ, gzip.compress(as_bytes(rows()))[:-30], "damaged"),
        (ZIP, encrypted(), "encrypted"),
        (ZIP, zipped({"notes.txt": "x"}), "no CSV file"),
        (ZIP, zipped({}), "no CSV file"),
        (ZIP, zipped({"a.csv": "x", "b.csv": "x"}), "2 CSV files"),
        (GZ, as_bytes(rows()), "not such an archive"),
    ],
    ids=lambda value: value[-12:] if isinstance(value, str) else "",
)
def test_a_bad_archive_is_one_finding(path, content, words):
    assert words in only(submit(content, path), "file-unreadable").title


@pytest.mark.parametrize("path", [ZIP, GZ])
def test_an_archive_that_expands_too_far_is_refused_in_bounded_memory(path, monkeypatch):
    monkeypatch.setattr(archives, "_KEPT_WHILE_COUNTING", 2**20)
    huge = b"0" * 100_000_000
    content = zipped({"a.csv": huge}) if path == ZIP else gzip.compress(huge, 1)
    base = hub() | {"hubgate.yml": hub()["hubgate.yml"] + "limits: {bytes: 90000000}"}
    tracemalloc.start()
    report = submit(content, path, base)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (faults(report), peak < 30_000_000) == (["file-too-large"], True)


@pytest.mark.parametrize(
    "name",
    ["2023-04-16-team-model-Abstract.md", "2023-04-16-team-Abstract.md", "metadata-team-model.txt"],
)
def test_abstracts_and_metadata_are_left_to_a_person(name):
    report = submit("not: valid: yaml", f"data-processed/team-model/{name}")
    assert (report.errors, report.mergeable) == ([], False)
    assert any("by hand" in finding.title for finding in report.findings)


def test_a_series_that_goes_past_the_required_weeks_has_no_gap():
    base = hub()
    base["hubgate.yml"] = base["hubgate.yml"].replace("horizons: 3", "horizons: [2, 5]")
    assert faults(submit(rows(3), base=base)) == []
    gapped = without(rows(4), target="3 wk ahead inc case")
    assert faults(submit(gapped, base=base)) == ["missing-rows"]


def test_a_sample_id_is_the_same_with_a_decimal_point():
    samples = rows(outcomes=["inc case"], samples=["1", "1.0"])
    assert "duplicate-rows" in faults(submit(samples, PATH.replace(".csv", "-sample.csv")))
