"""A hub that passes every check of its config, and edits of that config."""

import json
from copy import deepcopy

from support import hubverse
from support.hubverse import LEVELS, output, samples, schema_address, task
from support.reviewing import overlaid

TASKS, ADMIN = "hub-config/tasks.json", "hub-config/admin.json"
TARGET_DATA, SCHEMA = "hub-config/target-data.json", "hub-config/model-metadata-schema.json"
VALIDATIONS = "hub-config/validations.yml"
NEXT_ROUND = "2025-01-18"
FIRST = "rounds.0.model_tasks.0"
GONE = object()


def hub(version="v6.0.0", **options):
    """Its three model tasks take quantiles and samples, categories, and peaks."""
    tasks = [
        task("wk inc flu hosp", {"quantile": output(LEVELS), "sample": samples()}),
        task("rate change", {"pmf": output(hubverse.CATEGORIES, maximum=1)}),
        task(
            "peak",
            {"quantile": output(LEVELS)},
            horizon=hubverse.listed(),
            target_end_date=hubverse.listed(),
        ),
    ]
    settings = {
        "schema_version": schema_address("target-data", version),
        "observable_unit": ["target_end_date", "target", "location"],
        "date_col": "target_end_date",
    }
    files = hubverse.hub(tasks, version, **options)
    return files | ({TARGET_DATA: json.dumps(settings, indent=1)} if version >= "v6" else {})


def edit(files, path, changes):
    """`changes` maps dotted places to a value, a function of the old one, or `GONE`.

    `*` stands for every item of a list.
    """
    document = json.loads(files[path])
    for place, value in changes.items():
        _set(document, place.split("."), value)
    return files | {path: json.dumps(document, indent=1)}


def _set(part, steps, value):
    keys = [steps[0]]
    if isinstance(part, list):
        keys = range(len(part)) if steps[0] == "*" else [int(steps[0])]
    for key in keys:
        if steps[1:]:
            _set(part[key], steps[1:], value)
        elif value is GONE:
            del part[key]
        else:
            part[key] = value(part[key]) if callable(value) else deepcopy(value)


def plus(*items):
    return lambda listed: [*listed, *items]


def minus(*items):
    return lambda listed: [item for item in listed if item not in items]


def rewrite(files, path, old, new, count=1):
    assert old in files[path]
    return files | {path: files[path].replace(old, new, count)}


def with_next_round(files):
    """In every model task, with the date that its last horizon needs."""
    dates = {
        f"rounds.0.model_tasks.{n}.task_ids.target_end_date.optional": plus("2025-02-01")
        for n in (0, 1)
    }
    rounds = {"rounds.0.model_tasks.*.task_ids.reference_date.optional": plus(NEXT_ROUND)}
    return edit(files, TASKS, rounds | dates)


def with_copied_round(files, day=NEXT_ROUND):
    """A second round, as a maintainer makes one from the first."""
    copied = edit(files, TASKS, {"rounds": lambda rounds: [*rounds, deepcopy(rounds[0])]})
    own = {"rounds.1.model_tasks.*.task_ids.reference_date.optional": [day]}
    own |= {
        f"rounds.1.model_tasks.{n}.task_ids.target_end_date.optional": plus("2025-02-01")
        for n in (0, 1)
    }
    return edit(copied, TASKS, own)


def propose(after, before=None, **options):
    """The report on a pull request that turns one hub into the other."""
    before = before or hub()
    changes = dict.fromkeys(before) | after
    assert overlaid(before, changes) != before
    return hubverse.push(changes, before, **options)


def line_of(files, finding):
    return files[finding.path].split("\n")[finding.lines[0] - 1]


def effects(report):
    (config,) = (whole for whole in report.sets if whole.kind == "config")
    return list(config.effects)


def notes(report):
    return [finding for finding in report.of_severity("note") if "config" in finding.rule]
