"""Files are named and placed as the hub asks."""

import re
from collections.abc import Iterator
from dataclasses import replace
from posixpath import basename, dirname

from validator.findings.catalog import (
    DUPLICATE_FORECAST,
    FILE_LOCATION,
    FILE_NAME,
    METADATA_MISSING,
)
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import choices, code, code_path, codes, join, sentence
from validator.hub.layout import MODEL
from validator.hub.model import Hub
from validator.hub.names import MODEL_NAME, read_forecast_name
from validator.hub.paths import HubFile, classify, is_known_model
from validator.rules.metadata.identity import has_whole_name
from validator.snapshots.snapshot import Snapshot


def check_place(hub_file: HubFile, hub: Hub, base: Snapshot, merged: Snapshot) -> Iterator[Outcome]:
    """The name and folder of a forecast or metadata file."""
    yield from (FILE_NAME.ran, FILE_LOCATION.ran)
    finding = _unwanted_format(hub_file, hub) if hub_file.kind == "forecast" else None
    if finding is None and not hub_file.right_path:
        finding = _incomplete_name(hub_file, hub)
    elif finding is None and (hub_file.misplaced or hub_file.misnamed):
        finding = _wrong_depth(hub_file, hub) or _out_of_place(hub_file, hub, base, merged)
    if finding:
        yield replace(finding, path=hub_file.path)


def _incomplete_name(hub_file: HubFile, hub: Hub) -> Finding:
    parsed = read_forecast_name(basename(hub_file.path), hub)
    place = hub.layout.place(hub_file.path)
    parts = {**(place.parts if place else {}), **parsed.parts}
    is_dated = hub.nearest_round("").date is not None or not hub.rounds
    lacks, details = [], []
    if not parsed.round_id:
        lacks.append("round")
        rounds = "a date written YYYY-MM-DD" if is_dated else choices(list(hub.rounds))
        details.append(f"The round is {rounds}.")
    if not hub_file.model:
        lacks.append("model")
    for name in (name for name in hub.layout.parts if name not in parts):
        lacks.append(code(name))
        details.append(f"{code(name)} is {choices(hub.layout.parts[name])}.")
    round_id = parsed.round_id or ("YYYY-MM-DD" if is_dated else "ROUND")
    model = hub_file.model or "team-model"
    name = parsed._replace(round_id=round_id, model=model, parts=parts).spelt(hub)
    folder = hub.layout.model_folder(model, parts)
    is_in_place = folder == dirname(hub_file.path)
    return FILE_NAME(
        f"The file's name does not give its {join(lacks)}",
        " ".join(details),
        f"Rename it {code_path(name if is_in_place else f'{folder}/{name}')}.",
    )


def _wrong_depth(hub_file: HubFile, hub: Hub) -> Finding | None:
    partition = hub.round_or_nearest(hub_file.round_id).partition
    place = hub.layout.place(hub_file.path)
    if (
        hub_file.kind != "forecast"
        or hub_file.partition
        or not (partition and place and place.below)
    ):
        return None
    return FILE_LOCATION(
        "The file lies at the wrong depth for a partition",
        f"A partitioned forecast has one level of folders for each of {codes(partition)}, "
        "in that order, each named by the bare value.",
        f"Write the partitions so, or send one whole file as {code_path(hub_file.right_path)}.",
    )


def _out_of_place(hub_file: HubFile, hub: Hub, base: Snapshot, merged: Snapshot) -> Finding:
    right_path = hub_file.right_path
    keeps_name = basename(hub_file.path) == basename(right_path)
    keeps_folder = dirname(hub_file.path) == dirname(right_path)
    if keeps_name:
        title = "The file is in the wrong folder"
    elif keeps_folder:
        title = "The file is misnamed"
    else:
        title = "The file is misnamed and in the wrong folder"
    details = [] if keeps_name or hub_file.kind != "forecast" else _slips(hub_file, hub)
    if not hub_file.certain:
        details.append("Its name and its folder disagree, so check which is meant.")
    fix = f"{'Rename it' if keeps_folder else 'Move it to'} {code_path(right_path)}."
    if is_taken := merged.entry(right_path):
        whose = "hub" if is_taken == base.entry(right_path) else "pull request"
        details.append(f"The {whose} already has a file in its place.")
        fix = f"Delete this copy; or, if it is the newer one, put it at {code_path(right_path)}."
    has_round = hub_file.kind != "forecast" or bool(hub.round(hub_file.round_id))
    rule = FILE_LOCATION if hub_file.misplaced else FILE_NAME
    return rule(
        title, " ".join(details), fix, repairable=hub_file.certain and has_round and not is_taken
    )


