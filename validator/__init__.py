"""The code of hubgate. Programs may import this package or `hubgate`, which has the same names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from validator.findings.errors import HubgateError
from validator.findings.finding import Finding
from validator.report.report import Report
from validator.report.version import __version__

if TYPE_CHECKING:
    from validator.api import check, diff

__all__ = ["Finding", "HubgateError", "Report", "__version__", "check", "diff"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `hubgate --help` does not wait for Arrow.
    if name in ("check", "diff"):
        return getattr(import_module("validator.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
