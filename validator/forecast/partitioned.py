"""The files of a partitioned forecast, read as one table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from validator.findings.catalog import COLUMNS, FILE_EMPTY
from validator.findings.finding import Finding, Unreadable
from validator.findings.wording import codes
from validator.hub.model import Hub
from validator.hub.paths import HubFile
from validator.hub.tasks import VALUE, FileSpec
from validator.snapshots.snapshot import Snapshot
from validator.tables.archives import too_large
from validator.tables.partitions import stack_tables, with_folder_cells
from validator.tables.read import read_file
from validator.tables.table import RawTable
from validator.tables.types import fits_spec


def read_partitions(
    hub: Hub, snapshot: Snapshot, hub_files: Sequence[HubFile], spec: FileSpec
) -> tuple[RawTable, list[Finding]]:
    """The files that could be read alike, and a finding for each other. Raises `Unreadable`."""
    read: dict[str, RawTable] = {}
    unread = []
    for hub_file in hub_files:
        try:
            read[hub_file.path] = _read_one(hub, snapshot, hub_file, spec)
        except Unreadable as error:
            unread.append(replace(error.finding, path=hub_file.path))
        if sum(len(raw.table) for raw in read.values()) > hub.limits.rows:
            raise Unreadable(too_large("Together the partitions have", hub.limits.rows, "rows"))
    if not read:
        raise Unreadable(*unread)
    usual = _usual_header(read)
    for path, raw in list(read.items()):
        if odd := _named(raw) ^ usual:
            title = f"The partition differs from the others in {codes(sorted(odd), most=9)}"
            unread.append(COLUMNS(title, fix="Give every partition the same columns.", path=path))
            del read[path]
    return _as_one(hub, read, spec), unread


def _read_one(hub: Hub, snapshot: Snapshot, hub_file: HubFile, spec: FileSpec) -> RawTable:
    given = dict(hub_file.partition)
    shape = replace(spec.shape, optional=spec.shape.optional | given.keys())
    raw = read_file(snapshot, hub_file.path, hub_file.format, shape, hub.limits)
    if not len(raw.table):
        raise Unreadable(
            FILE_EMPTY("The partition has no rows", fix="Write it again, or remove it.")
        )
    return with_folder_cells(raw, given)


def _named(raw: RawTable) -> frozenset[str]:
    """Its header as written, as if the partition's columns were in it."""
    pairs = zip(raw.header.written, raw.header.meanings, strict=True)
    odd = {cell for cell, meaning in pairs if not meaning or meaning.likeness != "exact"}
    return frozenset(odd | raw.table.columns.keys() | ({VALUE} - set(raw.header.missing)))


def _usual_header(read: Mapping[str, RawTable]) -> frozenset[str]:
    """A right one if any file has it; otherwise the commonest."""
    counts = Counter(map(_named, read.values()))
    best = min(read.values(), key=lambda raw: (_faults(raw), -counts[_named(raw)]))
    return _named(best)


def _faults(raw: RawTable) -> int:
    inexact = (not meaning or meaning.likeness != "exact" for meaning in raw.header.meanings)
    return len(raw.header.missing) + sum(inexact)


def _as_one(hub: Hub, read: Mapping[str, RawTable], spec: FileSpec) -> RawTable:
    first = next(iter(read.values()))
    stored: dict[str, pa.DataType] = {}
    stored_in = {}
    for path, raw in read.items():
        for name, type in raw.stored.items():
            # The first wrong type stands for the column.
            if name not in stored or fits_spec(stored[name], name, spec, hub.policy):
                stored[name], stored_in[name] = type, path
    spelt = {
        name: np.concatenate(
            [raw.spelt_missing.get(name, np.zeros(len(raw.table), bool)) for raw in read.values()]
        )
        for name in {name for raw in read.values() for name in raw.spelt_missing}
    }
    table = stack_tables({path: raw.table for path, raw in read.items()})
    return replace(first, table=table, stored=stored, stored_in=stored_in, spelt_missing=spelt)
