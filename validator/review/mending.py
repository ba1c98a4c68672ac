"""Trying repairs on a file. One is kept only if it ends a finding and starts no other."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import pyarrow as pa

from validator.findings import catalog
from validator.findings.finding import Finding, Unreadable
from validator.findings.wording import code_path
from validator.hub.paths import HubFile, classify
from validator.repairs.draft import Declined, Draft, Proposal
from validator.repairs.order import FOLLOW_UPS, SAFE, UNSAFE, Entry
from validator.report.offer import Offer, Step
from validator.review.context import Circumstances, Context
from validator.review.outcome import with_final_severity
from validator.review.reviewers import review_submission
from validator.review.submission import gather
from validator.snapshots.memory import with_files
from validator.snapshots.snapshot import Change

_MOST_TRIALS = 200
# These tell several faults in one finding, and each fault is repaired by itself.
_BUNDLED = (catalog.METADATA_SCHEMA.id, catalog.METADATA_SYNTAX.id)


@dataclass(frozen=True, eq=False)
class Stage:
    """A file after some repairs."""

    draft: Draft | None
    """`None` once it is deleted."""
    data: bytes | None = None
    """`None` while its content is as it was."""
    steps: Sequence[Step] = ()
    needs_time: bool = False
    declined: dict[str, str] = field(default_factory=dict)
    """By rule, why no further repair was made. It follows "because"."""

    @property
    def findings(self) -> Sequence[Finding]:
        return self.draft.findings if self.draft else ()

    @property
    def path(self) -> str | None:
        return self.draft.hub_file.path if self.draft else None

    def ends(self, finding: Finding, start: "Stage") -> bool:
        """Whether one of the findings at `start` is gone, and not just worded anew."""
        alike = [f.title for f in start.findings if _kind(f) == _kind(finding)]
        left = {f.title for f in self.findings if _kind(f) == _kind(finding)}
        return (
            finding.severity != "note"
            and finding.title in alike
            and left <= set(alike) - {finding.title}
        )


def _kind(finding: Finding) -> tuple[str, str]:
    return finding.rule, finding.severity


def _faults(findings: Sequence[Finding]) -> Counter[tuple[str, str]]:
    found: Counter[tuple[str, str]] = Counter()
    for finding in (finding for finding in findings if finding.severity != "note"):
        found[_kind(finding)] += finding.count if finding.rule in _BUNDLED else 1
    return found


class Mender:
    def __init__(
        self, context: Context, hub_file: HubFile, is_taken: Callable[[str], bool] = lambda _: False
    ) -> None:
        """`is_taken` names the paths that the file may not move to, besides the hub's own."""
        hub, given = context.hub, context.circumstances
        # No repair answers the rules on observed data, which would be read in every trial.
        self._context = replace(
            context,
            hub=replace(hub, observed=(), chart=False),
            circumstances=Circumstances(
                given.timing, waived_by=given.waived_by, is_metered=given.is_metered
            ),
        )
        self._path, self._is_taken, self._trials = hub_file.path, is_taken, 0
        self._may_move = not context.base.is_file(hub_file.path)
        self.start = Stage(self._judged(hub_file.path, None))

    def safely(self) -> Stage:
        return self._mended(self.start, SAFE)

    def further(self, stage: Stage) -> Stage:
        """With the repairs that a person should approve."""
        return self._mended(stage, (*SAFE, *UNSAFE))

    def offer(self, stage: Stage, errors_left: int) -> Offer:
        if stage.draft is None or not stage.steps:
            return Offer(self._path, stage.path, stage.steps)
        original = self._context.merged.read(self._path)
        return Offer(self._path, stage.path, stage.steps, stage.draft.data, original, errors_left)

    def _judged(self, path: str, data: bytes | None) -> Draft:
        context = self._context
        if data is not None or path != self._path:
            data = context.merged.read(self._path) if data is None else data
            merged = with_files(context.merged, {self._path: None, path: data})
            context = replace(context, head=merged, merged=merged)
        result = review_submission(context, gather(context, [Change(path)])[0])
        if result.failure:
            raise Declined("the result could not be checked")
        waived_by = context.circumstances.waived_by
        findings = list(with_final_severity(result.record.findings, context.hub, waived_by))
        hub_file = classify(path, context.hub, context.base)
        is_read = result.summary.rows is not None
        return Draft(context.hub, hub_file, context.merged, findings, context.submitted_at, is_read)

    def _mended(self, stage: Stage, entries: Sequence[Entry]) -> Stage:
        while True:
            declined: dict[str, str] = {}
            better = next(self._improvements(stage, entries, declined), None)
            if better is None:
                return replace(stage, declined=declined)
            stage = better

    def _improvements(
        self, stage: Stage, entries: Sequence[Entry], declined: dict[str, str]
    ) -> Iterator[Stage]:
        draft = stage.draft
        for entry in entries if draft else ():
            if not (draft and _applies(entry, draft)):
                continue
            reasons: list[str] = []
            try:
                for proposal in entry.repair(draft):
                    try:
                        yield self._tried(stage, draft, proposal)
                    except Declined as reason:
                        reasons += reason.args
            except Declined as reason:
                reasons += reason.args
            except pa.ArrowException:
                reasons.append("the new values do not fit their column's type")
            except Unreadable:
                continue
            for finding in draft.of_rule(*entry.rules) if entry.rules else draft.findings:
                if reasons and (
                    entry.rules or finding.rule == catalog.ROW_SHAPE.id or finding.repairable
                ):
                    declined.setdefault(finding.rule, reasons[0])

    def _tried(self, stage: Stage, draft: Draft, proposal: Proposal) -> Stage:
        """Raises `Declined`."""
        self._trials += 1
        if self._trials > _MOST_TRIALS:
            raise Declined("the file has too many faults")
        if (proposal.path or proposal.deletes) and not self._may_move:
            raise Declined("the file is merged already")
        if proposal.path and self._is_taken(proposal.path):
            raise Declined(f"{code_path(proposal.path)} already exists")
        steps = [*stage.steps, *proposal.steps]
        if proposal.deletes:
            return Stage(None, None, proposal.steps)
        data = stage.data if proposal.data is None else proposal.data
        after = self._judged(proposal.path or draft.hub_file.path, data)
        before = _faults(draft.findings)
        if not all(step.is_safe for step in proposal.steps) and (rest := _follow_up(after, before)):
            steps, data = [*steps, *rest.steps], rest.data
            after = self._judged(after.hub_file.path, data)
        now = _faults(after.findings)
        blocking = [f for f in after.of_rule(*proposal.needs_clear) if f.severity == "error"]
        started = [finding for finding in after.findings if _kind(finding) in now - before]
        if obstacles := [*started, *blocking]:
            raise Declined(f"the result would have another fault: {obstacles[0].title}")
        if now == before:
            raise Declined
        return Stage(after, data, steps, stage.needs_time or proposal.needs_time)


