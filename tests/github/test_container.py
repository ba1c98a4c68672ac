"""The action inside its image, against the stand-in for GitHub."""

import shutil
import subprocess

import pytest
from support.action import LATE, ON_TIME, STILL_ON_TIME, states, the_comment
from support.classic import PATH, rows
from support.container import WORKSPACE, Buildah, Docker, has_docker
from support.reviewing import changed

pytestmark = pytest.mark.container


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    storage = tmp_path_factory.mktemp("images")
    yield Docker() if has_docker() else Buildah(storage)
    shutil.rmtree(storage, ignore_errors=True)


@pytest.fixture
def shell(engine, tmp_path):
    def run(script):
        command = engine.command(tmp_path, {}, ["sh", "-c", script])
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    return run


def test_a_faulty_push_and_its_fix(engine, action, repository):
    def launch(environment, workspace, _plots):
        # A checkout could leave this in the working folder.
        (workspace / "validator.py").write_text("raise SystemExit('imported from the workspace')")
        return engine.command(workspace, environment | {"GITHUB_WORKSPACE": WORKSPACE}), None

    faulty = repository.push({PATH: changed(rows(), forecast_date="1/9/2023")}, ON_TIME)
    job = action(faulty, "workflow_run", launch=launch)
    assert (job.exit_code, job.errors) == (1, ["date-format"])
    assert "closes Tue 10 Jan 2023, 23:59 EST" in the_comment(repository)

    job = action(repository.push({PATH: rows()}, STILL_ON_TIME), "workflow_run", launch=launch)
    assert (job.exit_code, states(repository)) == (0, ["pending", "success"])
    assert "Fixed since your last push" in the_comment(repository)
    (plot,) = (job.workspace / job.outputs["report"]).glob("*.pdf")
    assert plot.read_bytes().startswith(b"%PDF")

    job = action(repository.add_label("question", "keeper", LATE), "workflow_run", launch=launch)
    assert (job.outputs["mergeable"], len(job.rest)) == ("true", 2)


def test_every_module_has_its_bytecode(shell):
    sources = shell("find /opt/hubgate /opt/venv/lib -name '*.py'")
    compiled = shell("find /opt/hubgate /opt/venv/lib -name '*.pyc'")
    assert len(compiled) == len(sources) > 1000


def test_there_are_no_build_tools(shell):
    script = "for tool in sh cc gcc make git /opt/venv/bin/pip; do command -v $tool || true; done"
    assert [path.rpartition("/")[2] for path in shell(script)] == ["sh"]
