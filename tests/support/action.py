"""Runs `entrypoint.py` as a process, as the Actions runner would."""

import io
import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from support.github_server import GRAPHQL, TOKEN
from support.github_state import REPOSITORY
from validator.github.action import main

ENTRYPOINT = Path(__file__).parents[2] / "entrypoint.py"
ON_TIME, STILL_ON_TIME = "2023-01-10T20:00:00Z", "2023-01-11T04:00:00Z"
LATE, LATER, LATEST = "2023-01-11T06:00:00Z", "2023-01-11T07:00:00Z", "2023-01-11T08:00:00Z"


@dataclass
class Job:
    exit_code: int
    log: str
    outputs: dict
    summary: str
    workspace: Path
    requests: list

    @property
    def rest(self):
        """The requests that count against the REST quota."""
        return [request for request in self.requests if not request.startswith(GRAPHQL)]

    @property
    def only_reads(self):
        return all(request.startswith("GET ") for request in self.requests)

    @property
    def report(self):
        return json.loads((self.workspace / self.outputs["report"] / "report.json").read_text())

    @property
    def errors(self):
        return [
            finding["rule"] for finding in self.report["findings"] if finding["severity"] == "error"
        ]

    @property
    def commands(self):
        """The lines of the log that the runner would obey."""
        live = re.sub(r"(?s)::stop-commands::(\w+)\n.*?\n::\1::\n", "", self.log)
        return [
            line for line in live.splitlines() if line.lstrip().startswith("::") or "##[" in line
        ]


def event_of(repository, run, name):
    about = {"workflow_run": run} if name == "workflow_run" else repository.payloads[run["id"]]
    return {**about, "repository": {"default_branch": "main"}}


def on_this_machine(environment, workspace, plots):
    if not plots:
        # Drawing is slow. This way most tests also show that its failure changes nothing.
        (workspace / "matplotlib.py").write_text("raise ImportError('no plots in this test')")
        environment["PYTHONPATH"] = str(workspace)
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith("GITHUB_")
    }
    return [sys.executable, ENTRYPOINT], inherited | environment


def _as_a_process(launch, environment, workspace, plots):
    command, environment = launch(environment, workspace, plots)
    done = subprocess.run(command, cwd=workspace, env=environment, capture_output=True, text=True)
    assert "Traceback" not in done.stderr, done.stderr
    return done.returncode, done.stdout + done.stderr


def _in_this_process(environment, workspace):
    """Ten times as quick, for the many variants of what a process has shown once."""
    log = io.TextIOWrapper(io.BytesIO())
    with (
        chdir(workspace),
        redirect_stdout(log),
        mock.patch.dict(os.environ, NO_PROXY=environment["NO_PROXY"]),
        mock.patch("validator.github.action.plot_file"),
    ):
        return main(environment), log.buffer.getvalue().decode()


def run_action(
    github,
    folder,
    run,
    event="pull_request_target",
    payload=None,
    plots=False,
    launch=on_this_machine,
    quickly=False,
    **variables,
):
    workspace = Path(tempfile.mkdtemp(dir=folder))
    payload = payload or event_of(github.repository, run, event)
    (workspace / "event.json").write_text(json.dumps(payload))
    for name in ("output", "summary"):
        (workspace / name).touch()
    environment = {
        "INPUT_TOKEN": TOKEN,
        "GITHUB_API_URL": github.url,
        "GITHUB_REPOSITORY": REPOSITORY,
        "GITHUB_RUN_ID": str(run["id"] + 1000 * (event == "workflow_run")),
        "GITHUB_RUN_ATTEMPT": str(1 + github.repository.attempts[run["id"]]),
        "GITHUB_EVENT_NAME": event,
        "GITHUB_EVENT_PATH": "event.json",
        "GITHUB_OUTPUT": "output",
        "GITHUB_STEP_SUMMARY": "summary",
        "HUBGATE_FIRST_RETRY": "0.01",
        "NO_PROXY": "127.0.0.1",
        **variables,
    }
    github.repository.attempts[run["id"]] += 1
    earlier = len(github.requests)
    if quickly:
        exit_code, log = _in_this_process(environment, workspace)
    else:
        exit_code, log = _as_a_process(launch, environment, workspace, plots)
    outputs = dict(line.split("=", 1) for line in (workspace / "output").read_text().splitlines())
    summary = (workspace / "summary").read_text()
    job = Job(exit_code, log, outputs, summary, workspace, github.requests[earlier:])
    assert TOKEN not in job.log + job.summary + str(github.repository.comments)
    return job


def states(repository, commit=None):
    return [
        status["state"] for sha, status in repository.statuses if sha == (commit or repository.head)
    ]


def the_comment(repository):
    (comment,) = repository.comments
    return comment["body"]
