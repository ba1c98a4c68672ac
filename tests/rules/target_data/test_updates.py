"""The mistakes that maintainers made in updating data, and what an update is said to do."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import classic, hubverse
from support.reviewing import MemorySnapshot, changed, csv_text, faults, lay, only, told, without
from support.targets import (
    CONFIG,
    CONFIG_PATH,
    ORACLE,
    SERIES,
    described,
    hub,
    lacking,
    oracle,
    push,
    series,
    version,
)

WEEK = series()
NEXT = series("2025-01-15", (-1, 0, 1))
MERGED = hub() | {SERIES: WEEK}
OLDER = "target-data/target-hospital-admissions.csv"
COUNTS = [
    {"date": day, "location": code, "location_name": name, "value": "5"}
    for day in ("2025-01-04", "2025-01-11")
    for code, name in (("US", "US"), ("06", "California"), ("48", "Texas"))
]


def sourced(rows, sources):
    return [row | {"source": source} for row in rows for source in sources]


def renamed(rows):
    return [{name.replace("target_end_", ""): cell for name, cell in row.items()} for row in rows]


def test_an_ordinary_update_says_what_it_does():
    report = push({SERIES: changed(WEEK, 0, observation="1") + NEXT}, MERGED)
    assert faults(report) == []
    assert report.sets[0].effects == [
        "6 rows added, 1 revised, 0 lost.",
        "1 new date: `2025-01-11`.",
        "1 new version: `2025-01-15`.",
    ]


def test_rows_without_a_location_are_one_finding_and_their_repair_passes():
    faulty = WEEK + changed(NEXT, location="")
    assert only(push({SERIES: faulty}, MERGED), "target-data").count == len(NEXT)
    assert faults(push({SERIES: WEEK + NEXT}, hub() | {SERIES: faulty})) == []


def test_an_update_that_ran_twice_has_copies_and_conflicts_and_its_revert_passes():
    twice = WEEK + NEXT + changed(NEXT, 0, observation="1")
    conflicts, copies = push({SERIES: twice}, MERGED).errors
    assert (conflicts.count, "another value" in conflicts.title) == (1, True)
    assert (copies.count, "exact copies" in copies.title) == (5, True)
    report = push({SERIES: WEEK + NEXT}, hub() | {SERIES: twice})
    assert (faults(report), report.sets[0].effects[-1]) == ([], "6 repeated rows are removed.")


def test_a_version_with_no_new_date_warns():
    early = series("2025-01-15")
    for report in (
        push({SERIES: WEEK + early}, MERGED),
        push(version("2025-01-15", early), hub() | version("2025-01-08")),
    ):
        assert "`2025-01-15` has no new date" in only(report, "warning:target-data").title


@pytest.mark.parametrize(
    ("changes", "base", "words"),
    [
        ({SERIES: WEEK[1:]}, MERGED, "loses 1 merged row"),
        ({SERIES: without(WEEK, location="06")}, MERGED, "1 location (`06`)"),
        ({SERIES: WEEK}, hub() | {SERIES: WEEK + NEXT}, "1 version (`2025-01-15`)"),
        (
            dict.fromkeys(version("2025-01-15")),
            hub() | version("2025-01-08") | version("2025-01-15"),
            "1 file",
        ),
        (
            dict.fromkeys(version("2025-01-01")) | version("2025-01-15", NEXT),
            hub() | version("2025-01-01") | version("2025-01-08"),
            "1 version (`2025-01-01`)",
        ),
        ({ORACLE: oracle()[1:]}, hub() | {ORACLE: oracle()}, "loses 1 merged row"),
        ({SERIES: sourced(WEEK, "a")}, hub() | {SERIES: sourced(WEEK, "ab")}, "4 merged rows"),
        ({SERIES: WEEK[1:]}, hub() | {SERIES: renamed(WEEK)}, "shrinks from 4 rows to 3"),
        (
            {SERIES: without(WEEK + NEXT, location="06")},
            hub() | {SERIES: lacking(WEEK, "as_of")},
            "1 location (`06`)",
        ),
        (
            {SERIES: series(locations=("US", "06", "48")) + series("2025-01-15", [1], ["US"])},
            hub() | {SERIES: series(locations=("US", "06", "48"))},
            "lacks most locations",
        ),
    ],
)
def test_what_is_lost_is_counted_in_a_warning(changes, base, words):
    assert words in told(only(push(changes, base), "warning:target-data"))


def test_a_renamed_column_loses_and_revises_nothing():
    report = push({SERIES: WEEK}, hub() | {SERIES: renamed(WEEK)})
    assert (faults(report), report.sets[0].effects[0][:28]) == ([], "4 rows, where there were 4. ")


def test_targets_may_be_published_on_different_days():
    quantiles = {"quantile": hubverse.output(hubverse.LEVELS)}
    tasks = [described(name, "continuous", quantiles) for name in ("hosp", "visits")]
    merged = NEXT + changed(WEEK, target="visits")
    later = changed(NEXT, target="visits", as_of="2025-01-17")
    assert faults(push({SERIES: merged + later}, hubverse.hub(tasks) | {SERIES: merged})) == []


def test_a_further_column_does_not_hide_a_conflict_between_files():
    base = hub() | {"target-data/time-series/a.csv": WEEK}
    others = {"target-data/time-series/b.csv": sourced(changed(WEEK, observation="1"), "b")}
    assert "another value" in only(push(others, base), "target-data").title


@pytest.mark.parametrize("ending", [".R", ".xlsx"])
def test_another_file_of_the_same_name_blocks_no_update(ending):
    base = MERGED | {SERIES.replace(".csv", ending): "x"}
    assert faults(push({SERIES: WEEK + NEXT}, base)) == []


def test_one_cause_is_one_finding():
    misspelt = json.dumps(CONFIG).replace("location", "locaton")
    report = push({CONFIG_PATH: misspelt, SERIES: WEEK + NEXT}, hub(config=CONFIG) | {SERIES: WEEK})
    assert [finding.rule for finding in report.errors] == ["hub-config"]
    european = csv_text(changed(WEEK, observation="1,5"), ";")
    assert "semicolons" in only(push({SERIES: european}), "target-data").title


def test_nothing_is_lost_where_a_hub_keeps_one_version_or_drops_a_second_copy():
    assert faults(push({SERIES: NEXT}, MERGED)) == []
    copy = version("2025-01-08", name="part-1")
    assert faults(push(dict.fromkeys(copy), hub() | version("2025-01-08") | copy)) == []


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (changed(COUNTS, location="US"), "copies"),
        (COUNTS + changed(COUNTS[:2], location="", date="2025-01-18"), "no location"),
        (COUNTS + COUNTS[:1], "copies"),
        (COUNTS[:3], "shrinks from 6 rows to 3"),
        (lacking(COUNTS, "date"), "can no longer read"),
        (changed(COUNTS, value="x"), "can no longer read"),
        (changed(COUNTS, date="1/4/2025"), "can no longer read"),
    ],
)
def test_an_older_style_file_only_warns(content, words):
    report = push({OLDER: content}, hub() | {OLDER: COUNTS})
    assert set(faults(report)) == {"warning:target-data"}
    assert words in report.findings[0].title


def test_an_older_style_file_warns_only_of_what_is_new():
    path = "data-truth/truth-Incident Hospitalizations.csv"
    faulty = COUNTS + COUNTS[:1]
    later = changed(COUNTS[:3], date="2025-01-18")
    for content in (faulty + later, COUNTS):
        assert faults(classic.push({path: content}, classic.hub() | {path: faulty})) == []


def test_names_tell_rows_apart_where_there_are_no_codes():
    named = lacking(COUNTS, "location")
    assert faults(push({OLDER: named}, hub() | {OLDER: named[:3]})) == []


def test_a_new_partition_reads_only_those_that_could_overlap(monkeypatch):
    days = [f"2024-{month:02}-{day:02}" for month in range(1, 13) for day in (1, 15)]
    base = hub() | {path: data for day in days for path, data in version(day).items()}
    read, real = [], MemorySnapshot.read
    monkeypatch.setattr(
        MemorySnapshot, "read", lambda own, path: read.append(path) or real(own, path)
    )
    assert faults(push(version("2025-01-15", NEXT), base, is_metered=True)) == []
    assert [path.split("=")[1][:10] for path in read if "=" in path] == ["2025-01-15", days[-1]]


def test_check_and_audit_take_target_data(hubgate):
    lay(".", hub() | {SERIES: WEEK + WEEK, ORACLE: oracle()})
    for words in (["check", SERIES, ORACLE], ["audit"]):
        report = json.loads(hubgate(*words, "--format", "json").output)
        found = [f["path"] for f in report["findings"] if f["rule"] == "target-data"]
        assert (found, len(report["sets"]) >= 2) == ([SERIES], True)


def test_audit_covers_an_older_style_file(hubgate):
    lay(".", hub() | {OLDER: COUNTS + COUNTS})
    assert "exact copies" in hubgate("audit", "--details").output


@pytest.mark.parametrize("path", [SERIES, "hub-config/tasks.json"])
def test_a_loose_file_of_the_hubs_is_judged_as_what_it_is(hubgate, path):
    loose = path.rpartition("/")[2]
    files = hubverse.hub() if "config" in path else MERGED
    lay("hub", files)
    lay(".", {loose: files[path]})
    report = json.loads(hubgate("check", loose, "--hub", "hub", "--format", "json").output)
    assert (report["verdict"], report["files"][0]["path"]) == ("success", path)


CELLS = st.sampled_from(["", "NA", "x", "-1", "1,5", "2025-01-04", "pmf", "hosp", '"', "as_of"])


@given(st.sampled_from([(SERIES, WEEK), (ORACLE, oracle())]), st.data())
def test_any_cells_give_findings_and_never_a_failure(dataset, data):
    path, rows = dataset
    table = [line.split(",") for line in csv_text(rows).splitlines()]
    for _ in range(data.draw(st.integers(1, 4))):
        data.draw(st.sampled_from(table))[data.draw(st.integers(0, 5))] = data.draw(CELLS)
    report = push({path: "\n".join(map(",".join, table))}, hub() | {path: rows})
    assert {finding.rule for finding in report.findings} <= {"target-data"}


@pytest.mark.parametrize("column", ["target", "target_end_date"])
def test_filling_in_a_cell_loses_no_row(column):
    assert faults(push({SERIES: WEEK}, hub() | {SERIES: changed(WEEK, 0, **{column: "NA"})})) == []


@pytest.mark.parametrize("ending", [".pq", ".csv.zst", ".parqet"])
def test_data_with_any_other_ending_is_refused(ending):
    assert "cannot end in" in told(push({SERIES.replace(".csv", ending): WEEK}, hub()).errors[0])


def test_a_checksum_beside_the_data_is_no_data():
    assert push({SERIES: WEEK + NEXT, f"{SERIES}.md5": "0"}, MERGED).errors == []


def test_replacing_the_only_version_beside_a_new_column_loses_nothing():
    assert faults(push({SERIES: sourced(NEXT, "ab")}, MERGED)) == []
