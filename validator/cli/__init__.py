"""The `hubgate` command. Each command imports what it needs when it runs, so help is instant."""

import gc
import io
import os
import sys

import click

from validator.cli import audit, check, diff, fix, init, plot, rules, template
from validator.report.version import __version__


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="hubgate")
def main() -> None:
    """Validate submissions to epidemic forecast hubs.

    Exit codes: 0 no errors, 1 errors in the submission, 2 could not run.
    """


for _module in (check, diff, fix, template, plot, init, audit, rules):
    main.add_command(_module.command)


def run() -> None:
    """`main`, with the settings that only a process of our own should have."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Most of a small check is start-up: BLAS threads that we never use, and collecting modules.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator keeps about 30 MB that a short process never uses again.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
