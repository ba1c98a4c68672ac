"""What the hub has merged before, as a guide to what it means. Only a few small files are read."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from posixpath import dirname

from validator.findings.catalog import SAME_AS_LAST_ROUND, SMALLER_THAN_LAST_ROUND, TARGET_DATE
from validator.findings.finding import Unreadable
from validator.findings.record import Outcome
from validator.findings.wording import code
from validator.forecast.forecast import Forecast
from validator.forecast.loading import load_forecast
from validator.forecast.offsets import dates_are_unchecked, one_offset
from validator.hub.model import Hub, Round
from validator.hub.paths import HubFile, classify
from validator.review.context import Context
from validator.rules.forecast.precedent import check_extent, check_offsets, repeats
from validator.snapshots.snapshot import Snapshot

_LARGEST_FILE = 20_000_000
_MOST_ROWS = 1_000_000
_WITNESSES = 5
# On GitHub each folder costs a request, and so does each file that is large or not text.
_FREE_BYTES, _MOST_COSTLY_READS, _METERED_FOLDERS = 512_000, 2, 8


class Precedent:
    def __init__(
        self, hub: Hub, merged: Snapshot, round: Round, variant: str = "", is_metered: bool = False
    ) -> None:
        self._hub, self._snapshot, self._round, self._variant = hub, merged, round, variant
        self._is_metered, self._costly_reads = is_metered, 0
        self.read = cache(self._read)

    def earlier(self, folder: str) -> Iterator[HubFile]:
        """The forecasts in a model's folder for earlier rounds, the latest first."""
        for name in sorted(self._snapshot.entries(folder), reverse=True):
            found = classify(f"{folder}/{name}", self._hub, self._snapshot)
            round = self._hub.round(found.round_id) if found.right_path == found.path else None
            is_alike = found.kind == "forecast" and found.variant == self._variant
            if is_alike and round and round.date and round.id < self._round.id:
                yield found

    def _read(self, hub_file: HubFile) -> Forecast | None:
        """`None` if it is large, or cannot be read."""
        hub = self._hub
        if not self._snapshot.is_file(hub_file.path):
            return None
        size = self._snapshot.size(hub_file.path)
        self._costly_reads += self._is_metered and (size > _FREE_BYTES or hub_file.format != "csv")
        if size > _LARGEST_FILE or self._costly_reads > _MOST_COSTLY_READS:
            return None
        small = replace(hub, limits=replace(hub.limits, rows=min(_MOST_ROWS, hub.limits.rows)))
        with suppress(Unreadable):
            loaded = load_forecast(small, self._snapshot, hub_file)
            if loaded.has_every_column and len(loaded.raw.table):
                return loaded.forecast
        return None

    def usual_offset(self, path: str = "", given: int | None = None) -> int | None:
        """The one offset of target dates that merged files show.

        If the first file, which is of the model at `path`, shows `given`, no other is read.
        """
        shown = []
        for hub_file in islice(self._witnesses(dirname(path)), _WITNESSES):
            forecast = self.read(hub_file)
            if forecast and {*self._columns} <= forecast.table.columns.keys():
                shown.append(one_offset(forecast))
            if given is not None and given in shown[:1]:
                return given
        if not shown:
            return None
        offset, count = Counter(shown).most_common(1)[0]
        # One merged file among several may itself be wrong.
        return offset if count >= len(shown) - (len(shown) > 3) else None

    @property
    def _columns(self) -> tuple[str, str]:
        return self._hub.roles.horizon, self._hub.roles.target_date

    def _witnesses(self, first_folder: str) -> Iterator[HubFile]:
        """Of each model, its latest forecast for a round on the same day of the week."""
        layout, day = self._hub.layout, self._round.date
        models = {name for root in layout.roots for name in self._snapshot.entries(root)}
        folders = (folder for model in sorted(models) for folder in layout.model_folders(model))
        listed = list(dict.fromkeys(filter(None, [first_folder, *folders])))
        for folder in listed[: _METERED_FOLDERS if self._is_metered else None]:
            for hub_file in self.earlier(folder):
                other = self._hub.round_or_nearest(hub_file.round_id).date
                if day and other and other.weekday() == day.weekday():
                    yield hub_file
                    break


def check_precedent(context: Context, hub_file: HubFile, forecast: Forecast) -> Iterator[Outcome]:
    """Nothing is read for a rule that is off."""
    hub, round, folder = context.hub, forecast.round, dirname(hub_file.right_path)
    if round.date is None or hub_file.judged_with or not hub.round(round.id):
        return
    precedent = Precedent(
        hub, context.base, round, hub_file.variant, context.circumstances.is_metered
    )
    if dates_are_unchecked(hub, round, forecast.spec) and hub.severity.get(TARGET_DATE.id) != "off":
        usual = precedent.usual_offset(hub_file.right_path, one_offset(forecast))
        yield from () if usual is None else check_offsets(forecast, usual)
    rules = (SAME_AS_LAST_ROUND, SMALLER_THAN_LAST_ROUND)
    if all(hub.severity.get(rule.id) == "off" for rule in rules):
        return
    earlier = map(precedent.read, precedent.earlier(folder))
    if (last := next(earlier, None)) is None:
        return
    if not forecast.refused:
        yield from check_extent(forecast, last)
    yield SAME_AS_LAST_ROUND.ran
    if repeats(forecast, last) and not ((before := next(earlier, None)) and repeats(last, before)):
        yield SAME_AS_LAST_ROUND(
            f"Every value is that of the forecast for {code(last.round.id)}",
            "Only the dates differ.",
            "Check that you sent the new run. If the model gave the same values, say so.",
        )
