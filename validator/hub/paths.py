"""What a path is to the hub, and where such a file belongs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from posixpath import basename, dirname, splitext
from typing import Literal
from urllib.parse import unquote

from validator.hub.layout import MODEL, Place
from validator.hub.model import Hub
from validator.hub.names import (
    MODEL_NAME,
    ForecastName,
    format_of,
    model_in_metadata_name,
    read_forecast_name,
)
from validator.snapshots.snapshot import Snapshot

FileKind = Literal[
    "forecast",
    "metadata",
    "abstract",
    "companion",
    "stray",
    "config",
    "target-data",
    "observed",
    "other",
]
HUBS_OWN: tuple[FileKind, ...] = ("config", "target-data", "observed")
"""The kinds that maintainers send. Beside a team's submission they count as other files."""
TASKS_FILE = "hub-config/tasks.json"

_COMPANION = re.compile(r"(?i)README|LICEN[CS]E|.*README.*\.md$")
_CONFIG = re.compile(r"hub-config/[^/]+\.(json|ya?ml)")
_NOT_DATA = (
    r"(?i:r|rmd|rproj|qmd|py|ipynb|jl|sh|sql|ya?ml|toml"
    r"|md|html|pdf|png|jpe?g|svg|log|md5|sha\d*|dvc)"
)
_DATASET = re.compile(
    rf"(target-data/(?:time-series|oracle-output))((?!.*\.{_NOT_DATA}$)\.[^/]+|/(.+/)?[^._/][^/]*)"
)
_OBSERVED = re.compile(r"data-truth/truth-[^/]+\.csv|target-data/(?!oracle)[^/]+\.(csv|parquet)")
_USUAL_FOLDERS = ("auxiliary-data", "data-locations", "data-truth", "hub-config", "target-data")


@dataclass(frozen=True)
class HubFile:
    """What a path is to the hub."""

    path: str
    kind: FileKind
    model: str = ""
    round_id: str = ""
    variant: str = ""
    format: str = ""
    right_path: str = ""
    """Where the file belongs; empty if the name does not say enough."""
    misnamed: bool = False
    misplaced: bool = False
    certain: bool = True
    """False where the name and the folder could each be the one meant."""
    judged_with: str = ""
    """Names its submission, if that has several files. They lie in this path's folder or below."""
    partition: tuple[tuple[str, str], ...] = ()
    """The cells that its folders give to all its rows, by column."""

    @property
    def is_submission(self) -> bool:
        return self.kind in ("forecast", "metadata", "abstract")


def has_metadata(hub: Hub, snapshot: Snapshot, model: str) -> bool:
    return any(map(snapshot.is_file, hub.layout.metadata_paths(model)))


def is_known_model(hub: Hub, snapshot: Snapshot, model: str) -> bool:
    has_folder = any(map(snapshot.is_folder, hub.layout.model_folders(model)))
    return bool(model) and (has_folder or has_metadata(hub, snapshot, model))


def classify(path: str, hub: Hub, base: Snapshot) -> HubFile:
    layout, name = hub.layout, basename(path)
    place = layout.place(path)
    in_outputs, place = place is not None, place or Place("", {}, [])
    in_metadata = bool(layout.metadata_folder) and path.startswith(f"{layout.metadata_folder}/")
    folder = place.model
    top = path.split("/")[0] if "/" in path else ""
    if not (in_outputs or in_metadata) and (own := _hubs_own(path, hub)):
        return own
    if top in layout.abstract_folders:
        model = path.split("/")[1] if path.count("/") == 2 else ""
        if MODEL_NAME.fullmatch(model) and name.lower().endswith(".md"):
            return HubFile(path, "abstract", model)
    if not (in_outputs or in_metadata) and base.is_folder(top):
        return HubFile(path, "other")
    if _COMPANION.match(name) or (in_metadata and name == ".gitkeep"):
        is_licence = in_metadata and name.upper().startswith("LICEN")
        return HubFile(path, "companion" if folder or is_licence else "other", folder)
    parsed = read_forecast_name(name, hub)
    is_table = parsed.is_table
    is_plain = not splitext(name)[1] or name.lower().endswith(".txt")
    if folder and layout.abstracts and re.search(r"(?i)abstract.*\.md$", name):
        return HubFile(path, "abstract", folder)
    if _is_metadata(path, hub, base, folder, in_metadata) and not (is_table and parsed.round_id):
        return _metadata(path, hub, base, folder)
    if folder and (is_table or (is_plain and parsed.round_id)):
        return _forecast(path, hub, base, place, parsed)
    if is_table and _is_lost_forecast(path, parsed, hub, base, in_outputs or in_metadata):
        return _forecast(path, hub, base, place, parsed)
    return HubFile(path, "stray" if folder or in_metadata else "other", folder)


