"""Git's objects by GraphQL, many in one request. Only what hashes to its id is believed."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from validator.github.client import Client, aliased

T = TypeVar("T")


def fetch_objects(
    client: Client,
    name: str,
    fragments: str,
    ids: Sequence[str],
    read: Callable[[Mapping[str, Any]], T],
) -> T | None:
    """`fragments` define `Wanted`, and `read` gets that of each object by its id."""
    declared, fields, variables = aliased("object(oid: $each) { ...Wanted }", ids, "GitObjectID!")
    query = (
        f"query {name}($owner: String!, $name: String!, {declared}) "
        f"{{ repository(owner: $owner, name: $name) {{ {fields} }} }} {fragments}"
    )

    def by_id(data: Any) -> T:
        found = {id: data["repository"][alias] for alias, id in variables.items()}
        return read({id: node for id, node in found.items() if node})

    return client.graphql(query, variables, by_id)


def hashes_to(id: str, kind: str, content: bytes) -> bool:
    algorithm = "sha1" if len(id) == 40 else "sha256"
    return hashlib.new(algorithm, f"{kind} {len(content)}\0".encode() + content).hexdigest() == id
