"""A small hub like today's Scenario Modeling Hubs."""

import io
import json
from itertools import product

import pyarrow as pa
from pyarrow import parquet

from support import hubverse, reviewing
from support.hubverse import listed, output

ROUND = "2025-04-27"
FOLDER = "model-output/team-model"
PATH = f"{FOLDER}/{ROUND}-team-model.gz.parquet"
ARGUMENTS = {
    "merge_sample_col": ["run_grouping", "stochastic_run"],
    "partition": ["origin_date", "target"],
    "n_decimal": 1,
}


def task(targets, outputs, **task_ids):
    ids = {
        "origin_date": listed([ROUND]),
        "scenario_id": listed(["A", "B"]),
        "target": targets,
        "horizon": listed([1, 2, 3]),
        "location": listed(optional=["US", "06", "66"]),
        "age_group": listed(["0-130", "65-130"], ["0-4"]),
    }
    return {"task_ids": ids | task_ids, "output_type": outputs}


def hub(own=None, name="Test hub", arguments=ARGUMENTS, **round):
    sample = hubverse.samples(3, 4, ["origin_date", "location"], "integer") | {"is_required": True}
    whole = {"horizon": listed(), "age_group": listed(["0-130"])}
    optional = listed(optional=["inc hosp", "cum hosp"])
    tasks = [
        task(listed(["inc hosp", "inc death"], ["cum hosp"]), {"sample": sample}),
        task(optional, {"quantile": output(hubverse.LEVELS, False)}),
        task(optional, {"quantile": output([0, 1], False)}),
        task(listed(optional=["peak time"]), {"cdf": output(["EW01", "EW02"], False)}, **whole),
        task(listed(optional=["S0"]), {"sample": sample | {"value": {"maximum": 1}}}, **whole),
    ]
    due = {"start": "2025-05-06", "end": "2025-05-07"}
    files = hubverse.hub(
        tasks,
        own=own,
        validations=None,
        derived=(),
        round_id="origin_date",
        submissions_due=due,
        **round,
    )
    admin = {"name": name, "timezone": "US/Eastern", "file_format": ["parquet"]}
    files["hub-config/admin.json"] = json.dumps(admin)
    return files | (
        {"hub-config/validation.json": json.dumps({ROUND: arguments})} if arguments else {}
    )


def row(target, horizon, location="US", scenario="A", age="0-130", run=None, id=None, value=0.5):
    return {
        "origin_date": ROUND,
        "scenario_id": scenario,
        "target": target,
        "horizon": horizon,
        "location": location,
        "age_group": age,
        "output_type": "sample" if run else "cdf" if "peak" in target else "quantile",
        "output_type_id": id,
        "run_grouping": run,
        "stochastic_run": run and 1,
        "value": value,
    }


def rows(targets=("inc hosp", "inc death"), locations=("US",), runs=(1, 2, 3)):
    cases = product(targets, locations, "AB", ("0-130", "65-130"), runs, (1, 2, 3))
    return [row(t, h, at, s, age, run, value=10.0 * h + run) for t, at, s, age, run, h in cases]


def renumbered(rows, **columns):
    """Each new cell is a function of its row."""
    return [row | {name: cell(row) for name, cell in columns.items()} for row in rows]


def typed(rows, leaving=(), **types):
    table = pa.Table.from_pylist(rows).drop(list(leaving))
    for name, type in types.items():
        table = table.set_column(table.column_names.index(name), name, table[name].cast(type))
    file = io.BytesIO()
    parquet.write_table(table, file)
    return file.getvalue()


def part(target, index=0):
    return f"{FOLDER}/{ROUND}/{target}/{ROUND}-team-model{index}.gz.parquet"


def partitions(rows):
    targets = dict.fromkeys(row["target"] for row in rows)
    return {
        part(target): typed([r for r in rows if r["target"] == target], ARGUMENTS["partition"])
        for target in targets
    }


def push(changes, base=None, **options):
    return reviewing.review(base or hub(), changes, "2026-01-01T00:00Z", **options)


def submit(rows, base=None, **options):
    return push({PATH: rows if isinstance(rows, bytes) else typed(rows)}, base, **options)
