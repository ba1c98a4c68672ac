"""How an update differs from what was merged."""

from dataclasses import dataclass

from validator.findings.wording import plural


@dataclass(frozen=True)
class RowChanges:
    """A forecast against its merged version, in rows."""

    changed: int
    added: int
    retracted: int
    dropped: int

    def __str__(self) -> str:
        others = f"{self.added:,} added, {self.retracted:,} retracted, {self.dropped:,} dropped"
        return f"{plural(self.changed, 'row')} changed, {others}"
