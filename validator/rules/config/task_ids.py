"""The task ids of `tasks.json`: their names, their values, and what refers to them."""

from collections.abc import Iterator, Sequence

from validator.config.documents import Node
from validator.findings.wording import choices, closest, code, codes
from validator.rules.config import tasks_file
from validator.rules.config.fault import Fault
from validator.rules.config.places import holder, named
from validator.rules.config.tasks_file import all_tasks, by_label, listed, rounds_of, tasks_of

_RESERVED = ("model_id", "output_type", "output_type_id", "value")


def check_task_ids(config: Node) -> Iterator[Fault]:
    tasks = all_tasks(config)
    for name, each in tasks_file.lists_by_name(tasks).items():
        yield from _reserved(name, each)
        yield from _never_given(name, each)
        for lists in each:
            yield from check_required_or_optional(lists)
    names = config.get("derived_task_ids").items
    yield from check_names("derived", names, tasks, "the hub", config.get("rounds"))
    for round in rounds_of(config):
        names, own = round.get("derived_task_ids").items, tasks_of(round)
        yield from check_names("derived", names, own, "that round", round.get("model_tasks"))
        yield from _required_but_derived(round, tasks_file.derived_of(round, config))


def _reserved(name: str, each: Sequence[Node]) -> Iterator[Fault]:
    for lists in each if name in _RESERVED else ():
        yield Fault(
            "reserved name",
            lists,
            f"In {holder(lists)}, a task id is called {code(name)}",
            "The hub's data has a column of that name already.",
            "Give the task id another name.",
        )


def _never_given(name: str, each: Sequence[Node]) -> Iterator[Fault]:
    if not any(map(listed, each)):
        yield Fault(
            "no value",
            each[0],
            f"The task id {code(name)} has no value in any model task",
            "Its column would always be empty.",
            "List its values, or remove it.",
            rests_on=each,
        )


def check_required_or_optional(lists: Node) -> Iterator[Fault]:
    required = by_label(lists.get("required").items)
    both = {value.label: value for value in lists.get("optional").items if value.label in required}
    if both:
        yield Fault(
            "required and optional",
            lists,
            f"{named(lists)} has {codes(both)} as both required and optional",
            fix="Keep each value in one of the two lists.",
            values=list(both),
            also_at=list(both.values()),
            rests_on=[lists],
        )


def check_names(
    check: str,
    names: Sequence[Node],
    tasks: Sequence[Node],
    whose: str,
    holding: Node,
    other_columns: Sequence[str] = (),
) -> Iterator[Fault]:
    """Each of `names` is a task id of `tasks`, which lie in `holding`."""
    known = [*tasks_file.lists_by_name(tasks), *other_columns] if names else []
    for name in names:
        if name.label not in known:
            likely = closest(name.label, known)
            at = name._replace(place=name.place[:-1]) if isinstance(name.place[-1], int) else name
            yield Fault(
                f"{check} is no task id",
                name,
                f"{named(at)} names {code(name.label)}, which is no task id of {whose}",
                f"Expected {choices(list(dict.fromkeys(known)))}." if known else "",
                f"Did you mean {code(likely)}?" if likely else "Correct the name.",
                values=[name.label],
                rests_on=[
                    name,
                    *(tasks_file.grounds_of_names(tasks, name.label) if tasks else [holding]),
                ],
                breaks_round=True,
            )


def _required_but_derived(round: Node, derived: Node) -> Iterator[Fault]:
    for name in by_label(derived.items):
        for lists in tasks_file.grounds_of_names(tasks_of(round), name):
            if lists.get("required").items:
                yield Fault(
                    "derived and required",
                    lists.get("required"),
                    f"In {holder(lists)}, the derived task id {code(name)} has required values",
                    "Its values follow from other task ids, so none can be asked for by itself.",
                    "Make them optional, or take it out of `derived_task_ids`.",
                    rests_on=[lists],
                )
