"""The REST routes of the stand-in for GitHub."""

import base64
import re
from typing import NamedTuple

from support.github_state import REPOSITORY
from support.reviewing import as_bytes

REPO = "/repos/{owner}/{repo}"
ROUTES = []
NOT_FOUND = 404, {"message": "Not Found"}
FORBIDDEN = 403, {"message": "Resource not accessible by integration"}
BAD_GATEWAY = 502, {"message": "Server Error"}
LONGEST_COMMENT = 65_536
_UUID = "00000000-0000-4000-8000-000000000001"


class Route(NamedTuple):
    method: str
    template: str
    permission: str
    pattern: re.Pattern
    answer: object


def route(method, template, permission="", of_any_repository=False):
    def register(answer):
        path = template if of_any_repository else template.replace(REPO, f"/repos/{REPOSITORY}")
        pattern = re.sub(r"{\w+}", "([^/]+)", path.replace("{ref}", "(.+)"))
        ROUTES.append(Route(method, template, permission, re.compile(pattern), answer))
        return answer

    return register


def _pull(github, number):
    return github.repository.pulls[int(number)]


@route("GET", "/user")
def user(github, _request):
    return FORBIDDEN if github.login.endswith("[bot]") else (200, {"login": github.login})


@route("GET", REPO)
def repository(github, _request):
    methods = github.repository.merge_methods
    settings = {
        "allow_merge_commit": "merge" in methods,
        "allow_squash_merge": "squash" in methods,
        "allow_rebase_merge": "rebase" in methods,
    }
    shown = settings if github.allows("contents: write") else {}
    return 200, {"default_branch": "main", "private": False, **shown}


@route("GET", REPO + "/activity", of_any_repository=True)
def activity(github, _request, owner, name):
    if f"{owner}/{name}" != REPOSITORY and not github.shows_fork_activity:
        return FORBIDDEN
    return 200, github.repository.activity.get(f"{owner}/{name}", [])[::-1]


@route("GET", REPO + "/pulls/{pull_number}", "pull-requests: read")
def pull(github, _request, number):
    found = _pull(github, number)
    return 200, found.as_json() | {"comments": len(found.comments), "merged": bool(found.merged)}


@route("GET", REPO + "/pulls", "pull-requests: read")
def pulls(github, request):
    state, head = request.query.get("state", "open"), request.query.get("head")
    return 200, [
        pull.as_json()
        for pull in reversed(github.repository.pulls.values())
        if pull.opened_at
        and state in ("all", pull.state)
        and head in (None, pull.fork and f"{pull.fork.split('/')[0]}:main")
    ]


@route("GET", REPO + "/git/ref/{ref}", "contents: read")
def ref(github, _request, name):
    return 200, {"ref": f"refs/{name}", "object": {"sha": github.repository.tip}}


@route("GET", REPO + "/compare/{basehead}", "contents: read")
def compare(github, _request, ends):
    git = github.repository
    base, head = (git.tip if end == "main" else end for end in ends.split("..."))
    if not {base, head} <= git.commits.keys():
        return NOT_FOUND
    merged = set(git.ancestry(base))
    commits = [{"sha": sha} for sha in git.ancestry(head) if sha not in merged]
    return 200, {
        "base_commit": {"sha": base},
        "merge_base_commit": {"sha": git.merge_base(base, head)},
        "total_commits": len(commits),
        "commits": commits,
    }


@route("GET", REPO + "/commits", "contents: read")
def commits(github, request):
    git, query = github.repository, request.query
    authors = ((sha, git.commits[sha].author) for sha in git.history(query["sha"], query["path"]))
    return 200, [
        {"sha": sha, "author": author and {"login": author}}
        for sha, author in authors
        if "author" not in query or (author or "").lower() == query["author"].lower()
    ]


@route("GET", REPO + "/git/trees/{tree_sha}", "contents: read")
def tree(github, request, sha):
    git = github.repository
    own = git.commits[sha].tree if sha in git.commits else sha
    if own not in git.trees:
        return NOT_FOUND
    entries = list(git.walk(own)) if "recursive" in request.query else git.trees[own]
    return 200, {
        "sha": sha,
        "tree": entries[: github.largest_tree],
        "truncated": len(entries) > github.largest_tree,
    }


@route("GET", REPO + "/git/blobs/{file_sha}", "contents: read")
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


@route("GET", REPO + "/actions/runs/{run_id}", "actions: read")
def run(github, _request, id):
    found = [run for run in github.repository.runs if run["id"] == int(id)]
    return (200, found[0]) if found else NOT_FOUND


@route("GET", REPO + "/actions/runs", "actions: read")
@route("GET", REPO + "/actions/workflows/{workflow_id}/runs", "actions: read")
def runs(github, request, _id=None):
    found = sorted(github.repository.runs, key=lambda run: run["created_at"], reverse=True)
    query = request.query
    if not query.keys() & {"branch", "created", "head_sha"}:
        return 200, {"total_count": len(found), "workflow_runs": found}
    # A filter makes it a search, whose index lags and whose results are cut off.
    found = [
        run
        for run in found
        if run not in github.unindexed_runs
        and query.get("branch") in (None, run["head_branch"])
        and query.get("head_sha") in (None, run["head_sha"])
        and run["created_at"] >= query.get("created", "").removeprefix(">=")
    ]
    return 200, {"total_count": len(found), "workflow_runs": found[: github.longest_search]}


@route("GET", REPO + "/issues/{issue_number}/events", "pull-requests: read")
def events(github, _request, number):
    return 200, [
        {name: value for name, value in event.items() if name not in ("before", "after")}
        for event in _pull(github, number).events
    ]


