"""The comment and the job summary."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from validator.findings.catalog import RULES
from validator.report import view
from validator.report.offer import DOWNLOAD
from validator.report.report import Report
from validator.report.templating import templates
from validator.report.version import __version__

# GitHub takes 65,536 characters in a comment; the rest is room for our state.
COMMENT_LIMIT = 60_000
SUMMARY_LIMIT = 1_000_000
_MOST_CHARTS = 2
# Files, findings per file, and whether to show examples: each step is tried until one fits.
_COMMENT_SIZES = (
    (20, 15, True),
    (10, 10, False),
    (5, 5, False),
    (2, 3, False),
    (1, 1, False),
    (0, 0, False),
)
_SUMMARY_SIZES = ((1000, 200, True), (300, 20, False), *_COMMENT_SIZES)


@dataclass(frozen=True)
class RunFacts:
    """What only the action knows."""

    url: str = ""
    commit: str = ""
    fixed: Sequence[str] = ()
    """Rule ids."""
    merging: str = ""
    waiver: str = ""
    has_plots: bool = False
    project: str = ""
    """The address of hubgate's own files at this version, ending in `/`."""
    upload: str = ""
    """The address at which files are uploaded to the team's branch, but for the folder."""


def comment(report: Report, run: RunFacts | None = None) -> str:
    return _fitted(report, run or RunFacts(), _COMMENT_SIZES, COMMENT_LIMIT)


def summary(report: Report, run: RunFacts | None = None) -> str:
    return _fitted(report, run or RunFacts(), _SUMMARY_SIZES, SUMMARY_LIMIT)


def _fitted(
    report: Report, run: RunFacts, sizes: Sequence[tuple[int, int, bool]], limit: int
) -> str:
    template, sections = templates().get_template("comment.md.j2"), view.sections(report)
    asides = list(filter(view.is_aside, report.findings))
    has_link = re.fullmatch(r"https?://[^\s<>]{1,500}", report.instructions)
    text = ""
    for files, findings, examples in sizes:
        text = template.render(
            report=report,
            run=run,
            sections=sections[:files],
            hidden_sections=sections[files:],
            most_findings=findings,
            show_examples=examples,
            extent=view.extent,
            passed=view.passed(report),
            charts=report.charts[:_MOST_CHARTS] if examples else (),
            offers=[o for o in report.offers if o.is_a_download or not o.new_path][:files]
            if run.url
            else (),
            download=DOWNLOAD,
            asides=asides[:findings],
            fixed=[RULES[rule].summary for rule in run.fixed if rule in RULES],
            instructions=report.instructions if has_link else "",
            version=__version__,
        )
        text = re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"
        if len(text.encode()) <= limit:
            break
    return text
