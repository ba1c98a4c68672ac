"""PyGithub with bounded retries. Its own would repeat a POST, and sleep out any rate limit."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from typing import Any, TypeVar

import requests
from github import Auth, Github, GithubException

from validator.findings.errors import HubgateError
from validator.github.settings import Settings

T = TypeVar("T")

_ATTEMPTS = 4
_SECONDARY_LIMIT_WAIT = 60


class Refusal(HubgateError):
    """GitHub answered, and asking again would not change the answer."""

    def __init__(self, doing: str, status: int, reason: str) -> None:
        super().__init__(f"GitHub refused {doing}: {status} {reason}")
        self.status = status
        self.reason = reason


class Client:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._waited = 0.0
        self._before_retry: Callable[[], object] | None = None
        self.github = Github(
            auth=Auth.Token(settings.token),
            base_url=settings.api_url,
            timeout=settings.patience.timeout,
            per_page=100,
            retry=None,
            lazy=True,
            seconds_between_requests=None,
            seconds_between_writes=None,
        )
        self.repository = self.github.get_repo(settings.repository)
        self._url = f"{settings.api_url}/repos/{settings.repository}"

    def call(self, doing: str, request: Callable[[], T], once: bool = False) -> T:
        """`request` must be safe to repeat, and must read all that it needs of a lazy object."""
        patience = self._settings.patience
        for attempt in range(1, _ATTEMPTS + 1):
            wait = patience.first_retry * 2 ** (attempt - 1)
            try:
                return request()
            except (requests.RequestException, ValueError) as error:
                # PyGithub raises ValueError on a reply that was cut off.
                reason = type(error).__name__
            except GithubException as error:
                data = error.data if isinstance(error.data, dict) else {}
                message = str(data.get("message") or "")[:200]
                limit = _rate_limit_wait(error.status, error.headers or {}, message)
                if limit is None and error.status < 500:
                    raise Refusal(doing, error.status, message) from None
                reason, wait = f"{error.status} {message}".strip(), max(wait, limit or 0)
            if once or attempt == _ATTEMPTS or self._waited + wait > patience.longest_wait:
                break
            time.sleep(wait)
            self._waited += wait
            if check := self._before_retry:
                with self.checking_before_retries(None):
                    check()
        raise HubgateError(f"GitHub kept failing while {doing}: {reason}")

    def json(self, method: str, path: str, query: Any = None, body: Any = None) -> Any:
        """One request below the repository's address, where PyGithub's objects do not serve."""
        requester = self.github.requester
        return requester.requestJsonAndCheck(method, f"{self._url}/{path}", query, input=body)[1]

    def pause(self) -> None:
        time.sleep(self._settings.patience.first_retry)

    @contextmanager
    def checking_before_retries(self, check: Callable[[], object] | None) -> Iterator[None]:
        """A wait can last minutes, so `check` may raise to stop a write that is out of date."""
        outer, self._before_retry = self._before_retry, check
        try:
            yield
        finally:
            self._before_retry = outer

    def raw_blob(self, sha: str) -> bytes:
        """PyGithub can only fetch a blob as base64 inside JSON, which takes six times its size."""
        headers = {
            "Accept": "application/vnd.github.raw+json",
            "Authorization": f"token {self._settings.token}",
        }
        url, timeout = f"{self._url}/git/blobs/{sha}", self._settings.patience.timeout
        with requests.get(url, headers=headers, timeout=timeout, stream=True) as reply:
            if not reply.ok:
                raise GithubException(
                    reply.status_code, {"message": reply.text}, dict(reply.headers)
                )
            data = BytesIO()
            for chunk in reply.iter_content(2**20):
                data.write(chunk)
        return data.getvalue()


def _rate_limit_wait(status: int, headers: Mapping[str, str], message: str) -> float | None:
    """`None` if this is no rate limit."""
    found = {name.lower(): str(value) for name, value in headers.items()}
    if status not in (403, 429):
        return None
    if found.get("retry-after", "").isdecimal():
        return float(found["retry-after"])
    if found.get("x-ratelimit-remaining") == "0" and found.get("x-ratelimit-reset", "").isdecimal():
        return int(found["x-ratelimit-reset"]) - time.time() + 1
    return _SECONDARY_LIMIT_WAIT if status == 429 or "rate limit" in message.lower() else None
