"""Tables that are split over folders, whose names stand for cells."""

from urllib.parse import unquote

from validator.hub.tasks import MISSING

_HIVE_MISSING = ("", "__HIVE_DEFAULT_PARTITION__")


def hive_cells(path: str) -> dict[str, str]:
    """By column, the cell that each `column=value` folder of `path` gives."""
    pairs = (folder.split("=", 1) for folder in path.split("/")[:-1] if "=" in folder)
    return {
        unquote(name): MISSING if value in _HIVE_MISSING else unquote(value)
        for name, value in pairs
    }
