import json

import pytest
from support import classic, hubverse
from support.fixing import fixed
from support.hubverse import METADATA_PATH
from support.reviewing import only

PERSON = {
    "type": "object",
    "additionalProperties": False,
    "properties": {"name": {"type": "string"}, "orcid": {"type": "string", "pattern": r"^\d{4}-"}},
}
PROPERTIES = hubverse.SCHEMA["properties"] | {
    "model_abbr": {"type": "string", "pattern": "^[a-z_]+$"},
    "license": {"enum": ["CC-BY-4.0", "CC-BY-SA-4.0"]},
    "methods": {"type": "string", "maxLength": 60},
    "people": {"type": "array", "items": PERSON},
    "repo_url": {"type": "string"},
    "site": {"type": "string", "format": "uri"},
}
SCHEMA = json.dumps(hubverse.SCHEMA | {"properties": PROPERTIES})
BASE = hubverse.hub() | {"hub-config/model-metadata-schema.json": SCHEMA}
NAMES = "# Ours\nteam_abbr: team  # é, as agreed\nmodel_abbr: 'model'\n"
START = NAMES + "designated: true\n"


def unsafe(text, path=METADATA_PATH, **others):
    return fixed({path: text, **others}, "--unsafe", base=BASE)


REPAIRED = [
    ("colour: red  # why\n# kept\nsince: x\n", "# why\n# kept\nsince: x\n"),
    ("our_methods: x\n", "methods: x\n"),
    ("methods: Of: model #1 # c\n", 'methods: "Of: model #1" # c\n'),
    ("colour:\n  - red\n  - |\n    blue\n\n# kept\nsince: x", "\n# kept\nsince: x"),
    ("method: ours  # short\n", "methods: ours  # short\n"),
    ("license: cc by 4.0\n", "license: CC-BY-4.0\n"),
    ("since: 1.10 # v\n", 'since: "1.10" # v\n'),
    ("since:\nmethods: x\n", "methods: x\n"),
    ("methods: [a, b]\n", 'methods: "a, b"\n'),
    ("sources: NHSN\n", 'sources: ["NHSN"]\n'),
    ("people: {name: A}\n", "people: [{name: A}]\n"),
    (
        "people:\n  name: A # one\n  orcid: 0000-1\n",
        "people:\n  - name: A # one\n    orcid: 0000-1\n",
    ),
    ("people: [{name: A, age: 3}, {age: 4, name: B}]\n", "people: [{name: A}, {name: B}]\n"),
    ("people:\n- age: 3\n  name: A\n", "people:\n- name: A\n"),
    ("people:\n- orcid: https://orcid.org/0000-1\n", 'people:\n- orcid: "0000-1"\n'),
    ("methods: one\nand two\n", "methods: one\n  and two\n"),
    ("people:\n\t- name: A\n", "people:\n  - name: A\n"),
    ('methods: Aim: a "fit"  # c\n', 'methods: "Aim: a \\"fit\\""  # c\n'),
    ("methods: one\n  and so: two\nsince: x\n", 'methods: "one\n  and so: two"\nsince: x\n'),
    ("people: [\n  {name: A}\n  {name: B}\n]\n", "people: [\n  {name: A},\n  {name: B}\n]\n"),
    ("since: x\nsince: x\n", "since: x\n"),
    ("since: x\nsince: 'x'\n", "since: x\n"),
    ("people:\n  - name: A\norcid: 0000-1\n", "people:\n  - name: A\n    orcid: 0000-1\n"),
    ("people:\n  - name: A\n\torcid: 0000-1\n", "people:\n  - name: A\n    orcid: 0000-1\n"),
    ("people: [{name: Lab, Reed Valley}]\n", 'people: [{name: "Lab, Reed Valley"}]\n'),
    ("people: [{name: Lab, Reed, Vale}]\n", 'people: [{name: "Lab, Reed, Vale"}]\n'),
    ("methods: 'The team's fit' # c\n", 'methods: "The team\'s fit" # c\n'),
    ('methods: "An "odd" fit"\n', 'methods: "An \\"odd\\" fit"\n'),
    ('methods: "One" or "two"\n', 'methods: "\\"One\\" or \\"two\\""\n'),
    ('methods: "Our "old" #2 fit"\n', 'methods: "Our \\"old\\" #2 fit"\n'),
    ('people: [{name: A, github: ""}]\n', "people: [{name: A}]\n"),
    (
        "people: [{name: Lab, https://lab.example}]\n",
        'people: [{name: "Lab, https://lab.example"}]\n',
    ),
    ("people: [{name: a@x.org, b@x.org}]\n", 'people: [{name: "a@x.org, b@x.org"}]\n'),
    ('methods: "An "odd" fit" # as in "A"\n', 'methods: "An \\"odd\\" fit" # as in "A"\n'),
    ("repo: x\n", "repo_url: x\n"),
    ('site: ""\nsince: x\n', "since: x\n"),
]


