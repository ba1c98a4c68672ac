"""A forecast arrives inside its round's window."""

from collections.abc import Iterator
from datetime import date, datetime

from validator.findings.catalog import WINDOW
from validator.findings.finding import Finding
from validator.forecast.forecast import Forecast
from validator.hub.model import Hub, Round
from validator.hub.tasks import FileSpec, iso_date
from validator.hub.window import Span, Window


def span_of(round: Round, forecast: Forecast | None = None) -> Span | None:
    if round.window is None:
        return None
    return round.window.span(_anchor(round.window, round.spec(""), forecast) or round.date)


def is_open(hub: Hub, round_id: str, moment: datetime | None) -> bool:
    """Whether the hub has this round, and would take a forecast for it."""
    round = hub.round(round_id)
    if round is None or moment is None or hub.severity.get(WINDOW.id, "error") != "error":
        return round is not None
    span = span_of(round)
    return span is None or span.accepts(moment)


def _anchor(window: Window, spec: FileSpec, forecast: Forecast | None) -> date | None:
    """The window may count from a date column other than the round's."""
    column = window.relative_to or ""
    if column not in spec.allowed:
        return None
    allowed = spec.allowed[column]
    labels: tuple[str, ...] = allowed.listed if len(allowed.listed) == 1 else ()
    if forecast and column in forecast.table.columns:
        labels = tuple(filter(allowed.allows, forecast.table[column].used())) or labels
    return min(filter(None, map(iso_date, labels)), default=None)


def timing(span: Span, moment: datetime) -> str:
    closes = f"{'extended to' if span.extended else 'closes'} {span.local(span.closes)}"
    standing = span.standing(moment)
    if standing == "late":
        return f"late ({closes.replace('closes', 'closed')})"
    return f"{'on time' if standing == 'open' else 'early'} ({closes})"


def check_window(span: Span, moment: datetime, evidence: str) -> Iterator[Finding]:
    standing = span.standing(moment)
    if standing == "late":
        yield WINDOW(
            "The forecast is late",
            f"It arrived on {span.local(moment)}; the round closed on {span.local(span.closes)}."
            + (f" It arrived when {evidence}." if evidence else ""),
            "Check the date in the file name. If it is right, "
            "ask a maintainer whether a late entry is possible.",
        )
    elif standing != "open" and span.opens:
        severity = "warning" if standing == "grace" and span.early == "error" else span.early
        yield WINDOW(
            "The forecast is early",
            f"It arrived on {span.local(moment)}; the round opens on {span.local(span.opens)}.",
            "Check the date in the file name."
            + (
                " If it is right, push again once the round is open." if severity == "error" else ""
            ),
            severity=severity,
        )
