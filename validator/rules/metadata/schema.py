"""Metadata against the hub's JSON Schema."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from validator.config.safe_yaml import Document
from validator.config.schema_faults import Fault, Place, dotted, faults, schema_at, schema_problem
from validator.findings.catalog import (
    METADATA_SCHEMA,
)
from validator.findings.errors import ConfigError
from validator.findings.finding import LINES_SHOWN, Finding, Severity
from validator.findings.record import Outcome
from validator.findings.wording import choices, code_path, codes, plural, sentence
from validator.hub.model import MetadataRules
from validator.rules.metadata.false_keys import with_true_causes
from validator.rules.skipped import skipped

_FAULTS_SHOWN = 30


def require_usable_schema(rules: MetadataRules) -> None:
    for schema in filter(None, (rules.schema, rules.advice)):
        if problem := schema_problem(schema):
            raise ConfigError(rules.schema_file, f"the metadata schema is not valid: {problem}")


def check_schema(
    document: Document, fields: Mapping[str, Any], rules: MetadataRules
) -> Iterator[Outcome]:
    if rules.schema is None:
        remedy = "add one, or accept any keys with `metadata: {schema: {}}` in `hubgate.yml`"
        yield skipped("metadata-schema", "the hub has no metadata schema", remedy)
        return
    require_usable_schema(rules)
    yield METADATA_SCHEMA.ran
    found = with_true_causes(document, faults(fields, rules.schema), rules.schema)
    # Validators need not enforce `format`, and hubs have merged against it.
    errors = [fault for fault in found if fault.keyword != "format"]
    told = {fault.place for fault in errors}
    asked = rules.advice or {}
    advice = [
        fault
        for fault in (*found, *with_true_causes(document, faults(fields, asked), asked))
        if fault.place not in told and (fault.meant,) not in told
    ]
    if errors:
        lacks_licence = rules.licenses and ("license",) in told
        licences = (
            f" The hub's licences are {choices(rules.licenses or ())}." if lacks_licence else ""
        )
        fix = f"Correct the metadata.{_removable(errors, fields, rules.schema)}{licences}"
        if rules.schema_file != MetadataRules.schema_file:
            schema = code_path(rules.schema_file)
            fix += f" The keys are those of {schema}; update your copy if it is old."
        yield _faulty_keys(document, errors, "error", fix)
    if advice:
        fix = f"This does not block the pull request.{_removable(advice, fields, rules.schema)}"
        yield _faulty_keys(document, advice, "warning", fix)


def is_empty_and_optional(place: Place, fields: Any, schema: Mapping[str, Any]) -> bool:
    if not place or not isinstance(place[-1], str):
        return False
    for step in place[:-1]:
        fields = fields[step]
    is_empty = isinstance(fields, dict) and fields.get(place[-1], "absent") in (None, "")
    return is_empty and place[-1] not in schema_at(schema, place[:-1]).get("required", ())


def _removable(found: Sequence[Fault], fields: Mapping[str, Any], schema: Mapping[str, Any]) -> str:
    places = (f.place for f in found if f.keyword not in ("additionalProperties", "required"))
    keys = [dotted(p) for p in dict.fromkeys(places) if is_empty_and_optional(p, fields, schema)]
    if not keys:
        return ""
    return f" {codes(keys)} {'are' if keys[1:] else 'is'} optional, so an empty one can be removed."


def _faulty_keys(
    document: Document, found: Sequence[Fault], severity: Severity, fix: str
) -> Finding:
    lines = sorted({document.line(*fault.place) for fault in found if fault.keyword != "required"})
    title, detail = sentence(found[0].text), ""
    if found[1:]:
        verb = (
            "do not fit the hub's rules" if severity == "error" else "differ from what the hub asks"
        )
        title = f"{plural(len(found), 'key')} {verb}"
        texts = (sentence(fault.text) for fault in found[:_FAULTS_SHOWN])
        detail = " ".join(text if text.endswith("?") else f"{text}." for text in texts)
    return METADATA_SCHEMA(
        title, detail, fix, severity=severity, lines=tuple(lines[:LINES_SHOWN]), count=len(found)
    )
