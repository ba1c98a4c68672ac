"""Checking everything that a hub has merged."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from validator.config.load import load_hub
from validator.findings.catalog import NO_SUBMISSION
from validator.findings.finding import Finding
from validator.hub.model import Hub
from validator.hub.paths import HUBS_OWN, classify, has_metadata
from validator.report.report import FileSummary, Report
from validator.review.context import Circumstances, Context
from validator.review.outcome import with_final_severity
from validator.review.pipeline import each_once
from validator.review.reviewers import review_submission
from validator.review.submission import gather
from validator.rules.naming import missing_metadata
from validator.snapshots.folder import FolderSnapshot
from validator.snapshots.snapshot import Change, Snapshot

_AUDITED = ("forecast", "metadata", "stray", *HUBS_OWN)
_FILES_PER_PROCESS = 20


class _Audited(NamedTuple):
    whole: FileSummary
    files: list[FileSummary]
    findings: list[Finding]
    is_complete: bool


def merged_submissions(
    hub: Hub, snapshot: Snapshot, shard: tuple[int, int] = (1, 1)
) -> list[list[str]]:
    """The paths of each. Only its name decides its shard, so shards agree if the hub changes."""
    folders = (*hub.layout.folders, "hub-config", "target-data")
    paths = [path for folder in folders for path in snapshot.walk(folder)]
    paths += filter(snapshot.is_file, sorted(hub.config_files - set(paths)))
    found: dict[str, list[str]] = {}
    for hub_file in (classify(path, hub, snapshot) for path in paths):
        name = hub_file.judged_with or hub_file.path
        is_ours = zlib.crc32(name.encode(errors="replace")) % shard[1] == shard[0] - 1
        if is_ours and hub_file.kind in _AUDITED:
            found.setdefault(name, []).append(hub_file.path)
    return list(found.values())


def audit(
    root: Path,
    preset: str | None,
    submissions: Sequence[Sequence[str]],
    jobs: int,
    advance: Callable[[], None],
) -> Report:
    files, sets, findings, complete = [], [], [], True
    for audited in _results(root, preset, submissions, jobs):
        files += audited.files if audited.whole.kind != "config" else []
        sets += [audited.whole] if audited.files[0].submission else []
        findings += audited.findings
        complete &= audited.is_complete
        advance()
    context = _context(root, preset)
    first_forecasts = {file.model: file.path for file in reversed(files) if file.kind == "forecast"}
    lacking = [
        replace(missing_metadata(model, path, context.hub), path=path)
        for model, path in first_forecasts.items()
        if not has_metadata(context.hub, context.base, model)
    ]
    hub, merged = context.hub, context.base
    held = (path for folder in hub.layout.folders for path in merged.walk(folder))
    if not any(classify(path, hub, merged).kind == "forecast" for path in held):
        more = "" if files else ", so there is nothing to audit"
        findings.append(NO_SUBMISSION(f"No forecast has been merged yet{more}"))
    findings += with_final_severity(lacking, context.hub)
    return Report(
        each_once(findings),
        files,
        complete=complete,
        sets=sets,
        merge_blockers=["it is an audit"],
        preset=context.hub.preset,
    )


def _results(
    root: Path, preset: str | None, submissions: Sequence[Sequence[str]], jobs: int
) -> Iterator[_Audited]:
    _context.cache_clear()
    check = partial(_audit_one, root, preset)
    jobs = min(jobs, len(submissions) // _FILES_PER_PROCESS)
    if jobs < 2:
        yield from map(check, submissions)
        return
    with ProcessPoolExecutor(jobs, get_context("spawn"), pa.set_cpu_count, (1,)) as pool:
        yield from pool.map(check, submissions, chunksize=4)


@cache
def _context(root: Path, preset: str | None) -> Context:
    snapshot = FolderSnapshot(root)
    hub = load_hub(snapshot, preset)
    return Context(
        hub, snapshot, snapshot, snapshot, datetime.now(UTC), Circumstances(timing="ignored")
    )


def _audit_one(root: Path, preset: str | None, paths: Sequence[str]) -> _Audited:
    context = _context(root, preset)
    (submission,) = gather(context, map(Change, paths))
    result = review_submission(context, submission)
    found = with_final_severity(result.record.findings, context.hub)
    findings = [*filter(None, [result.failure]), *(replace(f, listing=None) for f in found)]
    return _Audited(
        result.summary, result.files(submission, context.base), findings, not result.failure
    )
