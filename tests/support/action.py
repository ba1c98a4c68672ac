"""Runs `entrypoint.py` as a process, as the Actions runner would."""

import json
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from support.github_server import TOKEN
from support.github_state import PULL, REPOSITORY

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


def event_of(run, name):
    if name == "workflow_run":
        return {"workflow_run": run, "repository": {"default_branch": "main"}}
    return {
        "pull_request": {
            "number": PULL,
            "head": {"sha": run["head_sha"]},
            "updated_at": run["created_at"],
        }
    }


def on_this_machine(environment, workspace, plots):
    if not plots:
        # Drawing is slow. This way most tests also show that its failure changes nothing.
        (workspace / "matplotlib.py").write_text("raise ImportError('no plots in this test')")
        environment["PYTHONPATH"] = str(workspace)
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith("GITHUB_")
    }
    return [sys.executable, ENTRYPOINT], inherited | environment


def run_action(
    github,
    folder,
    run,
    event="pull_request_target",
    payload=None,
    plots=False,
    launch=on_this_machine,
    **variables,
):
    workspace = Path(tempfile.mkdtemp(dir=folder))
    (workspace / "event.json").write_text(json.dumps(payload or event_of(run, event)))
    for name in ("output", "summary"):
        (workspace / name).touch()
    environment = {
        "INPUT_TOKEN": TOKEN,
        "GITHUB_API_URL": github.url,
        "GITHUB_REPOSITORY": REPOSITORY,
        "GITHUB_RUN_ID": str(run["id"] + 1000 * (event == "workflow_run")),
        "GITHUB_EVENT_NAME": event,
        "GITHUB_EVENT_PATH": "event.json",
        "GITHUB_OUTPUT": "output",
        "GITHUB_STEP_SUMMARY": "summary",
        "HUBGATE_FIRST_RETRY": "0.01",
        "NO_PROXY": "127.0.0.1",
        **variables,
    }
    command, environment = launch(environment, workspace, plots)
    done = subprocess.run(command, cwd=workspace, env=environment, capture_output=True, text=True)
    assert "Traceback" not in done.stderr, done.stderr
    outputs = dict(line.split("=", 1) for line in (workspace / "output").read_text().splitlines())
    job = Job(
        done.returncode,
        done.stdout + done.stderr,
        outputs,
        (workspace / "summary").read_text(),
        workspace,
    )
    assert TOKEN not in job.log + job.summary + str(github.repository.comments)
    return job


def states(repository, commit=None):
    return [
        status["state"] for sha, status in repository.statuses if sha == (commit or repository.head)
    ]


def the_comment(repository):
    (comment,) = repository.comments
    return comment["body"]