def _slips(hub_file: HubFile, hub: Hub) -> list[str]:
    """Which parts of a nearly right name are off."""
    name = basename(hub_file.path)
    parsed = read_forecast_name(name, hub)
    slips = []
    if hub_file.round_id not in name:
        slips.append(f"its round must be written {code(hub_file.round_id)}")
    if parsed.model != hub_file.model and MODEL in hub.layout.name:
        found = f"is {code(parsed.model)}, not" if parsed.model else "is missing; it is"
        slips.append(f"its model {found} {code(hub_file.model)}")
    if parsed.ending != (ending := parsed.right_ending(hub)):
        slips.append(f"its ending is {code(parsed.ending)}, not {code(ending)}")
    pattern = hub.layout.name.replace("{", "<").replace("}", ">")
    slips = slips or [f"it must be {code(pattern)} exactly, with no other mark or word"]
    return [f"{sentence(slip)}." for slip in slips]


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


def was_never_valid(hub_file: HubFile, hub: Hub, base: Snapshot) -> bool:
    """Of a merged file. A round before the hub's first may be of a season no longer listed."""
    if hub_file.misnamed or hub_file.misplaced or not base.is_file(hub_file.path):
        return True
    if hub_file.kind == "forecast":
        is_unknown = not hub.round(hub_file.round_id)
        if is_unknown and hub_file.round_id > min(hub.rounds, default=""):
            return True
        if not is_unknown and _unwanted_format(hub_file, hub):
            return True
    return base.size(hub_file.path) <= len("\r\n") and not base.read(hub_file.path).strip()


def check_new_model_name(model: str, hub: Hub, base: Snapshot) -> Iterator[Finding]:
    if MODEL_NAME.fullmatch(model) or is_known_model(hub, base, model):
        return
    splits_wrongly = not re.fullmatch(r"[^\s-]+-[^\s-]+", model)
    hyphens, others = model.count("-"), sorted(set(re.findall(r"(?a)[^\w-]", model)))
    faults = [f"{hyphens or 'no'} hyphen{'s' * bool(hyphens)}"] if hyphens != 1 else []
    faults += [codes(others)] if others else []
    keys = "`model_abbr`" if has_whole_name(hub) else "`team_abbr` and `model_abbr`"
    yield FILE_NAME(
        f"{code(model)} is not of the form `team-model`",
        f"It has {join(faults) or 'an empty part'}. "
        "One hyphen joins the two names, which hold only letters, digits and underscores.",
        f"Choose a name with `_` for any other mark. Give it to the folder, to each file, "
        f"and to {keys} in the metadata.",
        severity="error" if splits_wrongly or hub.layout.metadata_folder else "warning",
    )


def missing_metadata(model: str, forecast_path: str, hub: Hub) -> Finding:
    return METADATA_MISSING(
        f"{code(model)} has no metadata",
        "Every model needs it, with its first forecast.",
        f"Add {code_path(hub.layout.metadata_path_beside(model, forecast_path))}. "
        "`hubgate template --metadata` writes a skeleton.",
    )


def check_only_file_of_round(hub_file: HubFile, hub: Hub, merged: Snapshot) -> Iterator[Outcome]:
    if hub_file.path != hub_file.right_path:
        return
    yield DUPLICATE_FORECAST.ran
    if path := other_file_of_round(hub_file, hub, merged):
        folder = dirname(hub_file.judged_with or hub_file.path)
        yield DUPLICATE_FORECAST(
            "The model has another file for this round",
            f"It is {code_path(path.removeprefix(folder + '/'))}.",
            "Submit one file per round. To update a forecast, replace it in its own format.",
        )


def other_file_of_round(hub_file: HubFile, hub: Hub, merged: Snapshot) -> str | None:
    own = hub_file.judged_with or hub_file.path
    parts = read_forecast_name(basename(hub_file.path), hub).parts
    for path in merged.walk(dirname(own)):
        if hub_file.round_id not in basename(path):
            continue
        other = classify(path, hub, merged)
        is_alike = (other.kind, other.round_id, other.variant, other.right_path) == (
            "forecast",
            hub_file.round_id,
            hub_file.variant,
            path,
        )
        is_alike = is_alike and read_forecast_name(basename(path), hub).parts == parts
        if is_alike and (other.judged_with or path) != own:
            return path
    return None
