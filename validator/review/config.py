"""The review of a change to the hub's config."""

from validator.config.load import load_hub
from validator.findings.catalog import HUB_CONFIG
from validator.findings.errors import ConfigError
from validator.findings.wording import sentence
from validator.review.context import Context
from validator.review.submission import Result, Submission
from validator.rules.metadata.fields import require_usable_schema


def review_config(context: Context, _submission: Submission, result: Result) -> None:
    result.record.add(HUB_CONFIG.ran)
    try:
        require_usable_schema(load_hub(context.merged, context.hub.preset).metadata)
    except ConfigError as error:
        result.record.add(
            HUB_CONFIG(
                "The config in this pull request is not valid",
                sentence(error.problem),
                "Correct it before merging, or every later submission will be stopped.",
                path=error.path,
                lines=(error.line,) if error.line else (),
            )
        )
    result.summarise(checked=True)
