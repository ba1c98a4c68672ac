"""`hubgate audit`."""

import os
import re
import sys
from pathlib import Path

import click

from validator.cli import common
from validator.findings.catalog import HUB_CONFIG, NO_SUBMISSION
from validator.findings.errors import ConfigError, HubgateError
from validator.findings.finding import Excerpt
from validator.findings.wording import plural
from validator.report.report import Report


def _shard(_context: click.Context, _option: click.Parameter, text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d+)/(\d+)", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise click.BadParameter("give K/N with K from 1 to N, as in 2/8")
    return int(found[1]), int(found[2])


@click.command("audit")
@click.option(
    "--shard", metavar="K/N", default="1/1", callback=_shard, help="Check only the Kth of N parts."
)
@click.option("-j", "--jobs", type=click.IntRange(1), help="Processes to use. Default: all cores.")
@click.option("--details", is_flag=True, help="Show every finding, not only the summary.")
@common.hub_option
@common.preset_option
@common.format_option
def command(
    shard: tuple[int, int],
    jobs: int | None,
    details: bool,
    hub: Path | None,
    preset: str | None,
    format: str,
) -> None:
    """Check all that a hub has merged: forecasts, metadata, config and target data.

    Windows and the rules on updates do not apply.
    """
    with common.reporting_failures(format):
        from rich.progress import MofNCompleteColumn, Progress

        from validator.review.audit import audit, merged_submissions
        from validator.review.local import open_hub

        try:
            rules, root, snapshot = open_hub(hub, preset)
        except ConfigError as error:
            from validator.review.config.unloadable import check_unloadable

            common.finish(check_unloadable(error, [hub or Path.cwd()], hub, preset), format)
        if root is None:
            raise HubgateError(f"there is no {rules.layout.folder}/ folder here or above to audit")
        submissions = merged_submissions(rules, snapshot, shard)
        screen = common.console(stderr=True)
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(
            *columns, console=screen, transient=True, disable=not screen.is_terminal
        ) as progress:
            bar = progress.add_task("Auditing", total=len(submissions))
            report = audit(
                root,
                preset,
                submissions,
                jobs or os.cpu_count() or 1,
                lambda: progress.advance(bar),
            )
        _show(report, details, format)
        sys.exit(report.exit_code)


def _show(report: Report, details: bool, format: str) -> None:
    from validator.report import markdown, tally, terminal
    from validator.report.templating import templates

    summary = {"by_rule": tally.by_rule(report), "by_model": tally.by_model(report)}
    if format == "json":
        common.echo_json({**report.as_dict(), **summary})
        return
    tables = [
        Excerpt(
            [name.replace("_", " ") for name in rows[0]],
            [list(map(str, row.values())) for row in rows],
        )
        for rows in summary.values()
        if rows
    ]
    of_config = [finding for finding in report.errors if finding.rule == HUB_CONFIG.id]
    failing = len({finding.path for finding in report.errors if finding not in of_config})
    total = f"Checked {plural(len(report.files), 'file')}: {failing:,} with errors."
    notes = (f.message for f in report.findings if f.rule == NO_SUBMISSION.id)
    total = " ".join([*notes, *([total] if report.files else [])]) or total
    total += f" The config has {plural(len(of_config), 'error')}." if of_config else ""
    if format == "markdown":
        text = templates().get_template("audit.md.j2").render(total=total, tables=tables)
        click.echo((text + (markdown.summary(report) if details else "")).encode(), nl=False)
        return
    screen = common.console()
    if details:
        terminal.show(report, screen)
    for table in tables:
        terminal.show_table(table, screen)
        screen.print()
    click.echo(total + (" --details shows each finding." if tables and not details else ""))
