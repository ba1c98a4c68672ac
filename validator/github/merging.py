"""Merging exactly the commit that was checked, in a way that the repository allows."""

import re
from collections.abc import Callable
from typing import Any

from validator.findings.wording import code
from validator.github.client import Client, Refusal
from validator.github.look import Look, MergeRules
from validator.github.people import WORKFLOW_BOT, People
from validator.github.publishing import STATUS_NAME
from validator.github.pulls import Pull

QUALIFIES = "🔀 This qualifies for automatic merging."
MERGED = "🔀 Merged automatically."
_RACES = 3
_POLLS = 5
_WRONG_METHOD = re.compile("not allowed|must not contain merge commits|be rebased")
# Another pull request was merged in the same moment, or our status has not been counted yet.
_PASSING = re.compile(f'base branch was modified|"{STATUS_NAME}" is (expected|pending)')


def not_merged(reason: str) -> str:
    return f"Not merged automatically: {reason}."


class Merger:
    def __init__(self, client: Client, people: People, pull: Pull) -> None:
        self._client, self._people, self._pull = client, people, pull
        self._path = f"pulls/{pull.number}/merge"
        self.has_tried = False

    def merge(self, look_again: Callable[[], Look]) -> str:
        """Returns a sentence for the comment. `look_again` raises if the verdict may not hold."""
        with self._client.checking_before_retries(look_again):
            refused: list[str] = []
            races_left = _RACES
            while True:
                overview = look_again().overview
                rules = overview.merge_rules if overview else MergeRules()
                methods = [method for method in rules.methods if method not in refused]
                if rules.has_queue:
                    return self._enqueue()
                if not methods:
                    return not_merged("the branch's rules allow none of the repository's methods")
                try:
                    reply = self._put(self._path, merge_method=methods[0])
                    return MERGED if reply["merged"] else _answered(reply.get("message", ""))
                except Refusal as refusal:
                    reason = refusal.reason.lower() if refusal.status == 405 else ""
                    if "queue" in reason:
                        look_again()
                        return self._enqueue()
                    if _WRONG_METHOD.search(reason) and methods[1:]:
                        refused.append(methods[0])
                    elif _PASSING.search(reason) and races_left:
                        races_left -= 1
                        self._client.pause()
                    else:
                        return _refused(refusal)

    def _put(self, path: str, **options: str) -> Any:
        self.has_tried = True
        return self._client.send("merging", "PUT", path, {"sha": self._pull.head, **options})

    def _enqueue(self) -> str:
        if self._people.own_login() in (WORKFLOW_BOT, ""):
            return not_merged(
                "the branch has a merge queue, whose checks would never start for the job's own "
                "token. A maintainer can add this to the queue, or give hubgate an app's token"
            )
        try:
            result = self._outcome_of_request()
        except Refusal as refusal:
            return _refused(refusal)
        return {
            "merged": MERGED,
            "enqueued": "🔀 Added to the merge queue.",
            "pending": "GitHub was asked to queue this for merging, and has not said whether it "
            "did. A maintainer should look.",
        }.get(result["status"]) or _answered(result["details"]["message"])

    def _outcome_of_request(self) -> Any:
        """GitHub accepts the request before it has applied the branch's rules."""
        try:
            result = self._put(f"{self._path}-async")
        except Refusal as refusal:
            is_under_way = refusal.status == 409 and refusal.reply.get("status") == "pending"
            if not is_under_way:
                raise
            result = refusal.reply
        for _ in range(_POLLS):
            if result["status"] != "pending":
                break
            self._client.pause()
            path = f"{self._path}-async/{result['details']['uuid']}"
            result = self._client.get("reading the merge's result", path)
        return result


def _answered(message: str) -> str:
    return not_merged(f"GitHub answered {code(message, 200)}")


def _refused(refusal: Refusal) -> str:
    hint = " The workflow needs `contents: write`." if refusal.status in (403, 404) else ""
    return _answered(refusal.reason) + hint
