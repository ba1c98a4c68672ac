"""A config's faults and, where it replaces another, what the change will do."""

from validator.findings.catalog import CONFIG_IMPACT, HUB_CONFIG
from validator.findings.finding import Finding
from validator.review.config.impact import check_merged_files
from validator.review.config.inspection import Inspection
from validator.review.context import Context
from validator.review.submission import Result, Submission
from validator.rules.config.effects import effects_on_files, effects_on_hub
from validator.rules.config.horizons import check_horizons
from validator.rules.config.inheritance import origins
from validator.rules.config.telling import findings_from


def every_fault(config: Inspection) -> list[Finding]:
    return list(findings_from(dict.fromkeys(config.faults, "new"), config.blocking))


def faults_of_change(base: Inspection, head: Inspection) -> list[Finding]:
    still_blocking = head.blocking if base.error else ()
    return list(findings_from(origins(base.side, head.side), still_blocking))


def review_as_it_is(context: Context, result: Result) -> None:
    config = Inspection(context.merged, context.hub.preset)
    result.record.add(HUB_CONFIG.ran, *every_fault(config))
    if config.hub and config.hub.source not in _files_with_errors(result):
        result.record.extend(check_horizons(None, config.hub, context.submitted_at, config.line_of))


def review_change(context: Context, submission: Submission, result: Result) -> None:
    base, head = (Inspection(side, context.hub.preset) for side in (context.base, context.merged))
    record = result.record
    record.add(HUB_CONFIG.ran, *faults_of_change(base, head))
    if head.hub is None:
        record.add(CONFIG_IMPACT.stopped)
        return
    faulty, now = _files_with_errors(result), context.submitted_at
    if head.hub.source in faulty:
        record.add(CONFIG_IMPACT.stopped)
    else:
        record.extend(check_horizons(base.hub, head.hub, now, head.line_of))
    if base.hub is None:
        result.summarise(effects=["The hub's config loads with this change, and does not without."])
        return
    changed = [change.path for change in submission.changes]
    effects = [
        *effects_on_hub(base.hub, head.hub, now),
        *effects_on_files(changed, base.roots, head.roots, head.hub),
    ] or ["Leaves the rounds, their values and the keys of metadata as they are."]
    result.summarise(effects=effects)
    impact = check_merged_files(context, base.hub, head.hub, faulty)
    record.extend(impact.outcomes)
    # The sample comes first, because a long summary is cut short in the comment.
    result.summarise(effects=[*impact.samples, *effects])


def _files_with_errors(result: Result) -> set[str]:
    """What follows from a faulty file would only repeat its fault."""
    return {finding.path for finding in result.record.findings if finding.severity == "error"}
