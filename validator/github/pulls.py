"""The pull request that an event is about, as it is now."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from validator.github.client import Client


@dataclass(frozen=True)
class Pull:
    number: int
    opened_at: datetime
    is_open: bool
    is_draft: bool
    author: str
    base_branch: str
    head: str
    head_branch: str
    head_repository: str | None
    """`None` once the fork is deleted."""
    labels: frozenset[str]

    def label(self, name: str) -> str | None:
        """The label as the pull request has it. GitHub ignores case in their names."""
        return next((label for label in self.labels if label.lower() == name.lower()), None)

    @classmethod
    def from_json(cls, pull: Mapping[str, Any]) -> "Pull":
        return cls(
            number=pull["number"],
            opened_at=datetime.fromisoformat(pull["created_at"]),
            is_open=pull["state"] == "open",
            is_draft=bool(pull.get("draft")),
            author=(pull.get("user") or {}).get("login", ""),
            base_branch=pull["base"]["ref"],
            head=pull["head"]["sha"],
            head_branch=pull["head"]["ref"],
            head_repository=(pull["head"].get("repo") or {}).get("full_name"),
            labels=frozenset(label["name"] for label in pull.get("labels", ())),
        )


def fetch_pull(client: Client, number: int) -> Pull:
    found = client.call(
        "reading the pull request", lambda: client.repository.get_pull(number).raw_data
    )
    return Pull.from_json(found)


def pull_of_run(client: Client, run: Mapping[str, Any], default_branch: str) -> Pull | None:
    """A fork's run does not name its pull request, so it is found by the commit."""
    source = (run.get("head_repository") or {}).get("full_name")
    of_branch = [{"head": f"{source.split('/')[0]}:{run['head_branch']}"}] if source else []

    def at_commit(query: dict[str, Any]) -> list[tuple[int, str]]:
        pulls = client.repository.get_pulls(state="open", **query)
        return [(pull.number, pull.base.ref) for pull in pulls if pull.head.sha == run["head_sha"]]

    for query in (*of_branch, {}):
        candidates = client.call("listing pull requests", partial(at_commit, query))
        # A status belongs to the commit, so of several pull requests the default branch's decides.
        candidates.sort(key=lambda candidate: candidate[1] != default_branch)
        for number, _ in candidates:
            pull = fetch_pull(client, number)
            # Anyone can open a pull request from another team's commit.
            if pull.head_branch == run["head_branch"] and pull.head_repository in (source, None):
                return pull
    return None
