"""Reports on a config from which no hub loads, and so by which nothing else can be judged."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from validator.findings.catalog import CONFIG_IMPACT, HUB_CONFIG
from validator.findings.errors import ConfigError
from validator.findings.finding import SEVERITIES, Finding
from validator.report.report import FileStatus, FileSummary, Report
from validator.review.config.change import every_fault, faults_of_change
from validator.review.config.inspection import Inspection
from validator.review.failure import failed
from validator.review.local import find_root
from validator.snapshots.folder import FolderSnapshot
from validator.snapshots.snapshot import Change, Snapshot

_FOLDER = "hub-config"
_NEVER_SUBMITTED = (".md", ".rmd", ".qmd", ".r", ".py", ".sh", ".toml", ".lock")


def review_unloadable_change(
    error: ConfigError,
    base: Snapshot,
    merged: Snapshot,
    changes: Sequence[Change],
    submitted_at: datetime,
    preset: str | None,
) -> Report:
    """The hub loads neither before the change, because of `error`, nor after it."""
    before, after = Inspection(base, preset), Inspection(merged, preset)
    known = before.paths | after.paths
    of_config = [change for change in changes if _is_config(change.path, known)]
    if not of_config or any(_may_be_data(c.path) for c in changes if c not in of_config):
        return failed(error)

    def status(change: Change) -> FileStatus:
        return "deleted" if change.deleted else "modified" if change.before else "added"

    whole = FileSummary(f"{_FOLDER}/", "config", "modified", checked=True)
    return Report(
        _gravest_first(faults_of_change(before, after)),
        [replace(whole, path=c.path, status=status(c), submission=whole.path) for c in of_config],
        sets=[whole],
        submitted_at=submitted_at,
        merge_blockers=["the hub's config still does not load"],
        ran=frozenset([HUB_CONFIG.id]),
        stopped=frozenset([CONFIG_IMPACT.id]),
        preset=preset,
    )


def check_unloadable(
    error: ConfigError, files: Sequence[Path], hub: str | Path | None, preset: str | None
) -> Report:
    """Whoever checks the config is told all its faults; a team, only that it is the hub's."""
    near = find_root(files[0].resolve(), preset) if files else None
    root = Path(hub).resolve() if hub else near or find_root(Path.cwd(), preset)
    if root is None:
        return failed(error)
    config = Inspection(FolderSnapshot(root), preset)
    inside = [file.resolve() for file in files if file.resolve().is_relative_to(root)]
    paths = [file.relative_to(root).as_posix() for file in inside]
    if config.hub or not any(path == "." or _is_config(path, config.paths) for path in paths):
        return failed(error)
    return report_on(config)


def report_on(config: Inspection) -> Report:
    return Report(_gravest_first(every_fault(config)), complete=False)


def _is_config(path: str, known: Collection[str]) -> bool:
    return path in known or path.split("/")[0] == _FOLDER


def _may_be_data(path: str) -> bool:
    """With no hub to say what a path is, anything but prose and code might need checking."""
    return not (path.startswith(".") or path.lower().endswith(_NEVER_SUBMITTED))


def _gravest_first(findings: Sequence[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))
