"""What a path is to the hub, and where such a file belongs."""

import re
from dataclasses import dataclass, replace
from posixpath import basename, dirname, splitext
from typing import Literal, NamedTuple

from validator.hub.model import Hub
from validator.snapshots.snapshot import Snapshot

FileKind = Literal["forecast", "metadata", "abstract", "companion", "stray", "other"]

MODEL_NAME = re.compile(r"\w+-\w+", re.ASCII)
_DATE = re.compile(r"(?<!\d)(20\d\d)(?:[-_. ](\d\d?)[-_. ](\d\d?)|(\d\d)(\d\d))(?!\d)", re.ASCII)
_CODECS = "snappy|gzip|gz|brotli|zstd|lz4|lzo|bz2"
_TABLES = "csv|tsv|parquet|pqt|arrow|feather|zip|gz|xlsx?|ods"
_ENDING = re.compile(rf"(\s*\.({_TABLES}|{_CODECS}|txt))*$", re.IGNORECASE)
_RIGHT_ENDINGS = {
    "csv": r"\.csv",
    "zip": r"(\.csv)?\.zip",
    "gz": r"(\.csv)?\.gz",
    "parquet": rf"(\.({_CODECS}))?\.parquet",
    "arrow": rf"(\.({_CODECS}))?\.arrow",
}
_COMPANION = re.compile(r"(?i)README|LICEN[CS]E|.*README.*\.md$")
_USUAL_FOLDERS = ("auxiliary-data", "data-locations", "data-truth", "hub-config", "target-data")
_COPY_MARK = re.compile(r"( ?\(\d+\)| copy( \d+)?| - Copy)$")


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
    """The folder whose files are judged together with it; empty where it stands alone."""

    @property
    def is_submission(self) -> bool:
        return self.kind in ("forecast", "metadata", "abstract")


class _ForecastName(NamedTuple):
    round_id: str
    model: str
    variant: str
    ending: str
    format: str


def has_metadata(hub: Hub, snapshot: Snapshot, model: str) -> bool:
    return any(map(snapshot.is_file, hub.layout.metadata_paths(model)))


def is_known_model(hub: Hub, snapshot: Snapshot, model: str) -> bool:
    has_folder = snapshot.is_folder(hub.layout.model_folder(model))
    return bool(model) and (has_folder or has_metadata(hub, snapshot, model))


def classify(path: str, hub: Hub, base: Snapshot) -> HubFile:
    layout, name = hub.layout, basename(path)
    in_outputs = path.startswith(f"{layout.folder}/")
    in_metadata = bool(layout.metadata_folder) and path.startswith(f"{layout.metadata_folder}/")
    folders = path.removeprefix(f"{layout.folder}/").split("/")[:-1] if in_outputs else []
    folder = folders[0] if folders else ""
    top = path.split("/")[0] if "/" in path else ""
    if not (in_outputs or in_metadata) and base.is_folder(top):
        return HubFile(path, "other")
    if _COMPANION.match(name) or (in_metadata and name == ".gitkeep"):
        is_licence = in_metadata and name.upper().startswith("LICEN")
        return HubFile(path, "companion" if folder or is_licence else "other", folder)
    parsed = _forecast_name(name, hub)
    is_table = bool(re.search(rf"\.({_TABLES})\b", parsed.ending, re.IGNORECASE))
    is_plain = not splitext(name)[1] or name.lower().endswith(".txt")
    if folder and layout.abstracts and re.search(r"(?i)abstract.*\.md$", name):
        return HubFile(path, "abstract", folder)
    if _is_metadata(path, hub, base, folder, in_metadata) and not (is_table and parsed.round_id):
        return _metadata(path, hub, base, folder)
    if folder and (is_table or (is_plain and parsed.round_id)):
        return _forecast(path, hub, base, folder, parsed)
    if is_table and _is_lost_forecast(path, parsed, hub, base, in_outputs or in_metadata):
        return _forecast(path, hub, base, folder, parsed)
    return HubFile(path, "stray" if folder or in_metadata else "other", folder)


def _is_lost_forecast(
    path: str, parsed: _ForecastName, hub: Hub, base: Snapshot, in_hub_folder: bool
) -> bool:
    """A table outside any model's folder. Overlooking a forecast would cost a team its round."""
    model, place = parsed.model, dirname(path)
    is_known = any(is_known_model(hub, base, name) for name in (model, model.replace("_", "-", 1)))
    if not parsed.round_id:
        return is_known and (in_hub_folder or not place)
    if is_known or place.split("/")[0] in _USUAL_FOLDERS:
        return is_known
    if basename(path).startswith(parsed.round_id[:4]):
        return in_hub_folder or "-" in model or ("_" in model and not place)
    return "-" in model and (model == basename(place) or (in_hub_folder and not base.is_file(path)))


