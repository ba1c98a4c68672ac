"""The label with which a maintainer waives the window, update and deletion rules."""

from datetime import datetime
from typing import NamedTuple

from validator.findings.wording import code
from validator.github.client import Client, Refusal
from validator.github.pulls import Pull


class Waiver(NamedTuple):
    label: str = ""
    granted_by: str = ""
    void_because: str = ""
    """Set where the label is there and does not count."""


def read_waiver(client: Client, pull: Pull, label: str, pushed_at: datetime | None) -> Waiver:
    """`pushed_at` is `None` if there has been no push since the pull request was opened."""
    if not pull.label(label):
        return Waiver(label)

    def labellings() -> list[tuple[datetime, str]]:
        events = client.repository.get_issue(pull.number).get_events()
        name = pull.label(label)
        ours = (e for e in events if e.event == "labeled" and e.label and e.label.name == name)
        return [(event.created_at, event.actor.login) for event in ours if event.actor]

    at, login = max(client.call("reading the labels' history", labellings), default=(None, ""))
    if at is None or (pushed_at and at <= pushed_at):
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
