"""Settings in the shape of `hubgate.yml`, which every config format is translated to."""

from collections.abc import Mapping
from typing import Any

Settings = Mapping[str, Any]
OWN_CONFIG = "hubgate.yml"
FORMAT_VERSION = 1


class SettingError(Exception):
    """A setting is well formed but cannot be used."""

    def __init__(self, place: tuple[str, ...], problem: str) -> None:
        super().__init__(problem)
        self.place = place
        self.problem = problem


def merge(lower: Settings, upper: Settings) -> dict[str, Any]:
    """Mappings merge key by key; anything else replaces. A null stays, to switch a key off."""
    merged = dict(lower)
    for key, value in upper.items():
        both_mappings = isinstance(value, Mapping) and isinstance(lower.get(key), Mapping)
        # The options of one kind of check mean nothing to another.
        same_kind = both_mappings and value.get("kind") in (None, lower[key].get("kind"))
        merged[key] = merge(lower[key], value) if same_kind else value
    return merged


def section(settings: Settings, key: str) -> dict[str, Any]:
    """The entries under `key` that are not switched off."""
    return {name: value for name, value in (settings.get(key) or {}).items() if value is not None}


def as_list(given: Any) -> list[Any]:
    """Many settings take one value or several."""
    return given if isinstance(given, list) else [given]


def without(settings: Settings, *keys: str) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key not in keys}
