"""Repairs of a forecast's header that a person should approve."""

from collections.abc import Iterator
from dataclasses import replace

from validator.findings.catalog import COLUMNS
from validator.findings.wording import code, codes
from validator.repairs.draft import Declined, Draft, Proposal
from validator.report.offer import Step
from validator.rules.forecast.duplicates import repeated_rows
from validator.rules.forecast.reading import is_redundant
from validator.tables.arrays import take_rows


def mend_header(draft: Draft) -> Iterator[Proposal]:
    raw = draft.loaded.raw
    header = raw.header
    if header.missing:
        raise Declined(f"it lacks {codes(header.missing)}, and no repair adds a column")
    extras = [position for position in raw.extras if position < len(header.written)]
    later, first = repeated_rows(draft.loaded.forecast)
    for position in (position for position in extras if not is_redundant(raw, position)):
        name, cells = header.written[position], raw.extras[position]
        if name.strip() in draft.loaded.forecast.spec.columns:
            raise Declined(f"the two {code(name)} columns differ")
        if not take_rows(cells, later).equals(take_rows(cells, first)):
            raise Declined(f"only {code(name)} tells some rows apart")
    steps = [
        Step(COLUMNS.id, f"Rename the column {code(written)} to {code(meaning.column)}")
        for written, meaning in zip(header.written, header.meanings, strict=True)
        if meaning and written != meaning.column
    ]
    if names := [header.written[position] for position in extras]:
        steps.append(
            Step(COLUMNS.id, f"Drop the column{'s' * bool(names[1:])} {codes(names, most=9)}")
        )
    sheet = replace(draft.sheet, names=[meaning and meaning.column for meaning in header.meanings])
    yield Proposal(steps, draft.written(sheet))
