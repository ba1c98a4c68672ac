"""Which of a config's faults a pull request brought, and which the base branch had already."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache
from typing import Literal, NamedTuple

from validator.config.documents import Node
from validator.hub.paths import TASKS_FILE
from validator.rules.config.fault import REFUSED, UNREADABLE, Fault, overlap, without_echoes
from validator.rules.config.tasks_file import round_ids, rounds_of

Origin = Literal["new", "uncovered", "copied", "inherited"]
"""`uncovered`: the base hid it behind a fault that is now mended. `copied`: into a new round."""

_PUNCTUATION = re.compile(r"""[][{},:"'\s]+""")


class Side(NamedTuple):
    """One branch's config."""

    faults: Sequence[Fault]
    tasks: Node
    text: Callable[[str], str | None]
    """Of a file; `None` if it is absent."""


def origins(base: Side, head: Side) -> dict[Fault, Origin]:
    history = _History(base, head, _earlier_rounds(base.tasks, head.tasks))
    found, kept = history.match()
    mended = [fault for fault in base.faults if fault not in kept]
    written, distinct = cache(history.written_lines), without_echoes(head.faults)

    def is_untouched(fault: Fault) -> bool:
        if fault.check == REFUSED and fault not in distinct:
            return True  # It is the fault that explains it that counts.
        lines = written(fault.path, fault.check == UNREADABLE)
        return lines is not None and not (lines & set(fault.lines) if fault.lines else lines)

    for fault, origin in found.items():
        if origin == "new" and history.was_hidden(fault, mended) and is_untouched(fault):
            found[fault] = "uncovered"
    return found


def _earlier_rounds(base: Node, head: Node) -> dict[int, int]:
    """The base's round that each of the head's continues. Rounds move, so their ids decide."""
    old, new = ([set(round_ids(round)) for round in rounds_of(side)] for side in (base, head))
    found = {}
    for index, ids in enumerate(new):
        likeness = [
            (len(ids & had) / len(ids | had), -abs(earlier - index), earlier)
            for earlier, had in enumerate(old)
            if not ids.isdisjoint(had)
        ]
        if likeness:
            found[index] = max(likeness)[-1]
    left = [index for index in range(len(old)) if index not in found.values()]
    # A round whose ids were themselves the fault has stayed in its place.
    return {index: index for index in left if len(old) == len(new)} | found


def _round_index(node: Node) -> int | None:
    place = node.place
    is_in_round = node.path == TASKS_FILE and place[:1] == ("rounds",) and place[1:]
    return place[1] if is_in_round and isinstance(place[1], int) else None


def _parts(fault: Fault) -> list[Hashable]:
    return [(fault.kind, value) for value in dict.fromkeys(fault.values) or [""]]


@dataclass(frozen=True)
class _History:
    base: Side
    head: Side
    earlier_round: dict[int, int]

    def _on_base(self, node: Node) -> Node | None:
        """`None` in a new round."""
        index = _round_index(node)
        if index is None:
            return node
        earlier = self.earlier_round.get(index)
        return (
            None if earlier is None else node._replace(place=("rounds", earlier, *node.place[2:]))
        )

    def _is_unchanged(self, path: str) -> bool:
        return self.base.text(path) == self.head.text(path)

    def match(self) -> tuple[dict[Fault, Origin], set[Fault]]:
        """Each fault of the base excuses one in the same round. Also gives those that did."""
        had: dict[tuple[int | None, Hashable], list[Fault]] = {}
        for fault in self.base.faults:
            for part in _parts(fault):
                had.setdefault((_round_index(fault.at), part), []).append(fault)
        anywhere = {part for _, part in had}
        places = {(fault.check, fault.at.place) for fault in self.base.faults}
        used: Counter[tuple[int | None, Hashable]] = Counter()
        found: dict[Fault, Origin] = dict.fromkeys(self.head.faults, "new")
        kept: set[Fault] = set()

        def has_moved(fault: Fault) -> bool:
            return (fault.check, (self._on_base(fault.at) or fault.at).place) not in places

        for fault in sorted(self.head.faults, key=has_moved):
            parts, there = _parts(fault), self._on_base(fault.at)
            if there is None:
                is_custom = not fault.breaks_round and anywhere.issuperset(parts)
                found[fault] = "copied" if is_custom else "new"
                continue
            was, now = _round_index(there), _round_index(fault.at)
            spare = [had.get((was, part), [])[used[now, part] :] for part in parts]
            if all(spare) and (fault.check != UNREADABLE or self._is_unchanged(fault.path)):
                found[fault] = "inherited"
                used.update((now, part) for part in parts)
                kept.update(each[0] for each in spare)
        return found, kept

    def was_hidden(self, fault: Fault, mended: Sequence[Fault]) -> bool:
        if fault.check == REFUSED:
            return any(cause.check == REFUSED for cause in mended)
        grounds = [self._on_base(node) or node for node in (fault.at, *fault.rests_on)]
        return any(
            cause.spoils and overlap(cause.spoils, ground) for cause in mended for ground in grounds
        )

    def written_lines(self, path: str, is_for_syntax: bool) -> set[int] | None:
        """Those that the pull request wrote; `None` if it adds or deletes the file."""
        before, after = self.base.text(path), self.head.text(path)
        if before is None or after is None:
            return set() if before == after else None
        old, new = (dict(_wording(text, is_for_syntax)) for text in (before, after))
        numbers, written = list(new), set()
        matcher = SequenceMatcher(None, list(old.values()), list(new.values()), autojunk=False)
        for change, _, _, start, end in matcher.get_opcodes() if old != new else ():
            if change != "equal":
                # A parser notices a missing comma only on the next line.
                written.update(numbers[start : end + is_for_syntax])
        return written


def _wording(text: str, keeps_punctuation: bool) -> Iterator[tuple[int, str]]:
    """A line whose comma was mended says what it said before."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.strip() if keeps_punctuation else _PUNCTUATION.sub(" ", line).strip():
            yield number, words
