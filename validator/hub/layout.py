"""Where a hub keeps its files, and how it names them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from posixpath import dirname, join
from typing import NamedTuple

MODEL, ROUND = "{model}", "{round}"
PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Place(NamedTuple):
    """What the folders of a path among the forecasts say."""

    model: str
    parts: Mapping[str, str]
    below: list[str]
    """The folders inside the model's."""


def fill(pattern: str, values: Mapping[str, str]) -> str:
    """A placeholder without a value stays."""
    return PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), pattern)


@dataclass(frozen=True, eq=False)
class Layout:
    folder: str
    """The fixed start of every forecast's path."""
    levels: tuple[str, ...] = (MODEL,)
    """The folders below it. One is the model's, and the others may hold parts."""
    name: str = f"{ROUND}-{MODEL}"
    parts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The values of each further placeholder."""
    metadata_folder: str | None = None
    """`None` where metadata lies in each model's folder."""
    abstracts: bool = False
    """Whether a model's folder may hold them."""
    abstract_folders: tuple[str, ...] = ()
    formats: tuple[str, ...] = ("csv",)

    def _each(self, pattern: str) -> Iterator[tuple[str, dict[str, str]]]:
        names = [name for name in self.parts if f"{{{name}}}" in pattern]
        for chosen in product(*(self.parts[name] for name in names)):
            values = dict(zip(names, chosen, strict=True))
            yield fill(pattern, values), values

    @property
    def roots(self) -> list[str]:
        """The folders that hold the models' folders."""
        above = self.levels[: self.levels.index(MODEL)]
        return [root for root, _ in self._each(join(self.folder, *above))]

    @property
    def _tops(self) -> list[str]:
        return [self.folder] if self.folder else self.roots

    @property
    def folders(self) -> list[str]:
        return list(filter(None, (*self._tops, self.metadata_folder)))

    def model_folder(self, model: str, parts: Mapping[str, str] | None = None) -> str:
        return fill(join(self.folder, *self.levels), {**(parts or {}), "model": model})

    def model_folders(self, model: str) -> list[str]:
        pattern = join(self.folder, *self.levels)
        return [fill(folder, {"model": model}) for folder, _ in self._each(pattern)]

    def metadata_paths(self, model: str) -> tuple[str, ...]:
        """Where a model's metadata may lie; the first is the usual place."""
        if self.metadata_folder:
            return tuple(f"{self.metadata_folder}/{model}.{end}" for end in ("yml", "yaml"))
        return tuple(f"{folder}/metadata-{model}.txt" for folder in self.model_folders(model))

    def metadata_path_beside(self, model: str, path: str) -> str:
        """The usual place, but in the folder of `path` where a model has several."""
        places = self.metadata_paths(model)
        return next((place for place in places if dirname(place) == dirname(path)), places[0])

    def place(self, path: str) -> Place | None:
        """`None` outside the folders of forecasts."""
        if not path.startswith(tuple(f"{top}/" for top in self._tops)):
            return None
        folders = path.removeprefix(f"{self.folder}/").split("/")[:-1]
        parts: dict[str, str] = {}
        others = []
        for level, folder in zip(self.levels, folders, strict=False):
            values = None if level == MODEL else dict(self._each(level)).get(folder)
            parts |= values or {}
            others += [folder] if values is None else []
        # Where a level is left out or misspelt, the model's folder is still the last to fit none.
        is_in_place = len(folders) >= len(self.levels)
        model = folders[self.levels.index(MODEL)] if is_in_place else ["", *others][-1]
        return Place(model, parts, folders[len(self.levels) :])
