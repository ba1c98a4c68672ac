"""Whether a change of the config could make a file fail. If not, no file need be read."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import date
from functools import cache
from typing import Any

from validator.hub.checks import ModelsPerTeam
from validator.hub.model import Hub
from validator.hub.tasks import Values

_NO_RULES = ("id", "window", "units")
_ANNOTATIONS = ("title", "description", "$comment")
_FIRST_ROUND = date(1901, 1, 1)


def takes_no_less(old: Any, new: Any) -> bool:
    """Whether two parts of a hub are the same, but for further optional values."""
    if type(old) is not type(new):
        return bool(old == new)
    if isinstance(old, Values):
        same = (set(old.required), old.patterns) == (set(new.required), new.patterns)
        return same and all(map(new.allows, old.optional))
    if is_dataclass(old):
        names = (field.name for field in fields(old) if field.name not in _NO_RULES)
        return all(takes_no_less(getattr(old, name), getattr(new, name)) for name in names)
    if isinstance(old, Mapping):
        return old.keys() == new.keys() and all(takes_no_less(old[key], new[key]) for key in old)
    if isinstance(old, tuple | list):
        return len(old) == len(new) and all(map(takes_no_less, old, new))
    return bool(old == new)


class Narrowing:
    def __init__(self, old: Hub, new: Hub) -> None:
        self._old, self._new = old, new
        self._everywhere = not takes_no_less((old.layout, old.severity), (new.layout, new.severity))
        self._every_round = self._everywhere or not takes_no_less(
            (old.roles, old.policy), (new.roles, new.policy)
        )
        self.of_round = cache(self._of_round)
        self._by_rules: dict[tuple[int, int], bool] = {}

    @property
    def of_forecasts(self) -> bool:
        starts = (day for hub in (self._old, self._new) for day, _ in hub.open_rounds)
        ids = [*self._old.rounds, *self._new.rounds, *(str(max(d, _FIRST_ROUND)) for d in starts)]
        return any(map(self.of_round, ids))

    def _of_round(self, round_id: str) -> bool:
        old, new = self._old.round(round_id), self._new.round(round_id)
        if old is None or new is None or self._every_round:
            return old is not None
        # A season's rounds share their rules.
        key = id(old.specs), id(new.specs)
        if key not in self._by_rules:
            self._by_rules[key] = not takes_no_less(old, new)
        return self._by_rules[key]

    @property
    def of_metadata(self) -> bool:
        old, new = (
            (
                replace(hub.metadata, schema=_without_annotations(hub.metadata.schema)),
                [check for check in hub.checks if isinstance(check, ModelsPerTeam)],
            )
            for hub in (self._old, self._new)
        )
        return self._everywhere or old != new


def _without_annotations(schema: Any) -> Any:
    if not isinstance(schema, dict):
        return schema
    return {
        key: part if key in ("const", "enum") else _without_annotations(part)
        for key, part in schema.items()
        if not (key in _ANNOTATIONS and isinstance(part, str))
    }
