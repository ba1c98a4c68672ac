"""A hubverse hub's `validations.yml`, as `checks` settings."""

from typing import Any

from validator.config.files import ConfigFiles, shipped
from validator.config.hubverse import r_expression
from validator.config.safe_yaml import Expression
from validator.config.settings import Settings, merge
from validator.findings.wording import code

PATH = "hub-config/validations.yml"

# Per built-in: our kind of check, and our name for each of its arguments.
_BUILT_IN: dict[str, tuple[Settings, dict[str, str]]] = {
    "opt_check_tbl_horizon_timediff": (
        {"kind": "horizon-date"},
        {
            "t0_colname": "start",
            "t1_colname": "column",
            "horizon_colname": "horizon",
            "timediff": "days",
        },
    ),
    "opt_check_tbl_col_timediff": (
        {"kind": "date-gap"},
        {"t0_colname": "start", "t1_colname": "column", "timediff": "days"},
    ),
    "opt_check_tbl_counts_lt_popn": (
        {"kind": "population", "file": "auxiliary-data/locations.csv", "allow_unlisted": False},
        {
            "targets": "where",
            "popn_file_path": "file",
            "popn_col": "population",
            "location_col": "column",
        },
    ),
    "opt_check_metadata_team_max_model_n": ({"kind": "models-per-team"}, {"n_max": "most"}),
}
_IGNORED_ARGUMENTS = {"output_type_id_datatype"}


def read(files: ConfigFiles, path: str | None) -> tuple[Settings, dict[str, Settings]]:
    """The checks of every round, and those that single rounds change."""
    if path is None and not files.has(PATH):
        return {}, {}
    config = files.yaml(path or PATH) or {}
    files.require_shape(path or PATH, config, shipped("schemas/hubverse-validations.schema.json"))
    default = config.get("default") or {}
    by_round = {
        round_id: _checks(merge(default, stages or {}))
        for round_id, stages in config.items()
        if round_id != "default"
    }
    return _checks(default), by_round


def of_target_data(files: ConfigFiles, path: str | None, round_id: str) -> list[str]:
    """The labels of the custom checks on target data, all of which are R."""
    if not files.has(path or PATH):
        return []
    config = files.yaml(path or PATH) or {}
    files.require_shape(path or PATH, config, shipped("schemas/hubverse-validations.schema.json"))
    stages = merge(config.get("default") or {}, config.get(round_id) or {})
    return [
        label for stage, labelled in stages.items() if "target" in stage for label in labelled or ()
    ]


def _checks(stages: Settings) -> Settings:
    return {
        label: given and _check(stage, given)
        for stage, labelled in stages.items()
        if "target" not in stage
        for label, given in (labelled or {}).items()
    }


def _check(stage: str, given: Settings) -> Settings:
    function = given.get("fn", "")
    if function not in _BUILT_IN or given.get("source"):
        return _not_run(stage, f"{code(function)} is custom R code")
    defaults, names = _BUILT_IN[function]
    check = dict(defaults)
    for name, written in (given.get("args") or {}).items():
        if name in _IGNORED_ARGUMENTS:
            continue
        try:
            value = r_expression.read(written) if isinstance(written, Expression) else written
            if value not in (None, "NULL", "Null"):
                check[names[name]] = _argument(names[name], value)
        except (ValueError, KeyError):
            return _not_run(stage, f"hubgate cannot read its argument {code(f'{name}: {written}')}")
    return check


def _argument(name: str, value: Any) -> Any:
    if name == "days" and isinstance(value, r_expression.Days):
        return value.number
    if name == "where":
        rows = value if isinstance(value, list) else [value]
        fits = all(isinstance(row, dict) for row in rows)
    else:
        fits = isinstance(value, int if name in ("days", "most") else str)
    if not fits:
        raise ValueError(name)
    return value


def _not_run(stage: str, reason: str) -> Settings:
    return {
        "kind": "not-run",
        "reason": reason,
        "on": "metadata" if "metadata" in stage else "forecast",
    }
