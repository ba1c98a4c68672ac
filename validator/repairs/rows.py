"""Rows that the hub does not take: corrected where one value is near, and otherwise dropped."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import get_args

import numpy as np

from validator.findings import catalog
from validator.findings.catalog import BAD_COMBINATION, UNKNOWN_VALUE, VALUE_NOT_NUMBER, Rule
from validator.findings.wording import code, codes, plural, words
from validator.forecast.implied import implied_cells
from validator.forecast.labels import Cause
from validator.forecast.matching import allowed_beside
from validator.hub.tasks import MISSING, Kind
from validator.repairs.draft import Declined, Draft, Proposal
from validator.repairs.steps import of_labels, rows_shown
from validator.report.offer import Step
from validator.rules.forecast.combinations import blame_unmatched
from validator.rules.forecast.conversions import holds_durations
from validator.tables.column import Column, Mask
from validator.tables.sheet import Sheet

# A row may be unlisted only because the file's dates or horizons are all shifted.
_WHOLE_AND_DATED = (
    catalog.MISSING_ROWS,
    catalog.POINT_COUNT,
    catalog.ROUND_MISMATCH,
    catalog.ROUND_UNKNOWN,
    catalog.TARGET_DATE,
)
Faulty = tuple[Rule, str, Mask]
"""The rows in which one column is refused."""


def drop_remarks(draft: Draft) -> Iterator[Proposal]:
    raw = draft.loaded.raw
    if raw.remark_lines and replace(raw, remark_lines=()).can_be_rewritten:
        text = f"Drop {plural(len(raw.remark_lines), 'row')} with a total or a note"
        yield Proposal([Step(catalog.ROW_SHAPE.id, text)], draft.written(Sheet.of(raw)))


def mend_unlisted(draft: Draft) -> Iterator[Proposal]:
    loaded = draft.loaded
    faulty: list[Faulty] = [
        (UNKNOWN_VALUE, found.column, found.rows)
        for found in loaded.departures
        if found.cause == Cause.UNKNOWN
    ]
    if len(unmatched := draft.matching[1]):
        blamed = blame_unmatched(loaded.forecast, unmatched)[1]
        faulty += [(BAD_COMBINATION, name, rows) for name, rows in blamed.items()]
    if not faulty:
        return
    if lengths := [name for _, name, _ in faulty if holds_durations(loaded, name)]:
        raise Declined(f"{code(lengths[0])} holds lengths of time, in a unit that only you know")
    sheet, steps, left = draft.sheet, [], []
    for rule, name, rows in faulty:
        new, is_mended = _one_value(draft, name, rows)
        if is_mended.any():
            text = f"Correct {code(name)} in {plural(int(is_mended.sum()), 'row')}"
            steps.append(of_labels(rule, text, name, loaded.raw.table[name], new, is_mended))
            sheet = sheet.with_labels(name, is_mended, new)
        if (rows & ~is_mended).any():
            left.append((rule, name, rows & ~is_mended))
    # A row with no value, or with hardly a right cell, was never filled in.
    has_content = ~np.isnan(loaded.forecast.table.values) & (sum(f[2] for f in faulty) < 3)
    doubts = (_what_they_may_be(draft, name, rows & has_content) for _, name, rows in left)
    doubt = next(filter(None, doubts), "")
    if left and not doubt and (_leaves_most(draft, left) or not steps):
        yield _dropping(draft, sheet, left, steps)
    if steps:
        yield Proposal(steps, draft.written(sheet))
    if doubt:
        raise Declined(f"they may be the rows of {doubt}")
    if steps and _leaves_most(draft, faulty):
        yield _dropping(draft, draft.sheet, faulty, [])


def _guesses(draft: Draft, name: str) -> dict[str, str]:
    """Also those that the review did not follow, as other rows have the value already."""
    found = (d for d in draft.loaded.departures if d.column == name and d.cause == Cause.UNKNOWN)
    return {label: r.meant for d in found for label, r in d.readings.items() if r.meant}


def _one_value(draft: Draft, name: str, rows: Mask) -> tuple[Column, Mask]:
    """The cells that could only have meant one thing, and which of `rows` those are."""
    forecast, guesses = draft.loaded.forecast, _guesses(draft, name)
    if name not in draft.loaded.raw.table.columns:
        return forecast.table[name], np.zeros(len(rows), bool)
    written = draft.loaded.raw.table[name].mapped(_trimmed)
    meant, is_guessed = written.relabelled(guesses), rows & written.where(guesses.__contains__)
    if name == draft.hub.roles.target:
        # `inc hosp rate` is no slip for `inc hosp`.
        is_guessed &= written.each(_word_count, int) <= meant.each(_word_count, int)
    if is_guessed.any():
        return meant, is_guessed
    ends = np.flatnonzero(rows)[[0, -1]]
    if all(allowed_beside(forecast, int(row), name).listed == (MISSING,) for row in ends):
        return Column.constant(MISSING, len(rows)), rows
    implied = implied_cells(forecast, name, np.flatnonzero(rows))
    return implied, ~implied.equals("")


def _word_count(label: str) -> int:
    return len(words(label))


def _trimmed(label: str) -> str:
    return label.strip() or MISSING


def _leaves_most(draft: Draft, dropped: list[Faulty]) -> bool:
    """Surplus levels do not count, if their forecast keeps most of the listed ones."""
    forecast = draft.loaded.forecast
    is_dropped = np.logical_or.reduce([rows for _, _, rows in dropped])
    stays = np.zeros(forecast.predictions.width, bool)
    for match in (match for match in draft.matching[0] if match.output.kind == "quantile"):
        kept = np.bincount(forecast.predictions.codes[match.rows & ~is_dropped], None, len(stays))
        stays |= kept * 2 > len(match.output.ids.listed)
    return bool((is_dropped & ~forecast.rows_of(stays)).mean() < 0.5)


def _dropping(draft: Draft, sheet: Sheet, faulty: list[Faulty], steps: list[Step]) -> Proposal:
    if not _leaves_most(draft, faulty):
        raise Declined("dropping the rows would leave half of the file or less")
    forecast, steps = draft.loaded.forecast, steps.copy()
    is_dropped = np.zeros(len(forecast.table), bool)
    for rule, name, rows in faulty:
        if len(own := np.flatnonzero(rows & ~is_dropped)):
            written = draft.loaded.raw.table.columns.get(name, forecast.table[name])
            labels = codes(written.take(own).used(), "or", 3)
            text = f"Drop {plural(len(own), 'row')} whose {code(name)} is {labels}"
            steps.append(Step(rule.id, text, examples=rows_shown(forecast, own)))
        is_dropped |= rows
    return Proposal(steps, draft.written(sheet.taking(~is_dropped)), needs_clear=_WHOLE_AND_DATED)


def _what_they_may_be(draft: Draft, name: str, rows: Mask) -> str:
    """The listed values that dropping these rows might lose, as when a join found no code."""
    forecast = draft.loaded.forecast
    cells = forecast.table[name]
    written = draft.loaded.raw.table.columns.get(name, cells).mapped(_trimmed).used(rows)
    possible = list(filter(None, map(_guesses(draft, name).get, written)))
    if (is_unclear := rows & cells.where(partial(_could_be_any, draft, name))).any():
        possible += allowed_beside(forecast, int(is_unclear.argmax()), name).listed
    given = {*cells.used(~rows), MISSING}
    return codes([label for label in possible if label not in given], "or", 3)


def _could_be_any(draft: Draft, name: str, label: str) -> bool:
    """An unlisted horizon or target is plainly another; `UK` may be the hub's `GB`."""
    hub, spec = draft.hub, draft.loaded.forecast.spec
    if label == MISSING:
        return True
    if name == hub.roles.location:
        return not (hub.places.knows(label) or label.casefold() in hub.places.aliases)
    if name == spec.type_column:
        return set(words(label)).isdisjoint(get_args(Kind))
    is_plain = name in (hub.roles.target, hub.roles.horizon, spec.id_column)
    return not is_plain and spec.types.get(name, "text") == "text"


