"""`hubgate fix` on a pull request, and the review of what it leaves."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner

from support import hubverse
from support.reviewing import as_bytes, csv_rows, faults, lay, overlaid
from validator.cli import main


class Fixed(NamedTuple):
    exit_code: int
    output: str
    files: dict
    """The pull request's files afterwards."""
    faults: list

    def rows(self, path=hubverse.PATH):
        return csv_rows(self.files[path].decode())


def fixed(changes, *options, layout=hubverse, base=None, write=True, now=None):
    base, now = base or layout.hub(), now or layout.NOW
    with tempfile.TemporaryDirectory() as folder:
        lay(folder, overlaid(base, changes))
        paths = [f"{folder}/{path}" for path in changes]
        result = CliRunner().invoke(
            main, ["fix", *["--write"] * write, "--now", now, "--hub", folder, *options, *paths]
        )
        found = (file for file in Path(folder).rglob("*") if file.is_file())
        files = {file.relative_to(folder).as_posix(): file.read_bytes() for file in found}
    files = {
        p: data
        for p, data in files.items()
        if p in changes or p not in base or data != as_bytes(base[p])
    }
    return Fixed(result.exit_code, result.output, files, faults(layout.push(files, base, now)))
