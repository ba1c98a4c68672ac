"""A small hubverse hub, and the pieces to make others."""

import io
import json
from datetime import date, timedelta

import pyarrow as pa
from pyarrow import feather, parquet

from support import reviewing

NOW = "2025-01-01T12:00-05:00"
ROUND = "2025-01-04"
PATH = f"model-output/team-model/{ROUND}-team-model.csv"
PARQUET_PATH = PATH.replace(".csv", ".parquet")
METADATA_PATH = "model-metadata/team-model.yml"
METADATA = 'team_abbr: "team"\nmodel_abbr: model\ndesignated: true\nsources: [admissions]\n'
SCHEMA = {
    "type": "object",
    "required": ["team_abbr", "model_abbr", "designated"],
    "additionalProperties": False,
    "properties": {
        "team_abbr": {"type": "string", "pattern": "^[a-z_]+$"},
        "model_abbr": {"type": "string"},
        "designated": {"type": "boolean"},
        "sources": {"type": "array"},
        "since": {"type": "string"},
    },
}
DATE_CHECK = """\
default:
  validate_model_data:
    dates:
      fn: opt_check_tbl_horizon_timediff
      pkg: hubValidations
      args: {t0_colname: reference_date, t1_colname: target_end_date}
"""
LEVELS = (0.25, 0.5, 0.75)
CATEGORIES = ("large_decrease", "stable", "increase")
TYPES = {
    "reference_date": pa.date32(),
    "target_end_date": pa.date32(),
    "horizon": pa.int32(),
    "value": pa.float64(),
}


def listed(required=None, optional=None):
    return {"required": required and list(required), "optional": optional and list(optional)}


def output(ids=None, required=True, type="double", **bounds):
    return {
        "output_type_id": {"required": ids and list(ids)},
        "is_required": required,
        "value": {"type": type, "minimum": 0, **bounds},
    }


def samples(least=2, most=3, compound=None, type="character"):
    params = {"type": type, "min_samples_per_task": least, "max_samples_per_task": most}
    params |= {"max_length": 20} if type == "character" else {}
    params |= {"compound_taskid_set": compound} if compound else {}
    return {"output_type_id_params": params, "is_required": False, "value": {"type": "double"}}


def task(target, outputs, **task_ids):
    ids = {
        "reference_date": listed(optional=[ROUND, "2025-01-11"]),
        "target": listed(optional=[target]),
        "horizon": listed(optional=[0, 1, 2]),
        "target_end_date": listed(optional=[week_end(n) for n in range(4)]),
        "location": listed(optional=["US", "06", "48"]),
    }
    return {"task_ids": ids | task_ids, "output_type": outputs, "target_metadata": [about(target)]}


def about(target):
    return {
        "target_id": target,
        "target_name": target,
        "target_units": "",
        "target_keys": {"target": target},
        "target_type": "continuous",
        "is_step_ahead": True,
        "time_unit": "week",
    }


def schema_address(name, version):
    return (
        f"https://raw.githubusercontent.com/hubverse-org/schemas/main/{version}/{name}-schema.json"
    )


def admin(version):
    return {
        "schema_version": schema_address("admin", version),
        "name": "Example hub",
        "maintainer": "Example consortium",
        "contact": {"name": "Hub desk", "email": "hub@example.org"},
        "repository": {"host": "github", "owner": "example", "name": "hub"},
        "timezone": "US/Eastern",
        "file_format": ["csv", "parquet", "arrow"],
    }


def week_end(horizon):
    return str(date.fromisoformat(ROUND) + timedelta(weeks=horizon))


def hub(
    tasks=None,
    version="v5.1.0",
    own=None,
    validations=DATE_CHECK,
    derived=("target_end_date",),
    **round,
):
    tasks = tasks or [
        task("wk inc flu hosp", {"quantile": output(LEVELS), "mean": output(required=False)}),
        task("rate change", {"pmf": output(CATEGORIES, maximum=1)}),
        task("peak", {"quantile": output(LEVELS)}, horizon=listed(), target_end_date=listed()),
    ]
    round = {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": tasks,
        "submissions_due": {"relative_to": "reference_date", "start": -6, "end": -3},
        **round,
    }
    config = {
        "schema_version": schema_address("tasks", version),
        "rounds": [round],
    }
    config |= {"derived_task_ids": list(derived)} if derived else {}
    return {
        "hub-config/admin.json": json.dumps(admin(version), indent=1),
        "hub-config/tasks.json": json.dumps(config, indent=1),
        "hub-config/model-metadata-schema.json": json.dumps(SCHEMA, indent=1),
        METADATA_PATH: METADATA,
        **({"hub-config/validations.yml": validations} if validations else {}),
        **({"hubgate.yml": f"version: 1\n{own}"} if own else {}),
    }


def row(target, horizon, location, kind, id, value):
    return {
        "reference_date": ROUND,
        "target": target,
        "horizon": "NA" if horizon is None else str(horizon),
        "target_end_date": "NA" if horizon is None else week_end(horizon),
        "location": location,
        "output_type": kind,
        "output_type_id": str(id),
        "value": str(value),
    }


def rows():
    cases = [(horizon, location) for location in ("US", "06") for horizon in (0, 1)]
    return [
        *(
            row("wk inc flu hosp", h, at, "quantile", q, 100 * q + h)
            for h, at in cases
            for q in LEVELS
        ),
        *(
            row("rate change", h, at, "pmf", c, p)
            for h, at in cases
            for c, p in zip(CATEGORIES, (0.2, 0.5, 0.3), strict=True)
        ),
        *(row("peak", None, "US", "quantile", q, 1000 * q) for q in LEVELS),
    ]


def typed(rows, format="parquet", **types):
    def cells(name):
        wanted = (TYPES | types).get(name, pa.string())
        texts = [None if row[name] == "NA" else row[name] for row in rows]
        return (
            pa.nulls(len(rows))
            if wanted == pa.null()
            else pa.array(texts, pa.string()).cast(wanted)
        )

    file = io.BytesIO()
    table = pa.table({name: cells(name) for name in rows[0]})
    (parquet.write_table if format == "parquet" else feather.write_feather)(table, file)
    return file.getvalue()


def push(changes, base=None, now=NOW, **options):
    return reviewing.review(base or hub(), changes, now, **options)


def submit(content, path=PATH, **options):
    return push({path: content}, **options)
