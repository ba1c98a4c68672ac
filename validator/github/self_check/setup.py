"""The hub's own setup: its config, its labels, and whether a merge would do all that it should."""

from posixpath import basename

from validator.authoring.push_workflows import push_workflows, workflows
from validator.config.load import load_hub
from validator.findings.errors import ConfigError
from validator.findings.wording import code, code_path, codes
from validator.github.people import WORKFLOW_BOT
from validator.github.self_check.probe import HOLDS, Answer, Probe, Sample, Untried
from validator.review.outcome import LABELS

_USE_AN_APP = "Give hubgate an app's token as `token`."


def _config(sample: Sample) -> Answer:
    sample.repository.expect_config(sample.tip)
    try:
        hub = load_hub(sample.repository.snapshot(sample.tip), sample.settings.preset)
    except ConfigError as error:
        return Answer("fault", f"In {code_path(error.path)}: {error.problem}")
    return Answer("holds", f"Forecasts go in {code_path(hub.layout.folder)}.")


def _labels(sample: Sample) -> Answer:
    known = {label["name"].lower() for label in sample.client.get_all("listing labels", "labels")}
    if lacking := [label for label in LABELS if label not in known]:
        names = codes(lacking, most=len(LABELS))
        return Answer("advice", f"Create {names}; GitHub may not let the job create them.")
    return HOLDS


def _is_jobs_token(sample: Sample) -> bool:
    return sample.people.own_login() in (WORKFLOW_BOT, "")


def _require_merging(sample: Sample) -> None:
    if not sample.settings.merge:
        raise Untried("`merge` is off")


def _merging(sample: Sample) -> Answer:
    _require_merging(sample)
    if not sample.overview:
        raise Untried("only GraphQL gives the branch's rules, so a refused merge will tell them")
    rules = sample.overview.merge_rules
    if rules.has_queue and _is_jobs_token(sample):
        return Answer("fault", f"The job's own token would leave the queue hanging. {_USE_AN_APP}")
    if rules.has_queue:
        return Answer("holds", "It will use the merge queue.")
    if not rules.methods:
        return Answer("fault", "Allow a merge method that the branch's rules allow too.")
    return Answer("holds", f"It will use the method {code(rules.methods[0])}.")


def _publishing(sample: Sample) -> Answer:
    _require_merging(sample)
    snapshot = sample.repository.snapshot(sample.tip)
    sample.repository.expect(sample.tip, workflows(snapshot))
    names = [basename(path) for path in push_workflows(snapshot)]
    if names and _is_jobs_token(sample):
        text = f"A merge with the job's own token will not start {codes(names, 'or', most=20)}."
        return Answer("advice", f"{text} {_USE_AN_APP}")
    return HOLDS


PROBES: list[Probe] = [
    ("The hub's config loads", _config),
    ("hubgate's labels exist", _labels),
    ("hubgate can merge", _merging),
    ("A merge starts the hub's `on: push` workflows", _publishing),
]
