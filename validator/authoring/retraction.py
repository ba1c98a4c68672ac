"""Putting the forecasts that an update dropped back as `NULL`."""

from pathlib import Path

import numpy as np

from validator.findings.catalog import IMPLICIT_RETRACTION
from validator.findings.errors import HubgateError
from validator.findings.wording import code, plural
from validator.forecast.comparison import compare, whole_predictions
from validator.forecast.loading import load_forecast
from validator.repairs.draft import Declined, Draft, Proposal
from validator.report.offer import Step
from validator.review.local import LocalFiles
from validator.snapshots.git import GitRepository
from validator.snapshots.snapshot import Snapshot
from validator.tables.column import take
from validator.tables.numbers import NULL

# A fork's own branches may already hold the update, so the hub's come first.
_USUAL_BASES = (
    "upstream/HEAD",
    "upstream/main",
    "upstream/master",
    "origin/HEAD",
    "origin/main",
    "origin/master",
    "main",
    "master",
)


def merged_snapshot(local: LocalFiles, revision: str | None) -> tuple[str, Snapshot]:
    if local.hub.policy.updates != "retractions":
        raise HubgateError("--retract-missing does not apply: this hub has no retractions")
    repository = GitRepository(local.root or Path.cwd())
    for name in [revision] if revision else _USUAL_BASES:
        try:
            return name, repository.snapshot(repository.commit(name))
        except HubgateError:
            if revision:
                raise
    raise HubgateError("give the hub's branch with --base, to compare with the merged file")


def retract_missing(
    draft: Draft, revision: str, merged: Snapshot
) -> tuple[Proposal | None, str, int]:
    """The repair, a remark, and how many dropped rows it cannot put back. Raises `Unreadable`."""
    hub_file, loaded = draft.hub_file, draft.loaded
    old = load_forecast(draft.hub, merged, hub_file) if merged.is_file(hub_file.path) else None
    if old is None or not old.has_every_column:
        return None, f"{code(revision)} has no version of it to compare with; see `--base`.", 0
    comparison = compare(old.forecast, loaded.forecast)
    if not len(comparison.dropped):
        return None, f"It drops no row of the version in {code(revision)}; see `--base`.", 0
    whole = whole_predictions(comparison)
    left = len(comparison.dropped) - len(whole)
    remark = (
        f"{plural(left, 'row')} dropped from quantile sets that remain must be put back by hand: "
        "a set cannot be partly `NULL`."
    ) * bool(left)
    if not len(whole):
        return None, remark, left
    at_the_end = np.full(len(whole), len(loaded.raw.table) - 1)
    try:
        sheet = draft.sheet.with_rows(at_the_end, take(old.forecast.table.columns, whole), NULL)
        data = draft.written(sheet)
    except Declined as reason:
        return None, f"No row was put back, because {reason}.", len(comparison.dropped)
    text = f"{plural(len(whole), 'dropped row')} put back as `NULL`"
    return Proposal([Step(IMPLICIT_RETRACTION.id, text, is_safe=True)], data), remark, left
