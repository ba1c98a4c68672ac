"""Every rule on a forecast file's content, in the order that keeps one cause to one finding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from validator.findings.catalog import MISSING_ROWS
from validator.findings.finding import Finding
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded
from validator.forecast.matching import match_tasks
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
    if loaded.raw.can_be_rewritten:
        return content
    return replace(content, findings=[replace(f, repairable=False) for f in content.findings])


def _check(loaded: Loaded) -> Content:
    raw, forecast = loaded.raw, loaded.forecast
    if (
        not len(raw.table)
        and not raw.misshapen
        and not reading.is_another_table(raw.header, forecast.spec)
    ):
        return Content([empty_file("has a header and no rows").finding])
    findings = [
        *reading.check_format(loaded),
        *reading.check_shape(raw),
        *reading.check_columns(loaded),
    ]
    if not len(raw.table) or reading.is_another_table(raw.header, forecast.spec):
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

    matches, unmatched = match_tasks(forecast)
    if len(unmatched):
        told, blamed = combinations.blame_unmatched(forecast, unmatched)
        findings += told
        forecast = forecast.refusing(blamed)
        matches, _ = match_tasks(forecast)
    missing = list(check_missing(forecast, matches, raw.misshapen))
    rows_are_lacking = bool(raw.misshapen or forecast.refused) or any(
        finding.rule == MISSING_ROWS.id and finding.severity == "error" for finding in missing
    )
    sample_faults, pairing = check_samples(forecast, matches, bool(raw.misshapen))
    findings += [
        *combinations.check_scenario_pairs(forecast),
        *missing,
        *values.check_bounds(forecast, matches),
        *values.check_whole(forecast, matches),
        *values.check_population(forecast),
        *check_order(forecast, matches),
        *sums.check_sums(forecast, matches, rows_are_lacking),
        *sums.check_cdf_ends(forecast, matches),
        *sample_faults,
        *check_projections(forecast),
        *not_run(forecast.round.checks, "forecast"),
    ]
    findings += check_custom(forecast, any(finding.severity == "error" for finding in findings))
    return Content(findings, forecast, pairing)


def _keys_are_certain(loaded: Loaded) -> bool:
    raw = loaded.raw
    if not all(departure.repairable for departure in loaded.departures):
        return False
    return all(reading.is_redundant(raw, position) for position in raw.extras)


def _cell_findings(loaded: Loaded) -> Iterator[Finding]:
    yield from stored_types.check_stored_types(loaded)
    yield from check_cells(loaded)
    if VALUE not in loaded.raw.header.missing:
        yield from values.check_numbers(loaded)
    if loaded.has_every_column:
        yield from stored_types.check_written_types(loaded)
