import json

import pytest
from support import classic, hubverse
from support.reviewing import changed, lay


@pytest.fixture
def audit(hubgate):
    files = classic.hub()
    for number in range(24):
        model = f"t{number}-m{number}"
        files[classic.METADATA_PATH.replace("team-model", model)] = classic.METADATA.replace(
            "team-model", model
        )
        files[classic.PATH.replace("team-model", model)] = classic.rows()
    files[classic.PATH] = changed(classic.rows(), 0, value="-1")
    files[classic.PATH.replace("team-model", "lone-wolf")] = classic.rows()
    lay(".", files)
    return lambda *options: json.loads(hubgate("audit", "--format", "json", *options).output)


def test_a_merged_negative_value_is_found_and_summarised(audit, hubgate):
    report = audit("--jobs", "1")
    assert {(row["rule"], row["files"]) for row in report["by_rule"]} == {
        ("value-range", 1),
        ("metadata-missing", 1),
    }
    assert {"model": "team-model", "files": 2, "with_errors": 1, "with_warnings": 0} in report[
        "by_model"
    ]
    for format in ("text", "markdown"):
        result = hubgate("audit", "--jobs", "1", "--details", "--format", format)
        assert (
            result.exit_code,
            "Checked 51 files: 2 with errors" in result.output,
            "Values are negative" in result.output,
        ) == (1, True, True)


def test_several_processes_give_the_same_report(audit):
    assert audit("--jobs", "2") == audit("--jobs", "1")


def test_shards_cover_every_file_once(audit):
    shards = [[file["path"] for file in audit("--shard", f"{k}/3")["files"]] for k in (1, 2, 3)]
    assert all(shards)
    assert sorted(path for shard in shards for path in shard) == sorted(
        file["path"] for file in audit("--jobs", "1")["files"]
    )


def test_a_hub_with_no_forecast_yet_has_its_metadata_audited(hubgate):
    lay(".", hubverse.hub())
    assert "Checked 1 file: 0 with errors" in hubgate("audit").output


def test_a_hub_with_no_forecast_has_nothing_to_audit(hubgate):
    lay(".", {"hubgate.yml": "version: 1\npreset: dod-cli"})
    text, report = hubgate("audit"), json.loads(hubgate("audit", "--format", "json").output)
    assert (text.exit_code, report["verdict"], report["complete"]) == (0, "success", True)
    assert "nothing to audit" in text.output
    assert "nothing to audit" in report["findings"][0]["message"]
