"""The file's form: encoding, separators, the shape of its rows and its header."""

from collections.abc import Iterator, Sequence

import numpy as np

from validator.findings.catalog import COLUMNS, FILE_FORMAT, ROW_SHAPE, UNKNOWN_VALUE
from validator.findings.finding import LINES_SHOWN, Finding
from validator.findings.wording import code, codes, join, plural
from validator.forecast.labels import Cause
from validator.forecast.loading import Loaded
from validator.hub.tasks import VALUE, FileSpec
from validator.tables.arrays import is_blank
from validator.tables.column import Ints
from validator.tables.header import Header
from validator.tables.labels import to_column
from validator.tables.numbers import read_numbers
from validator.tables.table import MisshapenRows, Quirk, RawTable, first_lines

_INDEX_NAMES = {"", "x", "index", "unnamed: 0", "...1", "__index_level_0__"}


def check_format(loaded: Loaded) -> Iterator[Finding]:
    """Everything that the way of saving did to the file is one finding."""
    raw = loaded.raw
    quirks = list(raw.quirks)
    spelling = raw.spelling
    if raw.separator != ",":
        rows: list[Ints] = [
            np.flatnonzero(d.rows) for d in loaded.departures if d.cause == Cause.DECIMAL_COMMA
        ]
        rows += [spelling.with_commas] if spelling.notation == "decimal-comma" else []
        if rows:
            lines = first_lines(raw.table.lines[np.concatenate(rows)])
            quirks.append(Quirk("writes decimals with a comma", lines))
    if padding_rule(loaded) == FILE_FORMAT.id:
        lines = first_lines(raw.table.lines[spelling.padded])
        quirks.append(Quirk("pads its values with non-breaking spaces or line breaks", lines))
    if quirks:
        yield FILE_FORMAT(
            f"The file {join([quirk.text for quirk in quirks], most=9)}",
            "The hub reads plain CSV: UTF-8, commas between cells, points in numbers, "
            "one header on the first line.",
            "Write it with `readr::write_csv` in R, or `to_csv(index=False)` in pandas. "
            "Saving it from a spreadsheet would change its dates and codes.",
            lines=tuple(sorted({line for quirk in quirks for line in quirk.lines})[:LINES_SHOWN]),
            repairable=True,
        )


def padding_rule(loaded: Loaded) -> str | None:
    """Padding is told once, under the rule of the first place where readers would trip on it."""
    if loaded.forecast.hub.policy.padding:
        return None
    if loaded.raw.header.named("padded"):
        return COLUMNS.id
    if any(departure.cause == Cause.PADDING for departure in loaded.departures):
        return UNKNOWN_VALUE.id
    return FILE_FORMAT.id if len(loaded.raw.spelling.padded) and not loaded.raw.stored else None


def check_shape(raw: RawTable) -> Iterator[Finding]:
    width = len(raw.header.written)
    if raw.trailing_cells and not raw.has_headless_cells:
        yield ROW_SHAPE(
            f"Every row ends with {plural(raw.trailing_cells, 'empty cell')} that the header lacks",
            fix="Remove the separator from the end of each row.",
            repairable=True,
            **raw.table.at(np.arange(len(raw.table))),
        )
    elif raw.trailing_cells:
        yield ROW_SHAPE(
            f"The rows have {width + raw.trailing_cells} cells, and the header {width}",
            fix="Remove the cells at the end of each row.",
            **raw.table.at(np.arange(len(raw.table))),
        )
    if raw.remark_lines:
        yield ROW_SHAPE(
            "Rows hold a total or a note, not a forecast",
            "Most of their cells are empty.",
            "Remove them.",
            lines=raw.remark_lines[:LINES_SHOWN],
            count=len(raw.remark_lines),
            counted="row",
        )
    if raw.misshapen:
        yield _misshapen(raw.misshapen, width)


def _misshapen(misshapen: MisshapenRows, width: int) -> Finding:
    cells = plural(misshapen.first_width, "cell")
    title = f"Rows do not have the header's {width} cells"
    detail = f"Line {misshapen.lines[0]} has {cells}: {code(misshapen.first_text, 120)}."
    fix = "Give each row one cell per column."
    if misshapen.first_text.count('"') % 2 or "\n" in misshapen.first_text:
        title, fix = "A quote is opened and not closed", "Close or remove the quote."
        detail = f"The row on line {misshapen.lines[0]} starts {code(misshapen.first_text, 120)}."
    elif misshapen.ends_file and len(misshapen.lines) == 1 and misshapen.first_width < width:
        title = "The file stops in the middle of a row"
        fix = "It seems cut off. Write it again, and check that the upload finished."
    elif misshapen.first_width > width:
        fix = "Write numbers with a decimal point and no commas; quote text that holds a comma."
    return ROW_SHAPE(
        title,
        detail,
        fix,
        lines=first_lines(misshapen.lines),
        count=len(misshapen.lines),
        counted="row",
    )


