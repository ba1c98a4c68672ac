"""PyGithub with bounded retries. Its own would repeat a POST, and sleep out any rate limit."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from io import BytesIO
from itertools import count
from typing import Any, TypeVar

import requests
from github import Auth, Github, GithubException

from validator.findings.errors import HubgateError
from validator.github.quota import Quota, QuotaSpent, rate_limit_wait
from validator.github.settings import Settings

T = TypeVar("T")

PAGE = 100
_ATTEMPTS = 4


class Refusal(HubgateError):
    """GitHub answered, and asking again would not change the answer."""

    def __init__(self, doing: str, status: int, reply: Mapping[str, Any]) -> None:
        self.status, self.reply, self.reason = status, reply, _message(reply)
        super().__init__(f"GitHub refused {doing}: {status} {self.reason}")


class _HeldBack(Exception):
    """What is left of the quota is not for reading."""


class Client:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._before_retry: Callable[[], object] | None = None
        self._requester = Github(
            auth=Auth.Token(settings.token),
            base_url=settings.api_url,
            timeout=settings.patience.timeout,
            retry=None,
            seconds_between_requests=None,
            seconds_between_writes=None,
        ).requester
        self._failed_operations: set[str] = set()
        self.repository = settings.repository
        self.only_reads = settings.dry_run
        # A query is a POST too, and a trial's reviews are easier to trust if they send none.
        self.has_graphql = not settings.dry_run or settings.is_self_check
        self.quota = Quota(is_trial=settings.dry_run)
        self.spent: QuotaSpent | None = None
        """Kept, because the review takes some failures to read for absent data."""
        self.waited = 0.0

    def get(self, doing: str, path: str, /, **query: Any) -> Any:
        return self.call(doing, partial(self.json, "GET", path, query))

    def get_all(self, doing: str, path: str, **query: Any) -> list[Any]:
        items: list[Any] = []
        for page in count(1):
            items += self.get(doing, path, **query, per_page=PAGE, page=page)
            if len(items) < page * PAGE:
                break
        return items

    def send(self, doing: str, method: str, path: str, body: Any = None, once: bool = False) -> Any:
        return self.call(doing, partial(self.json, method, path, body=body), once)

    def call(self, doing: str, request: Callable[[], T], once: bool = False) -> T:
        """`request` must be safe to repeat."""
        patience = self._settings.patience
        for attempt in range(1, _ATTEMPTS + 1):
            limit = None
            try:
                return request()
            except (requests.RequestException, ValueError) as error:
                # PyGithub raises ValueError on a reply that was cut off.
                reason = type(error).__name__
            except _HeldBack:
                reason, limit = "rate limit", self.quota.wait
            except GithubException as error:
                reply = error.data if isinstance(error.data, dict) else {}
                limit = rate_limit_wait(error.status, error.headers or {}, _message(reply))
                if limit is None and error.status < 500:
                    raise Refusal(doing, error.status, reply) from None
                reason = f"{error.status} {_message(reply)}".strip()
            wait = max(patience.first_retry * 2 ** (attempt - 1), 0 if limit is None else limit + 1)
            if once or attempt == _ATTEMPTS or self.waited + wait > patience.longest_wait:
                break
            time.sleep(wait)
            self.waited += wait
            self._check_before_retry()
        if limit is None or once:
            raise HubgateError(f"GitHub kept failing while {doing}: {reason}")
        self.spent = QuotaSpent(limit)
        raise self.spent

    def json(self, method: str, path: str, query: Any = None, body: Any = None) -> Any:
        """One REST request. A path without a leading `/` lies below the repository's address."""
        self._admit(method)
        headers, reply = self._requester.requestJsonAndCheck(
            method, self._url(path), query, input=body
        )
        self.quota.note(headers)
        return reply

    def raw_blob(self, sha: str) -> bytes:
        """PyGithub can only fetch a blob as base64 inside JSON, which takes six times its size."""
        self._admit("GET")
        headers = {
            "Accept": "application/vnd.github.raw+json",
            "Authorization": f"token {self._settings.token}",
        }
        url, timeout = self._url(f"git/blobs/{sha}"), self._settings.patience.timeout
        with requests.get(url, headers=headers, timeout=timeout, stream=True) as reply:
            if not reply.ok:
                raise GithubException(
                    reply.status_code, {"message": reply.text}, dict(reply.headers)
                )
            self.quota.note(reply.headers)
            data = BytesIO()
            for chunk in reply.iter_content(2**20):
                data.write(chunk)
        return data.getvalue()

    def graphql(
        self,
        operation: str,
        variables: Mapping[str, Any],
        read: Callable[[Any], T],
        dispensable: Sequence[str] = (),
    ) -> T | None:
        """What `read` makes of the reply; `None` if the caller must ask by REST instead.

        GraphQL has a quota of its own. An error is let pass only below a `dispensable` field.
        """
        kind, name = operation.partition("(")[0].split()[:2]
        if not self.has_graphql or name in self._failed_operations:
            return None
        if kind == "mutation":
            self._admit("POST")
        if "$owner" in operation:
            owner, _, repository = self.repository.partition("/")
            variables = {"owner": owner, "name": repository, **variables}
        post = partial(
            self._requester.requestJsonAndCheck,
            "POST",
            self._requester.graphql_url,
            input={"query": operation, "variables": variables},
        )
        try:
            reply = self.call("asking by GraphQL", post, once=True)[1]
        except HubgateError as error:
            self.has_graphql = not isinstance(error, Refusal)
        else:
            with suppress(AttributeError, LookupError, TypeError, ValueError):
                errors = reply.get("errors") or ()
                if all(set(error["path"]) & set(dispensable) for error in errors):
                    return read(reply["data"])
        self._failed_operations.add(name)
        if kind == "mutation" and self.has_graphql:
            self._check_before_retry()
        return None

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

    def _check_before_retry(self) -> None:
        if check := self._before_retry:
            with self.checking_before_retries(None):
                check()

    def _admit(self, method: str) -> None:
        if method != "GET" and self.only_reads:
            raise HubgateError(f"a dry run sends no {method} request")
        if method == "GET" and self.quota.wait:
            raise _HeldBack

    def _url(self, path: str) -> str:
        below = path if path.startswith("/") else f"/repos/{self.repository}/{path}".rstrip("/")
        return self._settings.api_url + below


def aliased(field: str, values: Sequence[str], kind: str) -> tuple[str, str, dict[str, str]]:
    """GraphQL that asks `field` once for each value, put in for `$each`, as `v0`, `v1` and so on.

    Returns the declarations, the selections and the variables.
    """
    variables = {f"v{index}": value for index, value in enumerate(values)}
    declarations = ", ".join(f"${alias}: {kind}" for alias in variables)
    fields = " ".join(f"{alias}: {field.replace('$each', f'${alias}')}" for alias in variables)
    return declarations, fields, variables


def _message(reply: Mapping[str, Any]) -> str:
    details = reply.get("details")
    return str((details if isinstance(details, dict) else reply).get("message") or "")[:200]
