"""The hub as a pull request would have it. Its rules never decide that pull request's forecasts."""

from collections.abc import Iterable
from dataclasses import replace

from validator.config.load import load_hub
from validator.findings.errors import ConfigError
from validator.hub.checks import Check, PythonCheck
from validator.hub.model import Hub, Round
from validator.snapshots.snapshot import Snapshot


def proposed_hub(hub: Hub, merged: Snapshot) -> Hub | None:
    """With the base's limits, and without any check that would run code. `None` if it is broken."""
    try:
        proposed = load_hub(merged, hub.preset)
    except ConfigError:
        return None

    def inert(checks: Iterable[Check]) -> tuple[Check, ...]:
        return tuple(check for check in checks if not isinstance(check, PythonCheck))

    def inert_round(round: Round) -> Round:
        return replace(round, checks=inert(round.checks))

    return replace(
        proposed,
        limits=hub.limits,
        checks=inert(proposed.checks),
        rounds={id: inert_round(round) for id, round in proposed.rounds.items()},
        open_rounds=tuple((day, inert_round(round)) for day, round in proposed.open_rounds),
    )