def _forecast_name(name: str, hub: Hub) -> _ForecastName:
    ending = _ENDING.search(name)
    stem, written = (name[: ending.start()], ending[0]) if ending else (name, "")
    round_id = stem.split("-")[0]
    has_named_rounds = any(round.date is None for round in hub.rounds.values())
    if round_id in hub.rounds or (has_named_rounds and stem.count("-") == 2):
        stem = stem.removeprefix(round_id)
    elif day := _DATE.search(stem):
        round_id = f"{day[1]}-{day[2] or day[4]:0>2}-{day[3] or day[5]:0>2}"
        stem = stem[: day.start()] + stem[day.end() :]
    else:
        round_id = ""
    is_regular = stem.startswith("-") and MODEL_NAME.fullmatch(stem[1:])
    model = stem[1:] if is_regular else _COPY_MARK.sub("", stem).strip("-_. ")
    variant = next(
        (v for v in hub.variants if re.search(f"(?i).-.*[-_]{re.escape(v)}s?$", model)), ""
    )
    if variant:
        model = model[: model.lower().rindex(variant.lower()) - 1]
    return _ForecastName(round_id, model, variant, written, format_of(written))


def format_of(ending: str) -> str:
    """The format that a file's name or ending says."""
    words = [word.strip() for word in ending.lower().split(".")[1:] or [""]]
    known = {
        "zip": "zip",
        "parquet": "parquet",
        "pqt": "parquet",
        "arrow": "arrow",
        "feather": "arrow",
    }
    for word, format in known.items():
        if word in words:
            return format
    if words[-1] in ("xls", "xlsx", "ods"):
        return words[-1]
    return "gz" if words[-1] in ("gz", "gzip") else "csv"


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


def _forecast(path: str, hub: Hub, base: Snapshot, folder: str, parsed: _ForecastName) -> HubFile:
    model, certain = _whose(parsed.model, folder, hub, base)
    ending = parsed.ending
    if not re.fullmatch(_RIGHT_ENDINGS.get(parsed.format, ".*"), ending):
        ending = ".csv.gz" if parsed.format == "gz" else f".{parsed.format}"
    suffix = f"-{parsed.variant}" if parsed.variant else ""
    name = f"{parsed.round_id}-{model}{suffix}{ending}"
    hub_file = HubFile(
        path, "forecast", model, parsed.round_id, parsed.variant, parsed.format, certain=certain
    )
    hub_file = _placed(hub_file, f"{hub.layout.model_folder(model)}/{name}")
    well_formed = basename(path) == f"{parsed.round_id}-{parsed.model}{suffix}{ending}"
    if hub.layout.metadata_folder and well_formed and MODEL_NAME.fullmatch(parsed.model):
        # In this layout a well-formed name is what counts, so a mismatch is the folder's.
        hub_file = replace(hub_file, misnamed=False, misplaced=hub_file.right_path != path)
    return (
        hub_file if parsed.round_id and model else replace(hub_file, right_path="", misnamed=True)
    )


def _placed(hub_file: HubFile, right_path: str) -> HubFile:
    return replace(
        hub_file,
        right_path=right_path,
        misnamed=basename(hub_file.path) != basename(right_path),
        misplaced=dirname(hub_file.path) != dirname(right_path),
    )


def _named_in_metadata(name: str) -> str:
    stem = re.sub(r"(?i)(\.(txt|ya?ml|json|rtf|docx?|md))*$", "", name, count=1)
    stem = re.sub(
        r"(?i)^meta-?data[-_ ]+|[-_ ]+metadata$|^metadata$", "", _DATE.sub("", stem).strip("-_ ")
    )
    return _COPY_MARK.sub("", stem)


def _is_metadata(path: str, hub: Hub, base: Snapshot, folder: str, in_metadata: bool) -> bool:
    name, place = basename(path), dirname(path)
    ending = splitext(name)[1].lower()
    is_yaml = ending in (".yml", ".yaml")
    if in_metadata:
        return not name.startswith(".") and (is_yaml or ending in ("", ".txt", ".json"))
    if folder:
        return is_yaml or "metadata" in name.lower()
    model = _named_in_metadata(name)
    if name.lower().startswith("metadata-") and ending == ".txt":
        return "-" in model
    is_near = place == hub.layout.folder or bool(re.fullmatch(r"(?i)(model.?)?meta.?data", place))
    is_near &= not base.is_file(path)
    return is_yaml and (is_known_model(hub, base, model) or (is_near and "-" in model))


def _metadata(path: str, hub: Hub, base: Snapshot, folder: str) -> HubFile:
    stem, ending = splitext(basename(path))
    as_written = hub.layout.metadata_folder and ending in (".yml", ".yaml") and not folder
    model, certain = _whose(
        stem if as_written else _named_in_metadata(basename(path)), folder, hub, base
    )
    places = hub.layout.metadata_paths(model)
    right_path = next((place for place in places if ending and place.endswith(ending)), places[0])
    return _placed(HubFile(path, "metadata", model, certain=certain), right_path)
