"""Which findings `hubgate fix` would end, and the files that it would leave."""

import logging
from collections.abc import Container, Sequence
from dataclasses import replace

from validator.findings import catalog
from validator.findings.finding import Finding
from validator.report.offer import Offer
from validator.review.context import Context
from validator.review.submission import Result, Submission

_MOST_FILES = 20
_BYTES_IN_A_ROW = 200
_NEVER_REPAIRED = (catalog.HISTORY, catalog.PLAUSIBILITY, catalog.OBSERVED)


def with_repairs(
    context: Context, reviewed: Sequence[tuple[Submission, Result]], findings: Sequence[Finding]
) -> tuple[list[Finding], list[Offer]]:
    """Larger and further files keep the marks of their rules, which were not tried."""
    findings = list(findings)
    offers: list[Offer] = []
    faulty = {f.path for f in findings if f.severity != "note" and _may_be_repaired(f)}
    most_rows = context.circumstances.most_rows_repaired
    wanted = [
        submission
        for submission, result in reviewed
        if submission.path in faulty
        and submission.first.kind in ("forecast", "metadata", "stray")
        and context.merged.is_file(submission.path)
        and not (submission.first.judged_with or result.failure)
        and (result.summary.rows or 0) <= most_rows
        and context.merged.size(submission.path) <= most_rows * _BYTES_IN_A_ROW
    ]
    for submission in wanted[:_MOST_FILES]:
        try:
            findings, offer = _tried(context, submission, findings, {o.new_path for o in offers})
        except Exception as error:
            # The verdict stands whatever becomes of a repair.
            logging.getLogger(__name__).warning("No repair was tried: %s", type(error).__name__)
            continue
        offers += [offer] if offer.steps else []
    return findings, offers


def _may_be_repaired(finding: Finding) -> bool:
    return (
        catalog.RULES[finding.rule].family not in _NEVER_REPAIRED
        and finding.rule != catalog.METADATA_MISSING.id
    )


def _tried(
    context: Context,
    submission: Submission,
    findings: Sequence[Finding],
    claimed: Container[str | None],
) -> tuple[list[Finding], Offer]:
    from validator.review.mending import Mender, marked

    mender = Mender(context, submission.first, claimed.__contains__)
    safe = mender.safely()
    unsafe = mender.further(safe)
    own = (finding for finding in findings if finding.path == submission.path)
    new = list(marked(list(own), mender.start, safe, unsafe))
    left = sum(f.severity == "error" and not unsafe.ends(f, mender.start) for f in new)
    replacements = iter(new)
    result = [next(replacements) if f.path == submission.path else f for f in findings]
    # The trials know of no earlier arrival, so they judge the file as if it came now.
    is_late_now, was_late = (any(map(_is_for_time, found)) for found in (unsafe.findings, new))
    return result, replace(mender.offer(unsafe, left), needs_waiver=is_late_now and not was_late)


def _is_for_time(finding: Finding) -> bool:
    return finding.severity == "error" and finding.rule in (catalog.WINDOW.id, catalog.UPDATE.id)
