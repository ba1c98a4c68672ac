"""Building blocks of messages.

Messages are plain sentences with Markdown code spans. Text from a submission enters a message
only through `code`, which is what keeps it text in a comment, a terminal and a log.
"""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Sequence


def visible(text: str) -> str:
    """Spell out line breaks, escape sequences and other characters that do not print."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def code(text: object, most: int = 80) -> str:
    """Quote untrusted text as a code span that it cannot break out of."""
    written = str(text)
    shown = visible(written[:most]) + ("…" if len(written) > most else "")
    if not shown:
        return "(empty)"
    fence = "`" * (max(map(len, re.findall("`+", shown)), default=0) + 1)
    pad = " " if shown.strip() and (shown[0] in "` " or shown[-1] in "` ") else ""
    return f"{fence}{pad}{shown}{pad}{fence}"


def code_path(path: object) -> str:
    return code(path, most=300)


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def join(items: Sequence[str], word: str = "and", most: int = 5) -> str:
    """Write a list as prose, counting what does not fit."""
    if len(items) > most:
        return f"{', '.join(items[:most])} {word} {len(items) - most:,} more"
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {word} {items[-1]}"


def codes(items: Iterable[object], word: str = "and", most: int = 5) -> str:
    listed = list(items)
    return join([code(item) for item in listed[:most]] + [""] * len(listed[most:]), word, most)


def choices(allowed: Sequence[str]) -> str:
    """List allowed values: whole when short, otherwise by their ends."""
    if len(allowed) <= 8 or sum(len(value) + 2 for value in allowed) <= 260:
        return codes(allowed, "or", most=len(allowed))
    first = ", ".join(code(value) for value in allowed[:4])
    return f"{first} … {code(allowed[-1])} ({len(allowed):,} in all)"


def number(value: float) -> str:
    """The shortest spelling that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def near(word: str, candidates: Iterable[str]) -> str | None:
    """The one candidate that differs by a letter or two, or by one word more or less.

    `closest` may offer another thing that is spelt much alike: `inc hosp` for `inc case`.
    """
    written = word[:200].casefold()
    ours = Counter(words(written))
    most_edits = 0 if len(written) < 5 else 1 if len(written) < 12 else 2
    found = []
    for candidate in candidates:
        other = candidate.casefold()
        theirs = Counter(words(other))
        is_a_word_off = (ours - theirs).total() + (theirs - ours).total() == 1 and ours & theirs
        is_alike = (
            abs(len(other) - len(written)) <= most_edits and _edits(written, other) <= most_edits
        )
        found += [candidate] if is_a_word_off or is_alike else []
    return found[0] if len(found) == 1 else None


def _edits(first: str, second: str) -> int:
    if len(first) == len(second) and sorted(first) == sorted(second):
        return sum(a != b for a, b in zip(first, second, strict=True)) - 1  # A swap is one slip.
    steps = difflib.SequenceMatcher(None, first, second).get_opcodes()
    return sum(max(i2 - i1, j2 - j1) for tag, i1, i2, j1, j2 in steps if tag != "equal")


def closest(word: str, candidates: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The candidate that `word` most likely misspells."""
    folded = {candidate.casefold(): candidate for candidate in candidates}
    matches = difflib.get_close_matches(word[:200].casefold(), folded, n=1, cutoff=cutoff)
    if not matches and word.isalpha():
        # Two letters swapped in a short word leave too little in common for difflib.
        matches = [name for name in folded if sorted(name) == sorted(word[:200].casefold())]
    return folded[matches[0]] if matches else None
