"""The schema of models' metadata can be used, and says which model a file is of."""

from collections.abc import Iterator

from validator.config.documents import Node
from validator.config.schema_faults import schema_fault
from validator.findings.wording import code_path
from validator.rules.config.fault import Fault, whole_file
from validator.rules.config.places import holder, named


def check_usable(schema: Node) -> Iterator[Fault]:
    detail = "No model's metadata could be checked against it."
    if not isinstance(schema.data, dict):
        title = f"{named(schema)} is not a JSON Schema, which is an object"
        yield Fault("metadata schema", schema, title, detail, "Correct it.", spoils=schema)
    elif fault := schema_fault(schema.data):
        at = schema._replace(place=(*schema.place, *fault.place))
        title = f"{named(at)} {fault.problem}"
        # Only the first fault of a schema is found, so it may hide any other.
        yield Fault(
            "metadata schema", at, title, detail, "Correct it.", rests_on=[at], spoils=schema
        )


def check_names_the_model(schema: Node) -> Iterator[Fault]:
    properties = schema.get("properties")
    keys = properties.members.keys()
    if "model_id" not in keys and not {"team_abbr", "model_abbr"} <= keys:
        yield Fault(
            "metadata names no model",
            properties,
            f"{holder(schema)} has no property that names the model",
            "A metadata file is matched to its forecasts by that name.",
            "Under `properties`, add `model_id`, or both `team_abbr` and `model_abbr`.",
            rests_on=[properties],
        )


def absent_schema(path: str) -> Fault:
    return Fault(
        "no metadata schema",
        whole_file(path),
        "The hub has no schema for its models' metadata",
        "Without one, any metadata passes.",
        f"Add {code_path(path)}.",
    )
