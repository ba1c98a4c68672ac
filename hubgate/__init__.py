"""hubgate validates submissions to epidemic forecast hubs. docs/api.md describes what is here."""

from validator import Finding, HubgateError, Report, __version__
from validator.api import check, diff

__all__ = ["Finding", "HubgateError", "Report", "__version__", "check", "diff"]
