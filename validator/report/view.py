"""A report arranged for reading. The comment, the summary and the terminal all start here."""

import shlex
from collections.abc import Container, Sequence
from dataclasses import dataclass

from validator.findings import catalog
from validator.findings.finding import SEVERITIES, Finding
from validator.findings.wording import code, code_path, codes, plural
from validator.report.report import FileSummary, Report

_LINES_NAMED = 4


@dataclass(frozen=True)
class Section:
    file: FileSummary | None
    """`None` for the pull request as a whole."""
    findings: Sequence[Finding]
    advice: Sequence[str] = ()


def sections(report: Report) -> list[Section]:
    """Files with errors first. Changed files that are no submission are left out."""
    by_path: dict[str, list[Finding]] = {file.path: [] for file in report.submissions}
    general: list[Finding] = []
    for finding in report.findings:
        if not is_aside(finding):
            by_path.get(_submission_of(report, finding, by_path), general).append(finding)
    found = [Section(None, general)] if general else []
    for file in report.submissions:
        own = by_path[file.path]
        if own or file.kind in ("forecast", "metadata") or file.checked:
            found.append(Section(file, own, _advice(report, file, own)))
    return sorted(found, key=_gravity)


def _submission_of(report: Report, finding: Finding, paths: Container[str]) -> str:
    """A finding may be about a file of a set that the pull request left as it was."""
    if finding.path in paths:
        return finding.path
    changed = (file.submission for file in report.files if file.path == finding.path)
    held = (whole.path for whole in report.sets if finding.path.startswith(whole.path))
    return next(changed, None) or next(held, "")


def _gravity(section: Section) -> int:
    return min((SEVERITIES.index(f.severity) for f in section.findings), default=len(SEVERITIES))


def is_aside(finding: Finding) -> bool:
    """Checks that had no data to run on are listed apart, as there is nothing to do about them."""
    return finding.rule == catalog.CHECK_SKIPPED.id and finding.severity == "note"


def extent(finding: Finding, file: FileSummary | None) -> str:
    """How much a finding covers, and where."""
    if file and finding.path != file.path:
        name = code_path(finding.path.removeprefix(file.path.rstrip("/") + "/"))
        count, _, lines = extent(finding, None).rpartition(": ")
        if not finding.lines:
            count, lines = lines, ""
        return ": ".join(filter(None, [count, ", ".join(filter(None, [name, lines]))]))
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
    for flags in dict.fromkeys(finding.command for finding in findings if finding.command):
        command = code(f"hubgate fix --write {flags} {target}", 600)
        if flags == "--retract-missing":
            advice.append(f"{command} puts the dropped rows back as `NULL`.")
            continue
        rules = codes(dict.fromkeys(f.rule for f in findings if f.command == flags), most=9)
        advice.append(
            f"{command} {'also ' * bool(repairable)}repairs {rules}. "
            "Run it without `--write` first, to see what it would change."
        )
    return advice


def passed(report: Report) -> list[str]:
    """Per family of rules without a finding, those of them that ran."""
    if not report.complete:
        return []
    faulted = {
        catalog.RULES[finding.rule].family
        for finding in report.findings
        if catalog.RULES[finding.rule].severity != "note"
    }
    topics: dict[str, list[str]] = {}
    for rule in catalog.RULES.values():
        if rule.id in report.ran and rule.topic and rule.family not in faulted:
            topics.setdefault(rule.family, []).append(rule.topic)
    return [f"{family}: {', '.join(listed)}" for family, listed in topics.items()]


def fixed_since(report: Report, earlier_errors: Sequence[str]) -> list[str]:
    """The rules that failed before and hold now. One that could not run is not fixed."""
    still = {finding.rule for finding in report.findings if finding.severity != "warning"}
    gone = catalog.RULES.keys() - still - report.stopped if report.complete else ()
    return [rule for rule in earlier_errors if rule in gone]
