"""Every rule on one file of target data, in the order that keeps one cause to one finding."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Finding
from validator.findings.record import Outcome, findings_of
from validator.forecast.labels import Cause
from validator.forecast.loading import Loaded
from validator.forecast.matching import match_tasks
from validator.forecast.target_file import TargetFile
from validator.hub.targets import ID
from validator.rules.forecast import reading, sums
from validator.rules.forecast.cells import check_cells
from validator.rules.forecast.combinations import blame_unmatched
from validator.rules.forecast.duplicates import repeated_rows, without_repeats
from validator.rules.forecast.missing import check_missing
from validator.rules.forecast.order import check_order
from validator.rules.target_data import columns, values
from validator.tables.column import Mask


def check_target_file(file: TargetFile) -> tuple[list[Finding], Mask | None]:
    """Also the rows whose key can be trusted; `None` if the columns are not the hub's."""
    if not len(file.raw.table):
        return [TARGET_DATA("The file has no rows", fix="Write it again, or remove it.")], None
    found = [*reading.check_shape(file.raw), *columns.check_columns(file)]
    if any(finding.rule == TARGET_DATA.id for finding in found):
        return as_target_data(found), None
    loaded = file.as_forecast()
    mistyped = columns.wrongly_stored(file)
    told = [d for d in loaded.departures if d.column not in mistyped or d.cause == Cause.UNKNOWN]
    found += [*reading.check_format(loaded), *columns.check_types(file)]
    found += findings_of(check_cells(replace(loaded, departures=told)))
    found += [*values.check_targets(file.dataset, loaded.forecast), *_rows(file, loaded)]
    return as_target_data(found), ~loaded.forecast.refused_rows(loaded.forecast.refused)


def _rows(file: TargetFile, loaded: Loaded) -> Iterator[Finding]:
    forecast = loaded.forecast
    has_distributions = ID in file.columns and forecast.is_kind("pmf", "cdf").any()
    if has_distributions:
        later, _ = repeated_rows(forecast)
        forecast = without_repeats(forecast, later, forecast.refused_rows(()))
    matches, unmatched = match_tasks(forecast)
    if len(unmatched):
        told, blamed = blame_unmatched(forecast, unmatched)
        yield from told
        forecast = forecast.refusing(blamed)
    if has_distributions:
        uncertain, forecast = values.check_certainty(forecast)
        matches = [m for m in match_tasks(forecast)[0] if m.output.kind in ("pmf", "cdf")]
        missing = findings_of(check_missing(forecast, matches, file.raw.misshapen))
        yield from (*uncertain, *missing)
        is_lacking = bool(missing or forecast.refused)
        for finding in findings_of(
            [*sums.check_sums(forecast, matches, is_lacking), *check_order(forecast, matches)]
        ):
            yield replace(finding, fix=values.MARK_THE_OUTCOME)


def as_target_data(outcomes: Iterable[Outcome]) -> list[Finding]:
    return [replace(f, rule=TARGET_DATA.id, repairable=False) for f in findings_of(outcomes)]
