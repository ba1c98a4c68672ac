"""`hubgate rules`."""

from dataclasses import asdict

import click

from validator.cli import common
from validator.findings.catalog import RULES, Rule
from validator.findings.wording import closest


@click.command("rules")
@click.argument("id", required=False)
@common.format_option
def command(id: str | None, format: str) -> None:
    """List the rules, or explain one."""
    if id is not None and id not in RULES:
        likely = closest(id, RULES, 0.6)
        raise click.UsageError(
            f"there is no rule {id!r}" + (f"; did you mean {likely}?" if likely else "")
        )
    rules = [RULES[id]] if id else list(RULES.values())
    families: dict[str, list[Rule]] = {}
    for rule in rules:
        families.setdefault(rule.family, []).append(rule)
    if format == "json":
        common.echo_json([asdict(rule) for rule in rules])
    elif format == "markdown":
        from validator.report.templating import templates

        click.echo(templates().get_template("rules.md.j2").render(families=families), nl=False)
    elif id:
        click.echo(
            f"{id} ({rules[0].severity}): "
            f"{rules[0].summary}.\n\n{click.wrap_text(rules[0].explanation)}"
        )
    else:
        for family, members in families.items():
            click.secho(family, bold=True)
            for rule in members:
                click.echo(f"  {rule.id:24}{rule.severity:9}{rule.summary}")