@pytest.mark.parametrize(("mark", "line_end"), [("", "\n"), ("\ufeff", "\r\n")])
@pytest.mark.parametrize(("faulty", "meant"), REPAIRED)
def test_each_repair_keeps_comments_and_line_ends(faulty, meant, mark, line_end):
    faulty, meant = ((mark + START + t).replace("\n", line_end).encode() for t in (faulty, meant))
    assert fixed({METADATA_PATH: faulty}, base=BASE).files == {METADATA_PATH: faulty}
    result = unsafe(faulty)
    assert (result.files, result.faults, result.exit_code) == ({METADATA_PATH: meant}, [], 0)


def test_a_quoted_truth_is_unquoted():
    assert unsafe(NAMES + 'designated: "Yes"\n').files == {METADATA_PATH: START.encode()}


@pytest.mark.parametrize(
    "text",
    [
        NAMES,
        NAMES + "official: true\n",
        START + "methods: " + "long " * 20,
        START + "license: GPL\n",
        START + "methods: First we fit.\nStep two: we average.\n",
        START + "methods: First we fit.\nNote: we average.\n",
        START + "people:\n  name: A\n  name: B\n",
        START + "people: [{name: A, orcid:0000-1}]\n",
        START + "old_repo_url_too: x\n",
        START + "since: x\nsince: y\n",
    ],
)
def test_what_needs_the_team_is_left(text):
    result = unsafe(text)
    assert (result.files, "was left, because" in result.output) == (
        {METADATA_PATH: text.encode()},
        True,
    )


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("people:\n- name: A\norcid: 0000-1\n", "belongs to `people[0]`; indent it"),
        ("people: [{name: Lab, Reed}]\n", "is cut off from `people[0].name` by a comma"),
        ("methods: We fit.\nNote: twice\n", "if it continues `methods`, indent its line"),
        ("our_methods: x\n", "did you mean `methods`?"),
    ],
)
def test_a_team_is_not_told_to_remove_its_text(text, advice):
    report = hubverse.push({METADATA_PATH: START + text}, BASE)
    assert advice in only(report, "metadata-schema").message


@pytest.mark.parametrize("written", ["'team-model'", "'other'"])
def test_the_names_are_set_from_the_files(written):
    assert unsafe(START.replace("'model'", written)).files == {METADATA_PATH: START.encode()}


def test_the_file_is_renamed_where_the_forecasts_agree_with_its_keys():
    text, forecast = (
        START.replace("'model'", "fresh"),
        hubverse.PATH.replace("team-model", "team-fresh"),
    )
    result = unsafe(text, "model-metadata/team-frsh.yml", **{forecast: hubverse.rows()})
    assert (result.files.keys(), result.faults) == ({"model-metadata/team-fresh.yml", forecast}, [])


def test_a_classic_licence_is_respelt():
    text = classic.METADATA.replace("cc-by-4.0", "CC BY 4.0")
    result = fixed({classic.METADATA_PATH: text}, "--unsafe", layout=classic)
    assert result.files == {classic.METADATA_PATH: classic.METADATA.encode()}


@pytest.mark.parametrize(("key", "written"), [("license", "licence"), ("team_name", "Team_name")])
def test_a_classic_key_is_respelt_and_an_unknown_one_stays(key, written):
    meant = classic.METADATA + "colour: red\n"
    result = fixed({classic.METADATA_PATH: meant.replace(key, written)}, "--unsafe", layout=classic)
    assert result.files == {classic.METADATA_PATH: meant.encode()}


def test_fix_tells_of_a_new_model_name_that_the_hub_refuses():
    path, text = (
        each.replace("team-model", "a-b-c") for each in (classic.METADATA_PATH, classic.METADATA)
    )
    result = fixed({path: text}, layout=classic)
    assert (result.exit_code, "is not of the form" in result.output) == (1, True)
