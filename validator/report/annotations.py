"""Findings as workflow commands, which GitHub shows on the lines of the diff."""

from collections.abc import Iterator

from validator.report import view
from validator.report.report import Report

_COMMANDS = {"error": "error", "warning": "warning", "note": "notice"}
_MOST_PER_LEVEL = 10
_LONGEST_MESSAGE = 4000
_TEXT_FILES = (".csv", ".txt", ".yml", ".yaml", ".json", ".py")


def annotations(report: Report) -> Iterator[str]:
    for severity, command in _COMMANDS.items():
        findings = [f for f in report.findings if f.severity == severity and not view.is_aside(f)]
        for finding in findings[:_MOST_PER_LEVEL]:
            place = {"file": finding.path} if finding.path else {}
            if finding.lines and finding.path.endswith(_TEXT_FILES):
                place["line"] = str(finding.lines[0])
            yield workflow_command(
                command, f"{finding.message} {finding.fix}".strip(), **place, title=finding.rule
            )


def workflow_command(command: str, message: str, **properties: str) -> str:
    listed = ",".join(
        f"{name}={_escape(value).replace(':', '%3A').replace(',', '%2C')}"
        for name, value in properties.items()
    )
    return f"::{command}{' ' if listed else ''}{listed}::{_escape(message[:_LONGEST_MESSAGE])}"


def without_old_commands(text: str) -> str:
    """The runner obeys `##[` anywhere in a line."""
    return text.replace("##[", "## [")


def _escape(text: str) -> str:
    return without_old_commands(text).replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")
