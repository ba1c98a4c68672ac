"""The action's inputs and surroundings, read once."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from validator.findings.errors import HubgateError

PULL_EVENTS = ("pull_request", "pull_request_target")


@dataclass(frozen=True)
class Patience:
    """In seconds. The environment can change them, for a slow or a stand-in server."""

    timeout: int = 60
    first_retry: float = 2
    longest_wait: float = 300


@dataclass(frozen=True)
class Settings:
    token: str = field(repr=False)
    preset: str | None
    merge: bool
    dry_run: bool
    repaired_url: str
    """If set, this step only puts that address in the comment."""
    project_url: str
    """Of hubgate's own files, at the version that runs. It ends in `/`, or is empty."""
    server_url: str
    api_url: str
    repository: str
    run_id: int
    run_url: str
    is_first_attempt: bool
    event_name: str
    event: Mapping[str, Any]
    patience: Patience

    @property
    def is_self_check(self) -> bool:
        return self.event_name == "workflow_dispatch"

    @classmethod
    def read(cls, environment: Mapping[str, str]) -> "Settings":
        def needed(name: str) -> str:
            if not environment.get(name, "").strip():
                raise HubgateError(f"{name} is not set; outside GitHub Actions, use hubgate diff")
            return environment[name].strip()

        def switch(name: str) -> bool:
            value = environment.get(f"INPUT_{name.upper()}", "").strip().lower() or "false"
            if value not in ("true", "false"):
                raise HubgateError(f"the input {name} must be true or false")
            return value == "true"

        server = environment.get("GITHUB_SERVER_URL", "https://github.com")
        repository, run_id = needed("GITHUB_REPOSITORY"), needed("GITHUB_RUN_ID")
        action = [quote(environment.get(f"GITHUB_ACTION_{p}", "")) for p in ("REPOSITORY", "REF")]
        return cls(
            token=needed("INPUT_TOKEN"),
            preset=environment.get("INPUT_PRESET", "").strip() or None,
            merge=switch("merge"),
            dry_run=switch("dry_run"),
            repaired_url=environment.get("INPUT_REPAIRED_URL", "").strip(),
            project_url=f"{server}/{'/blob/'.join(action)}/" if all(action) else "",
            server_url=server,
            api_url=environment.get("GITHUB_API_URL", "https://api.github.com").rstrip("/"),
            repository=repository,
            run_id=int(run_id),
            run_url=f"{server}/{repository}/actions/runs/{run_id}",
            is_first_attempt=environment.get("GITHUB_RUN_ATTEMPT") == "1",
            event_name=needed("GITHUB_EVENT_NAME"),
            event=json.loads(Path(needed("GITHUB_EVENT_PATH")).read_bytes()),
            patience=Patience(
                int(environment.get("HUBGATE_TIMEOUT", Patience.timeout)),
                float(environment.get("HUBGATE_FIRST_RETRY", Patience.first_retry)),
                float(environment.get("HUBGATE_LONGEST_WAIT", Patience.longest_wait)),
            ),
        )
