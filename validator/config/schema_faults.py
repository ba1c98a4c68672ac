"""JSON Schema violations in plain words: the key, what was found and what was expected."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

from validator.findings.wording import choices, closest, code, codes, join, plural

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
_JSON_TYPE_NAMES = _TYPE_NAMES | {"object": "an object", "null": "`null`"}


@dataclass(frozen=True)
class Fault:
    place: Place
    keyword: str
    problem: str
    """Completes a sentence that starts with the place."""
    meant: str | None = None
    found: Any = field(default=None, compare=False)
    """The value that is refused."""
    nearest: tuple["Fault", ...] = field(default=(), compare=False)
    """Where the schema offers several forms: the faults against the one that fits best."""

    @property
    def text(self) -> str:
        return f"{code(dotted(self.place)) if self.place else 'The file'} {self.problem}"


def faults(data: Any, schema: Mapping[str, Any], is_json: bool = False) -> list[Fault]:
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
    return _explain_all(checker.iter_errors(data), _JSON_TYPE_NAMES if is_json else _TYPE_NAMES)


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
    fault = schema_fault(schema)
    return fault.text if fault else None


def schema_fault(schema: Mapping[str, Any]) -> Fault | None:
    from jsonschema import Draft202012Validator, SchemaError, validators
    from referencing import Registry
    from referencing.exceptions import Unresolvable
    from referencing.jsonschema import DRAFT202012

    if not isinstance(schema.get("$schema", ""), str):
        return Fault(("$schema",), "type", "must be text")
    try:
        dialect: Any = validators.validator_for(schema, default=Draft202012Validator)
        dialect.check_schema(dict(schema), format_checker=_pattern_checker())
        resolver = Registry().resolver_with_root(DRAFT202012.create_resource(schema))
    except SchemaError as error:
        problem = f"is not allowed in a schema: {code(error.message, 200)}"
        return Fault(tuple(error.absolute_path), str(error.validator), problem)
    except ValueError as error:
        return Fault((), "format", f"has an address that cannot be read: {code(error)}")
    for place, reference in _references(schema):
        try:
            resolver.lookup(reference)
        except (Unresolvable, ValueError, TypeError, AttributeError):
            problem = f"is {code(reference, 200)}, which leads nowhere within the file"
            return Fault(place, "$ref", problem)
    return None


def _references(schema: Any, place: Place = ()) -> Iterator[tuple[Place, str]]:
    if isinstance(schema, Mapping):
        if isinstance(schema.get("$ref"), str):
            yield (*place, "$ref"), schema["$ref"]
        for key, part in schema.items():
            yield from _references(part, (*place, key))
    for index, part in enumerate(schema) if isinstance(schema, list) else ():
        yield from _references(part, (*place, index))


def schema_at(schema: Mapping[str, Any], place: Place) -> Mapping[str, Any]:
    """The part for the value at `place`, as far as `properties` and `items` lead."""
    found: Any = schema
    for step in place:
        found = (
            found.get("items") if isinstance(step, int) else found.get("properties", {}).get(step)
        )
        found = found if isinstance(found, dict) else {}
    return dict(found)


def dotted(place: Place) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".")


def _explain_all(errors: Iterable["ValidationError"], types: Mapping[str, str]) -> list[Fault]:
    return list(dict.fromkeys(fault for error in errors for fault in _explain(error, types)))


def _explain(error: "ValidationError", types: Mapping[str, str]) -> Iterator[Fault]:
    place: Place = tuple(error.absolute_path)
    schema: Any = error.schema
    if error.validator == "required":
        meant = set(_unknown_keys(error).values())
        for key in schema["required"]:
            reported_as_misspelt = key in meant and schema.get("additionalProperties") is False
            if key not in error.instance and not reported_as_misspelt:  # type: ignore[operator]
                yield Fault((*place, key), "required", _missing(error, key))
    elif error.validator == "additionalProperties":
        for key, likely in _unknown_keys(error).items():
            known = list(schema.get("properties", ()))
            hint = f"expected {choices(known)}" if len(known) < 12 else "remove it"
            hint = f"did you mean {code(likely)}?" if likely else hint
            problem = f"is not a known key; {hint}"
            yield Fault((*place, key), "additionalProperties", problem, likely)
    else:
        found = _repeated(error.instance) if error.validator == "uniqueItems" else error.instance
        problem, nearest = _expectation(error, types), _nearest_form(error, types)
        yield Fault(place, str(error.validator), problem, found=found, nearest=nearest)


def _nearest_form(error: "ValidationError", types: Mapping[str, str]) -> tuple[Fault, ...]:
    if not error.context or "x-expected" in error.schema:  # type: ignore[operator]
        return ()
    by_form: dict[object, list[ValidationError]] = {}
    for inner in error.context:
        by_form.setdefault(inner.relative_schema_path[0], []).append(inner)

    def distance(errors: list["ValidationError"]) -> tuple[bool, int]:
        is_other_type = any(e.validator == "type" and not e.relative_path for e in errors)
        return is_other_type, len(errors)

    return tuple(_explain_all(min(by_form.values(), key=distance), types))


def _repeated(items: Any) -> list[Any]:
    seen: dict[object, int] = {}
    keys = (repr(item) if isinstance(item, list | dict | bool) else item for item in items)
    return [key for n, key in enumerate(keys) if seen.setdefault(key, n) != n]


def _missing(error: "ValidationError", absent: str) -> str:
    written = [key for key, likely in _unknown_keys(error).items() if likely == absent]
    hint = f"; {code(written[0])} looks like a misspelling of it" if written else ""
    return f"is missing{hint}"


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
    return {
        key: closest(key, absent, 0.8) or _same_noun(key, known, absent) for key in unknown[:100]
    }


def _same_noun(key: str, known: Iterable[str], absent: list[str]) -> str | None:
    """`funding` for `team_funding`, `repo` for `repo_url`, and `our_methods` for `methods`."""
    alike = [name for name in known if f"_{key}_" in f"_{name}_" or key.endswith(f"_{name}")]
    return alike[0] if len(alike) == 1 and alike[0] in absent else None


def _expectation(error: "ValidationError", types: Mapping[str, str]) -> str:
    found: Any = error.instance
    wanted: Any = error.validator_value
    schema: Any = error.schema
    shown = _shown(found, types)
    match error.validator:
        case "type":
            kinds = [wanted] if isinstance(wanted, str) else wanted
            quote = " (put it in quotes)" if "string" in kinds and _wants_quotes(found) else ""
            return f"is {shown}; expected {join([types[k] for k in kinds], 'or')}{quote}"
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
        case "maxProperties":
            return f"has {plural(len(found), 'key')}; the limit is {wanted}"
        case "uniqueItems":
            return f"repeats {codes(dict.fromkeys(_repeated(found)))}"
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


def _shown(value: Any, types: Mapping[str, str]) -> str:
    if value is None:
        return types["null"]
    if isinstance(value, list | dict):
        return types["array" if isinstance(value, list) else "object"]
    return code(str(value).lower() if isinstance(value, bool) else value)
