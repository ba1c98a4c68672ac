"""What hubgate believes of GitHub and could not verify, each tried on the hub's own history."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from validator.findings.wording import code
from validator.github.client import Refusal
from validator.github.evidence import read_activity
from validator.github.look import Look
from validator.github.pulls import Pull, pulls_from
from validator.github.self_check.probe import HOLDS, REPORT_IT, Answer, Probe, Sample, Untried
from validator.github.snapshot import GitHubRepository
from validator.github.state import Push

_FORKS_TRIED = 5
_CLOCK_SKEW = timedelta(minutes=1)
_DEARER = "A run takes more requests of the quota."
_WRONGLY_ON_TIME = f"Without a fork's activity, a late push could pass as on time. {REPORT_IT}"


def _quota(sample: Sample) -> Answer:
    sample.client.get("reading the repository", "")
    if sample.client.quota.resets_at is None:
        return Answer("advice", "If a quota runs out, the status may stay pending.")
    return HOLDS


def _overview(sample: Sample) -> Answer:
    if not sample.overview:
        return Answer("advice", f"REST is used instead. {_DEARER}")
    return Answer("holds", f"The token is {code(sample.overview.login)}.")


def _objects(sample: Sample) -> Answer:
    if not sample.overview:
        raise Untried("GraphQL does not answer")
    repository = GitHubRepository(sample.client)
    if not repository.trees.prefetch([sample.tip, sample.pull.head]):
        return Answer("advice", f"Its folders do not, so REST is used. {_DEARER}")
    files = (entry.id for entry in repository.tree(sample.tip).values() if entry.kind == "file")
    smallest = min(files, key=repository.size, default=None)
    if smallest and not repository.blobs.query(smallest):
        return Answer("advice", f"Its files do not, so REST is used. {_DEARER}")
    return HOLDS


def _fork_commit(sample: Sample) -> Answer:
    repository, head = sample.repository, sample.fork_pulls[0].head
    repository.tree(head)
    repository.merge_base(repository.tip(sample.about["default_branch"], compared_with=head), head)
    return HOLDS


def _found_by_branch(sample: Sample) -> Answer:
    pull = sample.fork_pulls[0]
    found = pulls_from(sample.client, pull.head_repository or "", pull.head_branch, "all")
    if any(other.number == pull.number for other in found):
        return HOLDS
    return Answer("advice", f"An old pull request's run may be taken for a push. {_DEARER}")


def _activity(sample: Sample) -> Answer:
    if any(_pushes_by_pull(sample)):
        return HOLDS
    return Answer(
        "advice",
        "A later push whose run starts after the deadline may be called late. "
        "Look at the fork's activity page then, and waive it.",
    )


def _pushes_by_pull(sample: Sample) -> Iterator[tuple[Pull, list[Push]]]:
    """Each with the pushes since it was opened, up to its head, newest first."""
    for pull in sample.fork_pulls[:_FORKS_TRIED]:
        try:
            pushes = read_activity(sample.client, pull)
        except Refusal:
            continue
        if heads := [push.at for push in pushes if push.commit == pull.head]:
            yield pull, [push for push in pushes if pull.opened_at < push.at <= heads[0]]


def _force_pushes(sample: Sample) -> Answer:
    for pull, pushes in _pushes_by_pull(sample):
        if any(push.source == "force_push" for push in pushes):
            events = Look(sample.client, pull).events
            is_listed = any(event.kind == "head_ref_force_pushed" for event in events)
            return HOLDS if is_listed else Answer("fault", _WRONGLY_ON_TIME)
    raise Untried("no fork's activity shows a recent force push to compare with")


def _updated_at(sample: Sample) -> Answer:
    stated = {pull["number"]: pull["updated_at"] for pull in sample.listed}
    lags = [
        pushes[0].at - datetime.fromisoformat(stated[pull.number])
        for pull, pushes in _pushes_by_pull(sample)
        if pushes
    ]
    if not lags:
        raise Untried("no fork's activity shows a recent second push to compare with")
    return HOLDS if max(lags) <= _CLOCK_SKEW else Answer("fault", _WRONGLY_ON_TIME)


def _rerun(sample: Sample) -> Answer:
    repeated = [run for run in sample.runs if run.get("run_attempt", 1) > 1]
    if not repeated:
        raise Untried("none of the latest runs was repeated. Re-run one, and then this check")
    if all(run["created_at"] < run["run_started_at"] for run in repeated):
        return HOLDS
    return Answer("advice", f"After a re-run, the time rests on other evidence. {REPORT_IT}")


def _commit_of_run(sample: Sample) -> Answer:
    runs = [run for run in sample.runs if run["event"] == "pull_request_target"]
    if not runs:
        return Answer("holds", "The hub has no run under `pull_request_target`.")
    heads = {pull["head"]["sha"] for pull in sample.listed}
    if any(run["head_sha"] in heads for run in runs):
        return Answer("holds", "Under `pull_request_target` it names the head.")
    text = "it names the base, so hubgate relies on its own comment for earlier pushes"
    return Answer("holds", f"Under `pull_request_target` {text}.")


def _standing(sample: Sample) -> Answer:
    author, root = sample.pull.author, sample.repository.tree(sample.tip)
    try:
        sample.people.has_write_access(author)
        sample.people.has_authored(author, sample.tip, [min(root)])
    except Refusal as refusal:
        return Answer(
            "fault",
            f"{code(refusal, 300)}. Until the token may read that, no waiver counts, "
            "and only listed people are merged.",
        )
    return HOLDS


PROBES: list[Probe] = [
    ("Each reply tells what is left of the quota", _quota),
    ("GraphQL gives a pull request whole", _overview),
    ("Folders and files from GraphQL match git's ids", _objects),
    ("A fork's commit can be read and compared through the hub", _fork_commit),
    ("A fork's pull requests are found by its branch", _found_by_branch),
    ("The token may read a fork's activity", _activity),
    ("A pull request's events list each force push", _force_pushes),
    ("A push moves a pull request's `updated_at`", _updated_at),
    ("A re-run keeps the run's `created_at`", _rerun),
    ("Which commit a run names", _commit_of_run),
    ("The token may read who has write access, and who authored a file", _standing),
]
