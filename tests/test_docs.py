"""The docs say what the product does."""

import re
from pathlib import Path

import pytest
import yaml
from support import classic
from support.reviewing import lay

from validator.config.files import shipped
from validator.config.load import load_hub
from validator.config.schema_faults import faults
from validator.findings.catalog import RULES
from validator.snapshots.folder import FolderSnapshot

PROJECT = Path(__file__).parent.parent
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in (PROJECT / "README.md", *PROJECT.glob("docs/*.md"))
}
BLOCKS = [block for text in PAGES.values() for block in re.findall(r"(?s)```yaml\n(.*?)```", text)]
SCHEMA = shipped("schemas/hubgate.schema.json")


def keys_of(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", ())
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        yield from keys_of(part)


def test_the_rule_reference_is_current(hubgate):
    assert hubgate("rules", "--format", "markdown").output == PAGES[PROJECT / "docs/rules.md"]


def test_the_readmes_workflows_are_those_that_init_writes(hubgate):
    lay(".", classic.hub())
    hubgate("init", "--action", "OWNER/hubgate@v1")
    for path in (".github/workflows/hubgate.yml", ".github/workflows/hubgate-trigger.yml"):
        (block,) = (block for block in BLOCKS if block.startswith(f"# {path}\n"))
        assert yaml.safe_load(block) == yaml.safe_load(Path(path).read_text())


@pytest.mark.parametrize("block", [b for b in BLOCKS if b.startswith("# hubgate.yml")])
def test_a_whole_config_loads(block, tmp_path):
    lay(tmp_path, {"hubgate.yml": block})
    assert load_hub(FolderSnapshot(tmp_path)).rounds


@pytest.mark.parametrize(
    "block", [b for b in BLOCKS if b.startswith(("version:", "checks:", "observed:"))]
)
def test_a_part_of_a_config_fits_the_schema(block):
    assert faults({"version": 1, **yaml.safe_load(block)}, SCHEMA) == []


def test_every_config_key_is_described():
    text = PAGES[PROJECT / "docs/config.md"] + PAGES[PROJECT / "docs/hubverse.md"]
    quoted = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", text))))
    assert set(keys_of(SCHEMA)) - quoted == set()


def test_every_link_leads_somewhere():
    for page, text in PAGES.items():
        for path, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", text):
            target = (page.parent / path).resolve()
            assert target.exists(), (page.name, path)
            if anchor:
                assert f"# {anchor}\n".replace("-", " ") in PAGES[target].lower().replace("-", " ")


def test_each_finding_links_to_its_rule():
    for rule in RULES.values():
        path, _, anchor = rule("Any").docs.partition("#")
        assert f"\n### {anchor}\n" in PAGES[PROJECT / path]
