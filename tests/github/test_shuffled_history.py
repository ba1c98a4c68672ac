"""Random histories of a pull request around the deadline, judged by what truly happened."""

import os
import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from support import classic
from support.action import run_action
from support.classic import METADATA, METADATA_PATH, PATH, rows
from support.github_server import GitHub
from support.github_state import Repository
from support.reviewing import changed

HISTORIES = int(os.environ.get("HYPOTHESIS_EXAMPLES", "60"))
DEADLINE = datetime.fromisoformat("2023-01-11T04:59:59Z")
VERSIONS = [changed(rows(), 3, value=value) for value in ("97", "98", "99")]
LAST_WEEK = {
    PATH.replace("01-09", "01-02"): changed(rows("2023-01-02", "2023-01-07"), 3, value="50")
}


def stamp(moment):
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


@dataclass
class Offer:
    """A stretch of time for which the pull request held one version, or none."""

    version: int | None
    since: datetime
    is_vouched_for: bool = False
    run_ids: set = field(default_factory=set)


class History:
    def __init__(self, seed, github, folder):
        self.dice, self.github, self.hub = random.Random(seed), github, github.repository
        self.folder, self.offers, self.delayed, self.has_forced = folder, [], [], False
        self.event = self.dice.choice(["workflow_run", "pull_request_target"])
        self.hub.trigger = self.event.replace("workflow_run", "pull_request")
        self.hub.runs_name_the_base = self.chance(0.5)
        github.has_graphql, github.shows_fork_activity = self.chance(0.6), self.chance(0.3)
        self.hub.push(LAST_WEEK, "2023-01-03T12:00:00Z")
        self.is_squashed = self.chance(0.5)
        self.hub.merge("squash" if self.is_squashed else "merge")
        self.old = self.hub.reuse_branch()
        self.verdicts = Counter()

    def chance(self, share):
        return self.dice.random() < share

    def play(self):
        minutes = sorted(self.dice.sample(range(-150, 90), self.dice.randint(2, 8)))
        steps = [self.push, self.push, self.push, self.label, self.label_old, self.run_again]
        for index, minute in enumerate(minutes):
            now = DEADLINE + timedelta(minutes=minute, seconds=30)
            self.start_runs_due(now)
            (self.dice.choice(steps) if index else self.push)(now)
        end = DEADLINE + timedelta(hours=3)
        self.start_runs_due(end)
        if self.chance(0.3):
            self.github.unindexed_runs = self.hub.runs[-self.dice.randint(1, 4) :]
        last = self.hub.start_run(stamp(end))
        self.github.unindexed_runs += [last] if self.github.unindexed_runs else []
        self.review(last)

    def push(self, now):
        held = self.offers[-1].version if self.offers else None
        version = self.dice.randrange(3) if self.chance(0.3 if self.offers else 0.9) else held
        changes = {METADATA_PATH: f"{METADATA}# {now}\n"}
        changes |= {} if version is None else {PATH: VERSIONS[version]}
        is_forced = bool(self.offers) and self.chance(0.25)
        self.has_forced |= is_forced
        if not self.offers or version != held:
            self.offers.append(Offer(version, now))
        shows_push = self.github.shows_fork_activity or (is_forced and self.github.has_graphql)
        self.offers[-1].is_vouched_for |= shows_push and now <= DEADLINE
        self.delay((self.hub.amend if is_forced else self.hub.push)(changes, stamp(now)), now)

    def label(self, now):
        self.delay(self.hub.add_label(f"at {now}", "keeper", stamp(now)), now)

    def label_old(self, now):
        self.delay(self.old.add_label(f"at {now}", "keeper", stamp(now)), now, is_ours=False)

    def run_again(self, _now):
        self.review(self.dice.choice(self.hub.runs))

    def delay(self, run, now, is_ours=True):
        self.hub.runs.remove(run)
        if is_ours:
            self.offers[-1].run_ids.add(run["id"])
        if self.chance(0.85):
            starts = now + timedelta(minutes=self.dice.choice([0, 0, 0, 20, 45]), seconds=5)
            self.delayed.append((starts, run | {"created_at": stamp(starts)}))

    def start_runs_due(self, now):
        for starts, run in sorted(self.delayed, key=lambda pair: pair[0]):
            if starts <= now:
                self.delayed.remove((starts, run))
                self.hub.runs.append(run)
                is_proof = starts <= DEADLINE and run["id"] in self.offers[-1].run_ids
                names_its_commit = self.event == "workflow_run" or not self.hub.runs_name_the_base
                self.offers[-1].is_vouched_for |= is_proof and names_its_commit
                if self.chance(0.4) and self.review(run):
                    self.offers[-1].is_vouched_for |= is_proof

    def review(self, run):
        """Returns whether the run was of the head, and so gave a verdict."""
        job = run_action(self.github, self.folder, run, self.event, quickly=True)
        if "verdict" not in job.outputs:
            return False
        offer, is_late = self.offers[-1], "window" in job.errors
        assert job.errors in ([], ["window"]), job.log
        # After a squash the branch still has last week's commit, which it might have opened with.
        opened_with_it = len(self.offers) == 1 and not self.is_squashed
        opened_with_it &= self.github.has_graphql or not self.has_forced
        if offer.version is None:
            assert not is_late
        elif offer.since <= DEADLINE and (offer.is_vouched_for or opened_with_it):
            self.verdicts["on time"] += 1
            assert not is_late, self.offers
        elif all(o.since > DEADLINE for o in self.offers if o.version == offer.version):
            self.verdicts["late"] += 1
            assert is_late, self.offers
        return True


def test_evidence_of_an_early_push_is_found_and_none_is_made_up(tmp_path):
    verdicts = Counter()
    for seed in range(HISTORIES):
        with GitHub(Repository(classic.hub())) as github:
            history = History(seed, github, tmp_path)
            try:
                history.play()
            except AssertionError as error:
                error.add_note(f"seed {seed}")
                raise
            finally:
                github.shutdown()
        assert github.disagreements == []
        verdicts += history.verdicts
    print(verdicts)
    assert verdicts["on time"] > HISTORIES / 2 and verdicts["late"] > HISTORIES / 10
