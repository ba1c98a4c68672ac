"""Repairs of a metadata file's encoding, syntax and names."""

import codecs
import re
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from itertools import islice, zip_longest
from posixpath import splitext
from typing import Any

from validator.findings.catalog import (
    FILE_LOCATION,
    FILE_NAME,
    METADATA_NAME,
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
from validator.rules.metadata.fields import Metadata, check_metadata
from validator.rules.metadata.identity import declared_model, naming_fields
from validator.rules.metadata.syntax import decode, parse

_LINES_SHOWN = 5
Edit = tuple[str, str]
"""What is done, and the new text."""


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


def proposing(draft: Draft, rule: Rule, edit: Edit) -> Proposal:
    old, new = (re.split(r"\r\n|\r|\n", text) for text in (_text(draft), edit[1]))
    changes = (c for c in SequenceMatcher(None, old, new).get_opcodes() if c[0] != "equal")
    pairs = (
        pair for _, a, b, c, d in changes for pair in zip_longest(old[a:b], new[c:d], fillvalue="")
    )
    rows = [[was[:200], now[:200]] for was, now in islice(pairs, _LINES_SHOWN)]
    step = Step(rule.id, edit[0], examples=Excerpt(["line", "becomes"], rows) if rows else None)
    return Proposal([step], _encoded(draft, edit[1]))


def mend_syntax(draft: Draft) -> Iterator[Proposal]:
    text = _text(draft)
    parsed = parse(text, draft.hub.limits)
    if parsed.document is None:
        raise Declined("the cause could not be found")
    if parsed.text != text:
        yield proposing(draft, METADATA_SYNTAX, ("Mend the YAML", parsed.text))
        return
    source = YamlText(text, parsed.document)
    for parent, first, again in parsed.document.repeated_keys():
        is_same_scalar = (first[1].tag, first[1].value) == (again[1].tag, again[1].value)
        if not is_same_scalar and source.written(first[1]) != source.written(again[1]):
            raise Declined(f"the two values of {code(first[0].value)} differ")
        edit = f"Remove the second {code(first[0].value)}", source.without(parent, again)
        yield proposing(draft, METADATA_SYNTAX, edit)


def source_of(draft: Draft) -> tuple[YamlText, Mapping[str, Any]]:
    text, metadata = _text(draft), _judged(draft)
    if metadata.document is None or parse(text, draft.hub.limits).findings:
        raise Declined("its syntax must be mended first")
    return YamlText(text, metadata.document), metadata.fields


def name_the_model(draft: Draft) -> Iterator[Proposal]:
    hub, hub_file, merged = draft.hub, draft.hub_file, draft.merged
    source, fields = source_of(draft)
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
        yield proposing(draft, METADATA_NAME, (f"Set {' and '.join(done)}", source.text))
