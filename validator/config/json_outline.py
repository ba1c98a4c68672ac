"""Where the parts of a JSON text are, which Python's parser does not say."""

import json
import re
from dataclasses import dataclass, field

from validator.config.schema_faults import Place

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[][{}\n]|[^][{}\s,:"]+')


@dataclass
class Outline:
    lines: dict[Place, int] = field(default_factory=dict)
    """Of each member's key and each list's item."""
    repeated: list[tuple[Place, int, int]] = field(default_factory=list)
    """Each key that its object already has, with the earlier line and its own."""
    lenient: list[tuple[str, int]] = field(default_factory=list)
    """The words that only Python takes for numbers, with their lines."""

    def line(self, *place: str | int) -> int:
        """That of the deepest part of `place` that the text has."""
        starts = (place[:length] for length in range(len(place), 0, -1))
        return next((self.lines[start] for start in starts if start in self.lines), 1)


@dataclass
class _Open:
    place: Place
    is_list: bool
    items: int = 0
    keys: dict[str, int] = field(default_factory=dict)
    awaited: Place | None = None
    """The member whose key was read, and whose value comes next."""


def outline_of(text: str) -> Outline:
    """`text` must be one that Python parses."""
    outline, line = Outline(), 1
    opened: list[_Open] = []
    for token in _TOKEN.findall(text):
        place: Place = ()
        if token == "\n":
            line += 1
        elif token in ("]", "}"):
            opened.pop()
        elif opened and (inside := opened[-1]).is_list:
            place = (*inside.place, inside.items)
            inside.items += 1
            outline.lines[place] = line
        elif opened and inside.awaited:
            place, inside.awaited = inside.awaited, None
        elif opened:
            key = json.loads(token)
            inside.awaited = (*inside.place, key)
            if key in inside.keys:
                outline.repeated.append((inside.awaited, inside.keys[key], line))
            inside.keys[key] = outline.lines[inside.awaited] = line
        if token in ("NaN", "Infinity", "-Infinity"):
            outline.lenient.append((token, line))
        if token in ("[", "{"):
            opened.append(_Open(place, is_list=token == "["))
    return outline
