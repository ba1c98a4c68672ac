"""From bytes in any common encoding to UTF-8."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 2**22
CODE_PAGE = "a Windows code page"
# What Western text does not have, but other code pages and UTF-8 give when read as Windows-1252.
_GARBLE = re.compile(
    r"[^\0-\x7f]{3}|[a-z][\xc0-\xde]|[\xc2\xc3][^\0-\x7f]"
    r"|[^\0-\x7f\xa0\xa9\xae\xb0\xb1\xb5\xc0-\xff\u2013\u2014\u2018\u2019\u201c\u201d\u2026]"
)


def to_utf8(data: bytes) -> tuple[bytes, str | None, int]:
    """UTF-8 without a byte-order mark; the encoding if it was another, and its first line."""
    if wide := _wide_encoding(data[:400]):
        text = data.decode(wide, errors="replace").removeprefix("\ufeff")
        return text.encode(), wide[:6].upper(), 1
    data = data.removeprefix(codecs.BOM_UTF8)
    offset = None if data.isascii() else _first_invalid(data)
    if offset is None:
        return data, None, 1
    line = data.count(b"\n", 0, offset) + 1
    return data.decode("cp1252", errors="replace").encode(), CODE_PAGE, line


def looks_garbled(text: str) -> bool:
    """Whether reading a code page as Windows-1252 seems to have been the wrong guess."""
    return bool(_GARBLE.search(text))


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) * 5 > len(start) * 2 > 8 and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _first_invalid(data: bytes) -> int | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    for start in range(0, len(data), _CHUNK):
        try:
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
        except UnicodeDecodeError as error:
            return start + error.start
    return None
