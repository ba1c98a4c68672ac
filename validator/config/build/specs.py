"""From one round's settings to its tasks and file forms."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import astuple, replace
from itertools import product
from math import prod
from typing import Any

from validator.config.settings import SettingError, Settings, merge, section
from validator.findings.wording import choices, code, codes
from validator.hub.checks import Check, DateRelation
from validator.hub.model import Roles
from validator.hub.places import Places
from validator.hub.tasks import (
    ANY_DATE,
    MISSING,
    NO_VALUE,
    ColumnType,
    FileSpec,
    ModelTask,
    OutputType,
    SampleRules,
    Values,
    iso_date,
    label_of,
)

_RANGE = re.compile(r"\{(-?\d{1,4})\.\.(-?\d{1,4})\}")
_INTEGER = re.compile(r"0|-?[1-9]\d*")
_MOST_VALUES = 1_000_000
_ROUND_HORIZONS = "{N}"


def horizons_of(settings: Settings) -> tuple[int, int] | None:
    given = settings.get("horizons")
    if given is None:
        return None
    return (given, given) if isinstance(given, int) else (given[0], given[1])


def build_specs(
    settings: Settings,
    active: Iterable[str],
    checks: Iterable[Check],
    roles: Roles,
    places: Places,
) -> dict[str, FileSpec]:
    columns = section(settings, "columns")
    variants = section(section(settings, "files"), "variants")
    scenarios = section(settings, "scenarios")
    defaults = _task_defaults(settings, roles)
    by_file: dict[str, list[ModelTask]] = {}
    for name in active:
        given = merge(defaults, settings["tasks"][name])
        if scenarios:
            paired = {
                roles.scenario_name: list(scenarios.values()),
                roles.scenario: list(scenarios),
            }
            given = merge({"values": paired}, given)
        if given.get("file", "") not in ("", *variants):
            raise SettingError(("tasks", name, "file"), "is not one of `files.variants`")
        by_file.setdefault(given.get("file", ""), []).append(_task(name, given, settings, places))
    if "" not in by_file:
        raise SettingError(("tasks",), "is missing; a round needs at least one task")

    derived = {*(settings.get("derived") or ()), *([roles.scenario_name] if scenarios else [])}
    relations = [check for check in checks if isinstance(check, DateRelation)]
    specs = {}
    for variant, tasks in by_file.items():
        tasks = _with_all_columns(tasks, columns.get("round"))
        computed = {r.column for r in relations if _settles_its_column(r, tasks, derived)}
        own = variants.get(variant, {})
        specs[variant] = FileSpec(
            tasks=tuple(tasks),
            round_column=columns.get("round"),
            type_column=columns.get("type", "output_type"),
            id_column=own.get("id", columns["id"]),
            implied_types=_implied_types(tasks) if own or "type" not in columns else None,
            defaults={n: label_of(cell) for n, cell in section(columns, "defaults").items()},
            run_columns=tuple(columns.get("runs", ())),
            type_aliases=_type_aliases(settings),
            types=_column_types(settings, tasks, roles),
            derived=frozenset(derived | computed).intersection(tasks[0].values),
            aliases=section(columns, "aliases"),
        )
    _require_allowed_defaults(specs[""])
    return specs


def _implied_types(tasks: list[ModelTask]) -> tuple[str, str]:
    outputs = [output for task in tasks for output in task.outputs.values()]
    with_id = {output.label for output in outputs if output.samples or output.ids != NO_VALUE}
    without_id = {output.label for output in outputs} - with_id
    if len(with_id) > 1 or len(without_id) > 1:
        both = codes(sorted(with_id if len(with_id) > 1 else without_id))
        raise SettingError(("columns", "type"), f"is needed, to tell {both} apart")
    return min(with_id or without_id), min(without_id or with_id)


def _type_label(settings: Settings, kind: str) -> str:
    labels = section(section(settings, "columns"), "type_labels")
    return next((label for label, meant in labels.items() if meant == kind), kind)


def _type_aliases(settings: Settings) -> dict[str, str]:
    labels = section(section(settings, "columns"), "type_labels")
    return {label: _type_label(settings, kind) for label, kind in labels.items()}


def _require_allowed_defaults(spec: FileSpec) -> None:
    for name, cell in spec.defaults.items():
        place = ("columns", "defaults", name)
        if name not in spec.allowed or name not in spec.columns:
            raise SettingError(place, f"is no task id; expected {choices(spec.task_ids)}")
        if not spec.allowed[name].allows(cell):
            raise SettingError(place, f"is {code(cell)}, which no task takes")


def _task_defaults(settings: Settings, roles: Roles) -> Settings:
    """A layout's defaults follow a column that the hub has renamed."""
    defaults = section(settings, "task_defaults")
    renamed = dict(zip(astuple(Roles()), astuple(roles), strict=True))
    values = {renamed.get(name, name): v for name, v in section(defaults, "values").items()}
    return {**defaults, "values": values}


def _column_types(
    settings: Settings, tasks: list[ModelTask], roles: Roles
) -> dict[str, ColumnType]:
    """Dates and horizons need no entry in `columns.types`."""
    columns = section(settings, "columns")
    types: dict[str, ColumnType] = section(columns, "types")
    types |= dict.fromkeys(columns.get("runs", ()), "integer")
    round_column = columns.get("round")
    if round_column and all(map(iso_date, settings.get("rounds") or ())):
        types.setdefault(round_column, "date")
    for name in [name for name in tasks[0].values if name not in types]:
        values = Values.union(task.values[name] for task in tasks)
        labels = [label for label in values.listed if label != MISSING]
        if values.patterns == (ANY_DATE,) or (labels and all(map(iso_date, labels))):
            types[name] = "date"
        elif name == roles.horizon and labels and all(map(_INTEGER.fullmatch, labels)):
            types[name] = "integer"
    return types


