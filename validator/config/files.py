"""Reading the hub's own files. Any fault in them is a ConfigError with its place."""

import csv
import io
import json
import re
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

import yaml

from validator.config import safe_yaml
from validator.config.schema_faults import faults
from validator.findings.errors import ConfigError
from validator.findings.wording import code
from validator.snapshots.snapshot import Snapshot

_STRING_OR_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*+")|//[^\n]*|/\*.*?\*/', re.DOTALL)


class ConfigFiles:
    """A snapshot that remembers which paths the config depends on."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._contents: dict[str, bytes] = {}
        self.consulted: set[str] = set()

    def has(self, path: str) -> bool:
        self.consulted.add(path)
        can_be_in_hub = not path.startswith("/") and "\0" not in path and path.count("/") < 100
        return can_be_in_hub and self._snapshot.is_file(path)

    def read(self, path: str) -> bytes:
        if not self.has(path):
            raise ConfigError(path, "the file is missing")
        if path not in self._contents:
            self._contents[path] = self._snapshot.read(path)
        return self._contents[path]

    def text(self, path: str) -> str:
        data = self.read(path)
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise ConfigError(path, "the file is not UTF-8", line) from None

    def json_text(self, path: str) -> str:
        """R's reader takes comments. They become spaces, so every place stays where it is."""
        return _STRING_OR_COMMENT.sub(lambda m: m[1] or re.sub(".", " ", m[0]), self.text(path))

    def json(self, path: str) -> Any:
        try:
            return json.loads(self.json_text(path))
        except json.JSONDecodeError as error:
            problem = f"not valid JSON at column {error.colno}: {code(error.msg)}"
            raise ConfigError(path, problem, error.lineno) from None
        except ValueError:
            raise ConfigError(path, "a number has too many digits") from None
        except RecursionError:
            raise ConfigError(path, "the file nests too deeply") from None

    def yaml(self, path: str) -> Any:
        try:
            document = safe_yaml.load(self.text(path), safe_yaml.SettingsLoader)
        except yaml.YAMLError as error:
            line, problem = safe_yaml.error_place(error)
            raise ConfigError(path, f"not valid YAML: {code(problem)}", line) from None
        except safe_yaml.TooComplex as error:
            raise ConfigError(path, f"the file {error}") from None
        for _, _, (key, _) in document.repeated_keys():
            raise ConfigError(path, f"{code(key.value)} is given twice", key.start_mark.line + 1)
        return _with_text_keys(document.data)

    def rows(self, path: str, *needed: str) -> list[dict[str, str]]:
        """A small table of the hub's, as text."""
        try:
            rows = self._parse_rows(path)
        except (csv.Error, ValueError, OSError) as error:
            raise ConfigError(path, f"the table cannot be read: {code(error)}") from None
        for column in needed:
            if not rows or column not in rows[0]:
                raise ConfigError(path, f"there is no {code(column)} column with rows", 1)
        return rows

    def _parse_rows(self, path: str) -> list[dict[str, str]]:
        if path.endswith((".parquet", ".arrow")):
            from pyarrow import feather, parquet

            from validator.snapshots.arrow_input import arrow_reader

            reader = parquet if path.endswith(".parquet") else feather
            rows = reader.read_table(arrow_reader(self.read(path))).to_pylist()
            return [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]
        text = self.read(path).decode("utf-8-sig", errors="replace")
        return list(csv.DictReader(io.StringIO(text, newline=""), restval=""))

    def require_shape(self, path: str, data: Any, schema: Mapping[str, Any]) -> None:
        if found := faults(data, schema, is_json=path.endswith(".json")):
            problem = "; ".join(fault.text for fault in found[:5])
            raise ConfigError(path, problem, self.line(path, *found[0].place))

    def line(self, path: str, *place: str | int) -> int | None:
        from validator.config.documents import read_document

        try:
            return read_document(self, path).line(*place)
        except ConfigError:
            return None


@cache
def shipped(name: str) -> Any:
    """A preset, layout or schema that comes with hubgate. Callers must not change it."""
    text = resources.files("validator.config").joinpath(name).read_text(encoding="utf-8")
    if name.endswith(".json"):
        return json.loads(text)
    return yaml.load(text, safe_yaml.SettingsLoader)


def _with_text_keys(data: Any) -> Any:
    if isinstance(data, dict):
        return {str(key): _with_text_keys(value) for key, value in data.items()}
    return [_with_text_keys(item) for item in data] if isinstance(data, list) else data
