"""The rows of a target file fit the hub's model tasks, and an oracle's are certain."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Finding
from validator.findings.wording import choices, code, codes
from validator.forecast.forecast import Forecast
from validator.hub.targets import Dataset
from validator.tables.column import Mask

MARK_THE_OUTCOME = "Give 1 to the category observed, or to each bin from it on, and 0 to the rest."


def check_targets(dataset: Dataset, forecast: Forecast) -> Iterator[Finding]:
    """Only a numeric target that steps ahead has a time series."""
    why = "Only step-ahead targets that are continuous, discrete, binary or compositional have one."
    name, table = dataset.target, forecast.table
    if dataset.is_oracle:
        return
    if name not in forecast.spec.task_ids:
        if not dataset.timed_targets:
            yield TARGET_DATA(
                "The hub has no target that can have a time series", why, "Remove it."
            )
        return
    is_listed = forecast.spec.allowed[name].listed.__contains__
    rows = table[name].where(
        lambda target: is_listed(target) and target not in dataset.timed_targets
    )
    if rows.any():
        timed = f" Here: {choices(sorted(dataset.timed_targets))}." if dataset.timed_targets else ""
        yield TARGET_DATA(
            f"{codes(table[name].used(rows))} cannot have a time series",
            why + timed,
            "Remove these rows. The oracle output is the place for other targets.",
            **table.at(rows),
        )


def check_certainty(forecast: Forecast) -> tuple[list[Finding], Forecast]:
    """Also the oracle without those values, so that its sums and order need not tell them again."""
    table = forecast.table
    wrong: Mask = forecast.rows_of(forecast.is_kind("pmf", "cdf")) & ~np.isin(table.values, (0, 1))
    if not wrong.any():
        return [], forecast
    finding = TARGET_DATA(
        f"{code(forecast.spec.value_column)} of a pmf or cdf must be 0 or 1, "
        f"and is {code(table.numbers.text(int(wrong.argmax())))}",
        "The oracle knows what happened.",
        MARK_THE_OUTCOME,
        examples=forecast.excerpt(np.flatnonzero(wrong)),
        **table.at(wrong),
    )
    numbers = replace(table.numbers, values=np.where(wrong, np.nan, table.values))
    return [finding], replace(forecast, table=replace(table, numbers=numbers))
