"""`hubgate fix`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from validator.cli import common
from validator.findings.wording import code_path, plural

if TYPE_CHECKING:
    from validator.authoring.repair import Repair


@click.command("fix")
@common.files_argument
@click.option("--write", is_flag=True, help="Make the repairs, rather than show them.")
@click.option("--retract-missing", is_flag=True, help="Put dropped rows back as NULL.")
@click.option("--base", metavar="REV", help="Where the merged file is. Default: the hub's branch.")
@common.hub_option
@common.preset_option
@common.format_option
def command(
    files: tuple[Path, ...],
    write: bool,
    retract_missing: bool,
    base: str | None,
    hub: Path | None,
    preset: str | None,
    format: str,
) -> None:
    """Show or make the repairs that cannot change a forecast's meaning.

    Exits with 1 while a repair is still to be made, or an error is left that needs a person.
    """
    with common.reporting_failures(format):
        from validator.authoring.repair import apply_repair, merged_snapshot, plan_repair
        from validator.review.local import locate

        local = locate(files, hub, preset)
        merged = merged_snapshot(local, base) if retract_missing else None
        repairs = [plan_repair(local, hub_file, merged) for hub_file in local.hub_files()]
        for repair in repairs if write else ():
            apply_repair(repair)
        if format == "json":
            common.echo_json(
                {"schema": 1, "written": write, "files": [_as_dict(r) for r in repairs]}
            )
        else:
            click.echo("\n".join(_lines(repairs, write)))
        sys.exit(int(any(repair.left or (repair.made and not write) for repair in repairs)))


def _as_dict(repair: "Repair") -> dict[str, object]:
    return {
        "path": str(repair.file),
        "new_path": repair.destination and str(repair.destination),
        "repairs": repair.made,
        "remarks": repair.remarks,
        "findings": [finding.as_dict() for finding in repair.left],
    }


def _lines(repairs: Sequence["Repair"], write: bool) -> list[str]:
    """A list that reads as well in a terminal as in Markdown."""
    lines = []
    for repair in repairs:
        lines.append(
            code_path(repair.file) + ("" if repair.made or repair.left else ": nothing to repair")
        )
        lines += [f"- {'repaired' if write else 'can repair'}: {text}" for text in repair.made]
        lines += [
            f"- left for you: {finding.message} {finding.fix}".rstrip() for finding in repair.left
        ]
        lines += [f"- {remark}" for remark in repair.remarks]
        lines.append("")
    made = sum(len(repair.made) for repair in repairs)
    if not made:
        return [*lines, "Nothing was changed."]
    if write:
        return [*lines, f"Made {plural(made, 'repair')}; no value was changed."]
    return [*lines, f"Nothing was changed. Add --write to make {plural(made, 'repair')}."]
