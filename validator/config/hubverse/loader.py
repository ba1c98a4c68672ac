"""A hubverse hub's `hub-config/`, from schema v2 on, as settings."""

import re
from typing import Any

from validator.config.build.rounds import time_zone
from validator.config.files import ConfigFiles, shipped
from validator.config.hubverse import scenario, validations
from validator.config.hubverse.columns import column_roles, column_types, ids_of, listed_in
from validator.config.schema_faults import Place, dotted
from validator.config.settings import Settings, as_list, merge, without
from validator.findings.errors import ConfigError
from validator.findings.wording import code
from validator.hub.tasks import label_of
from validator.snapshots.snapshot import Snapshot

ADMIN = "hub-config/admin.json"
TASKS = "hub-config/tasks.json"
_FIRST_VERSION = 2
_LISTING = ("quantile", "cdf", "pmf", "sample")
_STEP_DAYS = {"day": 1, "week": 7, "month": 30}


def is_early_draft(files: ConfigFiles) -> bool:
    return not files.has(TASKS) or not re.search(r"v([2-9]|\d\d)\.\d+\.\d+", files.text(TASKS))


def _formats(listed: list[str]) -> list[str]:
    """Some hubs list a codec with the format, as in `gz.parquet`."""
    return list(dict.fromkeys(name.rpartition(".")[2] for name in listed))


def lay_over(lower: Settings, files: ConfigFiles, snapshot: Snapshot, own: Settings) -> Settings:
    """`own` is `hubgate.yml`, which has what hubValidations takes in a workflow."""
    admin, config = files.json(ADMIN), files.json(TASKS)
    arguments = own.get("hubverse") or {}
    if own.get("scenario_hub", True):
        scenario.refuse_an_archive(admin, config, snapshot, TASKS)
    files.require_shape(ADMIN, admin, shipped("schemas/hubverse-admin.schema.json"))
    files.require_shape(TASKS, config, shipped("schemas/hubverse-tasks.schema.json"))
    if time_zone(admin["timezone"]) is None:
        problem = f"`timezone` is {code(admin['timezone'])}; expected a zone such as `US/Eastern`"
        raise ConfigError(ADMIN, problem, files.line(ADMIN, "timezone"))
    reader = _TasksReader(config, files, arguments)
    rounds = reader.rounds()
    checks, round_checks = validations.read(files, arguments.get("validations_cfg_path"))
    for round_id in round_checks.keys() & rounds.keys():
        rounds[round_id] = {**rounds[round_id], "checks": round_checks[round_id]}
    tasks = [task for round in config["rounds"] for task in round["model_tasks"]]
    id_datatype = arguments.get("output_type_id_datatype", "from_config")
    if id_datatype == "from_config":
        id_datatype = config.get("output_type_id_datatype", "auto")
    stated = {
        "name": admin.get("name"),
        "timezone": admin["timezone"],
        "files": {
            "folder": admin.get("model_output_dir") or "model-output",
            "formats": _formats(admin["file_format"]),
        },
        "columns": {"types": column_types(tasks, id_datatype), **column_roles(tasks)},
        "rounds": rounds,
        "checks": checks,
    }
    lower = without(lower, "tasks", "task_defaults", "round_dates", "rounds", "window")
    settings: Settings = merge(lower, stated)
    if own.get("scenario_hub") or (
        "scenario_hub" not in own and scenario.is_one(admin, config, files, snapshot)
    ):
        sources = {id: config["rounds"][index] for id, index in reader.indices.items()}
        settings = scenario.lay_over(settings, files, sources, own)
    return merge(settings, _modification_policy(arguments))


def _modification_policy(arguments: Settings) -> Settings:
    settings: dict[str, Any] = {"policy": {}}
    if not arguments.get("allow_submit_window_mods", True):
        settings["policy"] |= {"updates": "never", "deletions": "never"}
    if severity := {"message": "note", "warn": "warning", "none": "off"}.get(
        arguments.get("file_modification_check", "error")
    ):
        settings["severity"] = {"update": severity, "file-deleted": severity}
        settings["policy"]["window_binds_updates"] = True
    if arguments.get("skip_submit_window_check"):
        settings = merge(settings, {"severity": {"window": "off"}})
    return settings


