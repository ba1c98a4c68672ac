"""The review of a pull request: each submission in it, then the whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from validator.findings.catalog import (
    CHECK_SKIPPED,
    CUSTOM_CHECK,
    HUB_CONFIG,
    METADATA_MISSING,
    RULES,
)
from validator.findings.errors import ConfigError
from validator.findings.finding import SEVERITIES, Finding
from validator.findings.record import Outcome, Record
from validator.findings.wording import code_path
from validator.hub.model import Hub, Limits
from validator.hub.paths import HUBS_OWN, classify, has_metadata
from validator.report.report import Report
from validator.review import outcome
from validator.review.context import Circumstances, Context
from validator.review.failure import failed
from validator.review.offers import with_repairs
from validator.review.proposed import inert, proposed_hub, try_loading
from validator.review.reviewers import review_submission
from validator.review.submission import Result, Submission, gather
from validator.rules import naming, placement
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
    modes = [change.path for change in changes if _alters_mode(change, base, head)]
    changes = [change for change in changes if _alters(change, base, head)]
    merged = Overlay.merged(base, head, changes)
    context = Context(hub, base, head, merged, submitted_at, circumstances or Circumstances())
    submissions = gather(context, changes)
    to_read = sum(len(each.files) for each in submissions if each.first.is_submission)
    if context.circumstances.is_metered and to_read > hub.limits.files:
        refusal = placement.too_many(to_read, hub.limits.files)
        return Report([refusal], submitted_at=submitted_at, stopped=frozenset(RULES))
    results = [review_submission(context, submission) for submission in submissions]
    changes_config = any(change.path in hub.config_files for change in changes)
    if changes_config and (proposed := proposed_hub(hub, merged)):
        for submission, result in zip(submissions, results, strict=True):
            if submission.first.kind in ("forecast", "metadata") and result.record.has_errors:
                _await_config(replace(context, hub=proposed), submission, result.record)
    failures = [result.failure for result in results if result.failure]
    record = Record()
    for result in results:
        record.add(*result.record.findings, *result.record.marks)
    record.extend(_about_models(context, results))
    record.extend(placement.check_scope([classify(change.path, hub, base) for change in changes]))
    final = outcome.with_final_severity(record.findings, hub, context.circumstances.waived_by)
    findings = sorted(each_once([*failures, *final]), key=lambda f: SEVERITIES.index(f.severity))
    reviewed = list(zip(submissions, results, strict=True))
    # Beside a new config, it may be the merged one that is behind, and not the file.
    findings, offers = with_repairs(context, [] if changes_config else reviewed, findings)
    files = [file for submission, result in reviewed for file in result.files(submission, base)]
    blockers = outcome.merge_blockers(context, changes, files, findings)
    if modes:
        blockers = [*blockers, f"it changes the file mode of {code_path(modes[0])}"]
    return Report(
        findings=findings,
        files=files,
        sets=[result.summary for submission, result in reviewed if submission.first.judged_with],
        charts=[result.chart for result in results if result.chart],
        offers=offers,
        labels=outcome.labels(context, files, findings, not blockers),
        submitted_at=submitted_at,
        complete=not failures,
        merge_blockers=blockers,
        ran=frozenset(rule for rule in record.ran if hub.severity.get(rule) != "off"),
        stopped=record.stopped,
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
    hub = try_loading(rules_from or base, preset)
    if isinstance(hub, Hub):
        return review(hub, base, head, changes, submitted_at, circumstances)
    # A pull request that mends the config, even in part, can pass if it submits nothing.
    changes = [change for change in changes if _alters(change, base, head)]
    merged = Overlay.merged(base, head, changes)
    mended = try_loading(merged, preset)
    if isinstance(mended, ConfigError):
        from validator.review.config.unloadable import review_unloadable_change

        return review_unloadable_change(hub, base, merged, changes, submitted_at, preset)
    kinds = {classify(change.path, mended, base).kind for change in changes}
    if not kinds <= {"other", *HUBS_OWN}:
        return failed(hub)
    # This hub is the pull request's, which may not excuse its own faults.
    severity = {rule: grade for rule, grade in mended.severity.items() if rule != HUB_CONFIG.id}
    stand_in = replace(inert(mended, Limits()), severity=severity)
    return review(stand_in, base, head, changes, submitted_at, circumstances)


def _alters(change: Change, base: Snapshot, head: Snapshot) -> bool:
    """A branch may repeat what was merged since it started."""
    now = base.entry(change.path)
    if change.is_of_mode_alone:
        return False
    if change.deleted:
        return now is not None
    return now is None or not now.id or now != head.entry(change.path)


def _alters_mode(change: Change, base: Snapshot, head: Snapshot) -> bool:
    if not change.is_of_mode_alone:
        return False
    return type(base.entry(change.path)) is not type(head.entry(change.path))


def _await_config(proposed: Context, submission: Submission, record: Record) -> None:
    """An error that the pull request's own config would end is not to be mended in the file."""
    again = review_submission(proposed, submission)
    if again.failure:
        return
    still = {finding.rule for finding in again.record.findings} | again.record.stopped
    still |= {CUSTOM_CHECK.id}
    fix = (
        "The config in this pull request would allow it, but a submission is judged by the merged "
        "one. Send that change on its own, and push again once it is merged."
    )
    record.findings = [
        replace(f, fix=fix, repairable=False)
        if f.severity == "error" and f.rule not in still
        else f
        for f in record.findings
    ]


def _about_models(context: Context, results: Sequence[Result]) -> Iterator[Outcome]:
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
        found = list(naming.check_new_model_name(model, hub, context.base))
        if model not in described and not has_metadata(hub, context.merged, model):
            found.append(naming.missing_metadata(model, path, hub))
        yield from (replace(finding, path=path) for finding in found)
        yield METADATA_MISSING.ran


def each_once(findings: Sequence[Finding]) -> list[Finding]:
    """What is about the hub, not a file, need not be said for every file."""
    about_the_hub = (HUB_CONFIG.id, CHECK_SKIPPED.id)
    unique: dict[object, Finding] = {}
    for index, finding in enumerate(findings):
        file = finding.path if finding.rule == HUB_CONFIG.id else ""
        key = (finding.message, file, finding.severity)
        unique.setdefault(key if finding.rule in about_the_hub else index, finding)
    return list(unique.values())
