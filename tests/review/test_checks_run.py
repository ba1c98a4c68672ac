"""A check that was skipped, stopped or does not apply is never ticked."""

import pytest
from support import classic, hubverse
from support.hubverse import hub, rows, submit
from support.reviewing import changed, csv_text

from validator.report import view


def test_only_the_checks_that_apply_are_ticked():
    assert view.passed(submit(rows())) == [
        "Paths: names, folders, what may be added",
        "Reading: the kind of file, encoding and separators, the shape of rows, columns",
        "Cells: dates, known values, numbers, bounds",
        "Rows: the round, the round column, target dates, combinations, duplicates, "
        "completeness, order, sums",
        "History: the window, one file per round",
        "Metadata: presence",
    ]


@pytest.mark.parametrize(
    ("rule", "content", "base"),
    [
        ("target-date", rows(), hub(validations=None)),
        ("target-date", rows()[-3:], hub()),
        ("probability-sum", rows()[:12], hub()),
        ("not-monotonic", rows()[12:24], hub()),
        ("window", rows(), hub(own="window: {exempt: [team-model]}")),
        ("window", rows(), hub(own="severity: {window: 'off'}")),
        ("far-from-observed", rows(), hub()),
        ("not-monotonic", changed(rows(), 0, value="x"), hub()),
        ("missing-rows", changed(rows(), 0, location="nowhere"), hub()),
        ("missing-rows", csv_text(rows()) + "cut,off", hub()),
        ("unknown-value", [{k: v for k, v in r.items() if k != "location"} for r in rows()], hub()),
    ],
)
def test_a_check_that_did_not_judge_the_whole_file_is_not_recorded(rule, content, base):
    assert rule not in submit(content, base=base).as_dict()["checks_run"]


def test_one_unreadable_file_stops_the_checks_that_another_passed():
    report = hubverse.push({hubverse.PATH: rows(), hubverse.PATH.replace("-04", "-11"): ""})
    assert not report.ran & {"unknown-value", "not-monotonic", "columns"}


def test_a_rule_that_could_not_run_is_not_fixed():
    unread = classic.submit("")
    assert view.fixed_since(unread, ["date-format", "file-name"]) == ["file-name"]
    assert view.fixed_since(classic.submit(classic.rows()), ["date-format"]) == ["date-format"]
    not_numbers = classic.submit(changed(classic.rows(), value="x"))
    assert view.fixed_since(not_numbers, ["not-monotonic", "columns"]) == ["columns"]
