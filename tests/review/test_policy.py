"""Windows, updates, waivers and merging, as a hub sets them."""

import os
import subprocess
import sys
from datetime import datetime

import pytest
from support import hubverse
from support.classic import METADATA, METADATA_PATH, PATH, hub, push, rows, submit
from support.reviewing import changed, faults, only

LATE = "2023-01-11T00:30-05:00"
UPDATE = changed(rows(), 3, value="77")


def test_late_is_told_in_one_time_zone():
    assert only(submit(rows(), now="2023-01-11T05:30Z"), "window").detail == (
        "It arrived on Wed 11 Jan 2023, 00:30 EST; the round closed on Tue 10 Jan 2023, 23:59 EST."
    )


def test_over_a_day_early_only_warns():
    assert faults(submit(rows(), now="2023-01-08T00:00-05:00")) == []
    assert faults(submit(rows(), now="2023-01-07T23:59-05:00")) == ["warning:window"]


@pytest.mark.parametrize(
    ("window", "last", "too_late"),
    [
        ("{time: 23:00}", "2023-01-10T23:00:59", "2023-01-10T23:01"),
        ("{extensions: {2023-01-09: 2023-01-12}}", "2023-01-12T23:59:59", "2023-01-13T00:00"),
        ("{extensions: {2023-01-09: 2023-01-12 12:00}}", "2023-01-12T12:00", "2023-01-12T12:01"),
        ("{extensions: {2023-01-16: 2023-01-30}}", "2023-01-10T23:59", "2023-01-11T00:00"),
    ],
)
def test_closing_times_and_extensions(window, last, too_late):
    base = hub(f"window: {window}")
    assert faults(submit(rows(), base=base, now=f"{last}-05:00")) == []
    late = only(submit(rows(), base=base, now=f"{too_late}-05:00"), "window")
    assert late.detail.endswith(f"{last[8:10]} Jan 2023, {last[11:16]} EST.")


def test_a_model_can_be_exempt_from_the_window():
    assert faults(submit(rows(), base=hub("window: {exempt: [team-model]}"), now=LATE)) == []
    assert faults(submit(rows(), base=hub("window: {exempt: [hub-ensemble]}"), now=LATE)) == [
        "window"
    ]


def test_time_zones_do_not_depend_on_the_machine():
    script = "from validator.config.build.rounds import time_zone; assert time_zone('US/Eastern')"
    assert (
        subprocess.run(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONTZPATH": ""}
        ).returncode
        == 0
    )


@pytest.mark.parametrize(
    ("base", "inside", "outside"),
    [
        (hub(), ["update"], ["update"]),
        (hub(updates_allowed=True), ["warning:update"], ["warning:update"]),
        (hub("policy: {updates: in-window}"), [], ["update"]),
    ],
)
def test_update_policies(base, inside, outside):
    base = base | {PATH: rows()}
    assert (faults(submit(UPDATE, base=base)), faults(submit(UPDATE, base=base, now=LATE))) == (
        inside,
        outside,
    )


def test_a_waiver_covers_time_and_history_and_never_content():
    old = PATH.replace("01-09", "01-02")
    base = hub() | {old: "x", PATH.replace("01-09", "01-16"): rows("2023-01-16", "2023-01-21")}
    changes = {
        old: None,
        PATH: changed(rows(), 0, value="-1"),
        PATH.replace("01-09", "01-16"): changed(rows("2023-01-16", "2023-01-21"), 3, value="77"),
    }
    assert sorted(faults(push(changes, base, LATE))) == [
        "file-deleted",
        "update",
        "value-range",
        "window",
    ]
    report = push(changes, base, LATE, waived_by="keeper")
    assert faults(report) == ["value-range"]
    assert sum(finding.fix == "Waived by `keeper`." for finding in report.findings) == 3


def test_an_earlier_arrival_of_the_same_bytes_keeps_a_file_on_time():
    arrivals = [datetime.fromisoformat("2023-01-10T20:00-05:00")]
    assert faults(submit(rows(), now=LATE, earlier_arrivals=lambda _: arrivals)) == []


@pytest.mark.parametrize(
    ("changes", "options", "reason"),
    [
        ({PATH: changed(rows(), 0, value="-1")}, {}, "it has errors"),
        ({PATH: rows()}, {"now": "2023-01-01T00:00Z"}, "it has warnings for a person to read"),
        ({METADATA_PATH: METADATA + "\n"}, {}, "it holds no forecast"),
        (
            {PATH: rows(), METADATA_PATH: METADATA + "\n"},
            {},
            "it changes files other than forecasts",
        ),
        ({PATH: rows()}, {"is_draft": True}, "it is a draft"),
        ({PATH: rows()}, {"now": LATE, "waived_by": "keeper"}, "rules were waived"),
        (
            {PATH: rows()},
            {"base": hub("submitters: {team-model: [Member]}"), "author": "stranger"},
            "`stranger` is not listed under `submitters` for `team-model`",
        ),
        (
            {PATH: rows()},
            {"base": hub("submitters: {other-model: [member]}"), "author": "member"},
            "`member` is not listed under `submitters` for `team-model`",
        ),
    ],
)
def test_why_a_pull_request_is_not_mergeable(changes, options, reason):
    report = push(changes, **options)
    assert (report.merge_blockers, "automerge" in report.labels) == ([reason], False)


