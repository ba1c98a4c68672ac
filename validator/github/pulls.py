"""The pull request that an event is about, as it is now."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from validator.github.client import PAGE, Client


@dataclass(frozen=True)
class Pull:
    number: int
    node_id: str
    opened_at: datetime
    is_open: bool
    is_merged: bool
    is_draft: bool
    author: str
    base_branch: str
    head: str
    head_branch: str
    head_repository: str | None
    """`None` once the fork is deleted."""
    labels: Mapping[str, str]
    """Each with its id in GraphQL."""
    comment_count: int | None
    """A list of pull requests leaves it out."""

    def label(self, name: str) -> str | None:
        """The label as the pull request has it. GitHub ignores case in their names."""
        return next((label for label in self.labels if label.lower() == name.lower()), None)

    @classmethod
    def from_json(cls, pull: Mapping[str, Any]) -> "Pull":
        return cls(
            number=pull["number"],
            node_id=pull.get("node_id", ""),
            opened_at=datetime.fromisoformat(pull["created_at"]),
            is_open=pull["state"] == "open",
            is_merged=bool(pull.get("merged_at") or pull.get("merged")),
            is_draft=bool(pull.get("draft")),
            author=login_of(pull.get("user")),
            base_branch=pull["base"]["ref"],
            head=pull["head"]["sha"],
            head_branch=pull["head"]["ref"],
            head_repository=(pull["head"].get("repo") or {}).get("full_name"),
            labels={label["name"]: label.get("node_id", "") for label in pull.get("labels", ())},
            comment_count=pull.get("comments"),
        )


def login_of(user: Mapping[str, Any] | None) -> str:
    """As REST spells it, which GraphQL does not for a bot. Empty for a deleted account."""
    login: str = (user or {}).get("login", "")
    is_bot = user and user.get("__typename") == "Bot"
    return f"{login.removesuffix('[bot]')}[bot]" if is_bot else login


def fetch_pull(client: Client, number: int) -> Pull:
    return Pull.from_json(client.get("reading the pull request", f"pulls/{number}"))


def pulls_from(client: Client, repository: str, branch: str, state: str) -> list[Pull]:
    """The latest pull requests from a branch of a fork, or of the hub itself."""
    head = f"{repository.partition('/')[0]}:{branch}"
    found = client.get("listing pull requests", "pulls", state=state, head=head, per_page=PAGE)
    return [Pull.from_json(pull) for pull in found]


def pull_of_run(client: Client, run: Mapping[str, Any], default_branch: str) -> Pull | None:
    """A fork's run does not name its pull request, so it is found by the commit."""
    source, branch = (run.get("head_repository") or {}).get("full_name"), run["head_branch"]

    def is_of_branch(pull: Pull) -> bool:
        # Anyone can open a pull request from another team's commit.
        return pull.head_branch == branch and pull.head_repository in (source, None)

    pulls = pulls_from(client, source, branch, "open") if source else []
    if not any(map(is_of_branch, pulls)):
        pulls = [*map(Pull.from_json, client.get_all("listing pull requests", "pulls"))]
    candidates = [pull for pull in pulls if is_of_branch(pull) and pull.head == run["head_sha"]]
    # A status belongs to the commit, so of several pull requests the default branch's decides.
    return min(candidates, key=lambda pull: pull.base_branch != default_branch, default=None)
