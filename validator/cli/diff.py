"""`hubgate diff`."""

from datetime import datetime
from pathlib import Path

import click

from validator.cli import common


@click.command("diff")
@click.option("--base", metavar="REV", required=True, help="The hub's branch.")
@click.option("--head", metavar="REV", default="HEAD", show_default=True, help="The submission.")
@common.hub_option
@common.preset_option
@common.now_option
@common.format_option
def command(
    base: str, head: str, hub: Path | None, preset: str | None, now: datetime | None, format: str
) -> None:
    """Review committed changes as a pull request.

    Reads BASE...HEAD from git objects, so uncommitted changes do not count.
    """
    with common.reporting_failures(format):
        from validator.review.offline import diff_revisions

        common.finish(diff_revisions(base, head, hub, preset, now), format)
