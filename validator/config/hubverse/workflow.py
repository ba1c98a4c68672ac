"""What a hub's workflow passes to hubValidations, read so that switching changes no rule."""

import re
from collections.abc import Iterator
from typing import Any

from validator.config.files import shipped
from validator.config.hubverse import r_expression
from validator.config.schema_faults import faults
from validator.snapshots.snapshot import Snapshot

WORKFLOWS = ".github/workflows"
_IN_R_CALL = re.compile(r"(\w+)\s*=\s*(c\([^)]*\)|[^,)\n]+)")
_AS_INPUT = re.compile(r"(?m)^\s*([\w-]+):[ \t]*(\S.*?)\s*$")
_DEFAULTS = [
    ("skip_submit_window_check", False),
    ("allow_submit_window_mods", True),
    ("file_modification_check", "error"),
]


def read_arguments(snapshot: Snapshot) -> tuple[dict[str, Any], list[str]]:
    """Those that differ from the defaults, and the names of those that are not plain values."""
    schemas = shipped("schemas/hubgate.schema.json")["properties"]["hubverse"]["properties"]
    found, unread = {}, []
    for path in filter(snapshot.is_file, snapshot.walk(WORKFLOWS)):
        text = re.sub(r"(?m)#.*$", "", snapshot.read(path).decode(errors="replace"))
        for name, written in (pair for pair in _written(text) if pair[0] in schemas):
            try:
                value = r_expression.read(written)
            except ValueError:
                unread.append(name)
                continue
            if value is not None and faults(value, schemas[name]):
                unread.append(name)
            elif value is not None and (name, value) not in _DEFAULTS:
                found[name] = value
    return found, unread


def _written(workflow: str) -> Iterator[tuple[str, str]]:
    """Each argument as R: from a call of `validate_pr`, or from the inputs of hubverse's action."""
    yield from _IN_R_CALL.findall(workflow.partition("validate_pr(")[2])
    for name, value in _AS_INPUT.findall(workflow.partition("hubverse-actions/validate-sub")[2]):
        word = value.strip("\"'")
        as_r = word.upper() if word.lower() in ("true", "false") else repr(word)
        yield name.replace("-", "_"), word if "${{" in word else as_r
