"""Which reference to the action `init` writes. Only a release's major tag pulls an image."""

import json
import os
import re
import subprocess
from importlib import metadata
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from validator.report.version import __version__

MAJOR_TAG = f"v{__version__.partition('.')[0]}"
PLACEHOLDER_ACTION = f"OWNER/hubgate@{MAJOR_TAG}"
_RELEASE_TAGS = {MAJOR_TAG, f"v{__version__}"}
_PATIENCE = 10


def installed_action() -> str:
    """The action in the GitHub repository that this copy was installed from, if there is one."""
    origin = _origin()
    url, checkout = origin.get("url", ""), origin.get("vcs_info")
    if url.startswith("file:"):
        clone = ("-C", url2pathname(urlsplit(url).path))
        repository = _on_github(_git(*clone, "config", "remote.origin.url"))
        is_released = repository and set(_git(*clone, "tag").split()) >= _RELEASE_TAGS
        return f"{repository}@{MAJOR_TAG}" if is_released else PLACEHOLDER_ACTION
    if not (checkout and (repository := _on_github(url))):
        return PLACEHOLDER_ACTION
    if revision := checkout.get("requested_revision"):
        is_released = revision in _RELEASE_TAGS
    else:
        # The release workflow moves the major tag only once the image can be pulled.
        tags = re.findall(r"refs/tags/(\S+)", _git("ls-remote", "--tags", "--", url))
        is_released = set(tags) >= _RELEASE_TAGS
    return f"{repository}@{MAJOR_TAG if is_released else checkout['commit_id']}"


def pulls_an_image(action: str) -> bool:
    return bool(re.search(r"@v\d+$|^docker://", action))


def _origin() -> dict[str, Any]:
    try:
        return dict(
            json.loads(metadata.distribution("hubgate").read_text("direct_url.json") or "{}")
        )
    except metadata.PackageNotFoundError:
        return {}


def _on_github(url: str) -> str:
    found = re.search(r"github\.com[/:]([\w.-]+/[\w.-]+?)(\.git)?/?$", url.strip())
    return found[1] if found else ""


def _git(*arguments: str) -> str:
    """Nothing, if git is absent, fails or would have to ask for a password."""
    try:
        done = subprocess.run(
            ["git", *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=_PATIENCE,
            env=os.environ | {"GIT_TERMINAL_PROMPT": "0"},
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return "" if done.returncode else done.stdout
