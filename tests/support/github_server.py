"""An HTTP stand-in for GitHub's REST API, on loopback."""

import base64
import json
import re
import sys
import threading
import traceback
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from support import openapi
from support.github_state import BOT, PULL, REPOSITORY

TOKEN = "ghs_standInToken0123456789"
REPO = "/repos/{owner}/{repo}"
ROUTES = []
NOT_FOUND = 404, {"message": "Not Found"}
FORBIDDEN = 403, {"message": "Resource not accessible by integration"}


class Request(NamedTuple):
    query: dict
    body: object
    wants_raw: bool


def route(method, template):
    def register(answer):
        pattern = re.sub(
            r"{\w+}",
            "([^/]+)",
            template.replace(REPO, f"/repos/{REPOSITORY}").replace("{ref}", "(.+)"),
        )
        ROUTES.append((method, template, re.compile(pattern), answer))
        return answer

    return register


class GitHub(ThreadingHTTPServer):
    daemon_threads = True

    def __init__(self, repository):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.repository = repository
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.disagreements, self._interceptions = [], [], []
        self.login, self.is_read_only, self.largest_tree = BOT, False, 100_000
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def handle_error(self, request, client_address):
        # A client that has timed out hangs up; anything else is a fault of the stand-in.
        if not isinstance(sys.exception(), ConnectionError):
            self.disagreements.append(traceback.format_exc())

    def intercept(self, pattern, instead, times=1):
        """`instead` gets a function that gives the usual reply, and returns the reply to send."""
        self._interceptions.append([re.compile(pattern), instead, times])

    def answer(self, method, path, request):
        self.requests.append(f"{method} {path}")
        for interception in self._interceptions:
            if interception[2] and interception[0].search(f"{method} {path}"):
                interception[2] -= 1
                return interception[1](lambda: self._usual(method, path, request))
        return self._usual(method, path, request)

    def _usual(self, method, path, request):
        if self.is_read_only and method != "GET":
            return FORBIDDEN
        if path == "/graphql":
            return 200, {"data": {"viewer": {"login": self.login}}}
        for own_method, template, pattern, answer in ROUTES:
            if own_method == method and (found := pattern.fullmatch(path)):
                status, reply = answer(self, request, *map(unquote, found.groups()))
                # The description does not say that a deleted fork is null, although it is.
                if openapi.DESCRIPTION and self.repository.fork:
                    faults = openapi.disagreements(
                        method, template, request.query, request.body, status, reply
                    )
                    self.disagreements += [f"{method} {template}: {fault}" for fault in faults]
                return (
                    self._paged(status, reply, path, request.query)
                    if method == "GET"
                    else (status, reply)
                )
        self.disagreements.append(f"{method} {path}: no such route")
        return NOT_FOUND

    def _paged(self, status, reply, path, query):
        key = "workflow_runs" if isinstance(reply, dict) and "workflow_runs" in reply else None
        items = reply[key] if key else reply
        if not isinstance(items, list):
            return status, reply
        size, page = min(int(query.get("per_page", 30)), 100), int(query.get("page", 1))
        following = f'<{self.url}{path}?{urlencode({**query, "page": page + 1})}>; rel="next"'
        part = items[(page - 1) * size : page * size]
        return (
            status,
            {**reply, key: part} if key else part,
            {"Link": following} if items[page * size :] else {},
        )

    def comment(self, comment):
        return {**comment, "url": f"{self.url}/repos/{REPOSITORY}/issues/comments/{comment['id']}"}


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


@route("GET", "/user")
def user(github, _request):
    return FORBIDDEN if github.login.endswith("[bot]") else (200, {"login": github.login})


@route("GET", REPO + "/pulls/{pull_number}")
def pull(github, _request, number):
    return (200, github.repository.pull()) if int(number) == PULL else NOT_FOUND


@route("GET", REPO + "/pulls")
def pulls(github, request):
    ours = github.repository.pull()
    others = [
        {**ours, "number": 100 + n, "head": {"ref": "main", "sha": f"{n:040}"}} for n in range(120)
    ]
    ours = [ours] if ours["state"] == "open" else []
    if "head" in request.query:
        return 200, ours if github.repository.fork and request.query["head"] == "team:main" else []
    return 200, others + ours


