"""YAML loading with bounded depth and alias expansion, which remembers where keys are."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import yaml

_TAG = "tag:yaml.org,2002:"
Pair = tuple[yaml.Node, yaml.Node]
"""A key and its value."""


class TooComplex(Exception):
    """The document nests too deeply or its aliases expand too far."""


class Expression(str):
    """The text of an R expression tagged `!expr`. It is never evaluated."""


class DataLoader(yaml.CSafeLoader):
    """YAML 1.1 as hubs' readers take it, except that dates and `2025_1` stay text."""


class SettingsLoader(yaml.CSafeLoader):
    """Keeps `01`, `23:00`, `NO` and dates as the text that a maintainer means by them."""


def _number_or_text(loader: DataLoader, node: Any) -> Any:
    return (
        node.value
        if "_" in node.value
        else yaml.SafeLoader.yaml_constructors[node.tag](loader, node)
    )


DataLoader.add_constructor(f"{_TAG}int", _number_or_text)
DataLoader.add_constructor(f"{_TAG}float", _number_or_text)
DataLoader.add_constructor(f"{_TAG}timestamp", lambda _, node: node.value)
DataLoader.add_constructor(f"{_TAG}value", lambda _, node: node.value)
SettingsLoader.yaml_implicit_resolvers = {}
for _name, _pattern in {
    "null": r"~|null|",
    "bool": r"true|false|True|False|TRUE|FALSE",
    "int": r"-?(0|[1-9]\d*)",
    "float": r"-?(\d+\.\d+([eE][-+]?\d+)?|\d+[eE][-+]?\d+)",
    "merge": r"<<",
}.items():
    SettingsLoader.add_implicit_resolver(_TAG + _name, re.compile(f"(?:{_pattern})$"), None)
SettingsLoader.add_constructor("!expr", lambda _, node: Expression(node.value))


@dataclass(frozen=True)
class Document:
    data: Any
    root: yaml.Node | None

    def node(self, place: Sequence[str | int]) -> tuple[int, yaml.Node | None]:
        """The line and node of the deepest part of `place` that the document has."""
        line, node = 1, self.root
        for step in place:
            if isinstance(node, yaml.MappingNode):
                pairs = [pair for pair in node.value if pair[0].value == str(step)]
                if not pairs:
                    break
                key, node = pairs[-1]
                line = key.start_mark.line + 1
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int):
                node = node.value[step]
                line = node.start_mark.line + 1
        return line, node

    def line(self, *place: str | int) -> int:
        return self.node(place)[0]

    def repeated_keys(self) -> Iterator[tuple[yaml.MappingNode, Pair, Pair]]:
        """Each mapping that has a key twice, with the first and the later pair."""
        for node in (node for node in self.nodes() if isinstance(node, yaml.MappingNode)):
            first: dict[str, Pair] = {}
            for pair in node.value:
                if first.setdefault(str(pair[0].value), pair) is not pair:
                    yield node, first[str(pair[0].value)], pair

    def nodes(self) -> Iterator[yaml.Node]:
        """Every value, at any depth."""
        pending = [self.root] if self.root else []
        while pending:
            yield (node := pending.pop())
            if isinstance(node, yaml.SequenceNode):
                pending += node.value
            elif isinstance(node, yaml.MappingNode):
                pending += [value for _, value in node.value]


def load(
    text: str,
    loader: type[yaml.CSafeLoader] = DataLoader,
    depth: int = 50,
    nodes: int = 1_000_000,
) -> Document:
    """Parse one document. Raises `yaml.YAMLError` or `TooComplex`."""
    try:
        _measure(text, depth, nodes)
    except yaml.MarkedYAMLError as error:
        # libyaml's scanner looks ahead, and can reach its own limit before we see an event.
        if "nesting depth" in str(error.problem):
            raise TooComplex(f"nests more than {depth} levels deep") from None
        raise
    try:
        return Document(yaml.load(text, loader), yaml.compose(text, loader))
    except (ValueError, KeyError, TypeError, AttributeError, IndexError) as error:
        # PyYAML's constructors raise these on a value that does not fit its tag.
        raise yaml.YAMLError(f"a value cannot be read: {error}") from error


class _Extent(NamedTuple):
    size: int
    height: int


@dataclass
class _Open:
    anchor: str | None
    values_before: int
    height: int = 0


def _measure(text: str, depth: int, nodes: int) -> None:
    """Walk the events, since libyaml's composer recurses without a limit."""
    total = 0
    extents: dict[str | None, _Extent] = {}
    opened: list[_Open] = []
    for event in yaml.parse(text, yaml.CSafeLoader):
        height = 0
        if isinstance(event, yaml.AliasEvent):
            size, height = extents.get(event.anchor, _Extent(1, 0))
            inside_itself = any(each.anchor == event.anchor for each in opened)
            total += nodes + 1 if inside_itself else size
        elif isinstance(event, yaml.ScalarEvent):
            extents[event.anchor] = _Extent(1 + len(event.value) // 100, 0)
            total += extents[event.anchor].size
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append(_Open(event.anchor, total))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = opened.pop()
            height = closed.height + 1
            extents[closed.anchor] = _Extent(total - closed.values_before, height)
        if opened:
            opened[-1].height = max(opened[-1].height, height)
        if len(opened) + height > depth:
            raise TooComplex(f"nests more than {depth} levels deep")
        if total > nodes:
            raise TooComplex(f"expands to more than {nodes:,} values")


def error_place(error: yaml.YAMLError) -> tuple[int | None, str]:
    """The line at which parsing stopped, and the parser's own words."""
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        return error.problem_mark.line + 1, str(error.problem)
    return None, str(error).splitlines()[0]
