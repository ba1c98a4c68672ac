"""Checks that the hub asks for and that cannot run."""

from collections.abc import Iterable, Iterator

from validator.findings.catalog import CHECK_SKIPPED
from validator.findings.finding import Finding
from validator.findings.wording import code, sentence
from validator.hub.checks import Check, NotRun


def not_run(checks: Iterable[Check], on: str) -> Iterator[Finding]:
    for check in checks:
        if isinstance(check, NotRun) and check.on == on:
            yield skipped(check.name, check.reason, check.remedy)


def skipped(name: str, reason: str, remedy: str) -> Finding:
    return CHECK_SKIPPED(
        f"The hub's check {code(name)} did not run",
        f"{sentence(reason)}.",
        f"Nothing to do for the team. A maintainer can {remedy}.",
    )
