"""Every rule on a forecast file's content, in the order that keeps one cause to one finding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from validator.findings import catalog
from validator.findings.finding import Finding
from validator.findings.record import Mark, Record, findings_of
from validator.forecast.bounds import breaches
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded
from validator.forecast.matching import match_tasks
from validator.hub.tasks import VALUE
from validator.rules.forecast import (
    combinations,
    duplicates,
    reading,
    runs,
    stored_types,
    sums,
    values,
)
from validator.rules.forecast.cells import check_cells
from validator.rules.forecast.custom import check_custom
from validator.rules.forecast.dates import DateReview
from validator.rules.forecast.missing import check_missing
from validator.rules.forecast.order import check_order
from validator.rules.forecast.plausibility import check_plausibility
from validator.rules.forecast.projections import check_projections
from validator.rules.forecast.samples import check_samples
from validator.rules.skipped import not_run
from validator.tables.text_file import empty_file

_OF_CONTENT = (catalog.READING, catalog.CELLS, catalog.ROWS, catalog.PLAUSIBILITY)
_NEED_KEYS = (catalog.DUPLICATE_ROWS, catalog.BAD_COMBINATION, catalog.MISSING_ROWS)
_NEED_VALUES = (
    catalog.VALUE_RANGE,
    catalog.VALUE_ABOVE_POPULATION,
    catalog.NOT_MONOTONIC,
    catalog.PROBABILITY_SUM,
    catalog.FLAT_PROJECTION,
    *catalog.rules_of(catalog.PLAUSIBILITY),
)


@dataclass(frozen=True, eq=False)
class Content:
    record: Record
    forecast: Forecast | None = None
    """With one row per key and its dates put right; `None` if rows could not be judged."""
    pairing: Sequence[str] = ()

    @property
    def findings(self) -> Sequence[Finding]:
        return self.record.findings


def check_content(loaded: Loaded) -> Content:
    record = Record(list(loaded.unread))
    content = _check_rows(loaded, record) if _check_cells(loaded, record) else Content(record)
    if not loaded.raw.can_be_rewritten or loaded.raw.table.sources:
        record.findings = [replace(finding, repairable=False) for finding in record.findings]
    return content


def _check_cells(loaded: Loaded, record: Record) -> bool:
    """Returns whether the rows can be judged."""
    raw = loaded.raw
    is_another_table = reading.is_another_table(raw.header, loaded.forecast.spec)
    if not len(raw.table) and not raw.misshapen and not is_another_table:
        record.add(empty_file("has a header and no rows").finding)
        return False
    record.add(catalog.FILE_UNREADABLE.ran, catalog.FILE_EMPTY.ran, catalog.FILE_TOO_LARGE.ran)
    record.add(*reading.check_format(loaded), *reading.check_shape(raw))
    record.add(*reading.check_columns(loaded), catalog.COLUMNS.ran)
    if not raw.stored:
        record.add(catalog.FILE_FORMAT.ran, catalog.ROW_SHAPE.ran)
    if not len(raw.table) or is_another_table:
        return False
    record.add(*stored_types.check_stored_types(loaded), *check_cells(loaded))
    record.extend(stored_types.check_nulls_are_stored(loaded))
    if VALUE not in raw.header.missing:
        record.extend(values.check_numbers(loaded))
    if loaded.has_every_column:
        record.add(*stored_types.check_written_types(loaded), *runs.check_run_ids(loaded))
    if raw.header.missing:
        record.extend(rule.stopped for rule in catalog.rules_of(catalog.CELLS))
    return loaded.has_every_column


def _check_rows(loaded: Loaded, record: Record) -> Content:
    forecast, misshapen = loaded.forecast, loaded.raw.misshapen
    dates = DateReview(forecast)
    later, first = duplicates.repeated_rows(forecast)
    record.extend(dates.outcomes())
    if len(later):
        record.extend(
            duplicates.check_duplicates(forecast, later, first, _keys_are_certain(loaded))
        )
    straightened, altered = dates.straightened()
    forecast = duplicates.without_repeats(straightened, later, altered)

    matches, unmatched = match_tasks(forecast)
    if len(unmatched):
        told, blamed = combinations.blame_unmatched(forecast, unmatched)
        record.extend(told)
        forecast = forecast.refusing(blamed)
        matches, _ = match_tasks(forecast)
    is_whole = not (misshapen or loaded.unread)
    missing = [] if loaded.unread else list(check_missing(forecast, matches, misshapen))
    rows_are_lacking = (
        not is_whole
        or bool(forecast.refused)
        or any(
            finding.rule == catalog.MISSING_ROWS.id and finding.severity == "error"
            for finding in findings_of(missing)
        )
    )
    if forecast.spec.run_columns:
        sample_outcomes, pairing = runs.check_runs(forecast, matches, is_whole, bool(len(later)))
    else:
        sample_outcomes, pairing = check_samples(forecast, matches, not is_whole)
    out_of_range = breaches(forecast, matches)
    record.add(
        *(rule.ran for rule in _NEED_KEYS),
        *combinations.check_scenario_pairs(forecast),
        *missing,
        *values.check_bounds(forecast, matches, out_of_range),
        *values.check_whole(forecast, matches),
        *values.check_decimals(forecast, str(loaded.raw.stored.get(VALUE)) == "float"),
        *values.check_population(forecast),
        *check_order(forecast, matches),
        *sums.check_sums(forecast, matches, rows_are_lacking, out_of_range),
        *sums.check_cdf_ends(forecast, matches),
        *sample_outcomes,
        *check_projections(forecast),
        *check_plausibility(forecast, out_of_range),
        *not_run(forecast.round.checks, "forecast"),
    )
    record.extend(check_custom(forecast, record.has_errors))
    record.extend(_cut_short(record, forecast, not is_whole))
    return Content(record, forecast, pairing)


def _cut_short(record: Record, forecast: Forecast, rows_were_left_out: bool) -> Iterator[Mark]:
    """The rules pass over a row or a cell that an earlier one refused."""
    if rows_were_left_out:
        yield from (rule.stopped for rule in catalog.rules_of(*_OF_CONTENT))
    if forecast.refused:
        yield from (rule.stopped for rule in catalog.rules_of(catalog.ROWS))
    if any(finding.rule == catalog.VALUE_NOT_NUMBER.id for finding in record.findings):
        yield from (rule.stopped for rule in _NEED_VALUES)


def _keys_are_certain(loaded: Loaded) -> bool:
    raw = loaded.raw
    if not all(departure.repairable for departure in loaded.departures):
        return False
    return all(reading.is_redundant(raw, position) for position in raw.extras)
