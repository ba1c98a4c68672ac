"""A metadata file's keys, name and licence."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from validator.config.safe_yaml import Document
from validator.config.schema_faults import Fault, Place, dotted, faults, schema_problem
from validator.findings.catalog import (
    METADATA_LICENSE,
    METADATA_NAME,
    METADATA_SCHEMA,
    METADATA_SYNTAX,
)
from validator.findings.errors import ConfigError
from validator.findings.finding import LINES_SHOWN, Finding, Severity
from validator.findings.record import Mark, Outcome, findings_of
from validator.findings.wording import choices, closest, code, code_path, codes, plural, sentence
from validator.hub.model import Hub, MetadataRules
from validator.hub.names import MODEL_NAME
from validator.rules.metadata.syntax import decode, parse, with_straight_quotes
from validator.rules.skipped import skipped

OWN_LICENCE = "LICENSE.txt"
_FAULTS_SHOWN = 30


@dataclass(frozen=True)
class Metadata:
    outcomes: Sequence[Outcome]
    fields: Mapping[str, Any] = field(default_factory=dict)
    document: Document | None = None
    mended_text: str = ""
    """The text with every safe repair made."""

    @property
    def findings(self) -> list[Finding]:
        return findings_of(self.outcomes)

    def line(self, key: str) -> tuple[int, ...]:
        return (self.document.line(key),) if self.document else ()


def check_metadata(data: bytes, model: str, hub: Hub, has_own_licence: bool) -> Metadata:
    """Raises `Unreadable`."""
    text, encoding_faults = decode(data)
    findings = []
    result = _judge(text, model, hub, has_own_licence)
    if (straight := with_straight_quotes(text)) != text:
        # Curly quotes are plain text to YAML, so they are a fault only where that matters.
        as_meant = _judge(straight, model, hub, has_own_licence)
        if _error_count(as_meant) < _error_count(result):
            result = as_meant
            pairs = enumerate(zip(text.splitlines(), straight.splitlines(), strict=False), 1)
            findings.append(
                METADATA_SYNTAX(
                    "Values are in curly quotes, which YAML takes as part of the text",
                    "Word processors put them in.",
                    'Use straight quotes (`"`).',
                    lines=tuple([n for n, (old, new) in pairs if old != new][:LINES_SHOWN]),
                    repairable=True,
                )
            )
    # Any repair writes the whole text again, which a doubtful encoding forbids.
    may_rewrite = all(finding.repairable for finding in encoding_faults)
    findings = [*encoding_faults, *findings, *result.findings]
    findings = [replace(f, repairable=f.repairable and may_rewrite) for f in findings]
    marks = [outcome for outcome in result.outcomes if isinstance(outcome, Mark)]
    return replace(result, outcomes=[*findings, *marks, METADATA_SYNTAX.ran])


def _error_count(result: Metadata) -> int:
    unread = 1000 if result.document is None else 0
    return unread + sum(finding.count for finding in result.findings if finding.severity == "error")


def _judge(text: str, model: str, hub: Hub, has_own_licence: bool) -> Metadata:
    parsed = parse(text, hub.limits)
    document = parsed.document
    findings: list[Outcome] = [*parsed.findings]
    if document is None:
        return Metadata(findings, mended_text=text)
    if not isinstance(document.data, dict):
        title = (
            "The file is empty" if document.data is None else "The file has no `key: value` lines"
        )
        fix = "Start from `hubgate template --metadata`."
        return Metadata([*findings, METADATA_SYNTAX(title, fix=fix, lines=(1,))], mended_text=text)
    fields = _as_json(document.data)
    booleans = _loud_booleans(document, hub.metadata)
    is_well_formed = not findings
    for key, node in booleans.items() if is_well_formed else ():
        text = re.sub(
            rf"(?m)^({re.escape(key)}: +){node.value}\b", rf"\g<1>{str(fields[key]).lower()}", text
        )
    findings += _schema(document, fields, hub.metadata)
    findings += [
        METADATA_SCHEMA(
            f"{code(key)} is {code(node.value)}; the hub needs `true` or `false`, in lower case",
            fix=f"Write {code(f'{key}: {str(fields[key]).lower()}')}.",
            lines=(node.start_mark.line + 1,),
            repairable=is_well_formed,
        )
        for key, node in booleans.items()
    ]
    findings += _name(document, fields, model, hub)
    findings += _licence(document, fields, hub.metadata, has_own_licence)
    return Metadata(findings, fields, document, text)


def _as_json(data: Any) -> Any:
    if isinstance(data, dict):
        return {str(key): _as_json(value) for key, value in data.items()}
    if isinstance(data, list | tuple | set):
        return [_as_json(item) for item in data]
    return str(data) if isinstance(data, bytes) else data


def _loud_booleans(document: Document, rules: MetadataRules) -> dict[str, yaml.Node]:
    """`TRUE` and `yes`, where the hub's readers take only `true`."""
    declared = (rules.schema or {}).get("properties", {}) if rules.lowercase_booleans else {}
    nodes = {
        key: document.node([key])[1]
        for key, schema in declared.items()
        if isinstance(schema, dict)
        and schema.get("type") == "boolean"
        and isinstance(document.data.get(key), bool)
    }
    return {
        k: n
        for k, n in nodes.items()
        if isinstance(n, yaml.ScalarNode) and n.value not in ("true", "false")
    }


