"""Files are named and placed as the hub asks, and only the right ones change."""

import re
from collections.abc import Iterator, Sequence
from posixpath import basename, dirname

from validator.findings.catalog import (
    DUPLICATE_FORECAST,
    FILE_DELETED,
    FILE_LOCATION,
    FILE_NAME,
    FILE_NOT_ALLOWED,
    MULTIPLE_MODELS,
    NO_SUBMISSION,
    OTHER_FILES,
    ROUND_UNKNOWN,
    TOO_MANY_FILES,
)
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import choices, code, code_path, codes, join, plural
from validator.hub.model import Hub
from validator.hub.paths import MODEL_NAME, HubFile, classify, is_known_model
from validator.snapshots.snapshot import Change, Snapshot


def check_place(hub_file: HubFile, hub: Hub, base: Snapshot) -> Iterator[Outcome]:
    """The name and folder of a forecast or metadata file."""
    yield from (FILE_NAME.ran, FILE_LOCATION.ran)
    if hub_file.kind == "forecast" and (finding := _unwanted_format(hub_file, hub)):
        yield finding
    elif not hub_file.right_path:
        pattern = f"YYYY-MM-DD-{hub_file.model or 'team-model'}.{hub_file.format}"
        yield FILE_NAME(
            "The file's name does not give its round and model",
            "A forecast is named `<round>-<team>-<model>`.",
            f"Rename it {code_path(pattern)}.",
        )
    elif hub_file.misplaced or hub_file.misnamed:
        is_certain = hub_file.certain and (
            hub_file.kind != "forecast" or bool(hub.round(hub_file.round_id))
        )
        yield _out_of_place(hub_file, repairable=is_certain and not base.entry(hub_file.right_path))


def _out_of_place(hub_file: HubFile, repairable: bool) -> Finding:
    keeps_name = basename(hub_file.path) == basename(hub_file.right_path)
    keeps_folder = dirname(hub_file.path) == dirname(hub_file.right_path)
    if keeps_name:
        title = "The file is in the wrong folder"
    elif keeps_folder:
        title = "The file is misnamed"
    else:
        title = "The file is misnamed and in the wrong folder"
    doubt = "Its name and its folder are of different models, so check which is meant."
    rule = FILE_LOCATION if hub_file.misplaced else FILE_NAME
    return rule(
        title,
        "" if hub_file.certain else doubt,
        f"{'Rename it' if keeps_folder else 'Move it to'} {code_path(hub_file.right_path)}.",
        repairable=repairable,
    )


def _unwanted_format(hub_file: HubFile, hub: Hub) -> Finding | None:
    round = hub.round_or_nearest(hub_file.round_id)
    if hub_file.format not in round.formats:
        return FILE_NAME(
            f"The hub does not take {code('.' + hub_file.format)} files",
            f"It takes {choices(['.' + format for format in round.formats])}.",
            "Write the forecast in such a format; renaming does not convert it.",
        )
    if hub_file.variant not in round.specs:
        return FILE_NAME(
            f"This round takes no {code('-' + hub_file.variant)} files", fix="Remove the file."
        )
    return None


def check_new_model_name(model: str, hub: Hub, base: Snapshot) -> Iterator[Finding]:
    if MODEL_NAME.fullmatch(model) or is_known_model(hub, base, model):
        return
    splits_wrongly = not re.fullmatch(r"[^\s-]+-[^\s-]+", model)
    yield FILE_NAME(
        f"{code(model)} is not of the form `team-model`",
        "One hyphen joins the two names, which hold only letters, digits and underscores.",
        "Rename the folder and its files, with `_` for any other hyphen or space.",
        severity="error" if splits_wrongly or hub.layout.metadata_folder else "warning",
    )


def unknown_round(hub_file: HubFile, hub: Hub, stated: str) -> Finding:
    """`stated` is the round that the rows are for."""
    nearest = hub.nearest_round(hub_file.round_id)
    fix = "Use the round's date in the file name and in the rows."
    if stated != hub_file.round_id and hub.round(stated):
        detail = f"Its rows are for {code(stated)}, which is one."
        name = basename(hub_file.right_path or hub_file.path).replace(hub_file.round_id, stated)
        fix = f"Rename it {code_path(name)}."
    elif not hub.rounds:
        detail = "It is not a date that the hub takes."
    elif nearest.date:
        detail = f"The nearest is {code(nearest.id)}."
    else:
        detail = f"The rounds are {choices(list(hub.rounds))}."
    return ROUND_UNKNOWN(f"{code(hub_file.round_id)} is not one of the hub's rounds", detail, fix)


def check_only_file_of_round(hub_file: HubFile, hub: Hub, merged: Snapshot) -> Iterator[Outcome]:
    if hub_file.path != hub_file.right_path:
        return
    yield DUPLICATE_FORECAST.ran
    folder = hub.layout.model_folder(hub_file.model)
    for name in merged.entries(folder):
        if not name.startswith(f"{hub_file.round_id}-") or name == basename(hub_file.path):
            continue
        other = classify(f"{folder}/{name}", hub, merged)
        if (other.kind, other.variant, other.right_path) == (
            "forecast",
            hub_file.variant,
            other.path,
        ):
            yield DUPLICATE_FORECAST(
                "The model has another file for this round",
                f"It is {code_path(name)}.",
                "Submit one file per round. To update a forecast, replace it in its own format.",
            )
            return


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


def deleted(hub_file: HubFile, change: Change, closed: str = "") -> Finding:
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
    others = [hub_file.path for hub_file in hub_files if hub_file.kind == "other"]
    if not any(hub_file.is_submission or hub_file.kind == "stray" for hub_file in hub_files):
        yield NO_SUBMISSION("There is no forecast or metadata in this pull request")
        return
    if others:
        yield OTHER_FILES(
            f"The pull request also changes {plural(len(others), 'file')} of the hub's",
            f"{join([code_path(path) for path in others])}.",
            "Take these out, unless a maintainer expects them.",
            count=len(others),
        )
    models = sorted(
        {hub_file.model for hub_file in hub_files if hub_file.is_submission and hub_file.model}
    )
    if len(models) > 1:
        yield MULTIPLE_MODELS(
            f"The pull request touches {len(models):,} models",
            f"{codes(models)}.",
            "That is fine if they are all yours.",
            count=len(models),
        )
