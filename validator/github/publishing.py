"""The status, the labels and the merge."""

from collections.abc import Callable, Iterable
from functools import partial

from validator.findings.wording import code
from validator.github.client import Client, Refusal
from validator.github.pulls import Pull
from validator.report.report import Report

STATUS_NAME = "hubgate"
MERGED = "🔀 Merged automatically."
_MERGE_RACES = 3
_LONGEST_DESCRIPTION = 140


def set_status(client: Client, commit: str, report: Report | None, url: str) -> None:
    """`report` is `None` while the review runs."""
    state, description = "pending", "Checking the submission"
    if report:
        state, description = ("success", "failure", "error")[report.exit_code], report.headline
    target = client.repository.get_commit(commit)
    client.call(
        "setting the status",
        lambda: target.create_status(state, url, description[:_LONGEST_DESCRIPTION], STATUS_NAME),
        # A late "pending" could cover the verdict of a newer run.
        once=report is None,
    )


def remove_labels(client: Client, pull: Pull, names: Iterable[str], once: bool = False) -> None:
    issue = client.repository.get_issue(pull.number)
    for label in filter(None, map(pull.label, names)):
        try:
            client.call("removing a label", partial(issue.remove_from_labels, label), once)
        except Refusal as refusal:
            if refusal.status != 404:
                raise


def add_labels(client: Client, pull: Pull, names: Iterable[str]) -> list[str]:
    """Returns those refused: creating a label that the repository lacks takes more rights."""

    def is_taken(labels: list[str]) -> bool:
        # PyGithub sends a bare list, which GitHub's description of its API no longer allows.
        post = partial(client.json, "POST", f"issues/{pull.number}/labels", body={"labels": labels})
        try:
            client.call("adding labels", post)
        except Refusal:
            return False
        return True

    added = [name for name in names if not pull.label(name)]
    if not added or is_taken(added):
        return []
    return [name for name in added if len(added) == 1 or not is_taken([name])]


def merge(client: Client, pull: Pull, is_still_safe: Callable[[], bool]) -> str:
    """Merge exactly the commit that was checked. Returns a sentence for the comment."""
    target = client.repository.get_pull(pull.number)
    methods, races_left = ["merge", "squash", "rebase"], _MERGE_RACES
    while True:
        try:
            client.call("merging", partial(target.merge, merge_method=methods[0], sha=pull.head))
            return MERGED
        except Refusal as refusal:
            reason = refusal.reason.lower() if refusal.status == 405 else ""
            if "queue" in reason:
                return _enqueue(client, pull)
            if "not allowed" in reason and methods[1:]:
                methods.pop(0)
            elif "base branch was modified" in reason and races_left and is_still_safe():
                # Another pull request was merged in the same moment.
                races_left -= 1
                client.pause()
            else:
                return _not_merged(refusal)


def _enqueue(client: Client, pull: Pull) -> str:
    put = partial(client.json, "PUT", f"pulls/{pull.number}/merge-async", body={"sha": pull.head})
    try:
        client.call("queueing the merge", put)
    except Refusal as refusal:
        return _not_merged(refusal)
    return "🔀 Sent to the merge queue, whose checks start only if hubgate has an app's token."


def _not_merged(refusal: Refusal) -> str:
    hint = " The workflow needs `contents: write`." if refusal.status in (403, 404) else ""
    return f"Not merged automatically: GitHub answered {code(refusal.reason, 200)}.{hint}"
