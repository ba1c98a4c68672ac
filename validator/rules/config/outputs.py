"""Output types: their ids, bounds and samples."""

from collections.abc import Iterator

from validator.config.documents import Node
from validator.findings.wording import code
from validator.rules.config.fault import Fault
from validator.rules.config.places import named
from validator.rules.config.task_ids import check_names, check_required_or_optional
from validator.rules.config.tasks_file import all_tasks


def check_outputs(config: Node) -> Iterator[Fault]:
    for task in all_tasks(config):
        outputs = task.get("output_type")
        for kind in ("quantile", "cdf", "pmf"):
            yield from check_required_or_optional(outputs.get(kind).get("output_type_id"))
        for output in outputs.members.values():
            yield from _in_order(output.get("value"), "minimum", "maximum")
        samples = outputs.get("sample").get("output_type_id_params")
        yield from _in_order(samples, "min_samples_per_task", "max_samples_per_task")
        names = samples.get("compound_taskid_set").items
        yield from check_names("compound", names, [task], "that model task", task)


def _in_order(limits: Node, lower: str, upper: str) -> Iterator[Fault]:
    least, most = limits.get(lower), limits.get(upper)
    if {type(least.data), type(most.data)} <= {int, float} and least.data > most.data:
        yield Fault(
            "limits",
            least,
            f"{named(least)} is {code(least.label)}, above `{upper}`, which is {code(most.label)}",
            "No forecast could meet both.",
            "Correct one of them.",
            also_at=[most],
            rests_on=[least, most],
            breaks_round=True,
        )


def check_levels(levels: Node) -> Iterator[Fault]:
    """For the formats whose schema does not bound them."""
    for level in levels.items:
        if type(level.data) in (int, float) and not 0 <= level.data <= 1:
            yield Fault(
                "level",
                level,
                f"{named(levels)} has {code(level.label)}, which is not from 0 to 1",
                fix="Write a level as a share, such as `0.975`.",
                values=[level.label],
            )
