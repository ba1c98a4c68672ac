"""No observation is given twice. Exact copies are told apart from conflicts."""

from collections.abc import Iterator

import numpy as np

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Finding
from validator.findings.wording import codes, sentence
from validator.tables.column import Ints, Mask
from validator.tables.grouping import all_distinct, group
from validator.tables.table import Table


def repeats_in(table: Table) -> tuple[Ints, Ints]:
    """The rows whose columns came before, and for each the row where they first did."""
    if all_distinct(table.columns.values(), len(table)):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    keys = group(table.columns.values(), len(table))
    first = keys.first[keys.codes]
    later = np.flatnonzero(first != np.arange(len(table)))
    return later, first[later]


def check_repeats(table: Table, value: str, is_judged: Mask, hint: str = "") -> Iterator[Finding]:
    """`table` has its key columns alone. Rows that are not judged come first in it."""
    later, first = repeats_in(table)
    later, first = later[is_judged[later]], first[is_judged[later]]
    ours, theirs = table.values[later], table.values[first]
    differs = (ours != theirs) & ~(np.isnan(ours) & np.isnan(theirs))
    for chosen, title, fix in (
        (differs, "Rows repeat others with another value", "Find out which is right, and keep it."),
        (
            ~differs,
            "Rows are exact copies of others",
            "Keep one of each. Did the update run twice?",
        ),
    ):
        if chosen.any():
            pair = np.array([first[chosen][0], later[chosen][0]])
            yield TARGET_DATA(
                title,
                sentence(f"{table.place(pair[1])} has the same {codes(table.columns, most=9)} ")
                + f"as {table.place(pair[0])}.{hint}",
                fix,
                examples=table.excerpt(pair, [*table.columns, value]),
                **table.at(later[chosen]),
            )