def files_judged_with(hub_file: HubFile, hub: Hub, snapshot: Snapshot) -> list[HubFile]:
    """All the files of its set that `snapshot` has."""
    paths = snapshot.walk(dirname(hub_file.judged_with)) if hub_file.judged_with else ()
    found = (classify(path, hub, snapshot) for path in paths)
    return [other for other in found if other.judged_with == hub_file.judged_with]


def _hubs_own(path: str, hub: Hub) -> HubFile | None:
    if path in hub.config_files or _CONFIG.fullmatch(path):
        return HubFile(path, "config", judged_with="hub-config/")
    dataset = _DATASET.fullmatch(path) if hub.source == TASKS_FILE else None
    if dataset and not _COMPANION.match(basename(path)) and not path.endswith(".md"):
        return HubFile(
            path, "target-data", format=format_of(basename(path)), judged_with=dataset[1]
        )
    is_named = any(path == source["file"] for source in hub.observed or ())
    is_forecast = read_forecast_name(basename(path), hub).round_id == basename(path)[:10]
    if is_named or (hub.observed is None and _OBSERVED.fullmatch(path) and not is_forecast):
        return HubFile(path, "observed", format=format_of(basename(path)))
    return None


def _is_lost_forecast(
    path: str, parsed: ForecastName, hub: Hub, base: Snapshot, in_hub_folder: bool
) -> bool:
    """A table outside any model's folder. Overlooking a forecast would cost a team its round."""
    model, place = parsed.model, dirname(path)
    is_known = any(is_known_model(hub, base, name) for name in (model, model.replace("_", "-", 1)))
    if not parsed.round_id:
        return is_known and (in_hub_folder or not place)
    if in_hub_folder and MODEL not in hub.layout.name:
        return True
    if is_known or place.split("/")[0] in _USUAL_FOLDERS:
        return is_known
    if basename(path).startswith(parsed.round_id[:4]):
        return in_hub_folder or "-" in model or ("_" in model and not place)
    return "-" in model and (model == basename(place) or (in_hub_folder and not base.is_file(path)))


def _whose(named: str, folder: str, hub: Hub, base: Snapshot) -> tuple[str, bool]:
    """The model meant by a file's name and its folder, and whether that is beyond doubt."""
    if not folder or named == folder:
        return named, True
    named_exists, folder_exists = (is_known_model(hub, base, model) for model in (named, folder))
    alike = re.sub(r"[\W_]", "", named.casefold()) in ("", re.sub(r"[\W_]", "", folder.casefold()))
    prefer_name = (
        named_exists if named_exists or folder_exists else not MODEL_NAME.fullmatch(folder)
    )
    if prefer_name and (named_exists or MODEL_NAME.fullmatch(named)):
        return named, alike and not folder_exists
    return folder, alike


