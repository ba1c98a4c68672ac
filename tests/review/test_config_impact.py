"""What a change of the config will do: its summary, the dates it lacks, the files it breaks."""

import json
import subprocess
import sys
from datetime import date, timedelta

import pytest
from support import hubverse
from support.config_changes import (
    ADMIN,
    FIRST,
    GONE,
    NEXT_ROUND,
    SCHEMA,
    TASKS,
    VALIDATIONS,
    edit,
    effects,
    hub,
    minus,
    notes,
    plus,
    propose,
    with_copied_round,
    with_next_round,
)
from support.hubverse import LEVELS, PATH, ROUND, listed, output, row, rows, task
from support.reviewing import MemorySnapshot, changed, faults, lay, only

HUB = hub()
MERGED = HUB | {PATH: rows()}
EVERY = "rounds.0.model_tasks.*"
PLACES = f"{EVERY}.task_ids.location"


@pytest.fixture
def reads(monkeypatch):
    """The paths of the forecasts and metadata that were read."""
    paths, read = [], MemorySnapshot.read

    def counted(snapshot, path):
        paths.extend([path] if path.startswith("model-") else [])
        return read(snapshot, path)

    monkeypatch.setattr(MemorySnapshot, "read", counted)
    return paths


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({f"{PLACES}.optional": plus("36")}, ["Adds `36` to `location`."]),
        (
            {f"{FIRST}.task_ids.location": listed(["US"], ["06"])},
            [
                "Removes `48` from `location` in model task 1.",
                "Makes `US` required for `location` in model task 1.",
            ],
        ),
        (
            {
                f"{FIRST}.output_type.sample.is_required": True,
                f"{FIRST}.output_type.quantile": GONE,
            },
            [
                "Makes `sample` output required in model task 1.",
                "Removes `quantile` output in model task 1.",
            ],
        ),
        (
            {f"{FIRST}.output_type.sample.output_type_id_params.max_samples_per_task": 9},
            ["Asks for 2 to 9 samples in model task 1."],
        ),
        (
            {f"{FIRST}.output_type.quantile.value.type": "integer"},
            ["Lets `quantile` values be whole numbers, at least `0` in model task 1."],
        ),
        (
            {"rounds.0.model_tasks": lambda tasks: tasks[:0:-1]},
            ["Removes a model task for `wk inc flu hosp`, with `quantile` and `sample`."],
        ),
        ({f"{EVERY}.task_ids.age": listed(["all"])}, ["Adds the column `age`."]),
        (
            {f"{EVERY}.task_ids.reference_date.optional": minus(ROUND)},
            [f"Removes the round `{ROUND}`."],
        ),
        (
            {"rounds.0.file_format": ["parquet"]},
            ["Takes `parquet` files instead of `csv`, `parquet` and `arrow`."],
        ),
        (
            {f"{FIRST}.target_metadata.0.target_name": "Admissions"},
            ["Leaves the rounds, their values and the keys of metadata as they are."],
        ),
    ],
)
def test_the_summary_says_what_changes(changes, expected):
    assert effects(propose(edit(HUB, TASKS, changes))) == expected


def test_a_round_with_rules_of_its_own_is_compared_with_the_last():
    assert effects(propose(with_copied_round(HUB)))[1] == (
        f"Against `2025-01-11`, the round `{NEXT_ROUND}` adds `2025-02-01` to `target_end_date` "
        "in model tasks 1 and 2."
    )


def test_text_of_the_config_stays_text():
    files = edit(HUB, TASKS, {f"{PLACES}.optional": plus("`@all\n<b>")})
    assert effects(propose(files)) == ["Adds `` `@all\\n<b> `` to `location`."]


def test_a_check_that_hubgate_cannot_run_is_announced():
    checks = HUB[VALIDATIONS] + "    own: {fn: sums, source: sums.R}\n"
    assert "`own`, which hubgate cannot run" in effects(propose(HUB | {VALIDATIONS: checks}))[0]


