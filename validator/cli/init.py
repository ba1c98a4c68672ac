"""`hubgate init`."""

from collections.abc import Iterator
from pathlib import Path

import click

from validator.cli import common
from validator.findings.errors import HubgateError


@click.command("init")
@click.option(
    "--trigger",
    type=click.Choice(["workflow_run", "pull_request_target", "pull_request"]),
    default="workflow_run",
    show_default=True,
    help="How GitHub starts the action.",
)
@click.option("--merge", is_flag=True, help="Merge clean submissions automatically.")
@click.option(
    "--action",
    metavar="OWNER/REPO@REF",
    help="Where the action is. Default: where hubgate was installed from.",
)
@common.hub_option
@common.preset_option
def command(
    trigger: str, merge: bool, action: str | None, hub: Path | None, preset: str | None
) -> None:
    """Write a hub's workflows, and hubgate.yml if it needs one. Nothing is overwritten."""
    with common.reporting_failures():
        from validator.authoring.install import (
            PLACEHOLDER_ACTION,
            files_to_write,
            installed_action,
            left_to_settle,
        )
        from validator.review.local import find_root
        from validator.snapshots.folder import FolderSnapshot

        root = hub or find_root(Path.cwd(), preset) or Path.cwd()
        if not root.is_dir():
            raise HubgateError(f"{root} is not a folder")
        action = action or installed_action()
        snapshot = FolderSnapshot(root)
        rules, files = files_to_write(snapshot, preset, trigger, action, merge)
        click.echo(f"Recognised {rules.name}, with forecasts in {rules.layout.folder}/.")
        for path, text in files.items():
            if (root / path).exists():
                is_same = (root / path).read_bytes() == text.encode()
                state = "is up to date" if is_same else "differs; remove it to get a new one"
                click.echo(f"Kept {path}, which {state}.")
            else:
                common.write_new(root / path, text.encode())
                click.echo(f"Wrote {path}.")
        steps = [
            *left_to_settle(rules, snapshot),
            *_next_steps(trigger, action == PLACEHOLDER_ACTION),
        ]
        click.echo("\nNext:")
        for number, step in enumerate(steps, 1):
            click.echo(f"{number}. {step}")


def _next_steps(trigger: str, has_placeholder: bool) -> Iterator[str]:
    if has_placeholder:
        yield "In the workflow, replace `OWNER` with the GitHub account that you take hubgate from."
    yield "Run `hubgate audit` to see what it would say of the files already merged."
    yield "Commit these files to the default branch, and remove the old validator's workflow."
    if trigger == "pull_request":
        yield "In the branch's rules, require the job `validate`; a fork's run cannot set a status."
    else:
        yield "In the branch's rules, require the status `hubgate`."
    if trigger == "pull_request_target":
        yield "If the repository is public, allow `pull_request_target` in its Actions policy."
