"""The review of a model's metadata."""

from collections.abc import Mapping
from posixpath import dirname, splitext
from typing import Any

from validator.findings.catalog import FILE_NAME, MANUAL_REVIEW
from validator.findings.finding import Unreadable
from validator.findings.wording import code_path
from validator.hub.model import Hub
from validator.review.context import Context
from validator.review.history import review_deletion
from validator.review.submission import Result, Submission
from validator.rules import naming
from validator.rules.metadata.fields import Metadata, check_metadata
from validator.rules.metadata.identity import OWN_LICENCE, declared_model
from validator.rules.metadata.teams import check_team
from validator.rules.skipped import not_run
from validator.snapshots.snapshot import Snapshot
from validator.tables.archives import too_large


def review_metadata(context: Context, submission: Submission, result: Result) -> None:
    hub, merged, hub_file, record = context.hub, context.merged, submission.first, result.record
    if not submission.files:
        record.extend(review_deletion(context, submission))
        return
    record.extend(naming.check_place(hub_file, hub, context.base, merged))
    twins = [
        path
        for path in hub.layout.metadata_paths(hub_file.model)
        if path != hub_file.path and merged.is_file(path)
    ]
    if twins and hub_file.path == hub_file.right_path:
        record.add(
            FILE_NAME(f"The model also has {code_path(twins[0])}", fix="Keep one metadata file.")
        )
    if hub.metadata.reviewed_by_hand:
        record.add(MANUAL_REVIEW("A maintainer will review this metadata by hand"))
    try:
        metadata = load_metadata(hub, merged, hub_file.path, hub_file.model)
    except Unreadable as error:
        record.add(error.finding)
        return
    record.extend(metadata.outcomes)
    record.extend(
        check_team(
            hub_file.model, metadata, hub, _models(hub, merged), lambda m: _fields(hub, merged, m)
        )
    )
    record.extend(not_run(hub.checks, "metadata"))
    result.summarise(checked=metadata.document is not None)
    result.describes = declared_model(metadata.fields, hub)[0]


def load_metadata(hub: Hub, snapshot: Snapshot, path: str, model: str) -> Metadata:
    """Raises `Unreadable`."""
    if snapshot.size(path) > hub.limits.metadata_bytes:
        raise Unreadable(too_large("The file has", hub.limits.metadata_bytes))
    folders = {dirname(path), dirname(hub.layout.metadata_paths(model)[0])}
    has_own_licence = any(
        snapshot.is_file(f"{folder}/{OWN_LICENCE}".lstrip("/")) for folder in folders
    )
    return check_metadata(snapshot.read(path), model, hub, has_own_licence)


def _models(hub: Hub, snapshot: Snapshot) -> list[str]:
    if folder := hub.layout.metadata_folder:
        return [
            splitext(name)[0]
            for name in snapshot.entries(folder)
            if name.endswith((".yml", ".yaml"))
        ]
    return [
        name
        for root in hub.layout.roots
        for name, entry in snapshot.entries(root).items()
        if entry.kind == "folder"
    ]


def _fields(hub: Hub, snapshot: Snapshot, model: str) -> Mapping[str, Any]:
    """Another model's metadata, whose faults are not this pull request's."""
    path = next(filter(snapshot.is_file, hub.layout.metadata_paths(model)), None)
    try:
        return load_metadata(hub, snapshot, path, model).fields if path else {}
    except Unreadable:
        return {}
