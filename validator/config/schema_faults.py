"""JSON Schema violations in plain words: the key, what was found and what was expected."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from validator.findings.wording import choices, closest, code, join, plural

if TYPE_CHECKING:
    from jsonschema import ValidationError

Place = tuple[str | int, ...]

_URI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\s<>"{}|\\^`]+')
_TYPE_NAMES = {
    "string": "text",
    "boolean": "`true` or `false`",
    "integer": "a whole number",
    "number": "a number",
    "array": "a list",
    "object": "a set of `key: value` lines",
    "null": "empty",
}


@dataclass(frozen=True)
class Fault:
    place: Place
    keyword: str
    text: str
    meant: str | None = None


def faults(data: Any, schema: Mapping[str, Any]) -> list[Fault]:
    """Everything in `data` that `schema` refuses. References are never fetched."""
    from jsonschema import Draft202012Validator, FormatChecker, validators
    from referencing import Registry

    dialect = validators.validator_for(schema, default=Draft202012Validator)
    formats = FormatChecker(["email", "date"])
    formats.checks("uri")(lambda value: not isinstance(value, str) or bool(_URI.fullmatch(value)))
    # A schema that names its dialect would be handed back to the plain validator.
    plain = {key: part for key, part in schema.items() if key != "$schema"}
    extended = validators.extend(dialect, {"pattern": _check_pattern})  # type: ignore[no-untyped-call]
    checker = extended(plain, registry=Registry(), format_checker=formats)
    found = (fault for error in checker.iter_errors(data) for fault in _explain(error))
    return list(dict.fromkeys(found))


@cache
def _searcher(pattern: str) -> Callable[[str], object]:
    """Hubs write their patterns for JavaScript, which has more than Python."""
    try:
        return re.compile(pattern).search
    except re.error:
        import regress

        try:
            return regress.Regex(pattern, "u").find
        except regress.RegressError as error:
            raise ValueError(error) from None


def _check_pattern(_: Any, pattern: str, value: Any, _schema: Any) -> Iterator["ValidationError"]:
    from jsonschema import ValidationError

    if isinstance(value, str) and not _searcher(pattern)(value):
        yield ValidationError(f"does not match {pattern!r}")


def _pattern_checker() -> Any:
    from jsonschema import FormatChecker

    formats = FormatChecker([])
    formats.checks("regex", ValueError)(lambda p: not isinstance(p, str) or bool(_searcher(p)))
    return formats


def schema_problem(schema: Mapping[str, Any]) -> str | None:
    """Why `schema` cannot be used, if it cannot."""
    from jsonschema import Draft202012Validator, SchemaError, validators
    from referencing import Registry
    from referencing.exceptions import Unresolvable
    from referencing.jsonschema import DRAFT202012

    try:
        dialect: Any = validators.validator_for(schema, default=Draft202012Validator)
        dialect.check_schema(dict(schema), format_checker=_pattern_checker())
        resolver = Registry().resolver_with_root(DRAFT202012.create_resource(schema))
        for reference in _references(schema):
            resolver.lookup(reference)
    except SchemaError as error:
        return f"at {code(dotted(tuple(error.absolute_path)))}, {code(error.message, 200)}"
    except Unresolvable as error:
        return f"the reference {code(error.ref, 200)} leads nowhere within the file"
    return None


def _references(schema: Any) -> Iterator[str]:
    if isinstance(schema, Mapping):
        if isinstance(schema.get("$ref"), str):
            yield schema["$ref"]
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        yield from _references(part)


def dotted(place: Place) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".")


def _explain(error: "ValidationError") -> Iterator[Fault]:
    place: Place = tuple(error.absolute_path)
    schema: Any = error.schema
    if error.validator == "required":
        meant = set(_unknown_keys(error).values())
        for key in schema["required"]:
            reported_as_misspelt = key in meant and schema.get("additionalProperties") is False
            if key not in error.instance and not reported_as_misspelt:  # type: ignore[operator]
                yield Fault((*place, key), "required", _missing(error, (*place, key)))
    elif error.validator == "additionalProperties":
        for key, likely in _unknown_keys(error).items():
            known = list(schema.get("properties", ()))
            hint = f"expected {choices(known)}" if len(known) < 12 else "remove it"
            hint = f"did you mean {code(likely)}?" if likely else hint
            text = f"{code(dotted((*place, key)))} is not a known key; {hint}"
            yield Fault((*place, key), "additionalProperties", text, likely)
    else:
        name = code(dotted(place)) if place else "The file"
        yield Fault(place, str(error.validator), f"{name} {_expectation(error)}")


def _missing(error: "ValidationError", place: Place) -> str:
    written = [key for key, likely in _unknown_keys(error).items() if likely == place[-1]]
    hint = f"; {code(written[0])} looks like a misspelling of it" if written else ""
    return f"{code(dotted(place))} is missing{hint}"


def _unknown_keys(error: "ValidationError") -> dict[str, str | None]:
    """Each key that the schema does not list, with the absent key it may misspell."""
    schema: Any = error.schema
    written: Any = error.instance
    known = schema.get("properties", {})
    patterns = schema.get("patternProperties", {})
    absent = [key for key in [*known, *schema.get("required", [])] if key not in written]
    unknown = [
        key
        for key in map(str, written)
        if key not in known and not any(re.search(pattern, key) for pattern in patterns)
    ]
    return {key: closest(key, absent, 0.8) for key in unknown[:100]}


def _expectation(error: "ValidationError") -> str:
    found: Any = error.instance
    wanted: Any = error.validator_value
    schema: Any = error.schema
    shown = _shown(found)
    match error.validator:
        case "type":
            kinds = [wanted] if isinstance(wanted, str) else wanted
            quote = " (put it in quotes)" if "string" in kinds and _wants_quotes(found) else ""
            return f"is {shown}; expected {join([_TYPE_NAMES[k] for k in kinds], 'or')}{quote}"
        case "enum" | "const":
            listed = wanted if error.validator == "enum" else [wanted]
            options = [v if isinstance(v, str) else json.dumps(v) for v in listed]
            likely = closest(str(found), options)
            hint = f" (did you mean {code(likely)}?)" if likely and likely != str(found) else ""
            return f"is {shown}; expected {choices(options)}{hint}"
        case "maxLength":
            return f"has {plural(len(found), 'character')}; the limit is {wanted}"
        case "minLength" | "minItems" | "minProperties" if not found:
            return "is empty"
        case "pattern":
            expected = schema.get("x-expected") or f"text that matches {code(wanted, 200)}"
            return f"is {shown}; expected {expected}"
        case "format":
            kind = "address, starting `https://`" if wanted == "uri" else wanted
            return f"is {shown}, which is not a valid {kind}"
        case "minimum" | "maximum":
            return f"is {shown}; the {error.validator} is {wanted}"
        case "anyOf" | "oneOf" if "x-expected" in schema:
            return f"is {shown}; expected {schema['x-expected']}"
    return f"does not fit the schema: {code(error.message, 200)}"


def _wants_quotes(value: Any) -> bool:
    """YAML reads `{text}` as a key with no value."""
    is_braced = isinstance(value, dict) and list(value.values()) == [None]
    return is_braced or isinstance(value, bool | int | float)


def _shown(value: Any) -> str:
    if value is None:
        return "empty"
    if isinstance(value, list | dict):
        return _TYPE_NAMES["array" if isinstance(value, list) else "object"]
    return code(str(value).lower() if isinstance(value, bool) else value)
