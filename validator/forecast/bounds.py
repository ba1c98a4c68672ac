"""The values that lie outside their bounds, and what that looks like."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.forecast.order import falling_pairs
from validator.hub.tasks import Kind
from validator.tables.column import Floats, Mask
from validator.tables.table import first_rows

_FEW_BELOW, _FEW_ABOVE = 1 / 3, 0.02
_ROUNDED_ABOVE, _JUST_ABOVE = 1.01, 1.1
_CODES = (-99, *(sign * (10**digits - 1) for sign in (-1, 1) for digits in range(3, 8)))
_ROWS_SAMPLED = 50_000


@dataclass(frozen=True, eq=False)
class Breach:
    is_minimum: bool
    limit: float
    rows: Mask
    far: Mask
    """Those of the rows that are not just beyond the limit."""
    worst: float
    share: float
    """The largest among the model tasks' output types."""
    takes_a_forecast: bool
    """Whether some forecast lies out with its whole body, as one in another unit does."""
    code: float | None
    """A value such as -999, which stands for a missing one."""
    kinds: frozenset[Kind]

    @property
    def looks_like_percent(self) -> bool:
        is_of_shares = not self.is_minimum and self.limit <= 1
        return is_of_shares and self.limit * _JUST_ABOVE < self.worst <= 100 and not self.is_a_tail

    @property
    def is_a_tail(self) -> bool:
        """Whether moving these values to the bound would leave the forecast what it was."""
        if self.takes_a_forecast or self.code:
            return False
        if self.is_minimum:
            return self.share <= _FEW_BELOW
        # Percentages that are all small end just above 1 too.
        could_be_percent = self.limit <= 1 and not self.kinds <= {"pmf", "cdf"}
        slack = _ROUNDED_ABOVE if could_be_percent else _JUST_ABOVE
        return self.worst <= self.limit * slack or self.share <= _FEW_ABOVE


def breaches(forecast: Forecast, matches: Sequence[TaskMatch]) -> list[Breach]:
    values = forecast.table.values
    found: dict[tuple[bool, float], Breach] = {}
    for match in matches:
        for is_minimum, limit in ((True, match.output.minimum), (False, match.output.maximum)):
            if limit is None:
                continue
            rows = match.rows & (values < limit if is_minimum else values > limit)
            if not rows.any():
                continue
            share = float(np.count_nonzero(rows) / np.count_nonzero(match.rows))
            far = rows & _is_far(values, match.rows & ~rows, is_minimum, limit)
            kinds = frozenset([match.output.kind])
            code = _sudden(forecast, match, rows, far, limit)
            if earlier := found.get((is_minimum, limit)):
                kinds, code = kinds | earlier.kinds, code or earlier.code
                rows, far, share = rows | earlier.rows, far | earlier.far, max(share, earlier.share)
            worst = float((np.min if is_minimum else np.max)(values, where=rows, initial=limit))
            is_whole = _takes_a_forecast(forecast, rows, far)
            code = code or _nines(values, rows, worst)
            found[is_minimum, limit] = Breach(
                is_minimum, limit, rows, far, worst, share, is_whole, code, kinds
            )
    return list(found.values())


def _sudden(
    forecast: Forecast, match: TaskMatch, rows: Mask, far: Mask, limit: float
) -> float | None:
    """A quantile that drops out of range from well within it, as a -1 among thousands does."""
    if match.output.kind != "quantile":
        return None
    values, (earlier, later) = forecast.table.values, falling_pairs(forecast, match)
    inside, outside = (np.abs(values[side] - limit) for side in (earlier, later))
    is_sudden = far[later] | ((values[later] % 1 == 0) & (inside > 10 * outside))
    found = later[is_sudden & rows[later] & ~rows[earlier]]
    return float(values[found[0]]) if len(found) else None


def _nines(values: Floats, rows: Mask, worst: float) -> float | None:
    """A tail of counts may pass through -99, but seldom ends there or stays there."""
    if worst in _CODES:
        return worst
    found, counts = np.unique(values[first_rows(rows, _ROWS_SAMPLED)], return_counts=True)
    usual = float(found[counts.argmax()])
    return usual if usual in _CODES and counts.max() * 2 > counts.sum() else None


def _is_far(values: Floats, others: Mask, is_minimum: bool, limit: float) -> Mask:
    """Below a minimum, by more than a usual value lies above it."""
    if not is_minimum:
        return values > limit * _JUST_ABOVE
    usual = values[first_rows(others, _ROWS_SAMPLED)]
    usual = usual[usual > limit]
    return values < limit - (np.median(usual) - limit if len(usual) else 0)


def _takes_a_forecast(forecast: Forecast, rows: Mask, far: Mask) -> bool:
    if rows.all():
        return True
    predictions, sizes = forecast.predictions, forecast.predictions.sizes()
    is_mostly_far = np.bincount(predictions.codes[far], minlength=len(sizes)) * 2 > sizes
    # A lone point just below 0 is a tail too.
    return bool((is_mostly_far | (~predictions.having(~rows) & (sizes > 1))).any())
