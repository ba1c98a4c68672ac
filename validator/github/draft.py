"""The comment as this run would leave it: its text, and the state in its marker."""

import json
from collections.abc import Callable
from dataclasses import replace
from urllib.parse import quote

from validator.findings.wording import join
from validator.github import merging
from validator.github.judge import Judge
from validator.github.memo import Memo
from validator.github.pulls import Pull
from validator.github.settings import Settings
from validator.github.state import State
from validator.github.suggestions import Suggestion, suggestions_for
from validator.plots import can_plot
from validator.report import markdown, view
from validator.report.markdown import RunFacts
from validator.report.report import Report

_LONGEST_COMMENT = 65_536
_PUSHES_THAT_ALWAYS_FIT = 25


class Draft:
    def __init__(self, settings: Settings, pull: Pull, scrub: Callable[[str], str]) -> None:
        self._settings, self._commit, self._scrub = settings, pull.head, scrub
        self.state: State | None = None
        """`None` until the comment has been read."""
        self._memo: Memo | None = None
        fork, branch = quote(pull.head_repository or ""), quote(pull.head_branch)
        upload = f"{settings.server_url}/{fork}/upload/{branch}/" if fork else ""
        self.facts = RunFacts(
            settings.run_url, pull.head, project=settings.project_url, upload=upload
        )
        self.suggestions: list[Suggestion] = []
        """Those that no earlier run has tried."""
        self.text = ""

    def compose(self, report: Report, judge: Judge | None) -> None:
        if self.state and judge:
            self._remember(self.state, report, judge)
        has_plots = can_plot() and any(f.kind == "forecast" and f.checked for f in report.files)
        self.facts = replace(
            self.facts,
            waiver=judge.waiver.void_because if judge else "",
            merging=self._prospect_of_merge(report),
            has_plots=has_plots,
        )
        self.text = self._scrub(markdown.comment(report, self.facts))
        memo = judge.memo(report) if judge else None
        self._memo = memo and replace(memo, report=json.loads(self._scrub(json.dumps(memo.report))))

    def repeat(self, memo: Memo, text: str) -> None:
        self._memo, self.text = memo, text
        self.facts = replace(self.facts, merging=memo.merging)

    def tell_of_merge(self, sentence: str) -> bool:
        """Returns whether that is news."""
        told = self.facts.merging
        self.text = sentence.join(self.text.rsplit(told, 1))
        self.facts = replace(self.facts, merging=sentence)
        return sentence != told

    def body(self) -> str:
        """A memo that does not fit is left out, and the next run reviews again."""
        state = self.state or State()
        memo = replace(self._memo, merging=self.facts.merging).packed() if self._memo else ""
        without = replace(state, memo="")
        least = replace(without, pushes=state.pushes[-_PUSHES_THAT_ALWAYS_FIT:])
        for kept in (replace(state, memo=memo), without, least):
            if len((body := f"{kept.marker()}\n{self.text}").encode()) <= _LONGEST_COMMENT:
                break
        return body

    def _remember(self, state: State, report: Report, judge: Judge) -> None:
        push = judge.timeline.head_push
        pushes = (*(known for known in state.pushes if known[:2] != push[:2]), push)
        self.state = replace(state, pushes=pushes)
        if report.complete:
            # A second run on one commit has no push to compare with, so it repeats the first.
            earlier = (
                (*state.fixed, *state.errors) if state.commit == self._commit else state.errors
            )
            fixed = tuple(view.fixed_since(report, list(dict.fromkeys(earlier))))
            errors = tuple(dict.fromkeys(finding.rule for finding in report.errors))
            fresh = [s for s in suggestions_for(report.offers) if s.id not in state.suggested]
            self.suggestions += fresh
            suggested = (*state.suggested, *(each.id for each in fresh))
            self.state = State(pushes, self._commit, errors, fixed, suggested=suggested)
            self.facts = replace(self.facts, fixed=fixed)

    def _prospect_of_merge(self, report: Report) -> str:
        if not self._settings.merge or report.verdict == "error":
            return ""
        if report.mergeable:
            return merging.QUALIFIES
        return f"A maintainer will merge this by hand, because {join(report.merge_blockers)}."
