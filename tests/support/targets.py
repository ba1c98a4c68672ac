"""A small hubverse hub with target data."""

import json

import pyarrow as pa

from support import hubverse
from support.hubverse import CATEGORIES, LEVELS, listed, output, task, week_end

SERIES, ORACLE = "target-data/time-series.csv", "target-data/oracle-output.csv"
CONFIG_PATH = "hub-config/target-data.json"
CONFIG = {
    "schema_version": "https://raw.githubusercontent.com/hubverse-org/schemas/main/v6.0.0/target-data-schema.json",
    "observable_unit": ["target_end_date", "target", "location"],
    "date_col": "target_end_date",
    "time-series": {"versioned": True, "non_task_id_schema": {"rate": "double"}},
    "oracle-output": {"has_output_type_ids": True},
}


def described(target, type, outputs, **task_ids):
    about = {
        "target_id": target,
        "target_name": target,
        "target_units": "count",
        "target_keys": {"target": target},
        "target_type": type,
        "is_step_ahead": True,
        "time_unit": "week",
    }
    return task(target, outputs, **task_ids) | {"target_metadata": [about]}


def hub(own=None, config=None, **options):
    tasks = [
        described("hosp", "continuous", {"quantile": output(LEVELS), "cdf": output([10, 5, 20])}),
        described(
            "trend", "ordinal", {"pmf": output(CATEGORIES)}, location=listed(optional=["US"])
        ),
    ]
    files = hubverse.hub(tasks, "v6.0.0", own, **options)
    return files | ({CONFIG_PATH: json.dumps(config)} if config else {})


def series(version="2025-01-08", weeks=(-1, 0), locations=("US", "06")):
    return [
        {
            "target_end_date": week_end(week),
            "target": "hosp",
            "location": location,
            "as_of": version,
            "rate": "0.5",
            "observation": str(100 + week),
        }
        for week in weeks
        for location in locations
    ]


def oracle():
    cases = [
        ("hosp", "quantile", "NA", 7),
        *(("hosp", "cdf", bin, value) for bin, value in ((10, 0), (5, 1), (20, 1))),
        *(("trend", "pmf", category, int(category == "stable")) for category in CATEGORIES),
    ]
    return [
        {
            "target_end_date": week_end(0),
            "target": target,
            "location": "US",
            "output_type": kind,
            "output_type_id": str(id),
            "oracle_value": str(value),
        }
        for target, kind, id, value in cases
    ]


def lacking(rows, *names):
    return [{name: cell for name, cell in row.items() if name not in names} for row in rows]


def typed(rows, **types):
    numbers = dict.fromkeys(["observation", "oracle_value", "rate"], pa.float64())
    return hubverse.typed(rows, **{"as_of": pa.date32(), **numbers, **types})


def version(day, rows=None, name="part-0"):
    content = typed(lacking(rows or series(day), "as_of"))
    return {f"target-data/time-series/as_of={day}/{name}.parquet": content}


def push(changes, base=None, **options):
    return hubverse.push(changes, base or hub(), **options)
