"""Each file parses, repeats no key, and fits its schema."""

from collections.abc import Iterator, Mapping
from typing import Any

from validator.config import schema_faults
from validator.config.documents import ConfigDocument, Node
from validator.findings.errors import ConfigError
from validator.findings.finding import Severity
from validator.findings.wording import code_path, sentence
from validator.rules.config.fault import UNREADABLE, Fault, whole_file
from validator.rules.config.places import named

_ABOUT_THE_VALUE = ("enum", "const", "format", "pattern", "minimum", "maximum")
_FIXES = {"required": "Add it.", "uniqueItems": "List each value once."}


def unreadable(error: ConfigError, is_there: bool) -> Fault:
    file = whole_file(error.path)
    if not is_there:
        title = f"{code_path(error.path)} is missing"
        return Fault(f"absent {error.path}", file, title, fix="Add it.", spoils=file)
    return Fault(
        UNREADABLE,
        file,
        f"{code_path(error.path)} cannot be read",
        f"{sentence(error.problem)}.",
        "Correct it there, or at the end of the line before." if error.line else "Correct it.",
        values=[error.path],
        lines=(error.line,) if error.line else (),
        spoils=file,
    )


def check_keys_differ(document: ConfigDocument, severity: Severity) -> Iterator[Fault]:
    path = document.root.path
    for place, *lines in document.repeated_keys:
        at = Node(path, place, None)
        yield Fault(
            f"repeated key {path}",
            at,
            f"{named(at)} is given twice",
            "Some programs read the first, and others the last.",
            "Keep one.",
            severity=severity,
            lines=lines,
            spoils=at,
        )


def check_shape(root: Node, schema: Mapping[str, Any], source: str = "") -> Iterator[Fault]:
    """`source` is a sentence that says whose schema it is."""
    found = schema_faults.faults(root.data, schema, is_json=root.path.endswith(".json"))
    # A schema may ask for the same thing outside its alternatives and within them.
    distinct = dict.fromkeys(each for outer in found for each in outer.nearest or [outer])
    misspelt = {(*fault.place[:-1], fault.meant) for fault in distinct if fault.meant}
    for fault in (fault for fault in distinct if fault.place not in misspelt):
        at = Node(root.path, fault.place, fault.found)
        meant = (*fault.place[:-1], fault.meant) if fault.meant else fault.place
        is_surplus = fault.keyword == "additionalProperties" and not fault.meant
        yield Fault(
            f"{fault.keyword} {root.path}",
            at,
            f"{named(at)} {fault.problem}",
            source,
            _fix(fault),
            values=_values(fault),
            rests_on=[at] if fault.keyword in _ABOUT_THE_VALUE else (),
            spoils=None if is_surplus else at._replace(place=meant),
        )


def _fix(fault: schema_faults.Fault) -> str:
    if fault.keyword == "additionalProperties":
        return "Rename it." if fault.meant else "Remove it, or rename it."
    return _FIXES.get(fault.keyword, "Correct it.")


def _values(fault: schema_faults.Fault) -> list[str]:
    if fault.keyword == "uniqueItems":
        return list(map(str, fault.found))
    return [str(fault.found)] if fault.keyword in _ABOUT_THE_VALUE else []
