"""A place in the config, in the words that a hub uses."""

from collections.abc import Sequence
from posixpath import basename

from validator.config.documents import Node
from validator.config.schema_faults import Place, dotted
from validator.findings.wording import code, join

_NUMBERED = {"rounds": "round", "model_tasks": "model task", "target_groups": "target group"}


def _split(place: Place) -> tuple[list[str], Place]:
    """The numbered parts that hold it, the innermost first, and the rest."""
    parts: list[str] = []
    while place[1:] and place[0] in _NUMBERED and isinstance(place[1], int):
        parts.insert(0, f"{_NUMBERED[str(place[0])]} {place[1] + 1}")
        place = place[2:]
    return parts, place


def holder(node: Node) -> str:
    """As in "model task 3 of round 1"; the file, for what lies in no such part."""
    return " of ".join(_split(node.place)[0]) or code(basename(node.path))


def named(node: Node) -> str:
    """As in "In round 2, `submissions_due.end`", to start a sentence."""
    rest = _split(node.place)[1]
    if rest:
        return f"In {holder(node)}, {code(dotted(rest))}"
    return holder(node) if not node.place else holder(node).capitalize()


def model_tasks(numbers: Sequence[int]) -> str:
    return f"model task{'s' if numbers[1:] else ''} {join([str(n) for n in numbers])}"
