import json
import os
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest
from support import classic, hubverse, scenario
from support.classic import NOW, PATH, rows
from support.reviewing import changed, commit, faults, git, lay

import validator
from validator.findings.catalog import RULES

FAULTY = changed(rows(), 0, value="-1")


def python(*words, **options):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, **options)


def test_check_diff_and_the_api_agree(hubgate):
    commit(".", classic.hub())
    git(".", "switch", "-c", "submission")
    commit(".", {PATH: FAULTY})
    runs = [
        hubgate(*words, "--now", NOW, "--format", "json")
        for words in (["check", PATH], ["diff", "--base", "main"])
    ]
    reports = [
        validator.check(PATH, now=datetime.fromisoformat(NOW)),
        validator.diff("main", now=datetime.fromisoformat(NOW)),
    ]
    found = [json.loads(run.output) for run in runs] + [
        json.loads(json.dumps(report.as_dict())) for report in reports
    ]
    assert [run.exit_code for run in runs] == [1, 1]
    assert all(report == found[0] for report in found)
    assert (found[0]["schema"], found[0]["verdict"], found[0]["files"][0]["rows"]) == (
        1,
        "error",
        20,
    )
    assert {
        "rule": "value-range",
        "severity": "error",
        "path": PATH,
        "lines": [2],
        "count": 1,
    }.items() <= found[0]["findings"][0].items()


def test_diff_reads_a_bare_repository_from_the_merge_base(hubgate):
    Path("work").mkdir()
    commit("work", classic.hub())
    git("work", "switch", "-c", "submission")
    commit("work", {PATH: rows()})
    git("work", "switch", "main")
    commit("work", {"notes.txt": "merged since"})
    git(".", "clone", "--bare", "work", "bare.git")
    result = hubgate(
        "diff", "--hub", "bare.git", "--base", "main", "--head", "submission", "--now", NOW
    )
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "Success: every check passed")


def test_the_window_only_warns_unless_a_time_is_given(hubgate):
    lay(".", classic.hub() | {PATH: rows()})
    assert (
        hubgate("check", PATH).exit_code,
        hubgate("check", PATH, "--now", "2024-01-01T00:00Z").exit_code,
    ) == (0, 1)


def test_a_loose_file_needs_only_a_preset(hubgate):
    name = "2022-10-12-team-model.csv"
    content = rows("2022-10-12", "2022-10-15", "CLI pct", ["Tidewater"], scenario.LEVELS)
    lay(".", {name: content, f"mail/{name}": changed(content, forecast_date="10/12/2022")})
    assert faults(validator.check(name, preset="dod-cli")) == ["warning:window"]
    assert (
        f"`hubgate fix --write --preset dod-cli mail/{name}`"
        in hubgate("check", f"mail/{name}", "--preset", "dod-cli").output
    )


@pytest.mark.parametrize("layout", [classic, hubverse], ids=["classic", "hubverse"])
def test_files_outside_the_hub_are_judged_where_their_names_say(tmp_path, layout):
    lay(tmp_path / "hub", layout.hub())
    files = {
        Path(layout.PATH).name: layout.rows(),
        Path(layout.METADATA_PATH).name: layout.METADATA,
    }
    lay(tmp_path, files)
    report = validator.check(
        [tmp_path / name for name in files],
        hub=tmp_path / "hub",
        now=datetime.fromisoformat(layout.NOW),
    )
    assert (faults(report), [file.path for file in report.files]) == (
        [],
        [layout.PATH, layout.METADATA_PATH],
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["check", "absent.csv"], "absent.csv is not a file"),
        (["check", "2023-01-09-a-b.csv"], "no hub was found"),
        (["check", "2023-01-09-a-b.csv", "--preset", "dod"], "there is no preset"),
        (["check", "2023-01-09-a-b.csv", "--now", "2023-01-09"], "with its zone"),
        (["diff", "--base", "main"], "not a git repository"),
        (["audit", "--shard", "3/2"], "give K/N"),
        (["rules", "windw"], "did you mean window?"),
    ],
)
def test_what_cannot_run_exits_with_2(hubgate, words, message):
    lay(".", {"2023-01-09-a-b.csv": "x"})
    result = hubgate(*words)
    assert (result.exit_code, message in result.output) == (2, True)


def test_json_stays_json_when_it_cannot_run(hubgate):
    assert (
        json.loads(hubgate("check", "absent.csv", "--format", "json").output)["complete"] is False
    )


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_colour_is_for_a_terminal_only(tmp_path):
    lay(tmp_path, classic.hub() | {PATH: changed(rows(), 0, location="\x1b[35m[red]")})
    command = [sys.executable, "-m", "validator", "check", tmp_path / PATH]
    environment = {k: v for k, v in os.environ.items() if "COLOR" not in k} | {"TERM": "xterm"}
    ours, theirs = os.openpty()
    subprocess.run(command, stdout=theirs, env=environment)
    on_terminal = os.read(ours, 10_000)
    assert (b"\x1b[1;31m" in on_terminal, b"\x1b[35m" in on_terminal, b"[red]" in on_terminal) == (
        True,
        False,
        True,
    )
    assert b"\x1b" not in subprocess.run(command, capture_output=True, env=environment).stdout


def imported_by(*words):
    lines = python("-X", "importtime", "-m", "validator", *words).stderr.splitlines()
    return {line.split("|")[-1].strip() for line in lines}


def test_help_and_checks_import_only_what_they_need(tmp_path):
    lay(
        tmp_path,
        hubverse.hub()
        | {hubverse.PATH: hubverse.rows(), hubverse.PARQUET_PATH: hubverse.typed(hubverse.rows())},
    )
    for_help, for_check = (
        imported_by("--help"),
        imported_by("check", tmp_path / hubverse.PATH, tmp_path / hubverse.PARQUET_PATH),
    )
    assert ("click" in for_help, "pyarrow" in for_check) == (True, True)
    assert not for_help & {"pandas", "github", "matplotlib", "pyarrow", "numpy"}
    assert not for_check & {"pandas", "github", "matplotlib"}


def test_rules_are_listed_and_explained(hubgate):
    assert all(rule in hubgate("rules").output for rule in RULES)
    assert "Ties are fine" in hubgate("rules", "not-monotonic").output


def test_the_demo_shows_both_comments(project):
    faulty, corrected = python(project / "examples/demo.py", encoding="utf-8").stdout.split(
        "after the corrected push"
    )
    assert (
        "3 problems to fix" in faulty,
        "every check passed" in corrected,
        "Fixed since" in corrected,
    ) == (True, True, True)
