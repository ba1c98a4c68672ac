"""A submission: the files that are judged together, as they would stand after the merge."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from validator.findings.finding import Finding
from validator.findings.record import Record
from validator.hub.paths import HubFile, classify, files_judged_with
from validator.report.chart import Chart
from validator.report.report import FileStatus, FileSummary
from validator.review.context import Context
from validator.snapshots.snapshot import Change, Snapshot


@dataclass(frozen=True, eq=False)
class Submission:
    path: str
    """Its one file, or the folder that holds its files."""
    status: FileStatus
    first: HubFile
    """The first file that changed. Its kind, model and round are those of all."""
    changes: Sequence[Change]
    files: Sequence[HubFile]
    """After the merge, changed or not."""


@dataclass(eq=False)
class Result:
    """A reviewer fills this in as it goes, so that a failure loses nothing found before it."""

    summary: FileSummary
    record: Record = field(default_factory=Record)
    describes: str = ""
    """The model that a metadata file says it is of."""
    failure: Finding | None = None
    """The fault of ours or the hub's that cut the review short."""
    chart: Chart | None = None
    rows: dict[str, int] = field(default_factory=dict)
    """By file, in a submission of several."""

    def files(self, submission: Submission, base: Snapshot) -> list[FileSummary]:
        """One for each changed file."""
        if not submission.first.judged_with:
            return [self.summary]
        shared = replace(self.summary, submission=submission.path, locations=None, changes=None)
        return [
            replace(
                shared,
                path=change.path,
                status=_status(not change.deleted, base.is_file(change.path)),
                rows=self.rows.get(change.path),
                pairing=(),
                effects=(),
            )
            for change in submission.changes
        ]

    def summarise(self, **facts: Any) -> None:
        self.summary = replace(self.summary, **facts)


def gather(context: Context, changes: Iterable[Change]) -> list[Submission]:
    """The submissions that `changes` touch."""
    touched: dict[str, dict[Change, HubFile]] = {}
    for change in changes:
        hub_file = classify(change.path, context.hub, context.base)
        touched.setdefault(hub_file.judged_with or change.path, {})[change] = hub_file
    return [_submission(context, path, changed) for path, changed in touched.items()]


def _status(is_there: bool, was_there: bool) -> FileStatus:
    return "deleted" if not is_there else "modified" if was_there else "added"


def _submission(context: Context, path: str, changed: dict[Change, HubFile]) -> Submission:
    first = next(iter(changed.values()))
    files = {change.path: hub_file for change, hub_file in changed.items() if not change.deleted}
    files |= {other.path: other for other in files_judged_with(first, context.hub, context.merged)}
    was_merged = any(map(context.base.is_file, [*files, *(change.path for change in changed)]))
    status = _status(bool(files), was_merged)
    return Submission(path, status, first, list(changed), [files[name] for name in sorted(files)])
