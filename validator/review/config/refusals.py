"""Why a hub does not load. The loader stops at its first fault, so it is asked again without it."""

import json
import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

from validator.config.documents import Node
from validator.config.schema_faults import Place
from validator.config.settings import OWN_CONFIG, SettingError
from validator.findings.errors import ConfigError
from validator.findings.wording import code_path, sentence
from validator.review.proposed import try_loading
from validator.rules.config.fault import REFUSED, Fault, whole_file
from validator.rules.config.places import named
from validator.snapshots.memory import with_files
from validator.snapshots.snapshot import Snapshot

_MOST_ATTEMPTS = 20
_FOUNDATIONS = (
    *("version", "preset", "layout", "hubverse", "files", "columns", "locations"),
    *("round_dates", "rounds", "tasks", "task_defaults", "scenarios", "horizons"),
)
"""The settings that others build on. Leaving one out would make faults that are not there."""


def refusals(
    error: ConfigError,
    snapshot: Snapshot,
    preset: str | None,
    own: Node,
    validations: Node,
    misshapen: Sequence[Fault],
) -> Iterator[Fault]:
    """`error` is the loader's first. `misshapen` are the faults of `hubgate.yml`'s shape."""
    first = _fault(error, own, validations)
    yield first
    settings, faults = deepcopy(own.data), list(misshapen) or [first]
    for _ in range(_MOST_ATTEMPTS):
        if not all(_leave_out(settings, fault) for fault in faults):
            return
        lessened = json.dumps(settings, default=str).encode()
        again = try_loading(with_files(snapshot, {OWN_CONFIG: lessened}), preset)
        if not isinstance(again, ConfigError):
            return
        faults = [_fault(again, own, validations)]
        # Any other fault of this file is one of the text that was just written.
        if faults[0].at.place or again.path != OWN_CONFIG:
            yield faults[0]


def _leave_out(settings: Any, fault: Fault) -> bool:
    """Takes the faulty setting out, and says whether the rest still means what it did."""
    place, meant = fault.at.place, (fault.spoils or fault.at).place
    if fault.path != OWN_CONFIG or not place or meant[0] in _FOUNDATIONS:
        return False
    is_entry = place[1:] and isinstance(settings.get(place[0]), dict)
    part, key = (settings[place[0]], place[1]) if is_entry else (settings, place[0])
    part.pop(key, None)
    return True


def _has(root: Node, place: Place) -> bool:
    for step in place:
        root = root.get(str(step))
    return root.data is not None


def _fault(error: ConfigError, own: Node, validations: Node) -> Fault:
    setting = error.__context__
    at = _where_set(setting.place, own, validations) if isinstance(setting, SettingError) else None
    if at and isinstance(setting, SettingError):
        title = f"{named(at)} {setting.problem}"
        return Fault(REFUSED, at, title, fix="Correct it.", values=[at.path], rests_on=[at])
    return Fault(
        REFUSED,
        whole_file(error.path),
        f"The hub cannot be loaded from {code_path(error.path)}",
        sentence(error.problem) + ("" if error.problem.endswith("?") else "."),
        "Correct it, or every later submission will be stopped.",
        values=[error.path + re.sub(r"\[\d+\]", "", error.problem)],
        lines=(error.line,) if error.line else (),
    )


def _where_set(place: Place, own: Node, validations: Node) -> Node | None:
    """A check may come from `validations.yml`, where its label lies in a round's stage."""
    if place[0] == "checks" and not _has(own, place[:2]):
        for stages in validations.members.values():
            for labelled in stages.members.values():
                if place[1] in labelled.members:
                    return labelled.get(str(place[1]))
    return own._replace(place=place) if _has(own, place[:1]) else None
