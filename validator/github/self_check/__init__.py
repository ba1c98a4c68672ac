"""The self-check: each permission and unverified fact, tried on the hub. It changes nothing."""

from collections.abc import Iterator

from validator.findings.errors import HubgateError
from validator.findings.wording import code, plural
from validator.github.client import Client
from validator.github.runner import Runner
from validator.github.self_check import facts, permissions, setup
from validator.github.self_check.probe import Answer, Probe, Sample, Untried
from validator.github.settings import Settings

_SIGNS = {"holds": "✅", "untried": "❔", "advice": "⚠️", "fault": "❌"}


def self_check(client: Client, settings: Settings, runner: Runner) -> int:
    sample = Sample(client, settings)
    rows = list(_try(sample, [*permissions.probes(settings), *setup.PROBES, *facts.PROBES]))
    faults = sum(answer.grade == "fault" for _, answer in rows)
    headline = f"Self-check: {plural(faults, 'thing') if faults else 'nothing'} to fix"
    cells = [(_SIGNS[answer.grade], title, answer.text) for title, answer in rows]
    runner.log("\n".join([headline, *(f"{sign} {title}. {text}" for sign, title, text in cells)]))
    table = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in cells]
    runner.summarise(
        "\n".join([f"### {headline}", "", "| | What | Result |", "|---|---|---|", *table, ""])
    )
    runner.skip()
    return int(bool(faults))


def _try(sample: Sample, probes: list[Probe]) -> Iterator[tuple[str, Answer]]:
    for title, probe in probes:
        try:
            yield title, probe(sample)
        except Untried as reason:
            yield title, Answer("untried", f"Not tried: {reason}.")
        except HubgateError as error:
            yield title, Answer("fault", f"It could not be tried: {code(error, 300)}.")
        except (LookupError, TypeError, ValueError) as error:
            yield (
                title,
                Answer("fault", f"GitHub's reply was not as expected: {code(repr(error))}."),
            )
