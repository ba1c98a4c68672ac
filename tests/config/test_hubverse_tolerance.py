"""Whatever config the hubverse's own tools read loads here too."""

import json

import pytest
from support import classic, hubverse
from support.hubverse import METADATA, METADATA_PATH, PATH, SCHEMA, hub, output, rows, submit, task
from support.reviewing import faults, only, told

TASKS, SCHEMA_FILE = "hub-config/tasks.json", "hub-config/model-metadata-schema.json"


def edited(old, new, base=None):
    base = base or hub()
    assert old in base[TASKS]
    return base | {TASKS: base[TASKS].replace(old, new)}


@pytest.mark.parametrize(
    "base",
    [
        edited('"rounds"', '// "a": [\n/* two\n lines */ "rounds"'),
        edited('"start": -6', '"start": -99999999'),
        edited('"end": -3', '"end": 1e9'),
        edited('"optional": null', '"optional": null, "note": "kept"'),
        edited('"mean": {', '"mode": 1, "mean": {'),
        hub(version="v7.0.0"),
        hub(submissions_due={"start": "0001-01-01", "end": "9999-12-31"}),
        hub(submissions_due={"start": "2025-01-01", "end": "2025-01-02", "relative_to": "x"}),
        hub(file_format=[]),
    ],
)
def test_a_config_within_the_official_schemas_loads(base):
    assert faults(submit(rows(), base=base)) == []


def test_an_output_type_without_ids_takes_no_rows():
    tasks = [task("wk inc flu hosp", {"quantile": output(hubverse.LEVELS), "cdf": output()})]
    assert faults(submit(rows()[:12], base=hub(tasks))) == []


def test_a_fault_below_a_comment_keeps_its_line():
    base = edited('"rounds"', '/* one\n two */ "rounds" "')
    assert submit(rows(), base=base, may_fail=True).findings[0].lines == (4,)


def test_a_window_that_never_opens_is_the_hubs_fault():
    report = submit(rows(), base=edited('"start": -6', '"start": 2'), may_fail=True)
    assert (report.exit_code, faults(report)) == (2, ["hub-config"])


@pytest.mark.parametrize("ending", [".gz.csv", ".snappy.csv"])
def test_a_codec_may_stand_before_any_ending(ending):
    assert faults(submit(rows(), PATH.replace(".csv", ending))) == []
    assert faults(classic.submit(classic.rows(), classic.PATH.replace(".csv", ending))) == [
        "file-name"
    ]


@pytest.mark.parametrize("content", ['{"nickname": "pond"}', "[1]", "not JSON"])
def test_a_project_config_of_the_hubs_own_scripts_is_ignored(content):
    assert faults(submit(rows(), base=hub() | {"project-config.json": content})) == []


def test_a_broken_project_config_of_a_validators_is_not():
    base = classic.hub("name: Ours") | {"project-config.json": '{"target_groups": ['}
    assert not classic.submit(classic.rows(), base=base, may_fail=True).complete


def with_schema(**properties):
    schema = SCHEMA | {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return hub() | {
        SCHEMA_FILE: json.dumps(schema | {"properties": SCHEMA["properties"] | properties})
    }


def test_a_metadata_schema_may_be_yaml():
    base = hub(own="metadata: {schema_file: rules.yml}") | {"rules.yml": "required: [licence]"}
    assert "`licence` is missing" in told(
        only(submit(METADATA + "\n", METADATA_PATH, base=base), "metadata-schema")
    )


@pytest.mark.parametrize(("name", "expected"), [("Zoë", []), ("Z0e", ["metadata-schema"])])
def test_a_pattern_may_be_javascripts(name, expected):
    base = with_schema(since={"pattern": "^\\p{L}+$"})
    assert faults(submit(f"{METADATA}since: {name}", METADATA_PATH, base=base)) == expected


@pytest.mark.parametrize(
    ("address", "expected"),
    [("https://example.org/a?b=c", []), ("example.org", ["warning:metadata-schema"])],
)
def test_an_address_that_is_no_uri_warns(address, expected):
    base = with_schema(since={"type": "string", "format": "uri"})
    assert faults(submit(f"{METADATA}since: {address}", METADATA_PATH, base=base)) == expected
