"""`hubgate fix`."""

import sys
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from validator.cli import common
from validator.findings.wording import code, code_path, plural

if TYPE_CHECKING:
    from validator.authoring.repair import Repair


@click.command("fix")
@common.files_argument
@click.option("--write", is_flag=True, help="Make the repairs, rather than show them.")
@click.option("--unsafe", is_flag=True, help="Add the repairs that a person should approve.")
@click.option("--retract-missing", is_flag=True, help="Put dropped rows back as NULL.")
@click.option("--base", metavar="REV", help="Where the merged file is. Default: the hub's branch.")
@common.hub_option
@common.preset_option
@common.now_option
@common.format_option
def command(
    files: tuple[Path, ...],
    write: bool,
    unsafe: bool,
    retract_missing: bool,
    base: str | None,
    hub: Path | None,
    preset: str | None,
    now: datetime | None,
    format: str,
) -> None:
    """Show or make the repairs that cannot change a forecast's meaning.

    --unsafe adds those that may change values, drop rows, or rename or delete a file. Read what it
    shows before you add --write.

    Exits with 1 while a repair is still to be made, or an error is left that needs a person.
    """
    with common.reporting_failures(format):
        from validator.authoring.repair import Request, apply_repair, plan_repairs
        from validator.authoring.retraction import merged_snapshot
        from validator.review.local import locate

        local = locate(files, hub, preset)
        merged = merged_snapshot(local, base) if retract_missing else None
        repairs = plan_repairs(local, Request(unsafe, now, merged))
        clashes = [repair for repair in repairs if write and not apply_repair(repair)]
        if format == "json":
            common.echo_json(
                {"schema": 1, "written": write, "files": [_as_dict(r) for r in repairs]}
            )
        else:
            lines = [line for repair in repairs for line in _lines(repair, write, format)]
            click.echo("\n".join([*lines, _closing(repairs, write)]))
        is_left = (r.left or r.is_unfinished or (r.steps and not write) for r in repairs)
        sys.exit(common.COULD_NOT_RUN if clashes else int(any(is_left)))


def _as_dict(repair: "Repair") -> dict[str, object]:
    return {
        "path": str(repair.file),
        "new_path": repair.destination and str(repair.destination),
        "deleted": repair.deletes,
        "repairs": [str(step) for step in repair.steps],
        "steps": [step.as_dict() for step in repair.steps],
        "remarks": repair.remarks,
        "findings": [finding.as_dict() for finding in repair.left],
    }


def _lines(repair: "Repair", write: bool, format: str) -> Iterator[str]:
    """A list that reads as well in a terminal as in Markdown."""
    from validator.report.terminal import table_lines

    yield code_path(repair.file) + ("" if repair.steps or repair.left else ": nothing to repair")
    for step in repair.steps:
        yield f"- {'repaired' if write else 'can repair'}: {step}"
        if step.examples:
            # Six spaces make it a code block within the list.
            table = ["      " + line for line in table_lines(step.examples)]
            yield from ["", *table, ""] if format == "markdown" else table
    for finding in repair.left:
        yield f"- left for you: {finding.message} {finding.fix}".rstrip()
        if finding.command:
            yield f"  {code(finding.command)} repairs it."
    yield from (f"- {remark}" for remark in repair.remarks)
    yield ""


def _closing(repairs: Sequence["Repair"], write: bool) -> str:
    steps = [step for repair in repairs for step in repair.steps]
    if not steps:
        return "Nothing was changed."
    if not write:
        return f"Nothing was changed. Add --write to make {plural(len(steps), 'repair')}."
    changed = sum(step.values_changed for step in steps)
    values = plural(changed, "value was", "values were") if changed else "no value was"
    read = "" if all(step.is_safe for step in steps) else " Read each before you commit."
    return f"Made {plural(len(steps), 'repair')}; {values} changed.{read}"
