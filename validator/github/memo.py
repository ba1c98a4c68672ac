"""A review's result and what it rested on, kept so that a run with nothing new can repeat it."""

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from validator.github.footprint import Footprint, digest
from validator.report.report import Report

_PACKAGE = Path(__file__).parent.parent


@dataclass(frozen=True)
class Memo:
    basis: str
    """A digest of hubgate itself, its inputs, the pull request's state, its time and its waiver."""
    footprint: Footprint
    waiver_label: str
    evidence: str
    """Where a file was late, a digest of what GitHub showed of the pushes."""
    write_access: Mapping[str, bool]
    headline: str
    report: Mapping[str, Any]
    merging: str = ""
    """The sentence about it in the comment."""

    def packed(self) -> str:
        return base64.b64encode(zlib.compress(json.dumps(asdict(self)).encode(), 9)).decode()

    @classmethod
    def unpack(cls, packed: str) -> "Memo | None":
        try:
            fields = json.loads(zlib.decompress(base64.b64decode(packed)))
            return cls(**{**fields, "footprint": Footprint(*fields["footprint"])})
        except (zlib.error, ValueError, KeyError, TypeError):
            return None


@dataclass(frozen=True)
class Repeated:
    """As much of an earlier run's `Report` as the status, the labels and the outputs need."""

    report: Mapping[str, Any]
    headline: str
    verdict: str
    labels: Sequence[str]
    merge_blockers: Sequence[str]
    complete: bool = True

    @classmethod
    def of(cls, memo: Memo) -> "Repeated":
        kept = (memo.report[key] for key in ("verdict", "labels", "merge_blockers"))
        return cls(memo.report, memo.headline, *kept)

    @property
    def mergeable(self) -> bool:
        return not self.merge_blockers

    @property
    def exit_code(self) -> int:
        return int(self.verdict == "error")

    def as_dict(self) -> dict[str, Any]:
        blockers = list(self.merge_blockers)
        return {**self.report, "mergeable": self.mergeable, "merge_blockers": blockers}


Result = Report | Repeated


@cache
def own_digest() -> str:
    """A hub may pin a commit of hubgate, and two commits can have one version."""
    files = [*_PACKAGE.rglob("*"), *_PACKAGE.with_name("templates").glob("*")]
    sources = sorted(file for file in files if file.suffix in (".py", ".yml", ".json", ".j2"))
    return digest([zlib.crc32(file.read_bytes()) for file in sources])
