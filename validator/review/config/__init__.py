"""The review of a change to the hub's config."""

from validator.review.context import Context
from validator.review.submission import Result, Submission


def review_config(context: Context, submission: Submission, result: Result) -> None:
    # Imported here, so that checking a forecast does not wait for them.
    from validator.review.config.change import review_as_it_is, review_change

    if context.circumstances.is_on_disk or context.base is context.head:
        review_as_it_is(context, result)
    else:
        review_change(context, submission, result)
    result.summarise(checked=True)
