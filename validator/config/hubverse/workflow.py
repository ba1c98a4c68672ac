"""What a hub's workflow passes to hubValidations, read so that switching changes no rule."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from validator.config.files import shipped
from validator.config.hubverse import r_expression
from validator.config.schema_faults import faults
from validator.snapshots.snapshot import Snapshot

WORKFLOWS = ".github/workflows"
_IN_R_CALL = re.compile(r"(\w+)\s*=\s*(c\([^)]*\)|[^,)\n]+)")
_AS_INPUT = re.compile(r"(?m)^\s*([\w-]+):[ \t]*(\S.*?)\s*$")


class Caller(NamedTuple):
    """One of hubValidations' entry points, as a workflow calls it."""

    key: str
    """Where its arguments go in `hubgate.yml`."""
    function: str
    action: str
    defaults: Mapping[str, Any]


SUBMISSIONS = Caller(
    "hubverse",
    "validate_pr",
    "hubverse-actions/validate-sub",
    {
        "skip_submit_window_check": False,
        "allow_submit_window_mods": True,
        "file_modification_check": "error",
    },
)
TARGET_DATA = Caller(
    "target_data",
    "validate_target_pr",
    "hubverse-actions/validate-target",
    {"allow_target_type_deletion": False, "file_modification_check": "none"},
)


def read_arguments(
    snapshot: Snapshot, caller: Caller = SUBMISSIONS
) -> tuple[dict[str, Any], list[str]]:
    """Those that differ from the defaults, and the names of those that are not plain values."""
    schemas = shipped("schemas/hubgate.schema.json")["properties"][caller.key]["properties"]
    found, unread = {}, []
    for path in filter(snapshot.is_file, snapshot.walk(WORKFLOWS)):
        text = re.sub(r"(?m)#.*$", "", snapshot.read(path).decode(errors="replace"))
        for name, written in (pair for pair in _written(text, caller) if pair[0] in schemas):
            try:
                value = r_expression.read(written)
            except ValueError:
                unread.append(name)
                continue
            if value is not None and faults(value, schemas[name]):
                unread.append(name)
            elif value not in (None, caller.defaults.get(name)):
                found[name] = value
    return found, unread


def _written(workflow: str, caller: Caller) -> Iterator[tuple[str, str]]:
    """Each argument as R: from a call of the function, or from the inputs of hubverse's action."""
    call = workflow.partition(f"{caller.function}(")[2]
    yield from _IN_R_CALL.findall(re.split(r"validate_\w+\(", call)[0])
    step = re.split(r"(?m)^\s*- \w+:", workflow.partition(caller.action)[2])[0]
    for name, value in _AS_INPUT.findall(step):
        word = value.strip("\"'")
        as_r = word.upper() if word.lower() in ("true", "false") else repr(word)
        if word:  # An empty input is one that is not given.
            yield name.replace("-", "_"), word if "${{" in word else as_r
