"""Checking everything that a hub has merged."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pyarrow as pa

from validator.hub.load import load_hub
from validator.hub.model import Hub
from validator.paths import classify
from validator.report.finding import Finding
from validator.report.report import FileSummary, Report
from validator.review import each_once, review_file
from validator.reviewing.context import Circumstances, Context
from validator.reviewing.outcome import with_final_severity
from validator.rules.teams import missing_metadata
from validator.snapshots.folder import FolderSnapshot
from validator.snapshots.snapshot import Change, Snapshot

_Audited = tuple[FileSummary, list[Finding], bool]
_FILES_PER_PROCESS = 20


def merged_paths(hub: Hub, snapshot: Snapshot, shard: tuple[int, int] = (1, 1)) -> list[str]:
    """A path's shard depends on nothing else, so shards agree even if the hub changes."""
    folders = filter(None, (hub.layout.folder, hub.layout.metadata_folder))
    paths = (path for folder in folders for path in snapshot.walk(folder))
    ours = (
        path
        for path in paths
        if zlib.crc32(path.encode(errors="replace")) % shard[1] == shard[0] - 1
    )
    return [
        path
        for path in ours
        if classify(path, hub, snapshot).kind in ("forecast", "metadata", "stray")
    ]


def audit(
    root: Path, preset: str | None, paths: Sequence[str], jobs: int, advance: Callable[[], None]
) -> Report:
    files, findings, complete = [], [], True
    for summary, found, is_whole in _results(root, preset, paths, jobs):
        files.append(summary)
        findings += found
        complete &= is_whole
        advance()
    context = _context(root, preset)
    first_forecasts = {file.model: file.path for file in reversed(files) if file.kind == "forecast"}
    lacking = [
        replace(missing_metadata(model, context.hub), path=path)
        for model, path in first_forecasts.items()
        if not any(map(context.base.is_file, context.hub.layout.metadata_paths(model)))
    ]
    findings += with_final_severity(lacking, context.hub)
    return Report(
        each_once(findings),
        files,
        complete=complete,
        hub=context.hub.name,
        preset=context.hub.preset,
    )


def _results(root: Path, preset: str | None, paths: Sequence[str], jobs: int) -> Iterator[_Audited]:
    _context.cache_clear()
    check = partial(_audit_file, root, preset)
    jobs = min(jobs, len(paths) // _FILES_PER_PROCESS)
    if jobs < 2:
        yield from map(check, paths)
        return
    with ProcessPoolExecutor(jobs, get_context("spawn"), pa.set_cpu_count, (1,)) as pool:
        yield from pool.map(check, paths, chunksize=4)


@cache
def _context(root: Path, preset: str | None) -> Context:
    snapshot = FolderSnapshot(root)
    hub = load_hub(snapshot, preset)
    return Context(
        hub, snapshot, snapshot, snapshot, datetime.now(UTC), Circumstances(timing="ignored")
    )


def _audit_file(root: Path, preset: str | None, path: str) -> _Audited:
    context = _context(root, preset)
    result, failure = review_file(context, Change(path), classify(path, context.hub, context.base))
    findings = [replace(f, listing=None) for f in with_final_severity(result.findings, context.hub)]
    return result.summary, [*filter(None, [failure]), *findings], failure is None


def summarise(report: Report) -> dict[str, list[dict[str, Any]]]:
    """How many files each rule and each model has faults in, the worst first."""
    faults = {(f.severity, f.rule, f.path): f for f in report.findings if f.severity != "note"}
    by_rule = Counter((severity, rule) for severity, rule, _ in faults)
    examples = {(severity, rule): path for severity, rule, path in reversed(faults)}
    model_of = {file.path: file.model for file in report.files}
    totals = Counter(model_of.values())
    by_model: dict[str, dict[str, set[str]]] = {}
    for severity, _, path in faults:
        by_model.setdefault(model_of.get(path, ""), {"error": set(), "warning": set()})[
            severity
        ].add(path)
    models = [
        {
            "model": model,
            "files": totals[model],
            "with_errors": len(found["error"]),
            "with_warnings": len(found["warning"]),
        }
        for model, found in by_model.items()
        if model
    ]
    return {
        "by_rule": [
            {
                "rule": rule,
                "severity": severity,
                "files": count,
                "example": examples[severity, rule],
            }
            for (severity, rule), count in sorted(
                by_rule.items(), key=lambda item: (item[0][0], -item[1])
            )
        ],
        "by_model": sorted(
            models, key=lambda row: (row["with_errors"], row["with_warnings"]), reverse=True
        ),
    }
