"""A forecast against the clock and against what was merged: window, updates and deletions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple, replace
from datetime import datetime

import numpy as np

from validator.findings import catalog
from validator.findings.errors import ConfigError
from validator.findings.finding import Unreadable
from validator.findings.record import Outcome
from validator.findings.wording import code
from validator.forecast.comparison import compare
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded, load_forecast
from validator.hub.model import Round
from validator.hub.window import Span
from validator.review.content import check_content
from validator.review.context import Context
from validator.review.submission import Result, Submission
from validator.rules import naming, placement
from validator.rules.forecast import history
from validator.rules.forecast.window import check_window, span_of, timing


def review_deletion(context: Context, submission: Submission) -> Iterator[Outcome]:
    hub, gone, change = context.hub, submission.first, submission.changes[0]
    if context.circumstances.timing == "ignored":
        return
    yield catalog.FILE_DELETED.ran
    if naming.was_never_valid(gone, hub, context.base):
        return
    round = hub.round(gone.round_id) if gone.kind == "forecast" else None
    span = span_of(round) if round and hub.policy.deletions == "in-window" else None
    is_forecast = gone.kind == "forecast"
    successor = naming.other_file_of_round(gone, hub, context.merged) if is_forecast else None
    successor = successor if successor and not context.base.is_file(successor) else None
    if span is None:
        yield placement.deleted(gone, change, successor)
    elif gone.model not in hub.exempt and not span.accepts(
        moment := _arrival(context, submission, span)
    ):
        closed = f"Its round closed on {span.local(span.closes)}."
        yield placement.deleted(gone, change, successor, closed + _evidence(context, span, moment))


def review_history(
    context: Context,
    submission: Submission,
    round: Round | None,
    loaded: Loaded | None,
    result: Result,
) -> Iterator[Outcome]:
    """`loaded` is `None` if its rows could not be judged."""
    policy, forecast = context.hub.policy, loaded.forecast if loaded else None
    is_update = submission.status == "modified"
    is_exempt = submission.first.model in context.hub.exempt
    span = span_of(round, forecast) if round and not is_exempt else None
    is_open, evidence = True, ""
    if span and span.opens and span.opens > span.closes:
        problem = f"the window of {code(submission.first.round_id)} opens after it closes"
        raise ConfigError(context.hub.source, problem)
    if span:
        moment = _arrival(context, submission, span)
        is_open = span.accepts(moment)
        evidence = "" if is_open else _evidence(context, span, moment)
        if not is_update or policy.window_binds_updates or policy.updates == "in-window":
            result.summarise(timing=timing(span, moment), on_time=is_open)
        if not is_update or policy.window_binds_updates:
            advisory = context.circumstances.timing == "advisory"
            yield catalog.WINDOW.ran
            for finding in check_window(span, moment, context.circumstances.evidence_of(moment)):
                yield replace(finding, severity="warning") if advisory else finding
    elif round is None:
        yield catalog.WINDOW.stopped
    old = _merged_version(context, submission) if is_update and forecast else None
    comparison = (
        compare(old.forecast, _changed_part(forecast, submission)) if old and forecast else None
    )
    counts = comparison.counts if comparison else None
    result.summarise(changes=counts)
    retractions_apply = policy.updates == "retractions"
    has_same_rows = counts and not any(astuple(counts))
    if retractions_apply and old and has_same_rows and not _has_faults_of_form(old):
        yield history.unchanged()
    elif is_update:
        yield catalog.UPDATE.ran
        for finding in history.check_update(policy.updates, span, is_open, counts):
            is_for_time = policy.updates == "in-window" and finding.severity == "error"
            yield replace(finding, detail=finding.detail + evidence) if is_for_time else finding
    if retractions_apply and loaded:
        yield catalog.EXPLICIT_RETRACTION.ran
        yield from history.check_nulls(loaded.forecast, comparison)
        if comparison and not loaded.raw.misshapen:
            yield catalog.IMPLICIT_RETRACTION.ran
            yield from history.check_dropped(loaded.forecast, comparison)
        elif is_update:
            yield catalog.IMPLICIT_RETRACTION.stopped


def _evidence(context: Context, span: Span, moment: datetime) -> str:
    seen = context.circumstances.evidence_of(moment)
    return f" The change arrived when {seen}, on {span.local(moment)}." if seen else ""


def _arrival(context: Context, submission: Submission, span: Span) -> datetime:
    """When the last of its changed files arrived."""
    return max(_file_arrival(context, change.path, span) for change in submission.changes)


def _file_arrival(context: Context, path: str, span: Span) -> datetime:
    """A later push that leaves an on-time file's bytes alone does not make it late."""
    if span.standing(context.submitted_at) != "late":
        return context.submitted_at
    moment = context.submitted_at
    for earlier in context.circumstances.earlier_arrivals(path):
        if span.accepts(earlier):
            return earlier
        moment = earlier if span.standing(earlier) == "late" else moment
    return moment


def _changed_part(forecast: Forecast, submission: Submission) -> Forecast:
    """Partitions that stay as they are need no comparing."""
    sources, changed = forecast.table.sources, {change.path for change in submission.changes}
    if sources is None or changed.issuperset(sources.paths):
        return forecast
    sizes = np.diff([*sources.offsets, len(forecast.table)])
    return forecast.keeping(np.repeat([path in changed for path in sources.paths], sizes))


def _merged_version(context: Context, submission: Submission) -> Loaded | None:
    """`None` if what was merged cannot be read, in which case no row of it can be dropped."""
    changed = set(filter(context.base.is_file, (change.path for change in submission.changes)))
    if not changed:
        return None
    with suppress(Unreadable):
        loaded = load_forecast(context.hub, context.base, submission.first, changed)
        if loaded.has_every_column and len(loaded.raw.table):
            return loaded
    return None


def _has_faults_of_form(merged: Loaded) -> bool:
    """Repairing a merged file's dates or encoding changes no row, yet is a real update."""
    return any(finding.repairable for finding in check_content(merged).findings)
