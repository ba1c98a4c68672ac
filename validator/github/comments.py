"""Our one comment on a pull request."""

from contextlib import suppress

from validator.findings.errors import HubgateError
from validator.github.client import Client, Refusal
from validator.github.look import Comment, Look
from validator.github.people import WORKFLOW_BOT, People
from validator.github.state import MARKER, State

_EDIT = """mutation EditComment($id: ID!, $body: String!) {
  updateIssueComment(input: {id: $id, body: $body}) { clientMutationId }
}"""


class OurComment:
    def __init__(self, client: Client, people: People, number: int) -> None:
        self._client, self._people, self._number = client, people, number
        self._found: list[Comment] = []

    def read(self, look: Look) -> State:
        self._find(look)
        return State.read(self._found[0].body) if self._found else State()

    @property
    def body(self) -> str:
        return self._found[0].body if self._found else ""

    @property
    def text(self) -> str:
        """What it shows, without the marker."""
        return self.body.partition("\n")[2]

    def write(self, body: str, look: Look) -> None:
        if not self._found:
            self._find(look)
        if not (self._found and self._edit(body)):
            self._create(body, look)
        for extra in self._found[1:]:
            with suppress(HubgateError):
                path = f"issues/comments/{extra.id}"
                self._client.send("removing a second comment", "DELETE", path)
        del self._found[1:]

    def _edit(self, body: str) -> bool:
        """Returns whether the comment still exists."""
        comment = self._found[0]
        variables = {"id": comment.node_id, "body": body}
        if not self._client.graphql(_EDIT, variables, lambda data: data["updateIssueComment"]):
            path = f"issues/comments/{comment.id}"
            try:
                self._client.send("writing the comment", "PATCH", path, {"body": body})
            except Refusal as refusal:
                if refusal.status != 404:
                    raise
                return False
        self._found[0] = comment._replace(body=body)
        return True

    def _create(self, body: str, look: Look) -> None:
        has_tried = False

        def post() -> None:
            nonlocal has_tried
            # A request that seemed to fail may have been carried out.
            if has_tried and self._find(look.again()):
                return
            has_tried = True
            reply = self._client.json(
                "POST", f"issues/{self._number}/comments", body={"body": body}
            )
            created = Comment.from_json(reply)
            self._people.note_own_login(created.author)
            self._found = [created]
            # Two runs can both find none and both write one.
            if not self._client.quota.wait:
                with suppress(HubgateError):
                    self._found = self._find(look.again()) or [created]

        self._client.call("writing the comment", post)
        if self._found[0].body != body:
            self._edit(body)

    def _find(self, look: Look) -> list[Comment]:
        """Anyone can copy the marker, so the author decides."""
        if look.overview:
            self._people.note_own_login(look.overview.login)
        marked = (c for c in look.comments if c.body.startswith(MARKER) and c.author)
        self._found = [
            c for c in marked if c.author == WORKFLOW_BOT or c.author == self._people.own_login()
        ]
        return self._found
