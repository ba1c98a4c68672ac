"""Checking everything that a hub has merged."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import pyarrow as pa

from validator.config.load import load_hub
from validator.findings.catalog import NO_SUBMISSION
from validator.findings.finding import Finding
from validator.hub.model import Hub
from validator.hub.paths import classify, has_metadata
from validator.report.report import FileSummary, Report
from validator.review.context import Circumstances, Context
from validator.review.outcome import with_final_severity
from validator.review.pipeline import each_once
from validator.review.reviewers import review_submission
from validator.review.submission import gather
from validator.rules.metadata.teams import missing_metadata
from validator.snapshots.folder import FolderSnapshot
from validator.snapshots.snapshot import Change, Snapshot

_Audited = tuple[FileSummary, list[Finding], bool]
_FILES_PER_PROCESS = 20


def merged_paths(hub: Hub, snapshot: Snapshot, shard: tuple[int, int] = (1, 1)) -> list[str]:
    """A path's shard depends on nothing else, so shards agree even if the hub changes."""
    paths = (path for folder in hub.layout.folders for path in snapshot.walk(folder))
    part, parts = shard
    ours = (p for p in paths if zlib.crc32(p.encode(errors="replace")) % parts == part - 1)
    return [p for p in ours if classify(p, hub, snapshot).kind in ("forecast", "metadata", "stray")]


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
        if not has_metadata(context.hub, context.base, model)
    ]
    hub, merged = context.hub, context.base
    held = (path for folder in hub.layout.folders for path in merged.walk(folder))
    if not any(classify(path, hub, merged).kind == "forecast" for path in held):
        what = "no forecast" if files else "nothing"
        findings.append(NO_SUBMISSION(f"There is {what} to audit: no forecast has been merged yet"))
    findings += with_final_severity(lacking, context.hub)
    return Report(
        each_once(findings),
        files,
        complete=complete,
        merge_blockers=["it is an audit"],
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
    (submission,) = gather(context, [Change(path)])
    result = review_submission(context, submission)
    found = with_final_severity(result.record.findings, context.hub)
    findings = [*filter(None, [result.failure]), *(replace(f, listing=None) for f in found)]
    return result.summary, findings, result.failure is None
