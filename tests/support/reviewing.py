"""Reviews of pull requests held in memory, and small tools for tables and reports."""

import csv
import hashlib
import io
import re
import subprocess
from datetime import datetime
from pathlib import Path

from validator.report import markdown
from validator.review.context import Circumstances
from validator.review.pipeline import review_against_base
from validator.snapshots.snapshot import Entry, Snapshot, changes_between


def as_bytes(content):
    if isinstance(content, list):
        content = csv_text(content)
    return content.encode() if isinstance(content, str) else content


def csv_text(rows, separator=",", **options):
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(rows[0]), delimiter=separator, **{"lineterminator": "\n", **options}
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def changed(rows, where=None, **cells):
    """`where` is a row's index or its cells. A new cell may be a function of the old."""

    def applies(index, row):
        if isinstance(where, int):
            return index == where
        return all(row[name] == value for name, value in (where or {}).items())

    def new(row):
        return {name: cell(row[name]) if callable(cell) else cell for name, cell in cells.items()}

    return [{**row, **new(row)} if applies(i, row) else row for i, row in enumerate(rows)]


def without(rows, **cells):
    return [row for row in rows if any(row[name] != value for name, value in cells.items())]


def overlaid(base, changes):
    return {path: content for path, content in {**base, **changes}.items() if content is not None}


class MemorySnapshot(Snapshot):
    def __init__(self, files):
        self.files = {path: as_bytes(content) for path, content in files.items()}

    def entries(self, folder):
        prefix = f"{folder}/" if folder else ""
        inside = {}
        for path, data in sorted(self.files.items()):
            if path.startswith(prefix):
                name, _, rest = path.removeprefix(prefix).partition("/")
                inside.setdefault(name, []).append((rest, data))
        return {
            name: Entry(
                "folder" if held[0][0] else "file", hashlib.sha1(repr(held).encode()).hexdigest()
            )
            for name, held in inside.items()
        }

    def size(self, path):
        return len(self.files[path])

    def read(self, path):
        return self.files[path]


def review(base, changes, now, preset=None, may_fail=False, **circumstances):
    before, after = MemorySnapshot(base), MemorySnapshot(overlaid(base, changes))
    report = review_against_base(
        before,
        after,
        changes_between(before, after),
        datetime.fromisoformat(now),
        preset,
        Circumstances(**circumstances),
    )
    assert may_fail or report.complete, report.findings[0].message
    return report


def faults(report):
    """Errors by their rule, and warnings as `warning:rule`."""
    return [*(f.rule for f in report.errors), *(f"warning:{f.rule}" for f in report.warnings)]


def only(report, fault):
    assert faults(report) == [fault], [finding.message for finding in report.findings]
    return report.findings[0]


def told(finding):
    return f"{finding.message} {finding.fix}"


def lay(folder, files):
    for path, content in files.items():
        file = Path(folder, path)
        if content is None:
            file.unlink()
        else:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(as_bytes(content))


def git(folder, *arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    subprocess.run(["git", "-C", folder, *identity, *arguments], check=True, capture_output=True)


def commit(folder, files):
    if not Path(folder, ".git").exists():
        git(folder, "init", "-b", "main")
    lay(folder, files)
    git(folder, "add", "--all")
    git(folder, "commit", "-m", "change")


def read_by_the_team(report):
    """The comment, down to its chart and its folded sections."""
    return re.split("📈|<details>|<sub>hubgate", markdown.comment(report))[0].strip()