def drop_empty_forecasts(draft: Draft) -> Iterator[Proposal]:
    forecast = draft.loaded.forecast
    numbers = forecast.table.numbers
    is_empty = np.isnan(numbers.values)
    if draft.hub.policy.updates == "retractions":
        is_empty &= ~numbers.retracted()
    sheet = draft.sheet
    if not is_empty.any():
        return
    texts = {numbers.text(row).casefold() for row in np.flatnonzero(is_empty)[:1000].tolist()}
    is_partial = forecast.rows_of(forecast.predictions.having(~is_empty))[is_empty].any()
    if is_partial or not texts <= {"", "na", "nan", "null", "none"}:
        raise Declined("only the model can give those values")
    if is_empty.mean() >= 0.5:
        raise Declined("dropping the rows would leave half of the file or less")
    rows = np.flatnonzero(is_empty)
    text = f"Drop {plural(len(rows), 'row')} of forecasts that have no value at all"
    if draft.hub.policy.updates == "retractions":
        text += "; if they were merged, add `--retract-missing`"
    step = Step(VALUE_NOT_NUMBER.id, text, examples=rows_shown(forecast, rows))
    yield Proposal([step], draft.written(sheet.taking(~is_empty)), needs_clear=_WHOLE_AND_DATED[:2])
