"""Review the example hub's faulty submission and then its correction, and show both comments."""

import shutil
import subprocess
import tempfile
from datetime import datetime
from pathlib import Path

import validator
from validator.report.markdown import RunFacts, comment
from validator.report.view import fixed_since

EXAMPLES = Path(__file__).parent
PUSHED_AT = datetime.fromisoformat("2026-01-07T21:40-06:00")


def git(repository: Path, *arguments: str) -> None:
    settings = ["user.name=demo", "user.email=demo@example.org", "commit.gpgsign=false"]
    options = [word for setting in settings for word in ("-c", setting)]
    subprocess.run(["git", "-C", repository, *options, *arguments], check=True, capture_output=True)


def commit(repository: Path, folder: str) -> None:
    shutil.copytree(EXAMPLES / folder, repository, dirs_exist_ok=True)
    git(repository, "add", "--all")
    git(repository, "commit", "--message", folder)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        repository = Path(folder)
        git(repository, "init", "--initial-branch", "main")
        commit(repository, "hub")
        git(repository, "switch", "--create", "submission")
        errors: list[str] = []
        for push in ("faulty", "corrected"):
            commit(repository, push)
            report = validator.diff("main", hub=repository, now=PUSHED_AT)
            print(f"{'=' * 20} The comment after the {push} push {'=' * 20}\n")
            print(comment(report, RunFacts(fixed=fixed_since(report, errors))))
            errors = [finding.rule for finding in report.errors]


if __name__ == "__main__":
    main()
