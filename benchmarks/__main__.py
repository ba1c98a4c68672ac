"""Times whole processes in alternation, and prints the medians as Markdown.

It imports nothing heavy itself, because a child's peak memory starts from its parent's.
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

HUBGATE = [sys.executable, "-m", "validator"]
AGAINST_PANDAS = {
    "wnv": "WNV 2022, every county",
    "counties": "COVID-19 Forecast Hub, county cases",
    "scenarios": "Scenario Hub round 13, 52 locations, CSV",
    "samples": "Hubverse samples, Parquet",
    "round": "A full COVID-19 scenario round, one Parquet file",
    "partitions": "The same in two partitions",
}
_MAXRSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


class Command(NamedTuple):
    words: Sequence[str | Path]
    exit_code: int = 0


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def measure(command: Command) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command.words, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != command.exit_code:
        sys.exit(f"exit code {process.returncode} from {command.words}")
    return Cost(seconds, usage.ru_maxrss / _MAXRSS_PER_MB)


def middle(costs: Sequence[Cost]) -> Cost:
    return Cost(median(c.seconds for c in costs), median(c.megabytes for c in costs))


def compare(ours: Command, theirs: Command, runs: int, *further: Command) -> str:
    """Against `further` commands only the time is given."""
    # The first turn only fills the caches.
    turns = [[measure(each) for each in (ours, theirs, *further)] for _ in range(runs + 1)][1:]
    first, second, *_ = (middle(costs) for costs in zip(*turns, strict=True))
    ratios = [
        median(turn[0].seconds / turn[n].seconds for turn in turns) for n in range(1, len(turns[0]))
    ]
    ratios.insert(1, median(turn[0].megabytes / turn[1].megabytes for turn in turns))
    return f"{first} | {second} | " + "".join(f"{ratio:.2f}× | " for ratio in ratios)  # noqa: RUF001


def reading(library: str, *paths: Path) -> Command:
    """A process that only reads files, or folders of them."""
    is_csv = paths[0].suffix == ".csv"
    script = {
        "pandas": "pandas import read_csv" if is_csv else "pandas import read_parquet",
        "pyarrow": "pyarrow.csv import read_csv" if is_csv else "pyarrow.parquet import read_table",
    }[library]
    script = f"import sys; from {script} as read; list(map(read, sys.argv[1:]))"
    return Command([sys.executable, "-W", "ignore", "-c", script, *paths])


def output_of(command: Command, format: str) -> str:
    return subprocess.run(
        [*command.words, "--format", format], capture_output=True, text=True
    ).stdout


def report(folder: Path, runs: int) -> None:
    def file_of(name: str) -> Path:
        return next((folder / name).glob("*/bench-model/2*"))

    def check(name: str) -> Command:
        return Command([*HUBGATE, "check", file_of(name)], exit_code=int(name.startswith("wrong")))

    def diff(base: str, head: str, name: str = "history") -> Command:
        return Command(
            [
                *HUBGATE,
                "diff",
                "--hub",
                folder / name,
                "--base",
                base,
                "--head",
                head,
                "--now",
                "2021-11-29T20:00Z",
            ]
        )

    def rows(name: str) -> str:
        files = json.loads(output_of(check(name), "json"))["files"]
        return f"{sum(file['rows'] for file in files):,}"

    print("| Workload | Rows | hubgate | pandas | Time | Memory | Time against pyarrow |")
    print("|---" * 7 + "|")
    for name, title in AGAINST_PANDAS.items():
        pandas, arrow = (reading(library, file_of(name)) for library in ("pandas", "pyarrow"))
        print(f"| {title} | {rows(name)} | {compare(check(name), pandas, runs, arrow)}", flush=True)

    versions = sorted(folder.glob("time-series-*"))
    pandas, arrow = (reading(library, *versions) for library in ("pandas", "pyarrow"))
    update = diff("old", "new", "targets")
    count = json.loads(output_of(update, "json"))["files"][0]["rows"]
    title = "A weekly update of a time series, against reading both files"
    print(f"| {title} | {count:,} | {compare(update, pandas, runs, arrow)}", flush=True)

    print(
        "\n| This | Against | This costs | That costs | Time | Memory |\n|---|---|---|---|---|---|"
    )
    wrong = {
        "wrong-cells": "Every date and target wrong",
        "wrong-values": "Every value negative",
        "wrong-places": "Another unknown location on every row",
        "wrong-text": "No value a number",
        "wrong-dates": "Another target date on every row",
        "wrong-round-values": "Every value negative and too fine",
        "wrong-round-scenarios": "Every scenario unknown",
        "wrong-round-dates": "Another origin date on every row",
        "wrong-round-ids": "Every sample with the same run ids",
    }
    pairs = [
        *(
            (
                f"{title} (comment: {len(output_of(check(name), 'markdown')):,} characters)",
                "the valid round" if "round" in name else "the valid county file",
                check(name),
                check("round" if "round" in name else "counties"),
            )
            for name, title in wrong.items()
        ),
        (
            "An update of every county row",
            "the same file as new",
            diff("first", "second"),
            diff("empty", "second"),
        ),
        *(
            (
                f"{rows(name)} rows of {kind}",
                f"{rows(name + '-tenth')} rows",
                check(name),
                check(name + "-tenth"),
            )
            for name, kind in (("scenarios", "CSV"), ("samples", "Parquet"))
        ),
        (
            f"{rows('grid-large')} rows, 77 million allowed",
            "only those allowed",
            check("grid-large"),
            check("grid-small"),
        ),
    ]
    for this, that, ours, theirs in pairs:
        print(f"| {this} | {that} | {compare(ours, theirs, runs)}", flush=True)

    print(
        "\n`hubgate --help`: "
        f"{middle([measure(Command([*HUBGATE, '--help'])) for _ in range(runs)])}."
    )
    count = len(list((folder / "audit").glob("model-output/*/*")))
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    for jobs in (1, 2):
        if cores:
            os.sched_setaffinity(0, cores[:jobs])
        audit = Command([*HUBGATE, "audit", "--hub", folder / "audit", "--jobs", str(jobs)])
        cost = middle([measure(audit) for _ in range(min(runs, 3))])
        print(
            f"`hubgate audit`, {count:,} files, --jobs {jobs}: "
            f"{count / cost.seconds:.0f} files a second."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep and reuse the files")
    arguments = parser.parse_args()
    # An installed hubgate has its bytecode, as pandas does.
    compileall.compile_dir(Path(__file__).parent.parent / "validator", quiet=1)
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        if not (folder / "audit").exists():
            subprocess.run([sys.executable, "-m", "benchmarks.workloads", folder], check=True)
        report(folder, arguments.runs)


if __name__ == "__main__":
    main()
