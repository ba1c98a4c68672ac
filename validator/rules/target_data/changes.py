"""What an update of target data does, and what it loses."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Finding
from validator.findings.wording import code, code_path, codes, join, plural
from validator.hub.targets import VERSION
from validator.hub.tasks import MISSING, iso_date
from validator.rules.target_data.repeats import repeats_in
from validator.tables.blocks import marked
from validator.tables.column import Column, Mask
from validator.tables.grouping import Key, group, pack
from validator.tables.table import Table


@dataclass(frozen=True, eq=False)
class Update:
    """Tables of key columns: the rows that the changed files had, and those that they have."""

    old: Table | None
    new: Table | None
    date: str | None
    location: str
    earlier: Table | None = None
    """Unchanged partitions with the latest version before the new ones."""


def describe(update: Update, removed: Sequence[str]) -> tuple[list[str], list[Finding]]:
    """Its effects in sentences, and the warnings."""
    old, new = update.old, update.new
    lost = np.ones(len(old or ()), bool)
    added, revised = len(new or ()), 0
    if old and new:
        added, revised, lost = _compare(old, new)
    effects = [f"{plural(added, 'row')} added, {revised:,} revised, {lost.sum():,} lost."]
    for name, noun in ((update.date, "date"), (VERSION, "version")):
        if fresh := _fresh(update, name):
            span = codes(fresh) if len(fresh) <= 3 else f"{code(fresh[0])} to {code(fresh[-1])}"
            noun = f"new {noun}" if old or update.earlier else noun
            effects.append(f"{plural(len(fresh), noun)}: {span}.")
    fewer = len(old or ()) + added - int(lost.sum()) - len(new or ())
    if old and fewer > 0 and len(repeats_in(old)[0]):
        effects.append(f"{plural(fewer, 'repeated row is', 'repeated rows are')} removed.")
    return effects, [*_losses(update, lost, removed), *_stale_version(update)]


def _labels(table: Table | None, name: str | None) -> set[str]:
    return (
        set(table[name].used()) - {MISSING} if table and name and name in table.columns else set()
    )


def _fresh(update: Update, name: str | None) -> list[str]:
    known = _labels(update.old, name) | _labels(update.earlier, name)
    return sorted(_labels(update.new, name) - known)


def _compare(old: Table, new: Table) -> tuple[int, int, Mask]:
    names = [name for name in new.columns if name in old.columns]
    if all(len(_labels(table, VERSION)) == 1 for table in (old, new)):
        names.remove(VERSION)  # The hub keeps only its latest version.
    rows = len(old) + len(new)
    key = pack((Column.stack([old[name], new[name]]) for name in names), rows)
    if key.width > 4 * rows:
        numbered = group([key], rows)
        key = Key(numbered.codes, numbered.width)
    old_keys, new_keys = key.codes[: len(old)], key.codes[len(old) :]
    was, stays = marked(old_keys, key.width), marked(new_keys, key.width)
    before = np.full(key.width, np.nan)
    before[old_keys] = old.values
    ours, theirs = new.values, before[new_keys]
    is_revised = was[new_keys] & (ours != theirs) & ~(np.isnan(ours) & np.isnan(theirs))
    # Rows without a location were a fault, and their going is its repair.
    is_whole = ~np.logical_or.reduce([np.zeros(len(old), bool), *_newly_filled(old, new, names)])
    return int((~was[new_keys]).sum()), int(is_revised.sum()), ~stays[old_keys] & is_whole


def _newly_filled(old: Table, new: Table, names: Sequence[str]) -> Iterator[Mask]:
    for name in names:
        if MISSING in old[name].labels and MISSING not in new[name].used():
            yield old[name].equals(MISSING)


def _losses(update: Update, lost: Mask, removed: Sequence[str]) -> Iterator[Finding]:
    if not lost.any() and not (removed and update.old is None):
        return
    gone = []
    for name, noun in ((update.location, "location"), (VERSION, "version"), (update.date, "date")):
        if update.new and (labels := sorted(_labels(update.old, name) - _labels(update.new, name))):
            gone.append(f"{plural(len(labels), noun)} ({codes(labels, most=3)})")
    if removed:
        gone.append(
            f"{plural(len(removed), 'file')} ({join(list(map(code_path, removed)), most=3)})"
        )
    shown = update.old.excerpt(np.flatnonzero(lost), update.old.columns, 3) if update.old else None
    what = plural(int(lost.sum()), "merged row") if lost.any() else "merged files"
    yield TARGET_DATA(
        f"The update loses {what}",
        f"Gone altogether: {join(gone)}." if gone else "",
        "That is fine for a revert. Otherwise check that the source was read whole.",
        severity="warning",
        count=int(lost.sum()) or len(removed),
        examples=shown if lost.any() else None,
    )


def _stale_version(update: Update) -> Iterator[Finding]:
    new, name, fresh = update.new, update.date, _fresh(update, VERSION)
    known = _labels(update.old, VERSION) | _labels(update.earlier, VERSION)
    if not (new and name and name in new.columns and fresh and known and fresh[-1] > max(known)):
        return
    before = _last_date(_labels(update.old, name) | _labels(update.earlier, name))
    last = _last_date(new[name].used(new[VERSION].equals(fresh[-1])))
    if before and last <= before:
        yield TARGET_DATA(
            f"The new version {code(fresh[-1])} has no new date",
            f"It ends on {code(last)}, and the hub already has {code(before)}.",
            "That is fine for a revision. Otherwise it was made before the source was published.",
            severity="warning",
        )


def _last_date(labels: Iterable[str]) -> str:
    return max((label for label in labels if iso_date(label)), default="")
