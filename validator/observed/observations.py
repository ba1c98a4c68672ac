"""What was observed of one series."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from validator.tables.column import Floats, Ints


@dataclass(frozen=True, eq=False)
class Observations:
    days: Ints
    """Ordinals, rising."""
    values: Floats

    def __len__(self) -> int:
        return len(self.days)

    def until(self, day: date) -> "Observations":
        count = np.searchsorted(self.days, day.toordinal(), side="right")
        return Observations(self.days[:count], self.values[:count])

    def weekly(self, cumulative: bool, are_shares: bool) -> "Observations":
        """Daily data by whole MMWR weeks, Sunday to Saturday; other data as it is."""
        if len(self) < 2 or np.median(np.diff(self.days)) > 1:
            return self
        saturdays = self.days + (6 - self.days) % 7
        if cumulative:
            return Observations(
                self.days[saturdays == self.days], self.values[saturdays == self.days]
            )
        weeks, week, sizes = np.unique(saturdays, return_inverse=True, return_counts=True)
        sums = np.bincount(week, self.values)[sizes == 7]
        return Observations(weeks[sizes == 7], sums / 7 if are_shares else sums)
