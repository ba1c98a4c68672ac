"""The Jinja environment for the files in `templates/`."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from validator.findings import wording

_PACKAGE = Path(__file__).parent.parent


@cache
def templates() -> Environment:
    environment = Environment(
        # A wheel holds them inside the package; a checkout, beside it.
        loader=FileSystemLoader([_PACKAGE / "templates", _PACKAGE.parent / "templates"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "code": wording.code,
        "code_path": wording.code_path,
        "prose": wording.join,
        "plural": wording.plural,
        "cell": table_cell,
    }
    return environment


def table_cell(text: str) -> str:
    """A bar ends a table's cell even inside a code span."""
    if text.isascii() and text.replace(".", "", 1).isdecimal():
        return text
    return wording.code(text, 100).replace("\\|", "\\ |").replace("|", "\\|")
