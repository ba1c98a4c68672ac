"""Changing a team's files so that a failure at any point leaves each of them whole."""

import os
import shutil
import tempfile
from pathlib import Path


def create(file: Path, data: bytes) -> None:
    """Raises `FileExistsError`."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("xb") as new:
        new.write(data)


def move(file: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    if not is_same_name(destination, file):
        # Claiming the name first fails if it has been taken since the plan was made.
        destination.touch(exist_ok=False)
    file.replace(destination)


def is_same_name(first: Path, second: Path) -> bool:
    """True of names that differ in case, where the file system ignores that."""
    same_spelling = str(first.resolve()).casefold() == str(second.resolve()).casefold()
    return same_spelling and first.exists() and first.samefile(second)


def replace_content(file: Path, data: bytes) -> None:
    handle, name = tempfile.mkstemp(dir=file.parent, prefix=".hubgate-")
    try:
        with os.fdopen(handle, "wb") as temporary:
            temporary.write(data)
            temporary.flush()
            os.fsync(handle)
        shutil.copymode(file, name)
        Path(name).replace(file)
    finally:
        Path(name).unlink(missing_ok=True)