def weekly(first, count, shift=0):
    return [str(date.fromisoformat(first) + timedelta(7 * n + shift)) for n in range(count)]


def season(rounds, ends, **options):
    ids = {"reference_date": listed(optional=rounds), "target_end_date": listed(optional=ends)}
    return hubverse.hub([task("hosp", {"quantile": output(LEVELS)}, **ids)], **options)


@pytest.mark.parametrize("shift", [0, -1, 6, -7])
def test_a_hubs_own_way_of_counting_is_followed(shift):
    def lasting(rounds, ends):
        return season(weekly(ROUND, rounds), weekly(ROUND, ends, shift), validations=None)

    assert propose(lasting(5, 7), lasting(4, 6)).findings == []
    finding = only(propose(lasting(5, 6), lasting(4, 6)), "warning:config-impact")
    assert finding.title.endswith(f"`{weekly(ROUND, 7, shift)[-1]}`")


def test_a_list_that_ends_too_soon_is_not_taken_for_another_way_of_counting():
    files = season(weekly(ROUND, 12), weekly(ROUND, 11), validations=None)
    finding = only(propose(files, files | {ADMIN: "{"}), "warning:config-impact")
    assert finding.title.endswith("`2025-03-22`, `2025-03-29` and `2025-04-05`")


def test_dates_that_do_not_follow_from_horizons_raise_nothing():
    base, files = (season(weekly(ROUND, n), ["2025-06-07"], validations=None) for n in (4, 5))
    assert propose(files, base).findings == []


def test_dates_that_the_base_lacked_are_a_note_until_their_round_closes():
    base = season(weekly(ROUND, 2), weekly(ROUND, 3))
    files = edit(base, ADMIN, {"name": "Renamed"})
    assert [f.severity for f in propose(files, base).findings] == ["note"]
    assert notes(propose(files, base, now="2025-02-01T00:00Z")) == []


@pytest.mark.parametrize(("now", "severity"), [("2025-01-01", "warning"), ("2025-02-01", "note")])
def test_on_disk_lacking_dates_are_found_too(hubgate, now, severity):
    lay(".", season(weekly(ROUND, 2), weekly(ROUND, 3)))
    output = hubgate("check", TASKS, "--now", f"{now}T00:00Z", "--format", "json").output
    found = [(f["rule"], f["severity"]) for f in json.loads(output)["findings"]]
    assert found == [("config-impact", severity)]


@pytest.mark.parametrize(
    "files",
    [
        with_next_round(MERGED),
        with_copied_round(MERGED),
        edit(MERGED, TASKS, {f"{PLACES}.optional": plus("36"), "rounds.0.submissions_due.end": -2}),
        edit(MERGED, TASKS, {f"{EVERY}.task_ids.reference_date.optional": minus("2025-01-11")}),
        edit(MERGED, SCHEMA, {"properties.since.description": "The first round"}),
        edit(MERGED, ADMIN, {"name": "Renamed"}),
    ],
)
def test_no_file_is_read_where_none_could_be_affected(files, reads):
    report = propose(files, MERGED)
    assert (report.findings, reads, "config-impact" in report.ran) == ([], [], True)


@pytest.mark.parametrize(
    "files",
    [
        edit(MERGED, TASKS, {f"{PLACES}.optional": minus("06")}),
        edit(MERGED, TASKS, {f"{FIRST}.task_ids.horizon": listed([2], [0, 1])}),
        edit(MERGED, TASKS, {f"{FIRST}.output_type.quantile.value.maximum": 10}),
        edit(MERGED, TASKS, {f"{EVERY}.task_ids.reference_date.optional": minus(ROUND)}),
        edit(MERGED, ADMIN, {"file_format": ["parquet"]}),
        MERGED | {"hubgate.yml": "version: 1\nfiles: {folder: forecasts}"},
        MERGED | {"hubgate.yml": "version: 1\nchecks: {a: {kind: sum-to-one, within: [target]}}"},
    ],
)
def test_a_merged_forecast_that_would_fail_is_named(files):
    finding = only(propose(files, MERGED), "warning:config-impact")
    assert finding.title == "1 merged forecast that passes today would no longer fit"
    assert finding.as_dict()["listing"]["rows"][0][0] == PATH


