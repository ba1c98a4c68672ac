"""The review of a change to the hub's config."""

from validator.review.context import Circumstances, Context
from validator.review.submission import Result, Submission


class OnDisk(Circumstances):
    """The files are checked as they lie, so there is no earlier config to compare with."""


def review_config(context: Context, submission: Submission, result: Result) -> None:
    # Imported here, so that checking a forecast does not wait for them.
    from validator.review.config_change import review_as_it_is, review_change

    if isinstance(context.circumstances, OnDisk) or context.base is context.head:
        review_as_it_is(context, result)
    else:
        review_change(context, submission, result)
    result.summarise(checked=True)
