"""The round column and the target dates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from validator.findings.catalog import ROUND_MISMATCH, TARGET_DATE
from validator.findings.finding import EXAMPLES_SHOWN, Finding
from validator.findings.record import Outcome
from validator.findings.wording import code, codes
from validator.forecast.forecast import Forecast
from validator.hub.checks import DateRelation, WeekAhead
from validator.hub.model import Round
from validator.hub.tasks import MISSING
from validator.rules.forecast.window import span_of
from validator.tables.column import Column, Mask
from validator.tables.grouping import group


@dataclass(frozen=True, eq=False)
class _Dates:
    """Per prediction, what one relation says about the target date."""

    check: DateRelation
    by_name: Column
    """The date that the file name's round gives; empty where none follows."""
    fits_name: Mask
    fits_row: Mask
    applies: bool


def follows_from_wrong_cells(forecast: Forecast, column: str, rows: Mask) -> bool:
    """Whether these dates are just what a wrong round or an unknown horizon gives."""
    table, round_column = forecast.table, forecast.spec.round_column
    for check in forecast.relations_giving(column):
        is_wrong = forecast.refused_rows(check.inputs)
        if round_column in check.inputs:
            is_known = forecast.hub.round(forecast.round.id) is not None
            is_wrong |= ~(table[round_column].equals(forecast.round.id) & is_known)
        cells = [table[name].take(rows) for name in (*check.inputs, column)]
        cases = ([c[row] for c in cells] for row in group(cells, len(cells[0])).first)
        if is_wrong[rows].all() and all(check.expected(case[:-1]) == case[-1] for case in cases):
            return True
    return False


