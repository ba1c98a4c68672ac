"""The slips that people make in YAML, each with what mends its line."""

import json
import re
from collections.abc import Callable
from typing import NamedTuple

_KEY = r"\s*(?:- )?[\w-]+"
# These stand for `:` and `#` until the parser has shown where the text around them ends.
COLON, HASH = "\ua789", "\uff03"


class Slip(NamedTuple):
    title: str
    fix: str
    pattern: str
    mend: str | Callable[[re.Match[str]], str]


def _quoted(value: str) -> str:
    """The quotes of `"An "odd" model"` are its ends. Those of `"One" or "two"` are text."""
    found = re.fullmatch(r"([\"'])(.*?)\1(\s+#\s.*|\s*)", value)
    if found and not re.match(rf"[^{found[1]}]*{found[1]}(?!\w)", found[2]):
        return json.dumps(found[2], ensure_ascii=False) + found[3]
    return json.dumps(value, ensure_ascii=False)


SLIPS = (
    Slip("starts a second YAML document", "Delete the line.", r"^---\s*$", ""),
    Slip("is a Markdown code fence", "Delete the line.", r"^```\w*\s*$", ""),
    *(
        Slip("has a tab, which YAML does not allow there", "Use spaces.", r"\t", " " * width)
        for width in (2, 4, 6, 8)
    ),
    Slip("has a non-breaking space", "Retype the spaces.", "\u00a0", " "),
    Slip(
        "has a control character",
        "Delete it.",
        r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f]",
        " ",
    ),
    Slip(
        "has no space after its key's colon",
        "Write `key: value`.",
        rf"^({_KEY}):(?!//)(?=\S)",
        r"\1: ",
    ),
    Slip("has `=` where YAML needs a colon", "Write `key: value`.", rf"^({_KEY}) *= *", r"\1: "),
    Slip(
        "is indented, unlike the keys around it",
        "Remove the leading space.",
        r"^ {1,3}(?=\w+_\w+: )",
        "",
    ),
    Slip(
        "has a colon inside unquoted text",
        "Put the whole value in double quotes.",
        r"^((?:[\w-]+|\s+(?:- )?[\w-]+(?=: .*: )): |\s+)(.*:(?: .*|$))",
        lambda line: line[1] + re.sub(r"#(?=\S)", HASH, re.sub(r":(?= |$)", COLON, line[2])),
    ),
    Slip(
        "continues the line above without being indented",
        "Start it with two spaces.",
        r"^(?![\w-]+:(?:\s|$))(?=\S)",
        "  ",
    ),
    Slip("lacks a comma at its end", "Add the comma.", r"([}\]\"'])\s*$", r"\1,"),
    Slip(
        "opens a quote and does not close it",
        "Close the quote.",
        rf"^({_KEY}: +([\"'])(?:(?!\2).)*)$",
        r"\1\2",
    ),
    Slip(
        "has a value with quotes or a sign that YAML reads as syntax",
        'Put the whole value in double quotes, with `\\"` for any inside it.',
        rf"^({_KEY}: +)([@`*%&!\[{{\"'|>].*)",
        lambda line: line[1] + _quoted(line[2]),
    ),
)
