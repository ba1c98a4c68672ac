"""The REST quota, which all of a repository's jobs share for an hour."""

import time
from collections.abc import Mapping
from datetime import UTC, datetime

from validator.findings.errors import HubgateError

# A status is a request too, so reading stops while later runs can still say what stopped them.
_KEPT_FOR_STATUSES = 30
_SECONDARY_LIMIT_WAIT = 60


class QuotaSpent(HubgateError):
    def __init__(self, wait: float) -> None:
        super().__init__(
            "GitHub's rate limit: the quota of requests has run out. "
            f"Re-run this job {after(time.time() + wait)}."
        )


class Quota:
    def __init__(self, is_trial: bool) -> None:
        """A trial leaves half of it to the validator that the hub still relies on."""
        self._is_trial = is_trial
        self._to_spare: int | None = None
        self.resets_at: int | None = None

    def note(self, headers: Mapping[str, str]) -> None:
        limit, remaining, reset = (
            _number(headers, f"x-ratelimit-{name}") for name in ("limit", "remaining", "reset")
        )
        if remaining is not None and reset is not None:
            kept = (limit or 0) // 2 if self._is_trial else _KEPT_FOR_STATUSES
            self._to_spare, self.resets_at = remaining - kept, reset

    @property
    def wait(self) -> float:
        """The seconds until it may be used for reading again."""
        if self.resets_at is None or self._to_spare is None or self._to_spare > 0:
            return 0
        return max(self.resets_at - time.time(), 0)


def after(moment: float) -> str:
    return f"after {datetime.fromtimestamp(round(moment) + 59, UTC):%H:%M} UTC"


def rate_limit_wait(status: int, headers: Mapping[str, str], message: str) -> float | None:
    """`None` if this reply is no rate limit."""
    if status not in (403, 429):
        return None
    if (seconds := _number(headers, "retry-after")) is not None:
        return seconds
    reset = _number(headers, "x-ratelimit-reset")
    if reset is not None and _number(headers, "x-ratelimit-remaining") == 0:
        return reset - time.time()
    return _SECONDARY_LIMIT_WAIT if status == 429 or "rate limit" in message.lower() else None


def _number(headers: Mapping[str, str], name: str) -> int | None:
    value = next((str(value) for key, value in headers.items() if key.lower() == name), "")
    return int(value) if value.isdecimal() else None
