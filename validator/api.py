"""What programs call. docs/api.md describes it."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from validator.report.report import Report
from validator.review.offline import check_files, diff_revisions


def check(
    files: str | Path | Iterable[str | Path],
    *,
    hub: str | Path | None = None,
    preset: str | None = None,
    now: datetime | None = None,
) -> Report:
    """Check files on disk as a new submission. Without `now`, the window only warns."""
    return check_files(files, hub, preset, now)


def diff(
    base: str,
    head: str = "HEAD",
    *,
    hub: str | Path | None = None,
    preset: str | None = None,
    now: datetime | None = None,
) -> Report:
    """Review `base...head` as a pull request that was pushed at `now`."""
    return diff_revisions(base, head, hub, preset, now)
