"""The rounds of `tasks.json`: their ids and windows."""

import re
from collections.abc import Iterator, Sequence

from validator.config.documents import Node
from validator.findings.wording import code, codes, sentence
from validator.hub.tasks import iso_date
from validator.rules.config import tasks_file
from validator.rules.config.fault import Fault
from validator.rules.config.places import holder, model_tasks, named
from validator.rules.config.task_ids import check_names
from validator.rules.config.tasks_file import by_label, listed, round_ids, rounds_of, tasks_of

_ROUND_ID = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[A-Za-z0-9_]+")


def check_rounds(config: Node) -> Iterator[Fault]:
    first_with: dict[str, Node] = {}
    for round in rounds_of(config):
        ids, tasks = round_ids(round), tasks_of(round)
        yield from _repeated_ids(round, ids, first_with)
        yield from _window(round)
        column = tasks_file.round_column(round)
        if column is None or not tasks:
            continue
        yield from _spelling(round, ids)
        yield from check_names("round id", [round.get("round_id")], tasks, "that round", round)
        each = list(tasks_file.grounds_of_names(tasks, column))
        yield from _lacking(round, column, each, ids)
        yield from _listed_otherwise(round, column, each)


def _repeated_ids(
    round: Node, ids: dict[str, Node], first_with: dict[str, Node]
) -> Iterator[Fault]:
    repeated = [id for id in ids if first_with.setdefault(id, round) is not round]
    if repeated:
        yield Fault(
            "repeated round",
            ids[repeated[0]],
            f"{named(round)} repeats {codes(repeated)} from {holder(first_with[repeated[0]])}",
            "A forecast's name would not say which of the two it is for.",
            "Keep each round id in one round.",
            values=repeated,
            rests_on=[ids[repeated[0]]],
            breaks_round=True,
        )


def _spelling(round: Node, ids: dict[str, Node]) -> Iterator[Fault]:
    if odd := [id for id in ids if not _ROUND_ID.fullmatch(id)]:
        yield Fault(
            "round id",
            ids[odd[0]],
            f"In {holder(round)}, {codes(odd)} cannot be the id of a round",
            "As the start of a file's name, it is a date like `2025-01-04`, or letters, digits "
            "and `_`.",
            "Write it that way in every model task.",
            values=odd,
            rests_on=[ids[odd[0]]],
            spoils=ids[odd[0]],
        )


def _lacking(
    round: Node, column: str, each: Sequence[Node], ids: dict[str, Node]
) -> Iterator[Fault]:
    has = [listed(lists) for lists in each]
    by_tasks: dict[tuple[int, ...], list[str]] = {}
    for id in ids:
        if lacking := tuple(n for n, values in enumerate(has, 1) if id not in values):
            by_tasks.setdefault(lacking, []).append(id)
    for lacking, absent in by_tasks.items():
        having = [n for n in range(1, len(each) + 1) if n not in lacking]
        verb, it = "lack" if lacking[1:] else "lacks", "them" if absent[1:] else "it"
        yield Fault(
            "round lacking",
            each[lacking[0] - 1],
            f"{sentence(model_tasks(lacking))} of {holder(round)} {verb} {codes(absent)}",
            f"Every model task of a round lists the same {code(column)} values, and "
            f"{model_tasks(having)} {'have' if having[1:] else 'has'} {it}.",
            f"Add {it} where missing, or remove {it} from the rest.",
            values=absent,
            also_at=[*(each[n - 1] for n in lacking[1:]), *(ids[id] for id in absent)],
            rests_on=each,
            breaks_round=True,
        )


def _listed_otherwise(round: Node, column: str, each: Sequence[Node]) -> Iterator[Fault]:
    """Among the values that all have, as the others are reported as lacking."""
    shared = set.intersection(*(set(listed(lists)) for lists in each))
    forms = [
        tuple(
            tuple(id for id in by_label(lists.get(key).items) if id in shared)
            for key in ("required", "optional")
        )
        for lists in each
    ]
    usual = max(forms, key=forms.count)
    odd = [n for n, form in enumerate(forms, 1) if form != usual]
    if not odd:
        return
    moved = sorted(set(forms[odd[0] - 1][0]) ^ set(usual[0]))
    how = f"split otherwise into required and optional ({codes(moved)})"
    yield Fault(
        "round split" if moved else "round order",
        each[odd[0] - 1],
        f"In {model_tasks(odd)} of {holder(round)}, the values of {code(column)} are "
        f"{how if moved else 'in another order'}",
        "The hubverse's tools need the round's task id to be identical in all its model tasks.",
        f"Copy it from model task {forms.index(usual) + 1}.",
        also_at=[each[n - 1] for n in odd[1:]],
        rests_on=each,
    )


def _window(round: Node) -> Iterator[Fault]:
    due = round.get("submissions_due")
    start, end = due.get("start").data, due.get("end").data
    are_days = all(type(day) is int for day in (start, end))
    if are_days and isinstance(due.get("relative_to").data, str) and tasks_of(round):
        anchor = [due.get("relative_to")]
        yield from check_names("window", anchor, tasks_of(round), "that round", round)
    are_dates = all(isinstance(day, str) and iso_date(day) for day in (start, end))
    if (are_days or are_dates) and start > end:
        yield Fault(
            "window order",
            due,
            f"{named(round)} opens after it closes",
            f"`start` is {code(start)} and `end` is {code(end)}, so no forecast could be on time.",
            "Correct one of them.",
            breaks_round=True,
        )
