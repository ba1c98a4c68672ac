"""A model's metadata skeleton, from the hub's schema."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from validator.hub.model import Hub
from validator.rules.metadata.identity import naming_fields


def metadata_skeleton(hub: Hub, model: str) -> str:
    """Required keys are left empty, so that a check names each one still to fill in."""
    naming = ["team_abbr", "model_abbr"] if hub.layout.metadata_folder else ["model_abbr"]
    schema, advice = hub.metadata.schema or {"required": naming}, hub.metadata.advice or {}
    known = naming_fields(model, hub)
    required = dict.fromkeys([*schema.get("required", ()), *advice.get("required", ())])
    properties = {**advice.get("properties", {}), **schema.get("properties", {})}
    if hub.metadata.licenses:
        properties["license"] = {"enum": list(hub.metadata.licenses)}
    lines = [f"# {hub.layout.metadata_paths(model)[0]}"]
    for key in required:
        lines += _entry(key, properties.get(key), known.get(key))
    if optional := [
        key for key, part in properties.items() if key not in required and part is not False
    ]:
        lines += ["", "# Optional:", *(f"# {key}:" for key in optional)]
    return "\n".join(lines) + "\n"


def _entry(key: str, schema: Any, value: str | None) -> Iterator[str]:
    schema = schema if isinstance(schema, Mapping) else {}
    hints = [str(schema.get("description", "")).strip()]
    if "enum" in schema:
        hints.append(f"One of: {', '.join(map(str, schema['enum']))}.")
    if "maxLength" in schema:
        hints.append(f"At most {schema['maxLength']} characters.")
    if schema.get("type") == "boolean":
        hints.append("true or false.")
    yield from textwrap.wrap(
        " ".join(hints).strip(), 98, initial_indent="# ", subsequent_indent="# "
    )
    yield f'{key}: "{value}"' if value else f"{key}:"
    is_list = schema.get("type") == "array"
    inner = schema.get("items", {}) if is_list else schema
    inner = inner if isinstance(inner, Mapping) else {}
    possible = [name for name, part in inner.get("properties", {}).items() if part is not False]
    for index, name in enumerate(inner.get("required") or possible):
        yield f"  {'- ' if index == 0 else '  '}{name}:" if is_list else f"  {name}:"
