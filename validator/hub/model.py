"""The Hub: what every config format is loaded into, and all that the rules know."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, Literal, TypeVar

from validator.findings.finding import Severity
from validator.hub.checks import Check, DateRelation
from validator.hub.layout import Layout
from validator.hub.places import Places
from validator.hub.tasks import FileSpec, iso_date
from validator.hub.window import Window

C = TypeVar("C", bound=Check)


@dataclass(frozen=True)
class Roles:
    """Which column means what. A file need not have them all."""

    location: str = "location"
    target: str = "target"
    target_date: str = "target_end_date"
    horizon: str = "horizon"
    scenario: str = "scenario_id"
    scenario_name: str = "scenario_name"
    origin: str = ""
    """The date that horizons count from, where that is not the round's."""


@dataclass(frozen=True)
class Policy:
    updates: Literal["never", "in-window", "warn", "retractions"] = "never"
    deletions: Literal["never", "in-window"] = "never"
    window_binds_updates: bool = False
    padding: bool = True
    numbers_as_text: bool = False
    noisy_levels: Severity = "warning"
    lost_zeros: Severity = "error"
    loose_types: bool = False
    falling_tolerance: float = 0.0


@dataclass(frozen=True)
class Limits:
    bytes: int = 2_000_000_000
    rows: int = 50_000_000
    cell_bytes: int = 100_000
    metadata_bytes: int = 1_000_000
    metadata_depth: int = 50
    metadata_values: int = 100_000
    files: int = 300


@dataclass(frozen=True)
class MetadataRules:
    schema: Mapping[str, Any] | None = None
    schema_file: str = "hubgate.yml"
    advice: Mapping[str, Any] | None = None
    """A second schema, whose faults are warnings."""
    licenses: tuple[str, ...] | None = None
    """`None` where the schema covers licences; empty where the hub's list is absent."""
    lowercase_booleans: bool = False
    name_length: int | None = None
    unique_model_names: bool = False
    one_primary: bool = False
    reviewed_by_hand: bool = False


@dataclass(frozen=True, eq=False)
class Round:
    id: str
    specs: Mapping[str, FileSpec]
    """By the suffix of the file's name; `""` is the ordinary file."""
    formats: tuple[str, ...]
    window: Window | None = None
    checks: tuple[Check, ...] = ()
    scenarios: Mapping[str, str] = field(default_factory=dict)
    horizons: tuple[int, int] | None = None
    """The last horizon that every series needs, and the last that the hub uses."""
    partition: tuple[str, ...] = ()
    """The columns by which a forecast may be split into folders, outermost first."""

    @property
    def date(self) -> date | None:
        return iso_date(self.id)

    def spec(self, variant: str) -> FileSpec:
        return self.specs.get(variant) or self.specs[""]

    def checks_of(self, kind: type[C]) -> Iterator[C]:
        return (check for check in self.checks if isinstance(check, kind))

    @property
    def date_relations(self) -> list[DateRelation]:
        return [check for check in self.checks if isinstance(check, DateRelation)]


@dataclass(frozen=True, eq=False)
class Hub:
    name: str
    layout: Layout
    rounds: Mapping[str, Round]
    open_rounds: tuple[tuple[date, Round], ...] = ()
    """Where any date is a round: the rules in force from each date on."""
    roles: Roles = field(default_factory=Roles)
    policy: Policy = field(default_factory=Policy)
    limits: Limits = field(default_factory=Limits)
    metadata: MetadataRules = field(default_factory=MetadataRules)
    places: Places = field(default_factory=Places)
    checks: tuple[Check, ...] = ()
    severity: Mapping[str, Severity | Literal["off"]] = field(default_factory=dict)
    observed: tuple[Mapping[str, Any], ...] | None = None
    """The observed-data files that the hub names; `None` to look in the usual places."""
    exempt: frozenset[str] = frozenset()
    submitters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    anyone_may_submit: bool = False
    waiver_label: str = "hubgate-waiver"
    automerge: bool = True
    chart: bool = True
    instructions: str = ""
    preset: str | None = None
    """The preset, if it was given as an option and so must be repeated in commands."""
    source: str = "hubgate.yml"
    """The file that lists its rounds."""
    config_files: frozenset[str] = frozenset()

    def round(self, id: str) -> Round | None:
        day = iso_date(id)
        if id in self.rounds or day is None or not 1900 < day.year < 3000:
            return self.rounds.get(id)
        in_force = [rules for start, rules in self.open_rounds if start <= day]
        return replace(in_force[-1], id=id) if in_force else None

    def round_or_nearest(self, id: str) -> Round:
        return self.round(id) or self.nearest_round(id)

    def nearest_round(self, id: str) -> Round:
        day = iso_date(id)
        dated = {found.date: found for found in self.rounds.values() if found.date}
        if day and dated:
            return dated[min(dated, key=lambda other: abs(other - day))]
        return [*(rules for _, rules in self.open_rounds), *self.rounds.values()][-1]

    @cached_property
    def variants(self) -> frozenset[str]:
        return frozenset(name for round in self.all_rounds() for name in round.specs if name)

    def all_rounds(self) -> list[Round]:
        return [*self.rounds.values(), *(rules for _, rules in self.open_rounds)]
