"""Edits of YAML text that leave its comments and layout alone."""

import json
import re
from dataclasses import dataclass
from functools import cached_property

import yaml

from validator.config.safe_yaml import Document, Pair
from validator.config.schema_faults import Place

_LINE_BREAK = re.compile("\r\n|[\r\n\x85\u2028\u2029]")


@dataclass(frozen=True)
class YamlText:
    """Each edit returns the whole new text."""

    text: str
    document: Document

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in _LINE_BREAK.finditer(self.text)), len(self.text)]

    def _at(self, mark: yaml.Mark) -> int:
        return min(self._starts[mark.line] + mark.column, len(self.text))

    def _end(self, node: yaml.Node) -> int:
        """A block ends with its last value, not with the comments that follow."""
        if isinstance(node, yaml.CollectionNode) and not node.flow_style and node.value:
            last = node.value[-1]
            return self._end(last[1] if isinstance(node, yaml.MappingNode) else last)
        start = self._at(node.start_mark)
        return start + len(self.text[start : self._at(node.end_mark)].rstrip())

    def written(self, node: yaml.Node) -> str:
        return self.text[self._at(node.start_mark) : self._end(node)]

    def replaced(self, node: yaml.Node, new: str) -> str:
        start = self._at(node.start_mark)
        space = " " * self.text[:start].endswith(":")
        return self.text[:start] + space + new + self.text[self._end(node) :]

    def with_text(self, node: yaml.Node, value: str) -> str:
        """In the quotes that it had, or in none if it needs none."""
        style = getattr(node, "style", None)
        is_plain = re.fullmatch(r"[A-Za-z][\w.-]*", value) and yaml.safe_load(value) == value
        if style == "'" and "'" not in value:
            return self.replaced(node, f"'{value}'")
        plain = is_plain and not style
        return self.replaced(node, value if plain else json.dumps(value, ensure_ascii=False))

    def quoted(self, first: yaml.Node, last: yaml.Node) -> str:
        """With all from `first` to `last` as one text."""
        start, end = self._at(first.start_mark), self._end(last)
        text = json.dumps(" ".join(self.text[start:end].split()), ensure_ascii=False)
        return self.text[:start] + text + self.text[end:]

    def indented_like(self, key: yaml.Node, mapping: yaml.Node) -> str:
        start, indent = self._starts[key.start_mark.line], " " * mapping.start_mark.column
        return self.text[:start] + indent + self.text[self._at(key.start_mark) :]

    def pair(self, place: Place) -> tuple[yaml.MappingNode, Pair] | None:
        """`None` if the key is not written there, as when an alias brings it."""
        parent = self.document.node(place[:-1])[1]
        if not place or not isinstance(parent, yaml.MappingNode):
            return None
        pairs = [pair for pair in parent.value if pair[0].value == str(place[-1])]
        return (parent, pairs[-1]) if pairs else None

    def without(self, parent: yaml.MappingNode, pair: Pair) -> str:
        index = next(n for n, each in enumerate(parent.value) if each is pair)
        key, value = pair
        start, end = self._at(key.start_mark), max(self._end(value), self._end(key))
        line_start = self._starts[key.start_mark.line]
        if not parent.flow_style and not self.text[line_start:start].strip():
            line_end = next(at for at in self._starts if at > end or at == len(self.text))
            rest = self.text[end:line_end].lstrip(" \t")
            kept = self.text[line_start:start] + rest if rest.startswith("#") else ""
            return self.text[:line_start] + kept + self.text[line_end:]
        if parent.value[index + 1 :]:
            end = self._at(parent.value[index + 1][0].start_mark)
        elif index:
            start = self._end(parent.value[index - 1][1])
        return self.text[:start] + self.text[end:]

    def in_a_list(self, node: yaml.Node) -> str:
        written = self.written(node)
        if isinstance(node, yaml.ScalarNode):
            return self.replaced(node, json.dumps([node.value], ensure_ascii=False))
        if getattr(node, "flow_style", False):
            return self.replaced(node, f"[{written}]")
        return self.replaced(node, "- " + re.sub(r"\n(?=[^\r\n])", "\n  ", written))

    def with_line(self, line: str) -> str:
        """Above the first key."""
        root = self.document.root
        start = self._starts[root.start_mark.line] if root else 0
        line_end = "\r\n" if "\r\n" in self.text else "\n"
        return self.text[:start] + line + line_end + self.text[start:]
