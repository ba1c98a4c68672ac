"""What `project-config.json` may hold in a usable shape, and still not mean."""

from collections.abc import Callable, Iterator

from validator.config.documents import Node
from validator.config.files import shipped
from validator.findings.wording import closest, code, code_path, codes
from validator.rules.config.fault import Fault
from validator.rules.config.outputs import check_levels
from validator.rules.config.places import named
from validator.rules.config.syntax import check_shape


def check_project_config(config: Node, has_file: Callable[[str], bool]) -> Iterator[Fault]:
    schema = shipped("schemas/project-config.schema.json")
    yield from check_shape(config, schema)
    yield from _misspelt_keys(config, schema)
    yield from _repeated(config.get("forecast_dates"))
    for group in config.get("target_groups").items:
        yield from _misspelt_keys(group, schema["properties"]["target_groups"]["items"])
        for key in ("targets", "locations", "quantiles"):
            yield from _repeated(group.get(key))
        yield from check_levels(group.get("quantiles"))
    locations = config.get("location_filepath")
    if locations.data and isinstance(locations.data, str) and not has_file(locations.data):
        yield Fault(
            "no locations file",
            locations,
            f"{named(locations)} is {code_path(locations.data)}, but there is no such file",
            "Values could not be compared with populations.",
            "Correct the path, or add the file.",
            values=[locations.data],
            severity="warning",
        )


def _misspelt_keys(part: Node, schema: dict[str, dict[str, object]]) -> Iterator[Fault]:
    """Other keys are welcome, as hubs keep settings for their own scripts here."""
    known, given = schema["properties"], part.members
    absent = [key for key in known if key not in given and key not in schema["required"]]
    for key, at in given.items():
        if key not in known and (likely := closest(key, absent, 0.85)):
            yield Fault(
                "misspelt key",
                at,
                f"{named(at)} is not read, and {code(likely)} is absent",
                fix=f"Did you mean {code(likely)}?",
                severity="warning",
            )


def _repeated(values: Node) -> Iterator[Fault]:
    first: dict[str, Node] = {}
    again = {v.label: v for v in values.items if first.setdefault(v.label, v) is not v}
    if again:
        yield Fault(
            "repeated value",
            values,
            f"{named(values)} repeats {codes(again)}",
            fix="List each value once, and check whether another was meant.",
            values=list(again),
            severity="warning",
            also_at=list(again.values()),
            rests_on=[values],
        )
