"""The GraphQL operations of the stand-in for GitHub, each answered by its name.

With GITHUB_GRAPHQL_SCHEMA set, each query is also run on its reply under GitHub's published schema,
so that neither can hold a field that GitHub or the other lacks.
"""

import json
import os
import re
from functools import cache
from pathlib import Path

from support.github_rest import LONGEST_COMMENT

SCHEMA = os.environ.get("GITHUB_GRAPHQL_SCHEMA")
LONGEST_TEXT = 512_000
_EVENT_TYPES = {
    "labeled": "LabeledEvent",
    "closed": "ClosedEvent",
    "reopened": "ReopenedEvent",
    "base_ref_changed": "BaseRefChangedEvent",
    "head_ref_force_pushed": "HeadRefForcePushedEvent",
}


class Refused(Exception):
    pass


def operation(body):
    named = re.search(r"(?:query|mutation) (\w+)", body["query"])
    return named[1] if named else "Viewer"


def answer(github, body):
    variables = body.get("variables") or {}
    try:
        data = _OPERATIONS[operation(body)](github, **variables)
    except Refused as refusal:
        return 200, {"data": None, "errors": [{"message": str(refusal)}]}
    if SCHEMA:
        github.disagreements += disagreements(body["query"], variables, data)
    return 200, {"data": data}


@cache
def _schema():
    import graphql

    described = json.loads(Path(SCHEMA).read_text(encoding="utf-8"))
    return graphql.build_client_schema(described.get("data", described), assume_valid=True)


def disagreements(query, variables, data):
    import graphql

    result = graphql.graphql_sync(
        _schema(),
        query,
        data,
        variable_values=variables,
        field_resolver=lambda source, info, **_: source.get(info.path.key),
    )
    faults = [error.message for error in result.errors or ()]
    return faults or ([] if result.data == data else [f"{data} is not {result.data}"[:2000]])


def _require(github, permission):
    if not github.allows(permission):
        raise Refused("Resource not accessible by integration")


def _page(nodes, size=100):
    return {"nodes": nodes[:size], "pageInfo": {"hasNextPage": len(nodes) > size}}


def _actor(login):
    """Unlike REST, GraphQL names a bot without its suffix."""
    kind = "Bot" if login.endswith("[bot]") else "User"
    return {"__typename": kind, "login": login.removesuffix("[bot]")}


def _event(event):
    node = {"__typename": _EVENT_TYPES[event["event"]], "createdAt": event["created_at"]}
    if "label" in event:
        node |= {"label": event["label"], "actor": _actor(event["actor"]["login"])}
    if "after" in event:
        node |= {"beforeCommit": {"oid": event["before"]}, "afterCommit": {"oid": event["after"]}}
    return node


def viewer(github):
    return {"viewer": {"login": github.login}}


def pull(github, owner, name, number):
    _require(github, "pull-requests: read")
    hub = github.repository
    found = hub.pulls[number]
    comments = [
        {
            "id": comment["node_id"],
            "fullDatabaseId": str(comment["id"]),
            "body": comment["body"],
            "author": _actor(comment["user"]["login"]),
        }
        for comment in found.comments
    ]
    rules = [{"type": "REQUIRED_LINEAR_HISTORY", "parameters": None}]
    return viewer(github) | {
        "repository": {
            "mergeCommitAllowed": "merge" in hub.merge_methods,
            "squashMergeAllowed": "squash" in hub.merge_methods,
            "rebaseMergeAllowed": "rebase" in hub.merge_methods,
            "pullRequest": {
                "state": "MERGED" if found.merged else found.state.upper(),
                "isDraft": found.is_draft,
                "isMergeQueueEnabled": hub.has_queue,
                "headRefOid": found.head,
                "baseRefName": found.base_branch,
                "baseRef": {
                    "target": {"__typename": "Commit", "oid": hub.tip},
                    "refUpdateRule": {"requiresLinearHistory": hub.linear_history == "protection"},
                    "rules": {"nodes": rules if hub.linear_history == "ruleset" else []},
                },
                "labels": _page([{"id": f"LA_{label}", "name": label} for label in found.labels]),
                "comments": _page(comments),
                "timelineItems": _page([*map(_event, found.events)]),
            },
        }
    }


def _entries(git, tree, depth):
    def held(entry):
        if entry["type"] == "commit":
            return None
        if entry["type"] == "blob":
            return {"__typename": "Blob", "byteSize": entry["size"]}
        below = {"entries": _entries(git, entry["sha"], depth - 1)} if depth > 1 else {}
        return {"__typename": "Tree", **below}

    return [
        {"name": e["path"], "mode": int(e["mode"], 8), "oid": e["sha"], "object": held(e)}
        for e in git.trees[tree]
    ]


def trees(github, owner, name, **ids):
    _require(github, "contents: read")
    git = github.repository

    def found(id):
        if id in git.commits:
            tree = git.commits[id].tree
            return {
                "__typename": "Commit",
                "tree": {"oid": tree, "entries": _entries(git, tree, 2)},
            }
        if id in git.trees:
            return {"__typename": "Tree", "oid": id, "entries": _entries(git, id, 2)}
        return None

    return {"repository": {alias: found(id) for alias, id in ids.items()}}


def blobs(github, owner, name, **ids):
    _require(github, "contents: read")

    def found(data):
        text = None if b"\0" in data else data[:LONGEST_TEXT].decode(errors="replace")
        return {"__typename": "Blob", "text": text}

    return {"repository": {alias: found(github.repository.blobs[id]) for alias, id in ids.items()}}


def authors(github, owner, name, tip, **paths):
    git = github.repository

    def history(path):
        logins = (git.commits[sha].author for sha in git.history(tip, path))
        users = (None if not login or "[bot]" in login else {"login": login} for login in logins)
        return _page([{"author": {"user": user}} for user in users], 30)

    histories = {alias: history(path) for alias, path in paths.items()}
    return {"repository": {"object": {"__typename": "Commit", **histories}}}


def edit_comment(github, id, body):
    _require(github, "pull-requests: write")
    _, comment = github.repository.comment(int(id.removeprefix("IC_")))
    if comment is None or len(body) > LONGEST_COMMENT:
        raise Refused("The comment could not be updated")
    comment["body"] = body
    return {"updateIssueComment": {"clientMutationId": None}}


def remove_labels(github, pull, labels):
    _require(github, "pull-requests: write")
    found = github.repository.pulls[int(pull.removeprefix("PR_"))]
    for name in {label.removeprefix("LA_") for label in labels} & set(found.labels):
        found.labels.remove(name)
        github.repository.label_changed(found, github.login, "unlabeled")
    return {"removeLabelsFromLabelable": {"clientMutationId": None}}


_OPERATIONS = {
    "Viewer": viewer,
    "Pull": pull,
    "Trees": trees,
    "Blobs": blobs,
    "Authors": authors,
    "EditComment": edit_comment,
    "RemoveLabels": remove_labels,
}
