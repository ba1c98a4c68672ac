"""`hubgate template`."""

from functools import partial
from pathlib import Path

import click

from validator.cli import common
from validator.findings.errors import HubgateError
from validator.findings.wording import choices, code


@click.command("template")
@click.option("--round", "round_id", metavar="ID", help="The round whose rows to write.")
@click.option("--target", "targets", multiple=True, help="A target; * is a wildcard. Repeatable.")
@click.option("--location", "locations", multiple=True, help="A location, likewise.")
@click.option("--output-type", "kinds", multiple=True, help="An output type. Repeatable.")
@click.option("--all", "everything", is_flag=True, help="Every optional row and output too.")
@click.option("--variant", default="", help="Another kind of file, such as sample.")
@click.option("--metadata", is_flag=True, help="Write a metadata skeleton instead.")
@click.option("--model", default="team-model", metavar="TEAM-MODEL", help="The skeleton's model.")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="A new file. Default: standard output."
)
@common.hub_option
@common.preset_option
def command(
    round_id: str | None,
    targets: tuple[str, ...],
    locations: tuple[str, ...],
    kinds: tuple[str, ...],
    everything: bool,
    variant: str,
    metadata: bool,
    model: str,
    output: Path | None,
    hub: Path | None,
    preset: str | None,
) -> None:
    """Write a round's rows, or a model's metadata skeleton.

    Without a choice this is a smallest valid file. A choice gives all its rows, and any that they
    require; --location "*" gives every location.
    """
    if metadata == bool(round_id):
        raise click.UsageError("give either --round ID or --metadata")
    with common.reporting_failures():
        from validator.authoring.metadata_template import metadata_skeleton
        from validator.authoring.row_template import Choice, template_rows
        from validator.hub.names import format_of
        from validator.review.local import open_hub
        from validator.tables.write import ARROW_TYPES, write_table

        rules, _, merged = open_hub(hub, preset)
        if round_id is None:
            data = metadata_skeleton(rules, model).encode()
        else:
            round = rules.round(round_id)
            if round is None:
                raise HubgateError(
                    f"{code(round_id)} is not a round; "
                    f"use {choices(list(rules.rounds)) or 'a date'}"
                )
            if variant not in round.specs:
                raise HubgateError(f"this round takes no {code(variant)} files")
            name = output.name if output else ""
            if output and format_of(name) not in round.formats:
                raise HubgateError(f"this round takes only {choices(round.formats)} files")
            spec = round.specs[variant]
            values = {rules.roles.target: targets, rules.roles.location: locations}
            choice = Choice(
                {name: chosen for name, chosen in values.items() if chosen}, kinds, everything
            )
            rows = template_rows(rules, round, spec, choice, merged, partial(click.echo, err=True))
            types = {name: ARROW_TYPES[kind] for name, kind in spec.types.items()}
            types.setdefault(spec.value_column, ARROW_TYPES["number"])
            data = write_table(list(rows.items()), format_of(name), name, types)
        if output:
            common.write_new(output, data)
        else:
            click.echo(data, nl=False)
