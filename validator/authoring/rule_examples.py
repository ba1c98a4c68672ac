"""A faulty and a corrected pull request for each rule, and what a review makes of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from difflib import unified_diff
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from validator.config import safe_yaml
from validator.config.settings import OWN_CONFIG, merge
from validator.findings.finding import Finding
from validator.report.report import Report
from validator.review.context import Circumstances
from validator.review.pipeline import review_against_base
from validator.snapshots.folder import EmptySnapshot
from validator.snapshots.memory import with_files
from validator.snapshots.overlay import Overlay
from validator.snapshots.snapshot import Change, Snapshot

Files = Mapping[str, str | None]


@dataclass(frozen=True)
class Example:
    rule: str
    given: str
    config: str
    """What it adds to the hub's `hubgate.yml`."""
    difference: Sequence[str]
    """From the faulty pull request to the corrected one, as the lines of a diff."""
    faulty: Report
    corrected: Report
    still: Sequence[str]
    """The rules that warn of the corrected one too."""

    @property
    def finding(self) -> Finding:
        """The gravest of its rule."""
        return next(finding for finding in self.faulty.findings if finding.rule == self.rule)


class _Unreachable(Overlay):
    def read(self, path: str) -> bytes:
        if path in self._files:
            raise OSError("the connection was lost")
        return super().read(path)


@cache
def _source() -> Any:
    return safe_yaml.load(Path(__file__).with_suffix(".yml").read_text("utf-8")).data


def setting() -> dict[str, str]:
    """The hub and the submission that all examples start from, by path."""
    return {OWN_CONFIG: _source()["hub"], **_source()["files"]}


def example(rule: str) -> Example:
    source, files = _source(), setting()
    spec, forecast = source["examples"][rule], source["names"][0]
    merged: dict[str, str | None] = {**files, forecast: None, **spec.get("merged", {})}
    if config := spec.get("config", ""):
        layers = (safe_yaml.load(text).data for text in (files[OWN_CONFIG], config))
        merged[OWN_CONFIG] = yaml.safe_dump(merge(*layers), sort_keys=False)
    texts = {**files, **{path: text for path, text in merged.items() if text}}
    faulty = _written(spec["faulty"], texts)
    corrected = _written(spec.get("corrected", {forecast: {}}), texts)
    since = {**merged, **spec.get("merged_since", {})}
    circumstances = Circumstances(is_metered=spec.get("on_github", False))
    first_push = spec.get("faulty_at", source["now"])
    return Example(
        rule,
        spec.get("given", ""),
        config,
        list(_difference({**merged, **faulty}, {**since, **corrected})),
        _review(merged, faulty, first_push, circumstances, spec.get("unreadable")),
        _review(since, corrected, source["now"], circumstances),
        spec.get("still", ()),
    )


def _written(changes: Mapping[str, Any], texts: Mapping[str, str]) -> Files:
    files = dict(changes)
    for path, replacements in changes.items():
        if isinstance(replacements, dict):
            files[path] = texts[path]
            for old, new in replacements.items():
                files[path] = files[path].replace(old, new)
    return files


def _with(base: Snapshot, files: Files) -> Snapshot:
    return with_files(
        base, {p: None if text is None else text.encode() for p, text in files.items()}
    )


def _review(
    merged: Files, pushed: Files, now: str, given: Circumstances, unreadable: str | None = None
) -> Report:
    base = _with(EmptySnapshot(), merged)
    head = _with(base, pushed)
    head = _Unreachable(head, {unreadable: (head, unreadable)}) if unreadable else head
    changes = [Change(p, text is None, before=base.entry(p)) for p, text in pushed.items()]
    return review_against_base(base, head, changes, datetime.fromisoformat(now), None, given)


def _difference(faulty: Files, corrected: Files) -> Iterator[str]:
    for path in dict.fromkeys([*faulty, *corrected]):
        old, new = faulty.get(path), corrected.get(path)
        if old is not None and new is not None and old != new:
            yield f"  {path}"
            lines = list(unified_diff(old.splitlines(), new.splitlines(), n=0))[2:]
            yield from (f"{line[0]}   {line[1:]}" for line in lines if not line.startswith("@@"))
        elif old != new:
            yield f"{'+' if old is None else '-'} {path}"
