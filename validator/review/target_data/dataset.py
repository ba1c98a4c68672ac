"""The review of a target dataset, by the config that the same pull request gives the hub."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from posixpath import basename

import numpy as np

from validator.config.hubverse.target_data import PATH, load_dataset
from validator.findings.catalog import CHECK_SKIPPED, TARGET_DATA
from validator.findings.errors import ConfigError
from validator.findings.finding import Finding, Unreadable
from validator.findings.record import Record
from validator.findings.wording import code, plural
from validator.forecast.target_file import TargetFile, read_target_file
from validator.hub.targets import ID, TYPE, VERSION, Dataset
from validator.review.context import Context
from validator.review.proposed import proposed_hub
from validator.review.submission import Result, Submission
from validator.review.target_data.file import as_target_data, check_target_file
from validator.review.target_data.sets import compare_with_base, key_table, read_neighbours
from validator.rules import placement
from validator.rules.skipped import not_run
from validator.rules.target_data import layout
from validator.rules.target_data.repeats import check_repeats
from validator.snapshots.snapshot import Snapshot
from validator.tables.column import Mask


def review_target_data(context: Context, submission: Submission, result: Result) -> None:
    record, dataset = result.record, _dataset(context, submission)
    if dataset is None:
        record.add(CHECK_SKIPPED("The target data was not checked, as the new config is not valid"))
        return
    paths = [hub_file.path for hub_file in submission.files]
    removed = [change.path for change in submission.changes if change.deleted]
    changed = [change.path for change in submission.changes if not change.deleted]
    if context.circumstances.is_metered and len(changed) > dataset.hub.limits.files:
        record.add(placement.too_many(len(changed), dataset.hub.limits.files))
        return
    rival_forms = list(layout.check_forms(dataset, list(filter(layout.is_readable, paths))))
    record.add(*layout.check_removal(dataset, removed, not paths), *rival_forms)
    if not paths:
        return
    record.extend(_merged(finding for path in changed for finding in layout.check_name(path)))
    files, trusted = _check_files(dataset, context.merged, changed, record)
    is_whole = len(files) == len(changed)
    unchanged = sorted(filter(layout.is_readable, set(paths) - set(changed)))
    neighbours = read_neighbours(context, dataset, [*changed, *removed], unchanged, record)
    if not rival_forms:
        record.extend(_repeats(files, trusted, neighbours))
    record.add(
        TARGET_DATA.ran if is_whole else TARGET_DATA.stopped, *not_run(dataset.not_run, "forecast")
    )
    result.rows = {file.path: len(file.raw.table) for file in files}
    result.summarise(checked=is_whole, rows=sum(result.rows.values()) if not unchanged else None)
    if is_whole and context.circumstances.timing == "binding":
        effects, warnings = compare_with_base(
            context, dataset, files, neighbours, removed, unchanged
        )
        record.extend(warnings if not record.has_errors else ())
        result.summarise(effects=effects)


def _dataset(context: Context, submission: Submission) -> Dataset | None:
    """`None` if this pull request breaks the config, which is told with the config."""
    hub, base, merged = context.hub, context.base, context.merged
    config = {*hub.config_files, PATH}
    is_changed = any(base.entry(path) != merged.entry(path) for path in config)
    proposed = proposed_hub(hub, merged) if is_changed else hub
    if proposed is None:
        return None
    try:
        dataset = load_dataset(proposed, merged, basename(submission.path))
    except ConfigError:
        if is_changed:
            return None
        raise
    unknown = set(dataset.unit) - {*dataset.task_ids, dataset.date_column, TYPE, ID}
    return None if unknown and base.entry(PATH) != merged.entry(PATH) else dataset


def _check_files(
    dataset: Dataset, snapshot: Snapshot, paths: Sequence[str], record: Record
) -> tuple[list[TargetFile], list[Mask]]:
    """The files whose rows could be judged, and of each the rows whose key can be trusted."""
    files, trusted, found = [], [], []
    for path in filter(layout.is_readable, paths):
        try:
            file = read_target_file(dataset, snapshot, path)
            findings, rows = check_target_file(file)
        except Unreadable as error:
            findings, rows = as_target_data([error.finding]), None
        found += [replace(finding, path=path) for finding in findings]
        if rows is not None:
            files.append(file)
            trusted.append(rows)
    record.extend(_merged(found))
    return files, trusted


def _merged(findings: Iterable[Finding]) -> list[Finding]:
    """One fault in a thousand partitions is one finding."""
    alike: dict[str, list[Finding]] = {}
    for finding in findings:
        alike.setdefault(finding.title, []).append(finding)
    return [
        replace(
            first, detail=f"{first.detail} So it is in {plural(len(others), 'more file')}.".strip()
        )
        if others
        else first
        for first, *others in alike.values()
    ]


def _repeats(
    files: Sequence[TargetFile], trusted: Sequence[Mask], neighbours: Sequence[TargetFile]
) -> Iterable[Finding]:
    if not files:
        return
    dataset = files[0].dataset

    def hubs_columns(file: TargetFile) -> set[str]:
        return file.keyed.columns.keys() - file.extras.keys()

    alike = [file for file in neighbours if hubs_columns(file) == hubs_columns(files[0])]
    table = key_table([*alike, *files])
    is_judged = np.concatenate([*(np.zeros(len(file.keyed), bool) for file in alike), *trusted])
    has_versions = dataset.is_oracle and VERSION in files[0].columns
    hint = f" An oracle holds one version, whatever its {code(VERSION)}." if has_versions else ""
    for finding in check_repeats(table, dataset.value, is_judged, hint) if table else ():
        located = table.sources.located(finding) if table and table.sources else None
        yield located or replace(finding, path=files[0].path)
