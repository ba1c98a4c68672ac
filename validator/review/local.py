"""Files on disk as a submission: which hub they are for, and where in it they would lie."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from validator.config.load import CONFIG_MARKERS, load_hub
from validator.findings.errors import HubgateError
from validator.hub.model import Hub
from validator.hub.names import read_forecast_name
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
    given = [Path(file) for file in files]
    for file in given:
        if not file.is_file():
            raise HubgateError(f"{file} is not a file")
    hub, root, snapshot = open_hub(hub_folder, preset, given[0] if given else None)
    placed: dict[str, Path] = {}
    for file in given:
        path = _path_in_hub(file, hub, root, snapshot)
        if not placed.setdefault(path, file).samefile(file):
            raise HubgateError(
                f"{file} and {placed[path]} would both be {path}; check them one by one"
            )
    sources: dict[str, Source] = {
        path: (FolderSnapshot(f.resolve().parent), f.resolve().name) for path, f in placed.items()
    }
    return LocalFiles(
        hub, root, placed, Overlay(snapshot, dict.fromkeys(placed)), Overlay(snapshot, sources)
    )


def _path_in_hub(file: Path, hub: Hub, root: Path | None, snapshot: Snapshot) -> str:
    absolute = file.parent.resolve() / file.name
    if root and absolute.is_relative_to(root):
        path = absolute.relative_to(root).as_posix()
        in_hub_folder = path.split("/")[0] in (top.split("/")[0] for top in hub.layout.folders)
        if in_hub_folder or path in hub.config_files or classify(path, hub, snapshot).is_submission:
            return path
    # A loose file is judged as if it lay where its name says.
    layout = hub.layout
    parts = {name: values[0] for name, values in layout.parts.items()}
    parts |= read_forecast_name(file.name, hub).parts
    by_folder = layout.model_folder(absolute.parent.name, parts)
    for folder in filter(None, (layout.metadata_folder, layout.roots[0], by_folder)):
        hub_file = classify(f"{folder}/{file.name}", hub, snapshot)
        if hub_file.is_submission:
            place = layout.metadata_folder if hub_file.kind == "metadata" else None
            place = place or layout.model_folder(hub_file.model or "team-model", parts)
            return f"{place}/{file.name}"
    raise HubgateError(f"{file} is named like neither a forecast nor a metadata file")
