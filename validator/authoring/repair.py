"""What `hubgate fix` would do to one file, and doing it safely."""

import os
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from posixpath import basename

import numpy as np

from validator.authoring.forecast_repair import Refused, rewrite, rows_to_retract
from validator.findings.errors import HubgateError
from validator.findings.finding import Finding, Unreadable
from validator.findings.record import findings_of
from validator.findings.wording import code, code_path, plural
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded, load_forecast
from validator.hub.paths import HubFile
from validator.review.content import check_content
from validator.review.local import LocalFiles
from validator.review.metadata import load_metadata
from validator.rules.naming import check_place
from validator.snapshots.git import GitRepository
from validator.snapshots.snapshot import Snapshot

# A fork's own branches may already hold the update, so the hub's come first.
_USUAL_BASES = (
    "upstream/HEAD",
    "upstream/main",
    "upstream/master",
    "origin/HEAD",
    "origin/main",
    "origin/master",
    "main",
    "master",
)


@dataclass(eq=False)
class Repair:
    file: Path
    data: bytes | None = None
    destination: Path | None = None
    made: list[str] = field(default_factory=list)
    left: list[Finding] = field(default_factory=list)
    """The errors that need a person."""
    remarks: list[str] = field(default_factory=list)

    def sort(self, findings: Sequence[Finding], can_repair: bool = True) -> None:
        for finding in findings:
            if finding.repairable and can_repair:
                self.made.append(finding.title)
            elif finding.severity == "error":
                self.left.append(finding)


def merged_snapshot(local: LocalFiles, revision: str | None) -> tuple[str, Snapshot]:
    if local.hub.policy.updates != "retractions":
        raise HubgateError("--retract-missing does not apply: this hub has no retractions")
    repository = GitRepository(local.root or Path.cwd())
    for name in [revision] if revision else _USUAL_BASES:
        try:
            return name, repository.snapshot(repository.commit(name))
        except HubgateError:
            if revision:
                raise
    raise HubgateError("give the hub's branch with --base, to compare with the merged file")


def plan_repair(
    local: LocalFiles, hub_file: HubFile, merged: tuple[str, Snapshot] | None = None
) -> Repair:
    repair = Repair(local.files[hub_file.path])
    if hub_file.kind not in ("forecast", "metadata"):
        raise HubgateError(f"{repair.file} is neither a forecast nor a metadata file")
    _plan_move(local, hub_file, repair)
    try:
        if hub_file.kind == "forecast":
            _plan_forecast(local, hub_file, repair, merged)
        else:
            metadata = load_metadata(local.hub, local.head, hub_file.path, hub_file.model)
            repair.sort(metadata.findings)
            if any(finding.repairable for finding in metadata.findings):
                repair.data = metadata.mended_text.encode()
    except Unreadable as error:
        repair.left.append(error.finding)
    return repair


def _plan_move(local: LocalFiles, hub_file: HubFile, repair: Repair) -> None:
    for finding in findings_of(check_place(hub_file, local.hub, local.base, local.head)):
        shown = basename(hub_file.right_path)
        target = repair.file.parent / shown
        if (
            local.root
            and repair.file.parent.resolve() / repair.file.name == local.root / hub_file.path
        ):
            shown, target = hub_file.right_path, local.root / hub_file.right_path
        if (
            hub_file.right_path
            and os.path.lexists(target)
            and not _is_same_name(target, repair.file)
        ):
            repair.remarks.append(
                f"It was not moved, because {code_path(hub_file.right_path)} already exists."
            )
            repair.left.append(finding)
        elif finding.repairable:
            repair.destination = target
            repair.made.append(f"{finding.title}; it becomes {code_path(shown)}")
        else:
            repair.left.append(finding)


def _plan_forecast(
    local: LocalFiles, hub_file: HubFile, repair: Repair, merged: tuple[str, Snapshot] | None
) -> None:
    loaded = load_forecast(local.hub, local.head, hub_file)
    findings = check_content(loaded).findings
    retracted = None
    if merged and loaded.has_every_column:
        retracted = _retracted(local, hub_file, loaded, repair, *merged)
    has_repairs = any(finding.repairable for finding in findings)
    try:
        if retracted or has_repairs or not loaded.raw.can_be_rewritten:
            repair.data = rewrite(loaded, hub_file, findings, retracted)
    except Refused as reason:
        repair.remarks.append(f"Its content was left alone, because {reason}.")
    repair.sort(findings, can_repair=repair.data is not None)
    if retracted and repair.data:
        repair.made.append(f"{plural(len(retracted.table), 'dropped row')} put back as `NULL`")


def _retracted(
    local: LocalFiles,
    hub_file: HubFile,
    loaded: Loaded,
    repair: Repair,
    revision: str,
    snapshot: Snapshot,
) -> Forecast | None:
    old = load_forecast(local.hub, snapshot, hub_file) if snapshot.is_file(hub_file.path) else None
    if old is None or not old.has_every_column:
        repair.remarks.append(
            f"{code(revision)} has no version of it to compare with; see `--base`."
        )
        return None
    whole, partial = rows_to_retract(old.forecast, loaded.forecast)
    if partial:
        repair.remarks.append(
            f"{plural(partial, 'row')} dropped from quantile sets that "
            "remain must be put back by hand: "
            "a set cannot be partly `NULL`."
        )
    elif not len(whole):
        repair.remarks.append(f"It drops no row of the version in {code(revision)}; see `--base`.")
    is_retracted = np.isin(np.arange(len(old.forecast.table)), whole)
    return old.forecast.keeping(is_retracted) if len(whole) else None


def apply_repair(repair: Repair) -> None:
    """A failure at any point leaves the file whole, under its old name or its new one."""
    if repair.data is not None:
        _replace_content(repair.file.resolve(), repair.data)
    if repair.destination is None:
        return
    repair.destination.parent.mkdir(parents=True, exist_ok=True)
    if not _is_same_name(repair.destination, repair.file):
        # Claiming the name first fails if it has been taken since the plan was made.
        repair.destination.touch(exist_ok=False)
    repair.file.replace(repair.destination)


def _is_same_name(first: Path, second: Path) -> bool:
    """True of names that differ in case, where the file system ignores that."""
    same_spelling = str(first.resolve()).casefold() == str(second.resolve()).casefold()
    return same_spelling and first.exists() and first.samefile(second)


def _replace_content(file: Path, data: bytes) -> None:
    handle, name = tempfile.mkstemp(dir=file.parent, prefix=".hubgate-")
    try:
        with os.fdopen(handle, "wb") as temporary:
            temporary.write(data)
            temporary.flush()
            os.fsync(handle)
        shutil.copymode(file, name)
        Path(name).replace(file)
    finally:
        Path(name).unlink(missing_ok=True)
