"""What the stand-in for GitHub holds: a hub's branch, its pull requests, and their runs."""

from collections import Counter

from support.github_git import Git
from support.reviewing import overlaid

REPOSITORY = "hub/forecasts"
BOT = "github-actions[bot]"
APP = "hub-app[bot]"
NEVER = "never"


class PullRequest:
    """Its first push opens it. Each action returns the run that it starts."""

    def __init__(self, hub, number, start, author="member", fork="team/forecasts"):
        self.hub, self.number, self.author, self.fork = hub, number, author, fork
        self.head, self.base_branch, self.opened_at = start, "main", None
        self.state, self.is_draft, self.merged = "open", False, None
        self.labels, self.events, self.comments, self.reviews = [], [], [], []
        self.updated_at = None

    def commit(self, changes, *parents):
        """A commit that is not pushed yet."""
        parents = parents or [self.head]
        files = overlaid(self.hub.commits[parents[0]].files, changes)
        return self.hub.commit(files, parents, self.author)

    def push(self, changes, at, run_at=None):
        """`run_at` delays the run; with `NEVER` there is none."""
        return self.push_commit(self.commit(changes), at, run_at)

    def push_after_merging_base(self, changes, at, run_at=None):
        own = self.hub.changes(self.hub.merge_base(self.hub.tip, self.head), self.head)
        return self.push_commit(self.commit(own | changes, self.hub.tip, self.head), at, run_at)

    def amend(self, changes, at, run_at=None):
        old = self.hub.commits[self.head]
        commit = self.hub.commit(overlaid(old.files, changes), old.parents, self.author)
        return self.push_commit(commit, at, run_at)

    def push_commit(self, commit, at, run_at=None):
        before = self.head
        is_forced = self.push_to_fork(commit, at)
        if self.opened_at is None:
            return self.open(at, run_at)
        if is_forced:
            self._record("head_ref_force_pushed", at, before=before, after=commit)
        return self.start_run(at, run_at, "synchronize")

    def push_to_fork(self, commit, at):
        """While the pull request is not open, only the fork knows of it."""
        is_forced = self.head not in self.hub.ancestry(commit)
        kind = "force_push" if is_forced else "push"
        push = {"before": self.head, "after": commit, "timestamp": at, "activity_type": kind}
        self.hub.activity.setdefault(self.fork, []).append(push | {"ref": "refs/heads/main"})
        self.head = commit
        return is_forced

    def open(self, at, run_at=None):
        self.opened_at = at
        return self.start_run(at, run_at, "opened")

    def close(self, at):
        self.state = "closed"
        self._record("closed", at)

    def reopen(self, at):
        self.state = "open"
        self._record("reopened", at)
        return self.start_run(at, action="reopened")

    def retarget(self, branch, at):
        self.base_branch = branch
        self._record("base_ref_changed", at)
        return self.start_run(at)

    def add_label(self, name, login, at, run_at=None):
        """Also on a merged pull request, where the run has its old head."""
        self.labels.append(name)
        self._record("labeled", at, login, label={"name": name})
        return self.start_run(at, run_at, "labeled")

    def _record(self, event, at, login=None, **more):
        actor = {"login": login or self.author}
        self.events.append({"event": event, "created_at": at, "actor": actor, **more})

    def start_run(self, at, run_at=None, action="edited"):
        hub, self.updated_at = self.hub, at
        if run_at == NEVER:
            return None
        names_the_base = hub.runs_name_the_base and hub.trigger == "pull_request_target"
        run = {
            "id": hub.next_id(),
            "workflow_id": 1,
            "event": hub.trigger,
            "created_at": run_at or at,
            "head_branch": "main",
            "head_sha": hub.tip if names_the_base else self.head,
            "head_repository": self.fork and {"full_name": self.fork},
        }
        hub.runs.append(run)
        hub.payloads[run["id"]] = {"action": action, "pull_request": self.as_json()}
        return run

    def add_comment(self, login, body):
        id = self.hub.next_id()
        names = {
            "id": id,
            "node_id": f"IC_{id}",
            "url": f"/repos/{REPOSITORY}/issues/comments/{id}",
        }
        self.comments.append({**names, "user": {"login": login}, "body": body})
        return self.comments[-1]

    def merge(self, method="merge", **request):
        hub = self.hub
        changes = hub.changes(hub.merge_base(hub.tip, self.head), self.head)
        files = overlaid(hub.commits[hub.tip].files, changes)
        if method == "merge":
            hub.tip = hub.commit(files, [hub.tip, self.head], BOT)
        else:
            hub.tip = hub.commit(files, [hub.tip], self.author)
        self.state, self.merged = "closed", {**request, "merge_method": method}

    def as_json(self):
        return {
            "number": self.number,
            "node_id": f"PR_{self.number}",
            "state": self.state,
            "draft": self.is_draft,
            "created_at": self.opened_at,
            "updated_at": self.updated_at,
            "merged_at": self.updated_at if self.merged else None,
            "user": {"login": self.author},
            "labels": [{"name": name, "node_id": f"LA_{name}"} for name in self.labels],
            "base": {"ref": self.base_branch, "sha": self.hub.first_commit},
            "head": {
                "ref": "main",
                "sha": self.head,
                "repo": self.fork and {"full_name": self.fork},
            },
        }


class Repository(Git):
    """What it has no attribute for is that of `pull`, the pull request that a test is about."""

    def __init__(self, files, author="member"):
        super().__init__()
        self.tip = self.first_commit = self.commit(files, [], author)
        self.statuses, self.runs, self.payloads, self.activity = [], [], {}, {}
        self.permissions = {"keeper": "write", "triager": "read"}
        self.known_labels, self.attempts = [], Counter()
        self.trigger, self.runs_name_the_base = "pull_request", False
        self.merge_methods = ["merge", "squash", "rebase"]
        self.linear_history = None
        """Required by a `ruleset`, by a branch's `protection`, or not at all."""
        self.has_queue, self.queue, self.async_results = False, [], ["enqueued"]
        self.pulls = {}
        self.pull = self.new_pull()

    def __getattr__(self, name):
        return getattr(self.__dict__["pull"], name)

    def __setattr__(self, name, value):
        pull = self.__dict__.get("pull")
        if pull and name in vars(pull):
            setattr(pull, name, value)
        else:
            super().__setattr__(name, value)

    def new_pull(self, start=None, **whose):
        number = 7 + len(self.pulls)
        self.pulls[number] = PullRequest(self, number, start or self.tip, **whose)
        return self.pulls[number]

    def reuse_branch(self):
        """The team goes on from the same commit, without syncing. Returns its old pull request."""
        old, self.pull = self.pull, self.new_pull(self.head, author=self.author, fork=self.fork)
        return old

    def advance_base(self, changes, author="keeper"):
        files = overlaid(self.commits[self.tip].files, changes)
        self.tip = self.commit(files, [self.tip], author)

    def comment(self, id):
        """With the pull request that it is on."""
        found = ((pull, c) for pull in self.pulls.values() for c in pull.comments if c["id"] == id)
        return next(found, (None, None))

    def label_changed(self, pull, login, action):
        """What the job's own token does starts no workflow."""
        if login != BOT:
            pull.start_run(pull.updated_at, action=action)
