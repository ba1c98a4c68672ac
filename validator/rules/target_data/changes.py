"""What an update of target data does, and what it loses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Finding
from validator.findings.wording import code, code_path, codes, join, plural
from validator.hub.targets import VERSION
from validator.hub.tasks import MISSING
from validator.rules.target_data.repeats import repeats_in
from validator.rules.target_data.versions import Version, latest_by_target
from validator.tables.blocks import marked
from validator.tables.column import Column, Mask
from validator.tables.grouping import Key, all_distinct, group, pack
from validator.tables.table import Table

UNLESS_A_REVERT = "That is fine for a revert. Otherwise check that the source was read whole."


@dataclass(frozen=True, eq=False)
class Update:
    """Tables of key columns: the rows that the changed files had, and those that they have."""

    old: Table | None
    new: Table | None
    date: str | None
    location: str
    target: str | None = None
    earlier: Table | None = None
    """Unchanged partitions with the latest version before the new ones."""


def describe(update: Update, removed: Sequence[str]) -> tuple[list[str], list[Finding]]:
    """Its effects in sentences, and the warnings."""
    old, new = update.old, update.new
    lost = np.ones(len(old or ()), bool)
    added, revised = len(new or ()), 0
    if old and new:
        if not _can_be_compared(old, new):
            return _without_matching(update, old, new)
        added, revised, lost = _compare(update, old, new)
    effects = [f"{plural(added, 'row')} added, {revised:,} revised, {lost.sum():,} lost."]
    for name, noun in ((update.date, "date"), (VERSION, "version")):
        if fresh := _fresh(update, name):
            span = codes(fresh) if len(fresh) <= 3 else f"{code(fresh[0])} to {code(fresh[-1])}"
            noun = f"new {noun}" if old or update.earlier else noun
            effects.append(f"{plural(len(fresh), noun)}: {span}.")
    fewer = len(old or ()) + added - int(lost.sum()) - len(new or ())
    if old and fewer > 0 and len(repeats_in(old)[0]):
        effects.append(f"{plural(fewer, 'repeated row is', 'repeated rows are')} removed.")
    losses = list(_losses(update, lost, removed))
    return effects, [*losses, *_new_version(update, has_losses=bool(losses))]


def _can_be_compared(old: Table, new: Table) -> bool:
    """Not if a column that tells rows apart was renamed or dropped."""
    shared = [name for name in old.columns if name in new.columns]
    own = (table for table in (old, new) if len(shared) < len(table.columns))
    return all(all_distinct((table[name] for name in shared), len(table)) for table in own)


def _without_matching(update: Update, old: Table, new: Table) -> tuple[list[str], list[Finding]]:
    names = codes(sorted(old.columns.keys() ^ new.columns.keys()))
    why = f"Rows cannot be matched, as the columns differ in {names}."
    effects = [f"{plural(len(new), 'row')}, where there were {len(old):,}. {why}"]
    if gone := _gone(update):
        title = f"The update loses {join(gone)}"
    elif len(new) < len(old):
        title = f"The data shrinks from {len(old):,} rows to {len(new):,}"
    else:
        return effects, []
    return effects, [TARGET_DATA(title, why, UNLESS_A_REVERT, severity="warning")]


def _labels(table: Table | None, name: str | None) -> set[str]:
    return (
        set(table[name].used()) - {MISSING} if table and name and name in table.columns else set()
    )


def _fresh(update: Update, name: str | None) -> list[str]:
    known = _labels(update.old, name) | _labels(update.earlier, name)
    return sorted(_labels(update.new, name) - known)


def _keeps_one_version(update: Update) -> bool:
    """Some hubs replace their only version with each update."""
    before_and_after = [_labels(table, VERSION) for table in (update.old, update.new)]
    has_others = _labels(update.earlier, VERSION).difference(*before_and_after)
    return not has_others and all(len(versions) == 1 for versions in before_and_after)


def _compare(update: Update, old: Table, new: Table) -> tuple[int, int, Mask]:
    names = [name for name in new.columns if name in old.columns]
    if _keeps_one_version(update):
        names.remove(VERSION)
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
    lost = ~stays[old_keys] & ~_were_faulty(update, old, new)
    return int((~was[new_keys]).sum()), int(is_revised.sum()), lost


def _were_faulty(update: Update, old: Table, new: Table) -> Mask:
    """Rows without a location, a target or a date: their going is a repair."""
    faulty = np.zeros(len(old), bool)
    shared = old.columns.keys() & new.columns.keys()
    for name in shared.intersection((update.location, update.target, update.date)):
        if MISSING in old[name].labels and MISSING not in new[name].used():
            is_empty = old[name].equals(MISSING)
            if name == update.date and (targets := old.columns.get(update.target or "")):
                # A seasonal target has no dates at all.
                is_empty &= targets.where(set(targets.used(~is_empty)).__contains__)
            faulty |= is_empty
    return faulty


def _gone(update: Update) -> list[str]:
    gone = []
    nouns = {update.target: "target", update.location: "location", VERSION: "version"}
    if _keeps_one_version(update):
        del nouns[VERSION]
    for name, noun in {**nouns, update.date: "date"}.items():
        labels = sorted(_labels(update.old, name) - _labels(update.new, name))
        if labels and update.new and name in update.new.columns:
            gone.append(f"{plural(len(labels), noun)} ({codes(labels, most=3)})")
    return gone


def _losses(update: Update, lost: Mask, removed: Sequence[str]) -> Iterator[Finding]:
    if not lost.any() and not (removed and update.old is None):
        return
    gone = _gone(update)
    if removed:
        gone.append(
            f"{plural(len(removed), 'file')} ({join(list(map(code_path, removed)), most=3)})"
        )
    shown = update.old.excerpt(np.flatnonzero(lost), update.old.columns, 3) if update.old else None
    what = plural(int(lost.sum()), "merged row") if lost.any() else "merged files"
    yield TARGET_DATA(
        f"The update loses {what}",
        f"Gone altogether: {join(gone)}." if gone else "",
        UNLESS_A_REVERT,
        severity="warning",
        count=int(lost.sum()) or len(removed),
        examples=shown if lost.any() else None,
    )


def _new_version(update: Update, has_losses: bool) -> Iterator[Finding]:
    new, fresh = update.new, _fresh(update, VERSION)
    known = _labels(update.old, VERSION) | _labels(update.earlier, VERSION)
    if not (new and fresh and known and fresh[-1] > max(known)):
        return
    merged = [t for t in (update.old, update.earlier) if t and VERSION in t.columns]
    before, now = (
        latest_by_target(tables, update.target, update.date, update.location)
        for tables in (merged, [new])
    )
    pairs = [(before.get(target), own) for target, own in now.items() if own.version == fresh[-1]]
    if finding := _no_new_date(pairs) or (None if has_losses else _few_locations(pairs)):
        yield finding


def _no_new_date(pairs: Sequence[tuple[Version | None, Version]]) -> Finding | None:
    if not pairs or not all(
        was and was.last_date and own.last_date <= was.last_date for was, own in pairs
    ):
        return None
    was, own = pairs[0]
    return TARGET_DATA(
        f"The new version {code(own.version)} has no new date",
        f"It ends on {code(own.last_date)}, and the hub already has {code(was and was.last_date)}.",
        "That is fine for a revision. Otherwise it was made before the source was published.",
        severity="warning",
    )


def _few_locations(pairs: Sequence[tuple[Version | None, Version]]) -> Finding | None:
    """Some locations do not report every week, so only the loss of most is told."""
    for was, own in pairs:
        if was and len(gone := was.locations - own.locations) * 2 > len(was.locations):
            return TARGET_DATA(
                f"The new version {code(own.version)} lacks most locations",
                f"It has {len(own.locations):,}, and {code(was.version)} also has "
                f"{codes(sorted(gone))}.",
                "Check that the source was read whole.",
                severity="warning",
            )
    return None
