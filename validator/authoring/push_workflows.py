"""The hub's workflows that run on a push, which a merge with the job's own token does not start."""

from collections.abc import Iterator
from typing import Any

from validator.config.files import ConfigFiles
from validator.config.hubverse.workflow import WORKFLOWS
from validator.findings.errors import ConfigError
from validator.snapshots.snapshot import Snapshot


def workflows(snapshot: Snapshot) -> list[str]:
    paths = (f"{WORKFLOWS}/{name}" for name in sorted(snapshot.entries(WORKFLOWS)))
    return [path for path in paths if path.endswith((".yml", ".yaml")) and snapshot.is_file(path)]


def push_workflows(snapshot: Snapshot) -> Iterator[str]:
    files = ConfigFiles(snapshot)
    for path in workflows(snapshot):
        try:
            workflow = files.yaml(path)
        except ConfigError:
            continue  # GitHub does not run it either.
        if isinstance(workflow, dict) and _includes_branch_push(workflow.get("on")):
            yield path


def _includes_branch_push(events: Any) -> bool:
    if not isinstance(events, dict):
        return "push" in (events if isinstance(events, list) else [events])
    filters = set(events["push"]) if isinstance(events.get("push"), dict) else set()
    only_tags = filters & {"tags", "tags-ignore"} and not filters & {"branches", "branches-ignore"}
    return "push" in events and not only_tags
