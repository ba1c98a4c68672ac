"""A classic hub's `project-config.json`, as settings."""

import re
from typing import Any

from validator.config.files import ConfigFiles, shipped
from validator.config.settings import Settings, merge, without
from validator.findings.errors import ConfigError

PATH = "project-config.json"


def is_present(files: ConfigFiles, has_other_config: bool) -> bool:
    """Some hubs keep settings for their own scripts under this name."""
    if not files.has(PATH):
        return False
    if re.search(rb'"(forecast_folder_name|target_groups)"', files.read(PATH)):
        return True
    try:
        files.json(PATH)
    except ConfigError:
        return not has_other_config
    return False


def lay_over(lower: Settings, files: ConfigFiles) -> Settings:
    config = files.json(PATH)
    files.require_shape(PATH, config, shipped("schemas/project-config.schema.json"))
    stated: dict[str, Any] = {
        "files": {"folder": config["forecast_folder_name"]},
        "round_dates": config.get("forecast_dates") or "any",
        "automerge": config.get("automerge_on_passed_validation", True),
        "tasks": {f"group {n}": _task(group) for n, group in enumerate(config["target_groups"], 1)},
    }
    if name := config.get("hub_repository_name"):
        stated["name"] = name
    if instructions := config.get("submission_formatting_instruction"):
        stated["instructions"] = instructions
    if locations := config.get("location_filepath"):
        stated["locations"] = {"file": locations}
    if config.get("updates_allowed"):
        stated["policy"] = {"updates": "retractions"}
    elif "updates_allowed" in config and lower["policy"]["updates"] != "in-window":
        # Some hubs mean "not after the deadline" by false, and their preset says so.
        stated["policy"] = {"updates": "never"}
    return merge(without(lower, "tasks", "round_dates"), stated)


def _task(group: Settings) -> Settings:
    levels = group.get("quantiles")
    return {
        "values": {"target": group["targets"], "location": group["locations"]},
        "outputs": {"quantile": {"ids": levels} if levels else None},
        "units": group.get("outcome_variable", ""),
    }
