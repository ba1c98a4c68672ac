"""The model that metadata names, and its licence."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from validator.config.safe_yaml import Document
from validator.findings.catalog import (
    METADATA_LICENSE,
    METADATA_NAME,
)
from validator.findings.record import Outcome
from validator.findings.wording import choices, code, sentence
from validator.hub.model import Hub, MetadataRules
from validator.hub.names import MODEL_NAME
from validator.hub.paths import TASKS_FILE
from validator.rules.skipped import skipped

OWN_LICENCE = "LICENSE.txt"
_NAMING_KEYS = {"model_id", "team_abbr", "model_abbr"}


def has_whole_name(hub: Hub) -> bool:
    """Whether `model_abbr` is `team-model`, as on classic hubs, or only its second half."""
    if not hub.layout.metadata_folder:
        return True
    schema = hub.metadata.schema or {}
    keys = {*schema.get("properties", ()), *schema.get("required", ())}
    return hub.source != TASKS_FILE and keys & _NAMING_KEYS == {"model_abbr"}


def declared_model(fields: Mapping[str, Any], hub: Hub) -> tuple[str, list[str]]:
    """The model that the metadata says it is of, and the keys that say so."""
    options = [["model_id"], ["team_abbr", "model_abbr"]] if hub.layout.metadata_folder else []
    if has_whole_name(hub) and (not options or "-" in str(fields.get("model_abbr"))):
        options = [["model_abbr"]]
    for keys in options:
        if all(isinstance(fields.get(key), str | int | float) for key in keys):
            return "-".join(str(fields[key]) for key in keys), keys
    return "", []


def naming_fields(model: str, hub: Hub) -> dict[str, str]:
    """What each key that names a model holds."""
    team, _, name = model.partition("-")
    own = model if has_whole_name(hub) else name
    return {"model_abbr": own, "team_abbr": team, "model_id": model}


def check_name(
    document: Document, fields: Mapping[str, Any], model: str, hub: Hub
) -> Iterator[Outcome]:
    declared, keys = declared_model(fields, hub)
    schema = hub.metadata.schema or {}
    is_left_open = _NAMING_KEYS & set(schema.get("properties", ())) and not _NAMING_KEYS & set(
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


def check_licence(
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
        remedy = (
            "add `accepted-licenses.csv`, or set `metadata: {licenses_file: null}` in `hubgate.yml`"
        )
        yield skipped("metadata-license", "the hub's list of licences is missing or empty", remedy)
    else:
        likely = _likely_licence(str(licence), rules.licenses)
        yield METADATA_LICENSE(
            f"The licence {code(licence)} is not one that the hub accepts",
            f"It takes {choices(rules.licenses)}, "
            "or `LICENSE.txt` with that file beside the metadata.",
            f"Did you mean {code(likely)}?" if likely else "Choose one of these.",
            lines=lines,
        )


def _likely_licence(written: str, accepted: Sequence[str]) -> str | None:
    """The same in another spelling, or with its version. One letter more makes another licence."""

    def fold(name: str) -> str:
        return re.sub(r"\blicen[cs]e\b|\bthe\b|v(?=\d)|[\W_]", "", name.casefold())

    alike = [name for name in accepted if re.fullmatch(rf"{fold(written)}\d*", fold(name))]
    return alike[0] if len(alike) == 1 else None
