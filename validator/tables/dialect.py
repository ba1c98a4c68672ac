"""Where a text file's header is, and what separates its cells."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from validator.findings.catalog import FILE_UNREADABLE
from validator.findings.finding import Unreadable
from validator.findings.wording import plural
from validator.hub.tasks import TableShape
from validator.tables.header import Header, fold, read_header
from validator.tables.table import Quirk

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "`|`", " ": "spaces"}
_LINE = re.compile(rb"[^\r\n]+")
_LINES_SEARCHED = 30
_LONGEST_HEADER = 100_000
_MOST_COLUMNS = 1_000


@dataclass(frozen=True)
class Dialect:
    header: Header
    separator: str
    body_start: int
    quirks: Sequence[Quirk]
    trailing_cells: int = 0


def with_plain_lines(text: bytes) -> tuple[bytes, list[Quirk]]:
    quirks = []
    start = text[:_LONGEST_HEADER]
    if b"\r\r\n" in start:
        # Python's csv module on Windows writes these, and readers take them for blank lines.
        text = text.replace(b"\r\r\n", b"\n")
    elif b"\r" in start and b"\n" not in start.rstrip():
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        quirks.append(Quirk("has old Mac line ends (CR alone)"))
    if re.match(rb'"([^"\n]|"")*,([^"\n]|"")*,([^"\n]|"")*"\r?\n"', text[:2000]):
        text = re.sub(rb'(?m)^"(.*)"(?=\r?$)', lambda line: line[1].replace(b'""', b'"'), text)
        quirks.append(Quirk("has each whole row in one quoted cell"))
    return text, quirks


def find_dialect(text: bytes, shape: TableShape) -> Dialect:
    lines = [line for line, _ in zip(_LINE.finditer(text), range(_LINES_SEARCHED), strict=False)]
    index, separator = _header_place([line[0] for line in lines], shape)
    written, *rows = (_cells(line[0], separator) for line in lines[index:])
    if len(written) > _MOST_COLUMNS or len(lines[index][0]) > _LONGEST_HEADER:
        title = "The first line is far too long to be a header"
        raise Unreadable(
            FILE_UNREADABLE(title, fix="Check that this is the right file.", lines=(1,))
        )
    trailing = 0
    if len({len(row) for row in rows}) == 1 and 0 < len(rows[0]) - len(written) < _MOST_COLUMNS:
        if not any(cell for row in rows for cell in row[len(written) :]):
            trailing = len(rows[0]) - len(written)
        elif len(rows[0]) == len(written) + 1 and _counts_up([row[0] for row in rows]):
            written = ["", *written]  # R's write.table gives row names no header cell.
    number = text.count(b"\n", 0, lines[index].start()) + 1
    end = lines[index].end()
    body_start = end + (2 if text[end : end + 2] == b"\r\n" else 1)
    quirks = _above_header([line[0] for line in lines[:index]])
    if separator != ",":
        quirks.append(Quirk(f"separates its cells with {_SEPARATORS[separator]}", (number,)))
    return Dialect(
        read_header(written, shape, rows, number), separator, body_start, quirks, trailing
    )


def _cells(line: bytes, separator: str) -> list[str]:
    return next(csv.reader([line[:_LONGEST_HEADER].decode(errors="replace")], delimiter=separator))


def _header_place(lines: Sequence[bytes], shape: TableShape) -> tuple[int, str]:
    names = {fold(name) for name in shape.columns}
    best, most = None, 1
    for index, line in enumerate(lines):
        for separator in _SEPARATORS:
            known = len(names.intersection(map(fold, _cells(line, separator)[:_MOST_COLUMNS])))
            if known > most:
                best, most = (index, separator), known
        if most > len(names) // 2:
            break
    return best or (0, max(",;\t", key=lambda separator: len(_cells(lines[0], separator))))


def _counts_up(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)


def _above_header(lines: Sequence[bytes]) -> list[Quirk]:
    if not lines:
        return []
    if len(lines) == 1 and re.match(rb'(?i)"?sep=', lines[0]):
        return [Quirk("starts with Excel's `sep=` line", (1,))]
    return [Quirk(f"has a title ({plural(len(lines), 'line')}) above its header", (1,))]
