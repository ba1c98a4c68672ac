"""The hubverse's files name one version of the official schemas, and fit it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from posixpath import basename

from validator.config.documents import Node
from validator.config.official_schemas import Version, official_schema, version_in, versions_of
from validator.findings.wording import code, codes, join
from validator.rules.config.fault import Fault
from validator.rules.config.places import holder, named
from validator.rules.config.syntax import check_shape

_HOME = "https://raw.githubusercontent.com/{}/schemas/main"
_ORGANISATIONS = ("hubverse-org", "Infectious-Disease-Modeling-Hubs")
_KEY = "schema_version"


def check_official_schemas(roots: Sequence[Node]) -> Iterator[Fault]:
    """`roots` are those of the three files that could be read, `tasks.json` first."""
    stated = {root.path: version_in(root.get(_KEY).data) for root in roots}
    # Of two versions that are named equally often, the first file's counts as the hub's.
    usual = next((v for v, _ in Counter(filter(None, stated.values())).most_common(1)), None)
    wrong_address = set()
    for root in roots:
        version = stated[root.path] or usual
        if fault := _address_fault(root, stated[root.path], version):
            wrong_address.add(root.path)
            yield fault
        if version and version.major >= versions_of("tasks-schema.json")[0].major:
            yield from _check_against(root, version)
    comparable = [root for root in roots if root.path not in wrong_address]
    if odd := [root for root in comparable if stated[root.path] != usual]:
        yield _mixed_versions(odd[0], {r.path: v for r in roots if (v := stated[r.path])})
    newest = versions_of("tasks-schema.json")[-1]
    if newer := [root for root in roots if (stated[root.path] or newest) > newest]:
        yield Fault(
            "newer schema",
            newer[0].get(_KEY),
            f"Schema {stated[newer[0].path]} is newer than any that this hubgate has",
            f"{codes(basename(root.path) for root in newer)} "
            f"{'were' if newer[1:] else 'was'} checked as {newest}.",
            "Update hubgate to check what is new in it.",
            severity="note",
        )


def _schema_name(root: Node) -> str:
    return basename(root.path).replace(".json", "-schema.json")


def _address_fault(root: Node, stated: Version | None, likely: Version | None) -> Fault | None:
    name, at = _schema_name(root), root.get(_KEY)
    known = versions_of(name)
    exists = stated is not None and (stated in known or stated > known[-1])
    if exists and at.data in (f"{_HOME.format(who)}/{stated}/{name}" for who in _ORGANISATIONS):
        return None
    if not isinstance(root.data, dict):
        return Fault(f"address {name}", root, f"{holder(root)} is not a JSON object", spoils=root)
    if stated and not exists:
        check, problem = "version", f"names {stated}, which has no {code(name)} that hubgate knows"
        detail = f"It has {join([str(each) for each in known], most=len(known))}."
        fix = "Move all the hub's config files to one of those."
    else:
        check = "address"
        problem = "is missing" if at.data is None else "is not the address of its schema"
        detail = "" if at.data is None else f"It is {code(at.data, 200)}."
        version = likely if likely and likely >= known[0] else known[-1]
        fix = f"Write {code(f'{_HOME.format(_ORGANISATIONS[0])}/{version}/{name}', 200)}."
    is_checked = likely is not None and likely >= known[0]
    title = f"{named(at)} {problem}"
    return Fault(f"{check} {name}", at, title, detail, fix, spoils=at if is_checked else root)


def _check_against(root: Node, version: Version) -> Iterator[Fault]:
    name = _schema_name(root)
    known = versions_of(name)
    source = f"So says the hubverse's schema {version}." if version in known else ""
    if version > known[-1]:
        source = f"So says schema {known[-1]}; if {version} allows it, update hubgate."
    found = check_shape(root, official_schema(name, version), source)
    return (fault for fault in found if (fault.spoils or fault.at).place not in ((), (_KEY,)))


def _mixed_versions(odd: Node, stated: dict[str, Version]) -> Fault:
    each = [f"{code(basename(path))} names {version}" for path, version in stated.items()]
    return Fault(
        "mixed versions",
        odd.get(_KEY),
        "The config files name different versions of the schema",
        f"{join(each)}.",
        "Move them all to one version, in one pull request.",
    )
