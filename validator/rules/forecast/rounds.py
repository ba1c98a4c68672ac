"""A forecast is named for one of the hub's rounds."""

from datetime import datetime
from posixpath import basename

from validator.findings.catalog import ROUND_UNKNOWN
from validator.findings.finding import Finding
from validator.findings.wording import choices, code, code_path, codes
from validator.hub.model import Hub
from validator.hub.paths import HubFile
from validator.rules.forecast.window import is_open, span_of


def unknown_round(hub_file: HubFile, hub: Hub, stated: str, now: datetime | None) -> Finding:
    """`stated` is the round that the rows are for. Without `now`, no round counts as closed."""
    title = f"{code(hub_file.round_id)} is not one of the hub's rounds"
    if stated != hub_file.round_id and hub.round(stated):
        if is_open(hub, stated, now):
            name = basename(hub_file.right_path or hub_file.path).replace(hub_file.round_id, stated)
            detail = f"Its rows are for {code(stated)}, which is one."
            return ROUND_UNKNOWN(title, detail, f"Rename it {code_path(name)}.")
        detail = f"Its rows are for {code(stated)}, which is not open. {_choices(hub, stated, now)}"
        return ROUND_UNKNOWN(title, detail, "Check that this is not an earlier round's forecast.")
    fix = "Use the round's date in the file name and in the rows, and let the target dates follow."
    if hub.rounds and hub.nearest_round(hub_file.round_id).date is None:
        fix = "Name the file for the round that the forecast was made for."
    return ROUND_UNKNOWN(title, _choices(hub, hub_file.round_id, now), fix)


def _choices(hub: Hub, written: str, now: datetime | None) -> str:
    """Only a round that would take the file is offered."""
    nearest = hub.nearest_round(written)
    if not hub.rounds:
        return "It is not a date that the hub takes."
    if nearest.date and is_open(hub, nearest.id, now):
        return f"The nearest is {code(nearest.id)}."
    if open_rounds := [id for id in hub.rounds if is_open(hub, id, now)]:
        if open_rounds[1:]:
            return f"The {'open ' * bool(now)}rounds are {choices(open_rounds)}."
        return f"The {'open' if now else 'only'} round is {codes(open_rounds)}."
    for round in hub.rounds.values():
        if now and (span := span_of(round)) and span.opens and span.opens > now:
            return f"No round is open; {code(round.id)} opens on {span.local(span.opens)}."
    return f"No round is open; the last was {code(list(hub.rounds)[-1])}."
