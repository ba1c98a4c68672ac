"""`hubgate plot`."""

from datetime import UTC, datetime
from pathlib import Path

import click

from validator.cli import common
from validator.findings.errors import HubgateError
from validator.findings.wording import plural


@click.command("plot")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(path_type=Path),
    help="A .pdf, or a .png of one page.",
)
@click.option(
    "--location",
    "locations",
    multiple=True,
    help="A code or name to draw; * is a wildcard. Repeatable.",
)
@click.option(
    "--max-locations",
    type=click.IntRange(1),
    default=60,
    show_default=True,
    help="Beyond this, the largest are drawn.",
)
@click.option(
    "--page",
    type=click.IntRange(1),
    default=1,
    show_default=True,
    help="The page that a .png shows.",
)
@common.hub_option
@common.preset_option
def command(
    file: Path,
    output: Path,
    locations: tuple[str, ...],
    max_locations: int,
    page: int,
    hub: Path | None,
    preset: str | None,
) -> None:
    """Draw a submission, with observations where the hub has some."""
    if output.suffix.lower() not in (".pdf", ".png"):
        raise click.UsageError("the output must end in .pdf or .png")
    with common.reporting_failures():
        from validator.observed.observed import Observed
        from validator.plots import Selection, plot_file
        from validator.review.local import locate

        local = locate([file], hub, preset)
        hub_file, *others = local.hub_files()
        is_one = all(other.judged_with == hub_file.judged_with != "" for other in others)
        if hub_file.kind != "forecast" or not is_one:
            raise HubgateError(f"{file} is not one forecast")
        observed = Observed(local.hub, local.base, datetime.now(UTC).date())
        pages = plot_file(
            local.hub,
            local.head,
            hub_file,
            observed,
            output,
            Selection(locations, max_locations),
            page,
        )
        is_excerpt = output.suffix.lower() == ".png" and pages > 1
        extent = f"page {page} of {pages}; see --page" if is_excerpt else plural(pages, "page")
        click.echo(f"Wrote {output}: {extent}.")