def require_usable_schema(rules: MetadataRules) -> None:
    for schema in filter(None, (rules.schema, rules.advice)):
        if problem := schema_problem(schema):
            raise ConfigError(rules.schema_file, f"the metadata schema is not valid: {problem}")


def _schema(
    document: Document, fields: Mapping[str, Any], rules: MetadataRules
) -> Iterator[Outcome]:
    if rules.schema is None:
        remedy = "add one, or accept any keys with `metadata: {schema: {}}` in `hubgate.yml`"
        yield skipped("metadata-schema", "the hub has no metadata schema", remedy)
        return
    require_usable_schema(rules)
    yield METADATA_SCHEMA.ran
    found = faults(fields, rules.schema)
    # Validators need not enforce `format`, and hubs have merged against it.
    errors = [fault for fault in found if fault.keyword != "format"]
    told = {fault.place for fault in errors}
    advice = [
        fault
        for fault in (*found, *faults(fields, rules.advice or {}))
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
        yield _faulty_keys(document, advice, "warning", "This does not block the pull request.")


def is_empty_and_optional(place: Place, fields: Any, schema: Mapping[str, Any]) -> bool:
    if not place or not isinstance(place[-1], str):
        return False
    for step in place[:-1]:
        fields = fields[step]
    is_empty = isinstance(fields, dict) and fields.get(place[-1], "absent") in (None, "")
    return is_empty and place[-1] not in schema_at(schema, place[:-1]).get("required", ())


def schema_at(schema: Mapping[str, Any], place: Place) -> Mapping[str, Any]:
    """The part for the value at `place`, as far as `properties` and `items` lead."""
    found: Any = schema
    for step in place:
        found = (
            found.get("items") if isinstance(step, int) else found.get("properties", {}).get(step)
        )
        found = found if isinstance(found, dict) else {}
    return dict(found)


def _removable(found: Sequence[Fault], fields: Mapping[str, Any], schema: Mapping[str, Any]) -> str:
    places = (f.place for f in found if f.keyword != "additionalProperties")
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


def declared_model(fields: Mapping[str, Any], hub: Hub) -> tuple[str, list[str]]:
    """The model that the metadata says it is of, and the keys that say so."""
    options = (
        [["model_id"], ["team_abbr", "model_abbr"]]
        if hub.layout.metadata_folder
        else [["model_abbr"]]
    )
    for keys in options:
        if all(isinstance(fields.get(key), str | int | float) for key in keys):
            return "-".join(str(fields[key]) for key in keys), keys
    return "", []


def naming_fields(model: str, hub: Hub) -> dict[str, str]:
    """What each key that names a model holds."""
    team, _, name = model.partition("-")
    own = name if hub.layout.metadata_folder else model
    return {"model_abbr": own, "team_abbr": team, "model_id": model}


def _name(document: Document, fields: Mapping[str, Any], model: str, hub: Hub) -> Iterator[Outcome]:
    declared, keys = declared_model(fields, hub)
    schema = hub.metadata.schema or {}
    naming = {"model_id", "team_abbr", "model_abbr"}
    is_left_open = naming & set(schema.get("properties", ())) and not naming & set(
        schema.get("required", ())
    )
    yield METADATA_NAME.ran if keys else METADATA_NAME.stopped
    if not keys and is_left_open and hub.layout.metadata_folder:
        fix = "Give `model_id`, or `team_abbr` and `model_abbr`."
        yield METADATA_NAME("The metadata does not name its model", fix=fix)
    elif keys and declared != model:
        case = (
            " They differ only in case, which matters." if declared.lower() == model.lower() else ""
        )
        ways = {
            model: f"change {'them' if keys[1:] else 'it'} to give",
            declared: "name the files for",
        }
        remedies = [
            f"{way} {code(name)}" for name, way in ways.items() if MODEL_NAME.fullmatch(name)
        ]
        yield METADATA_NAME(
            f"The metadata is of {code(declared)}, but the file is named for {code(model)}",
            f"The name comes from {' and '.join(map(code, keys))}.{case}",
            sentence(", or ".join(remedies or ["make the two agree"])) + ".",
            lines=tuple(document.line(key) for key in keys),
        )


def _licence(
    document: Document, fields: Mapping[str, Any], rules: MetadataRules, has_own: bool
) -> Iterator[Outcome]:
    licence = fields.get("license")
    if rules.licenses:
        yield METADATA_LICENSE.ran if licence else METADATA_LICENSE.stopped
    if (
        rules.licenses is None
        or not isinstance(licence, str | int | float)
        or licence in (*rules.licenses, "")
    ):
        return
    lines = (document.line("license"),)
    if licence == OWN_LICENCE:
        if not has_own:
            title = f"`license` is {code(OWN_LICENCE)}, but there is no such file"
            yield METADATA_LICENSE(title, fix="Add it beside the metadata.", lines=lines)
    elif not rules.licenses:
        remedy = "add it, or set `metadata: {licenses_file: null}` in `hubgate.yml`"
        yield skipped("metadata-license", "the hub has no `accepted-licenses.csv`", remedy)
    else:
        likely = closest(str(licence).replace(" ", "-"), rules.licenses, 0.6)
        yield METADATA_LICENSE(
            f"The licence {code(licence)} is not one that the hub accepts",
            f"It takes {choices(rules.licenses)}, "
            "or `LICENSE.txt` with that file beside the metadata.",
            f"Did you mean {code(likely)}?" if likely else "Choose one of these.",
            lines=lines,
        )