def check_columns(loaded: Loaded) -> Iterator[Finding]:
    raw, spec = loaded.raw, loaded.forecast.spec
    header = raw.header
    lines = (header.line,) if header.line else ()
    if aliases := header.named("alias"):
        yield COLUMNS(
            f"The header has {_instead(aliases)}",
            "The hub takes these names, but its own tools use the others.",
            "Rename the columns when you next submit.",
            severity="warning",
            lines=lines,
            repairable=True,
        )
    faults = list(_header_faults(loaded))
    if faults:
        extras = [position for position in raw.extras if position < len(header.written)]
        yield COLUMNS(
            f"The header {join([fault for fault, _ in faults])}",
            f"The columns are {codes(spec.columns, most=30)}, in any order.",
            " ".join(fix for _, fix in faults),
            lines=lines,
            repairable=not header.missing
            and not header.named("guessed")
            and all(is_redundant(raw, position) for position in extras),
        )


def _instead(pairs: Sequence[tuple[str, str]]) -> str:
    return join([f"{code(written)} for {code(meant)}" for written, meant in pairs], most=9)


def _header_faults(loaded: Loaded) -> Iterator[tuple[str, str]]:
    """Each fault, to follow "The header …", with its remedy."""
    raw, spec = loaded.raw, loaded.forecast.spec
    header = raw.header
    if _is_data(header, spec):
        yield "is missing: the first line is a row of data", "Write the file with its column names."
        return
    if is_another_table(header, spec):
        found = f"has {codes(header.written)}, which is not this hub's forecast table"
        yield found, "Check that you uploaded the right file."
        return
    if padding_rule(loaded) == COLUMNS.id:
        yield "and cells are padded with spaces, which this hub does not trim", "Remove the spaces."
    if misspelt := header.named("respelt") + header.named("guessed"):
        yield f"has {_instead(misspelt)}", f"Rename {'them' if misspelt[1:] else 'it'}."
    if header.missing:
        yield f"lacks {codes(header.missing, most=9)}", f"Add {codes(header.missing, most=9)}."
    extras = [position for position in raw.extras if position < len(header.written)]
    if renamed := misnamed_defaults(loaded):
        pairs = [(header.written[position], name) for position, name in renamed.items()]
        yield f"has {_instead(pairs)}", f"Rename {'them' if pairs[1:] else 'it'}."
        extras = [position for position in extras if position not in renamed]
    if index := [position for position in extras if _is_index(raw, position)]:
        fix = "Write the file with `index=False` in pandas, or `row.names = FALSE` in R."
        yield "has an extra column of row numbers", fix
    if names := [header.written[position] for position in extras if position not in index]:
        named = join([code(name) if name.strip() else "(no name)" for name in names], most=9)
        what = "the extra columns" if names[1:] else "the extra column"
        twice = " (given twice)" if len(names) == 1 and names[0] in spec.columns else ""
        yield f"has {what} {named}{twice}", f"Remove {what}."


def misnamed_defaults(loaded: Loaded) -> dict[int, str]:
    """By position, the extra columns that hold the values of a column that may be left out.

    Removing one would give its rows the default, and so make them other forecasts.
    """
    raw, spec = loaded.raw, loaded.forecast.spec
    found: dict[int, str] = {}
    for name in (name for name in spec.defaults if name not in raw.table.columns):
        for position, cells in raw.extras.items():
            if position >= len(raw.header.written) or is_redundant(raw, position):
                continue
            if position not in found and all(
                map(spec.allowed[name].allows, to_column(cells).used())
            ):
                found[position] = name
                break
    return found


def is_another_table(header: Header, spec: FileSpec) -> bool:
    return len(header.missing) * 2 > len(spec.columns)


def _is_data(header: Header, spec: FileSpec) -> bool:
    listed = [spec.allowed[name].listed for name in spec.task_ids]
    known = [cell for cell in header.written if any(cell in values for values in listed)]
    return is_another_table(header, spec) and bool(known)


def is_redundant(raw: RawTable, position: int) -> bool:
    """Whether an extra column can be dropped without losing anything."""
    cells = raw.extras[position]
    name = raw.header.written[position] if position < len(raw.header.written) else ""
    if is_blank(cells) or _is_index(raw, position):
        return True
    if name == VALUE:
        return bool(np.array_equal(read_numbers(cells)[0].values, raw.table.values))
    return name in raw.table.columns and bool(cells.to_pylist() == raw.table[name].cells())


def _is_index(raw: RawTable, position: int) -> bool:
    if (
        position >= len(raw.header.written)
        or raw.header.written[position].strip().lower() not in _INDEX_NAMES
    ):
        return False
    numbers = read_numbers(raw.extras[position])[0].values
    return bool(np.all(numbers % 1 == 0))
