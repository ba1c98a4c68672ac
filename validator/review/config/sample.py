"""Which of a hub's merged files are tried against a new config: a bounded number, newest first."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from validator.hub.model import Hub
from validator.hub.paths import HubFile, classify
from validator.rules.forecast.window import span_of
from validator.snapshots.snapshot import Entry, Snapshot


class Budget(NamedTuple):
    files: int
    bytes: int


def budget_for(kind: str, is_metered: bool) -> Budget:
    """On GitHub each file costs one of the 1,000 requests an hour that the hub's teams share."""
    if kind == "metadata":
        return Budget(100 if is_metered else 500, 10_000_000)
    return Budget(24, 40_000_000) if is_metered else Budget(60, 100_000_000)


class ReadOnce(Snapshot):
    """A file is judged under two configs, and paid for once."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.contents: dict[str, bytes] = {}

    def entries(self, folder: str) -> Mapping[str, Entry]:
        return self._snapshot.entries(folder)

    def size(self, path: str) -> int:
        return self._snapshot.size(path)

    def read(self, path: str) -> bytes:
        if path not in self.contents:
            self.contents[path] = self._snapshot.read(path)
        return self.contents[path]


def newest_first(hub: Hub, base: Snapshot, merged: Snapshot) -> list[list[HubFile]]:
    """The forecasts and metadata that a pull request leaves as they are, by submission.

    Metadata is as new as its model's last forecast.
    """
    found: dict[str, list[HubFile]] = {}
    for path in dict.fromkeys(path for folder in hub.layout.folders for path in base.walk(folder)):
        hub_file = classify(path, hub, base)
        is_kept = base.is_file(path) and base.entry(path) == merged.entry(path)
        if is_kept and hub_file.kind in ("forecast", "metadata"):
            found.setdefault(hub_file.judged_with or path, []).append(hub_file)
    firsts = [files[0] for files in found.values()]
    ages = {id: _day_of(hub, id) for id in {file.round_id for file in firsts if file.round_id}}
    latest: dict[str, str] = {}
    for file in firsts:
        latest[file.model] = max(latest.get(file.model, ""), ages.get(file.round_id, ""))

    def day(files: Sequence[HubFile]) -> str:
        return ages.get(files[0].round_id, latest[files[0].model])

    return sorted(found.values(), key=day, reverse=True)


def _day_of(hub: Hub, round_id: str) -> str:
    round = hub.round(round_id)
    span = span_of(round) if round and not round.date else None
    return span.closes.date().isoformat() if span else round_id


def sample(
    candidates: Sequence[Sequence[HubFile]], snapshot: Snapshot, budget: Budget, spreads: bool
) -> Iterator[Sequence[HubFile]]:
    """With `spreads`, every third is from further back, where a value that is dropped was used."""
    files, room = budget
    for index in _order(len(candidates), files, spreads):
        chosen = candidates[index]
        size = sum(snapshot.size(file.path) for file in chosen) if len(chosen) <= files else None
        if size is not None and size <= room:
            files, room = files - len(chosen), room - size
            yield chosen


def _order(count: int, most: int, spreads: bool) -> list[int]:
    if count <= most or not spreads:
        return list(range(min(count, most)))
    older = most // 3
    newest = most - older
    spread = [newest + (count - newest) * step // older - 1 for step in range(older, 0, -1)]
    # Interleaved, as large files may use up the budget early.
    ranks = {index: index for index in range(newest)}
    ranks |= {index: 2 * rank + 1 for rank, index in enumerate(spread)}
    return sorted(ranks, key=ranks.__getitem__)
