"""The label with which a maintainer waives the window, update and deletion rules."""

from datetime import datetime
from typing import NamedTuple

from validator.github.client import Client, Refusal
from validator.github.pulls import Pull
from validator.wording import code


class Waiver(NamedTuple):
    label: str = ""
    granted_by: str = ""
    void_because: str = ""
    """Set where the label is there and does not count."""


def read_waiver(client: Client, pull: Pull, label: str, head_since: datetime) -> Waiver:
    if label not in pull.labels:
        return Waiver(label)

    def labellings() -> list[tuple[datetime, str]]:
        events = client.repository.get_issue(pull.number).get_events()
        ours = (e for e in events if e.event == "labeled" and e.label and e.label.name == label)
        return [(event.created_at, event.actor.login) for event in ours if event.actor]

    at, login = max(
        client.call("reading the labels' history", labellings), default=(head_since, "")
    )
    if at <= head_since:
        return _void(label, "lapsed with the latest push. A maintainer can add it again")
    try:
        permission = client.call(
            "reading a permission", lambda: client.repository.get_collaborator_permission(login)
        )
    except Refusal:
        permission = "none"
    if permission not in ("admin", "maintain", "write"):
        return _void(label, f"does not count, because {code(login)} has no write access")
    return Waiver(label, login)


def _void(label: str, reason: str) -> Waiver:
    return Waiver(label, void_because=f"The {code(label)} label {reason}.")
