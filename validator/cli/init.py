"""`hubgate init`."""

from collections.abc import Iterator
from pathlib import Path

import click

from validator.cli import common
from validator.findings.errors import HubgateError
from validator.findings.wording import code, codes
from validator.report.version import __version__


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
    "--dry-run",
    is_flag=True,
    help="Write workflows for a trial, which only read and put the comment in the job summary.",
)
@click.option(
    "--action",
    metavar="OWNER/REPO@REF",
    help="Where the action is. Default: where hubgate was installed from.",
)
@common.hub_option
@common.preset_option
def command(
    trigger: str,
    merge: bool,
    dry_run: bool,
    action: str | None,
    hub: Path | None,
    preset: str | None,
) -> None:
    """Write a hub's workflows, and hubgate.yml if it needs one. Nothing is overwritten."""
    with common.reporting_failures():
        from validator.authoring.action_reference import installed_action
        from validator.authoring.install import (
            app_token_steps,
            fate_of_old_workflows,
            files_to_write,
            left_to_settle,
        )
        from validator.authoring.push_workflows import push_workflows
        from validator.review.local import find_root
        from validator.snapshots.folder import FolderSnapshot

        root = hub or find_root(Path.cwd(), preset) or Path.cwd()
        if not root.is_dir():
            raise HubgateError(f"{root} is not a folder")
        action = action or installed_action()
        snapshot = FolderSnapshot(root)
        rules, files = files_to_write(snapshot, preset, trigger, action, merge, dry_run)
        app_steps = "" if dry_run else app_token_steps(rules, snapshot, action)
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
            *_about_the_action(action),
            *_next_steps(trigger, dry_run),
            *fate_of_old_workflows(rules, snapshot, dry_run),
            *(_about_merging([*push_workflows(snapshot)], trigger, app_steps) if merge else ()),
        ]
        click.echo("\nNext:")
        for number, step in enumerate(steps, 1):
            click.echo(f"{number}. {step}")


def _about_the_action(action: str) -> Iterator[str]:
    from validator.authoring.action_reference import MAJOR_TAG, PLACEHOLDER_ACTION, pulls_an_image

    to_publish = (
        "A fork publishes its own by enabling Actions, pushing a version tag such as "
        f"`v{__version__}`, and making the package public."
    )
    if action == PLACEHOLDER_ACTION:
        yield (
            "In the workflow, replace `OWNER` with the GitHub account that you take hubgate from. "
            f"Its tag `{MAJOR_TAG}` pulls a published image. {to_publish}"
        )
    elif not pulls_an_image(action):
        yield (
            f"{code(action, 200)} builds the image in every job, which takes minutes. "
            f"Write `@{MAJOR_TAG}` instead once that repository has published one. {to_publish}"
        )


def _next_steps(trigger: str, dry_run: bool) -> Iterator[str]:
    yield "Run `hubgate audit` to see what it would say of the files already merged."
    yield "Commit these files to the default branch."
    if trigger == "pull_request_target":
        yield "If the repository is public, allow `pull_request_target` in its Actions policy."
    yield "In the Actions tab, run the workflow `hubgate` by hand for a self-check."
    if dry_run:
        yield (
            "Read each run's summary for the comment that hubgate would write. To go live, "
            "remove `.github/workflows/hubgate.yml` and run `hubgate init` without `--dry-run`."
        )
    elif trigger == "pull_request":
        yield "In the branch's rules, require the job `validate`; a fork's run cannot set a status."
    else:
        yield "In the branch's rules, require the status `hubgate`."


def _about_merging(push_workflows: list[str], trigger: str, app_steps: str) -> Iterator[str]:
    if trigger == "pull_request":
        yield "Under `pull_request`, a fork's token is read-only, so its forecasts are not merged."
    unstarted = "any `on: push` workflow"
    if push_workflows:
        unstarted = f"{codes(push_workflows, 'or', most=20)} (`on: push`)"
    remedy = "Once the trial is over, `hubgate init --merge` shows how to use an app's token."
    if app_steps:
        remedy = (
            "If you need those, install a GitHub App with the permissions below, store its id and "
            "key under these names, give the last step the same `token`, "
            f"and replace the step `hubgate` with:\n\n{app_steps}"
        )
    yield (
        f"A merge with the job's own token does not start {unstarted}, "
        f"nor a merge queue's checks. {remedy}"
    )