class _TasksReader:
    def __init__(self, config: Settings, files: ConfigFiles, arguments: Settings) -> None:
        self._config = config
        self._files = files
        self._arguments = arguments
        self.indices: dict[str, int] = {}
        """By round id, its place in `rounds`."""
        version = re.search(r"v(\d+)\.\d+\.\d+", config["schema_version"])
        if not version or int(version[1]) < _FIRST_VERSION:
            raise self._fault(("schema_version",), "names no schema from v2 on")
        self._version = int(version[1])

    def _fault(self, place: Place, problem: str) -> ConfigError:
        return ConfigError(
            TASKS, f"{code(dotted(place))} {problem}", self._files.line(TASKS, *place)
        )

    def rounds(self) -> dict[str, Settings]:
        rounds: dict[str, Settings] = {}
        for index, round in enumerate(self._config["rounds"]):
            place = ("rounds", index)
            settings = self._round(place, round)
            if not settings["tasks"]:
                continue  # A round in preparation.
            for round_id in self._round_ids(place, round):
                self.indices[round_id] = index
                if rounds.setdefault(round_id, settings) is not settings:
                    raise self._fault(place, f"repeats the round {code(round_id)}")
        return rounds

    def _round_ids(self, place: Place, round: Settings) -> list[str]:
        if not round["round_id_from_variable"]:
            return [round["round_id"]]
        lists = (task["task_ids"].get(round["round_id"], {}) for task in round["model_tasks"])
        if ids := [label_of(value) for listed in lists for value in listed_in(listed)]:
            return ids
        raise self._fault((*place, "round_id"), "is not a task id with values")

    def _round(self, place: Place, round: Settings) -> Settings:
        column = round["round_id"] if round["round_id_from_variable"] else None
        known = {name for task in round["model_tasks"] for name in task["task_ids"]}
        due = round["submissions_due"]
        opens, closes = (d if isinstance(d, str) else int(d) for d in (due["start"], due["end"]))
        relative = {isinstance(opens, int), isinstance(closes, int)}
        if relative != {False} and (relative != {True} or due.get("relative_to") not in known):
            problem = "needs two dates, or two day offsets and a task id in `relative_to`"
            raise self._fault((*place, "submissions_due"), problem)
        tasks = {f"task {n}": self._task(task) for n, task in enumerate(round["model_tasks"], 1)}
        from_name = self._arguments.get("submit_window_ref_date_from") == "file_path"
        settings = {
            "columns": {"round": column or self._arguments.get("round_id_col")},
            "derived": self._derived(round),
            "window": {
                "opens": opens,
                "closes": closes,
                "relative_to": None if from_name else due.get("relative_to"),
            },
            "tasks": {name: task for name, task in tasks.items() if task["outputs"]},
        }
        if round.get("file_format"):
            settings["files"] = {"formats": _formats(round["file_format"])}
        return settings

    def _derived(self, round: Settings) -> list[str]:
        sources = (self._arguments, round, self._config)
        stated = (source.get("derived_task_ids") for source in sources)
        return as_list(next((names for names in stated if names is not None), []))

    def _task(self, task: Settings) -> Settings:
        about = (task.get("target_metadata") or [{}])[0]
        # An output type that lists no id can have no row.
        outputs = {
            name: self._output(name, output)
            for name, output in task["output_type"].items()
            if name in ("mean", "median")
            or (name in _LISTING and listed_in(ids_of(output)))
            or (name == "sample" and output.get("output_type_id_params"))
        }
        return {
            "values": {
                name: {key: lists.get(key) for key in ("required", "optional")}
                for name, lists in task["task_ids"].items()
            },
            "outputs": outputs,
            "completeness": "per-output" if self._version >= 4 else "hubverse-v3",
            "units": about.get("target_units", ""),
            "step_days": _STEP_DAYS.get(about.get("time_unit", "week"), 7),
        }

    def _output(self, name: str, output: Settings) -> Settings:
        value, ids = output.get("value", {}), ids_of(output)
        settings = {
            "whole": value.get("type") == "integer",
            "minimum": value.get("minimum"),
            "maximum": value.get("maximum"),
            "order": "listed",
            "required": bool(ids.get("required")),
        }
        if params := output.get("output_type_id_params"):
            settings["required"] = params.get("is_required", False)
            key = "allow_overlapping_samples"
            overlapping = self._arguments.get(key, params.get(key))
            settings["samples"] = {
                "least": int(params.get("min_samples_per_task", 1)),
                "most": int(params.get("max_samples_per_task", 0)) or None,
                "compound": params.get("compound_taskid_set"),
                "id_type": params.get("type"),
                "id_length": params.get("max_length"),
                # Only a hub that runs the rules for mixed samples has this argument.
                "mixed": overlapping is not None,
                "overlapping": overlapping,
            }
        elif name not in ("mean", "median"):
            settings["ids"] = ids
        if self._version >= 4:
            settings["required"] = output.get("is_required", settings["required"])
        return settings
