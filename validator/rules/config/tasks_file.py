"""The parts of `tasks.json`. Whatever has the wrong shape reads as empty, and its schema tells."""

from collections.abc import Iterable, Iterator, Mapping

from validator.config.documents import Node


def rounds_of(config: Node) -> list[Node]:
    return config.get("rounds").items


def tasks_of(round: Node) -> list[Node]:
    return round.get("model_tasks").items


def all_tasks(config: Node) -> list[Node]:
    return [task for round in rounds_of(config) for task in tasks_of(round)]


def task_ids(task: Node) -> Mapping[str, Node]:
    return task.get("task_ids").members


def lists_by_name(tasks: Iterable[Node]) -> dict[str, list[Node]]:
    """Each task id, with its lists in every model task that has it."""
    found: dict[str, list[Node]] = {}
    for task in tasks:
        for name, lists in task_ids(task).items():
            found.setdefault(name, []).append(lists)
    return found


def by_label(values: Iterable[Node]) -> dict[str, Node]:
    return {value.label: value for value in values}


def listed(lists: Node) -> dict[str, Node]:
    """The required values and then the optional ones."""
    return by_label([*lists.get("required").items, *lists.get("optional").items])


def round_column(round: Node) -> str | None:
    name = round.get("round_id").data
    is_column = round.get("round_id_from_variable").data is True and isinstance(name, str)
    return name if is_column else None


def round_ids(round: Node) -> dict[str, Node]:
    column = round_column(round)
    if column is None:
        is_literal = round.get("round_id_from_variable").data is False
        return by_label([round.get("round_id")] if is_literal else [])
    each = (listed(task.get("task_ids").get(column)) for task in reversed(tasks_of(round)))
    return {label: value for values in each for label, value in values.items()}


def derived_of(round: Node, config: Node) -> Node:
    """A round's own list replaces the hub's."""
    own = round.get("derived_task_ids")
    return config.get("derived_task_ids") if own.data is None else own


def grounds_of_names(tasks: Iterable[Node], name: str) -> Iterator[Node]:
    """Where a task id of this name would be."""
    return (task.get("task_ids").get(name) for task in tasks)
