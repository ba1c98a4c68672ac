"""The review of an older-style file of observations."""

import re
from dataclasses import replace

import numpy as np

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Unreadable
from validator.findings.wording import sentence
from validator.hub.model import Hub
from validator.hub.tasks import iso_date
from validator.observed.sources import Source, find_sources
from validator.observed.table import date_column, read_observations
from validator.review.context import Context
from validator.review.submission import Result, Submission
from validator.rules.target_data.changes import Update, describe
from validator.rules.target_data.older_files import check_older_file
from validator.snapshots.snapshot import Snapshot
from validator.tables.table import Table

_LARGEST_FILE = 100_000_000


def review_observed(context: Context, submission: Submission, result: Result) -> None:
    hub, path = context.hub, submission.path
    sources = (*find_sources(hub, context.merged), *find_sources(hub, context.base))
    source = next((each for each in sources if each.file == path), Source(path, is_guess=True))
    merged, new = (_read(hub, snapshot, source) for snapshot in (context.base, context.merged))
    old = (
        merged if isinstance(merged, Table) and context.circumstances.timing != "ignored" else None
    )
    if isinstance(new, str):
        is_as_before = new == merged and context.circumstances.timing != "ignored"
        # A file that was only a guess, and never fitted, is none of hubgate's business.
        if new and (old or not (source.is_guess or is_as_before)):
            title = (
                "hubgate can no longer read this file" if old else "hubgate cannot read this file"
            )
            result.record.add(TARGET_DATA(title, f"{sentence(new)}.", severity="warning"))
        return
    result.record.add(TARGET_DATA.ran, *check_older_file(new, old, hub.roles.location))
    update = Update(old, new, date_column(hub, source, new.columns), hub.roles.location)
    result.summarise(rows=len(new), checked=True, effects=describe(update, ())[0])


def _read(hub: Hub, snapshot: Snapshot, source: Source) -> Table | str:
    """With its key columns alone; or why it cannot be read, which is empty if it is too large."""
    if not snapshot.is_file(source.file):
        return "it is removed"
    if snapshot.size(source.file) > _LARGEST_FILE:
        return ""
    try:
        table = read_observations(hub, snapshot, source, source.file, ())
        dates = table[date_column(hub, source, table.columns)]
    except Unreadable as error:
        return error.finding.title
    except ValueError as error:
        return str(error)
    if len(table) and np.isnan(table.values).all():
        return "none of its values is a number"
    if len(table) and not any(iso_date(label[:10]) for label in dates.labels):
        return "none of its dates is written as YYYY-MM-DD"
    names = [name for name in table.columns if not _names_a_code(name, table, hub.roles.location)]
    return replace(table, columns={name: table[name] for name in names})


def _names_a_code(name: str, table: Table, location: str) -> bool:
    """Such a column only repeats its code, and would hide a code that is wrong."""
    stem, count = re.subn(r"_?(name|abbr).*", "", name)
    stem = location if stem in ("", "state", "county") else stem
    return bool(count) and any(other != name and other.startswith(stem) for other in table.columns)
