"""Metadata as YAML. Where it does not parse, find the likely cause and read on as it was meant."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import yaml

from validator.config import safe_yaml
from validator.config.safe_yaml import Document
from validator.findings.catalog import FILE_TOO_LARGE, METADATA_SYNTAX
from validator.findings.finding import Finding, Unreadable
from validator.findings.wording import code, codes
from validator.hub.model import Limits
from validator.rules.metadata.slips import COLON, HASH, SLIPS, Slip
from validator.tables import impostors
from validator.tables.encoding import CODE_PAGE, looks_garbled, to_utf8

# A value that starts and ends with a curly quote, double or single.
_CURLY = re.compile(
    r"(?m)((?:^[ \t]*-|:|^|[\[{,])[ \t]*)"
    r"[\u201c\u201d\u2018]([^\u201c\u201d\n\"\\]{0,2000}?)[\u201c\u201d\u2019]"
    r"(?=[ \t]*(?:[,:}\]]|\r?$))"
)
_MOST_FAULTS = 10
_MOST_IN_A_SHORT_FILE, _SHORT = 60, 10_000


@dataclass(frozen=True)
class Parsed:
    document: Document | None
    findings: list[Finding]
    text: str
    """With every slip mended."""


def decode(data: bytes) -> tuple[str, list[Finding]]:
    """Raises `Unreadable`."""
    utf8, encoding, line = to_utf8(data)
    if finding := impostors.by_signature(data) or impostors.in_text(utf8):
        raise Unreadable(replace(finding, rule=METADATA_SYNTAX.id))
    text = utf8.decode()
    if encoding is None:
        return text, []
    detail, is_certain = "", "\ufffd" not in text
    if encoding == CODE_PAGE:
        words = [word for word in re.split(r"[ \r\n]", text) if not word.isascii()]
        detail = f"Read as Windows-1252, it has {codes(words, most=3)}."
        is_certain = not looks_garbled(text)
    title = f"The file is saved in {encoding}, not UTF-8"
    fix = (
        "Save it as UTF-8."
        if is_certain
        else "That may be the wrong code page, so save it as UTF-8 yourself."
    )
    return text, [METADATA_SYNTAX(title, detail, fix, lines=(line,), repairable=is_certain)]


def with_straight_quotes(text: str) -> str:
    return _CURLY.sub(r'\1"\2"', text)


def parse(text: str, limits: Limits) -> Parsed:
    """Raises `Unreadable`."""
    lines = re.split(r"\r\n|\r|\n", text)
    findings: list[Finding] = []
    most = _MOST_IN_A_SHORT_FILE if len(text) <= _SHORT else _MOST_FAULTS
    while isinstance(result := _load(lines, limits), yaml.YAMLError):
        finding, mended = _diagnose(lines, result, limits)
        same = next((n for n, f in enumerate(findings) if f.fix == finding.fix), None)
        if same is None:
            findings.append(finding)
        else:
            findings[same] = findings[same].plus(finding)
        if mended is None or sum(f.count for f in findings) >= most:
            return Parsed(None, findings, text)
        lines = mended
    if (
        findings
        and not {COLON, HASH} & set(text)
        and (quoted := _with_colons(lines, result)) != lines
    ):
        again = _load(quoted, limits)
        if isinstance(again, yaml.YAMLError):
            return Parsed(None, findings, text)
        lines, result = quoted, again
    ends = [*re.findall(r"\r\n|\r|\n", text), ""]
    mended_text = "".join(line + end for line, end in zip(lines, ends, strict=True))
    return Parsed(result, [*findings, *_repeated_keys(result)], mended_text)


def _with_colons(lines: list[str], document: Document) -> list[str]:
    """Each text that had a colon gets it back, and quotes."""
    lines = lines.copy()
    plain = (n for n in document.nodes() if isinstance(n, yaml.ScalarNode) and not n.style)
    spans = {
        (n.start_mark.line, n.start_mark.column, n.end_mark.line, n.end_mark.column)
        for n in plain
        if COLON in n.value
    }
    for first, start, last, end in sorted(spans, reverse=True):
        for number in range(first, min(last + 1, len(lines))):
            line = lines[number]
            left, right = start * (number == first), end if number == last else len(line)
            inner = re.sub(r'["\\]', r"\\\g<0>", line[left:right])
            opening, closing = '"' * (number == first), '"' * (number == last)
            lines[number] = line[:left] + opening + inner + closing + line[right:]
    return [line.replace(COLON, ":").replace(HASH, "#") for line in lines]


def _load(lines: list[str], limits: Limits) -> Document | yaml.YAMLError:
    try:
        return safe_yaml.load(
            "\n".join(lines), depth=limits.metadata_depth, nodes=limits.metadata_values
        )
    except yaml.YAMLError as error:
        return error
    except safe_yaml.TooComplex as error:
        fix = "Write the values out plainly, without aliases or deep nesting."
        raise Unreadable(
            FILE_TOO_LARGE(f"The file {error}", "That is the hub's limit.", fix)
        ) from None


def _stop(lines: list[str], error: yaml.YAMLError) -> int:
    """The line at which parsing stopped."""
    if isinstance(error, yaml.reader.ReaderError):
        return "\n".join(lines).encode().count(b"\n", 0, error.position) + 1
    return min(safe_yaml.error_place(error)[0] or 1, len(lines))


def _diagnose(
    lines: list[str], error: yaml.YAMLError, limits: Limits
) -> tuple[Finding, list[str] | None]:
    """A slip is believed only if mending it lets the parser get further."""
    stop = _stop(lines, error)
    context = getattr(error, "context_mark", None)
    before = next((n for n in range(stop - 1, 0, -1) if lines[n - 1].strip()), stop)
    suspects = dict.fromkeys([stop, min(context.line + 1, len(lines)) if context else stop, before])
    best: tuple[float, int, Slip, list[str]] | None = None
    for slip in SLIPS:
        for number in suspects:
            mended = lines.copy()
            mended[number - 1] = (
                re.sub(slip.pattern, slip.mend, lines[number - 1][:5000]) + lines[number - 1][5000:]
            )
            if mended != lines:
                result = _load(mended, limits)
                reach = (
                    _stop(mended, result) if isinstance(result, yaml.YAMLError) else float("inf")
                )
                moved_on = reach > stop or (reach == stop > number and str(result) != str(error))
                if moved_on and (best is None or reach > best[0]):
                    best = reach, number, slip, mended
    if best is None:
        problem = code(safe_yaml.error_place(error)[1], 120)
        detail = f"At {code(lines[stop - 1].strip())} the parser says {problem}."
        fix = "Check the quotes, brackets and indentation on this line and the one before."
        return METADATA_SYNTAX(f"Line {stop} is not valid YAML", detail, fix, lines=(stop,)), None
    _, number, slip, mended = best
    pairs = enumerate(zip(lines[number - 1], mended[number - 1], strict=False))
    start = max(0, next((at for at, (old, new) in pairs if old != new), 0) - 50)
    detail = f"It reads {code('…' * bool(start) + lines[number - 1][start:], 100)}."
    return METADATA_SYNTAX(f"Line {number} {slip.title}", detail, slip.fix, lines=(number,)), mended


def _repeated_keys(document: Document) -> Iterator[Finding]:
    for _, (first, _), (again, _) in list(document.repeated_keys())[:_MOST_FAULTS]:
        lines = first.start_mark.line + 1, again.start_mark.line + 1
        yield METADATA_SYNTAX(
            f"{code(first.value)} is given twice",
            "Some readers refuse that, and others keep only one of the two.",
            "Keep one. If they are of two items of a list, start each item with `- ` instead.",
            lines=lines,
        )
