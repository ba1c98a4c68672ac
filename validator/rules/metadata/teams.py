"""A model among the hub's others: its name, and how many its team has."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from validator.findings.catalog import METADATA_NAME, METADATA_PRIMARY
from validator.findings.record import Outcome
from validator.findings.wording import code, codes
from validator.hub.checks import ModelsPerTeam
from validator.hub.model import Hub
from validator.hub.names import team_of
from validator.rules.metadata.fields import Metadata

_DESIGNATION = "team_model_designation"


def check_team(
    model: str,
    metadata: Metadata,
    hub: Hub,
    models: Iterable[str],
    fields_of: Callable[[str], Mapping[str, Any]],
) -> Iterator[Outcome]:
    """`models` and `fields_of` describe the hub as it would be after the merge."""
    rules = hub.metadata
    others = sorted(set(models) - {model})
    teammates = [other for other in others if team_of(other) == team_of(model)]
    if rules.one_primary and metadata.fields.get(_DESIGNATION) == "primary":
        yield METADATA_PRIMARY.ran
        primaries = [
            other for other in teammates if fields_of(other).get(_DESIGNATION) == "primary"
        ]
        if primaries:
            yield METADATA_PRIMARY(
                f"The team already has a primary model, {codes(primaries)}",
                "A team has one.",
                f"Set {code(_DESIGNATION)} to `secondary` here, "
                "or there in this same pull request.",
                lines=metadata.line(_DESIGNATION),
            )
    for check in hub.checks:
        if not isinstance(check, ModelsPerTeam):
            continue
        yield METADATA_PRIMARY.ran
        if len(teammates) >= check.most:
            yield METADATA_PRIMARY(
                f"The team would have {len(teammates) + 1} models, and the hub allows {check.most}",
                f"Its others are {codes(teammates)}.",
                "Submit under one of those, or ask the hub.",
                severity="error",
            )
    own_name = model.partition("-")[2]
    if rules.name_length and (
        long := [n for n in model.split("-", 1) if len(n) > rules.name_length]
    ):
        yield METADATA_NAME(
            f"{codes(long)} is longer than the {rules.name_length} "
            "characters that the hub asks for",
            fix="Shorten it if the model is new. This does not block the pull request.",
            severity="warning",
            lines=metadata.line("model_abbr"),
        )
    namesakes = [other for other in others if other.partition("-")[2].lower() == own_name.lower()]
    if rules.unique_model_names and own_name and namesakes:
        yield METADATA_NAME(
            f"The model name {code(own_name)} is already used by {codes(namesakes)}",
            fix="Choose another if the model is new. This does not block the pull request.",
            severity="warning",
            lines=metadata.line("model_abbr"),
        )
