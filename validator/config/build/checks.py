"""From the `checks` setting to Check objects, with the hub's files that they need."""

import ast
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from validator.config.files import ConfigFiles
from validator.config.settings import SettingError, Settings, as_list, section, without
from validator.findings.errors import ConfigError
from validator.findings.wording import choices, code, code_path
from validator.hub import checks
from validator.hub.model import Hub, Roles
from validator.hub.places import Places
from validator.hub.tasks import VALUE, FileSpec, Values, label_of

KINDS: dict[str, type[checks.Check]] = {
    "week-ahead": checks.WeekAhead,
    "horizon-date": checks.HorizonDate,
    "date-gap": checks.DateGap,
    "fixed-date": checks.FixedDate,
    "population": checks.Population,
    "sum-to-one": checks.SumToOne,
    "cdf-ends-at-one": checks.CdfEndsAtOne,
    "cumulative": checks.Cumulative,
    "decimals": checks.Decimals,
    "not-flat": checks.NotFlat,
    "requested": checks.Requested,
    "observed-floor": checks.ObservedFloor,
    "models-per-team": checks.ModelsPerTeam,
    "python": checks.PythonCheck,
    "not-run": checks.NotRun,
}


def build_checks(
    settings: Settings, files: ConfigFiles, roles: Roles, places: Places
) -> tuple[checks.Check, ...]:
    built: list[checks.Check] = []
    for name, given in section(settings, "checks").items():
        kind = KINDS[given["kind"]]
        options = without({k: v for k, v in given.items() if v is not None}, "kind")
        options |= {key: _selector(options[key]) for key in ("where", "unless") if key in options}
        if issubclass(kind, checks.DateRelation):
            options.setdefault("column", roles.target_date)
            if kind is not checks.FixedDate:
                options.setdefault("start", section(settings, "columns").get("round", ""))
            if kind is checks.HorizonDate:
                options.setdefault("horizon", roles.horizon)
            if kind is checks.WeekAhead:
                options["target"] = roles.target
        elif kind is checks.PythonCheck:
            options["source"] = _python_source(files, given["file"], given["function"])
        elif kind is checks.Population:
            built += _population(name, options, files, roles, places)
            continue
        built.append(kind(name=name, **options))
    return tuple(built)


def fitted_to(spec: FileSpec, check: checks.Check) -> checks.Check:
    """A check on a column that the round lacks would never fail, so it is marked as not run."""
    used = [column for rows in (*check.where, *check.unless) for column in rows]
    if isinstance(check, checks.DateRelation):
        used += [check.column, *check.inputs]
    elif isinstance(check, checks.SumToOne):
        used += check.within
    elif isinstance(check, checks.Population):
        used.append(check.column)
    known = [column for column in spec.columns if column != VALUE]
    if absent := [column for column in used if column not in known]:
        problem = f"uses the column {code(absent[0])}; expected {choices(known)}"
        return _Misfit(name=check.name, reason=f"it {problem}", problem=problem)
    return check


@dataclass(frozen=True, kw_only=True)
class _Misfit(checks.NotRun):
    problem: str


def require_some_use(built: Sequence[checks.Check]) -> None:
    """`built` are the checks of all rounds. One that fits none of them is a mistake."""
    usable = {check.name for check in built if not isinstance(check, _Misfit)}
    for check in built:
        if isinstance(check, _Misfit) and check.name not in usable:
            raise SettingError(("checks", check.name), check.problem)


def require_known_selections(hub: Hub, names: Collection[str]) -> None:
    """A check whose `where` is misspelt would never fail."""
    specs = {spec for round in hub.all_rounds() for spec in round.specs.values()}
    selections = [(c.name, rows) for c in hub.checks if c.name in names for rows in c.where]
    for name, rows in selections:
        for column, patterns in rows.items():
            allowed = Values.union(spec.allowed[column] for spec in specs if column in spec.allowed)
            is_closed = allowed.listed and not allowed.patterns
            if is_closed and not any(
                checks.fits_wildcards(label, patterns) for label in allowed.listed
            ):
                problem = f"picks no row: {code(column)} takes {choices(allowed.listed)}"
                raise SettingError(("checks", name, "where"), problem)


def _selector(given: Any) -> checks.Selector:
    return [
        {column: list(map(label_of, as_list(values))) for column, values in rows.items()}
        for rows in as_list(given)
    ]


def _population(
    name: str, options: dict[str, Any], files: ConfigFiles, roles: Roles, places: Places
) -> list[checks.Check]:
    optional = options.pop("optional", False)
    column = options.setdefault("column", roles.location)
    size_column = options.pop("population", "population")
    rows: Mapping[str, Mapping[str, str]]
    if "file" in options:
        rows = {row[column]: row for row in files.rows(options["file"], column, size_column)}
    else:
        options["file"], rows = places.file, places.rows
    sizes = {}
    for location, row in rows.items():
        written = row.get(size_column, "")
        try:
            if written not in ("", "NA"):
                sizes[location] = float(written)
        except ValueError:
            problem = f"the population of {code(location)} is {code(written)}, not a number"
            raise ConfigError(options["file"], problem) from None
    if not sizes:
        reason = f"there are no populations in {code_path(options['file'])}"
        return [] if optional else [checks.NotRun(name=name, reason=reason)]
    return [checks.Population(name=name, sizes=sizes, **options)]


def _python_source(files: ConfigFiles, path: str, function: str) -> str:
    """Parsed and never run here: a pull request's new config is loaded this way too."""
    source = files.text(path)
    try:
        module = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise ConfigError(path, f"not valid Python: {code(error)}", line) from None
    if not any(isinstance(node, ast.FunctionDef) and node.name == function for node in module.body):
        raise ConfigError(path, f"there is no function {code(function)}")
    return source
