"""Files that are not what their name says, recognised by their content."""

import re

from validator.findings.catalog import FILE_UNREADABLE
from validator.findings.finding import Finding

GZIP = b"\x1f\x8b"
ZIP = b"PK"
PARQUET = b"PAR1"
ARROW = b"ARROW1"

_SAVE_AS = (
    "Renaming does not convert it. Write a CSV from your model's code if you can. Otherwise format "
    "the dates as YYYY-MM-DD and the codes as text, and use Save As with CSV UTF-8."
)
_EXPORT = "Write the file again in the format that its name says."
_SIGNATURES = (
    (rb"PK\x03\x04.*(\[Content_Types\]\.xml|xl/|docProps/)", "an Excel workbook", _SAVE_AS),
    (rb"PK\x03\x04.*opendocument\.spreadsheet", "a LibreOffice workbook", _SAVE_AS),
    (rb"PK\x03\x04.*Index/Document\.iwa", "a Numbers workbook", _SAVE_AS),
    (rb"\xd0\xcf\x11\xe0", "an Excel or Word file", _SAVE_AS),
    (
        rb"version https://git-lfs",
        "a Git LFS pointer, not the data",
        "The hub cannot read LFS. Run `git lfs untrack` for its pattern, then "
        "`git add --renormalize` for the file, and commit that.",
    ),
    (
        rb"(?i)\s*(<!--.*?-->\s*)?<(!doctype html|html|head|body)",
        "a web page",
        "This happens when a file is saved from GitHub's viewer. Use its Raw button instead.",
    ),
    (rb"\{\\rtf", "a rich-text document", "Save it as plain text."),
    (rb"%PDF-", "a PDF", _EXPORT),
    (rb"PK(\x03\x04|\x05\x06)", "a zip archive", "Unpack it, and submit the file inside."),
    (rb"\x1f\x8b", "compressed with gzip", "Unpack it, and submit the file inside."),
    (rb"PAR1", "a Parquet file", _EXPORT),
    (rb"ARROW1", "an Arrow file", _EXPORT),
)
_CONFLICT = re.compile(rb"^(?:<{7}|>{7})(?: |\r?$)", re.MULTILINE)


def by_signature(data: bytes) -> Finding | None:
    start = data[:4000].removeprefix(b"\xef\xbb\xbf")
    for pattern, kind, fix in _SIGNATURES:
        if re.match(pattern, start, re.DOTALL):
            return FILE_UNREADABLE(f"The file is {kind}", fix=fix)
    return None


def in_text(text: bytes) -> Finding | None:
    """Faults that show once the encoding is known."""
    if b"\0" in text:
        return FILE_UNREADABLE(
            "The file holds binary data, not text",
            fix=_EXPORT,
            lines=(text.count(b"\n", 0, text.index(b"\0")) + 1,),
        )
    if (b"<" in text or b">" in text) and (marker := _CONFLICT.search(text)):
        return FILE_UNREADABLE(
            "The file holds the markers of an unfinished git merge",
            "It has two versions, between `<<<<<<<`, `=======` and `>>>>>>>`.",
            "Keep one version and delete the marker lines, or write the file again.",
            lines=(text.count(b"\n", 0, marker.start()) + 1,),
        )
    return None
