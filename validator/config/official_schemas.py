"""The hubverse's own JSON Schemas, which come with hubgate and are never downloaded."""

import re
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from validator.config.files import shipped

_FOLDER = "schemas/hubverse"
_VERSION = re.compile(r"v(\d{1,6})\.(\d{1,6})\.(\d{1,6})")


class Version(NamedTuple):
    major: int
    minor: int
    patch: int

    def __str__(self) -> str:
        return f"v{self.major}.{self.minor}.{self.patch}"


def version_in(address: object) -> Version | None:
    found = _VERSION.search(address) if isinstance(address, str) else None
    return Version(*map(int, found.groups())) if found else None


@cache
def versions_of(schema_name: str) -> tuple[Version, ...]:
    """Those that have this schema, the oldest first."""
    folders = resources.files("validator.config").joinpath(_FOLDER).iterdir()
    having = (folder.name for folder in folders if folder.joinpath(schema_name).is_file())
    return tuple(sorted(filter(None, map(version_in, having))))


def official_schema(schema_name: str, version: Version) -> Mapping[str, Any]:
    """Of that version, or else of the last before it, or else of the first."""
    known = versions_of(schema_name)
    nearest = max((each for each in known if each <= version), default=known[0])
    schema: Mapping[str, Any] = shipped(f"{_FOLDER}/{nearest}/{schema_name}")
    return schema
