"""A report arranged for reading. The comment, the summary and the terminal all start here."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from validator.findings import catalog
from validator.findings.finding import SEVERITIES, Finding
from validator.findings.wording import code, plural
from validator.report.report import FileSummary, Report

_LINES_NAMED = 4
_CONTENT_FAMILIES = {
    catalog.READING: "Reading: encoding, columns, the shape of rows",
    catalog.CELLS: "Cells: dates, known values, numbers and their bounds",
    catalog.ROWS: "Rows: round, target dates, combinations, completeness, order and sums",
}


@dataclass(frozen=True)
class Section:
    file: FileSummary | None
    """`None` for the pull request as a whole."""
    findings: Sequence[Finding]
    advice: Sequence[str] = ()


def sections(report: Report) -> list[Section]:
    """Files with errors first. Changed files that are no submission are left out."""
    by_path: dict[str, list[Finding]] = {file.path: [] for file in report.files}
    general: list[Finding] = []
    for finding in report.findings:
        if not is_aside(finding):
            by_path.get(finding.path, general).append(finding)
    found = [Section(None, general)] if general else []
    for file in report.files:
        own = by_path[file.path]
        if own or file.kind in ("forecast", "metadata"):
            found.append(Section(file, own, _advice(report, file, own)))
    return sorted(found, key=_gravity)


def _gravity(section: Section) -> int:
    return min((SEVERITIES.index(f.severity) for f in section.findings), default=len(SEVERITIES))


def is_aside(finding: Finding) -> bool:
    """Checks that had no data to run on are listed apart, as there is nothing to do about them."""
    return finding.rule == catalog.CHECK_SKIPPED.id and finding.severity == "note"


def extent(finding: Finding, file: FileSummary | None) -> str:
    """How much a finding covers, and where."""
    if finding.counted == "row" and file and finding.count == file.rows and finding.count > 1:
        return f"all {finding.count:,} rows"
    if finding.title.startswith("Line ") and len(finding.lines) == 1:
        return ""
    parts = [plural(finding.count, finding.counted)] if finding.counted else []
    if finding.lines:
        word = "row" if finding.path.endswith((".parquet", ".arrow")) else "line"
        numbers = [str(line) for line in finding.lines[:_LINES_NAMED]]
        numbers += ["…"] if finding.lines[_LINES_NAMED:] else []
        parts.append(f"{word}{'s' if numbers[1:] else ''} {', '.join(numbers)}")
    return ": ".join(parts)


def _advice(report: Report, file: FileSummary, findings: Sequence[Finding]) -> list[str]:
    path = report.on_disk.get(file.path, file.path)
    options = ["--preset", report.preset] if report.preset else []
    options += ["--hub", report.hub_folder] if report.hub_folder else []
    target = shlex.join([*options, f"./{path}" if path.startswith("-") else path])
    advice = []
    if repairable := [finding for finding in findings if finding.repairable]:
        which = "the marked problems" if repairable[1:] else "the marked problem"
        if repairable == findings:
            which = "all of this" if findings[1:] else "this"
        command = code("hubgate fix --write " + target, 600)
        advice.append(f"{command} repairs {which}, and changes no value.")
    if any(finding.rule == catalog.IMPLICIT_RETRACTION.id for finding in findings):
        command = code("hubgate fix --write --retract-missing " + target, 600)
        advice.append(f"{command} puts the dropped rows back as `NULL`.")
    return advice


def families_run(report: Report) -> dict[str, str]:
    """The families of rules that ran on every file they apply to, with what each covers."""

    def all_checked(kind: str) -> bool:
        files = [file for file in report.files if file.kind == kind and file.status != "deleted"]
        return bool(files) and all(file.checked for file in files)

    if not report.complete or not report.files:
        return {}
    found = {catalog.PATHS: "Paths: names, folders and what may change"}
    if all_checked("forecast"):
        found |= _CONTENT_FAMILIES
        if any(file.timing or file.changes for file in report.files):
            found[catalog.HISTORY] = "History: the window, updates and retractions"
    if all_checked("metadata"):
        found[catalog.METADATA] = "Metadata: syntax, keys and name"
    return found


def passed(report: Report) -> list[str]:
    faulted = {
        catalog.RULES[finding.rule].family
        for finding in report.findings
        if finding.rule != catalog.NO_SUBMISSION.id
    }
    return [text for family, text in families_run(report).items() if family not in faulted]


def fixed_since(report: Report, earlier_errors: Sequence[str]) -> list[str]:
    """The rules that failed before and hold now. One that could not run is not fixed."""
    if any(finding.rule == catalog.TOO_MANY_FILES.id for finding in report.findings):
        return []
    is_fully_checked = report.complete and all(
        file.checked
        for file in report.files
        if file.kind in ("forecast", "metadata") and file.status != "deleted"
    )
    still = {finding.rule for finding in report.findings if finding.severity != "warning"}
    return [
        rule
        for rule in earlier_errors
        if rule in catalog.RULES
        and rule not in still
        and (is_fully_checked or catalog.RULES[rule].family in families_run(report))
    ]
