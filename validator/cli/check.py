"""`hubgate check`."""

from datetime import datetime
from pathlib import Path

import click

from validator.cli import common


@click.command("check")
@common.files_argument
@common.hub_option
@common.preset_option
@common.now_option
@common.format_option
def command(
    files: tuple[Path, ...], hub: Path | None, preset: str | None, now: datetime | None, format: str
) -> None:
    """Check forecasts, metadata, config or target data on disk.

    The hub is found above the files, or given with --hub or --preset. A file outside the hub is
    judged as if it lay where its name says. The window only warns, unless --now is given.
    """
    with common.reporting_failures(format):
        from validator.review.offline import check_files

        common.finish(check_files(files, hub, preset, now, format == "markdown"), format)
