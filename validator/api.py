"""What programs call. docs/api.md describes it."""

import tempfile
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, cast

from validator.findings.errors import HubgateError
from validator.report.report import Report
from validator.review.offline import check_files, diff_revisions
from validator.tables.frames import is_table, saved

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa


def check(
    files: "str | Path | Iterable[str | Path] | pd.DataFrame | pa.Table",
    name: str | Path | None = None,
    *,
    hub: str | Path | None = None,
    preset: str | None = None,
    now: datetime | None = None,
) -> Report:
    """Check files on disk, or a table as the file `name`. Without `now`, the window only warns."""
    if is_table(files) != (name is not None):
        raise HubgateError("a table needs the `name` that its file will have, and files need none")
    if name is None:
        return check_files(cast("str | Path | Iterable[str | Path]", files), hub, preset, now)
    with tempfile.TemporaryDirectory() as folder:
        # Its own folder may say which model it is of.
        file = Path(folder, Path(name).parent.name.strip("."), Path(name).name)
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(saved(files, file.name))
        try:
            report = check_files(file, hub, preset, now)
        except HubgateError as error:
            raise HubgateError(str(error).replace(str(file), str(name))) from None
    return replace(report, on_disk=dict.fromkeys(report.on_disk, str(name)))


def diff(
    base: str,
    head: str = "HEAD",
    *,
    hub: str | Path | None = None,
    preset: str | None = None,
    now: datetime | None = None,
) -> Report:
    """Review `base...head` as a pull request that was pushed at `now`."""
    return diff_revisions(base, head, hub, preset, now)
