"""What a cell that the hub does not list was meant to be."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from math import isclose
from typing import NamedTuple, get_args

from validator.findings.wording import near
from validator.hub.model import Hub
from validator.hub.places import US_STATES
from validator.hub.tasks import MISSING, FileSpec, Kind, label_of
from validator.tables.numbers import PLAIN_NUMBER

_OTHER_MISSING = {"na", "nan", "n/a", "#n/a", "<na>", "none", "null", "nat"}
_SAME_WORDS = {
    **{"week": "wk", "weeks": "wk", "wks": "wk", "days": "day"},
    **{"county": "", "parish": "", "saint": "st"},
}
_WORD = re.compile(r"""(?<!\w)-?\d+(?:\.\d+)?|\d+|[^\W\d_]+|[^\w\s.,:;*'"\u200b-\u201f\ufeff-]""")
_NAMED_LEVEL = re.compile(r"(?i)(?:(?:quantile|[pqx])[ _]?)?(?P<level>\d*\.?\d+) ?(?P<percent>%)?")
_STATE_NAMES = {name for _, name in US_STATES.values()}
_GUESSES = 20


class Cause(Enum):
    ACCEPTED = auto()
    PADDING = auto()
    DATE_FORM = auto()
    LOST_ZEROS = auto()
    DECIMAL_POINT = auto()
    DECIMAL_COMMA = auto()
    NUMBER_FORM = auto()
    NOISE = auto()
    PLACE_NAME = auto()
    SPELLING = auto()
    EXCESS = auto()
    UNKNOWN = auto()


class Reading(NamedTuple):
    cause: Cause
    meant: str | None = None
    certain: bool = True
    """Whether writing `meant` cannot change what the forecast says."""


def _number(label: str) -> float | None:
    return float(label) if re.fullmatch(PLAIN_NUMBER, label) else None


def _fold(label: str) -> str:
    """Without case, punctuation, leading zeros and variants of a word. Signs are kept."""
    words = _WORD.findall(re.sub(r"(?<![\d.])0+(?=\d)", "", label[:200].casefold()))
    return "".join(f" {w} " if w[-1].isdigit() else _SAME_WORDS.get(w, w) for w in words)


def _amounts(label: str) -> list[str]:
    """A label with another number or time unit is another thing, however alike it looks."""
    return re.findall(r"(?<!\w)-\d+|\d+|\bday", label)


class LabelReader:
    """Reads the cells of one column that does not hold dates."""

    def __init__(self, hub: Hub, spec: FileSpec, column: str) -> None:
        self._hub = hub
        self._allowed = spec.allowed[column]
        self._is_id = column == spec.id_column
        self._is_location = column == hub.roles.location
        self._is_integer = spec.types.get(column) == "integer"
        self._guesses_left = _GUESSES
        self._known: dict[str, Reading] = {}
        if column == spec.type_column:
            for _, output in spec.outputs:
                self._known[output.kind] = Reading(Cause.SPELLING, output.label)
            for alias, label in spec.type_aliases.items():
                if self._allowed.allows(label):
                    self._known[alias] = Reading(Cause.ACCEPTED, label)

    def read(self, label: str) -> Reading | None:
        """`None` for a label that the hub lists."""
        if self._allowed.allows(label):
            return None
        if label in self._known:
            return self._known[label]
        if label.casefold() in _OTHER_MISSING and self._allowed.allows(MISSING):
            lenient = self._is_id and not self._hub.policy.numbers_as_text
            return Reading(Cause.ACCEPTED if lenient else Cause.SPELLING, MISSING)
        if label == MISSING:
            return Reading(Cause.UNKNOWN)
        readers = (self._as_place, self._as_number, self._as_named_level)
        return next(filter(None, (read(label) for read in readers)), None) or self._as_text(label)

    def _as_place(self, label: str) -> Reading | None:
        if not self._is_location:
            return None
        names = [label.casefold()]
        if digits := re.fullmatch(r"([0-9]{1,8})(\.0+)?", label):
            names = [digits[1].zfill(len(digits[1]) + zeros) for zeros in range(3)]
            if meant := next(filter(self._allowed.allows, names), None):
                return Reading(
                    Cause.DECIMAL_POINT if meant == digits[1] else Cause.LOST_ZEROS, meant
                )
        places = (place for name in names for place in self._hub.places.aliases.get(name, ()))
        named = list(filter(self._allowed.allows, dict.fromkeys(places)))
        if len(named) == 1 and _fold(named[0]) != _fold(label):
            return Reading(Cause.PLACE_NAME, named[0])
        return None

    def _as_number(self, label: str) -> Reading | None:
        value = _number(label.replace(",", ".", 1))
        if value is None:
            return None
        exact = self._by_number.get(value)
        if exact and "," in label:
            return Reading(Cause.DECIMAL_COMMA, exact)
        if exact and self._is_integer and "." in label:
            return Reading(Cause.DECIMAL_POINT, exact)
        if exact:
            as_text = self._hub.policy.numbers_as_text or self._is_location
            return Reading(Cause.NUMBER_FORM if as_text else Cause.ACCEPTED, exact)
        # Six digits, which also covers a level that passed through a 32-bit float.
        near = self._by_number.get(float(f"{value:.6g}"))
        if near and not self._is_location and isclose(value, float(near), rel_tol=2e-7):
            return Reading(Cause.NOISE, near)
        as_percent = self._by_number.get(float(f"{value / 100:.6g}")) if self._is_id else None
        return Reading(Cause.UNKNOWN, as_percent or self._rounded_from(value), certain=False)

    def _as_named_level(self, label: str) -> Reading | None:
        """As R's `quantile` names a level, or as a wide table's column does."""
        if not (self._is_id and (named := _NAMED_LEVEL.fullmatch(label))):
            return None
        value = float(named["level"])
        levels = [float(f"{value / 100:.6g}"), *([] if named["percent"] else [value])]
        if not named["percent"] and re.fullmatch(r"\d{3}", named["level"]):
            levels.append(float(f"0.{named['level']}"))  # `q025` and `q975`.
        meant = set(filter(None, map(self._by_number.get, levels)))
        return Reading(Cause.UNKNOWN, meant.pop(), certain=False) if len(meant) == 1 else None

    def _rounded_from(self, value: float) -> str | None:
        """The one level that gives `value` to two decimals."""
        levels = [label for level, label in self._by_number.items() if abs(level - value) <= 0.0051]
        return levels[0] if self._is_id and len(levels) == 1 and value == round(value, 2) else None

    def _as_text(self, label: str) -> Reading:
        if len(same := self._by_fold.get(_fold(label), ())) == 1:
            # Washington County is not Washington.
            is_namesake = same[0] in _STATE_NAMES and re.search(r"(?i)county|parish", label)
            return Reading(
                Cause.UNKNOWN if is_namesake else Cause.SPELLING, same[0], not is_namesake
            )
        self._guesses_left -= 1
        if self._guesses_left < 0 or label in get_args(Kind):  # `median` is no slip for `mean`.
            return Reading(Cause.UNKNOWN)
        alike = (other for other in self._allowed.listed if _amounts(other) == _amounts(label))
        return Reading(Cause.UNKNOWN, near(label, alike), certain=False)

    @cached_property
    def _by_number(self) -> Mapping[float, str]:
        found = _index(self._allowed.listed, lambda label: label_of(_number(label)))
        return {
            float(key): same[0] for key, same in found.items() if len(same) == 1 and key != MISSING
        }

    @cached_property
    def _by_fold(self) -> Mapping[str, Sequence[str]]:
        return _index(self._allowed.listed, _fold)


def _index(labels: Iterable[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    found: defaultdict[str, list[str]] = defaultdict(list)
    for label in labels:
        found[key(label)].append(label)
    return dict(found)
