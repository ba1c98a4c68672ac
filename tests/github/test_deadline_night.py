"""What a run costs of the hub's quota, and what happens when that runs out."""

import random
import time
from datetime import UTC, datetime, timedelta

import pytest
from support import classic, hubverse
from support.action import LATE, LATER, ON_TIME, STILL_ON_TIME, states, the_comment
from support.classic import METADATA, METADATA_PATH, PATH, rows
from support.github_graphql import LONGEST_TEXT
from support.github_rest import BAD_GATEWAY
from support.github_server import GRAPHQL
from support.reviewing import changed, csv_text

from validator.snapshots.commit import CommitSnapshot

MERGE = {"INPUT_MERGE": "true"}
EVENTS = ["pull_request_target", "workflow_run"]
FAULTY = changed(rows(), 0, value="-1")
TRUTH_PATH = "data-truth/truth-Incident Hospitalizations.csv"


def large(table):
    """Too large for GraphQL, as real forecasts and observed data often are."""
    return (table if isinstance(table, str) else csv_text(table)) + "\n" * LONGEST_TEXT


OBSERVED = large("date,location,value\n2023-01-07,US,12\n2024-12-28,US,50\n")
HUBS = {
    "classic": ({TRUTH_PATH: OBSERVED}, PATH, rows(), ON_TIME),
    "hubverse": (
        {
            "project-config.json": None,
            **hubverse.hub(own="name: Ours"),
            "auxiliary-data/locations.csv": classic.LOCATIONS,
            "target-data/target-hospital-admissions.csv": OBSERVED,
            "target-data/time-series.csv": large("date,location,target,value\n2024-12-28,48,x,5\n"),
        },
        hubverse.PATH,
        hubverse.rows(),
        "2025-01-01T12:00:00Z",
    ),
}


def on_a_moved_base(repository, kind):
    files, path, table, at = HUBS[kind]
    repository.advance_base(files, author="member")
    run = repository.push_after_merging_base({path: large(table)}, at)
    repository.advance_base({path.replace("team-", "other-"): "theirs"})
    return run


@pytest.mark.parametrize("merge", ["false", "true"])
@pytest.mark.parametrize("kind", HUBS)
def test_one_forecast_takes_at_most_twelve_requests(action, repository, kind, merge):
    job = action(on_a_moved_base(repository, kind), INPUT_MERGE=merge)
    assert (job.outputs["mergeable"], bool(repository.merged)) == ("true", merge == "true")
    assert "far-from-observed" in job.report["checks_run"]
    assert len(job.rest) <= 12, job.rest


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("kind", HUBS)
def test_the_budget_has_room_for_more_files(quick_action, repository, monkeypatch, kind, event):
    path, table, at = HUBS[kind][1:]
    folder = path.rpartition("/")[0]
    more = {"docs/a.txt": "a", "docs/deep/b.txt": "b", f"{folder}/README.md": "c"}
    more[f"{folder}/last-round.csv"] = large("d")
    repository.advance_base(more)
    quick_action(on_a_moved_base(repository, kind), event)
    read = CommitSnapshot.read

    def read_more(snapshot, wanted):
        return [read(snapshot, each) for each in (wanted, *more)][0]  # noqa: RUF015

    monkeypatch.setattr(CommitSnapshot, "read", read_more)
    job = quick_action(repository.push({path: large(table) + "\n"}, at), event, **MERGE)
    assert (bool(repository.merged), len(job.rest) <= 12) == (True, True), job.rest


def test_earlier_forecasts_of_a_hub_without_a_date_check_fit_the_budget(quick_action, repository):
    models = [f"other-m{letter}" for letter in "abcdefghijkl"]
    repository.advance_base(
        {
            **HUBS["hubverse"][0],
            "hub-config/validations.yml": None,
            **{
                hubverse.PATH.replace("team-model", m): large(hubverse.rows()) + "\n" * n
                for n, m in enumerate(models)
            },
        },
        author="member",
    )
    table = large(changed(hubverse.rows(), reference_date="2025-01-11"))
    path = hubverse.PATH.replace("01-04", "01-11")
    job = quick_action(repository.push_after_merging_base({path: table}, "2025-01-08T12:00:00Z"))
    assert "target-date" in {finding["rule"] for finding in job.report["findings"]}
    assert len(job.rest) <= 12, job.rest


