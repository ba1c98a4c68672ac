"""Writes full-size valid submissions, each in an invented hub of its own, and their variants."""

import json
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from validator.authoring.row_template import Choice, template_rows
from validator.config.load import load_hub
from validator.hub.names import format_of
from validator.hub.places import US_STATES
from validator.hub.tasks import VALUE, step_ahead
from validator.snapshots.folder import FolderSnapshot
from validator.tables.column import Column, Floats
from validator.tables.write import ARROW_TYPES, write_table

MODEL = "bench-model"
STATES = ["US", *list(US_STATES)[:51]]
COUNTIES = [f"{state}{number:03}" for state in STATES[1:] for number in range(1, 63)][:3149]
EVERYWHERE = Choice({"location": ["*"]})
HUBVERSE_ROUND = "2025-01-04"
LEVELS = [0.01, 0.025, *(n / 20 for n in range(1, 20)), 0.975, 0.99]


def lay(root: Path, files: Mapping[str, str | bytes]) -> None:
    for path, content in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_bytes(content.encode() if isinstance(content, str) else content)


def preset_hub(preset: str, locations: Sequence[str]) -> dict[str, str]:
    table = "".join(f"{location},Place {location},90000000\n" for location in locations)
    return {
        "hubgate.yml": f"version: 1\npreset: {preset}\n",
        "data-locations/locations.csv": f"location,location_name,population\n{table}",
    }


def hubverse_hub(
    task_ids: Mapping[str, Sequence[Any]],
    output: Mapping[str, Any],
    rounds: int = 1,
    required: Mapping[str, Sequence[Any]] | None = None,
) -> dict[str, str]:
    ids = {"origin_date": weeks(rounds), **task_ids}
    lists = {name: {"optional": list(values)} for name, values in ids.items()}
    lists |= {name: {"required": list(values)} for name, values in (required or {}).items()}
    task = {
        "task_ids": lists,
        "output_type": output,
    }
    due = {"relative_to": "origin_date", "start": -6, "end": 1}
    round = {
        "round_id_from_variable": True,
        "round_id": "origin_date",
        "model_tasks": [task],
        "submissions_due": due,
    }
    return {
        "hub-config/admin.json": json.dumps({"timezone": "UTC", "file_format": ["csv", "parquet"]}),
        "hub-config/tasks.json": json.dumps({"schema_version": "v5.1.0", "rounds": [round]}),
        "hub-config/model-metadata-schema.json": "{}",
    }


def weeks(count: int) -> list[str]:
    return [str(date.fromisoformat(HUBVERSE_ROUND) + timedelta(weeks=n)) for n in range(count)]


def quantile_hub(rounds: int = 1, **task_ids: Sequence[Any]) -> dict[str, str]:
    quantile = {
        "output_type_id": {"required": LEVELS},
        "is_required": True,
        "value": {"type": "double", "minimum": 0},
    }
    return hubverse_hub({"target": ["inc hosp"], **task_ids}, {"quantile": quantile}, rounds)


def sample_hub(locations: Sequence[str]) -> dict[str, str]:
    compound = ["origin_date", "scenario_id", "location"]
    params = {
        "type": "character",
        "min_samples_per_task": 100,
        "max_samples_per_task": 100,
        "compound_taskid_set": compound,
    }
    sample = {
        "output_type_id_params": params,
        "is_required": True,
        "value": {"type": "double", "minimum": 0},
    }
    task_ids: dict[str, Sequence[Any]] = {
        "scenario_id": ["A", "B", "C", "D"],
        "location": locations,
        "target": ["inc hosp", "inc death"],
        "age_group": ["0-4", "5-17", "18-49", "50-64", "65-130", "0-130"],
        "horizon": range(1, 51),
    }
    return hubverse_hub(task_ids, {"sample": sample})


def scenario_round_hub() -> dict[str, str]:
    """A full COVID-19 round of today's Scenario Modeling Hub, with its observed data."""
    params = {
        "type": "integer",
        "min_samples_per_task": 300,
        "max_samples_per_task": 300,
        "compound_taskid_set": ["origin_date", "location"],
    }
    sample = {"output_type_id_params": params, "is_required": True, "value": {"minimum": 0}}
    required: dict[str, Sequence[Any]] = {
        "scenario_id": list("ABCDE"),
        "target": ["inc death", "inc hosp"],
        "age_group": ["0-64", "65-130", "0-130"],
        "horizon": range(1, 53),
    }
    files = hubverse_hub({"location": STATES}, {"sample": sample}, required=required)
    arguments = {
        "n_decimal": 1,
        "merge_sample_col": ["run_grouping", "stochastic_run"],
        "partition": ["origin_date", "target"],
    }
    days = [date.fromisoformat(HUBVERSE_ROUND) - timedelta(1 + 7 * n) for n in range(100)]
    seen = product(days, STATES, required["age_group"], required["target"])
    return files | {
        "hub-config/validation.json": json.dumps({HUBVERSE_ROUND: arguments}),
        "target-data/time-series.csv": "date,location,age_group,target,observation\n"
        + "".join(f"{','.join(map(str, cells))},1000\n" for cells in seen),
    }


