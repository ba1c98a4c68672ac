"""What our comment remembers from one run to the next, in a hidden marker at its start."""

import base64
import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

MARKER = "<!-- hubgate"
_VERSION = 1
_PUSHES_KEPT = 50


class Push(NamedTuple):
    """A moment at which GitHub held `commit` as the pull request's head."""

    at: datetime
    commit: str


@dataclass(frozen=True)
class State:
    pushes: tuple[Push, ...] = ()
    commit: str = ""
    """The last commit that was checked in full."""
    errors: tuple[str, ...] = ()
    """The ids of the rules that it broke."""
    fixed: tuple[str, ...] = ()

    def marker(self) -> str:
        fields = {
            "pushes": [[push.at.isoformat(), push.commit] for push in self.pushes[-_PUSHES_KEPT:]],
            "commit": self.commit,
            "errors": self.errors,
            "fixed": self.fixed,
        }
        return f"{MARKER} v{_VERSION} {base64.b64encode(json.dumps(fields).encode()).decode()} -->"

    @classmethod
    def read(cls, body: str) -> "State":
        """A marker that was edited, or that a later release wrote, counts as empty."""
        found = re.match(rf"{MARKER} v{_VERSION} (\S+) -->", body)
        try:
            fields = json.loads(base64.b64decode(found[1] if found else ""))
            pushes = (
                Push(datetime.fromisoformat(at).astimezone(UTC), commit)
                for at, commit in fields["pushes"]
            )
            return cls(
                tuple(pushes), fields["commit"], tuple(fields["errors"]), tuple(fields["fixed"])
            )
        except (ValueError, KeyError, TypeError):
            return cls()