def test_plots_cost_no_request(action, repository):
    job = action(on_a_moved_base(repository, "classic"), plots=True)
    assert list(job.workspace.rglob("*.pdf"))
    assert "/statuses/" in job.requests[-1]


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize(
    ("table", "at"),
    [(rows(), ON_TIME), (rows()[1:], ON_TIME), (rows(), LATE)],
    ids=["clean", "faulty", "late"],
)
def test_a_run_with_nothing_new_takes_at_most_six(
    action, github, repository, either_api, event, table, at
):
    is_quick = (table, at, event) != (rows(), ON_TIME, "workflow_run")
    repository.advance_base({TRUTH_PATH: OBSERVED})
    run = repository.push({PATH: large(table)}, at)
    first = action(run, event, quickly=is_quick)
    comment, labels = the_comment(repository), list(repository.labels)
    repository.advance_base({PATH.replace("team-", "other-"): "theirs", "README.md": "News"})
    for later in (run, repository.add_label("question", "keeper", LATER)):
        job = action(later, event, quickly=is_quick)
        assert (job.exit_code, job.outputs) == (first.exit_code, first.outputs)
        assert job.report == first.report and job.summary in comment
        assert not [line for line in job.requests if "blobs" in line.lower()]
        # Without GraphQL, the run's own time and a late verdict's evidence take a few more.
        most = 6 if github.has_graphql or (at != LATE and event == "workflow_run") else 9
        assert len(job.rest) <= most, job.rest
    assert (the_comment(repository), repository.labels) == (comment, [*labels, "question"])
    assert len(set(states(repository)[1:])) == 1


@pytest.mark.parametrize(
    ("change", "verdict", "mergeable"),
    [
        ({"hubgate.yml": "version: 1\nwindow: {closes: 0}"}, "error", "false"),
        (
            {"data-locations/locations.csv": classic.LOCATIONS.replace("39000000", "1")},
            "error",
            "false",
        ),
        ({TRUTH_PATH: "date,location,value\n2023-01-07,US,9000\n"}, "warning", "false"),
        ({PATH: FAULTY}, "error", "false"),
        ({METADATA_PATH: None}, "error", "false"),
        ({METADATA_PATH: METADATA + "designated_github_users: [lead]"}, "success", "false"),
    ],
)
def test_a_change_of_the_base_that_matters_is_seen(
    quick_action, repository, change, verdict, mergeable
):
    run = repository.push({PATH: rows()}, ON_TIME)
    assert quick_action(run).outputs["mergeable"] == "true"
    repository.advance_base(change)
    outputs = quick_action(run).outputs
    assert (outputs["verdict"], outputs["mergeable"]) == (verdict, mergeable)


def test_a_draft_an_input_or_a_removed_waiver_is_seen(quick_action, repository):
    run = repository.push({PATH: rows()}, LATE)
    waived = repository.add_label("hubgate-waiver", "keeper", LATER)
    assert quick_action(waived).errors == []
    assert len(quick_action(waived).rest) <= 6
    repository.is_draft = True
    assert "it is a draft" in quick_action(run).report["merge_blockers"]
    quick_action(run, **MERGE)
    assert "by hand" in the_comment(repository)
    repository.labels.remove("hubgate-waiver")
    assert quick_action(run, **MERGE).errors == ["window"]


def test_a_report_too_long_to_keep_is_made_again(quick_action, repository):
    dice = random.Random(1)
    files = {f"archive/{dice.randbytes(30).hex()}.txt": "x" for _ in range(2500)}
    run = repository.push(files | {PATH: FAULTY}, ON_TIME)
    assert [quick_action(run).errors for _ in range(2)] == [["value-range"]] * 2
    assert "Values are negative" in the_comment(repository)


@pytest.mark.parametrize("operation", ["Pull", "Trees", "Blobs", "Authors", "EditComment"])
@pytest.mark.parametrize(
    "reply",
    [
        BAD_GATEWAY,
        (200, {"errors": [{"type": "RATE_LIMITED"}]}),
        (200, {"data": {"repository": {}}}),
    ],
    ids=["5xx", "limit", "hollow"],
)
def test_rest_serves_where_graphql_fails(quick_action, github, repository, operation, reply):
    github.intercept(f"{GRAPHQL} {operation}", lambda _: reply, times=99)
    quick_action(repository.push({PATH: rows()}, ON_TIME), **MERGE)
    assert repository.merged and "Merged automatically" in the_comment(repository)


