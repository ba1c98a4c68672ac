"""Which locations to draw, where there are too many."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from validator.findings.errors import HubgateError
from validator.findings.wording import codes
from validator.forecast.forecast import Forecast
from validator.hub.places import NATION, US_STATES


@dataclass(frozen=True)
class Selection:
    locations: Sequence[str] = ()
    most: int = 60

    def apply(self, forecast: Forecast) -> tuple[list[str], str]:
        """The locations in the order of their pages, and a note if some are left out."""
        places = forecast.hub.places
        cells = forecast.table.columns.get(forecast.hub.roles.location)
        if cells is None:
            return [""], ""
        present = cells.used()
        chosen = [code for code in present if self._wants(code, places.name(code))]
        if not chosen:
            raise HubgateError(f"the file has no location {codes(self.locations, 'or')}")
        how = "those chosen"

        def level(code: str) -> int:
            return 0 if code == NATION else 1 if places.fips and code in US_STATES else 2

        if len(chosen) > self.most:
            values = np.nan_to_num(forecast.table.values)
            means = np.bincount(cells.codes, values, cells.width) / np.maximum(
                np.bincount(cells.codes, minlength=cells.width), 1
            )
            size = dict(zip(cells.labels, means, strict=True))
            chosen = sorted(chosen, key=lambda code: (level(code), -size[code]))[: self.most]
            how = "those with the largest values"
            how = f"the nation and states first, then {how}" if level(chosen[0]) < 2 else how
        note = f"{len(chosen):,} of {len(present):,} locations: {how}. --location draws others."
        ordered = sorted(chosen, key=lambda code: (level(code), places.name(code)))
        return ordered, note if len(chosen) < len(present) else ""

    def _wants(self, code: str, name: str) -> bool:
        names = (code.casefold(), name.casefold())
        return not self.locations or any(
            fnmatchcase(n, p.casefold()) for p in self.locations for n in names
        )