@route("GET", REPO + "/collaborators/{username}/permission")
def permission(github, _request, login):
    return 200, {"permission": github.repository.permissions.get(login.lower(), "read")}


@route("GET", REPO + "/labels", "pull-requests: read")
def labels(github, _request):
    return 200, [{"name": name} for name in github.repository.known_labels]


@route("GET", REPO + "/issues/{issue_number}/comments", "pull-requests: read")
def comments(github, _request, number):
    return 200, list(_pull(github, number).comments)


@route("POST", REPO + "/issues/{issue_number}/comments", "pull-requests: write")
def create_comment(github, request, number):
    if len(request.body["body"]) > LONGEST_COMMENT:
        return 422, {"message": "Body is too long"}
    return 201, _pull(github, number).add_comment(github.login, request.body["body"])


@route("PATCH", REPO + "/issues/comments/{comment_id}", "pull-requests: write")
def edit_comment(github, request, id):
    if len(request.body["body"]) > LONGEST_COMMENT:
        return 422, {"message": "Body is too long"}
    _, comment = github.repository.comment(int(id))
    if comment is None:
        return NOT_FOUND
    comment["body"] = request.body["body"]
    return 200, comment


@route("DELETE", REPO + "/issues/comments/{comment_id}", "pull-requests: write")
def delete_comment(github, _request, id):
    pull, comment = github.repository.comment(int(id))
    if comment is None:
        return NOT_FOUND
    pull.comments.remove(comment)
    return 204, None


@route("POST", REPO + "/issues/{issue_number}/labels", "pull-requests: write")
def add_labels(github, request, number):
    pull = _pull(github, number)
    for name in request.body["labels"]:
        if name not in pull.labels:
            pull.labels.append(name)
            github.repository.label_changed(pull, github.login, "labeled")
    return 200, pull.as_json()["labels"]


@route("DELETE", REPO + "/issues/{issue_number}/labels/{name}", "pull-requests: write")
def remove_label(github, _request, number, name):
    pull = _pull(github, number)
    if name not in pull.labels:
        return 404, {"message": "Label does not exist"}
    pull.labels.remove(name)
    github.repository.label_changed(pull, github.login, "unlabeled")
    return 200, pull.as_json()["labels"]


@route("POST", REPO + "/statuses/{sha}", "statuses: write")
def create_status(github, request, sha):
    if sha not in github.repository.commits:
        return 422, {"message": f"No commit found for SHA: {sha}"}
    if len(request.body.get("description", "")) > 140:
        return 422, {"message": "Description is too long"}
    github.repository.statuses.append((sha, request.body))
    return 201, request.body


@route("PUT", REPO + "/pulls/{pull_number}/merge", "contents: write")
def merge(github, request, number):
    hub, pull, method = github.repository, _pull(github, number), request.body["merge_method"]
    if pull.state != "open":
        return 405, {"message": "Pull Request is not mergeable"}
    if request.body.get("sha", pull.head) != pull.head:
        return 409, {"message": "Head branch was modified. Review and try the merge again."}
    if method not in hub.merge_methods:
        kind = "Merge commits" if method == "merge" else f"{method.title()} merges"
        return 405, {"message": f"{kind} are not allowed on this repository."}
    if hub.has_queue:
        return 405, {"message": "Changes must be made through the merge queue"}
    if hub.linear_history and method == "merge":
        return 405, {"message": "This branch must not contain merge commits."}
    pull.merge(method, sha=request.body.get("sha"))
    return 200, {"merged": True}


def _async_result(status, pull):
    details = {
        "pending": {"uuid": _UUID, "expected_head_sha": pull.head},
        "merged": {"sha": pull.hub.tip},
    }
    message = "A required review is missing." if status == "failed" else f"It is {status}."
    return {"status": status, "details": {"message": message, **details.get(status, {})}}


@route("PUT", REPO + "/pulls/{pull_number}/merge-async", "contents: write")
def merge_async(github, request, number):
    """The branch's rules run later, so it accepts what may yet fail."""
    pull = _pull(github, number)
    if pull.state != "open" or request.body["sha"] != pull.head:
        return 400, _async_result("failed", pull)
    if pull.number in github.repository.queue:
        return 200, _async_result("enqueued", pull)
    return 202, _async_result("pending", pull)


@route("GET", REPO + "/pulls/{pull_number}/merge-async/{uuid}", "contents: write")
def merge_async_result(github, _request, number, _uuid):
    results, pull = github.repository.async_results, _pull(github, number)
    status = results.pop(0) if results[1:] else results[0]
    if status == "enqueued":
        github.repository.queue.append(pull.number)
    elif status == "merged":
        pull.merge(sha=pull.head)
    return 200, _async_result(status, pull)


@route("GET", REPO + "/pulls/{pull_number}/comments", "pull-requests: read")
def review_comments(github, _request, number):
    reviews = _pull(github, number).reviews
    return 200, [{"body": each["body"]} for review in reviews for each in review["comments"]]


@route("POST", REPO + "/pulls/{pull_number}/reviews", "pull-requests: write")
def create_review(github, request, number):
    """Only a file that the pull request adds is taken to be one hunk."""
    hub, pull = github.repository, _pull(github, number)
    for comment in request.body["comments"]:
        added = hub.commits[request.body["commit_id"]].files[comment["path"]]
        is_new = comment["path"] not in hub.commits[hub.tip].files
        if not is_new or comment["line"] > len(as_bytes(added).splitlines()):
            return 422, {"message": "Unprocessable Entity", "documentation_url": ""}
    pull.reviews.append(request.body)
    return 200, {"id": hub.next_id()}
