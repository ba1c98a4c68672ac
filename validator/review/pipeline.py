"""The review of a pull request: paths, then each file, then the whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from validator.config.load import load_hub
from validator.findings.catalog import CHECK_SKIPPED, HUB_CONFIG, MANUAL_REVIEW
from validator.findings.errors import ConfigError
from validator.findings.finding import SEVERITIES, Finding
from validator.findings.wording import sentence
from validator.hub.model import Hub
from validator.hub.paths import HubFile, classify, has_metadata
from validator.report.report import FileStatus, FileSummary, Report
from validator.review import outcome
from validator.review.context import Circumstances, Context, FileResult
from validator.review.failure import failed, failure_finding
from validator.review.forecast import arrival, review_forecast
from validator.review.metadata import review_metadata
from validator.rules import placement
from validator.rules.forecast.window import span_of
from validator.rules.metadata.fields import require_usable_schema
from validator.rules.metadata.teams import missing_metadata
from validator.snapshots.overlay import Overlay
from validator.snapshots.snapshot import Change, Snapshot


def review(
    hub: Hub,
    base: Snapshot,
    head: Snapshot,
    changes: Sequence[Change],
    submitted_at: datetime,
    circumstances: Circumstances | None = None,
) -> Report:
    """Judge `changes`, whose files are in `head`, by the hub that was loaded from `base`."""
    changes = [change for change in changes if _alters(change, base, head)]
    merged = Overlay.merged(base, head, changes)
    context = Context(hub, base, head, merged, submitted_at, circumstances or Circumstances())
    hub_files = [classify(change.path, hub, base) for change in changes]
    to_read = sum(
        i.is_submission and not c.deleted for c, i in zip(changes, hub_files, strict=True)
    )
    if context.circumstances.is_metered and to_read > hub.limits.files:
        return Report([placement.too_many(to_read, hub.limits.files)], submitted_at=submitted_at)
    results, failures = [], []
    for change, hub_file in zip(changes, hub_files, strict=True):
        result, failure = review_file(context, change, hub_file)
        results.append(result)
        failures += [failure] if failure else []
    found = [finding for result in results for finding in result.findings]
    found += [*_about_models(context, results), *placement.check_scope(hub_files)]
    if any(change.path in hub.config_files for change in changes):
        found += _new_config_faults(merged, hub.preset)
    final = outcome.with_final_severity(found, hub, context.circumstances.waived_by)
    findings = sorted(each_once([*failures, *final]), key=lambda f: SEVERITIES.index(f.severity))
    files = [result.summary for result in results]
    blockers = outcome.merge_blockers(context, changes, files, findings)
    return Report(
        findings=findings,
        files=files,
        labels=outcome.labels(context, files, findings, not blockers),
        submitted_at=submitted_at,
        complete=not failures,
        merge_blockers=blockers,
        waived_by=context.circumstances.waived_by,
        preset=hub.preset,
        instructions=hub.instructions,
    )


def review_against_base(
    base: Snapshot,
    head: Snapshot,
    changes: Sequence[Change],
    submitted_at: datetime,
    preset: str | None = None,
    circumstances: Circumstances | None = None,
    rules_from: Snapshot | None = None,
) -> Report:
    """`review`, with the hub loaded from `base` or `rules_from`. A broken config is a finding."""
    try:
        hub = load_hub(rules_from or base, preset)
    except ConfigError as error:
        return _with_broken_config(error, base, head, changes, submitted_at, preset)
    return review(hub, base, head, changes, submitted_at, circumstances)


def _with_broken_config(
    error: ConfigError,
    base: Snapshot,
    head: Snapshot,
    changes: Sequence[Change],
    submitted_at: datetime,
    preset: str | None,
) -> Report:
    """The pull request that mends the config must be able to pass, if it submits nothing."""
    try:
        mended = load_hub(Overlay.merged(base, head, changes), preset)
    except ConfigError:
        return failed(error)
    if any(classify(change.path, mended, base).kind != "other" for change in changes):
        return failed(error)
    return review(mended, base, head, changes, submitted_at)


def _alters(change: Change, base: Snapshot, head: Snapshot) -> bool:
    """A branch may repeat what was merged since it started."""
    now = base.entry(change.path)
    if change.deleted:
        return now is not None
    return now is None or not now.id or now != head.entry(change.path)


def _status(change: Change, base: Snapshot) -> FileStatus:
    if change.deleted:
        return "deleted"
    return "modified" if base.is_file(change.path) else "added"


def review_file(
    context: Context, change: Change, hub_file: HubFile
) -> tuple[FileResult, Finding | None]:
    """One file's result, and the fault of ours or the hub's that cut it short."""
    status = _status(change, context.base)
    result = FileResult(
        FileSummary(hub_file.path, hub_file.kind, status, hub_file.model, hub_file.round_id)
    )
    entry, failure = context.head.entry(hub_file.path), None
    try:
        if change.deleted:
            result.findings += _deletion(context, change, hub_file)
        elif hub_file.kind == "stray" or (
            hub_file.kind != "other" and entry and entry.kind != "file"
        ):
            result.findings.append(placement.not_allowed(entry.kind if entry else "file"))
        elif hub_file.kind == "forecast":
            review_forecast(context, hub_file, result)
        elif hub_file.kind == "metadata":
            review_metadata(context, hub_file, result)
        elif hub_file.kind == "abstract":
            result.findings.append(MANUAL_REVIEW("A maintainer will review this abstract by hand"))
    except Exception as error:
        failure = failure_finding(error, hub_file.path)
    result.findings = [replace(finding, path=hub_file.path) for finding in result.findings]
    return result, failure


def _deletion(context: Context, change: Change, hub_file: HubFile) -> Iterator[Finding]:
    hub = context.hub
    if hub_file.kind not in ("forecast", "metadata") or context.circumstances.timing == "ignored":
        return
    round = hub.round(hub_file.round_id) if hub_file.kind == "forecast" else None
    span = span_of(round) if round and hub.policy.deletions == "in-window" else None
    if span is None:
        yield placement.deleted(hub_file, change)
    elif hub_file.model not in hub.exempt and not span.accepts(
        arrival(context, hub_file.path, span)
    ):
        yield placement.deleted(hub_file, change, f"Its round closed on {span.local(span.closes)}.")


def _about_models(context: Context, results: Sequence[FileResult]) -> Iterator[Finding]:
    hub = context.hub
    # Metadata that is misnamed, misplaced or deleted here has been told so already.
    metadata = [result for result in results if result.summary.kind == "metadata"]
    described = {name for result in metadata for name in (result.summary.model, result.describes)}
    in_model_folder = ("forecast",) if hub.layout.metadata_folder else ("forecast", "metadata")
    first_paths: dict[str, str] = {}
    for file in (result.summary for result in results):
        if file.model and file.kind in in_model_folder and file.status != "deleted":
            first_paths.setdefault(file.model, file.path)
    for model, path in first_paths.items():
        found = list(placement.check_new_model_name(model, hub, context.base))
        if model not in described and not has_metadata(hub, context.merged, model):
            found.append(missing_metadata(model, hub))
        yield from (replace(finding, path=path) for finding in found)


def _new_config_faults(merged: Snapshot, preset: str | None) -> Iterator[Finding]:
    try:
        require_usable_schema(load_hub(merged, preset).metadata)
    except ConfigError as error:
        yield HUB_CONFIG(
            "The config in this pull request is not valid",
            sentence(error.problem),
            "Correct it before merging, or every later submission will be stopped.",
            path=error.path,
            lines=(error.line,) if error.line else (),
        )


def each_once(findings: Sequence[Finding]) -> list[Finding]:
    """What is about the hub, not a file, need not be said for every file."""
    about_the_hub = (HUB_CONFIG.id, CHECK_SKIPPED.id)
    unique: dict[object, Finding] = {}
    for index, finding in enumerate(findings):
        unique.setdefault(finding.message if finding.rule in about_the_hub else index, finding)
    return list(unique.values())
