"""The verdict on a pull request: reviewed anew, or recalled if nothing that matters has changed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from validator.config.load import load_hub
from validator.findings.errors import ConfigError, HubgateError
from validator.github.client import Client
from validator.github.evidence import Evidence
from validator.github.footprint import Footprint, Watched, digest
from validator.github.look import Look
from validator.github.memo import Memo, own_digest
from validator.github.people import People
from validator.github.settings import Settings
from validator.github.snapshot import GitHubRepository
from validator.github.state import Push
from validator.github.timeline import Timeline
from validator.github.waiver import Waiver, read_waiver
from validator.hub.model import Hub
from validator.hub.paths import is_known_model
from validator.report.report import Report
from validator.review.context import Circumstances
from validator.review.pipeline import review, review_against_base
from validator.snapshots.overlay import Overlay
from validator.snapshots.snapshot import Snapshot

_MOST_ROWS_REPAIRED = 500_000


class Reviewed(NamedTuple):
    """What the plots need afterwards."""

    hub: Hub
    base: Snapshot
    merged: Snapshot


class Judge:
    """Judges the pull request as one `Look` found it, against that moment's base branch."""

    def __init__(
        self,
        client: Client,
        settings: Settings,
        repository: GitHubRepository,
        people: People,
        look: Look,
        remembered: Sequence[Push],
    ) -> None:
        self._client, self._settings, self._repository = client, settings, repository
        self._people, self._look, self._pull = people, look, look.pull
        self._is_settled = True
        self.evidence = Evidence(client, settings, look, remembered)
        pull, overview = look.pull, look.overview
        if overview and overview.pull.base_branch == pull.base_branch:
            self.tip = overview.tip
        else:
            self.tip = repository.tip(pull.base_branch, compared_with=pull.head)
        self.timeline = Timeline(self.evidence, repository, pull, self.tip)
        self.waiver = Waiver()
        self.reviewed: Reviewed | None = None
        self.footprint: Footprint | None = None

    def confirms(self, memo: Memo) -> bool:
        """Whether a review would come to the same result."""
        waiver = read_waiver(self._look, self._people, self.timeline, memo.waiver_label)
        if waiver.void_because or memo.basis != self._basis(waiver):
            return False
        if not memo.footprint.is_same_at(self._repository, self.tip):
            return False
        if memo.evidence and memo.evidence != self.timeline.evidence_digest():
            return False
        try:
            access = {login: self._people.has_write_access(login) for login in memo.write_access}
        except HubgateError:
            return False
        self.waiver, self.footprint = waiver, memo.footprint._replace(tip=self.tip)
        return access == memo.write_access

    def review(self) -> Report:
        repository, pull, timeline = self._repository, self._pull, self.timeline
        base, head = Watched(repository.snapshot(self.tip)), repository.snapshot(pull.head)
        changes = repository.changes(
            repository.merge_base(self.tip, pull.head), pull.head, self.tip
        )
        try:
            hub = load_hub(base, self._settings.preset)
        except ConfigError:
            at, metered = timeline.head_push.at, Circumstances(is_metered=True)
            report = review_against_base(base, head, changes, at, self._settings.preset, metered)
            self._require_all_read(report)
            return report
        self.reviewed = Reviewed(hub, base, Overlay.merged(base, head, changes))
        self.waiver = read_waiver(self._look, self._people, timeline, hub.waiver_label)
        circumstances = Circumstances(
            earlier_arrivals=timeline.arrivals,
            evidence_of=timeline.evidence_of,
            waived_by=self.waiver.granted_by,
            author=pull.author,
            is_trusted_with=self._is_trusted_with,
            is_draft=pull.is_draft,
            is_metered=True,
            most_rows_repaired=_MOST_ROWS_REPAIRED,
        )
        report = review(hub, base, head, changes, timeline.head_push.at, circumstances)
        self._require_all_read(report)
        self.footprint = self._footprint(hub, base, report)
        return replace(report, submitted_at=timeline.head_push.at)

    def memo(self, report: Report) -> Memo | None:
        """`None` where another run might find out more."""
        if not (report.complete and self.footprint and self._is_settled):
            return None
        asked = self._people.write_access
        return Memo(
            basis=self._basis(self.waiver),
            footprint=self.footprint,
            waiver_label=self.waiver.label,
            evidence=self.timeline.evidence_digest() if self.timeline.has_late_file else "",
            write_access={login: asked[login] for login in asked if login == self._pull.author},
            headline=report.headline,
            report=report.as_dict(),
        )

    def _require_all_read(self, report: Report) -> None:
        if failure := self._client.spent or (report.complete and self._repository.blobs.failure):
            raise failure

    def _basis(self, waiver: Waiver) -> str:
        settings, pull = self._settings, self._pull
        inputs = own_digest(), settings.preset, settings.merge
        state = pull.head, pull.base_branch, pull.is_draft, pull.author
        return digest(inputs, state, self.timeline.head_push.at.timestamp(), waiver.granted_by)

    def _is_trusted_with(self, paths: Sequence[str]) -> bool | None:
        try:
            return self._people.is_trusted(self._pull.author, self.tip, paths)
        except HubgateError:
            self._is_settled = False
            return None

    def _footprint(self, hub: Hub, base: Watched, report: Report) -> Footprint:
        folders, paths = set(base.folders), set(base.paths)
        if all(f.kind == "forecast" and is_known_model(hub, base, f.model) for f in report.files):
            # These are listed only on the way to the model's own files, and change all night.
            folders -= {"", *hub.layout.folders, *hub.layout.roots}
            paths |= {path for f in report.files for path in hub.layout.metadata_paths(f.model)}
        return Footprint.of(self._repository, self.tip, folders, paths)