@pytest.mark.parametrize("operation", ["Trees", "Blobs"])
def test_graphql_is_believed_only_where_gits_ids_agree(quick_action, github, repository, operation):
    def spoil(node):
        if isinstance(node, list):
            return [spoil(item) for item in node if item["name"] != "data-forecasts"]
        if isinstance(node, dict):
            return {key: spoil(value) for key, value in node.items()}
        return node.replace(",-1", ",10") if isinstance(node, str) else node

    github.intercept(f"{GRAPHQL} {operation}", lambda usual: (200, spoil(usual()[1])), times=99)
    assert quick_action(repository.push({PATH: FAULTY}, ON_TIME)).errors == ["value-range"]


def reset_time(github):
    return f"after {datetime.fromtimestamp(github.quota_resets_at + 59, UTC):%H:%M} UTC"


def test_the_last_of_the_quota_says_when_to_run_again(action, github, repository):
    github.quota = 3
    run = repository.push({PATH: rows()}, ON_TIME)
    job = action(run, "workflow_run", **MERGE)
    description = repository.statuses[-1][1]["description"]
    assert (job.exit_code, states(repository)[-1], repository.merged) == (2, "error", None)
    assert "quota" in description and reset_time(github) in description
    github.quota = 1000
    action(run, "workflow_run", quickly=True, **MERGE)
    assert repository.merged


@pytest.mark.parametrize("left_by_others", [0, 5])
def test_a_quota_that_ends_at_any_request_is_never_green(
    quick_action, github, repository, either_api, left_by_others
):
    repository.advance_base({TRUTH_PATH: OBSERVED})

    def use_up(usual):
        github.quota = left_by_others
        return usual()

    for served in range(30):
        repository.pull, github.quota = repository.new_pull(), 1000
        github.stop_intercepting()
        github.intercept("/repos/", lambda usual: usual(), times=served)
        github.intercept("/repos/", use_up)
        job = quick_action(repository.push({PATH: rows()}, ON_TIME))
        if job.exit_code == 0:
            assert "far-from-observed" in job.report["checks_run"] and repository.labels
            break
        assert "success" not in states(repository) and reset_time(github) in job.summary
        if told := states(repository):
            assert reset_time(github) in repository.statuses[-1][1]["description"]
        assert told[-1:] == ["error"] or not left_by_others
    assert 2 < served < 29


def test_a_quota_that_is_about_to_reset_is_waited_for(quick_action, github, repository):
    github.quota, github.quota_resets_at = 3, int(time.time()) + 1

    def reset(usual):
        github.quota = 1000 if time.time() >= github.quota_resets_at else github.quota
        return usual()

    github.intercept("", reset, times=99)
    assert quick_action(repository.push({PATH: rows()}, ON_TIME)).exit_code == 0


def test_sixty_pull_requests_in_an_hour(quick_action, github, repository):
    dice, start = random.Random(14), datetime.fromisoformat(STILL_ON_TIME)
    repository.advance_base({TRUTH_PATH: OBSERVED})
    pushes, expected = [], {}
    for team in range(60):
        model, login = f"team{team}-model", f"member{team}"
        metadata = {METADATA_PATH.replace("team-model", model): METADATA}
        repository.advance_base(metadata, author=login)
        pull = repository.new_pull(author=login, fork=f"{login}/forecasts")
        tables = [FAULTY, rows()] if team % 3 == 0 else [FAULTY] if team % 10 == 1 else [rows()]
        expected[pull] = "success" if tables[-1] == rows() else "failure"
        seconds = sorted(dice.sample(range(3590), len(tables)))
        pushes += [(s, team, pull, model, table) for s, table in zip(seconds, tables, strict=True)]

    for second, _, pull, model, table in sorted(pushes, key=lambda push: push[:2]):
        at = f"{start + timedelta(seconds=second):%Y-%m-%dT%H:%M:%SZ}"
        content = large(table) if second % 4 == 0 else table
        quick_action(
            pull.push({PATH.replace("team-model", model): content}, at), "workflow_run", **MERGE
        )

    for pull, state in expected.items():
        (comment,) = pull.comments
        words = "Merged automatically" if state == "success" else "Values are negative"
        assert (states(repository, pull.head), words in comment["body"]) == (
            ["pending", state],
            True,
        )
        assert bool(pull.merged) == (state == "success")
    graphql = sum(request.startswith(GRAPHQL) for request in github.requests)
    print(f"{len(pushes)} runs: {1000 - github.quota} REST and {graphql} GraphQL requests")
    assert (len(pushes), github.quota > 200, graphql <= 1000) == (80, True, True)
