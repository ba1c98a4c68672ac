"""From the `files` setting to the Layout."""

from itertools import takewhile

from validator.config.settings import SettingError, Settings, as_list, section
from validator.findings.wording import code
from validator.hub.layout import MODEL, PLACEHOLDER, ROUND, Layout
from validator.hub.tasks import label_of


def build_layout(given: Settings) -> Layout:
    folders = _relative(given["folder"]).split("/")
    fixed = list(takewhile(lambda folder: not PLACEHOLDER.search(folder), folders))
    levels = folders[len(fixed) :]
    parts = {name: tuple(map(label_of, of)) for name, of in section(given, "parts").items()}
    name = given.get("name", Layout.name)
    _require_known_placeholders(given["folder"], name, set(parts))
    for part in PLACEHOLDER.findall(given["folder"]):
        if "" in parts.get(part, ()):
            raise SettingError(("files", "parts", part), "names a folder, so it cannot be empty")
    if folders[0] == MODEL or any(MODEL in level and level != MODEL for level in levels):
        problem = "needs `{model}` to be a whole folder's name, below another folder"
        raise SettingError(("files", "folder"), problem)
    return Layout(
        folder="/".join(fixed),
        levels=tuple(levels if MODEL in levels else [*levels, MODEL]),
        name=name,
        parts=parts,
        metadata_folder=_relative(given.get("metadata_folder", "")) or None,
        abstracts=given.get("abstracts", False),
        abstract_folders=tuple(map(_relative, as_list(given.get("abstract_folder", [])))),
        formats=tuple(given["formats"]),
    )


def _relative(folder: str) -> str:
    return folder.removeprefix("./").strip("/")


def _require_known_placeholders(folder: str, name: str, parts: set[str]) -> None:
    used = {"folder": PLACEHOLDER.findall(folder), "name": PLACEHOLDER.findall(name)}
    for key, built_in in (("folder", {"model"}), ("name", {"model", "round"})):
        for placeholder in used[key]:
            written = code(f"{{{placeholder}}}")
            if placeholder not in parts | built_in:
                raise SettingError(("files", key), f"has {written}, which `files.parts` lacks")
            if used[key].count(placeholder) > 1:
                raise SettingError(("files", key), f"has {written} twice")
    if ROUND not in name or "/" in name:
        raise SettingError(("files", "name"), "must hold `{round}`, and no `/`")
    for part in sorted(parts):
        if part in ("model", "round") or not part.isidentifier() or part.startswith("_"):
            raise SettingError(("files", "parts", part), "cannot be the name of a part")
        if part not in (*used["folder"], *used["name"]):
            problem = "is in neither `files.folder` nor `files.name`"
            raise SettingError(("files", "parts", part), problem)
