"""What our comment remembers from one run to the next, in a hidden marker at its start."""

import base64
import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain, repeat
from typing import NamedTuple

MARKER = "<!-- hubgate"
_VERSION = 1
_PUSHES_KEPT = 50


class Push(NamedTuple):
    """A moment by which GitHub had held `commit` as the pull request's head."""

    at: datetime
    commit: str
    source: str = ""
    """What vouches for it: a key of `evidence.WORDING`."""


@dataclass(frozen=True)
class State:
    pushes: tuple[Push, ...] = ()
    commit: str = ""
    """The last commit that was checked in full."""
    errors: tuple[str, ...] = ()
    """The ids of the rules that it broke."""
    fixed: tuple[str, ...] = ()
    memo: str = ""
    """A packed `Memo` of the review that the comment shows."""
    suggested: tuple[str, ...] = ()
    """The ids of the review suggestions that were tried."""

    def marker(self) -> str:
        pushes = self.pushes[-_PUSHES_KEPT:]
        fields = {
            "pushes": [[push.at.isoformat(), push.commit] for push in pushes],
            "commit": self.commit,
            "errors": self.errors,
            "fixed": self.fixed,
        }
        # These came later, and a release that does not know them passes over them.
        optional = {
            "sources": [push.source for push in pushes],
            "memo": self.memo,
            "suggested": self.suggested[-_PUSHES_KEPT:],
        }
        fields |= {name: value for name, value in optional.items() if any(value)}
        return f"{MARKER} v{_VERSION} {base64.b64encode(json.dumps(fields).encode()).decode()} -->"

    @classmethod
    def read(cls, body: str) -> "State":
        """A marker that was edited, or that a later release wrote, counts as empty."""
        found = re.match(rf"{MARKER} v{_VERSION} (\S+) -->", body)
        try:
            fields = json.loads(base64.b64decode(found[1] if found else ""))
            sources = chain(fields.get("sources", ()), repeat(""))
            pushes = (
                Push(datetime.fromisoformat(at).astimezone(UTC), commit, source)
                for (at, commit), source in zip(fields["pushes"], sources, strict=False)
            )
            errors, fixed = tuple(fields["errors"]), tuple(fields["fixed"])
            later = fields.get("memo", ""), tuple(fields.get("suggested", ()))
            return cls(tuple(pushes), fields["commit"], errors, fixed, *later)
        except (ValueError, KeyError, TypeError, AttributeError):
            return cls()
