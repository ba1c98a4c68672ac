"""Files on disk as a submission: which hub they are for, and where in it they would lie."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from posixpath import basename
from urllib.parse import unquote

from validator.config.load import CONFIG_MARKERS, load_hub
from validator.findings.errors import HubgateError
from validator.hub.layout import MODEL
from validator.hub.model import Hub
from validator.hub.names import MODEL_NAME, read_forecast_name
from validator.hub.paths import HubFile, classify
from validator.snapshots.folder import EmptySnapshot, FolderSnapshot
from validator.snapshots.overlay import Overlay, Source
from validator.snapshots.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class LocalFiles:
    hub: Hub
    root: Path | None
    """`None` where there is only a preset."""
    files: dict[str, Path]
    """By their path in the hub."""
    base: Snapshot
    """The hub without these files."""
    head: Snapshot

    def hub_files(self) -> list[HubFile]:
        return [classify(path, self.hub, self.base) for path in self.files]


def find_root(start: Path, preset: str | None = None) -> Path | None:
    """The nearest folder at or above `start` that has a hub's config, or a preset's layout."""
    folders = [start, *start.parents]
    for folder in folders:
        if any((folder / marker).is_file() for marker in CONFIG_MARKERS):
            return folder
    outputs = load_hub(EmptySnapshot(), preset).layout.folder if preset else None
    return next((folder for folder in folders if outputs and (folder / outputs).is_dir()), None)


def open_hub(
    given: str | Path | None, preset: str | None, near: Path | None = None
) -> tuple[Hub, Path | None, Snapshot]:
    if given is not None and not Path(given).is_dir():
        raise HubgateError(f"{given} is not a folder")
    if given is not None:
        root: Path | None = Path(given).resolve()
    else:
        root = find_root(near.resolve().parent, preset) if near else None
        # A preset says which hub a loose file is for, whatever hub the current folder is in.
        root = root or (None if near and preset else find_root(Path.cwd(), preset))
    if root is None and not preset:
        raise HubgateError("no hub was found here or above; give --hub DIR or --preset NAME")
    snapshot = FolderSnapshot(root) if root else EmptySnapshot()
    return load_hub(snapshot, preset), root, snapshot


def locate(
    files: Iterable[str | Path], hub_folder: str | Path | None, preset: str | None
) -> LocalFiles:
    given = [file for named in files for file in _files_at(Path(named))]
    hub, root, snapshot = open_hub(hub_folder, preset, given[0] if given else None)
    placed: dict[str, Path] = {}
    for file in given:
        for path, member in _with_its_set(file, hub, root, snapshot):
            if not placed.setdefault(path, member).samefile(member):
                raise HubgateError(
                    f"{member} and {placed[path]} would both be {path}; check them one by one"
                )
    sources: dict[str, Source] = {
        path: (FolderSnapshot(f.resolve().parent), f.resolve().name) for path, f in placed.items()
    }
    return LocalFiles(
        hub, root, placed, Overlay(snapshot, dict.fromkeys(placed)), Overlay(snapshot, sources)
    )


def _files_at(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    found = (file for file in path.rglob("*") if file.is_file())
    shown = [f for f in found if not any(p.startswith(".") for p in f.relative_to(path).parts)]
    if not shown:
        raise HubgateError(f"{path} {'holds no file' if path.is_dir() else 'is not a file'}")
    return sorted(shown)


def _with_its_set(
    file: Path, hub: Hub, root: Path | None, snapshot: Snapshot
) -> Iterator[tuple[str, Path]]:
    """Any file of a partitioned forecast stands for all of them."""
    path = _path_in_hub(file, hub, root, snapshot)
    yield path, file
    if depth := len(classify(path, hub, snapshot).partition):
        whole = classify(path, hub, snapshot).judged_with
        top = file.parents[depth] if len(file.parents) > depth else file.resolve().parents[depth]
        model_folder = path.rsplit("/", depth + 1)[0]
        for other in sorted(top.glob("/".join("*" * (depth + 1)))):
            there = f"{model_folder}/{other.relative_to(top).as_posix()}"
            if other.is_file() and classify(there, hub, snapshot).judged_with == whole:
                yield there, other


def _partition_folders(file: Path, hub: Hub, hub_file: HubFile) -> list[str]:
    """Those above a loose file, if they are named for values of the partition's columns."""
    round = hub.round_or_nearest(hub_file.round_id)
    folders = list(file.parent.parts[-len(round.partition) :]) if round.partition else []
    allowed = round.spec("").allowed
    pairs = zip(round.partition, map(unquote, folders), strict=False)
    fits = (allowed[n].allows(cell) if n in allowed else cell == round.id for n, cell in pairs)
    return folders if any(fits) else []


def _path_in_hub(file: Path, hub: Hub, root: Path | None, snapshot: Snapshot) -> str:
    absolute = file.parent.resolve() / file.name
    if root and absolute.is_relative_to(root):
        path = absolute.relative_to(root).as_posix()
        in_hub_folder = path.split("/")[0] in (top.split("/")[0] for top in hub.layout.folders)
        if in_hub_folder or classify(path, hub, snapshot).kind != "other":
            return path
    # A loose file is judged as if it lay where its name says.
    if classify(f"target-data/{file.name}", hub, snapshot).kind == "target-data":
        return f"target-data/{file.name}"
    if config := [path for path in sorted(hub.config_files) if basename(path) == file.name]:
        return config[0]
    layout = hub.layout
    parts = {name: values[0] for name, values in layout.parts.items()}
    parts |= read_forecast_name(file.name, hub).parts
    by_folder = layout.model_folder(absolute.parent.name, parts)
    for folder in filter(None, (layout.metadata_folder, layout.roots[0], by_folder)):
        hub_file = classify(f"{folder}/{file.name}", hub, snapshot)
        if hub_file.kind == "forecast" and MODEL not in layout.name:
            if not MODEL_NAME.fullmatch(absolute.parent.name):
                raise HubgateError(
                    f"{file} must lie in a folder named for its model, as `team-model`"
                )
            return f"{by_folder}/{file.name}"
        if hub_file.is_submission:
            model = hub_file.model or "team-model"
            if hub_file.kind == "metadata":
                return f"{layout.metadata_folder or layout.model_folder(model, parts)}/{file.name}"
            if below := _partition_folders(absolute, hub, hub_file):
                outer = absolute.parents[len(below)].name
                is_named = MODEL_NAME.fullmatch(outer) and model.startswith(outer)
                model = outer if is_named else re.sub(r"\d$", "", model)
            return "/".join([layout.model_folder(model, parts), *below, file.name])
    raise HubgateError(f"{file} is named like neither a forecast nor a metadata file")
