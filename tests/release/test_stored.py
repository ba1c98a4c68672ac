"""What users stored with 1.0.0 still opens whole. The files in `stored/` never change."""

import json
from pathlib import Path

import pytest
import yaml
from support import classic, hubverse
from support.action import LATE, ON_TIME, states, the_comment
from support.github_state import BOT
from support.reviewing import changed, faults, review

STORED = Path(__file__).parent / "stored"
PATH = "entries/team-model/2026-01-10-team-model.csv"
WHOLE_HUB = {
    "hubgate.yml": (STORED / "config/whole-hub.yml").read_text(),
    "areas.csv": "area,residents\nnorth,1000\nsouth,2000\n",
    "licences.csv": "license\nmit\n",
    "checks.py": "def below(rows, limit):\n    return ['High'] * int(rows.value.max() > limit)\n",
    "seen.csv": "day,place,what,count\n2026-01-03,north,cases,100\n",
    "models/team-model.yml": "team_abbr: team\nmodel_abbr: model\nlicense: mit\n",
}
ROWS = [
    {
        "issued": "2026-01-10",
        "plan": "A",
        "plan_name": "open",
        "outcome": "cases",
        "area": "north",
        "lead": "1",
        "week_end": "2026-01-17",
        "kind": "quantile",
        "level": level,
        "value": value,
    }
    for level, value in (("0.1", "90"), ("0.9", "120"))
]


@pytest.mark.parametrize(
    ("rows", "now", "expected"),
    [
        (ROWS, "2026-01-08T12:00:30Z", []),
        (ROWS, "2026-01-08T12:01:00Z", ["window"]),
        (ROWS, "2026-01-03T12:00Z", ["warning:window"]),
        (ROWS[:1], "2026-01-07T12:00Z", ["warning:missing-rows"]),
        (changed(ROWS, 1, value="950"), "2026-01-07T12:00Z", ["custom-check"]),
        (changed(ROWS, 0, value="40"), "2026-01-07T12:00Z", ["below-observed"]),
        (changed(ROWS, 0, value="90.5"), "2026-01-07T12:00Z", ["value-type"]),
        (changed(ROWS, plan_name="shut"), "2026-01-07T12:00Z", ["unknown-value"]),
    ],
)
def test_a_config_with_every_key_keeps_its_meaning(rows, now, expected):
    assert faults(review(WHOLE_HUB, {PATH: rows}, now)) == expected


def test_submitters_and_automerge_keep_their_meaning():
    member, stranger = (
        review(WHOLE_HUB, {PATH: ROWS}, "2026-01-07T12:00Z", author=login)
        for login in ("member", "stranger")
    )
    assert (member.mergeable, stranger.mergeable) == (True, False)
    assert "automerge" not in member.labels


def test_the_arguments_of_hubvalidations_keep_their_meaning():
    own = {"hubgate.yml": (STORED / "config/hubverse-arguments.yml").read_text()}
    base = hubverse.hub(derived=()) | own
    assert faults(hubverse.submit(hubverse.rows(), base=base, now="2030-01-01T00:00Z")) == []
    merged = base | {hubverse.PATH: hubverse.rows()[:-3]}
    assert faults(hubverse.submit(hubverse.rows(), base=merged)) == ["warning:update"]


def test_a_preset_in_the_config_keeps_its_meaning():
    base = {"hubgate.yml": (STORED / "config/preset.yml").read_text()}
    report = review(base, {"data-forecasts/a-b/2022-10-19-a-b.csv": ""}, "2022-10-19T12:00Z")
    assert "round-unknown" in faults(report)


@pytest.mark.parametrize(
    "file",
    sorted(set(STORED.glob("workflows/*")) - {STORED / "workflows/trigger.yml"}),
    ids=lambda file: file.stem,
)
def test_a_workflow_that_init_wrote_still_runs(file, project, repository, action):
    workflow = yaml.safe_load(file.read_text())
    declared = yaml.safe_load((project / "action.yml").read_text())
    step, upload = workflow["jobs"]["validate"]["steps"]
    given = step.get("with", {})
    assert given.keys() <= declared["inputs"].keys()
    inputs = {name: spec["default"] for name, spec in declared["inputs"].items()} | given
    variables = {f"INPUT_{n.upper()}": str(v).lower() for n, v in inputs.items() if n != "token"}
    repository.permissions["member"] = "write"
    run = repository.push({classic.PATH: classic.rows()}, ON_TIME)
    job = action(run, event=next(iter(workflow[True])), **variables)
    assert (job.exit_code, states(repository)[-1]) == (0, "success")
    assert bool(repository.merged) == ("merge" in given)
    output = upload["with"]["path"].removeprefix("${{ steps.hubgate.outputs.").removesuffix(" }}")
    assert json.loads((job.workspace / job.outputs[output] / "report.json").read_text())["files"]


def test_the_trigger_workflow_is_still_the_one_that_is_waited_for(hubgate):
    hubgate("init", "--preset", "dod-cli")
    written = yaml.safe_load(Path(".github/workflows/hubgate.yml").read_text())
    stored = yaml.safe_load((STORED / "workflows/trigger.yml").read_text())
    assert stored["name"] in written[True]["workflow_run"]["workflows"]


def test_a_version_1_comment_gives_its_pushes_and_its_errors(repository, action):
    """The stored comment is that of the first push here, whose run has since expired."""
    wrong = classic.METADATA.replace("cc-by-4.0", "none")
    repository.push({classic.PATH: classic.rows(), classic.METADATA_PATH: wrong}, ON_TIME)
    repository.runs.clear()
    repository.add_comment(BOT, (STORED / "comment.md").read_text(encoding="utf-8"))
    job = action(repository.push({classic.METADATA_PATH: classic.METADATA}, LATE))
    assert (job.errors, job.report["files"][0]["on_time"]) == ([], True)
    assert "- ✅ The licence is one that the hub accepts" in the_comment(repository)
