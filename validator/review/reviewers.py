"""One reviewer for each kind of submission."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

from validator.findings import catalog
from validator.hub.paths import FileKind
from validator.report.report import FileSummary
from validator.review.config import review_config
from validator.review.context import Context
from validator.review.failure import failure_finding
from validator.review.forecast import review_forecast
from validator.review.submission import Result, Submission
from validator.rules import placement

Review = Callable[[Context, Submission, Result], None]


class Reviewer(NamedTuple):
    review: Review
    families: tuple[str, ...] = ()
    """Their rules count as stopped if the review ends before its summary says `checked`."""


def _imported_on_use(module: str, name: str) -> Review:
    """A forecast's check need not wait for the rules on other files."""
    return lambda *given: getattr(import_module(f"validator.review.{module}"), name)(*given)


def _review_abstract(_context: Context, submission: Submission, result: Result) -> None:
    if submission.files:
        result.record.add(catalog.MANUAL_REVIEW("A maintainer will review this abstract by hand"))


def _review_stray(_context: Context, submission: Submission, result: Result) -> None:
    if submission.files:
        result.record.add(placement.stray())


REVIEWERS: Mapping[FileKind, Reviewer] = {
    "forecast": Reviewer(
        review_forecast,
        (
            catalog.READING,
            catalog.CELLS,
            catalog.ROWS,
            catalog.HISTORY,
            catalog.PLAUSIBILITY,
            catalog.OBSERVED,
        ),
    ),
    "metadata": Reviewer(_imported_on_use("metadata", "review_metadata"), (catalog.METADATA,)),
    "config": Reviewer(review_config, (catalog.CONFIG,)),
    "target-data": Reviewer(
        _imported_on_use("target_data.dataset", "review_target_data"), (catalog.TARGETS,)
    ),
    "observed": Reviewer(_imported_on_use("target_data.older_file", "review_observed")),
    "abstract": Reviewer(_review_abstract),
    "companion": Reviewer(lambda *_: None),
    "stray": Reviewer(_review_stray),
}


def review_submission(context: Context, submission: Submission) -> Result:
    first = submission.first
    result = Result(
        FileSummary(submission.path, first.kind, submission.status, first.model, first.round_id)
    )
    reviewer, record = REVIEWERS.get(first.kind), result.record
    if reviewer is None:
        return result
    try:
        paths = [hub_file.path for hub_file in submission.files]
        record.extend(placement.check_plain_files(paths, context.merged))
        if not record.findings:
            reviewer.review(context, submission, result)
    except Exception as error:
        result.failure = failure_finding(error, submission.path)
    if submission.files and (result.failure or not result.summary.checked):
        record.stop_the_rest(rule.id for rule in catalog.rules_of(*reviewer.families))
    record.findings = [f if f.path else replace(f, path=submission.path) for f in record.findings]
    return result
