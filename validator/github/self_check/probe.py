"""What a probe of the self-check is, and the hub's own pull requests that it is tried on."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, NamedTuple

from validator.github.client import PAGE, Client
from validator.github.look import Look, Overview
from validator.github.people import People
from validator.github.pulls import Pull
from validator.github.settings import PULL_EVENTS, Settings
from validator.github.snapshot import GitHubRepository

_PULLS_SAMPLED = 30


class Answer(NamedTuple):
    grade: Literal["holds", "untried", "advice", "fault"]
    text: str = ""


HOLDS = Answer("holds")
REPORT_IT = "Please report this to hubgate."


class Untried(Exception):
    """Completes "Not tried: …"."""


class Sample:
    def __init__(self, client: Client, settings: Settings) -> None:
        self.client, self.settings = client, settings
        self.repository, self.people = GitHubRepository(client), People(client)

    @cached_property
    def about(self) -> Any:
        return self.client.get("reading the repository", "")

    @cached_property
    def tip(self) -> str:
        return self.repository.tip(self.about["default_branch"])

    @cached_property
    def listed(self) -> list[Any]:
        """The latest pull requests, as GitHub lists them."""
        found = self.client.get(
            "listing pull requests", "pulls", state="all", per_page=_PULLS_SAMPLED
        )
        return list(found)

    @cached_property
    def pull(self) -> Pull:
        for pull in map(Pull.from_json, self.listed):
            if pull.base_branch == self.about["default_branch"]:
                return pull
        raise Untried("the hub has no pull request to try it on")

    @cached_property
    def fork_pulls(self) -> list[Pull]:
        own = (None, self.settings.repository)
        if pulls := [p for p in map(Pull.from_json, self.listed) if p.head_repository not in own]:
            return pulls
        raise Untried("the hub has no pull request from a fork to try it on")

    @cached_property
    def runs(self) -> list[Any]:
        """The latest that pull requests started, of any workflow."""
        found = self.client.get("listing runs", "actions/runs", per_page=PAGE)["workflow_runs"]
        return [run for run in found if run["event"] in PULL_EVENTS]

    @cached_property
    def overview(self) -> Overview | None:
        return Look(self.client, self.pull).overview


Probe = tuple[str, Callable[[Sample], Answer]]
