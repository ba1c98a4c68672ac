"""What `target-data.json`, `tasks.json` and a hub's arguments ask of its target data."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from validator.config.files import ConfigFiles, shipped
from validator.config.hubverse import validations
from validator.config.hubverse.columns import TYPES
from validator.config.hubverse.loader import TASKS
from validator.config.hubverse.workflow import TARGET_DATA, read_arguments
from validator.config.settings import OWN_CONFIG, Settings, as_list, section
from validator.hub.checks import NotRun
from validator.hub.model import Hub
from validator.hub.targets import ID, TYPE, VERSION, Dataset
from validator.snapshots.snapshot import Snapshot

PATH = "hub-config/target-data.json"
_TIMED_TYPES = ("continuous", "discrete", "binary", "compositional")
_REMOVAL: dict[str, Any] = {"error": "error", "failure": "error", "message": "note"}


def load_dataset(hub: Hub, snapshot: Snapshot, name: str) -> Dataset:
    """`hub` is the one that `snapshot` describes. Raises `ConfigError`."""
    files = ConfigFiles(snapshot)
    own = files.yaml(OWN_CONFIG) if files.has(OWN_CONFIG) else {}
    arguments = {**read_arguments(snapshot, TARGET_DATA)[0], **section(own, TARGET_DATA.key)}
    targets = list(_targets(files.json(TASKS)))
    labels = validations.of_target_data(
        files, arguments.get("validations_cfg_path"), arguments.get("round_id", "default")
    )
    switched_off = [label for label, check in (own.get("checks") or {}).items() if check is None]
    dataset = Dataset(
        name=name,
        hub=hub,
        target=next((column for column, _, _ in targets if column), None),
        timed_targets=frozenset(target for _, target, is_timed in targets if is_timed),
        date_column=arguments.get("date_col"),
        id_type=TYPES.get(arguments.get("output_type_id_datatype", "")),
        allow_extra_dates=arguments.get("allow_extra_dates", True),
        # The Scenario Modeling Hubs publish more age groups than they ask for.
        allow_unlisted=any(round.spec("").run_columns for round in hub.rounds.values()),
        allow_deletion=arguments.get("allow_target_type_deletion", False),
        removal=_REMOVAL.get(arguments.get("file_modification_check", "none")),
        missing=tuple(as_list(arguments.get("na", list(Dataset.missing)))),
        not_run=tuple(
            NotRun(name=label, reason="it is custom R code", remedy="turn it off in `hubgate.yml`")
            for label in labels
            if label not in switched_off
        ),
    )
    return _as_stated(dataset, files) if files.has(PATH) else dataset


def _targets(config: Settings) -> Iterator[tuple[str, str, bool]]:
    """Each target's column and value, and whether it can have a time series."""
    for task in (task for round in config["rounds"] for task in round["model_tasks"]):
        for about in task.get("target_metadata") or ():
            keys = about.get("target_keys") or {"": about.get("target_id")}
            column, value = next(iter(keys.items()))
            is_timed = bool(about.get("is_step_ahead")) and about.get("target_type") in _TIMED_TYPES
            yield from ((column, str(each), is_timed) for each in as_list(value))


def _as_stated(dataset: Dataset, files: ConfigFiles) -> Dataset:
    config = files.json(PATH)
    files.require_shape(PATH, config, shipped("schemas/hubverse-target-data.schema.json"))
    own = {**config, **section(config, dataset.name)}
    unit = [*own["observable_unit"], config["date_col"]]
    unit += [TYPE, ID] if dataset.is_oracle and own.get("has_output_type_ids") else []
    stated = {} if dataset.is_oracle else own.get("non_task_id_schema", {})
    return replace(
        dataset,
        stated_columns=tuple(
            dict.fromkeys([*unit, *stated, *[VERSION] * own.get("versioned", False)])
        ),
        unit=tuple(dict.fromkeys(unit)),
        date_column=config["date_col"],
        further={name: TYPES[kind] for name, kind in stated.items()},
    )
