"""Which of the hub's columns each header cell means."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from validator.findings.wording import closest
from validator.hub.tasks import TableShape

Likeness = Literal["exact", "padded", "alias", "respelt", "guessed"]
# What a team that moved between a classic and a hubverse hub may still write.
_OTHER_LAYOUT = {
    "type": "output_type",
    "output_type": "type",
    "quantile": "output_type_id",
    "type_id": "output_type_id",
    "output_type_id": "quantile",
}


class Meaning(NamedTuple):
    column: str
    likeness: Likeness


@dataclass(frozen=True)
class Header:
    written: Sequence[str]
    meanings: Sequence[Meaning | None]
    missing: Sequence[str]
    line: int = 1

    def named(self, likeness: Likeness) -> list[tuple[str, str]]:
        """Each (written, meant) pair of that likeness."""
        pairs = zip(self.written, self.meanings, strict=True)
        return [(cell, m.column) for cell, m in pairs if m and m.likeness == likeness]


def fold(name: str) -> str:
    return re.sub(r"[\W_]+", "", name[:200].casefold())


def read_header(
    written: Sequence[str], shape: TableShape, rows: Sequence[Sequence[str]] = (), line: int = 1
) -> Header:
    """`rows` are the first few, which can confirm a guess."""
    meanings: list[Meaning | None] = [None] * len(written)
    missing = list(shape.columns)
    readings: list[tuple[Likeness, Callable[[str], str | None]]] = [
        ("exact", lambda cell: cell),
        ("padded", str.strip),
        ("alias", lambda cell: shape.aliases.get(cell.strip())),
        ("respelt", lambda cell: {fold(name): name for name in missing}.get(fold(cell))),
        ("respelt", lambda cell: _OTHER_LAYOUT.get(cell.strip())),
        ("respelt", lambda cell: None if cell in shape.columns else _misspelt(cell, missing)),
        ("guessed", lambda cell: None if cell in shape.columns else closest(cell, missing, 0.8)),
    ]
    for likeness, read in readings:
        if likeness == "respelt" and shape.takes_others:
            missing[:] = [name for name in missing if name not in shape.optional]
        for position, cell in enumerate(written):
            if missing and meanings[position] is None and (column := read(cell)) in missing:
                meanings[position] = Meaning(column, likeness)
                missing.remove(column)
    missing = [name for name in missing if name not in shape.optional]
    for column in list(missing) if len(missing) <= 2 else ():
        fitting = [
            position
            for position, cell in enumerate(written)
            if cell.strip() and meanings[position] is None and _holds(shape, column, rows, position)
        ]
        if len(fitting) == 1:
            meanings[fitting[0]] = Meaning(column, "guessed")
            missing.remove(column)
    return Header(written, meanings, missing, line)


def _misspelt(cell: str, names: Sequence[str]) -> str | None:
    """`values` and `vaule` are slips, but `p_value` may be another quantity."""
    if (meant := closest(cell, names, 0.8)) is None:
        return None
    name, written = fold(meant), fold(cell)
    return None if name in written and written not in (name + "s", name + name[-1:]) else meant


def _holds(shape: TableShape, column: str, rows: Sequence[Sequence[str]], position: int) -> bool:
    cells = [row[position].strip() for row in rows if position < len(row)]
    if column in shape.allowed:
        return any(shape.allowed[column].allows(cell) for cell in cells if cell not in ("", "NA"))
    pattern = r"-?[\d.]+([eE][-+]?\d+)?" if column == shape.value else r"\d{4}-\d\d-\d\d"
    return any(re.fullmatch(pattern, cell) for cell in cells)
