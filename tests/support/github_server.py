"""An HTTP stand-in for GitHub's API, on loopback: its token, quota, paging and bad days."""

import json
import re
import sys
import threading
import time
import traceback
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from support import github_graphql, openapi
from support.github_rest import FORBIDDEN, NOT_FOUND, ROUTES
from support.github_state import BOT

TOKEN = "ghs_standInToken0123456789"
GRAPHQL = "POST /graphql"
EVERY_PERMISSION = {
    "actions": "read",
    "contents": "write",
    "pull-requests": "write",
    "statuses": "write",
}


class Request(NamedTuple):
    query: dict
    body: object
    wants_raw: bool


class GitHub(ThreadingHTTPServer):
    daemon_threads = True

    def __init__(self, repository):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.repository = repository
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.disagreements, self._interceptions = [], [], []
        self.login, self.granted = BOT, dict(EVERY_PERMISSION)
        self.has_graphql, self.shows_fork_activity = True, False
        self.largest_tree, self.longest_search, self.unindexed_runs = 100_000, 1000, []
        self.quota, self.quota_resets_at = 1000, int(time.time()) + 3000
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def handle_error(self, request, client_address):
        # A client that has timed out hangs up; anything else is a fault of the stand-in.
        if not isinstance(sys.exception(), ConnectionError):
            self.disagreements.append(traceback.format_exc())

    def make_read_only(self):
        self.granted = dict.fromkeys(self.granted, "read")

    def allows(self, permission):
        name, _, level = permission.partition(": ")
        return not name or self.granted.get(name) in (level, "write")

    def intercept(self, pattern, instead, times=1):
        """`instead` gets a function that gives the usual reply, and returns the reply to send."""
        self._interceptions.append([re.compile(pattern), instead, times])

    def stop_intercepting(self):
        self._interceptions.clear()

    def answer(self, method, path, request):
        line = f"{method} {path}"
        if line == GRAPHQL:
            line += f" {github_graphql.operation(request.body)}"
        self.requests.append(line)
        for interception in self._interceptions:
            if interception[2] and interception[0].search(line):
                interception[2] -= 1
                return interception[1](lambda: self._usual(method, path, request))
        return self._usual(method, path, request)

    def _usual(self, method, path, request):
        if f"{method} {path}" == GRAPHQL:
            return github_graphql.answer(self, request.body) if self.has_graphql else NOT_FOUND
        if self.quota <= 0:
            return 403, {"message": "API rate limit exceeded for installation"}, self._quota()
        self.quota -= 1
        status, reply, *headers = self._routed(method, path, request)
        return status, reply, dict(*headers) | self._quota()

    def _quota(self):
        return {
            "X-RateLimit-Limit": 1000,
            "X-RateLimit-Remaining": self.quota,
            "X-RateLimit-Reset": self.quota_resets_at,
        }

    def _routed(self, method, path, request):
        for route in ROUTES:
            if route.method == method and (found := route.pattern.fullmatch(path)):
                if not self.allows(route.permission):
                    return FORBIDDEN
                status, reply = route.answer(self, request, *map(unquote, found.groups()))
                reply, links = self._paged(reply, method, path, request.query)
                # The description does not say that a deleted fork is null, although it is.
                if openapi.DESCRIPTION and self.repository.fork:
                    faults = openapi.disagreements(
                        method, route.template, request.query, request.body, status, reply
                    )
                    self.disagreements += [f"{method} {route.template}: {f}" for f in faults]
                return status, reply, links
        self.disagreements.append(f"{method} {path}: no such route")
        return NOT_FOUND

    def _paged(self, reply, method, path, query):
        fields = reply if isinstance(reply, dict) else {}
        key = next((k for k in ("workflow_runs", "commits") if type(fields.get(k)) is list), None)
        items = reply[key] if key else reply
        if method != "GET" or not isinstance(items, list):
            return reply, {}
        size, page = min(int(query.get("per_page", 30)), 100), int(query.get("page", 1))
        following = f'<{self.url}{path}?{urlencode({**query, "page": page + 1})}>; rel="next"'
        part = items[(page - 1) * size : page * size]
        links = {"Link": following} if items[page * size :] else {}
        return {**reply, key: part} if key else part, links


class _Handler(BaseHTTPRequestHandler):
    def _serve(self):
        url = urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(
            dict(parse_qsl(url.query)),
            json.loads(sent) if sent else None,
            ".raw" in self.headers.get("Accept", ""),
        )
        status, reply, *headers = (401, {"message": "Bad credentials"})
        if self.headers.get("Authorization", "").endswith(TOKEN):
            status, reply, *headers = self.server.answer(self.command, url.path, request)
        reply = b"" if reply is None else reply
        data = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
        self.send_response(status)
        for name, value in {
            "Content-Length": len(data),
            "Content-Type": "application/json",
            **dict(*headers),
        }.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(data)

    do_GET = do_POST = do_PATCH = do_PUT = do_DELETE = _serve  # noqa: N815

    def log_message(self, *_):
        pass
