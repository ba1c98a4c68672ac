"""Dates that follow from the rest of the file."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from validator.findings.catalog import (
    DATE_FORMAT,
    ROUND_MISMATCH,
    ROUND_UNKNOWN,
    SAME_AS_LAST_ROUND,
    TARGET_DATE,
    Rule,
)
from validator.findings.wording import code, plural
from validator.forecast.forecast import Forecast
from validator.forecast.labels import Cause
from validator.hub.checks import DateRelation
from validator.repairs.draft import Declined, Draft, Proposal
from validator.repairs.places import renaming
from validator.repairs.steps import of_labels
from validator.rules.forecast.dates import DateReview, follows_from_wrong_cells
from validator.rules.forecast.window import is_open
from validator.tables.column import Column, Mask

_DATED = (ROUND_MISMATCH, ROUND_UNKNOWN, TARGET_DATE)


def settle_dates(draft: Draft) -> Iterator[Proposal]:
    """Where more than one day could be meant, the round and the horizons say which."""
    loaded = draft.loaded
    found = [each for each in loaded.departures if each.cause == Cause.DATE_FORM]
    if not all(reading.meant for each in found for reading in each.readings.values()):
        raise Declined("no date can be read from some cells")
    cells = {each.column: (loaded.forecast.table[each.column], each.rows) for each in found}
    yield _with_dates(draft, DATE_FORMAT, "Rewrite", cells)


def recompute_dates(draft: Draft) -> Iterator[Proposal]:
    forecast = draft.loaded.forecast
    dates = DateReview(forecast)
    straight, _ = dates.straightened()
    columns = {relation.column: relation for relation in forecast.round.date_relations}
    wrong = {name: straight.table[name].differs_from(forecast.table[name]) for name in columns}
    wrong = {
        name: rows for name, rows in wrong.items() if rows.any() and name in draft.sheet.positions
    }
    if not wrong or draft.of_rule(ROUND_MISMATCH, ROUND_UNKNOWN):
        return
    if monday := dates.monday():
        raise Declined(f"the dates are right for {code(monday.id)}, which may be the round meant")
    if any(_may_be_shifted(forecast, columns[name]) for name in wrong):
        raise Declined("it may be the horizons that are wrong")
    cells = {name: (straight.table[name], rows) for name, rows in wrong.items()}
    yield _with_dates(draft, TARGET_DATE, "Taking the horizons to be right, recompute", cells)


def _may_be_shifted(forecast: Forecast, relation: DateRelation) -> bool:
    """An unlisted horizon suggests it, unless its own date follows from it."""
    is_unlisted = forecast.refused_rows(relation.inputs)
    return bool(is_unlisted.any()) and not follows_from_wrong_cells(
        forecast, relation.column, is_unlisted
    )


def restate_round(draft: Draft) -> Iterator[Proposal]:
    """Only where the target dates show that the name's round is the one meant."""
    forecast = draft.loaded.forecast
    name, round = forecast.spec.round_column, forecast.round
    if name is None or name not in draft.sheet.positions or not draft.hub.round(round.id):
        return
    stated = filter(None, map(draft.hub.round, forecast.table[name].used()))
    is_earlier = any(r.date and round.date and (round.date - r.date).days > 6 for r in stated)
    if is_earlier or not _dates_fit(forecast, name):
        raise Declined("it may be another round's forecast")
    cells = Column.constant(round.id, len(forecast.table)), ~forecast.table[name].equals(round.id)
    yield _with_dates(draft, ROUND_MISMATCH, "Correct", {name: cells})


def take_round_of_dates(draft: Draft) -> Iterator[Proposal]:
    """Name and rows give a day that is no round, and the target dates are those of an open one."""
    hub, forecast = draft.hub, draft.loaded.forecast
    name = forecast.spec.round_column
    if name is None or name not in draft.sheet.positions or hub.round(forecast.round.id):
        return
    if forecast.table[name].used() != [forecast.round.id]:
        return
    open_rounds = (round for round in hub.rounds.values() if is_open(hub, round.id, draft.now))
    fitting = [round for round in open_rounds if _dates_fit(replace(forecast, round=round), name)]
    if len(fitting) != 1:
        raise Declined("its target dates are not those of one open round")
    cells = Column.constant(fitting[0].id, len(forecast.table)), np.ones(len(forecast.table), bool)
    redated = _with_dates(draft, ROUND_UNKNOWN, "Correct", {name: cells})
    renamed = renaming(draft, draft.of_rule(ROUND_UNKNOWN)[0], fitting[0].id)
    yield replace(renamed, steps=[*redated.steps, *renamed.steps], data=redated.data)


def _dates_fit(forecast: Forecast, name: str) -> bool:
    """Whether there are target dates that follow from the round, and all of them do."""
    straight, _ = DateReview(forecast).straightened()
    dated = [check.column for check in forecast.round.date_relations if name in check.inputs]
    return bool(dated) and not any(
        straight.table[n].differs_from(forecast.table[n]).any() for n in dated
    )


def _with_dates(
    draft: Draft, rule: Rule, verb: str, cells: dict[str, tuple[Column, Mask]]
) -> Proposal:
    if rule != DATE_FORMAT and draft.of_rule(SAME_AS_LAST_ROUND):
        raise Declined("its values are those of the last round's forecast")
    sheet, steps = draft.sheet, []
    for name, (new, rows) in cells.items():
        text = f"{verb} {code(name)} in {plural(int(np.count_nonzero(rows)), 'row')}"
        steps.append(of_labels(rule, text, name, draft.loaded.raw.table[name], new, rows))
        sheet = sheet.with_labels(name, rows, new)
    return Proposal(steps, draft.written(sheet), needs_clear=_DATED)
