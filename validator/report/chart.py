"""A small picture of a forecast's main series, for the comment."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Chart:
    """It holds dates and numbers alone. What a submission calls the series goes in the caption."""

    caption: str
    days: Sequence[date]
    observed: Sequence[float]
    """For the first of the days."""
    median: Sequence[float]
    """For the rest of them, as are the ends of the interval."""
    interval: Sequence[Sequence[float]] = ()

    @property
    def labels(self) -> list[str]:
        """Distinct, because Mermaid would draw equal ones in one place."""
        short = [f"{day.day} {day:%b}" for day in self.days]
        is_distinct = len(set(short)) == len(short)
        return short if is_distinct else [f"{day.day}.{day.month}.{day:%y}" for day in self.days]

    @property
    def bars(self) -> list[str]:
        return _written(self.observed)

    @property
    def lines(self) -> list[list[str]]:
        """Mermaid starts every series on the first day, so these follow the bars until then."""
        return [_written([*self.observed, *values]) for values in (*self.interval, self.median)]

    @property
    def extent(self) -> list[str]:
        values = [0, *self.observed, *self.median, *(v for end in self.interval for v in end)]
        return _written([min(values), max(values) * 1.05 or 1])


def _written(values: Sequence[float]) -> list[str]:
    """Mermaid takes no exponent."""
    decimals = (0 if abs(value) >= 1000 else 2 if abs(value) >= 1 else 6 for value in values)
    texts = (f"{value:.{places}f}" for value, places in zip(values, decimals, strict=True))
    return [text.rstrip("0").rstrip(".") if "." in text else text for text in texts]
