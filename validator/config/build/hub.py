"""From merged settings to the Hub."""

from dataclasses import fields
from typing import Any

from validator.config.build.checks import build_checks
from validator.config.build.layout import build_layout
from validator.config.build.rounds import build_rounds
from validator.config.files import ConfigFiles
from validator.config.settings import SettingError, Settings, as_list, section, without
from validator.findings.catalog import RULES
from validator.findings.errors import ConfigError
from validator.findings.wording import closest, code
from validator.hub.model import Hub, Limits, MetadataRules, Policy, Roles, Round
from validator.hub.places import NATION, US_STATES, Places


def build_hub(settings: Settings, files: ConfigFiles) -> Hub:
    columns = section(settings, "columns")
    roles = Roles(**{f.name: columns[f.name] for f in fields(Roles) if f.name in columns})
    path, rows = _locations(settings, files)
    places = Places(path, rows)
    rounds, open_rounds = build_rounds(settings, files, roles, places)
    observed = settings.get("observed")
    is_open_to_all = settings.get("submitters") == "anyone"
    submitters = {} if is_open_to_all else section(settings, "submitters")
    every_round = [*rounds.values(), *(rules for _, rules in open_rounds)]
    return Hub(
        name=settings.get("name") or "this hub",
        layout=build_layout(section(settings, "files")),
        rounds=rounds,
        open_rounds=open_rounds,
        roles=roles,
        policy=Policy(**section(settings, "policy")),
        limits=Limits(**section(settings, "limits")),
        metadata=_metadata(section(settings, "metadata"), files),
        places=Places(path, rows, _uses_fips(every_round, roles)),
        checks=build_checks(settings, files, roles, places),
        severity=_severity(settings),
        observed=None if observed is None else tuple(observed),
        exempt=frozenset(section(settings, "window").get("exempt", ())),
        submitters={model: tuple(who) for model, who in submitters.items()},
        anyone_may_submit=is_open_to_all,
        waiver_label=settings.get("waiver_label", Hub.waiver_label),
        automerge=settings.get("automerge", True),
        chart=settings.get("chart", True),
        instructions=settings.get("instructions") or "",
    )


def first_present(paths: str | list[str], files: ConfigFiles) -> str:
    """Of one path or several, the first that exists; the first of all if none does."""
    listed = as_list(paths)
    return next((path for path in listed if files.has(path)), listed[0] if listed else "")


def _locations(settings: Settings, files: ConfigFiles) -> tuple[str, dict[str, dict[str, str]]]:
    locations = section(settings, "locations")
    path = first_present(locations.get("file", []), files)
    column = locations.get("column", "location")
    if not path or not files.has(path):
        return path, {}
    rows = files.rows(path)
    return path, {row[column]: row for row in rows if row.get(column)}


def _uses_fips(rounds: list[Round], roles: Roles) -> bool:
    allowed = rounds[-1].specs[""].allowed.get(roles.location)
    if allowed is None:
        return False
    states = [code for code in US_STATES if code != NATION and allowed.allows(code)]
    # Other countries number their regions too, but none skips 03, 07 and 14 as FIPS does.
    unused = any(code in allowed.listed for code in ("03", "07", "14"))
    return bool(states) and not unused and (allowed.allows(NATION) or len(states) >= 10)


def _metadata(given: Settings, files: ConfigFiles) -> MetadataRules:
    rules = without(given, "schema_file", "licenses_file")
    if "schema_file" in given and files.has(path := first_present(given["schema_file"], files)):
        read = files.yaml if path.endswith((".yml", ".yaml")) else files.json
        rules |= {"schema": read(path), "schema_file": path}
        if not isinstance(rules["schema"], dict):
            raise ConfigError(path, "a JSON Schema must be an object", 1)
    if "licenses_file" in given:
        path = first_present(given["licenses_file"], files)
        rows = files.rows(path, "license") if files.has(path) else []
        rules["licenses"] = tuple(row["license"] for row in rows)
    return MetadataRules(**rules)


def _severity(settings: Settings) -> dict[str, Any]:
    severity = section(settings, "severity")
    for rule in severity.keys() - RULES.keys():
        likely = closest(rule, RULES)
        hint = f"did you mean {code(likely)}?" if likely else "`hubgate rules` lists them"
        raise SettingError(("severity", rule), f"is not a rule; {hint}")
    return severity
