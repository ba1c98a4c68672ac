"""What follows from the findings: their final severity, the labels, and whether to merge."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from validator.findings import catalog
from validator.findings.finding import Finding
from validator.findings.wording import code
from validator.hub.model import Hub
from validator.hub.paths import HUBS_OWN, is_known_model
from validator.report.report import FileSummary
from validator.review.authorship import why_a_stranger
from validator.review.context import Context
from validator.snapshots.snapshot import Change, would_blend

WAIVABLE = {catalog.WINDOW.id, catalog.UPDATE.id, catalog.FILE_DELETED.id}
LABELS = (
    "data-submission",
    "new-team-submission",
    "metadata-change",
    "other-files-updated",
    "forecast-updated",
    "forecast-retraction",
    "forecast-implicit-retractions",
    "duplicate-forecast",
    "file-deletion",
    "passed-validation",
    "automerge",
)


def with_final_severity(
    findings: Iterable[Finding], hub: Hub, waived_by: str = ""
) -> Iterator[Finding]:
    for finding in findings:
        chosen = hub.severity.get(finding.rule)
        # A rule's passing remarks stay remarks, whatever its faults are set to.
        is_remark = finding.severity == "note" and catalog.RULES[finding.rule].severity != "note"
        if chosen == "off":
            continue
        if chosen and not is_remark:
            finding = replace(finding, severity=chosen)
        if waived_by and finding.rule in WAIVABLE:
            finding = replace(finding, severity="note", fix=f"Waived by {code(waived_by)}.")
        yield finding


def _new_models(context: Context, files: Sequence[FileSummary]) -> set[str]:
    models = {
        f.model for f in files if f.kind in ("forecast", "metadata") and f.status != "deleted"
    }
    return {model for model in models if not is_known_model(context.hub, context.base, model)}


def labels(
    context: Context, files: Sequence[FileSummary], findings: Sequence[Finding], mergeable: bool
) -> list[str]:
    forecasts = [file for file in files if file.kind == "forecast"]
    rules = {finding.rule for finding in findings}
    others = ("other", *HUBS_OWN)
    applies = {
        "data-submission": any(file.status != "deleted" for file in forecasts),
        "new-team-submission": bool(_new_models(context, files)),
        "metadata-change": any(file.kind == "metadata" for file in files),
        "other-files-updated": any(file.kind in (*others, "stray") for file in files),
        "forecast-updated": any(file.status == "modified" for file in forecasts),
        "forecast-retraction": any(file.changes and file.changes.retracted for file in forecasts),
        "forecast-implicit-retractions": catalog.IMPLICIT_RETRACTION.id in rules,
        "duplicate-forecast": catalog.DUPLICATE_FORECAST.id in rules,
        "file-deletion": any(
            file.status == "deleted" and file.kind not in others for file in files
        ),
        "passed-validation": catalog.NO_SUBMISSION.id not in rules
        and any(file.kind not in others for file in files)
        and all(f.severity != "error" for f in findings),
        "automerge": mergeable and context.hub.automerge,
    }
    return [label for label in LABELS if applies[label]]


def merge_blockers(
    context: Context,
    changes: Sequence[Change],
    files: Sequence[FileSummary],
    findings: Sequence[Finding],
) -> list[str]:
    """Why a person must look before this is merged. Each completes "because …"."""
    circumstances = context.circumstances
    severities = {finding.severity for finding in findings}
    kinds = {file.kind for file in files}
    models = {file.model for file in files if file.kind == "forecast"}
    new_models = _new_models(context, files)
    reasons = {
        "it has errors": "error" in severities,
        "it has warnings for a person to read": "warning" in severities
        and "error" not in severities,
        "it holds no forecast": not models,
        "it is for more than one model": len(models) > 1,
        "the model is new to the hub": bool(new_models),
        "it changes files other than forecasts": bool(models and kinds - {"forecast"}),
        "it deletes a file": any(file.status == "deleted" for file in files),
        "the hub has changed one of its files since it branched": would_blend(
            changes, context.base
        ),
        "rules were waived": bool(circumstances.waived_by),
        "it is a draft": circumstances.is_draft,
        "the window was not enforced": circumstances.timing != "binding",
    }
    blockers = [reason for reason, applies in reasons.items() if applies]
    # Finding out can take requests, so it is done only where it is what a merge hangs on.
    is_decisive = len(models) == 1 and not new_models and "error" not in severities
    strangers = (why_a_stranger(context, model, is_decisive) for model in sorted(models))
    return [*blockers, *filter(None, strangers)]
