"""Every rule on one metadata file, read as it was meant."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from validator.config.safe_yaml import Document
from validator.findings.catalog import (
    METADATA_SCHEMA,
    METADATA_SYNTAX,
)
from validator.findings.finding import LINES_SHOWN, Finding
from validator.findings.record import Mark, Outcome, findings_of
from validator.findings.wording import code
from validator.hub.model import Hub, MetadataRules
from validator.rules.metadata.identity import check_licence, check_name
from validator.rules.metadata.schema import check_schema
from validator.rules.metadata.syntax import decode, parse, with_straight_quotes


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
    findings += check_schema(document, fields, hub.metadata)
    findings += [
        METADATA_SCHEMA(
            f"{code(key)} is {code(node.value)}; the hub needs `true` or `false`, in lower case",
            fix=f"Write {code(f'{key}: {str(fields[key]).lower()}')}.",
            lines=(node.start_mark.line + 1,),
            repairable=is_well_formed,
        )
        for key, node in booleans.items()
    ]
    findings += check_name(document, fields, model, hub)
    findings += check_licence(document, fields, hub.metadata, has_own_licence)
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