def test_a_listed_submitter_is_mergeable():
    assert submit(rows(), base=hub("submitters: {team-model: [Member]}"), author="member").mergeable


def designating(users, own=None):
    return hub(own) | {METADATA_PATH: f"{METADATA}designated_github_users: {users}\n"}


@pytest.mark.parametrize(
    ("base", "is_trusted", "reason"),
    [
        (designating("[lead, MEMBER]"), False, ""),
        (designating("lead, @member"), False, ""),
        (designating("[member]", "submitters: {team-model: [lead]}"), False, ""),
        (designating("[lead]", "submitters: {team-model: [member]}"), False, ""),
        (designating("[lead]", "submitters: anyone"), False, ""),
        (designating("[member2, 7]"), True, "not listed under `designated_github_users` for"),
        (designating("[]"), True, "not listed under `designated_github_users` for"),
        (
            designating("[lead]", "submitters: {team-model: [lead]}"),
            True,
            "not listed under `submitters` or `designated_github_users` for",
        ),
        (designating("[member"), True, "cannot be read"),
        (designating("{member: yes}"), True, "cannot be read"),
        (designating(""), True, ""),
        (hub() | {METADATA_PATH: "not: YAML: ["}, True, ""),
        (hub(), False, "has authored no merged commit"),
        (hub(), None, "could not find out whether `Member`"),
    ],
)
def test_a_models_own_people(base, is_trusted, reason):
    report = submit(rows(), base=base, author="Member", is_trusted_with=lambda _: is_trusted)
    assert (faults(report), report.mergeable) == ([], not reason)
    assert reason in "".join(report.merge_blockers)


def test_a_pull_request_cannot_designate_its_own_author():
    changes = {PATH: rows(), METADATA_PATH: designating("[stranger]")[METADATA_PATH]}
    report = push(changes, designating("[lead]"), author="stranger")
    assert "`stranger` is not listed" in report.merge_blockers[-1]


def test_a_deleted_account_is_nobodys_own():
    assert not submit(rows(), author="", is_trusted_with=lambda _: True).mergeable


def test_without_a_pull_request_only_submitters_counts():
    assert submit(rows(), base=designating("[lead")).mergeable
    assert submit(rows(), base=hub("submitters: {team-model: [lead]}")).merge_blockers == [
        "its author is not listed under `submitters` for `team-model`"
    ]


@pytest.mark.parametrize(
    ("arguments", "inside", "outside"),
    [
        ("{}", [], ["update"]),
        ("{allow_submit_window_mods: false}", ["update"], ["update"]),
        ("{file_modification_check: message}", [], ["window"]),
        ("{file_modification_check: none, skip_submit_window_check: true}", [], []),
    ],
)
def test_hubvalidations_arguments(arguments, inside, outside):
    base = hubverse.hub(own=f"hubverse: {arguments}") | {hubverse.PATH: hubverse.rows()}
    update = changed(hubverse.rows(), 0, value="1")
    assert faults(hubverse.submit(update, base=base)) == inside
    assert faults(hubverse.submit(update, base=base, now="2025-01-02T00:00-05:00")) == outside


def test_a_hubverse_forecast_can_be_deleted_while_its_window_is_open():
    base = hubverse.hub() | {hubverse.PATH: hubverse.rows()}
    assert faults(hubverse.submit(None, base=base)) == []
    assert faults(hubverse.submit(None, base=base, now="2025-01-02T00:00-05:00")) == [
        "file-deleted"
    ]
    assert faults(hubverse.submit(None, hubverse.METADATA_PATH)) == ["file-deleted"]


@pytest.mark.parametrize(
    "due",
    [
        {"relative_to": "reference_date", "start": -6, "end": -3},
        {"start": "2024-12-29", "end": "2025-01-01"},
    ],
)
@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("2024-12-28T23:59:59", ["window"]),
        ("2024-12-29T00:00", []),
        ("2025-01-01T23:59:59", []),
        ("2025-01-02T00:00", ["window"]),
    ],
)
def test_both_forms_of_submissions_due(due, now, expected):
    report = hubverse.submit(
        hubverse.rows(), base=hubverse.hub(submissions_due=due), now=f"{now}-05:00"
    )
    assert faults(report) == expected
