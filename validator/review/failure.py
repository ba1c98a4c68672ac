"""A fault of the hub's or of ours, told so that no team takes it for its own."""

import traceback
from posixpath import basename

from validator.findings.catalog import HUB_CONFIG, INTERNAL_ERROR
from validator.findings.errors import ConfigError, HubgateError, Unsupported
from validator.findings.finding import Finding
from validator.findings.wording import code, code_path, sentence
from validator.report.report import Report


def failed(error: Exception) -> Report:
    return Report([failure_finding(error)], complete=False)


def failure_finding(error: Exception, path: str = "") -> Finding:
    if isinstance(error, Unsupported):
        return HUB_CONFIG(
            "hubgate does not support this hub",
            f"{sentence(error.problem)}.",
            "Nothing was checked, and there is nothing for the team to change.",
            path=error.path,
        )
    if isinstance(error, ConfigError):
        return HUB_CONFIG(
            "The hub's own config is at fault",
            f"In {code_path(error.path)}: {error.problem}",
            "A maintainer must mend it. There is nothing for the team to change.",
            path=error.path,
            lines=(error.line,) if error.line else (),
        )
    if isinstance(error, HubgateError | OSError):
        return INTERNAL_ERROR(
            "hubgate could not finish", code(error, 300), "Run the check again.", path=path
        )
    place = traceback.extract_tb(error.__traceback__)[-1]
    return INTERNAL_ERROR(
        "hubgate failed, so this was not checked",
        f"{code(repr(error), 200)} at {code(f'{basename(place.filename)}:{place.lineno}')}.",
        "This is a bug in hubgate, not in the submission. Please report it.",
        path=path,
    )
