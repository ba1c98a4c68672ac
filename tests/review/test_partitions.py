"""A partitioned forecast is one submission, judged as its folder would stand after the merge."""

import json
import shutil

import pytest
from support.reviewing import changed, faults, lay, only, read_by_the_team
from support.scenario_live import (
    ARGUMENTS,
    FOLDER,
    PATH,
    ROUND,
    hub,
    part,
    partitions,
    push,
    renumbered,
    rows,
    typed,
)

from validator.report import view

BOTH = partitions(rows())
LFS = "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n"


def test_partitions_are_one_submission():
    report = push(BOTH)
    assert (faults(report), report.mergeable) == ([], True)
    assert [(whole.path, whole.rows) for whole in report.sets] == [(f"{FOLDER}/{ROUND}", 72)]
    assert {file.path: file.rows for file in report.files} == dict.fromkeys(BOTH, 36)


def test_folder_names_are_decoded_and_a_partition_may_have_several_parts():
    deaths = rows(["inc death"])
    files = {
        part("inc%20hosp"): BOTH[part("inc hosp")],
        part("inc death", 0): typed(deaths[:10], ARGUMENTS["partition"]),
        part("inc death", 1): typed(deaths[10:]),
    }
    assert faults(push(files)) == []


def test_one_partition_is_sent_again():
    again = partitions(changed(rows(["inc death"]), 0, value=1.0))
    report = push(again, hub() | BOTH)
    assert "1 row changed, 0 added, 0 retracted, 0 dropped" in only(report, "warning:update").detail
    apart = renumbered(rows(["inc death"]), run_grouping=lambda row: row["run_grouping"] + 9)
    assert faults(push(partitions(apart), hub() | BOTH)) == ["samples", "warning:update"]
    assert faults(push({part("inc death"): None}, hub() | BOTH)) == [
        "missing-rows",
        "warning:update",
    ]


def test_a_finding_names_the_file_and_the_row():
    report = push(BOTH | partitions(changed(rows(["inc hosp"]), 4, value=0.25)))
    finding = only(report, "warning:too-many-decimals")
    assert (finding.path, finding.lines) == (part("inc hosp"), (5,))
    assert f"(1 row: `inc hosp/{ROUND}-team-model0.gz.parquet`, row 5)" in read_by_the_team(report)


@pytest.mark.parametrize(
    ("content", "own", "rule"),
    [
        (b"PAR1 cut off", None, "file-unreadable"),
        (LFS, None, "file-unreadable"),
        (typed(rows(["inc death"], ["US", "06"])), "limits: {rows: 50}", "file-too-large"),
        (typed(rows(["inc death"]), ["location"]), None, "columns"),
        (typed(rows(["inc hosp"])), None, "columns"),
    ],
    ids=["damaged", "lfs", "large", "columns", "other-target"],
)
def test_a_partition_that_cannot_be_read_is_named_and_the_rest_is_not_complete(content, own, rule):
    report = push(BOTH | {part("inc death"): content}, hub(own))
    assert only(report, rule).path == part("inc death")
    assert not report.sets[0].checked
    assert not any("completeness" in line for line in view.passed(report))


@pytest.mark.parametrize(
    ("path", "rule"),
    [
        (part("target=inc death"), "file-location"),
        (part("inc deaths"), "unknown-value"),
        (part("inc death").replace(f"/{ROUND}/", "/2025-04-28/"), "round-mismatch"),
        (part("inc death").replace("model0", "other0"), "file-location"),
    ],
)
def test_a_wrong_path(path, rule):
    report = push({part("inc hosp"): BOTH[part("inc hosp")], path: BOTH[part("inc death")]})
    assert only(report, rule).path == path


def test_a_round_is_one_file_or_one_folder():
    assert faults(push(BOTH, hub() | {PATH: typed(rows())})) == ["duplicate-forecast"]
    assert faults(push({PATH: typed(rows())}, hub() | BOTH)) == ["duplicate-forecast"]
    shallow = push({f"{FOLDER}/{ROUND}/{ROUND}-team-model.parquet": typed(rows())})
    assert "wrong depth" in only(shallow, "file-location").title


def test_check_audit_and_plot_take_the_folder_or_any_file(hubgate):
    lay("hub", hub() | BOTH)
    shutil.copytree(f"hub/{FOLDER}/{ROUND}", f"elsewhere/{ROUND}")
    for words in (
        ["check", f"hub/{FOLDER}/{ROUND}"],
        ["check", f"hub/{part('inc hosp')}"],
        ["check", "--hub", "hub", "elsewhere"],
        ["audit", "--hub", "hub"],
    ):
        report = json.loads(hubgate(*words, "--format", "json").output)
        assert [whole["rows"] for whole in report["sets"] if whole["kind"] == "forecast"] == [72]
        assert {f["rule"] for f in report["findings"]} <= {"check-skipped", "hub-config"}
    assert hubgate("plot", f"hub/{FOLDER}/{ROUND}", "-o", "out.pdf").exit_code == 0


@pytest.mark.parametrize(
    ("pattern", "rule"),
    [
        (f"{ROUND}/{{}}/part-0.gz.parquet", "file-name"),
        (f"{{}}/{ROUND}/{ROUND}-team-model0.gz.parquet", "file-location"),
    ],
    ids=["arrow's names", "swapped levels"],
)
def test_a_partition_at_a_wrong_path_is_given_its_own_right_one(pattern, rule):
    targets = ("inc death", "inc hosp")
    report = push({f"{FOLDER}/{pattern.format(target)}": BOTH[part(target)] for target in targets})
    assert faults(report) == [rule, rule]
    assert [f.fix.split("`")[1] for f in report.errors] == list(map(part, targets))


def test_a_part_left_from_an_earlier_push_is_to_be_deleted():
    base = hub() | BOTH | {part("inc hosp", 1): typed(rows(["inc hosp"])[:3])}
    report = push({part("inc hosp"): typed(rows(["inc hosp"]))}, base)
    assert "left from an earlier push, delete it" in report.errors[0].fix


def test_a_file_that_partitions_replace_is_not_simply_to_be_restored():
    report = push({PATH: None, **BOTH}, hub() | {PATH: typed(rows())})
    assert "is replaced" in only(report, "warning:file-deleted").title
