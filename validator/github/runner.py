"""What the Actions runner takes from us: the log, outputs, the summary and the report folder."""

import secrets
import sys
from collections.abc import Mapping
from io import StringIO
from pathlib import Path

from rich.console import Console

from validator.report import terminal
from validator.report.annotations import annotations, without_old_commands, workflow_command
from validator.report.report import Report

REPORT_FOLDER = "hubgate-report"


class Runner:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self._token = environment.get("INPUT_TOKEN", "").strip()

    def scrub(self, text: str) -> str:
        # A short stand-in token would match ordinary words.
        return text.replace(self._token, "***") if len(self._token) >= 8 else text

    def _print(self, text: str) -> None:
        sys.stdout.buffer.write(self.scrub(text).encode(errors="backslashreplace") + b"\n")
        sys.stdout.flush()

    def log(self, text: str) -> None:
        """The runner obeys no command in `text`."""
        resume = secrets.token_hex(16)
        self._print(f"::stop-commands::{resume}\n{without_old_commands(text)}\n::{resume}::")

    def warn(self, text: str) -> None:
        self._print(workflow_command("warning", text, title="hubgate"))

    def show(self, report: Report, annotate: bool) -> None:
        page = StringIO()
        terminal.show(report, Console(file=page, color_system=None, highlight=False))
        self.log(page.getvalue().rstrip())
        for command in annotations(report) if annotate else ():
            self._print(command)

    def summarise(self, markdown: str) -> None:
        self._append("GITHUB_STEP_SUMMARY", markdown)

    def set_output(self, name: str, value: str) -> None:
        """No text from the submission goes into an output."""
        self._append("GITHUB_OUTPUT", f"{name}={value}\n")

    def set_outputs(self, verdict: str, mergeable: bool) -> None:
        self.set_output("verdict", verdict)
        self.set_output("mergeable", str(mergeable).lower())
        self.set_output("report", REPORT_FOLDER)

    def skip(self) -> None:
        self.set_output("mergeable", "false")

    def _append(self, variable: str, text: str) -> None:
        if path := self._environment.get(variable):
            with Path(path).open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.write(self.scrub(text))

    def report_file(self, name: str) -> Path:
        path = Path(self._environment.get("GITHUB_WORKSPACE", "."))
        for part in (REPORT_FOLDER, *name.split("/")):
            path.mkdir(exist_ok=True)
            path /= part
            # A checkout made by an earlier step could have put links here.
            if path.is_symlink():
                path.unlink()
        return path
