"""The review of one added or changed forecast file."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple, replace
from datetime import datetime

from validator.findings.finding import Finding, Unreadable
from validator.forecast.comparison import compare
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded, load_forecast
from validator.hub.model import Round
from validator.hub.paths import HubFile
from validator.hub.window import Span
from validator.review.content import check_content
from validator.review.context import Context, FileResult
from validator.rules import placement
from validator.rules.forecast import history
from validator.rules.forecast.observed import check_observed
from validator.rules.forecast.window import check_window, span_of, timing


def review_forecast(context: Context, hub_file: HubFile, result: FileResult) -> None:
    hub, findings = context.hub, result.findings
    round = hub.round(hub_file.round_id)
    findings += placement.check_place(hub_file, hub, context.base)
    if result.summary.status == "added" or context.circumstances.timing == "ignored":
        findings += placement.check_only_file_of_round(hub_file, hub, context.merged)
    loaded = _load(context, hub_file, findings)
    if round is None and hub_file.round_id:
        findings.append(
            placement.unknown_round(hub_file, hub, loaded.forecast.round.id if loaded else "")
        )
    forecast = None
    if loaded:
        content = check_content(loaded)
        findings += content.findings
        locations = loaded.forecast.table.columns.get(hub.roles.location)
        result.summary = replace(
            result.summary,
            rows=len(loaded.raw.table),
            locations=None if locations is None else len(locations.used()),
            pairing=content.pairing,
            checked=content.forecast is not None,
        )
        if content.forecast:
            forecast = loaded.forecast
            today = context.submitted_at.date()
            findings += check_observed(
                content.forecast, context.observed, min(forecast.round.date or today, today)
            )
    if context.circumstances.timing != "ignored":
        round = round or (hub.round(forecast.round.id) if forecast else None)
        findings += _history(
            context, hub_file, round, forecast, result, bool(loaded and loaded.raw.misshapen)
        )
    elif forecast and hub.policy.updates == "retractions":
        findings += (f for f in history.check_nulls(forecast, None) if f.severity == "error")


def _load(context: Context, hub_file: HubFile, findings: list[Finding]) -> Loaded | None:
    """Files that the hub has no spec for were refused by their name."""
    round = context.hub.round_or_nearest(hub_file.round_id)
    if hub_file.variant not in round.specs or hub_file.format in ("xls", "xlsx", "ods"):
        return None
    try:
        return load_forecast(context.hub, context.head, hub_file)
    except Unreadable as error:
        findings.append(error.finding)
        return None


def arrival(context: Context, path: str, span: Span) -> datetime:
    """A later push that leaves an on-time file's bytes alone does not make it late."""
    if span.standing(context.submitted_at) != "late":
        return context.submitted_at
    moment = context.submitted_at
    for earlier in context.circumstances.earlier_arrivals(path):
        if span.accepts(earlier):
            return earlier
        moment = earlier if span.standing(earlier) == "late" else moment
    return moment


def _history(
    context: Context,
    hub_file: HubFile,
    round: Round | None,
    forecast: Forecast | None,
    result: FileResult,
    has_misshapen_rows: bool,
) -> Iterator[Finding]:
    policy = context.hub.policy
    is_update = result.summary.status == "modified"
    span = span_of(round, forecast) if round and hub_file.model not in context.hub.exempt else None
    is_open = True
    if span:
        moment = arrival(context, hub_file.path, span)
        is_open = span.accepts(moment)
        if not is_update or policy.window_binds_updates or policy.updates == "in-window":
            result.summary = replace(result.summary, timing=timing(span, moment), on_time=is_open)
        if not is_update or policy.window_binds_updates:
            advisory = context.circumstances.timing == "advisory"
            yield from (
                replace(f, severity="warning") if advisory else f
                for f in check_window(span, moment)
            )
    old = _merged_version(context, hub_file) if is_update and forecast else None
    comparison = compare(old.forecast, forecast) if old and forecast else None
    counts = comparison.counts if comparison else None
    result.summary = replace(result.summary, changes=counts)
    retractions_apply = policy.updates == "retractions"
    has_same_rows = counts and not any(astuple(counts))
    if retractions_apply and old and has_same_rows and not _has_faults_of_form(old):
        yield history.unchanged()
    elif is_update:
        yield from history.check_update(policy.updates, span, is_open, counts)
    if retractions_apply and forecast:
        yield from history.check_nulls(forecast, comparison)
        if comparison and not has_misshapen_rows:
            yield from history.check_dropped(forecast, comparison)


def _merged_version(context: Context, hub_file: HubFile) -> Loaded | None:
    """`None` if what was merged cannot be read, in which case no row of it can be dropped."""
    with suppress(Unreadable):
        loaded = load_forecast(context.hub, context.base, hub_file)
        if loaded.has_every_column and len(loaded.raw.table):
            return loaded
    return None


def _has_faults_of_form(merged: Loaded) -> bool:
    """Repairing a merged file's dates or encoding changes no row, yet is a real update."""
    return any(finding.repairable for finding in check_content(merged).findings)
