"""From merged settings to the hub's rounds and their windows."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from validator.config.build.checks import build_checks, fitted_to, require_some_use
from validator.config.build.specs import build_specs, horizons_of
from validator.config.files import ConfigFiles
from validator.config.settings import SettingError, Settings, merge, section
from validator.findings.wording import code, code_path
from validator.hub.checks import NotRun
from validator.hub.model import Roles, Round
from validator.hub.places import Places
from validator.hub.tasks import FileSpec, iso_date
from validator.hub.window import END_OF_DAY, Window

_NO_OVERRIDES: Settings = {}


def build_rounds(
    settings: Settings, files: ConfigFiles, roles: Roles, places: Places
) -> tuple[dict[str, Round], tuple[tuple[date, Round], ...]]:
    """The listed rounds and, where any date is a round, the rules from each date on."""
    built: dict[tuple[int, tuple[str, ...]], Round] = {}

    def build(round_id: str, overrides: Settings) -> Round:
        # A season's rounds share one definition, which is built once.
        tasks = section(merge(settings, overrides), "tasks")
        active = tuple(name for name, task in tasks.items() if _in_force(task, round_id))
        key = id(overrides), active
        if key not in built:
            built[key] = _round(merge(settings, overrides), active, files, roles, places)
        return _extended(replace(built[key], id=round_id), settings)

    listed = dict.fromkeys(_round_dates(settings), _NO_OVERRIDES)
    for round_id, overrides in (settings.get("rounds") or {}).items():
        listed[round_id] = overrides or _NO_OVERRIDES
    any_date = settings.get("round_dates") == "any"
    for round_id in section(section(settings, "window"), "extensions").keys() - listed.keys():
        if not any_date:
            raise SettingError(("window", "extensions", round_id), "is not a round of this hub")
        listed[round_id] = _NO_OVERRIDES
    if not listed and not any_date:
        raise SettingError(("rounds",), "is missing; give `round_dates` or `rounds`")
    rounds = {round_id: build(round_id, listed[round_id]) for round_id in sorted(listed)}
    starts = _turning_points(settings) if any_date else []
    open_rounds = tuple((day, build(day.isoformat(), _NO_OVERRIDES)) for day in starts)
    require_some_use([check for round in built.values() for check in round.checks])
    return rounds, open_rounds


def _round(
    settings: Settings, active: tuple[str, ...], files: ConfigFiles, roles: Roles, places: Places
) -> Round:
    checks = build_checks(settings, files, roles, places)
    specs = build_specs(settings, active, checks, roles, places)
    checks = tuple(fitted_to(specs[""], check) for check in checks)
    locations = specs[""].allowed.get(roles.location)
    if locations and locations.patterns:
        # Without its list, only the form of each location can be checked.
        reason = f"there is no list of locations in {code_path(places.file)}"
        kept = (c for c in checks if not (isinstance(c, NotRun) and c.name == "population"))
        checks = (*kept, NotRun(name="locations", reason=reason, remedy="add that file"))
    return Round(
        id="",
        specs=specs,
        formats=tuple(section(settings, "files")["formats"]),
        window=_window(settings),
        checks=checks,
        scenarios=section(settings, "scenarios"),
        horizons=horizons_of(settings),
        partition=_partition(settings, specs[""]),
    )


def _partition(settings: Settings, spec: FileSpec) -> tuple[str, ...]:
    columns = tuple(section(settings, "files").get("partition", ()))
    for name in columns:
        if name not in (*spec.key_columns, spec.type_column):
            raise SettingError(("files", "partition"), f"names no task id {code(name)}")
    return columns


def _in_force(task: Settings, round_id: str) -> bool:
    if iso_date(round_id) is None:
        return True
    return bool(task.get("from", round_id) <= round_id <= task.get("until", round_id))


def _turning_points(settings: Settings) -> list[date]:
    tasks = section(settings, "tasks").values()
    starts = {date.fromisoformat(task["from"]) for task in tasks if "from" in task}
    ends = {date.fromisoformat(task["until"]) + timedelta(1) for task in tasks if "until" in task}
    always = any("from" not in task for task in tasks) or not tasks
    return sorted(starts | ends | ({date(1900, 1, 1)} if always else set()))


def _round_dates(settings: Settings) -> list[str]:
    given = settings.get("round_dates") or []
    if isinstance(given, dict):
        first, last = date.fromisoformat(given["from"]), date.fromisoformat(given["to"])
        steps = range(0, (last - first).days + 1, given.get("every_days", 7))
        return [(first + timedelta(days)).isoformat() for days in steps]
    return [] if given == "any" else list(given)


def time_zone(name: str) -> ZoneInfo | None:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _window(settings: Settings) -> Window | None:
    zone = time_zone(settings["timezone"])
    if zone is None:
        found = code(settings["timezone"])
        raise SettingError(("timezone",), f"is {found}; expected a zone such as `US/Eastern`")
    given = section(settings, "window")
    if "closes" not in given:
        return None
    days = {
        key: date.fromisoformat(day) if isinstance(day, str) else day
        for key, day in given.items()
        if key in ("opens", "closes")
    }
    opens, closes = days.get("opens"), days["closes"]
    return Window(
        zone=zone,
        closes=closes,
        opens=opens,
        closing_time=_closing_time(given["time"]) if "time" in given else END_OF_DAY,
        relative_to=given.get("relative_to"),
        early=given.get("early", "error"),
        grace_days=given.get("grace_days", 0),
    )


def _closing_time(written: str) -> time:
    """`23:59` lasts through that minute."""
    return time.fromisoformat(written if written.count(":") == 2 else f"{written}:59")


def _extended(round: Round, settings: Settings) -> Round:
    until = section(section(settings, "window"), "extensions").get(round.id)
    if until is None or round.window is None:
        return round
    day = iso_date(until[:10])
    if day is None:
        raise SettingError(("window", "extensions", round.id), f"is {code(until)}, not a date")
    clock = _closing_time(until[11:]) if until[11:] else round.window.closing_time
    closes = datetime.combine(day, clock, round.window.zone)
    return replace(round, window=replace(round.window, extension=closes))
