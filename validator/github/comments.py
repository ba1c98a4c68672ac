"""Our one comment on a pull request."""

from contextlib import suppress
from functools import cached_property

from github.IssueComment import IssueComment

from validator.findings.errors import HubgateError
from validator.github.client import Client, Refusal
from validator.github.state import MARKER, State

_WORKFLOW_BOT = "github-actions[bot]"


class OurComment:
    def __init__(self, client: Client, number: int) -> None:
        self._client = client
        self._issue = client.repository.get_issue(number)
        self._written: list[IssueComment] = []

    def state(self) -> State:
        found = self._client.call("reading the comments", self._ours)
        return State.read(found[0].body) if found else State()

    def write(self, body: str) -> None:
        if known := self._written:
            with suppress(Refusal):  # Someone may have deleted it.
                return self._client.call("writing the comment", lambda: known[0].edit(body))
        return self._client.call("writing the comment", lambda: self._write(body))

    def _write(self, body: str) -> None:
        """Each attempt looks first: a request that seemed to fail may have been carried out."""
        if not (found := self._ours()):
            self._issue.create_comment(body)
            # Two runs can both find none and both write one.
            found = self._ours()
        if found and found[0].body != body:
            found[0].edit(body)
        self._written = found[:1]
        for extra in found[1:]:
            with suppress(HubgateError):
                self._client.call("removing a second comment", extra.delete)

    def _ours(self) -> list[IssueComment]:
        """Anyone can copy the marker, so the author decides."""
        marked = (
            c for c in self._issue.get_comments() if (c.body or "").startswith(MARKER) and c.user
        )
        return [
            c for c in marked if c.user.login == _WORKFLOW_BOT or c.user.login == self._own_login
        ]

    @cached_property
    def _own_login(self) -> str:
        github = self._client.github
        with suppress(Refusal):
            return self._client.call("reading the token's user", lambda: github.get_user().login)
        with suppress(Refusal):
            # An app's token has no user, but GraphQL names its bot.
            _, found = self._client.call(
                "reading the token's app",
                lambda: github.requester.graphql_query("{ viewer { login } }", {}),
            )
            return str(found["data"]["viewer"]["login"])
        return _WORKFLOW_BOT
