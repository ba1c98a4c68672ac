"""`target-data.json` agrees with the hub's task ids."""

from collections.abc import Iterator, Mapping, Sequence

from validator.config.documents import Node
from validator.findings.wording import code
from validator.hub.tasks import MISSING, iso_date
from validator.rules.config import tasks_file
from validator.rules.config.fault import Fault
from validator.rules.config.places import named
from validator.rules.config.task_ids import check_names

_OWN_COLUMNS = ("as_of", "output_type", "output_type_id", "observation", "oracle_value")


def check_target_data_config(settings: Node, config: Node) -> Iterator[Fault]:
    """`config` is `tasks.json`."""
    tasks, date_column = tasks_file.all_tasks(config), settings.get("date_col")
    if not isinstance(date_column.data, str):
        return
    lists = tasks_file.lists_by_name(tasks)
    for part in (settings, settings.get("time-series"), settings.get("oracle-output")):
        unit = part.get("observable_unit").items
        yield from check_names("unit", unit, tasks, "the hub", config, [date_column.data])
    yield from _further_columns(settings, lists, date_column.data)
    yield from _date_column(date_column, lists.get(date_column.data, ()))


def _further_columns(
    settings: Node, lists: Mapping[str, Sequence[Node]], date_column: str
) -> Iterator[Fault]:
    taken = dict.fromkeys(_OWN_COLUMNS, "a column of the format itself")
    taken |= {date_column: "the date column", **dict.fromkeys(lists, "a task id")}
    for name, at in settings.get("time-series").get("non_task_id_schema").members.items():
        if name in taken:
            yield Fault(
                "further column",
                at,
                f"{named(at)} is {taken[name]}",
                "`non_task_id_schema` is only for columns that have no other role.",
                "Remove it from there.",
                rests_on=[at],
            )


def _date_column(column: Node, each: Sequence[Node]) -> Iterator[Fault]:
    values = (value for lists in each for value in tasks_file.listed(lists).values())
    odd = next((v for v in values if v.label != MISSING and not iso_date(v.label)), None)
    if odd:
        yield Fault(
            "date column",
            column,
            f"{named(column)} is {code(column.data)}, a task id whose values are not dates",
            f"One of them is {code(odd.label)}.",
            "Name the column that holds the date of each observation.",
            values=[column.label],
            rests_on=[odd],
        )
