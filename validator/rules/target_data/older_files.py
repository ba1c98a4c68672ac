"""Files of observations outside the hubverse's standard. Teams read them, so their faults warn."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Finding
from validator.findings.wording import codes
from validator.hub.tasks import MISSING
from validator.rules.target_data.changes import UNLESS_A_REVERT
from validator.rules.target_data.repeats import check_repeats, repeats_in
from validator.tables.column import Mask
from validator.tables.table import Table


def check_older_file(new: Table, old: Table | None, location: str) -> Iterator[Finding]:
    """Only what the update makes worse. The tables have their key columns alone."""
    unplaced = _unplaced(new, location)
    if unplaced.sum() > (_unplaced(old, location).sum() if old else 0):
        fix = "Check the step that joins the locations."
        yield TARGET_DATA("Rows have no location", fix=fix, severity="warning", **new.at(unplaced))
    repeated = np.count_nonzero(~unplaced[repeats_in(new)[0]])
    if repeated > (len(repeats_in(old)[0]) if old else 0):
        yield from (replace(f, severity="warning") for f in check_repeats(new, "value", ~unplaced))
    if old is None:
        return
    if location in old.columns and location in new.columns:
        gone = sorted(set(old[location].used()) - {*new[location].used(), MISSING, ""})
    else:
        gone = []
    had = len(old) - len(repeats_in(old)[0]) - int(_unplaced(old, location).sum())
    if gone or len(new) < had:
        title = f"The file shrinks from {len(old):,} rows to {len(new):,}"
        yield TARGET_DATA(
            title if len(new) < had else "The file loses locations",
            f"It no longer has {codes(gone)}." if gone else "",
            UNLESS_A_REVERT,
            severity="warning",
        )


def _unplaced(table: Table, location: str) -> Mask:
    if location not in table.columns:
        return np.zeros(len(table), bool)
    return table[location].where((MISSING, "").__contains__)
