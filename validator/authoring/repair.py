"""What `hubgate fix` would do to files on disk."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from posixpath import basename

from validator.authoring import disk
from validator.authoring.metadata_template import metadata_skeleton
from validator.authoring.retraction import retract_missing
from validator.findings.catalog import METADATA_MISSING, WINDOW
from validator.findings.errors import HubgateError
from validator.findings.finding import Finding, Unreadable
from validator.findings.wording import code, code_path
from validator.hub.names import MODEL_NAME
from validator.hub.paths import HubFile, has_metadata
from validator.report.offer import Step
from validator.review.context import Circumstances, Context
from validator.review.local import LocalFiles
from validator.review.mending import Mender, marked
from validator.review.outcome import with_final_severity
from validator.review.reviewers import review_submission
from validator.review.submission import Submission, gather
from validator.rules.naming import check_new_model_name
from validator.snapshots.snapshot import Change, Snapshot

_REPAIRED = ("forecast", "metadata", "stray")
_LOOK_AHEAD_BYTES = 5_000_000
"""Up to this size, plain `fix` also says what `--unsafe` would end."""


@dataclass(eq=False)
class Repair:
    file: Path
    data: bytes | None = None
    destination: Path | None = None
    deletes: bool = False
    is_new: bool = False
    steps: list[Step] = field(default_factory=list)
    left: list[Finding] = field(default_factory=list)
    """The errors that need a person, or `--unsafe`."""
    remarks: list[str] = field(default_factory=list)
    is_unfinished: bool = False
    """Whether a remark names work that is left."""


@dataclass(frozen=True)
class Request:
    unsafe: bool = False
    now: datetime | None = None
    merged: tuple[str, Snapshot] | None = None
    """The revision whose dropped rows are to be retracted, and its files."""


def plan_repairs(local: LocalFiles, request: Request) -> list[Repair]:
    timing = Circumstances(timing="binding" if request.now else "advisory")
    now = request.now or datetime.now(UTC)
    context = Context(local.hub, local.base, local.head, local.head, now, timing)
    hub_files = [each for each in local.hub_files() if each.kind in _REPAIRED]
    if not hub_files:
        raise HubgateError(
            f"{next(iter(local.files.values()))} is neither a forecast nor a metadata file"
        )
    repairs: list[Repair] = []
    moved_to: list[HubFile] = []
    for submission in gather(context, [Change(each.path) for each in hub_files]):
        if submission.first.judged_with:
            repairs += _of_partitions(local, context, submission)
            continue
        repair, hub_file = _of_file(local, context, submission.first, request)
        repairs.append(repair)
        moved_to += [hub_file] if hub_file else []
    return [*repairs, *(_skeletons(local, moved_to) if request.unsafe else ())]


def _on_disk(local: LocalFiles, path: str, new_path: str) -> Path:
    """A loose file stays in its folder."""
    file = local.files[path]
    if local.root and file.parent.resolve() / file.name == local.root / path:
        return local.root / new_path
    return file.parent / basename(new_path)


def _is_taken(local: LocalFiles, path: str, new_path: str) -> bool:
    target = _on_disk(local, path, new_path)
    return os.path.lexists(target) and not disk.is_same_name(target, local.files[path])


def _of_file(
    local: LocalFiles, context: Context, hub_file: HubFile, request: Request
) -> tuple[Repair, HubFile | None]:
    path = hub_file.path
    mender = Mender(context, hub_file, lambda new_path: _is_taken(local, path, new_path))
    safe = mender.safely()
    is_small = local.files[path].stat().st_size <= _LOOK_AHEAD_BYTES
    unsafe = mender.further(safe) if request.unsafe or is_small else safe
    stage = unsafe if request.unsafe else safe
    errors = [finding for finding in stage.findings if finding.severity == "error"]
    left = list(marked([f for f in errors if f.rule != WINDOW.id], stage, stage, unsafe))
    if stage.draft and stage.draft.hub_file.is_submission and stage.draft.hub_file.model:
        named = check_new_model_name(stage.draft.hub_file.model, local.hub, local.base)
        left += (f for f in with_final_severity(named, local.hub) if f.severity == "error")
    repair = Repair(
        local.files[path], stage.data, None, stage.draft is None, False, [*stage.steps], left
    )
    if stage.path not in (None, path):
        repair.destination = _on_disk(local, path, stage.path or path)
    reasons = {**safe.declined, **unsafe.declined}
    for rule in dict.fromkeys(finding.rule for finding in left if not finding.repair):
        if rule in reasons:
            repair.remarks.append(f"{code(rule)} was left, because {reasons[rule]}.")
    draft = stage.draft
    if request.merged and draft and draft.is_readable and draft.loaded.has_every_column:
        with suppress(Unreadable):
            proposal, remark, rows_left = retract_missing(draft, *request.merged)
            repair.remarks += [remark] if remark else []
            repair.is_unfinished = bool(rows_left)
            if proposal:
                repair.data = proposal.data
                repair.steps += proposal.steps
    return repair, draft.hub_file if draft else None


def _of_partitions(local: LocalFiles, context: Context, submission: Submission) -> Iterator[Repair]:
    """Their files are moved, but never rewritten."""
    found = review_submission(context, submission).record.findings
    errors = [f for f in with_final_severity(found, local.hub) if f.severity == "error"]
    paths = {hub_file.path for hub_file in submission.files}
    for hub_file in (each for each in submission.files if each.path in local.files):
        path, is_first = hub_file.path, hub_file is submission.files[0]
        repair = Repair(local.files[path])
        for finding in (f for f in errors if f.path == path or (is_first and f.path not in paths)):
            if finding.repairable and not _is_taken(local, path, hub_file.right_path):
                repair.destination = _on_disk(local, path, hub_file.right_path)
                text = f"{finding.title}; it becomes {code_path(hub_file.right_path)}"
                repair.steps.append(Step(finding.rule, text, is_safe=True))
            elif finding.rule != WINDOW.id:
                repair.left.append(finding)
        yield repair


def _skeletons(local: LocalFiles, hub_files: Sequence[HubFile]) -> Iterator[Repair]:
    hub = local.hub
    described = {each.model for each in hub_files if each.kind == "metadata"}
    paths = {each.model: each.path for each in hub_files if each.kind == "forecast"}
    if local.root is None or hub.severity.get(METADATA_MISSING.id) == "off":
        return
    for model in sorted(filter(MODEL_NAME.fullmatch, paths.keys() - described)):
        file = local.root / hub.layout.metadata_path_beside(model, paths[model])
        if not has_metadata(hub, local.head, model) and not os.path.lexists(file):
            step = Step(METADATA_MISSING.id, "Write a skeleton of the metadata, with its names")
            remarks = ["Fill in its empty keys."]
            data = metadata_skeleton(hub, model).encode()
            yield Repair(file, data, is_new=True, steps=[step], remarks=remarks, is_unfinished=True)


def apply_repair(repair: Repair) -> bool:
    """Returns false, and leaves the file alone, if another has taken its place since the plan."""
    file = repair.file
    if repair.destination:
        try:
            disk.move(file, repair.destination)
        except FileExistsError:
            repair.remarks.append(f"It was left as it is: {code_path(repair.destination)} exists.")
            repair.steps, repair.destination = [], None
            return False
        file = repair.destination
    if repair.deletes:
        file.unlink()
    elif repair.data is not None and repair.is_new:
        disk.create(file, repair.data)
    elif repair.data is not None:
        disk.replace_content(file.resolve(), repair.data)
    return True