def _scenario_round(folder: Path) -> None:
    """As teams write it: a trajectory's weeks together, and numbers as doubles."""
    path = submit(folder / "round", scenario_round_hub(), HUBVERSE_ROUND, EVERYWHERE, ".gz.parquet")
    table = parquet.read_table(path)
    order = ["location", "scenario_id", "target", "age_group", "run_grouping", "horizon"]
    table = table.sort_by([(name, "ascending") for name in order])
    draws, count = table["run_grouping"].to_numpy(), len(table)
    noise = np.random.default_rng(0).random(count)

    def changed(**columns: Any) -> pa.Table:
        cells = {name: columns.get(name, table[name]) for name in table.column_names}
        return pa.table(cells)

    table = changed(
        horizon=table["horizon"].cast(pa.float64()),
        run_grouping=(draws // 10).astype(float),
        stochastic_run=draws.astype(float),
        value=np.round(500 + 1000 * noise, 1),
    )
    variants = {
        "round": table,
        "wrong-round-values": changed(value=-noise),
        "wrong-round-scenarios": changed(
            scenario_id=pc.binary_join_element_wise(table["scenario_id"], "1", "-")
        ),
        "wrong-round-dates": changed(
            origin_date=pa.array(np.arange(count, dtype=np.int32) % 300_000).cast(pa.date32())
        ),
        "wrong-round-ids": changed(run_grouping=np.ones(count), stochastic_run=np.ones(count)),
    }
    inside = path.relative_to(folder / "round")
    for name, variant in variants.items():
        if name != "round":
            shutil.copytree(folder / "round", folder / name)
        parquet.write_table(
            variant, folder / name / inside, compression="gzip", compression_level=1
        )
    shutil.copytree(folder / "round", folder / "partitions")
    whole = folder / "partitions" / inside
    whole.unlink()
    for target in ("inc death", "inc hosp"):
        part = whole.parent / HUBVERSE_ROUND / target / whole.name.replace(".gz", "0.gz")
        part.parent.mkdir(parents=True)
        own = table.filter(pc.equal(table["target"], target)).drop(["origin_date", "target"])
        parquet.write_table(own, part, compression="gzip", compression_level=1)


def _values(rows: Mapping[str, Column], id_column: str) -> Floats:
    """Rising with the level and the horizon, and with as many digits as real files have."""
    is_sample = "sample" in rows.get("output_type", rows[id_column]).labels
    level = rows[id_column].each(lambda id: 0.5 if is_sample or id == "NA" else float(id), float)
    step = rows["target"].each(lambda target: (step_ahead(target) or [0])[0], float)
    noise = np.random.default_rng(0).random(len(level))
    return np.asarray(
        np.round(
            1000 * level + 20 * step + noise * (1000 if is_sample else 5), 0 if is_sample else 8
        )
    )


def submit(
    root: Path, hub_files: Mapping[str, str], round_id: str, choice: Choice, ending: str = ".csv"
) -> Path:
    lay(root, hub_files)
    hub = load_hub(FolderSnapshot(root))
    round = hub.round(round_id)
    assert round
    spec = round.spec("")
    rows = template_rows(hub, round, spec, choice)
    columns = {**rows, VALUE: pa.chunked_array([_values(rows, spec.id_column)])}
    path = f"{hub.layout.model_folder(MODEL)}/{round_id}-{MODEL}{ending}"
    types = {name: ARROW_TYPES[kind] for name, kind in spec.types.items()}
    data = write_table(list(columns.items()), format_of(path), path, types)
    lay(root, {path: data, hub.layout.metadata_paths(MODEL)[0]: f"model_id: {MODEL}"})
    return root / path


def _commit(root: Path, tag: str) -> None:
    git = ["git", "-C", str(root), "-c", "user.name=bench", "-c", "user.email=bench@example.org"]
    for words in (["init"], ["add", "--all"], ["commit", "-m", tag], ["tag", tag]):
        subprocess.run([*git, *words], check=True, capture_output=True)


def _county_variants(folder: Path, valid: Path) -> None:
    text = valid.read_text()
    header, *lines = text.splitlines()
    path = valid.relative_to(folder / "counties").as_posix()
    wrong_rows = {
        "wrong-cells": (
            line.replace("2021-11-29", "11/29/2021").replace("wk ahead", "wk") for line in lines
        ),
        "wrong-values": (",-".join(line.rsplit(",", 1)) for line in lines),
        "wrong-places": (
            ",".join([*cells[:3], f"x{number}", *cells[4:]])
            for number, cells in enumerate(line.split(",") for line in lines)
        ),
        "wrong-dates": (
            ",".join([*cells[:2], str(date(1950, 1, 1) + timedelta(number)), *cells[3:]])
            for number, cells in enumerate(line.split(",") for line in lines)
        ),
        "wrong-text": (f"{line}x" for line in lines),
    }
    for name, rows in wrong_rows.items():
        shutil.copytree(folder / "counties", folder / name)
        lay(folder / name, {path: "\n".join([header, *rows])})
    history = folder / "history"
    shutil.copytree(folder / "counties", history)
    (history / path).unlink()
    _commit(history, "empty")
    for tag, content in (
        ("first", text),
        ("second", text.replace("\n", "1\n").replace("value1", "value")),
    ):
        lay(history, {path: content})
        _commit(history, tag)


def _target_update(root: Path) -> None:
    """A time series in 84 weekly versions, before and after the last is added."""
    files = quantile_hub(target_end_date=weeks(4), horizon=range(4), location=STATES)
    config = json.loads(files["hub-config/tasks.json"])
    about = {
        "target_keys": {"target": "inc hosp"},
        "is_step_ahead": True,
        "target_type": "continuous",
    }
    config["rounds"][0]["model_tasks"][0]["target_metadata"] = [about]
    lay(root, {**files, "hub-config/tasks.json": json.dumps(config)})
    first = date.fromisoformat(HUBVERSE_ROUND) - timedelta(weeks=200)
    cells = [
        (first + timedelta(weeks=week), location, first + timedelta(weeks=120 + version, days=4))
        for version in range(84)
        for week in range(120 + version)
        for location in STATES
    ]
    columns: dict[str, Any] = dict(
        zip(("target_end_date", "location", "as_of"), zip(*cells, strict=True), strict=True)
    )
    values = np.random.default_rng(0).integers(0, 5000, len(cells)).astype(float)
    table = pa.table({**columns, "target": ["inc hosp"] * len(cells), "observation": values})
    path = root / "target-data/time-series.parquet"
    path.parent.mkdir()
    for tag, rows in (("old", len(cells) - 203 * len(STATES)), ("new", len(cells))):
        parquet.write_table(table.slice(0, rows), path)
        shutil.copy(path, root.parent / f"time-series-{tag}.parquet")
        _commit(root, tag)


def _audit_hub(root: Path) -> None:
    hub = quantile_hub(26, horizon=range(4), location=[*STATES, "72", "78", "66"])
    first = submit(root, hub, HUBVERSE_ROUND, EVERYWHERE)
    text = first.read_text()
    # These hubs state only what a forecast's check reads, which is less than a valid config.
    lay(root, {"hubgate.yml": "version: 1\nseverity: {hub-config: 'off'}"})
    shutil.rmtree(first.parent)
    (root / f"model-metadata/{MODEL}.yml").unlink()
    for model in (f"team{number}-model" for number in range(50)):
        files = {
            f"model-output/{model}/{day}-{model}.csv": text.replace(HUBVERSE_ROUND, day)
            for day in weeks(26)
        }
        lay(root, {**files, f"model-metadata/{model}.yml": f"model_id: {model}"})


def write_all(folder: Path) -> None:
    places = [f"State{n % 49}-County Name {n}" for n in range(3108)]
    submit(folder / "wnv", preset_hub("wnv-2022", places), "2022-04-30", EVERYWHERE)
    cases = Choice({"target": ["* inc case"]})
    _county_variants(
        folder,
        submit(
            folder / "counties",
            preset_hub("covid19-forecast-hub", [*STATES, *COUNTIES]),
            "2021-11-29",
            cases,
        ),
    )
    for name, locations in (("scenarios", STATES), ("scenarios-tenth", STATES[:5])):
        submit(
            folder / name,
            preset_hub("covid19-scenario-hub", locations),
            "2022-03-13",
            Choice(everything=True),
        )
    for name, locations in (("samples", [*STATES, "72", "78"]), ("samples-tenth", STATES[:5])):
        submit(folder / name, sample_hub(locations), HUBVERSE_ROUND, EVERYWHERE, ".parquet")
    given = {"horizon": [str(n) for n in range(9)], "location": STATES, "age_group": list("abcdef")}
    for name, horizons, ages in (
        ("grid-small", 9, "abcdef"),
        ("grid-large", 104, [*"abcdef", *map(str, range(14))]),
    ):
        hub = quantile_hub(
            1 if horizons == 9 else 31,
            horizon=range(horizons),
            location=STATES,
            age_group=list(ages),
        )
        submit(folder / name, hub, HUBVERSE_ROUND, Choice(given))
    _scenario_round(folder)
    _target_update(folder / "targets")
    _audit_hub(folder / "audit")


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
