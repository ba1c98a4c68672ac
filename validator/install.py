"""What `hubgate init` writes: the workflows, and `hubgate.yml` if the hub needs one."""

import json
import re
from contextlib import suppress
from importlib import metadata
from typing import Any

import yaml

from validator.errors import ConfigError, HubgateError
from validator.forecast.loading import load_forecast
from validator.hub import r_expression
from validator.hub.files import shipped
from validator.hub.load import CONFIG_MARKERS, load_hub, preset_names
from validator.hub.model import Hub
from validator.hub.settings import FORMAT_VERSION, OWN_CONFIG
from validator.paths import classify
from validator.report.finding import Unreadable
from validator.report.templating import templates
from validator.snapshots.folder import EmptySnapshot
from validator.snapshots.snapshot import Snapshot
from validator.wording import choices

WORKFLOWS = ".github/workflows"
PLACEHOLDER_ACTION = "OWNER/hubgate@v1"
_R_ARGUMENT = re.compile(r"(\w+)\s*=\s*(c\([^)]*\)|[^,)\n]+)")
_DEFAULT_ARGUMENTS = [
    ("skip_submit_window_check", False),
    ("allow_submit_window_mods", True),
    ("file_modification_check", "error"),
]


def files_to_write(
    snapshot: Snapshot, preset: str | None, trigger: str, action: str, merge: bool
) -> tuple[Hub, dict[str, str]]:
    has_own_config = snapshot.is_file(OWN_CONFIG)
    preset = preset or (None if has_own_config else _recognised_preset(snapshot))
    if not preset and not any(map(snapshot.is_file, CONFIG_MARKERS)):
        raise HubgateError(
            "this folder is no hub that hubgate recognises; "
            f"give --preset {choices(preset_names())}, or write a `hubgate.yml`"
        )
    hub = load_hub(snapshot, preset)
    settings = {"preset": preset, "hubverse": _hubvalidations_arguments(snapshot)}
    facts = {
        "trigger": trigger,
        "action": action,
        "merge": merge,
        "preset": hub.preset if has_own_config else None,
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


def installed_action() -> str:
    """The action at the commit that this copy was installed from, if that was on GitHub."""
    with suppress(metadata.PackageNotFoundError):
        origin = json.loads(metadata.distribution("hubgate").read_text("direct_url.json") or "{}")
        repository = re.search(
            r"github\.com[/:]([\w.-]+/[\w.-]+?)(\.git)?/?$", origin.get("url", "")
        )
        if repository and "vcs_info" in origin:
            return f"{repository[1]}@{origin['vcs_info']['commit_id']}"
    return PLACEHOLDER_ACTION


def _targets(hub: Hub) -> set[str]:
    listed = (round.forms[""].allowed.get(hub.roles.target) for round in hub.all_rounds())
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
    items = (classify(path, hub, snapshot) for path in snapshot.walk(hub.layout.folder))
    forecasts = (item for item in items if item.kind == "forecast" and hub.round(item.round_id))
    for item, _ in zip(forecasts, range(3), strict=False):
        with suppress(Unreadable, ConfigError):
            loaded = load_forecast(hub, snapshot, item)
            fits = all(loaded.sheet.header.meanings) and not loaded.sheet.header.missing
            if fits and hub.roles.target not in loaded.forecast.doubts:
                return True
    return False


def _hubvalidations_arguments(snapshot: Snapshot) -> dict[str, Any]:
    """What the hub's workflow passes to `validate_pr`, so that switching changes no rule."""
    known = shipped("schemas/hubgate.schema.json")["properties"]["hubverse"]["properties"]
    found: dict[str, Any] = {}
    for path in filter(snapshot.is_file, snapshot.walk(WORKFLOWS)):
        text = re.sub(r"(?m)#.*$", "", snapshot.read(path).decode(errors="replace"))
        for name, written in _R_ARGUMENT.findall(text.partition("validate_pr(")[2]):
            with suppress(ValueError):
                if name in known and (value := r_expression.read(written)) is not None:
                    found[name] = value
    return {name: value for name, value in found.items() if (name, value) not in _DEFAULT_ARGUMENTS}
