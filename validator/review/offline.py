"""The offline reviews: files on disk, and a range of git history."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from validator.findings.catalog import METADATA_MISSING
from validator.findings.errors import ConfigError, HubgateError
from validator.report.report import Report
from validator.review.context import Circumstances
from validator.review.local import find_root, locate
from validator.review.pipeline import review, review_against_base
from validator.snapshots.git import GitRepository
from validator.snapshots.snapshot import Change, changes_between


def check_files(
    files: str | Path | Iterable[str | Path],
    hub: str | Path | None,
    preset: str | None,
    now: datetime | None,
    with_chart: bool = True,
) -> Report:
    given = [Path(files)] if isinstance(files, str | Path) else list(map(Path, files))
    try:
        local = locate(given, hub, preset)
    except ConfigError as error:
        from validator.review.config.unloadable import check_unloadable

        return check_unloadable(error, given, hub, preset)
    rules = replace(local.hub, chart=local.hub.chart and with_chart)
    if local.root is None:
        # With no hub at hand, there is nowhere that the metadata could be.
        rules = replace(rules, severity={**rules.severity, METADATA_MISSING.id: "off"})
    changes = [Change(path) for path in local.files]
    circumstances = Circumstances(timing="binding" if now else "advisory", is_on_disk=True)
    report = review(rules, local.base, local.head, changes, _moment(now), circumstances)
    return replace(
        report,
        on_disk={path: str(file) for path, file in local.files.items()},
        hub_folder=str(hub or ""),
    )


def diff_revisions(
    base: str,
    head: str,
    hub: str | Path | None,
    preset: str | None,
    now: datetime | None,
) -> Report:
    repository = GitRepository(Path(hub or find_root(Path.cwd(), preset) or "."))
    base_commit, head_commit = repository.commit(base), repository.commit(head)
    start = repository.snapshot(repository.merge_base(base_commit, head_commit))
    tip, pushed = repository.snapshot(base_commit), repository.snapshot(head_commit)
    return review_against_base(tip, pushed, changes_between(start, pushed), _moment(now), preset)


def _moment(now: datetime | None) -> datetime:
    if now is not None and not (isinstance(now, datetime) and now.utcoffset() is not None):
        raise HubgateError("`now` must be a datetime with a zone")
    return now or datetime.now(UTC)