def _follow_up(draft: Draft, before: Counter[tuple[str, str]]) -> Proposal | None:
    for rule, _ in _faults(draft.findings) - before:
        if rule in FOLLOW_UPS and not draft.hub_file.judged_with:
            with suppress(Declined):
                return next(FOLLOW_UPS[rule](draft), None)
    return None


def _applies(entry: Entry, draft: Draft) -> bool:
    hub_file = draft.hub_file
    if not (draft.of_rule(*entry.rules) if entry.rules else _faults(draft.findings)):
        return False
    if entry.needs in ("metadata", "stray"):
        return hub_file.kind == entry.needs
    if entry.needs == "name":
        return hub_file.kind in ("forecast", "metadata")
    # The files of a partitioned forecast are not rewritten.
    if hub_file.kind != "forecast" or hub_file.judged_with or not draft.is_readable:
        return False
    return len(draft.loaded.raw.table) > 0 and (
        entry.needs == "cells" or draft.loaded.has_every_column
    )


def marked(
    findings: Sequence[Finding], start: Stage, safe: Stage, unsafe: Stage
) -> Iterator[Finding]:
    """Each with the command that ends it, as tried."""
    for finding in findings:
        command = "" if finding.command == "--unsafe" else finding.command
        if unsafe.draft is not start.draft and unsafe.ends(finding, start):
            now = start.draft.now.isoformat(timespec="seconds") if start.draft else ""
            command = f"--unsafe --now {now}" if unsafe.needs_time else "--unsafe"
        is_safe = safe.ends(finding, start)
        yield replace(finding, repairable=is_safe, command="" if is_safe else command)