def test_a_value_that_no_forecast_uses_may_go():
    report = propose(edit(MERGED, TASKS, {f"{PLACES}.optional": minus("48")}), MERGED)
    assert faults(report) == []
    assert effects(report)[0] == (
        "Looked at the 1 merged forecast that the change could affect. "
        "None that passes today would fail."
    )


def test_a_forecast_that_fails_already_is_not_blamed_on_the_change():
    base = HUB | {PATH: changed(rows(), 0, value="-1")}
    assert faults(propose(edit(base, TASKS, {f"{PLACES}.optional": minus("06")}), base)) == []


def test_a_metadata_file_that_the_pull_request_updates_is_not_named():
    files = edit(HUB, SCHEMA, {"required": plus("since")})
    files[hubverse.METADATA_PATH] += "since: 2024-11-02\n"
    assert "warning:config-impact" not in faults(propose(files))


def test_no_python_check_is_run(tmp_path):
    source = f"open({str(tmp_path / 'ran')!r}, 'w')\ndef check(rows):\n    return []\n"
    own = "version: 1\nchecks: {own: {kind: python, file: own.py, function: check}}"
    files = edit(MERGED, TASKS, {f"{PLACES}.optional": minus("06")})
    report = propose(files | {"hubgate.yml": own, "own.py": source}, MERGED)
    assert (faults(report), list(tmp_path.iterdir())) == (["warning:config-impact"], [])
    assert "Adds the check `own`." in effects(report)


DAYS = weekly(ROUND, 40)


def large_hub(location_of):
    files = season(DAYS, weekly(ROUND, 42))
    for day in DAYS:
        cells = [row("hosp", 0, location_of(day), "quantile", level, 1) for level in LEVELS]
        forecast = changed(cells, reference_date=day, target_end_date=day)
        files |= {f"model-output/{m}/{day}-{m}.csv": forecast for m in ("ash-a", "elm-b")}
    return files


@pytest.mark.parametrize(("is_metered", "size"), [(True, 24), (False, 60)])
def test_the_sample_is_bounded_stated_and_starts_with_the_newest(reads, is_metered, size):
    base = large_hub(lambda _: "06")
    files = edit(base, TASKS, {f"{PLACES}.optional": minus("06")})
    finding = only(propose(files, base, is_metered=is_metered), "warning:config-impact")
    assert f"Looked at {size} of the 80 merged forecasts" in finding.detail
    assert (finding.count, len(reads), DAYS[-1] in reads[0]) == (size, size, True)


def test_the_sample_reaches_back_to_earlier_rounds():
    base = large_hub(lambda day: "48" if day < DAYS[3] else "06")
    files = edit(base, TASKS, {f"{PLACES}.optional": minus("48")})
    assert DAYS[0] in only(propose(files, base, is_metered=True), "warning:config-impact").detail


def test_a_file_beyond_the_budget_is_not_read_and_not_passed(reads, monkeypatch):
    monkeypatch.setattr(MemorySnapshot, "size", lambda *_: 10**9)
    report = propose(edit(MERGED, TASKS, {f"{PLACES}.optional": minus("06")}), MERGED)
    assert (reads, "config-impact" in report.ran) == ([], False)
    assert effects(report)[0].startswith("Could not look at")


def test_checking_a_forecast_imports_none_of_this(tmp_path):
    lay(tmp_path, MERGED)
    script = (
        f"import sys, validator; assert not validator.check({PATH!r}).errors\n"
        "print(*(m for m in sys.modules if 'rules.config' in m or 'review.config.' in m))"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (run.returncode, run.stdout.strip()) == (0, b"")
