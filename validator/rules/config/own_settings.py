"""What `hubgate.yml` may hold that loads, and yet cannot be meant."""

from collections.abc import Iterator

from validator.config.documents import Node
from validator.findings.wording import choices, code
from validator.hub.model import Hub
from validator.rules.config.fault import Fault
from validator.rules.config.outputs import check_levels
from validator.rules.config.places import named
from validator.rules.forecast.window import span_of


def check_own_settings(own: Node, hub: Hub) -> Iterator[Fault]:
    yield from _windows(own, hub)
    yield from _derived(own, hub)
    yield from _levels(own)


def _windows(own: Node, hub: Hub) -> Iterator[Fault]:
    for id, round in hub.rounds.items():
        window = own.get("window")
        stated = (window.get("extensions").get(id), own.get("rounds").get(id).get("window"), window)
        at = next((node for node in stated if node.data), None)
        span = span_of(round)
        if at and span and span.opens and span.opens > span.closes:
            yield Fault(
                "window order",
                at,
                f"{named(at)} makes the round {code(id)} close before it opens",
                f"It opens on {span.local(span.opens)} and closes on {span.local(span.closes)}.",
                "Correct one of them.",
                values=[id],
            )


def _derived(own: Node, hub: Hub) -> Iterator[Fault]:
    specs = {spec: None for round in hub.all_rounds() for spec in round.specs.values()}
    known = list(dict.fromkeys(name for spec in specs for name in spec.key_columns))
    rounds = own.get("rounds").members.values()
    lists = [
        own.get("hubverse").get("derived_task_ids"),
        *(p.get("derived") for p in (own, *rounds)),
    ]
    for names in lists:
        for name in [names] if isinstance(names.data, str) else names.items:
            if name.label not in known:
                yield Fault(
                    "derived is no task id",
                    name,
                    f"{named(names)} names {code(name.label)}, which is no task id of the hub",
                    f"Expected {choices(known)}.",
                    "Correct the name.",
                    values=[name.label],
                )


def _levels(own: Node) -> Iterator[Fault]:
    holders = (own, *own.get("rounds").members.values())
    tasks = [task for part in holders for task in part.get("tasks").members.values()]
    for task in (own.get("task_defaults"), *tasks):
        ids = task.get("outputs").get("quantile").get("ids")
        for levels in (ids, ids.get("required"), ids.get("optional")):
            yield from check_levels(levels)
