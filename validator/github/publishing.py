"""The status and the labels."""

from collections.abc import Iterable
from urllib.parse import quote

from validator.github.client import Client, Refusal
from validator.github.memo import Result
from validator.github.pulls import Pull
from validator.github.quota import after

STATUS_NAME = "hubgate"
_LONGEST_DESCRIPTION = 140
_REMOVE_LABELS = """mutation RemoveLabels($pull: ID!, $labels: [ID!]!) {
  removeLabelsFromLabelable(input: {labelableId: $pull, labelIds: $labels}) { clientMutationId }
}"""


def status_state(result: Result) -> str:
    return ("success", "failure", "error")[result.exit_code]


def set_status(client: Client, commit: str, result: Result | None, url: str) -> None:
    """`result` is `None` while the review runs. A dry run sets none."""
    if client.only_reads:
        return
    state, description = "pending", "Checking the submission"
    if client.spent:
        state, description = "error", str(client.spent)
    elif result:
        state, description = status_state(result), result.headline
    elif resets_at := client.quota.resets_at:
        # If other jobs use up the quota, nothing can be said any more.
        description += f". If GitHub's request quota stops this, re-run {after(resets_at)}"
    status = {
        "state": state,
        "target_url": url,
        "description": description[:_LONGEST_DESCRIPTION],
        "context": STATUS_NAME,
    }
    # A late "pending" could cover the verdict of a newer run.
    client.send("setting the status", "POST", f"statuses/{commit}", status, once=result is None)


def remove_labels(client: Client, pull: Pull, names: Iterable[str]) -> None:
    labels = list(filter(None, map(pull.label, names)))
    variables = {"pull": pull.node_id, "labels": [pull.labels[label] for label in labels]}
    if not labels or client.graphql(
        _REMOVE_LABELS, variables, lambda data: data["removeLabelsFromLabelable"]
    ):
        return
    for label in labels:
        path = f"issues/{pull.number}/labels/{quote(label, safe='')}"
        try:
            client.send("removing a label", "DELETE", path)
        except Refusal as refusal:
            if refusal.status != 404:
                raise


def add_labels(client: Client, pull: Pull, names: Iterable[str]) -> list[str]:
    """Returns those refused: creating a label that the repository lacks takes more rights."""

    def is_taken(labels: list[str]) -> bool:
        try:
            client.send("adding labels", "POST", f"issues/{pull.number}/labels", {"labels": labels})
        except Refusal:
            return False
        return True

    added = [name for name in names if not pull.label(name)]
    if not added or is_taken(added):
        return []
    return [name for name in added if len(added) == 1 or not is_taken([name])]
