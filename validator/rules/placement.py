"""Only the right files change."""

from collections.abc import Iterator, Sequence

from validator.findings.catalog import (
    FILE_DELETED,
    FILE_NOT_ALLOWED,
    MULTIPLE_MODELS,
    NO_SUBMISSION,
    OTHER_FILES,
    TOO_MANY_FILES,
)
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code_path, codes, join, plural
from validator.hub.names import team_of
from validator.hub.paths import HUBS_OWN, HubFile
from validator.snapshots.snapshot import Change, Snapshot


def check_plain_files(paths: Sequence[str], merged: Snapshot) -> Iterator[Outcome]:
    for path in paths:
        yield FILE_NOT_ALLOWED.ran
        if (entry := merged.entry(path)) and entry.kind != "file":
            what = "a symbolic link" if entry.kind == "symlink" else "a git submodule"
            fix = "Remove it, and commit the file itself."
            yield FILE_NOT_ALLOWED(f"This is {what}, not a file", fix=fix, path=path)


def stray() -> Finding:
    return FILE_NOT_ALLOWED(
        "This file does not belong in a submission",
        "A model has only forecasts, metadata, and `LICENSE` or `README` files.",
        "Remove it from the pull request.",
    )


def deleted(hub_file: HubFile, change: Change, successor: str | None, closed: str = "") -> Finding:
    """`successor` is a file of the same model and round."""
    if successor:
        return FILE_DELETED(
            "A merged forecast is replaced by another file",
            f"It is now {code_path(successor)}. {closed}".strip(),
            "Say why in the pull request. If the hub does not agree, restore the merged file "
            "and take the new one out.",
        )
    what = "forecast" if hub_file.kind == "forecast" else "metadata file"
    moved = f"It is now {code_path(change.renamed_to)}." if change.renamed_to else ""
    return FILE_DELETED(
        f"A merged {what} is {'renamed' if change.renamed_to else 'deleted'}",
        f"{moved} {closed}".strip(),
        "Restore it from the hub's main branch. A new round goes in a new file, "
        "beside the old ones.",
    )


def too_many(count: int, limit: int) -> Finding:
    return TOO_MANY_FILES(
        f"The pull request has {count:,} submission files, and none was checked",
        f"Reading more than {limit:,} would use up the GitHub "
        "requests that all the hub's teams share.",
        "Split it, or ask a maintainer to check it with `hubgate diff`.",
        count=count,
    )


def check_scope(hub_files: Sequence[HubFile]) -> Iterator[Finding]:
    """The pull request as a whole."""
    others = [hub_file.path for hub_file in hub_files if hub_file.kind in ("other", *HUBS_OWN)]
    if not any(hub_file.is_submission or hub_file.kind == "stray" for hub_file in hub_files):
        if not any(hub_file.kind in ("config", "target-data") for hub_file in hub_files):
            yield NO_SUBMISSION("There is no forecast or metadata in this pull request")
        return
    if others:
        yield OTHER_FILES(
            f"The pull request also changes {plural(len(others), 'file')} of the hub's",
            f"{join([code_path(path) for path in others])}.",
            "Take these out, unless a maintainer expects them.",
            count=len(others),
        )
    models = sorted({each.model for each in hub_files if each.is_submission and each.model})
    teams = {team_of(model).casefold() for model in models}
    if len(teams) > 1:
        yield MULTIPLE_MODELS(
            f"The pull request touches models of {len(teams):,} teams",
            f"{codes(models)}.",
            "That is fine if they are all yours.",
            count=len(models),
        )
