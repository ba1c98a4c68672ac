"""A hub's observed-data files: those that it names, or else the usual ones."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase

from validator.config.settings import as_list
from validator.hub.model import Hub
from validator.snapshots.snapshot import Snapshot

_TRUTH = re.compile(r"truth-(Inc|Cum)\w+ (Death|Case|Hosp)\w+\.csv")
_BY_NAME = {"hospital-admissions": "*inc*hosp*", "ed-visits-prop": "*prop ed visits*"}


@dataclass(frozen=True)
class Source:
    """A column left as `None` is looked for under its usual names."""

    file: str
    targets: tuple[str, ...] = ("*",)
    date: str | None = None
    location: str | None = None
    value: str | None = None
    target: str | None = None

    def covers(self, outcome: str) -> bool:
        return any(fnmatchcase(outcome, pattern) for pattern in self.targets)


def find_sources(hub: Hub, snapshot: Snapshot) -> list[Source]:
    if hub.observed is None:
        return list(_usual_sources(snapshot))
    return [
        Source(**{**given, "targets": tuple(as_list(given.get("targets", "*")))})
        for given in hub.observed
    ]


def _usual_sources(snapshot: Snapshot) -> Iterator[Source]:
    for name in sorted(snapshot.entries("data-truth")):
        if truth := _TRUTH.fullmatch(name):
            yield Source(f"data-truth/{name}", (f"*{truth[1].lower()} *{truth[2].lower()}*",))
    names = sorted(snapshot.entries("target-data"))
    for name in names:
        for words, pattern in _BY_NAME.items():
            if name.endswith(f"{words}.csv"):
                yield Source(f"target-data/{name}", (pattern,))
    for name in ("time-series.parquet", "time-series.csv"):
        if name in names:
            yield Source(f"target-data/{name}")
