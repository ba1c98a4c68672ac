"""The steps of a hub's present workflows that hubgate does not take over."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from validator.config.files import ConfigFiles
from validator.config.hubverse.workflow import WORKFLOWS
from validator.findings.errors import ConfigError
from validator.snapshots.snapshot import Snapshot

_VALIDATOR = re.compile(
    r"validate_(pr|submission|target_pr|hub_config|config)\s*\(|hubverse-actions/validate-"
    r"|covid19-forecast-hub-validations|forecast-hub-validations|forecast-validat"
)
_PREPARING_ACTION = re.compile(
    r"(actions/(checkout|setup-\w+|cache|(up|down)load-artifact)|r-lib/actions/setup-[\w-]+"
    r"|[\w-]+/(setup-[\w-]+|changed-files)|carpentries/actions/comment-diff)\b"
)
_PREPARING_LINE = re.compile(
    r"(sudo )?(apt(-get)?|pip3?|python3? -m pip|pipenv install|npm (ci|install)|echo|cd|set|ls"
    r"|export|exit|pwd|date|git (config|fetch|checkout))\b"
    r"|(pak|remotes|renv|devtools)::|install\.packages|library\("
    r"|(R|Rscript) -e .(pak::|remotes::|renv::|install\.packages)"
)
# What hubverse's own workflows do with a validator's result.
_REPORTING_LINE = re.compile(
    r"(\w+\s*<-\s*)?(hub\w+::)?((ci_)?validate_\w+|check_for_errors|view_config_val_errors)\s*\("
)
_PRINTING = re.compile(r"(print|cat)\s*\((.*)")
_PASTING = re.compile(r"(paste0?|sprintf|format|Sys\.getenv)\b")
_SUBSTITUTION = re.compile(r"\$\((?!\()([^()]*)|`([^`]*)`")


class OldWorkflow(NamedTuple):
    path: str
    left_behind: list[str]
    """The steps that do more than prepare for, or run, a validator that hubgate replaces."""


def old_workflows(snapshot: Snapshot) -> Iterator[OldWorkflow]:
    """Those that run a validator, or that run on pull requests under a name that says so."""
    files = ConfigFiles(snapshot)
    for path in snapshot.walk(WORKFLOWS):
        if not path.endswith((".yml", ".yaml")) or not snapshot.is_file(path):
            continue
        text = files.read(path).decode(errors="replace")
        is_ours = re.search(r"(?m)^name: hubgate", text)
        checks_pulls = "pull_request" in text and re.search(r"(?i)valid|check|test", path + text)
        if is_ours or not (_VALIDATOR.search(text) or checks_pulls):
            continue
        try:
            steps = list(_steps(files.yaml(path)))
        except (ConfigError, AttributeError, TypeError):
            yield OldWorkflow(path, ["its steps, which could not be read"])
        else:
            yield OldWorkflow(path, [_name(step) for step in steps if _is_left_behind(step)])


def _steps(workflow: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    for job in workflow.get("jobs", {}).values():
        # A job that calls another workflow is one step.
        yield from job.get("steps") or [job]


def _name(step: Mapping[str, Any]) -> str:
    return str(step.get("name") or step.get("uses") or step.get("run", "")).strip().split("\n")[0]


def _is_left_behind(step: Mapping[str, Any]) -> bool:
    if uses := str(step.get("uses", "")):
        return not (_PREPARING_ACTION.match(uses) or _VALIDATOR.search(uses))
    return any(
        not (_PREPARING_LINE.match(statement) or _is_validators(statement))
        for statement in _statements(str(step.get("run", "")))
    )


def _is_validators(statement: str) -> bool:
    inner = re.sub(r"^(R|Rscript) -e .", "", statement)
    if printed := _PRINTING.match(inner):
        calls = re.finditer(r"[\w.:]+\s*\(", printed[2])
        return all(_PASTING.match(call[0]) or _is_validators(call[0]) for call in calls)
    found = _REPORTING_LINE.match(inner)
    return bool(found) and ("validate_" not in inner or bool(_VALIDATOR.search(inner)))


def _statements(script: str) -> Iterator[str]:
    """A call over several lines is one statement. Each command of a pipe is one of its own."""
    statement = ""
    for line in re.sub(r"(?m)^\s*#.*$", "", script).replace("\\\n", " ").splitlines():
        statement += line.strip()
        if _PRINTING.match(statement):
            statement = re.sub(r'"[^"]*"', '""', statement)
        if statement.count("(") <= statement.count(")"):
            yield from filter(None, map(str.strip, re.split(r"&&|;|\|[|>]?", statement)))
            for found in _SUBSTITUTION.finditer(statement):
                yield from _statements(found[1] or found[2] or "")
            statement = ""
    yield from filter(None, [statement])
