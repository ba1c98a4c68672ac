"""The merged forecasts and metadata that pass today, and would not under a new config."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from posixpath import basename

from validator.findings.catalog import CONFIG_IMPACT, FILE_LOCATION
from validator.findings.finding import Excerpt, Finding
from validator.findings.record import Outcome
from validator.findings.wording import code_path, join, plural
from validator.hub.model import Hub
from validator.hub.paths import HubFile, classify
from validator.review.config.sample import ReadOnce, budget_for, newest_first, sample
from validator.review.context import Circumstances, Context
from validator.review.outcome import with_final_severity
from validator.review.proposed import inert
from validator.review.reviewers import review_submission
from validator.review.submission import gather
from validator.rules.config.narrowing import Narrowing
from validator.snapshots.snapshot import Change

_NOUNS = {"forecast": "merged forecast", "metadata": "merged metadata file"}
_FIXES = {
    "forecast": "To leave them valid, keep their rounds as they are and add a new round.",
    "metadata": "Once this is merged, update them, or their teams' next change of them will fail.",
}
_FILES_NAMED = 10
_CAUSES_NAMED = 3


@dataclass
class Impact:
    outcomes: list[Outcome] = field(default_factory=list)
    samples: list[str] = field(default_factory=list)
    """What was looked at, a sentence for each kind of file."""


def check_merged_files(context: Context, old: Hub, new: Hub, faulty: Collection[str]) -> Impact:
    """`faulty` are the config's files with errors, whose consequences are not looked into."""
    # Observed data gives only warnings, and would cost requests.
    old, new = (replace(inert(hub, old.limits), observed=()) for hub in (old, new))
    narrowing, impact = Narrowing(old, new), Impact()
    sources = {"forecast": new.source, "metadata": new.metadata.schema_file}
    affected = {"forecast": narrowing.of_forecasts, "metadata": narrowing.of_metadata}
    kinds = [kind for kind in affected if affected[kind] and sources[kind] not in faulty]
    is_whole = len(kinds) == sum(affected.values())
    impact.outcomes.append(CONFIG_IMPACT.ran if is_whole else CONFIG_IMPACT.stopped)
    merged = newest_first(old, context.base, context.merged) if kinds else []
    for kind in kinds:
        candidates = [
            files
            for files in merged
            if files[0].kind == kind
            and (kind == "metadata" or narrowing.of_round(files[0].round_id))
        ]
        if candidates:
            looked_at, misfits = _try_sample(context, old, new, candidates)
            extent = _extent(kind, looked_at, len(candidates))
            if not looked_at:
                impact.outcomes.append(CONFIG_IMPACT.stopped)
            if misfits:
                impact.outcomes.append(_misfits(kind, misfits, extent, sources[kind]))
            else:
                verdict = " None that passes today would fail." if looked_at else ""
                impact.samples.append(extent + verdict)
    return impact


def _try_sample(
    context: Context, old: Hub, new: Hub, candidates: Sequence[Sequence[HubFile]]
) -> tuple[int, dict[str, Finding]]:
    """How many were judged, and the first error of each that would no longer pass."""
    kind, snapshot = candidates[0][0].kind, ReadOnce(context.merged)
    budget = budget_for(kind, context.circumstances.is_metered)
    timeless = Circumstances(timing="ignored")
    today, proposed = (
        Context(hub, snapshot, snapshot, snapshot, context.submitted_at, timeless)
        for hub in (old, new)
    )
    looked_at, misfits = 0, {}
    for files in sample(candidates, snapshot, budget, spreads=kind == "forecast"):
        # Judging one model's metadata may have read its teammates'.
        if len(snapshot.contents) >= budget.files and files[0].path not in snapshot.contents:
            continue
        errors = _errors(proposed, files[0])
        looked_at += errors is not None
        if errors and _errors(today, files[0]) == []:
            misfits[files[0].judged_with or files[0].path] = errors[0]
    return looked_at, misfits


def _errors(context: Context, file: HubFile) -> list[Finding] | None:
    """`None` if it could not be judged."""
    if classify(file.path, context.hub, context.base).kind != file.kind:
        return [FILE_LOCATION("The hub would no longer look for it there")]
    (submission,) = gather(context, [Change(file.path)])
    result = review_submission(context, submission)
    found = with_final_severity(result.record.findings, context.hub)
    return None if result.failure else [f for f in found if f.severity == "error"]


def _extent(kind: str, looked_at: int, total: int) -> str:
    whole = f"{plural(total, _NOUNS[kind])} that the change could affect"
    if looked_at == total:
        return f"Looked at {'all' if total > 1 else 'the'} {whole}."
    if not looked_at:
        return f"Could not look at any of the {whole}; `hubgate audit` on this branch does."
    how = "the newest first" + (", with some from earlier rounds" if kind == "forecast" else "")
    rest = "`hubgate audit` on this branch checks them all"
    return f"Looked at {looked_at:,} of the {whole}, {how} ({rest})."


def _misfits(kind: str, misfits: Mapping[str, Finding], extent: str, source: str) -> Finding:
    names = [code_path(basename(path) if "." in basename(path) else path) for path in misfits]
    causes = Counter(f"{error.title} (`{error.rule}`)" for error in misfits.values())
    usual = "; ".join(cause for cause, _ in causes.most_common(_CAUSES_NAMED))
    return CONFIG_IMPACT(
        f"{plural(len(misfits), _NOUNS[kind])} that {'pass' if names[1:] else 'passes'} today "
        "would no longer fit",
        f"{join(names, most=_FILES_NAMED)}. Why: {usual}. {extent}",
        _FIXES[kind],
        path=source,
        count=len(misfits),
        listing=lambda: Excerpt(
            ["path", "rule", "message"],
            [[path, error.rule, error.message] for path, error in misfits.items()],
        ),
    )
