"""The ways in which people and programs save the same rows."""

import csv
import re
from datetime import date

from support.reviewing import changed, csv_text


def with_dates(write):
    def rewritten(match):
        return write(date.fromisoformat(match[0]))

    return lambda rows: re.sub(r"\d{4}-\d\d-\d\d", rewritten, csv_text(rows))


def with_header(change):
    def save(rows):
        header, body = csv_text(rows).split("\n", 1)
        return f"{change(header)}\n{body}"

    return save


def with_row_names(rows):
    header, *lines = csv_text(rows).splitlines()
    return "\n".join([header, *(f"{n},{line}" for n, line in enumerate(lines, 1))])


def continental(rows):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", csv_text(rows, ";"))


ACCEPTED = {
    "byte-order mark": lambda rows: csv_text(rows).encode("utf-8-sig"),
    "crlf": lambda rows: csv_text(rows, lineterminator="\r\n"),
    "cr cr lf": lambda rows: csv_text(rows, lineterminator="\r\r\n"),
    "quotes": lambda rows: csv_text(rows, quoting=csv.QUOTE_ALL),
    "blank lines": lambda rows: "\n" + csv_text(rows, lineterminator="\n\n"),
    "no last line end": lambda rows: csv_text(rows).rstrip(),
    "exponents": lambda rows: changed(rows, value=lambda value: f"{float(value):e}"),
    "any order": lambda rows: [dict(reversed(row.items())) for row in reversed(rows)],
    "empty for NA": lambda rows: csv_text(rows).replace("NA", ""),
}

# Per form: how to save it, the rule that refuses it, and words of the finding.
REFUSED = {
    "utf-16": (lambda rows: csv_text(rows).encode("utf-16"), "file-format", "saved in UTF-16"),
    "utf-16 unmarked": (lambda rows: csv_text(rows).encode("utf-16-be"), "file-format", "UTF-16"),
    "unicode text": (lambda rows: csv_text(rows, "\t").encode("utf-16"), "file-format", "tabs"),
    "semicolons": (lambda rows: csv_text(rows, ";"), "file-format", "with semicolons"),
    "decimal commas": (continental, "file-format", "decimals with a comma"),
    "spaces": (lambda rows: csv_text(rows, " "), "file-format", "with spaces"),
    "sep line": (lambda rows: "sep=,\n" + csv_text(rows), "file-format", "`sep=` line"),
    "title": (lambda rows: "Our forecast,,\n\n" + csv_text(rows), "file-format", "a title"),
    "old mac": (lambda rows: csv_text(rows, lineterminator="\r"), "file-format", "old Mac"),
    "empty cells": (
        lambda rows: csv_text(rows) + ("," * (len(rows[0]) - 1) + "\n") * 2,
        "file-format",
        "2 rows of empty cells",
    ),
    "second header": (
        lambda rows: csv_text(rows[:4]) + csv_text(rows[4:]),
        "file-format",
        "repeats its header",
    ),
    "one cell": (
        lambda rows: re.sub(r"(?m)^(.+)$", r'"\1"', csv_text(rows)),
        "file-format",
        "one quoted cell",
    ),
    "index": (
        lambda rows: [{"": n} | row for n, row in enumerate(rows)],
        "columns",
        "`index=False`",
    ),
    "row names": (with_row_names, "columns", "`row.names = FALSE`"),
    "empty column": (lambda rows: [row | {"": ""} for row in rows], "columns", "no name"),
    "trailing commas": (
        lambda rows: csv_text(rows).replace("\n", ",\n").replace(",\n", "\n", 1),
        "row-shape",
        "1 empty cell",
    ),
    "upper case": (with_header(str.upper), "columns", "`TARGET` for `target`"),
    "hyphens": (with_header(lambda h: h.replace("_", "-")), "columns", "`target-end-date` for"),
    "misspelt": (
        with_header(lambda h: h.replace("location", "locaton")),
        "columns",
        "`locaton` for `location`",
    ),
    "excel dates": (
        with_dates(lambda d: f"{d.month}/{d.day}/{d.year}"),
        "date-format",
        "Excel does this",
    ),
    "short year": (
        with_dates(lambda d: f"{d.month}/{d.day}/{d:%y}"),
        "date-format",
        "Excel does this",
    ),
    "day first": (with_dates("{:%d.%m.%Y}".format), "date-format", "the hub needs `202"),
    "month names": (with_dates("{:%d-%b-%y}".format), "date-format", "-Jan-"),
    "timestamps": (with_dates("{} 00:00:00".format), "date-format", "00:00:00"),
    "iso timestamps": (with_dates("{}T00:00:00Z".format), "date-format", "T00:00:00Z"),
    "excel serials": (
        with_dates(lambda d: str((d - date(1899, 12, 30)).days)),
        "date-format",
        "Excel does this",
    ),
    "r serials": (
        with_dates(lambda d: str((d - date(1970, 1, 1)).days)),
        "date-format",
        "the hub needs `202",
    ),
    "lost zeros": (
        lambda rows: changed(rows, {"location": "06"}, location="6"),
        "unknown-value",
        "lost their leading zeros: `6` for `06`",
    ),
    "state code": (
        lambda rows: changed(rows, {"location": "06"}, location="CA"),
        "unknown-value",
        "`CA` for `06`",
    ),
    "state name": (
        lambda rows: changed(rows, {"location": "06"}, location="California"),
        "unknown-value",
        "`California` for `06`",
    ),
    "lower case": (
        lambda rows: changed(rows, location=str.lower),
        "unknown-value",
        "`us` for `US`",
    ),
}
