"""Each permission, tried. A write is aimed at something that does not exist."""

import secrets
from collections.abc import Callable, Iterator
from functools import partial

from validator.github.client import Refusal
from validator.github.self_check.probe import HOLDS, Answer, Probe, Sample, Untried
from validator.github.settings import Settings


def probes(settings: Settings) -> Iterator[Probe]:
    attempts: dict[str, Callable[[Sample], object]] = {
        "contents: read": lambda sample: sample.tip,
        "actions: read": lambda sample: sample.runs,
        "pull-requests: read": lambda sample: sample.listed,
        "pull-requests: write": _remove_an_absent_label,
        "statuses: write": _set_a_status_on_no_commit,
    }
    if settings.merge:
        attempts["contents: write"] = _see_merge_settings
    for permission, attempt in attempts.items():
        yield f"The token has `{permission}`", partial(_has, permission, attempt)


def _has(permission: str, attempt: Callable[[Sample], object], sample: Sample) -> Answer:
    if permission.endswith("write") and sample.settings.dry_run:
        raise Untried("a dry run only reads")
    try:
        is_allowed = attempt(sample) is not False
    except Refusal:
        is_allowed = False
    advice = f"Give the job `{permission}`; or the app, if `token` is an app's."
    return HOLDS if is_allowed else Answer("fault", advice)


def _remove_an_absent_label(sample: Sample) -> bool:
    path = f"issues/{sample.pull.number}/labels/hubgate-{secrets.token_hex(8)}"
    return _gets_as_far_as(404, lambda: sample.client.send("removing a label", "DELETE", path))


def _set_a_status_on_no_commit(sample: Sample) -> bool:
    path, status = f"statuses/{'0' * 40}", {"state": "pending", "context": "hubgate self-check"}
    return _gets_as_far_as(
        422, lambda: sample.client.send("setting a status", "POST", path, status)
    )


def _see_merge_settings(sample: Sample) -> bool:
    """GitHub shows them only to a token that may write."""
    return sample.about.get("allow_squash_merge") is not None


def _gets_as_far_as(status: int, write: Callable[[], object]) -> bool:
    """GitHub checks the permission before it finds that there is nothing to change."""
    try:
        write()
    except Refusal as refusal:
        return refusal.status == status
    return True
