"""Pictures of a submission. matplotlib is an extra, so it is imported only to draw."""

from importlib.util import find_spec
from pathlib import Path
from posixpath import basename

from validator.findings.errors import HubgateError
from validator.findings.finding import Unreadable
from validator.forecast.loading import load_forecast
from validator.hub.model import Hub
from validator.hub.paths import HubFile
from validator.observed.observed import Observed
from validator.plots.selection import Selection
from validator.review.content import check_content
from validator.snapshots.snapshot import Snapshot

__all__ = ["Selection", "can_plot", "plot_file"]


def can_plot() -> bool:
    return find_spec("matplotlib") is not None


def plot_file(
    hub: Hub,
    snapshot: Snapshot,
    hub_file: HubFile,
    observed: Observed,
    output: Path,
    selection: Selection | None = None,
    page: int = 1,
) -> int:
    """Write all pages to a PDF, or one to a PNG. Returns how many there are."""
    if not can_plot():
        raise HubgateError("plots need matplotlib; install hubgate with its `plots` extra")
    from validator.plots.document import save
    from validator.plots.subject import subject_of

    try:
        content = check_content(load_forecast(hub, snapshot, hub_file))
    except Unreadable as error:
        raise HubgateError(f"cannot draw {hub_file.path}: {error}") from None
    if content.forecast is None:
        raise HubgateError(f"cannot draw {hub_file.path}: {content.findings[-1].message}")
    subject = subject_of(
        content.forecast, observed, selection or Selection(), basename(hub_file.path)
    )
    return save(subject, output, page)