@route("GET", REPO + "/git/ref/{ref}")
def ref(github, _request, name):
    return (
        (200, {"ref": f"refs/{name}", "object": {"sha": github.repository.tip}})
        if name == "heads/main"
        else NOT_FOUND
    )


@route("GET", REPO + "/compare/{basehead}")
def compare(github, _request, ends):
    return 200, {"merge_base_commit": {"sha": github.repository.merge_bases[ends.split("...")[1]]}}


@route("GET", REPO + "/git/trees/{tree_sha}")
def tree(github, request, sha):
    own = github.repository.roots.get(sha, sha)
    if own not in github.repository.trees:
        return NOT_FOUND
    entries = (
        list(github.repository.walk(own))
        if "recursive" in request.query
        else github.repository.trees[own]
    )
    return 200, {
        "sha": sha,
        "tree": entries[: github.largest_tree],
        "truncated": len(entries) > github.largest_tree,
    }


@route("GET", REPO + "/git/blobs/{file_sha}")
def blob(github, request, sha):
    data = github.repository.blobs[sha]
    if request.wants_raw:
        return 200, data
    return 200, {
        "sha": sha,
        "size": len(data),
        "encoding": "base64",
        "content": base64.encodebytes(data).decode(),
    }


@route("GET", REPO + "/actions/runs/{run_id}")
def run(github, _request, id):
    return 200, next(run for run in github.repository.runs if run["id"] == int(id))


@route("GET", REPO + "/actions/workflows/{workflow_id}/runs")
def runs(github, request, _id):
    found = [
        run
        for run in reversed(github.repository.runs)
        if run["head_branch"] == request.query["branch"]
        and run["created_at"] >= request.query["created"].removeprefix(">=")
    ]
    return 200, {"total_count": len(found), "workflow_runs": found}


@route("GET", REPO + "/issues/{issue_number}/events")
def events(github, _request, _number):
    return 200, github.repository.label_events


@route("GET", REPO + "/collaborators/{username}/permission")
def permission(github, _request, login):
    return 200, {"permission": github.repository.permissions[login]}


@route("GET", REPO + "/issues/{issue_number}/comments")
def comments(github, _request, _number):
    return 200, [github.comment(comment) for comment in github.repository.comments]


@route("POST", REPO + "/issues/{issue_number}/comments")
def create_comment(github, request, _number):
    if len(request.body["body"]) > 65_536:
        return 422, {"message": "Body is too long"}
    return 201, github.comment(github.repository.add_comment(github.login, request.body["body"]))


@route("PATCH", REPO + "/issues/comments/{comment_id}")
def edit_comment(github, request, id):
    if len(request.body["body"]) > 65_536:
        return 422, {"message": "Body is too long"}
    comment = next(comment for comment in github.repository.comments if comment["id"] == int(id))
    comment["body"] = request.body["body"]
    return 200, github.comment(comment)


@route("DELETE", REPO + "/issues/comments/{comment_id}")
def delete_comment(github, _request, id):
    github.repository.comments = [c for c in github.repository.comments if c["id"] != int(id)]
    return 204, None


@route("POST", REPO + "/issues/{issue_number}/labels")
def add_labels(github, request, _number):
    github.repository.labels += [
        name for name in request.body["labels"] if name not in github.repository.labels
    ]
    return 200, github.repository.pull()["labels"]


@route("DELETE", REPO + "/issues/{issue_number}/labels/{name}")
def remove_label(github, _request, _number, name):
    if name not in github.repository.labels:
        return NOT_FOUND
    github.repository.labels.remove(name)
    return 200, github.repository.pull()["labels"]


@route("POST", REPO + "/statuses/{sha}")
def create_status(github, request, sha):
    if len(request.body["description"]) > 140:
        return 422, {"message": "Description is too long"}
    github.repository.statuses.append((sha, request.body))
    return 201, request.body


@route("PUT", REPO + "/pulls/{pull_number}/merge")
def merge(github, request, _number):
    if request.body.get("sha", github.repository.head) != github.repository.head:
        return 409, {"message": "Head branch was modified. Review and try the merge again."}
    github.repository.merged, github.repository.state = request.body, "closed"
    return 200, {"merged": True}


@route("PUT", REPO + "/pulls/{pull_number}/merge-async")
def merge_async(github, request, _number):
    github.repository.merged = {**request.body, "queued": True}
    return 202, {}
