"""Who our token is, and what GitHub knows of a person's standing in the hub."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from validator.findings.errors import HubgateError
from validator.github.client import Client, Refusal, aliased
from validator.github.pulls import login_of

WORKFLOW_BOT = "github-actions[bot]"
_HISTORY = """history(path: $each, first: 30) {
  nodes { author { user { login } } } pageInfo { hasNextPage }
}"""


class People:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._own_login: str | None = None
        self.write_access: dict[str, bool] = {}
        """Of those who were asked about."""

    def note_own_login(self, login: str) -> None:
        self._own_login = WORKFLOW_BOT if f"{login}[bot]" == WORKFLOW_BOT else login

    def own_login(self) -> str:
        """Empty if GitHub does not say. An app's token has no user, but GraphQL names its bot."""
        client = self._client
        if self._own_login is None:
            login = client.graphql("query Viewer { viewer { login } }", {}, _viewer)
            with suppress(Refusal):
                login = login or login_of(client.get("reading the token's user", "/user"))
            self.note_own_login(login or "")
        return self._own_login or ""

    def has_write_access(self, login: str) -> bool:
        if login not in self.write_access:
            path = f"collaborators/{quote(login)}/permission"
            try:
                permission = self._client.get("reading a permission", path)["permission"]
            except Refusal as refusal:
                if refusal.status != 404:
                    raise
                permission = "none"
            self.write_access[login] = permission in ("admin", "maintain", "write")
        return self.write_access[login]

    def has_authored(self, login: str, tip: str, paths: Sequence[str]) -> bool:
        """Whether a commit by `login` in the history of `tip` changed one of `paths`."""
        unsettled = list(paths)
        # GraphQL gives no user for a bot's commit.
        for path, (authors, is_whole) in (
            {} if "[" in login else self._authors(tip, paths)
        ).items():
            if login.lower() in authors:
                return True
            if is_whole:
                unsettled.remove(path)
        return any(self._has_commit(login, tip, path) for path in unsettled)

    def is_trusted(self, login: str, tip: str, paths: Sequence[str]) -> bool:
        """Raises `HubgateError` if it cannot be told."""
        try:
            if self.has_authored(login, tip, paths):
                return True
        except HubgateError:
            if not self.has_write_access(login):
                raise
        return self.has_write_access(login)

    def _authors(self, tip: str, paths: Sequence[str]) -> dict[str, tuple[set[str], bool]]:
        """By path, its latest authors and whether those are all."""
        declared, fields, variables = aliased(_HISTORY, paths, "String!")
        query = f"""
        query Authors($owner: String!, $name: String!, $tip: GitObjectID!, {declared}) {{
          repository(owner: $owner, name: $name) {{
            object(oid: $tip) {{ __typename ... on Commit {{ {fields} }} }}
          }}
        }}"""

        def read(data: Any) -> dict[str, tuple[set[str], bool]]:
            commit = data["repository"]["object"]
            return {path: _authors_in(commit[alias]) for alias, path in variables.items()}

        return self._client.graphql(query, {"tip": tip, **variables}, read) or {}

    def _has_commit(self, login: str, tip: str, path: str) -> bool:
        found = self._client.get(
            "reading a model's history", "commits", sha=tip, path=path, author=login, per_page=1
        )
        return any(login_of(commit.get("author")).lower() == login.lower() for commit in found)


def _viewer(data: Any) -> str:
    return str(data["viewer"]["login"])


def _authors_in(history: Any) -> tuple[set[str], bool]:
    users = ((node["author"] or {}).get("user") for node in history["nodes"])
    return {login_of(user).lower() for user in users}, not history["pageInfo"]["hasNextPage"]