def _forecast(path: str, hub: Hub, base: Snapshot, place: Place, parsed: ForecastName) -> HubFile:
    round = hub.round_or_nearest(parsed.round_id)
    is_split = bool(round.partition) and len(place.below) == len(round.partition)
    columns, index = round.partition if is_split else (), ""
    # Hive's `column=value` is understood, though the hub needs the bare value.
    folders = [_bare(folder, columns) for folder in place.below[: len(columns)]]
    if not parsed.round_id and (round_id := next(filter(hub.round, folders), None)):
        # Arrow's own names, such as `part-0`, say nothing but their number.
        number = re.search(r"\d*$", parsed.model)
        index = number[0] if number and number[0] else "0"
        parsed = parsed._replace(round_id=round_id, model=place.model)
    elif is_split:
        parsed, index = _without_index(parsed, place.model)
    if (dated := round.spec("").round_column) in columns and parsed.round_id in folders:
        folders.insert(columns.index(dated), folders.pop(folders.index(parsed.round_id)))
    model, certain = _whose(parsed.model, place.model, hub, base)
    parts = {**place.parts, **parsed.parts}
    certain &= all(parts[name] == value for name, value in place.parts.items())
    folder = hub.layout.model_folder(model, parts)
    name = parsed._replace(model=model, parts=parts).spelt(hub, index)
    hub_file = HubFile(
        path,
        "forecast",
        model,
        parsed.round_id,
        parsed.variant,
        parsed.format,
        certain=certain,
        judged_with=f"{hub.layout.model_folder(place.model, parts)}/{parsed.round_id}" * is_split,
        partition=tuple(zip(columns, map(unquote, folders), strict=True)),
    )
    hub_file = _placed(hub_file, "/".join([folder, *folders, name]))
    is_well_formed = basename(path) == parsed.spelt(hub, index) and MODEL in hub.layout.name
    if hub.layout.metadata_folder and is_well_formed and MODEL_NAME.fullmatch(parsed.model):
        # In this layout a well-formed name is what counts, so a mismatch is the folder's.
        hub_file = replace(hub_file, misnamed=False, misplaced=hub_file.right_path != path)
    says_enough = parsed.round_id and model and parts.keys() == hub.layout.parts.keys()
    return hub_file if says_enough else replace(hub_file, right_path="", misnamed=True)


def _bare(folder: str, columns: Sequence[str]) -> str:
    name, sign, value = folder.partition("=")
    return value if sign and name in columns else folder


def _without_index(parsed: ForecastName, folder: str) -> tuple[ForecastName, str]:
    """A partition's files are numbered after the model's name, which may itself end in a digit."""
    model = folder if parsed.model.startswith(folder) else parsed.model.removesuffix("0")
    index = parsed.model.removeprefix(model)
    return (parsed._replace(model=model), index) if index.isdecimal() else (parsed, "")


def _placed(hub_file: HubFile, right_path: str) -> HubFile:
    return replace(
        hub_file,
        right_path=right_path,
        misnamed=basename(hub_file.path) != basename(right_path),
        misplaced=dirname(hub_file.path) != dirname(right_path),
    )


def _is_metadata(path: str, hub: Hub, base: Snapshot, folder: str, in_metadata: bool) -> bool:
    name, place = basename(path), dirname(path)
    ending = splitext(name)[1].lower()
    is_yaml = ending in (".yml", ".yaml")
    if in_metadata:
        return not name.startswith(".") and (is_yaml or ending in ("", ".txt", ".json"))
    if folder:
        return is_yaml or "metadata" in name.lower()
    model = model_in_metadata_name(name)
    if name.lower().startswith("metadata-") and ending == ".txt":
        return "-" in model
    is_near = place in hub.layout.roots or bool(re.fullmatch(r"(?i)(model.?)?meta.?data", place))
    is_near &= not base.is_file(path)
    return is_yaml and (is_known_model(hub, base, model) or (is_near and "-" in model))


def _metadata(path: str, hub: Hub, base: Snapshot, folder: str) -> HubFile:
    stem, ending = splitext(basename(path))
    as_written = hub.layout.metadata_folder and ending in (".yml", ".yaml") and not folder
    model, certain = _whose(
        stem if as_written else model_in_metadata_name(basename(path)), folder, hub, base
    )
    places = sorted(hub.layout.metadata_paths(model), key=lambda p: dirname(p) != dirname(path))
    right_path = next((place for place in places if ending and place.endswith(ending)), places[0])
    return _placed(HubFile(path, "metadata", model, certain=certain), right_path)
