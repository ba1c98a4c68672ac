"""Metadata keys and values put in the form that the hub asks for, one at a time."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import yaml

from validator.config.schema_faults import Fault, dotted, faults, schema_at
from validator.findings.catalog import (
    METADATA_LICENSE,
    METADATA_SCHEMA,
)
from validator.findings.wording import code, words
from validator.repairs.draft import Declined, Draft, Proposal
from validator.repairs.metadata import Edit, proposing, source_of
from validator.repairs.yaml_text import YamlText
from validator.rules.metadata.false_keys import false_key
from validator.rules.metadata.schema import is_empty_and_optional
from validator.tables.numbers import PLAIN_NUMBER

_TRUTH = {"true": "true", "yes": "true", "false": "false", "no": "false"}


def mend_keys(draft: Draft) -> Iterator[Proposal]:
    source, fields = source_of(draft)
    schema = draft.hub.metadata.schema or {}
    found = faults(fields, schema)
    for fault in found:
        lacking = any(f.keyword == "required" and f.place[:-1] == fault.place[:-1] for f in found)
        for edit in _edits(source, fields, schema, fault, lacking):
            yield proposing(draft, METADATA_SCHEMA, edit)
    # Where an unknown key only warns, it is respelt but never removed.
    for fault in faults(fields, draft.hub.metadata.advice or {}):
        if fault.meant and (written := source.pair(fault.place)):
            yield proposing(draft, METADATA_SCHEMA, _respelt_key(source, written[1][0], fault))
    if found:
        raise Declined("only the team knows what is meant")


def _edits(
    source: YamlText,
    fields: Mapping[str, Any],
    schema: Mapping[str, Any],
    fault: Fault,
    lacking: bool,
) -> Iterator[Edit]:
    name, written = code(dotted(fault.place)), source.pair(fault.place)
    if fault.keyword == "required" or not fault.place:
        return
    if written and (false := false_key(source.document, fault, schema)):
        if false.cause == "indent":
            yield f"Indent {name}", source.indented_like(written[1][0], false.node)
        elif false.last:
            yield f"Quote {code(dotted(false.home))}", source.quoted(false.node, false.last)
    elif written and fault.keyword == "additionalProperties":
        key = str(fault.place[-1])
        given = {other.value for other, _ in written[0].value}
        known = schema_at(schema, fault.place[:-1]).get("properties", ())
        if fault.meant:
            yield _respelt_key(source, written[1][0], fault)
        elif re.search("[@:]", key):
            return  # An address or a link, and so the team's text.
        # It may hold what belongs under an absent key.
        elif not (lacking or any(_is_akin(key, n) for n in known if n not in given)):
            yield f"Remove {name}, which the hub does not take", source.without(*written)
    elif written and is_empty_and_optional(fault.place, fields, schema):
        yield f"Remove {name}, which is empty and optional", source.without(*written)
    elif fault.keyword != "format" and (node := source.document.node(fault.place)[1]):
        for verb, text in _respellings(source, node, schema_at(schema, fault.place)):
            yield f"{verb} {name}", text


def _respelt_key(source: YamlText, key: yaml.Node, fault: Fault) -> Edit:
    text = f"Respell {code(dotted(fault.place))} as {code(fault.meant)}"
    return text, source.with_text(key, fault.meant or "")


def _fold(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _is_akin(key: str, other: str) -> bool:
    fewer, more = sorted((set(words(key)), set(words(other))), key=len)
    return fewer < more


def _only_alike(written: str, options: Iterable[Any]) -> str | None:
    alike = [each for each in options if isinstance(each, str) and _fold(each) == _fold(written)]
    return alike[0] if len(alike) == 1 else None


def _respellings(source: YamlText, node: yaml.Node, schema: Mapping[str, Any]) -> Iterator[Edit]:
    """The same value in the forms that the schema could be asking for."""
    kinds, written = str(schema.get("type", "")), source.written(node)
    if not written:
        return
    if isinstance(node, yaml.ScalarNode):
        text = node.value.strip()
        if meant := _only_alike(text, schema.get("enum", ())):
            yield "Respell", source.with_text(node, meant)
        if "boolean" in kinds and text.casefold() in _TRUTH:
            yield "Unquote", source.replaced(node, _TRUTH[text.casefold()])
        if re.search("number|integer", kinds) and re.fullmatch(PLAIN_NUMBER, text):
            yield "Unquote", source.replaced(node, text)
        if "string" in kinds and not node.tag.endswith(":str"):
            yield "Quote", source.with_text(node, text)
        if (
            "pattern" in schema
            and (bare := re.sub(r"^(https?://)?orcid\.org/", "", text)) != node.value
        ):
            yield "Trim", source.with_text(node, bare)
    elif "string" in kinds and isinstance(node, yaml.SequenceNode):
        if node.value and all(isinstance(item, yaml.ScalarNode) for item in node.value):
            yield (
                "Join the items of",
                source.with_text(node, ", ".join(i.value for i in node.value)),
            )
    elif "string" in kinds and written.startswith("{") and ":" not in written:
        yield "Quote", source.with_text(node, written)
    if "array" in kinds and not isinstance(node, yaml.SequenceNode):
        yield "Make a list of", source.in_a_list(node)


def respell_licence(draft: Draft) -> Iterator[Proposal]:
    source, fields = source_of(draft)
    meant = _only_alike(str(fields.get("license")), draft.hub.metadata.licenses or ())
    if not (meant and (written := source.pair(("license",)))):
        raise Declined("only the team can choose a licence")
    edit = "Respell `license`", source.with_text(written[1][1], meant)
    yield proposing(draft, METADATA_LICENSE, edit)
