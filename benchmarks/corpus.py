"""How many of the corpus's real faulty pushes `fix` turns green, and how many merged ones warn.

usage: python -m benchmarks.corpus REPLAY
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from click.testing import CliRunner

from validator import Report, diff
from validator.cli import main

Case = Mapping[str, Any]


def is_real_fault(case: Case) -> bool:
    """A team's own push: no validator's test file, and no fault planted."""
    source = case.get("origin", "").partition("@")[0]
    is_a_teams = not {"hub-config", "target-data"} & set(case.get("errors", ()))
    is_real = source and not re.search(r"^derived|alidation|zoltpy", source)
    is_planted = case["why"].startswith("Mutation")
    return bool(case["expect"] == "fail" and is_a_teams and is_real and not is_planted)


@contextmanager
def built(replay: Path, name: str) -> Iterator[tuple[Path, Case]]:
    with tempfile.TemporaryDirectory() as folder:
        spec = subprocess.check_output([sys.executable, replay, "--build", folder, name])
        yield Path(folder), json.loads(spec)


def git(hub: Path, *words: str) -> str:
    identity = ["-c", "user.name=benchmark", "-c", "user.email=benchmark@example.org"]
    return subprocess.check_output(["git", "-C", hub, *identity, *words], text=True)


def review(hub: Path, case: Case) -> Report:
    return diff("main", hub=hub, preset=case["preset"], now=datetime.fromisoformat(case["now"]))


def is_green_after(hub: Path, case: Case, *flags: str) -> bool:
    paths = git(hub, "diff", "--name-only", "--diff-filter=d", "-z", "main").split("\0")
    options = ["--hub", str(hub), "--now", case["now"]]
    options += ["--preset", case["preset"]] if case["preset"] else []
    files = [str(hub / path) for path in paths if path]
    CliRunner().invoke(main, ["fix", "--write", *flags, *options, *files], catch_exceptions=False)
    git(hub, "add", "--all", "--force")
    git(hub, "commit", "--allow-empty", "-m", "Repair")
    return not review(hub, case).errors


def measure(replay: Path) -> Iterator[tuple[str, str]]:
    """What is counted, and the case that counts."""
    for file in sorted(replay.parent.parent.glob("corpus/*/cases/*/case.json")):
        name, stated = f"{file.parts[-4]}/{file.parts[-2]}", json.loads(file.read_text())
        if is_real_fault(stated):
            yield "real faulty pushes", name
            for flags in ((), ("--unsafe",)):
                with built(replay, name) as (hub, case):
                    if is_green_after(hub, case, *flags):
                        yield " ".join(["green after fix", *flags]), name
        elif stated["label"] == "merged":
            yield "merged", name
            with built(replay, name) as (hub, case):
                if {f.rule for f in review(hub, case).warnings} - {"window", "other-files"}:
                    yield "merged, with a warning", name


if __name__ == "__main__":
    found = list(measure(Path(sys.argv[1]).resolve()))
    for what, count in sorted(Counter(what for what, _ in found).items()):
        print(f"{count:4} {what}")
    print(*(name for what, name in found if "warning" in what), sep="\n")
