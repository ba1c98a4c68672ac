"""Unknown keys that are really a part of the value before them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import yaml

from validator.config.safe_yaml import Document
from validator.config.schema_faults import Fault, Place, dotted, schema_at
from validator.findings.wording import code

_WORDS_OF_PROSE = 8


class FalseKey(NamedTuple):
    cause: Literal["indent", "comma", "prose"]
    home: Place
    """The value that it belongs to."""
    node: yaml.Node
    """That value's."""
    last: yaml.Node | None = None
    """The last piece that commas cut off."""


def false_key(document: Document, fault: Fault, schema: Mapping[str, Any]) -> FalseKey | None:
    parent = document.node(fault.place[:-1])[1]
    if fault.keyword != "additionalProperties" or not isinstance(parent, yaml.MappingNode):
        return None
    key, keys = str(fault.place[-1]), [name.value for name, _ in parent.value]
    if key not in keys[1:]:
        return None
    index = keys.index(key, 1)
    if parent.flow_style:
        return _cut_off(parent, index, fault.place[:-1], schema) if not fault.meant else None
    name, before = parent.value[index - 1]
    home = (*fault.place[:-1], name.value)
    if isinstance(before, yaml.SequenceNode) and before.value:
        item, home = before.value[-1], (*home, len(before.value) - 1)
        is_open = isinstance(item, yaml.MappingNode) and not item.flow_style
        is_its_own = key in schema_at(schema, home).get("properties", ())
        if is_open and is_its_own and all(other.value != key for other, _ in item.value):
            return FalseKey("indent", home, item)
    elif isinstance(before, yaml.ScalarNode) and not fault.meant:
        is_prose = len(before.value.split()) >= _WORDS_OF_PROSE or before.value.endswith(".")
        if " " in key or (is_prose and re.fullmatch(r"[A-Z][a-z]+", key)):
            return FalseKey("prose", home, before)
    return None


def _cut_off(
    parent: yaml.MappingNode, index: int, place: Place, schema: Mapping[str, Any]
) -> FalseKey | None:
    """Between braces, each piece after a comma becomes a key with no value."""
    known = schema_at(schema, place).get("properties", ())
    absent = set(known) - {str(key.value) for key, _ in parent.value}
    whole = [
        n
        for n, (key, cell) in enumerate(parent.value)
        if cell.end_mark.index > cell.start_mark.index
        or str(key.value) in known
        or _meant_key(str(key.value)) in absent
    ]
    if index in whole or not whole or whole[0] > index:
        return None
    name, value = parent.value[max(n for n in whole if n < index)]
    end = min((n for n in whole if n > index), default=len(parent.value))
    is_plain = isinstance(value, yaml.ScalarNode) and not value.style
    last = parent.value[end - 1][0]
    return FalseKey("comma", (*place, name.value), value, last) if is_plain else None


def _meant_key(piece: str) -> str:
    """Of a key with no space after its colon, or an email address that lost its key."""
    return "email" if re.fullmatch(r"[^\s:]+@\S+\.\w+", piece) else piece.partition(":")[0]


def with_true_causes(
    document: Document, found: Sequence[Fault], schema: Mapping[str, Any]
) -> list[Fault]:
    """Told to remove such a key, a team would lose its text."""
    told, explained = [], set()
    for fault in found:
        if false := false_key(document, fault, schema):
            home = code(dotted(false.home))
            problem = {
                "indent": f"belongs to {home}; indent it like the keys above it",
                "comma": f"is cut off from {home} by a comma; put that whole value in quotes",
                "prose": f"is not a known key; if it continues {home}, indent its line and put "
                "that whole text in double quotes, and otherwise remove it",
            }[false.cause]
            fault = replace(fault, problem=problem)
            explained.add((*false.home, fault.place[-1]))
        told.append(fault)
    return [fault for fault in told if fault.place not in explained]
