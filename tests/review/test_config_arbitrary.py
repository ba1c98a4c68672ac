"""Whatever is done to a config gives findings, and can be undone."""

import json

import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support import classic
from support.config_changes import hub, propose
from support.hubverse import PATH, rows
from support.reviewing import MemorySnapshot, overlaid

from validator.config.json_outline import outline_of
from validator.config.safe_yaml import SettingsLoader
from validator.hub.model import Hub
from validator.report import markdown
from validator.review.proposed import try_loading

OWN = """\
window: {extensions: {2025-01-11: 2025-01-09}}
severity: {update: note}
checks: {sums: {kind: sum-to-one, within: [location], where: {output_type: sample}}}
"""
HUBS = [hub(own=OWN) | {PATH: rows()}, classic.hub("name: Ours") | {classic.PATH: classic.rows()}]
WORDS = ["", "NA", "location", "horizon", "2025-01-04", "9999-12-31", "required", "$ref", "`\n"]
VALUES = st.recursive(
    st.sampled_from([None, True, False, 0, -1, 2, 0.5, 1e300, 10**30, *WORDS]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2)
    ),
    max_leaves=3,
)


def slots(part):
    for key in list(part) if isinstance(part, dict) else range(len(part)):
        yield part, key
        if isinstance(part[key], dict | list):
            yield from slots(part[key])


@st.composite
def mutations(draw):
    base = draw(st.sampled_from(HUBS))
    paths = [path for path in base if "config" in path or path == "hubgate.yml"]
    path = draw(st.sampled_from(paths + [path for path in paths if "tasks" in path] * 4))
    text = base[path]
    if draw(st.integers(0, 5)) == 5:
        at = draw(st.integers(0, len(text) - 1))
        return base, base | {
            path: text[:at] + draw(st.sampled_from('"[{,:x\0')) + text[at + 1 :] + " "
        }
    document = json.loads(text) if path.endswith(".json") else yaml.load(text, SettingsLoader)
    part, key = draw(st.sampled_from(list(slots(document))))
    way = draw(st.sampled_from(["replace", "replace", "remove", "repeat"]))
    if way == "remove":
        del part[key]
    elif way == "repeat":
        part.append(part[key]) if isinstance(part, list) else part.update(
            {f"{key}s": part.pop(key)}
        )
    else:
        part[key] = draw(VALUES)
    return base, base | {path: json.dumps(document, indent=2)}


@settings(max_examples=settings().max_examples // 2)
@given(mutations())
def test_any_mutation_is_judged_and_its_undoing_passes(mutation):
    base, mutated = mutation
    report = propose(mutated, base)
    assert markdown.comment(report)
    assert report.errors or isinstance(try_loading(MemorySnapshot(mutated), None), Hub)
    assert propose(base, mutated).errors == []
    unrelated = overlaid(mutated, {"hub-config/notes.json": "{}"})
    assert propose(unrelated, mutated).errors == []


@given(VALUES)
def test_the_outline_has_a_line_for_every_part(value):
    document = {"top": value}
    outline = outline_of(json.dumps(document, indent=1))
    assert len(outline.lines) == len(set(outline.lines.values())) == len(list(slots(document)))
