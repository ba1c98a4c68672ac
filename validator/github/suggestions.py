"""Small repairs as review suggestions, which a team accepts with a click."""

import re
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any, NamedTuple

from validator.findings.catalog import NOT_MONOTONIC
from validator.github.client import Client, Refusal
from validator.github.footprint import digest
from validator.github.pulls import Pull
from validator.report.offer import Offer

_LARGEST_DIFF = 500_000  # GitHub shows none beyond this.
_MOST_SUGGESTIONS, _MOST_LINES, _MOST_CHARACTERS = 10, 60, 30_000
_MARKER = "<!-- hubgate suggestion "


class Suggestion(NamedTuple):
    path: str
    first: int
    old: Sequence[str]
    new: Sequence[str]

    @property
    def id(self) -> str:
        """The same in a later push, even if its lines have moved."""
        return digest(self.path, list(self.old), list(self.new))[:12]

    @property
    def last(self) -> int:
        return self.first + len(self.old) - 1

    def as_comment(self) -> dict[str, Any]:
        text = "".join(f"{line}\n" for line in self.new)
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
        start = {"start_line": self.first, "start_side": "RIGHT"} if self.old[1:] else {}
        body = f"{_MARKER}{self.id} -->\n{fence}suggestion\n{text}{fence}"
        return {"path": self.path, **start, "line": self.last, "side": "RIGHT", "body": body}


def suggestions_for(offers: Sequence[Offer]) -> list[Suggestion]:
    """Of each file all that its repair takes, or none."""
    found: list[Suggestion] = []
    for offer in offers:
        own = _of_file(offer)
        found += own if len(found) + len(own) <= _MOST_SUGGESTIONS else []
    return found


def _lines(data: bytes | None) -> list[str]:
    """None unless it is text that GitHub shows line by line as we do."""
    with suppress(UnicodeDecodeError):
        if data and len(data) <= _LARGEST_DIFF and not re.search(rb"\0|\r(?!\n)", data):
            return re.split(r"\r?\n", re.sub(r"\r?\n\Z", "", data.decode()))
    return []


def _of_file(offer: Offer) -> list[Suggestion]:
    old, new = _lines(offer.original), _lines(offer.data)
    if offer.new_path != offer.path or not (old and new) or len({*old} ^ {*new}) > _MOST_LINES:
        return []
    found = list(_differences(offer.path, old, new))
    if found[1:] and any(step.rule == NOT_MONOTONIC.id for step in offer.steps):
        # Half of a swap would pass, and lose a value.
        start, after = found[0].first - 1, len(old) - found[-1].last
        whole = old[start : len(old) - after], new[start : len(new) - after]
        found = [Suggestion(offer.path, start + 1, *whole)]
    lines = [line for each in found for line in (*each.old, *each.new)]
    overlap = any(one.last >= other.first for one, other in pairwise(found))
    is_large = len(lines) > _MOST_LINES or sum(map(len, lines)) > _MOST_CHARACTERS
    return [] if overlap or is_large else found


def _differences(path: str, old: list[str], new: list[str]) -> Iterator[Suggestion]:
    for kind, start, end, new_start, new_end in SequenceMatcher(None, old, new).get_opcodes():
        # A suggestion replaces lines, so a new one takes its neighbour along.
        if kind == "insert" and start:
            start, new_start = start - 1, new_start - 1
        elif kind == "insert":
            end, new_end = end + 1, new_end + 1
        if kind != "equal":
            yield Suggestion(path, start + 1, old[start:end], new[new_start:new_end])


def post(
    client: Client, pull: Pull, suggestions: Sequence[Suggestion], offers: Sequence[Offer]
) -> None:
    """Raises `HubgateError`. A run beside this one may have posted them already."""
    posted = _posted(client, pull)
    if not (fresh := [each for each in suggestions if each.id not in posted]):
        return
    paths = {each.path for each in fresh}
    steps = [f"- {step}" for offer in offers if offer.path in paths for step in offer.steps]
    how = (
        "If you agree with these repairs, open **Files changed**, add the suggestions of this "
        "review to a batch, and commit it."
    )
    if any(each.path in paths and each not in fresh for each in suggestions_for(offers)):
        how += " Some were suggested before and are not repeated; the repaired file has them all."
    review = {
        "commit_id": pull.head,
        "event": "COMMENT",
        "body": "\n".join([how, "", *steps[:20]]),
        "comments": [each.as_comment() for each in fresh],
    }
    client.send("suggesting repairs", "POST", f"pulls/{pull.number}/reviews", review, once=True)


def _posted(client: Client, pull: Pull) -> Container[str]:
    try:
        comments = client.get_all("reading the suggestions", f"pulls/{pull.number}/comments")
    except Refusal:
        return ()
    return re.findall(rf"{_MARKER}(\w+)", " ".join(each["body"] for each in comments))
