"""What `hubgate init` writes: the workflows, and `hubgate.yml` if the hub needs one."""

from collections.abc import Iterator
from contextlib import suppress

import yaml

from validator.config.files import ConfigFiles
from validator.config.hubverse.old_workflows import old_workflows
from validator.config.hubverse.workflow import SUBMISSIONS, TARGET_DATA, WORKFLOWS, read_arguments
from validator.config.load import CONFIG_MARKERS, load_hub, preset_names
from validator.config.settings import FORMAT_VERSION, OWN_CONFIG, section
from validator.findings.errors import ConfigError, HubgateError
from validator.findings.finding import Unreadable
from validator.findings.wording import choices, code, code_path, codes, join
from validator.forecast.loading import load_forecast
from validator.hub.checks import NotRun
from validator.hub.model import Hub
from validator.hub.paths import classify
from validator.report.templating import templates
from validator.snapshots.folder import EmptySnapshot
from validator.snapshots.snapshot import Snapshot

_CALLERS = (SUBMISSIONS, TARGET_DATA)


def files_to_write(
    snapshot: Snapshot,
    preset: str | None,
    trigger: str,
    action: str,
    merge: bool,
    dry_run: bool = False,
) -> tuple[Hub, dict[str, str]]:
    has_own_config = snapshot.is_file(OWN_CONFIG)
    preset = preset or (None if has_own_config else _recognised_preset(snapshot))
    if not preset and not any(map(snapshot.is_file, CONFIG_MARKERS)):
        raise HubgateError(
            "this folder is no hub that hubgate recognises; "
            f"give --preset {choices(preset_names())}, or write a `hubgate.yml`"
        )
    hub = load_hub(snapshot, preset)
    settings = {"preset": preset, **{c.key: read_arguments(snapshot, c)[0] for c in _CALLERS}}
    facts = {
        "trigger": trigger,
        "action": action,
        "merge": merge,
        "dry_run": dry_run,
        "preset": _preset_input(hub, snapshot),
    }
    files = {f"{WORKFLOWS}/hubgate.yml": templates().get_template("workflow.yml.j2").render(facts)}
    if trigger == "workflow_run":
        files[f"{WORKFLOWS}/hubgate-trigger.yml"] = (
            templates().get_template("trigger.yml.j2").render()
        )
    if not has_own_config and any(settings.values()):
        stated = {key: value for key, value in settings.items() if value}
        files[OWN_CONFIG] = yaml.safe_dump({"version": FORMAT_VERSION, **stated}, sort_keys=False)
    return hub, files


def app_token_steps(hub: Hub, snapshot: Snapshot, action: str) -> str:
    facts = {"action": action, "preset": _preset_input(hub, snapshot)}
    return templates().get_template("app-token.yml.j2").render(facts)


def _preset_input(hub: Hub, snapshot: Snapshot) -> str | None:
    """Where `init` writes `hubgate.yml`, the preset goes there."""
    return hub.preset if snapshot.is_file(OWN_CONFIG) else None


def _targets(hub: Hub) -> set[str]:
    listed = (round.specs[""].allowed.get(hub.roles.target) for round in hub.all_rounds())
    return {target for values in listed if values for target in values.listed}


def _recognised_preset(snapshot: Snapshot) -> str | None:
    """The preset with the hub's targets: those of its config, or else of a merged forecast."""
    own = load_hub(snapshot) if any(map(snapshot.is_file, CONFIG_MARKERS)) else None
    for name in preset_names():
        hub = load_hub(EmptySnapshot(), name)
        if own and _targets(own) == _targets(hub) and own.rounds.keys() & hub.rounds.keys():
            return name
        if own is None and _has_forecast_of(hub, snapshot):
            return name
    return None


def _has_forecast_of(hub: Hub, snapshot: Snapshot) -> bool:
    hub_files = (classify(path, hub, snapshot) for path in snapshot.walk(hub.layout.folder))
    forecasts = (
        hub_file
        for hub_file in hub_files
        if hub_file.kind == "forecast" and hub.round(hub_file.round_id)
    )
    for hub_file, _ in zip(forecasts, range(3), strict=False):
        with suppress(Unreadable, ConfigError):
            loaded = load_forecast(hub, snapshot, hub_file)
            fits = all(loaded.raw.header.meanings) and not loaded.raw.header.missing
            if fits and hub.roles.target not in loaded.forecast.refused:
                return True
    return False


def left_to_settle(hub: Hub, snapshot: Snapshot) -> Iterator[str]:
    """What of the hub's present validation could not be carried over."""
    for name in dict.fromkeys(name for c in _CALLERS for name in read_arguments(snapshot, c)[1]):
        hint = (
            " `window.exempt` lists models that have no window." if "window_check" in name else ""
        )
        yield f"The old workflow's {code(name)} is no plain value, so it was not copied.{hint}"
    yield from _not_in_own_config(snapshot)
    checks = (check for round in hub.all_rounds() for check in round.checks_of(NotRun))
    for check in {check.name: check for check in checks}.values():
        yield f"The check {code(check.name)} will not run, as {check.reason}; {check.remedy}."


def _not_in_own_config(snapshot: Snapshot) -> Iterator[str]:
    """An existing `hubgate.yml` is never rewritten."""
    files = ConfigFiles(snapshot)
    for caller in _CALLERS if files.has(OWN_CONFIG) else ():
        stated = section(files.yaml(OWN_CONFIG), caller.key)
        if lacking := {
            n: v for n, v in read_arguments(snapshot, caller)[0].items() if n not in stated
        }:
            lines = code(yaml.safe_dump(lacking, default_flow_style=True, width=500).strip(), 500)
            yield f"Add the old workflow's {lines} to `hubgate.yml`, under {code(caller.key)}."


def fate_of_old_workflows(hub: Hub, snapshot: Snapshot, dry_run: bool) -> Iterator[str]:
    """No workflow is to be removed while it does something that hubgate does not."""
    replaced = []
    for path, left_behind in old_workflows(snapshot):
        if left_behind:
            steps = codes(left_behind, most=len(left_behind))
            yield f"Keep {code_path(path)}. hubgate does not take over {steps}."
        else:
            replaced.append(code_path(path))
    if not replaced:
        return
    names = join(replaced, most=len(replaced))
    if dry_run:
        yield f"Keep {names} during the trial."
    elif any(left_to_settle(hub, snapshot)):
        yield f"Keep {names} until what is listed above is settled."
    else:
        yield f"Remove {names}: hubgate does all of that."
