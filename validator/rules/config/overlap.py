"""No row fits two model tasks of a round."""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from validator.config.documents import Node
from validator.findings.finding import Severity
from validator.findings.wording import code, join
from validator.hub.tasks import MISSING
from validator.rules.config import tasks_file
from validator.rules.config.fault import Fault
from validator.rules.config.places import holder


class _Rows(NamedTuple):
    """What one model task takes."""

    number: int
    task: Node
    values: Mapping[str, Collection[str]]
    ids: Mapping[str, Collection[str]]
    """By output type."""


def check_overlap(config: Node, severity: Severity) -> Iterator[Fault]:
    for round in tasks_file.rounds_of(config):
        tasks = tasks_file.tasks_of(round)
        derived = tasks_file.by_label(tasks_file.derived_of(round, config).items)
        free = [name for name in tasks_file.lists_by_name(tasks) if name not in derived]
        each = [_rows(number, task, free) for number, task in enumerate(tasks, 1)]
        told = set()
        for one, other in combinations(each, 2):
            if other.number not in told and (row := _shared_row(one, other)):
                told.add(other.number)
                yield Fault(
                    "overlap",
                    other.task,
                    f"A row could fit both model tasks {one.number} and {other.number} "
                    f"of {holder(round)}",
                    f"Both take {row}, so it is open whose rules apply.",
                    "Let them differ in the values of a task id, or make them one model task.",
                    severity=severity,
                    also_at=[one.task],
                    rests_on=[
                        rows.task.get(key)
                        for rows in (one, other)
                        for key in ("task_ids", "output_type")
                    ],
                )


def _labels(lists: Node) -> Collection[str]:
    return tasks_file.listed(lists) or [MISSING]


def _rows(number: int, task: Node, names: Collection[str]) -> _Rows:
    outputs = task.get("output_type").members
    return _Rows(
        number,
        task,
        {name: _labels(task.get("task_ids").get(name)) for name in names},
        {kind: _labels(output.get("output_type_id")) for kind, output in outputs.items()},
    )


def _first_shared(ours: Collection[str], theirs: Collection[str]) -> str | None:
    return next((label for label in ours if label in theirs), None)


def _shared_row(one: _Rows, other: _Rows) -> str:
    """In words; empty if there is none."""
    kinds = (
        k for k, ids in one.ids.items() if _first_shared(ids, other.ids.get(k, ())) is not None
    )
    kind = next(kinds, None)
    cells = {name: _first_shared(ours, other.values[name]) for name, ours in one.values.items()}
    if kind is None or None in cells.values():
        return ""
    shown = [code(f"{name}: {cell}") for name, cell in cells.items()]
    return f"{code(kind)} rows with {join(shown, most=8) or 'no task id'}"