def _settles_its_column(relation: DateRelation, tasks: list[ModelTask], derived: set[str]) -> bool:
    """Asking for such a date in every combination would demand rows that its check refuses."""
    dated = [
        task.values for task in tasks if task.values.get(relation.column, NO_VALUE) != NO_VALUE
    ]
    if derived.intersection(relation.inputs) or any(v[relation.column].required for v in dated):
        return False
    inputs = [values[name] for values in dated for name in relation.inputs if name in values]
    # In a task with no horizon the date tells forecasts apart, so it stays free if it can.
    return NO_VALUE not in inputs or any(v.required for v in inputs if v != NO_VALUE)


def _with_all_columns(tasks: list[ModelTask], round_column: str | None) -> list[ModelTask]:
    """A column that a task does not mention must be empty in its rows."""
    columns = dict.fromkeys(c for task in tasks for c in task.values if c != round_column)
    return [replace(t, values={c: t.values.get(c, NO_VALUE) for c in columns}) for t in tasks]


def _task(name: str, given: Settings, settings: Settings, places: Places) -> ModelTask:
    horizons = horizons_of(settings)
    values = {
        column: _values(("tasks", name, "values", column), allowed, horizons, places)
        for column, allowed in section(given, "values").items()
    }
    place = ("tasks", name, "outputs")
    outputs = {
        (label := _type_label(settings, kind)): _output((*place, kind), label, output)
        for kind, output in section(given, "outputs").items()
    }
    if not outputs:
        raise SettingError(place, "is missing; a task needs an output")
    completeness = given.get("completeness", ModelTask.completeness)
    return ModelTask(
        values,
        outputs,
        completeness,
        given.get("units", ""),
        given.get("step_days", 7),
        given.get("offset_days", 0),
    )


def _values(
    place: tuple[str, ...], given: Any, horizons: tuple[int, int] | None, places: Places
) -> Values:
    if given == "any-date":
        return Values(patterns=(ANY_DATE,))
    if isinstance(given, list):
        given = {"optional": given}
    required, optional = (given.get(key) or [] for key in ("required", "optional"))
    if "locations" in given and not (required or optional):
        return _located(place, given["locations"], places)
    templates = [v for v in (*required, *optional) if isinstance(v, str) and _ROUND_HORIZONS in v]
    if templates and horizons is None:
        raise SettingError(place, "uses `{N}`, so the round must set `horizons`")
    last = horizons[1] if horizons else 0
    values = Values(
        required=tuple(_expanded(place, required, last)),
        optional=tuple(_expanded(place, optional, last)),
        # Later horizons are readable, so that they can be a warning rather than unknown targets.
        patterns=tuple(re.escape(t).replace(r"\{N\}", r"[1-9]\d{0,2}") for t in templates),
    )
    return values if values.listed else NO_VALUE


def _located(place: tuple[str, ...], pattern: str, places: Places) -> Values:
    """The hub's locations that match; without its file, whatever matches."""
    try:
        matches = re.compile(pattern).fullmatch
    except re.error as error:
        raise SettingError(place, f"is not a regular expression: {code(error)}") from None
    if not places.rows:
        return Values(patterns=(pattern,))
    return Values(optional=tuple(filter(matches, places.rows)))


def _expanded(place: tuple[str, ...], values: Iterable[Any], last_horizon: int) -> Iterator[str]:
    for label in map(label_of, values):
        pieces = _RANGE.split(label.replace(_ROUND_HORIZONS, f"{{1..{last_horizon}}}"))
        ends = zip(pieces[1::3], pieces[2::3], strict=True)
        ranges = [range(int(first), int(last) + 1) for first, last in ends]
        if prod(map(len, ranges)) > _MOST_VALUES:
            raise SettingError(place, f"has {code(label)}, which is over {_MOST_VALUES:,} values")
        for steps in product(*ranges):
            pairs = zip(pieces[::3], [*steps, ""], strict=True)
            yield "".join(f"{text}{step}" for text, step in pairs)


def _output(place: tuple[str, ...], label: str, given: Settings) -> OutputType:
    kind: Any = place[-1]
    listed = given.get("ids")
    if listed is None and kind in ("quantile", "cdf", "pmf"):
        raise SettingError((*place, "ids"), "is missing; list the levels, bins or categories")
    listed = {"required": listed} if isinstance(listed, list) else listed
    ids = _values((*place, "ids"), listed, None, Places()) if listed else NO_VALUE
    order = ids.listed
    if kind == "quantile" and given.get("order", "numeric") == "numeric":
        try:
            order = tuple(sorted(order, key=float))
        except ValueError:
            raise SettingError((*place, "ids"), "must be numbers") from None
    samples = None
    if kind == "sample" and listed is None:
        rules = section(given, "samples")
        compound = tuple(rules["compound"]) if "compound" in rules else None
        samples = SampleRules(**{**rules, "compound": compound})
    bounds = (0, 1) if kind in ("pmf", "cdf") else (None, None)
    return OutputType(
        kind=kind,
        label=label,
        ids=ids,
        order=order,
        required=given.get("required", False),
        incomplete=given.get("incomplete", "error"),
        whole=given.get("whole", False),
        minimum=given.get("minimum", bounds[0]),
        maximum=given.get("maximum", bounds[1]),
        samples=samples,
    )
