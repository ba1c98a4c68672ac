"""The review of a forecast."""

from validator.findings.catalog import ROUND_MISMATCH, ROUND_UNKNOWN
from validator.findings.finding import Unreadable
from validator.findings.record import Record
from validator.forecast.loading import Loaded, load_forecast
from validator.hub.paths import HubFile
from validator.review.chart import chart_of
from validator.review.content import check_content
from validator.review.context import Context
from validator.review.history import review_deletion, review_history
from validator.review.precedent import check_precedent
from validator.review.submission import Result, Submission
from validator.rules import naming
from validator.rules.forecast.history import check_nulls
from validator.rules.forecast.observed import check_observed
from validator.rules.forecast.rounds import unknown_round


def review_forecast(context: Context, submission: Submission, result: Result) -> None:
    hub, hub_file, record = context.hub, submission.first, result.record
    if not submission.files:
        record.extend(review_deletion(context, submission))
        return
    is_timed = context.circumstances.timing != "ignored"
    hub_file = submission.files[0] if hub_file.judged_with else hub_file
    changed = {change.path for change in submission.changes}
    for each in (each for each in submission.files if each.path in changed):
        record.extend(naming.check_place(each, hub, context.base, context.merged))
    if submission.status == "added" or not is_timed:
        record.extend(naming.check_only_file_of_round(hub_file, hub, context.merged))
    loaded = _load(context, hub_file, record)
    round = hub.round(hub_file.round_id)
    record.add(ROUND_UNKNOWN.ran if hub_file.round_id else ROUND_UNKNOWN.stopped)
    if round is None and hub_file.round_id:
        now = context.submitted_at if context.circumstances.timing == "binding" else None
        stated = loaded.forecast.round.id if loaded else ""
        record.add(unknown_round(hub_file, hub, stated, now))
    if loaded:
        _review_content(context, hub_file, loaded, result)
    judged = loaded if result.summary.checked else None
    if is_timed:
        round = round or (hub.round(judged.forecast.round.id) if judged else None)
        record.extend(review_history(context, submission, round, judged, result))
    elif judged and hub.policy.updates == "retractions":
        record.extend(f for f in check_nulls(judged.forecast, None) if f.severity == "error")
    if loaded and (sources := loaded.raw.table.sources):
        record.findings = list(map(sources.located, record.findings))


def _review_content(context: Context, hub_file: HubFile, loaded: Loaded, result: Result) -> None:
    content = check_content(loaded)
    result.record.add(*content.findings, *content.record.marks)
    locations = loaded.forecast.table.columns.get(context.hub.roles.location)
    result.summarise(
        rows=len(loaded.raw.table),
        locations=None if locations is None else len(locations.used()),
        pairing=content.pairing,
        checked=content.forecast is not None and not loaded.unread,
    )
    sources = loaded.raw.table.sources
    if sources:
        ends = (*sources.offsets[1:], len(loaded.raw.table))
        result.rows = {
            p: e - s for p, s, e in zip(sources.paths, sources.offsets, ends, strict=True)
        }
    if forecast := content.forecast:
        today = context.submitted_at.date()
        until = min(forecast.start or today, today)
        result.record.extend(check_observed(forecast, context.observed, until))
        if context.circumstances.timing == "ignored":
            return
        # Under another round's dates, last round's values are no second fault.
        if not any(finding.rule == ROUND_MISMATCH.id for finding in content.findings):
            result.record.extend(check_precedent(context, hub_file, forecast))
        if context.hub.chart and not result.record.has_errors:
            result.chart = chart_of(forecast, context.observed, until)


def _load(context: Context, hub_file: HubFile, record: Record) -> Loaded | None:
    """Files that the hub has no spec for were refused by their name."""
    round = context.hub.round_or_nearest(hub_file.round_id)
    if hub_file.variant not in round.specs or hub_file.format in ("xls", "xlsx", "ods"):
        return None
    try:
        return load_forecast(context.hub, context.merged, hub_file)
    except Unreadable as error:
        record.extend(error.findings)
        return None
