"""Checks the stand-in's traffic against GitHub's published OpenAPI description.

The stand-in sends only some of each reply's fields, so `required` is not enforced on replies.
Everything that it does send must be declared, with that type, for that route and status.
"""

import json
import os
from functools import cache
from pathlib import Path

from jsonschema import Draft4Validator

DESCRIPTION = os.environ.get("GITHUB_OPENAPI")


@cache
def _description():
    return json.loads(Path(DESCRIPTION).read_text(encoding="utf-8"))


def _resolved(node):
    while "$ref" in node:
        steps, node = node["$ref"].split("/")[1:], _description()
        for step in steps:
            node = node[step]
    return node


def _strict(schema, data, keeps_required):
    """The part of `schema` that `data` reaches, closed to undeclared fields."""
    schema = dict(_resolved(schema))
    if data is None and schema.get("nullable"):
        return {}
    for part in map(_resolved, schema.pop("allOf", ())):
        schema["properties"] = schema.get("properties", {}) | part.get("properties", {})
    if options := schema.pop("oneOf", None) or schema.get("anyOf"):
        schema["anyOf"] = [_strict(option, data, keeps_required) for option in options]
    if not keeps_required:
        schema.pop("required", None)
    if isinstance(data, dict) and "properties" in schema:
        declared = {key: part for key, part in schema["properties"].items() if key in data}
        schema["properties"] = {
            key: _strict(part, data[key], keeps_required) for key, part in declared.items()
        }
        schema["additionalProperties"] = False
    if isinstance(data, list) and "items" in schema:
        schema["items"] = [_strict(schema["items"], item, keeps_required) for item in data]
    return schema


def _misfits(holder, data, keeps_required):
    schema = _strict(
        _resolved(holder)["content"]["application/json"]["schema"], data, keeps_required
    )
    return [error.message[:300] for error in Draft4Validator(schema).iter_errors(data)]


def disagreements(method, route, query, body, status, reply):
    operation = _description()["paths"].get(route, {}).get(method.lower())
    if operation is None:
        return ["no such operation"]
    parameters = {_resolved(parameter)["name"] for parameter in operation.get("parameters", ())}
    found = [f"no parameter {name}" for name in query if name not in parameters]
    if body is not None:
        found += _misfits(operation["requestBody"], body, keeps_required=True)
    is_result = status < 300 or (route.endswith("merge-async") and status in (400, 409))
    if is_result and str(status) not in operation["responses"]:
        found.append(f"no reply {status}")
    elif is_result and isinstance(reply, dict | list):
        found += _misfits(operation["responses"][str(status)], reply, keeps_required=False)
    return found
