"""What a hubverse config implies about its columns: their types, and which means what."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from validator.config.settings import Settings
from validator.hub.tasks import MISSING, iso_date

TYPES: dict[str, Any] = {
    "character": "text",
    "double": "number",
    "integer": "integer",
    "logical": "logical",
    "Date": "date",
}


def column_roles(tasks: Sequence[Settings]) -> dict[str, str]:
    names = {name for task in tasks for name in task["task_ids"]}
    keys = [
        key
        for task in tasks
        for about in task.get("target_metadata") or ()
        for key in about.get("target_keys") or ()
    ]
    roles = {"target": keys[0]} if keys and "target" not in names else {}
    if "target_end_date" not in names and "target_date" in names:
        roles["target_date"] = "target_date"
    return roles


def column_types(tasks: Sequence[Settings], id_datatype: str) -> dict[str, str]:
    """Types come from the tasks of all rounds, so that the hub reads as one dataset."""
    values: dict[str, list[Any]] = {}
    for task in tasks:
        for name, listed in task["task_ids"].items():
            values.setdefault(name, []).extend(listed_in(listed))
    given = (output for task in tasks for output in task["output_type"].values())
    outputs = [output for output in given if isinstance(output, dict)]
    whole = all(output.get("value", {}).get("type") == "integer" for output in outputs)
    return {
        **{name: _narrowest(listed) for name, listed in values.items()},
        "output_type": "text",
        "output_type_id": TYPES.get(id_datatype) or _narrowest(_example_ids(outputs)),
        "value": "integer" if whole else "number",
    }


def ids_of(output: Settings) -> Settings:
    return output.get("output_type_id") or {}


def listed_in(lists: Settings) -> list[Any]:
    return [*(lists.get("required") or ()), *(lists.get("optional") or ())]


def _example_ids(outputs: Iterable[Settings]) -> Iterator[Any]:
    for output in outputs:
        yield from listed_in(ids_of(output))
        if params := output.get("output_type_id_params"):
            yield 1 if params.get("type") == "integer" else "text"


def _narrowest(values: Iterable[Any]) -> str:
    given = [value for value in values if value not in (None, MISSING)]
    if given and all(isinstance(value, str) and iso_date(value) for value in given):
        return "date"
    if given and all(isinstance(value, bool) for value in given):
        return "logical"
    if not given or any(isinstance(value, str | bool) for value in given):
        return "text"
    return "integer" if all(isinstance(value, int) for value in given) else "number"
