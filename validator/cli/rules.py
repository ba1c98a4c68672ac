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
        from validator.authoring.rule_examples import example, setting
        from validator.report.templating import templates

        examples = {rule.id: example(rule.id) for rule in rules}
        page = templates().get_template("rules.md.j2")
        text = page.render(families=families, examples=examples, setting=setting())
        click.echo(text.encode(), nl=False)
    elif id:
        _explain(rules[0])
    else:
        for family, members in families.items():
            click.secho(family, bold=True)
            for rule in members:
                click.echo(f"  {rule.id:24}{rule.severity:9}{rule.summary}")


def _explain(rule: Rule) -> None:
    from validator.authoring.rule_examples import example

    shown = example(rule.id)
    parts = [
        f"{rule.id} ({rule.severity}): {rule.summary}.",
        click.wrap_text(rule.explanation),
        f"For example, faulty (-) and corrected (+). {shown.given}".strip(),
        "\n".join(shown.difference),
        click.wrap_text(f"{shown.finding.message} {shown.finding.fix}"),
    ]
    click.echo("\n\n".join(filter(None, parts)))
