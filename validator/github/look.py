"""One look at a pull request: all of it in a GraphQL request, or else by REST what is asked for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from validator.github.client import Client
from validator.github.pulls import Pull, fetch_pull, login_of

T = TypeVar("T")

MERGE_METHODS = ("merge", "squash", "rebase")
_QUERY = """
query Pull($owner: String!, $name: String!, $number: Int!) {
  viewer { login }
  repository(owner: $owner, name: $name) {
    mergeCommitAllowed squashMergeAllowed rebaseMergeAllowed
    pullRequest(number: $number) {
      state isDraft isMergeQueueEnabled headRefOid baseRefName
      baseRef {
        target { __typename oid }
        refUpdateRule { requiresLinearHistory }
        rules(first: 100) {
          nodes { type parameters { ... on PullRequestParameters { allowedMergeMethods } } }
        }
      }
      labels(first: 100) { nodes { id name } pageInfo { hasNextPage } }
      comments(first: 100) {
        nodes { id fullDatabaseId body author { __typename login } }
        pageInfo { hasNextPage }
      }
      timelineItems(first: 100, itemTypes: [
        LABELED_EVENT, CLOSED_EVENT, REOPENED_EVENT, HEAD_REF_FORCE_PUSHED_EVENT,
        BASE_REF_CHANGED_EVENT, AUTOMATIC_BASE_CHANGE_SUCCEEDED_EVENT
      ]) {
        nodes {
          __typename
          ... on LabeledEvent { createdAt label { name } actor { __typename login } }
          ... on ClosedEvent { createdAt }
          ... on ReopenedEvent { createdAt }
          ... on HeadRefForcePushedEvent { createdAt beforeCommit { oid } afterCommit { oid } }
          ... on BaseRefChangedEvent { createdAt }
          ... on AutomaticBaseChangeSucceededEvent { createdAt }
        }
        pageInfo { hasNextPage }
      }
    }
  }
}
"""
_EVENT_KINDS = {
    "LabeledEvent": "labeled",
    "ClosedEvent": "closed",
    "ReopenedEvent": "reopened",
    "HeadRefForcePushedEvent": "head_ref_force_pushed",
    "BaseRefChangedEvent": "base_ref_changed",
    "AutomaticBaseChangeSucceededEvent": "automatic_base_change_succeeded",
}


class Comment(NamedTuple):
    id: int
    node_id: str
    author: str
    body: str

    @classmethod
    def from_json(cls, comment: Mapping[str, Any]) -> "Comment":
        author, body = login_of(comment.get("user")), comment.get("body") or ""
        return cls(comment["id"], comment.get("node_id", ""), author, body)


class Event(NamedTuple):
    kind: str
    """As REST names it."""
    at: datetime
    actor: str = ""
    label: str = ""
    before: str = ""
    after: str = ""
    """The commits of a force push, which only GraphQL gives."""


class MergeRules(NamedTuple):
    methods: Sequence[str] = MERGE_METHODS
    has_queue: bool = False


@dataclass(frozen=True)
class Overview:
    """A list is `None` where it has more than one page."""

    pull: Pull
    tip: str
    login: str
    merge_rules: MergeRules
    comments: list[Comment] | None
    events: list[Event] | None


class Look:
    def __init__(self, client: Client, pull: Pull, is_just_read: bool = False) -> None:
        self._client, self._known, self._is_just_read = client, pull, is_just_read

    def again(self) -> "Look":
        return Look(self._client, self._known)

    @cached_property
    def overview(self) -> Overview | None:
        # A token may be kept from the branch's rules; a refused merge then tells them.
        return self._client.graphql(
            _QUERY, {"number": self._known.number}, self._read, ("refUpdateRule", "rules")
        )

    @cached_property
    def pull(self) -> Pull:
        if self._is_just_read:
            return self._known
        return self.overview.pull if self.overview else fetch_pull(self._client, self._known.number)

    @cached_property
    def comments(self) -> list[Comment]:
        if self.overview and self.overview.comments is not None:
            return self.overview.comments
        is_read = self._is_just_read or "pull" in vars(self)
        if is_read and self.pull.comment_count == 0:
            return []
        found = self._client.get_all(
            "reading the comments", f"issues/{self._known.number}/comments"
        )
        return [Comment.from_json(comment) for comment in found]

    @cached_property
    def events(self) -> list[Event]:
        if self.overview and self.overview.events is not None:
            return self.overview.events
        found = self._client.get_all("reading the history", f"issues/{self._known.number}/events")
        return [
            Event(
                event["event"],
                datetime.fromisoformat(event["created_at"]),
                login_of(event.get("actor")),
                (event.get("label") or {}).get("name", ""),
            )
            for event in found
        ]

    def _read(self, data: Any) -> Overview | None:
        repository = data["repository"]
        found = repository["pullRequest"]
        labels = _whole(found["labels"], lambda label: (label["name"], label["id"]))
        if labels is None:
            return None
        pull = replace(
            self._known,
            is_open=found["state"] == "OPEN",
            is_merged=found["state"] == "MERGED",
            is_draft=found["isDraft"],
            base_branch=found["baseRefName"],
            head=found["headRefOid"],
            labels=dict(labels),
            comment_count=None,
        )
        return Overview(
            pull,
            found["baseRef"]["target"]["oid"],
            data["viewer"]["login"],
            MergeRules(_merge_methods(repository, found["baseRef"]), found["isMergeQueueEnabled"]),
            _whole(found["comments"], _comment),
            _whole(found["timelineItems"], _event),
        )


def _whole(connection: Mapping[str, Any], read: Callable[[Any], T]) -> list[T] | None:
    return None if connection["pageInfo"]["hasNextPage"] else [*map(read, connection["nodes"])]


def _comment(node: Mapping[str, Any]) -> Comment:
    return Comment(int(node["fullDatabaseId"]), node["id"], login_of(node["author"]), node["body"])


def _event(node: Mapping[str, Any]) -> Event:
    return Event(
        _EVENT_KINDS[node["__typename"]],
        datetime.fromisoformat(node["createdAt"]),
        login_of(node.get("actor")),
        (node.get("label") or {}).get("name", ""),
        *((node.get(end) or {}).get("oid", "") for end in ("beforeCommit", "afterCommit")),
    )


def _merge_methods(repository: Mapping[str, Any], branch: Mapping[str, Any]) -> list[str]:
    settings = ("mergeCommitAllowed", "squashMergeAllowed", "rebaseMergeAllowed")
    methods = [m for m, setting in zip(MERGE_METHODS, settings, strict=True) if repository[setting]]
    is_linear = (branch["refUpdateRule"] or {}).get("requiresLinearHistory")
    for rule in filter(None, (branch["rules"] or {}).get("nodes") or ()):
        is_linear = is_linear or rule["type"] == "REQUIRED_LINEAR_HISTORY"
        if allowed := (rule["parameters"] or {}).get("allowedMergeMethods"):
            methods = [method for method in methods if method.upper() in allowed]
    return [method for method in methods if not (is_linear and method == "merge")]
