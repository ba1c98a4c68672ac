"""Every rule on a forecast file's content, in the order that keeps one cause to one finding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from validator.findings.catalog import MISSING_ROWS
from validator.findings.finding import Finding
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded
from validator.forecast.matching import find_parts
from validator.hub.tasks import VALUE
from validator.rules.forecast import combinations, duplicates, reading, stored_types, sums, values
from validator.rules.forecast.cells import check_cells
from validator.rules.forecast.custom import check_custom, not_run
from validator.rules.forecast.dates import DateReview
from validator.rules.forecast.missing import check_missing
from validator.rules.forecast.order import check_order
from validator.rules.forecast.projections import check_projections
from validator.rules.forecast.samples import check_samples
from validator.tables.text_file import empty_file


@dataclass(frozen=True, eq=False)
class Content:
    findings: Sequence[Finding]
    forecast: Forecast | None = None
    """With one row per key and its dates put right; `None` if rows could not be judged."""
    pairing: Sequence[str] = ()


def check_content(loaded: Loaded) -> Content:
    content = _check(loaded)
    if loaded.sheet.can_be_rewritten:
        return content
    return replace(content, findings=[replace(f, repairable=False) for f in content.findings])


def _check(loaded: Loaded) -> Content:
    sheet, forecast = loaded.sheet, loaded.forecast
    if (
        not len(sheet.table)
        and not sheet.ragged
        and not reading.is_another_table(sheet.header, forecast.form)
    ):
        return Content([empty_file("has a header and no rows").finding])
    findings = [
        *reading.check_format(loaded),
        *reading.check_shape(sheet),
        *reading.check_columns(loaded),
    ]
    if not len(sheet.table) or reading.is_another_table(sheet.header, forecast.form):
        return Content(findings)
    findings += _cell_findings(loaded)
    if not loaded.has_every_column:
        return Content(findings)

    dates = DateReview(forecast)
    later, first = duplicates.repeated_rows(forecast)
    findings += dates.findings()
    if len(later):
        findings += duplicates.check_duplicates(forecast, later, first, _keys_are_certain(loaded))
    straightened, altered = dates.straightened()
    forecast = duplicates.without_repeats(straightened, later, altered)

    parts, strays = find_parts(forecast)
    if len(strays):
        told, blamed = combinations.blame_strays(forecast, strays)
        findings += told
        forecast = forecast.doubting(blamed)
        parts, _ = find_parts(forecast)
    missing = list(check_missing(forecast, parts, sheet.ragged))
    rows_are_lacking = bool(sheet.ragged or forecast.doubts) or any(
        finding.rule == MISSING_ROWS.id and finding.severity == "error" for finding in missing
    )
    sample_faults, pairing = check_samples(forecast, parts, bool(sheet.ragged))
    findings += [
        *combinations.check_scenario_pairs(forecast),
        *missing,
        *values.check_bounds(forecast, parts),
        *values.check_whole(forecast, parts),
        *values.check_population(forecast),
        *check_order(forecast, parts),
        *sums.check_sums(forecast, parts, rows_are_lacking),
        *sums.check_cdf_ends(forecast, parts),
        *sample_faults,
        *check_projections(forecast),
        *not_run(forecast.round.checks, "forecast"),
    ]
    findings += check_custom(forecast, any(finding.severity == "error" for finding in findings))
    return Content(findings, forecast, pairing)


def _keys_are_certain(loaded: Loaded) -> bool:
    sheet = loaded.sheet
    if not all(departure.repairable for departure in loaded.departures):
        return False
    return all(reading.is_redundant(sheet, position) for position in sheet.extras)


def _cell_findings(loaded: Loaded) -> Iterator[Finding]:
    yield from stored_types.check_stored_types(loaded)
    yield from check_cells(loaded)
    if VALUE not in loaded.sheet.header.missing:
        yield from values.check_numbers(loaded)
    if loaded.has_every_column:
        yield from stored_types.check_written_types(loaded)
