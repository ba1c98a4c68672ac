"""Repairs of a forecast's header that a person should approve."""

from collections.abc import Iterator
from dataclasses import replace

from validator.findings.catalog import COLUMNS
from validator.findings.wording import code, codes
from validator.repairs.draft import Declined, Draft, Proposal
from validator.report.offer import Step
from validator.rules.forecast.duplicates import repeated_rows
from validator.rules.forecast.reading import is_redundant, misnamed_defaults
from validator.tables.arrays import take_rows


def mend_header(draft: Draft) -> Iterator[Proposal]:
    raw = draft.loaded.raw
    header = raw.header
    if header.missing:
        raise Declined(f"it lacks {codes(header.missing)}, and no repair adds a column")
    renamed = misnamed_defaults(draft.loaded)
    names = [m.column if m else renamed.get(at) for at, m in enumerate(header.meanings)]
    extras = [at for at in raw.extras if at < len(header.written) and at not in renamed]
    later, first = repeated_rows(draft.loaded.forecast)
    for position in (position for position in extras if not is_redundant(raw, position)):
        name, cells = header.written[position], raw.extras[position]
        if name.strip() in draft.loaded.forecast.spec.columns:
            raise Declined(f"the two {code(name)} columns differ")
        if not take_rows(cells, later).equals(take_rows(cells, first)):
            raise Declined(f"only {code(name)} tells some rows apart")
    steps = [
        Step(COLUMNS.id, f"Rename the column {code(written)} to {code(name)}")
        for written, name in zip(header.written, names, strict=True)
        if name and written != name
    ]
    if dropped := [header.written[position] for position in extras]:
        text = f"Drop the column{'s' * bool(dropped[1:])} {codes(dropped, most=9)}"
        steps.append(Step(COLUMNS.id, text))
    sheet = replace(draft.sheet, names=names)
    yield Proposal(steps, draft.written(sheet))
