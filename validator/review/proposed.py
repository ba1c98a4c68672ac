"""The hub as a pull request would have it. Its rules never decide that pull request's forecasts."""

from collections.abc import Iterable
from dataclasses import replace

from validator.config.load import CONFIG_MARKERS, load_hub
from validator.findings.errors import ConfigError
from validator.findings.wording import code
from validator.hub.checks import Check, PythonCheck
from validator.hub.model import Hub, Limits, Round
from validator.snapshots.snapshot import Snapshot


def proposed_hub(hub: Hub, merged: Snapshot) -> Hub | None:
    """With the base's limits, and without any check that would run code. `None` if it is broken."""
    proposed = try_loading(merged, hub.preset)
    return inert(proposed, hub.limits) if isinstance(proposed, Hub) else None


def try_loading(snapshot: Snapshot, preset: str | None) -> Hub | ConfigError:
    """Anyone can write a pull request's config, so whatever it does to a loader is its fault."""
    try:
        return load_hub(snapshot, preset)
    except ConfigError as error:
        return error
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        path = next(filter(snapshot.is_file, CONFIG_MARKERS), CONFIG_MARKERS[0])
        return ConfigError(path, f"a value in the config cannot be used: {code(error, 200)}")


def inert(hub: Hub, limits: Limits) -> Hub:
    def without_code(checks: Iterable[Check]) -> tuple[Check, ...]:
        return tuple(check for check in checks if not isinstance(check, PythonCheck))

    def inert_round(round: Round) -> Round:
        return replace(round, checks=without_code(round.checks))

    return replace(
        hub,
        limits=limits,
        checks=without_code(hub.checks),
        rounds={id: inert_round(round) for id, round in hub.rounds.items()},
        open_rounds=tuple((day, inert_round(round)) for day, round in hub.open_rounds),
    )
