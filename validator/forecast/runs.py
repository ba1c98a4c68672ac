"""Run columns: numbers that identify a sample together, in place of its output type id."""

import re

import numpy as np

from validator.hub.tasks import MISSING, FileSpec
from validator.tables.blocks import look_up
from validator.tables.column import Column, Floats, Frame, NumberLabels, code_type
from validator.tables.numbers import PLAIN_NUMBER
from validator.tables.table import Table


def numbers_of(column: Column) -> Floats:
    """Per label: NaN if it is missing, and infinity if it is no number."""
    if isinstance(column.labels, NumberLabels):
        return column.labels.numbers
    is_number = re.compile(PLAIN_NUMBER).fullmatch
    texts = (label.strip() or MISSING for label in column.labels)
    return np.array(
        [float(t) if is_number(t) else np.nan if t == MISSING else np.inf for t in texts]
    )


def with_runs(table: Table, cells: Frame, spec: FileSpec) -> dict[str, Column]:
    """The run columns as numbers, on sample rows alone; and there, no output type id."""
    if spec.type_column not in cells:
        return {}
    is_sample = cells[spec.type_column].where(spec.labels_of("sample").__contains__)
    found = {}
    for name in (name for name in spec.run_columns if name in table.columns):
        column = table[name]
        if not (isinstance(column.labels, NumberLabels) and is_sample.all()):
            # The added last label is the missing one.
            merged = Column.of_numbers(np.append(numbers_of(column), np.nan))
            codes = look_up(merged.codes.astype(code_type(merged.width)), column.codes)
            codes[~is_sample] = merged.codes[-1]
            column = Column(codes, merged.labels)
        found[name] = column
    if spec.id_column in cells and (ids := cells[spec.id_column].used(is_sample)) != [MISSING]:
        if ids[1:] and found and all(c.used(is_sample) == [MISSING] for c in found.values()):
            # Numbered as on other hubverse hubs. That is one fault, and the rest can be judged.
            numbers = np.where(is_sample, cells[spec.id_column].codes, np.nan)
            found[next(iter(found))] = Column.of_numbers(numbers)
        found[spec.id_column] = cells[spec.id_column].relabelled(
            dict.fromkeys(ids, MISSING), is_sample
        )
    return found
