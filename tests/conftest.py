import os
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from support import classic
from support.action import run_action
from support.github_server import GitHub
from support.github_state import Repository

from validator.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("HYPOTHESIS_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def hubgate(tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def project():
    return Path(__file__).parent.parent


@pytest.fixture
def repository():
    return Repository(classic.hub())


@pytest.fixture
def github(repository):
    with GitHub(repository) as server:
        yield server
        server.shutdown()
    assert server.disagreements == []


@pytest.fixture
def action(github, tmp_path):
    return partial(run_action, github, tmp_path)
