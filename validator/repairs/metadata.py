"""Repairs of a metadata file, one key at a time."""

import codecs
import re
from collections.abc import Iterable, Iterator, Mapping
from posixpath import splitext
from typing import Any

import yaml

from validator.config.schema_faults import Fault, dotted, faults
from validator.findings.catalog import (
    FILE_LOCATION,
    FILE_NAME,
    METADATA_LICENSE,
    METADATA_NAME,
    METADATA_SCHEMA,
    METADATA_SYNTAX,
    Rule,
)
from validator.findings.finding import Excerpt
from validator.findings.wording import code
from validator.hub.names import MODEL_NAME
from validator.hub.paths import has_metadata
from validator.repairs.draft import Declined, Draft, Proposal
from validator.repairs.places import moving
from validator.repairs.yaml_text import YamlText
from validator.report.offer import Step
from validator.rules.metadata.fields import (
    Metadata,
    check_metadata,
    declared_model,
    is_empty_and_optional,
    naming_fields,
    schema_at,
)
from validator.rules.metadata.syntax import decode, parse
from validator.tables.numbers import PLAIN_NUMBER

Edit = tuple[str, str]
"""What is done, and the new text."""
_TRUTH = {"true": "true", "yes": "true", "false": "false", "no": "false"}


def _judged(draft: Draft) -> Metadata:
    return check_metadata(draft.data, draft.hub_file.model, draft.hub, has_own_licence=True)


def _encoded(draft: Draft, text: str) -> bytes:
    return codecs.BOM_UTF8 * draft.data.startswith(codecs.BOM_UTF8) + text.encode()


def mend_form(draft: Draft) -> Iterator[Proposal]:
    of_place = draft.of_rule(FILE_NAME, FILE_LOCATION)
    if findings := [f for f in draft.findings if f.repairable and f not in of_place]:
        steps = [Step(finding.rule, finding.title, is_safe=True) for finding in findings]
        yield Proposal(steps, _encoded(draft, _judged(draft).mended_text))


def _text(draft: Draft) -> str:
    text, encoding_faults = decode(draft.data)
    if encoding_faults:
        raise Declined("its encoding could not be worked out")
    return text


def _proposal(draft: Draft, rule: Rule, edit: Edit) -> Proposal:
    old, new = (re.split(r"\r\n|\r|\n", text) for text in (_text(draft), edit[1]))
    gone = [line for line in old if line not in new]
    come = [line for line in new if line not in old] + [""] * len(gone)
    rows = [[was[:200], now[:200]] for was, now in zip(gone[:3], come, strict=False)]
    step = Step(rule.id, edit[0], examples=Excerpt(["line", "becomes"], rows) if rows else None)
    return Proposal([step], _encoded(draft, edit[1]))


def mend_syntax(draft: Draft) -> Iterator[Proposal]:
    text = _text(draft)
    parsed = parse(text, draft.hub.limits)
    if parsed.document is None:
        raise Declined("the cause could not be found")
    if parsed.text != text:
        yield _proposal(draft, METADATA_SYNTAX, ("Mend the YAML", parsed.text))
        return
    source = YamlText(text, parsed.document)
    for parent, first, again in parsed.document.repeated_keys():
        if source.written(first[1]) != source.written(again[1]):
            raise Declined(f"the two values of {code(first[0].value)} differ")
        edit = f"Remove the second {code(first[0].value)}", source.without(parent, again)
        yield _proposal(draft, METADATA_SYNTAX, edit)


def _source(draft: Draft) -> tuple[YamlText, Mapping[str, Any]]:
    text, metadata = _text(draft), _judged(draft)
    if metadata.document is None or parse(text, draft.hub.limits).text != text:
        raise Declined("its syntax must be mended first")
    return YamlText(text, metadata.document), metadata.fields


def mend_keys(draft: Draft) -> Iterator[Proposal]:
    source, fields = _source(draft)
    schema = draft.hub.metadata.schema or {}
    found = [fault for fault in faults(fields, schema) if fault.keyword != "format"]
    for fault in found:
        lacking = [
            str(other.place[-1])
            for other in found
            if other.keyword == "required" and other.place[:-1] == fault.place[:-1]
        ]
        for edit in _edits(source, fields, schema, fault, lacking):
            yield _proposal(draft, METADATA_SCHEMA, edit)
    if found:
        raise Declined("only the team knows what is meant")


def _edits(
    source: YamlText,
    fields: Mapping[str, Any],
    schema: Mapping[str, Any],
    fault: Fault,
    lacking: list[str],
) -> Iterator[Edit]:
    name, written = code(dotted(fault.place)), source.pair(fault.place)
    if fault.keyword == "required" or not fault.place:
        return
    if written and fault.keyword == "additionalProperties":
        key = str(fault.place[-1])
        alike = [
            other for other in lacking if _fold(key) in _fold(other) or _fold(other) in _fold(key)
        ]
        if meant := fault.meant or (alike[0] if len(alike) == 1 else None):
            yield f"Respell {name} as {code(meant)}", source.with_text(written[1][0], meant)
        # Beside a missing key, it may hold what belongs there.
        if not lacking:
            yield f"Remove {name}, which the hub does not take", source.without(*written)
    elif written and is_empty_and_optional(fault.place, fields, schema):
        yield f"Remove {name}, which is empty and optional", source.without(*written)
    elif node := source.document.node(fault.place)[1]:
        for verb, text in _respellings(source, node, schema_at(schema, fault.place)):
            yield f"{verb} {name}", text


def _fold(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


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
    source, fields = _source(draft)
    meant = _only_alike(str(fields.get("license")), draft.hub.metadata.licenses or ())
    if not (meant and (written := source.pair(("license",)))):
        raise Declined("only the team can choose a licence")
    edit = "Respell `license`", source.with_text(written[1][1], meant)
    yield _proposal(draft, METADATA_LICENSE, edit)


def name_the_model(draft: Draft) -> Iterator[Proposal]:
    hub, hub_file, merged = draft.hub, draft.hub_file, draft.merged
    source, fields = _source(draft)
    model, declared = hub_file.model, declared_model(fields, hub)[0]

    def has_forecasts(name: str) -> bool:
        return any(map(merged.is_folder, hub.layout.model_folders(name)))

    is_other_model = (
        declared != model and MODEL_NAME.fullmatch(declared) and has_forecasts(declared)
    )
    if is_other_model and not has_metadata(hub, merged, declared):
        if has_forecasts(model) or not hub.layout.metadata_folder:
            raise Declined("both names have a folder")
        path = splitext(hub.layout.metadata_paths(declared)[0])[0] + splitext(hub_file.path)[1]
        yield from (moving(draft, finding, path) for finding in draft.of_rule(METADATA_NAME))
        return
    if not MODEL_NAME.fullmatch(model):
        raise Declined(f"{code(model)} is not of the form `team-model`")
    required, done = (hub.metadata.schema or {}).get("required", ()), []
    for key, value in naming_fields(model, hub).items():
        written = source.pair((key,))
        if str(fields.get(key)) == value or not (written or key in required):
            continue
        text = (
            source.with_text(written[1][1], value)
            if written
            else source.with_line(f'{key}: "{value}"')
        )
        if (document := parse(text, hub.limits).document) is None:
            return
        source = YamlText(text, document)
        done.append(f"{code(key)} to {code(value)}")
    if done:
        yield _proposal(draft, METADATA_NAME, (f"Set {' and '.join(done)}", source.text))
