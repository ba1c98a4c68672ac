"""An audit's findings, counted in files by rule and by model. The worst come first."""

from collections import Counter, defaultdict
from typing import Any

from validator.report.report import Report

Rows = list[dict[str, Any]]


def by_rule(report: Report) -> Rows:
    paths: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for finding in (*report.errors, *report.warnings):
        paths[finding.severity, finding.rule].add(finding.path)
    rows: Rows = [
        {"rule": rule, "severity": severity, "files": len(found), "example": min(found)}
        for (severity, rule), found in paths.items()
    ]
    return sorted(rows, key=lambda row: (row["severity"], -row["files"]))


def by_model(report: Report) -> Rows:
    model_of = {file.path: file.model for file in report.files}
    errors, warnings = (
        Counter(model_of.get(path) for path in {finding.path for finding in findings})
        for findings in (report.errors, report.warnings)
    )
    rows: Rows = [
        {"model": model, "files": n, "with_errors": errors[model], "with_warnings": warnings[model]}
        for model, n in Counter(model_of.values()).items()
        if model and (errors[model] or warnings[model])
    ]
    return sorted(rows, key=lambda row: (row["with_errors"], row["with_warnings"]), reverse=True)
