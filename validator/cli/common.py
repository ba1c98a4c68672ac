"""The options that commands share, and how each of them ends."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from validator.findings.errors import ConfigError, HubgateError
from validator.findings.wording import visible
from validator.report.report import Report

if TYPE_CHECKING:
    from rich.console import Console

COULD_NOT_RUN = 2


def _moment(_context: click.Context, _option: click.Parameter, text: str | None) -> datetime | None:
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None or not 1900 < moment.year < 3000:
        raise click.BadParameter("give a time with its zone, as in 2026-01-07T23:00-05:00")
    return moment


files_argument = click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
hub_option = click.option(
    "--hub", metavar="DIR", type=click.Path(path_type=Path), help="The hub's folder."
)
preset_option = click.option("--preset", metavar="NAME", help="The rules of a built-in hub.")
now_option = click.option(
    "--now", metavar="ISO-TIME", callback=_moment, help="The time of submission, with its zone."
)
format_option = click.option(
    "--format", type=click.Choice(["text", "json", "markdown"]), default="text", show_default=True
)


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(highlight=False, stderr=stderr)


def echo_json(data: Any) -> None:
    click.echo(json.dumps(data, indent=1))


def finish(report: Report, format: str) -> NoReturn:
    if format == "json":
        echo_json(report.as_dict())
    elif format == "markdown":
        from validator.report.markdown import comment

        click.echo(comment(report).encode(), nl=False)
    else:
        from validator.report.terminal import show

        show(report, console())
    sys.exit(report.exit_code)


@contextmanager
def reporting_failures(format: str | None = None) -> Iterator[None]:
    """Whatever stops a command is told with exit code 2 and no traceback.

    `format` is that of the command's report, if it makes one.
    """
    try:
        yield
    except (click.ClickException, BrokenPipeError):
        raise
    except Exception as error:
        is_plain = format is None or (format == "text" and not isinstance(error, ConfigError))
        if is_plain and isinstance(error, HubgateError | OSError):
            click.echo(f"hubgate: {visible(str(error))}", err=True)
            sys.exit(COULD_NOT_RUN)
        from validator.review.failure import failed

        finish(failed(error), format or "text")


def write_new(path: Path, data: bytes) -> None:
    from validator.authoring.disk import create

    try:
        create(path, data)
    except FileExistsError:
        raise HubgateError(f"{path} exists already, and was left as it is") from None
