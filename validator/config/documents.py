"""A config file as it was written: its values, each with its place and line."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from validator.config import safe_yaml
from validator.config.files import ConfigFiles
from validator.config.json_outline import outline_of
from validator.config.schema_faults import Place
from validator.findings.errors import ConfigError
from validator.hub.tasks import label_of

_DEEPEST = 50


class Node(NamedTuple):
    """A part of a document. One that is absent or of another type has no parts."""

    path: str
    place: Place
    data: Any

    def get(self, key: str) -> "Node":
        data = self.data.get(key) if isinstance(self.data, dict) else None
        return Node(self.path, (*self.place, key), data)

    @property
    def members(self) -> Mapping[str, "Node"]:
        return {key: self.get(key) for key in self.data} if isinstance(self.data, dict) else {}

    @property
    def items(self) -> list["Node"]:
        listed = self.data if isinstance(self.data, list) else ()
        return [Node(self.path, (*self.place, n), item) for n, item in enumerate(listed)]

    @property
    def label(self) -> str:
        return label_of(self.data)


@dataclass(frozen=True, eq=False)
class ConfigDocument:
    root: Node
    line: Callable[..., int]
    """Of the place whose steps are given."""
    repeated_keys: Sequence[tuple[Place, int, int]] = ()


def read_document(files: ConfigFiles, path: str) -> ConfigDocument:
    """Raises `ConfigError`."""
    if not path.endswith(".json"):
        root = Node(path, (), files.yaml(path))
        return ConfigDocument(root, safe_yaml.load(files.text(path), safe_yaml.SettingsLoader).line)
    root = Node(path, (), files.json(path))
    outline = outline_of(files.json_text(path))
    for word, line in outline.lenient:
        raise ConfigError(path, f"`{word}` is not valid JSON", line)
    for place, line in outline.lines.items():
        if len(place) > _DEEPEST:
            raise ConfigError(path, f"the file nests more than {_DEEPEST} levels deep", line)
    return ConfigDocument(root, outline.line, outline.repeated)
