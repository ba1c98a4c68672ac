"""The label with which a maintainer waives the window, update and deletion rules."""

from typing import NamedTuple

from validator.findings.wording import code
from validator.github.client import Refusal
from validator.github.look import Look
from validator.github.people import People
from validator.github.timeline import Timeline


class Waiver(NamedTuple):
    label: str = ""
    granted_by: str = ""
    void_because: str = ""
    """Set where the label is there and does not count."""


def read_waiver(look: Look, people: People, timeline: Timeline, label: str) -> Waiver:
    name = look.pull.label(label)
    if not name:
        return Waiver(label)
    labellings = ((e.at, e.actor) for e in look.events if e.kind == "labeled" and e.label == name)
    at, login = max((labelling for labelling in labellings if labelling[1]), default=(None, ""))
    if at is None or timeline.was_pushed_to_since(at):
        return _void(label, "lapsed with the latest push. A maintainer can add it again")
    try:
        may_waive = people.has_write_access(login)
    except Refusal:
        may_waive = False
    if not may_waive:
        return _void(label, f"does not count, because {code(login)} has no write access")
    return Waiver(label, login)


def _void(label: str, reason: str) -> Waiver:
    return Waiver(label, void_because=f"The {code(label)} label {reason}.")
