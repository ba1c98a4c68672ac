"""A hub's observed data: the files that it names, or else those that are found."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase

from validator.config.files import ConfigFiles
from validator.config.settings import as_list
from validator.findings.errors import ConfigError
from validator.hub.model import Hub
from validator.snapshots.snapshot import Snapshot

_FOLDER = "target-data"
_CONFIG = "hub-config/target-data.json"
_TRUTH = re.compile(r"truth-(Inc|Cum)\w+ (Death|Case|Hosp)\w+\.csv")
_BY_NAME = {"hospital-admissions": "*inc*hosp*", "ed-visits-prop": "*prop ed visits*"}
_DISEASES = ("flu", "covid", "rsv")
_TIME_SERIES = ("time-series.parquet", "time-series.csv", "time-series")
_MOST_GUESSES = 4


@dataclass(frozen=True)
class Source:
    """A column left as `None` is looked for under its usual names."""

    file: str
    """Or a folder of files."""
    targets: tuple[str, ...] = ("*",)
    date: str | None = None
    location: str | None = None
    value: str | None = None
    target: str | None = None
    is_guess: bool = False
    """Whether only its columns can show that it holds observations."""
    not_of: tuple[str, ...] = ()
    """Words that mark a target as another thing than its name says it holds."""

    def covers(self, outcome: str) -> bool:
        is_another = not _words(outcome).isdisjoint(self.not_of)
        return not is_another and any(fnmatchcase(outcome, pattern) for pattern in self.targets)

    def is_named_for(self, outcome: str) -> bool:
        return _words(outcome) <= _words(self.file)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[a-z]+", text.lower()))


def _other_diseases(name: str) -> tuple[str, ...]:
    others = tuple(disease for disease in _DISEASES if disease not in _words(name))
    return others if others != _DISEASES else ()


def is_table(path: str) -> bool:
    return path.endswith((".csv", ".parquet"))


def find_sources(hub: Hub, snapshot: Snapshot) -> list[Source]:
    """In the order in which they are tried. None of them is read."""
    if hub.observed is None:
        return list(_usual_sources(snapshot))
    return [
        Source(**{**given, "targets": tuple(as_list(given.get("targets", "*")))})
        for given in hub.observed
    ]


def is_time_series(source: Source) -> bool:
    return source.file.removeprefix(f"{_FOLDER}/") in _TIME_SERIES


def stated_date_column(snapshot: Snapshot) -> str | None:
    """A fault in `target-data.json` is told to whoever changes it, not to the teams."""
    with suppress(ConfigError):
        config = ConfigFiles(snapshot).json(_CONFIG)
        if isinstance(config, dict) and isinstance(config.get("date_col"), str):
            return str(config["date_col"])
    return None


def _usual_sources(snapshot: Snapshot) -> Iterator[Source]:
    for name in sorted(snapshot.entries("data-truth")):
        if truth := _TRUTH.fullmatch(name):
            yield Source(f"data-truth/{name}", (f"*{truth[1].lower()} *{truth[2].lower()}*",))
    entries = snapshot.entries(_FOLDER)
    others = []
    for name, entry in sorted(entries.items()):
        patterns = [of for words, of in _BY_NAME.items() if name.endswith(f"{words}.csv")]
        is_split = entry.kind == "folder" and any(
            "=" in inner for inner in snapshot.entries(f"{_FOLDER}/{name}")
        )
        if patterns:
            yield Source(
                f"{_FOLDER}/{name}", tuple(patterns), not_of=("rate", *_other_diseases(name))
            )
        elif (is_table(name) or is_split) and not name.startswith(("time-series.", "oracle")):
            others += [] if name in _TIME_SERIES else [name]
    yield from (Source(f"{_FOLDER}/{name}") for name in _TIME_SERIES if name in entries)
    # Dated copies sort by their date, so the newest come first.
    others.sort(key=lambda name: ("latest" in name.lower(), name), reverse=True)
    for name in others[:_MOST_GUESSES]:
        yield Source(f"{_FOLDER}/{name}", is_guess=True, not_of=_other_diseases(name))
