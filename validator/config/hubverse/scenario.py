"""Today's Scenario Modeling Hubs: the hubverse's config, read as SMHvalidation reads it."""

import json
import re
from collections.abc import Mapping
from typing import Any

from validator.config.files import ConfigFiles, shipped
from validator.config.hubverse.columns import listed_in
from validator.config.hubverse.workflow import WORKFLOWS
from validator.config.settings import Settings, as_list, merge, section, without
from validator.findings.errors import Unsupported
from validator.snapshots.snapshot import Snapshot

ARGUMENTS = "hub-config/validation.json"
_NAME = "scenario modeling hub"
_SMALL_TERRITORIES = ["60", "66", "69", "74"]


def is_one(admin: Settings, config: Settings, files: ConfigFiles, snapshot: Snapshot) -> bool:
    if files.has(ARGUMENTS) and b"merge_sample_col" in files.read(ARGUMENTS):
        return True
    tasks = [task for round in config["rounds"] for task in round["model_tasks"]]
    if not any("scenario_id" in t["task_ids"] and "sample" in t["output_type"] for t in tasks):
        return False
    if any(map(_partition, config["rounds"])):
        return True
    workflows = b"".join(map(snapshot.read, filter(snapshot.is_file, snapshot.walk(WORKFLOWS))))
    is_named = _NAME in str(admin.get("name")).lower()
    # A name is the weakest sign, so it gives way to a workflow that runs the hubverse's checks.
    runs_hubverse = re.search(rb"validate_pr\(|hubverse-actions/validate-sub", workflows)
    return b"SMHvalidation" in workflows or (is_named and not runs_hubverse)


def refuse_an_archive(admin: Any, config: Any, snapshot: Snapshot, path: str) -> None:
    """Their config bends schema v2, and would fail every file."""
    if not isinstance(admin, dict) or not isinstance(config, dict):
        return
    is_old = re.search(r"v[0-2]\.\d+\.\d+", str(config.get("schema_version")))
    if is_old and (
        "samples_joint_across" in json.dumps(config)
        or (_NAME in str(admin.get("name")).lower() and snapshot.is_folder("data-processed"))
    ):
        raise Unsupported(
            path,
            "this is an archive of a Scenario Modeling Hub, whose rounds of 2023 and 2024 are in a "
            "format that hubgate does not support. It serves the hubs that are live today",
        )


def lay_over(
    lower: Settings, files: ConfigFiles, rounds: Mapping[str, Settings], own: Settings
) -> Settings:
    """`rounds` are as in `tasks.json`, by id. What `own` says for the hub, no round overrides."""
    arguments = files.json(ARGUMENTS) if files.has(ARGUMENTS) else {}
    if arguments:
        files.require_shape(
            ARGUMENTS, arguments, shipped("schemas/scenario-validation.schema.json")
        )
    stated = {id: arguments.get(id, {}) for id in rounds}
    partitions = {id: stated[id].get("partition") or _partition(r) for id, r in rounds.items()}
    usual_partition = next(filter(None, reversed(partitions.values())), None)
    built = {}
    for id, round in section(lower, "rounds").items():
        inferred = {
            "columns": {"runs": stated[id].get("merge_sample_col")},
            "files": {"partition": partitions[id] or usual_partition},
            "checks": _checks(round, stated[id].get("n_decimal")),
        }
        tasks = {
            name: {**task, "completeness": "whole-file"}
            for name, task in _with_levels_joined(round["tasks"]).items()
        }
        built[id] = {**without(round, "window"), "tasks": tasks}
        for key, settings in inferred.items():
            kept = {n: v for n, v in settings.items() if v and n not in (own.get(key) or ())}
            built[id] = merge(built[id], {key: kept})
    return {**merge(lower, shipped("layouts/scenario.yml")), "rounds": built}


def _partition(round: Settings) -> list[str] | None:
    more = round.get("additional_metadata")
    found = round.get("partition") or (more.get("partition") if isinstance(more, dict) else None)
    return list(map(str, as_list(found))) if found else None


def _checks(round: Settings, decimals: int | None) -> Settings:
    columns = {name for task in round["tasks"].values() for name in task["values"]}
    exempt = {"unless": {"location": _SMALL_TERRITORIES}} if "location" in columns else {}
    return {
        "cumulative": "target" in columns and {"kind": "cumulative", "where": {"target": "cum *"}},
        "flat": {"kind": "not-flat", "each": True, **exempt},
        "decimals": decimals is not None and {"kind": "decimals", "most": decimals},
    }


def _with_levels_joined(tasks: Mapping[str, Settings]) -> dict[str, Settings]:
    """A second model task over the same ids is how these hubs make the levels 0 and 1 optional."""
    joined: dict[str, Settings] = {}
    for name, task in tasks.items():
        twins = (n for n, t in joined.items() if t["values"] == task["values"])
        twin = next((n for n in twins if "quantile" in joined[n]["outputs"]), None)
        if twin is None or set(task["outputs"]) != {"quantile"}:
            joined[name] = task
            continue
        known = joined[twin]["outputs"]["quantile"]["ids"].get("optional") or ()
        ids = {"optional": [*known, *listed_in(task["outputs"]["quantile"]["ids"])]}
        joined[twin] = merge(
            joined[twin], {"outputs": {"quantile": {"ids": ids, "order": "numeric"}}}
        )
    return joined
