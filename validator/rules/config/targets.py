"""A model task's `target_metadata` describes exactly its targets."""

from collections.abc import Iterator, Mapping, Sequence

from validator.config.documents import Node
from validator.findings.wording import choices, closest, code, codes
from validator.rules.config.fault import Fault
from validator.rules.config.places import holder, named
from validator.rules.config.tasks_file import all_tasks, listed, task_ids

Keys = Mapping[str, Node]


def check_targets(config: Node) -> Iterator[Fault]:
    for task in all_tasks(config):
        about = task.get("target_metadata")
        keys = [_keys(entry) for entry in about.items]
        if len({frozenset(each) for each in keys}) > 1:
            yield _unlike_keys(about, keys)
        elif keys:
            for name in keys[0]:
                yield from _check_key(task, name, [each[name] for each in keys])
            for entry, each in zip(about.items, keys, strict=True):
                yield from _check_id(entry, each)


def _keys(entry: Node) -> Keys:
    """Older configs give a key's value as a list of one."""
    members = entry.get("target_keys").members
    return {name: v.items[0] if len(v.items) == 1 else v for name, v in members.items()}


def _unlike_keys(about: Node, keys: Sequence[Keys]) -> Fault:
    odd = next(n for n, each in enumerate(keys) if each.keys() != keys[0].keys())
    first, other = (codes(keys[n]) or "none" for n in (0, odd))
    return Fault(
        "unlike target keys",
        about.items[odd].get("target_keys"),
        f"In {holder(about)}, the `target_keys` do not all use the same names",
        f"Entry 1 of `target_metadata` has {first}, and entry {odd + 1} has {other}.",
        "Use the same task ids in all of them.",
        rests_on=[entry.get("target_keys") for entry in about.items],
        spoils=about,
    )


def _check_key(task: Node, name: str, given: Sequence[Node]) -> Iterator[Fault]:
    lists = task.get("task_ids").get(name)
    if name not in task_ids(task):
        yield Fault(
            "target key is no task id",
            given[0],
            f"In {holder(task)}, `target_keys` names {code(name)}, which is no task id there",
            f"Expected {choices(list(task_ids(task)))}." if task_ids(task) else "",
            "Name the task id that holds the targets.",
            rests_on=[lists],
            spoils=given[0],
        )
        return
    values, described = listed(lists), {value.label for value in given}
    undescribed = [label for label in values if label not in described]
    for value in (value for value in given if value.label not in values):
        likely = closest(value.label, undescribed, cutoff=0.6 if undescribed[1:] else 0)
        yield Fault(
            "target not listed",
            value,
            f"In {holder(task)}, `target_metadata` describes {code(value.label)}, "
            f"which {code(name)} does not list",
            f"It lists {choices(list(values))}." if values else "",
            f"Did you mean {code(likely)}?" if likely else "List it, or remove the entry.",
            values=[value.label],
            rests_on=[lists, value],
            spoils=value,
        )
    if undescribed:
        yield Fault(
            "target not described",
            values[undescribed[0]],
            f"In {holder(task)}, {code(name)} lists {codes(undescribed)} "
            "with no entry in `target_metadata`",
            fix="Add an entry for each target.",
            values=undescribed,
            rests_on=[lists, *given],
        )


def _check_id(entry: Node, keys: Keys) -> Iterator[Fault]:
    id, values = entry.get("target_id"), list(keys.values())
    if len(values) == 1 and isinstance(id.data, str) and id.data != values[0].label:
        yield Fault(
            "target id",
            id,
            f"{named(id)} is {code(id.data)}, but its target is {code(values[0].label)}",
            "The hubverse's tools look for a time series' targets by `target_id`.",
            "Make the two the same.",
            severity="warning",
            rests_on=[id, *values],
        )