class DateReview:
    def __init__(self, forecast: Forecast) -> None:
        self._forecast = forecast
        self._column = forecast.spec.round_column
        self._dates = [self._compute(check) for check in forecast.round.date_relations]
        self._other_round = np.zeros(forecast.predictions.width, bool)
        if self._column and forecast.round.id:
            self._other_round = ~forecast.prediction_cells[self._column].equals(forecast.round.id)

    def _compute(self, check: DateRelation) -> _Dates:
        forecast, prediction_cells = self._forecast, self._forecast.prediction_cells
        cases = group((prediction_cells[name] for name in check.inputs), forecast.predictions.width)
        round_id = forecast.round.id
        meant = forecast.hub.round_or_nearest(round_id).id
        as_written = [
            {n: prediction_cells[n][prediction] for n in check.inputs}
            for prediction in cases.first.tolist()
        ]

        def expected(overrides: Mapping[str | None, str]) -> Column:
            inputs = ([overrides.get(n, cell) for n, cell in c.items()] for c in as_written)
            return Column.of(check.expected(cells) or "" for cells in inputs).take(cases.codes)

        by_row, given = expected({}), prediction_cells[check.column]
        is_as_named = all(cells.get(self._column or "", meant) == meant for cells in as_written)
        by_name = expected({self._column: meant}) if round_id and not is_as_named else by_row
        applies = forecast.selected(check)[forecast.predictions.first]
        applies &= ~given.equals(MISSING) & ~by_name.equals("")
        applies &= ~forecast.has_refused(name for name in check.inputs if name != self._column)
        fits_name = ~(applies & given.differs_from(by_name))
        return _Dates(check, by_name, fits_name, ~given.differs_from(by_row), bool(applies.any()))

    def outcomes(self) -> Iterator[Outcome]:
        forecast = self._forecast
        if self._column and forecast.round.id:
            yield ROUND_MISMATCH.ran
        if (
            self._column
            and (wrong := self._other_round & ~forecast.has_refused([self._column])).any()
        ):
            yield self._mismatch(self._column, wrong)
        for dates in self._dates:
            if dates.applies:
                yield TARGET_DATE.ran
            wrong = ~dates.fits_name & ~dates.fits_row & ~forecast.has_refused([dates.check.column])
            if wrong.any():
                yield self._wrong_dates(dates, wrong)

    def _mismatch(self, column: str, wrong: Mask) -> Finding:
        forecast = self._forecast
        found, named = forecast.prediction_cells[column].take(wrong).used(), code(forecast.round.id)
        is_stale = any((wrong & dates.fits_row & ~dates.fits_name).any() for dates in self._dates)
        is_one_round = wrong.all() and len(found) == 1 and forecast.hub.round(found[0])
        also = ", with its target dates" if is_stale else ""
        fix = f"If this forecast was made for {named}, set {code(column)} to that{also}."
        if is_one_round and found[0] < forecast.round.id:
            fix = f"Check that this is not the forecast for {code(found[0])}, sent again. {fix}"
        elif is_one_round:
            fix += f" If it is for {code(found[0])}, rename the file instead"
            fix += ", and restore any merged file that it replaced."
        elif not wrong.all():
            fix += " Remove any rows that belong to another round."
        return ROUND_MISMATCH(
            f"The file is named for {named}, but {code(column)} is {codes(found, most=3)}",
            "The target dates follow the column, not the name." if is_stale else "",
            fix,
            **forecast.table.at(forecast.rows_of(wrong)),
        )

    def _wrong_dates(self, dates: _Dates, wrong: Mask) -> Finding:
        forecast, check = self._forecast, dates.check
        names = [*check.inputs, check.column]
        predictions = np.flatnonzero(wrong)
        cases = group(
            (forecast.prediction_cells[name].take(predictions) for name in names), len(predictions)
        )
        predictions = predictions[cases.first[:EXAMPLES_SHOWN]]
        shown = forecast.table.excerpt(forecast.predictions.first[predictions], names)
        given, expected = (
            forecast.prediction_cells[check.column][predictions[0]],
            dates.by_name[predictions[0]],
        )
        unsettled = "Settle the round first: the dates may be right for the one meant."
        return TARGET_DATE(
            f"{code(check.column)} is {code(given)} where it should be {code(expected)}",
            check.explain(),
            self._monday_instead()
            or unsettled * (forecast.hub.round(forecast.round.id) is None)
            or "Correct the dates, or the horizons if those are what is wrong.",
            examples=shown.with_column("should be", dates.by_name.take(predictions).cells()),
            **forecast.table.at(forecast.rows_of(wrong)),
        )

    def monday(self) -> Round | None:
        """The round of this week's Monday, if the target dates are right for that one."""
        forecast, day = self._forecast, self._forecast.round.date
        monday = forecast.hub.round(str(day - timedelta(day.weekday()))) if day else None
        weekly = [dates for dates in self._dates if isinstance(dates.check, WeekAhead)]
        if not (monday and weekly) or weekly[0].fits_name.all() or monday.id == forecast.round.id:
            return None
        check, cells = weekly[0].check, forecast.prediction_cells
        wrong = np.flatnonzero(~weekly[0].fits_name)
        pairs = [cells[name].take(wrong) for name in (check.inputs[1], check.column)]
        cases = ((pairs[0][n], pairs[1][n]) for n in group(pairs, len(wrong)).first)
        is_right = all(check.expected([monday.id, target]) == given for target, given in cases)
        return monday if is_right else None

    def _monday_instead(self) -> str:
        """Moving the dates on would make each value a forecast of another week."""
        if (monday := self.monday()) is None:
            return ""
        span = span_of(monday)
        until = f", which is possible until {span.local(span.closes)}" if span else ""
        return (
            f"These dates are right for Monday {code(monday.id)}. If the forecast was made then, "
            f"use that date in the file name and in {code(self._column)}{until}. "
            "Otherwise forecast the later weeks; do not only move the dates."
        )

    def straightened(self) -> tuple[Forecast, Mask]:
        """With its dates right, so that they set off nothing else; and the rows changed."""
        forecast = self._forecast
        columns, changed = {}, self._other_round.copy()
        if self._column and changed.any():
            columns[self._column] = Column.constant(forecast.round.id, len(forecast.table))
        for dates in (dates for dates in self._dates if not dates.fits_name.all()):
            name = dates.check.column
            right = forecast.prediction_cells[name].replaced(~dates.fits_name, dates.by_name)
            columns[name] = right.take(forecast.predictions.codes)
            changed |= ~dates.fits_name
        rows = forecast.rows_of(changed)
        if not columns:
            return forecast, rows
        corrected = replace(forecast, table=forecast.table.with_columns(columns))
        return corrected.refusing(dict.fromkeys(columns.keys() & forecast.spec.derived, rows)), rows
