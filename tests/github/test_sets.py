"""Submissions of many files, from the event to the status."""

from datetime import date, timedelta

import pytest
from support import scenario_live, targets
from support.action import states, the_comment
from support.github_state import Repository
from support.reviewing import without

AT = "2025-04-28T12:00:00Z"


@pytest.fixture
def repository(request):
    return Repository(request.param())


def hub_with_versions():
    days = (str(date(2021, 1, 1) + timedelta(n)) for n in range(1400))
    ((path, stored),) = targets.version("2025-01-08", targets.series(weeks=[-1])).items()
    names = (path.replace("2025-01-08", day) for day in days)
    return targets.hub() | dict.fromkeys(names, stored)


@pytest.mark.parametrize("repository", [scenario_live.hub], indirect=True)
def test_a_partitioned_forecast_is_judged_whole_and_plotted_once(action, repository):
    rows = scenario_live.rows()
    half = scenario_live.partitions(without(rows, target="inc death"))
    assert action(repository.push(half, AT), quickly=True).errors == ["missing-rows"]
    job = action(repository.push(scenario_live.partitions(rows), AT), plots=True)
    assert (job.errors, states(repository)[-1]) == ([], "success")
    assert f"{len(rows)} rows" in the_comment(repository)
    assert len(list(job.workspace.rglob("*.pdf"))) == 1


@pytest.mark.parametrize("repository", [hub_with_versions], indirect=True)
def test_one_new_version_among_1400_takes_at_most_50_requests(quick_action, repository, either_api):
    job = quick_action(repository.push(targets.version("2025-01-08"), AT))
    assert (job.outputs["verdict"], job.outputs["mergeable"]) == ("success", "false")
    assert "target-data" in job.report["checks_run"]
    assert (repository.labels, len(job.requests) <= 50) == (["other-files-updated"], True)
    print(len(job.rest), len(job.requests))
