"""The CSV inside a `.zip` or `.gz`. It is read in memory, so no path in an archive is ever used."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from posixpath import basename
from typing import IO, Any

from validator.findings.catalog import FILE_TOO_LARGE, FILE_UNREADABLE
from validator.findings.finding import Finding, Unreadable
from validator.findings.wording import code, codes, plural
from validator.hub.model import Limits
from validator.tables import impostors

_CHUNK = 2**22
_KEPT_WHILE_COUNTING = 2**28
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, zipfile.BadZipFile, NotImplementedError)
_PACK_AGAIN = "Pack the one CSV file again."


def too_large(what: str, limit: int, unit: str = "bytes") -> Finding:
    return FILE_TOO_LARGE(
        f"{what} more than {limit:,} {unit}",
        "That is the hub's limit, so the file was not checked.",
        "Check that it is the right file. If it is, "
        "ask the hub to raise `limits` in `hubgate.yml`.",
    )


def long_cell(limits: Limits, line: int | None = None) -> Unreadable:
    return Unreadable(
        FILE_TOO_LARGE(
            f"A cell or line has more than {limits.cell_bytes:,} bytes",
            "No forecast needs one, so the file was not checked.",
            "Check that it is the right file, with one value in each cell.",
            lines=(line,) if line else (),
        )
    )


def long_line_at(text: bytes, most: int, start: int = 0) -> int | None:
    """Where the first line of more than `most` bytes starts. It costs one search per `most`."""
    while len(text) - start > most:
        stop = start + most + 1
        end = text.rfind(b"\n", start, stop)
        end = end if end >= 0 else text.rfind(b"\r", start, stop)
        if end < 0:
            return start
        start = end + 1
    return None


def unpack(data: bytes, format: str, limits: Limits) -> bytes:
    if not data.startswith(impostors.GZIP if format == "gz" else impostors.ZIP):
        title = f"The file is named `.{format}`, but it is not such an archive"
        other = FILE_UNREADABLE(title, "Renaming a file does not compress it.", _PACK_AGAIN)
        raise Unreadable(impostors.by_signature(data) or other)
    try:
        if format == "gz":
            return _read_within(lambda: gzip.GzipFile(fileobj=io.BytesIO(data)), limits)
        archive = zipfile.ZipFile(io.BytesIO(data))
        member = _only_csv(archive, limits.bytes)
        return _read_within(lambda: archive.open(member), limits)
    except _DAMAGE as error:
        detail = f"Unpacking stopped with {code(error)}. The upload may have been cut off."
        raise Unreadable(FILE_UNREADABLE("The archive is damaged", detail, _PACK_AGAIN)) from None


def _only_csv(archive: zipfile.ZipFile, limit: int) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/")
        and not member.filename.startswith("__MACOSX/")
        and not basename(member.filename).startswith(".")
    ]
    tables = [member for member in members if member.filename.lower().endswith(".csv")]
    if len(tables) != 1:
        names = [member.filename for member in tables or members]
        title = f"The archive holds {plural(len(tables), 'CSV file') if tables else 'no CSV file'}"
        detail = f"It has {codes(names) or 'nothing in it'}; the hub needs exactly one `.csv`."
        raise Unreadable(FILE_UNREADABLE(title, detail, _PACK_AGAIN))
    if tables[0].flag_bits & 1:
        raise Unreadable(
            FILE_UNREADABLE("The archive is encrypted", fix="Pack it without a password.")
        )
    if tables[0].file_size > limit:
        raise Unreadable(too_large("The archive expands to", limit))
    if tables[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        title = "The archive uses a compression method that R cannot open"
        raise Unreadable(FILE_UNREADABLE(title, fix="Pack it with the usual method, deflate."))
    return tables[0]


def _read_within(open_stream: Callable[[], IO[bytes] | Any], limits: Limits) -> bytes:
    """A large stream is only counted at first, so refusing it takes little memory."""
    kept, size = io.BytesIO(), 0
    with open_stream() as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            if size > limits.bytes:
                raise Unreadable(too_large("The archive expands to", limits.bytes))
            if long_line_at(chunk, limits.cell_bytes) is not None:
                raise long_cell(limits)
            if size <= _KEPT_WHILE_COUNTING:
                kept.write(chunk)
    if size <= _KEPT_WHILE_COUNTING:
        return kept.getvalue()
    with open_stream() as stream:
        return bytes(stream.read(size))
