"""Moving, renaming and deleting. No other file is ever replaced."""

from collections.abc import Iterator
from dataclasses import replace
from posixpath import basename, dirname

from validator.findings.catalog import (
    FILE_LOCATION,
    FILE_NAME,
    FILE_NOT_ALLOWED,
    ROUND_MISMATCH,
    ROUND_UNKNOWN,
)
from validator.findings.finding import Finding
from validator.findings.wording import code, code_path, plural
from validator.hub.names import read_forecast_name
from validator.hub.paths import classify, has_metadata
from validator.repairs.draft import Declined, Draft, Proposal
from validator.report.offer import Step
from validator.rules.forecast.window import is_open

_LARGEST_DELETED = 4_000


def moving(draft: Draft, finding: Finding, path: str, is_safe: bool = False) -> Proposal:
    """Raises `Declined`."""
    if draft.merged.entry(path):
        raise Declined(f"{code_path(path)} already exists")
    shown = basename(path) if dirname(path) == dirname(draft.hub_file.path) else path
    text = f"{finding.title}; it becomes {code_path(shown)}"
    return Proposal([Step(finding.rule, text, is_safe)], path=path)


def move_to_its_place(draft: Draft) -> Iterator[Proposal]:
    hub_file = draft.hub_file
    for finding in draft.of_rule(FILE_NAME, FILE_LOCATION):
        is_taken = hub_file.right_path != hub_file.path and draft.merged.is_file(
            hub_file.right_path
        )
        if finding.repairable or is_taken:
            yield moving(draft, finding, hub_file.right_path, is_safe=True)


def move_to_its_model(draft: Draft) -> Iterator[Proposal]:
    """Name and folder give two models, and only one of those exists."""
    hub, hub_file = draft.hub, draft.hub_file
    if hub_file.certain or not hub_file.right_path:
        return
    place = hub.layout.place(hub_file.path)
    parsed = read_forecast_name(basename(hub_file.path), hub)
    models = {parsed.model, place.model if place else ""}
    known = {model for model in models if model and has_metadata(hub, draft.merged, model)}
    if hub_file.kind == "forecast" and (known != {hub_file.model} or not _parts_agree(draft)):
        raise Declined("its name and its folder could each be the one meant")
    yield moving(draft, draft.of_rule(FILE_NAME, FILE_LOCATION)[0], hub_file.right_path)


def _parts_agree(draft: Draft) -> bool:
    """Whether the name gives each further part that it should, and as the folder does."""
    layout, path = draft.hub.layout, draft.hub_file.path
    named, place = read_forecast_name(basename(path), draft.hub).parts, layout.place(path)
    wanted = [name for name in layout.parts if f"{{{name}}}" in layout.name]
    return all(
        n in named and named[n] == (place.parts if place else {}).get(n, named[n]) for n in wanted
    )


def rename_for_its_rows(draft: Draft) -> Iterator[Proposal]:
    hub, hub_file, forecast = draft.hub, draft.hub_file, draft.loaded.forecast
    column = forecast.spec.round_column
    findings = draft.of_rule(ROUND_UNKNOWN, ROUND_MISMATCH, *[FILE_NAME] * (not hub_file.round_id))
    if not findings or not column or column not in draft.loaded.raw.table.columns:
        return
    stated, *others = forecast.table[column].used()
    if others or not hub.round(stated) or stated == hub_file.round_id:
        return
    if not is_open(hub, stated, draft.now):
        raise Declined(f"its rows are for {code(stated)}, which is not open")
    if hub.round(hub_file.round_id) and is_open(hub, hub_file.round_id, draft.now):
        named, of_rows = (hub.round_or_nearest(id).date for id in (hub_file.round_id, stated))
        if not (named and of_rows) or (named - of_rows).days > 6:
            raise Declined(f"it may be the forecast for {code(stated)}, sent again")
    yield renaming(draft, findings[0], stated)


def renaming(draft: Draft, finding: Finding, round_id: str) -> Proposal:
    """For another round. Raises `Declined`."""
    hub, hub_file = draft.hub, draft.hub_file
    parsed = read_forecast_name(basename(hub_file.path), hub)
    name = parsed._replace(round_id=round_id, model=hub_file.model or parsed.model).spelt(hub)
    renamed = classify(f"{dirname(hub_file.path)}/{name}".lstrip("/"), hub, draft.merged)
    is_anothers = not hub_file.certain and has_metadata(hub, draft.merged, parsed.model)
    if is_anothers or not renamed.right_path or not _parts_agree(draft):
        raise Declined("its name does not say enough")
    return replace(moving(draft, finding, renamed.right_path), needs_time=True)


def delete_copy(draft: Draft) -> Iterator[Proposal]:
    path, right_path, merged = draft.hub_file.path, draft.hub_file.right_path, draft.merged
    if right_path == path or not merged.is_file(right_path):
        return
    if merged.size(right_path) != merged.size(path) or merged.read(right_path) != draft.data:
        raise Declined(f"{code_path(right_path)} already exists, and differs from it")
    text = f"Delete it: {code_path(right_path)} has the same bytes"
    yield Proposal([Step(draft.of_rule(FILE_NAME, FILE_LOCATION)[0].rule, text)], deletes=True)


def delete_stray(draft: Draft) -> Iterator[Proposal]:
    path = draft.hub_file.path
    is_hidden = basename(path).startswith((".", "~"))
    if read_forecast_name(basename(path), draft.hub).round_id and not is_hidden:
        raise Declined("it is named for a round, and may be the forecast")
    if draft.merged.size(path) > _LARGEST_DELETED and not is_hidden:
        raise Declined("it may be your only copy; move it out of the hub")
    text = f"Delete it ({plural(draft.merged.size(path), 'byte')})"
    yield Proposal([Step(FILE_NOT_ALLOWED.id, text)], deletes=True)
