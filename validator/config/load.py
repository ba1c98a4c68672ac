"""Layering a hub's config: layout, preset, the hub's own format, then `hubgate.yml`."""

from dataclasses import replace
from importlib import resources

from validator.config import project_config
from validator.config.build.checks import require_known_selections
from validator.config.build.hub import build_hub
from validator.config.files import ConfigFiles, shipped
from validator.config.hubverse import loader as hubverse
from validator.config.hubverse import validations
from validator.config.schema_faults import dotted
from validator.config.settings import (
    FORMAT_VERSION,
    OWN_CONFIG,
    SettingError,
    Settings,
    merge,
    section,
)
from validator.findings.errors import ConfigError, HubgateError
from validator.findings.wording import choices, code
from validator.hub.model import Hub
from validator.snapshots.snapshot import Snapshot

CONFIG_MARKERS = (OWN_CONFIG, hubverse.TASKS, project_config.PATH)


def preset_names() -> list[str]:
    files = resources.files("validator.config").joinpath("presets").iterdir()
    return sorted(file.name.removesuffix(".yml") for file in files)


def load_hub(snapshot: Snapshot, preset: str | None = None) -> Hub:
    """The hub whose files are in `snapshot`. Raises `ConfigError`."""
    files = ConfigFiles(snapshot)
    own = _own_config(files)
    if preset and preset not in preset_names():
        raise HubgateError(f"there is no preset {code(preset)}; use {choices(preset_names())}")
    name = own.get("preset") or preset
    chosen: Settings = shipped(f"presets/{name}.yml") if name else {}
    is_hubverse = files.has(hubverse.TASKS) or files.has(hubverse.ADMIN)
    is_classic = project_config.is_present(files, has_other_config=bool(own or is_hubverse))
    # Some classic hubs keep an early draft of a hubverse config beside the one that they use.
    is_hubverse &= not (is_classic and hubverse.is_early_draft(files))
    if not (own or chosen or is_hubverse or is_classic):
        raise ConfigError(
            OWN_CONFIG,
            "the hub has no config. hubgate needs `hub-config/`, `project-config.json`, "
            f"`hubgate.yml`, or one of the presets {choices(preset_names())}",
        )
    layout = own.get("layout") or ("hubverse" if is_hubverse else chosen.get("layout", "classic"))
    if is_hubverse and chosen.get("layout", "classic") != layout:
        chosen = {}  # The hub has moved to a layout that the preset does not describe.
    settings: Settings = merge(shipped(f"layouts/{layout}.yml"), chosen)
    source = OWN_CONFIG
    if is_hubverse and layout == "hubverse":
        settings = hubverse.lay_over(settings, files, snapshot, own)
        source = hubverse.TASKS
    elif is_classic and layout == "classic":
        settings = project_config.lay_over(settings, files)
        source = project_config.PATH
    try:
        hub = build_hub(merge(settings, own), files)
        _require_open_window(own)
        require_known_selections(hub, own.get("checks") or ())
    except SettingError as error:
        problem = f"{code(dotted(error.place))} {error.problem}"
        problem += f" (with the preset {code(name)})" if chosen and not own.get("preset") else ""
        line = files.line(OWN_CONFIG, *error.place) if own else None
        if error.place[:1] == ("checks",) and validations.PATH in files.consulted:
            source = validations.PATH
        raise ConfigError(OWN_CONFIG if own else source, problem, line) from None
    given = None if own.get("preset") else preset
    return replace(hub, preset=given, source=source, config_files=frozenset(files.consulted))


def _require_open_window(own: Settings) -> None:
    opens, closes = (section(own, "window").get(end) for end in ("opens", "closes"))
    if isinstance(opens, int) and isinstance(closes, int) and opens > closes:
        raise SettingError(("window",), f"opens on day {opens}, after it closes on day {closes}")


def _own_config(files: ConfigFiles) -> Settings:
    if not files.has(OWN_CONFIG):
        if files.has("hubgate.yaml"):
            raise ConfigError("hubgate.yaml", "the file must be named `hubgate.yml`")
        return {}
    own: Settings = files.yaml(OWN_CONFIG)
    version = own.get("version") if isinstance(own, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        problem = (
            f"`version` is {version}, and this hubgate reads up to {FORMAT_VERSION}; update it"
        )
        raise ConfigError(OWN_CONFIG, problem, files.line(OWN_CONFIG, "version"))
    # Importing jsonschema takes a tenth of a small check, and most hubs only name a preset.
    plainest = [{"version": FORMAT_VERSION, "preset": name} for name in preset_names()]
    if type(version) is not int or own not in plainest:
        files.require_shape(OWN_CONFIG, own, shipped("schemas/hubgate.schema.json"))
    return own
