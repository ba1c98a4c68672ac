"""The files of a target dataset side by side: those that could overlap, and old against new."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from validator.findings.catalog import CHECK_SKIPPED
from validator.findings.finding import Finding, Unreadable
from validator.findings.record import Record
from validator.findings.wording import code
from validator.forecast.target_file import TargetFile, read_target_file
from validator.hub.targets import ID, TYPE, VERSION, Dataset
from validator.review.context import Context
from validator.rules.target_data import layout
from validator.rules.target_data.changes import Update, describe
from validator.snapshots.snapshot import Snapshot
from validator.tables.grouping import all_distinct
from validator.tables.partitions import hive_cells, stack_tables
from validator.tables.table import Table

_UNCHANGED_FILES_READ = 20
"""For each purpose, where every file costs a request."""


def _could_overlap(dataset: Dataset, ours: Mapping[str, str], theirs: Mapping[str, str]) -> bool:
    telling = (
        name for name in ours.keys() & theirs.keys() if name != VERSION or not dataset.is_oracle
    )
    return all(ours[name] == theirs[name] for name in telling)


def read_neighbours(
    context: Context,
    dataset: Dataset,
    changed: Sequence[str],
    unchanged: Sequence[str],
    record: Record,
) -> list[TargetFile]:
    """The unchanged files that could hold the same rows, by what their folders say."""
    ours = [dict(cells) for cells in {tuple(hive_cells(path).items()) for path in changed}]
    paths = [p for p in unchanged if any(_could_overlap(dataset, o, hive_cells(p)) for o in ours)]
    if context.circumstances.is_metered and len(paths) > _UNCHANGED_FILES_READ:
        record.add(
            CHECK_SKIPPED(
                f"Repeated rows were sought in only {_UNCHANGED_FILES_READ} of the {len(paths):,} "
                f"other files of {code(dataset.name)} that could hold them",
                "Each file costs a request to GitHub.",
                "Run `hubgate diff` to read them all, or name the folders `column=value`.",
            )
        )
        paths = paths[-_UNCHANGED_FILES_READ:]
    return _readable(dataset, context.merged, paths)


def _readable(dataset: Dataset, snapshot: Snapshot, paths: Iterable[str]) -> list[TargetFile]:
    """A fault of a merged file is not this pull request's."""
    files = []
    for path in filter(snapshot.is_file, paths):
        with suppress(Unreadable):
            file = read_target_file(dataset, snapshot, path)
            files += [file] if len(file.raw.table) else []
    return files


def key_table(files: Sequence[TargetFile], names: Iterable[str] | None = None) -> Table | None:
    """Their key columns: those that all have, or only these."""
    if not files:
        return None
    shared = [
        n for n in names or files[-1].keyed.columns if all(n in f.keyed.columns for f in files)
    ]
    tables = {f.path: replace(f.keyed, columns={n: f.keyed[n] for n in shared}) for f in files}
    return stack_tables(tables) if files[1:] else tables[files[0].path]


def compare_with_base(
    context: Context,
    dataset: Dataset,
    files: Sequence[TargetFile],
    neighbours: Sequence[TargetFile],
    removed: Sequence[str],
    unchanged: Sequence[str],
) -> tuple[list[str], list[Finding]]:
    most = _UNCHANGED_FILES_READ if context.circumstances.is_metered else None
    before = [*(file.path for file in files), *removed[:most]]
    old = _readable(dataset, context.base, filter(layout.is_readable, before))
    versions = {path: hive_cells(path).get(VERSION, "") for path in unchanged}
    newest = max(versions.values(), default="")
    latest = [path for path in unchanged if newest and versions[path] == newest]
    earlier = _readable(dataset, context.base, latest[-(most or len(latest)) :] if files else ())
    date = next((file.date_column for file in (*files, *old)), None)
    names = [
        *dataset.task_ids,
        *dataset.unit,
        *filter(None, [date]),
        VERSION,
        TYPE,
        ID,
    ]
    names += _telling_apart(old, names) or _telling_apart(files, names)
    # A row that moves to or from an unchanged file is neither lost nor new.
    tables = (
        key_table(each, dict.fromkeys(names))
        for each in ([*old, *neighbours], [*files, *neighbours], earlier)
    )
    old_rows, new_rows, earlier_rows = tables
    location = dataset.hub.roles.location
    update = Update(old_rows, new_rows, date, location, dataset.target, earlier_rows)
    return describe(update, removed)


def _telling_apart(files: Sequence[TargetFile], names: Sequence[str]) -> list[str]:
    """Further columns may be revised with the value, so they count only where rows need them."""
    for table in (file.keyed for file in files):
        further = [name for name in table.columns if name not in names]
        usual = (table[name] for name in table.columns if name in names)
        is_needed = further and not all_distinct(usual, len(table))
        if is_needed and all_distinct(table.columns.values(), len(table)):
            return further
    return []
