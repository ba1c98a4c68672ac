"""Missing rows, reduced to their common cause."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from validator.findings.catalog import MISSING_ROWS, POINT_COUNT
from validator.findings.finding import EXAMPLES_SHOWN, ROWS_LISTED, Excerpt, Finding, Severity
from validator.findings.record import Outcome
from validator.findings.wording import code, codes, join, plural, sentence
from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.forecast.required import MissingRows, find_missing_rows
from validator.hub.tasks import MISSING
from validator.tables.column import Frame, Mask, stack, take
from validator.tables.grouping import group
from validator.tables.table import MisshapenRows, first_lines

_CAUSES_TOLD = 5
_LABELS_NAMED = 25  # Enough for every quantile level.


class _Cause(NamedTuple):
    column: str
    labels: tuple[str, ...]
    scope: str


def listing(rows: Frame) -> Excerpt:
    shown = np.arange(min(ROWS_LISTED, len(next(iter(rows.values())))))
    cells = (column.take(shown).cells() for column in rows.values())
    return Excerpt(list(rows), list(zip(*cells, strict=True)))


def check_missing(
    forecast: Forecast, matches: Sequence[TaskMatch], misshapen: MisshapenRows | None
) -> Iterator[Outcome]:
    all_missing = [
        _part_of(missing, _unexplained(forecast, missing))
        for missing in find_missing_rows(forecast, matches)
    ]
    if misshapen and (
        misshapen.ends_file
        or sum(len(missing.beside) for missing in all_missing) <= len(misshapen.lines)
    ):
        return
    if any(output.kind == "point" and output.required for _, output in forecast.spec.outputs):
        yield POINT_COUNT.ran
    points = []
    by_severity: dict[Severity, list[MissingRows]] = {}
    for missing in all_missing:
        if missing.severity:
            by_severity.setdefault(missing.severity, []).append(missing)
            continue
        has_others = missing.beside >= 0
        by_severity.setdefault("error", []).append(_part_of(missing, ~has_others))
        if missing.output.kind == "point":
            points.append(_part_of(missing, has_others))
        else:
            by_severity.setdefault(missing.output.incomplete, []).append(
                _part_of(missing, has_others)
            )
    if points := [missing for missing in points if len(missing.beside)]:
        yield _missing_points(forecast, points)
    for severity, alike in by_severity.items():
        if alike := [missing for missing in alike if len(missing.beside)]:
            yield _missing_rows(forecast, matches, alike, severity)


def _unexplained(forecast: Forecast, missing: MissingRows) -> Mask:
    free_id = forecast.spec.id_column if missing.output.samples else None
    return forecast.unexplained(
        {name: cells for name, cells in missing.rows.items() if name != free_id}
    )


def _part_of(missing: MissingRows, rows: Mask) -> MissingRows:
    return replace(missing, rows=take(missing.rows, rows), beside=missing.beside[rows])


def _missing_points(forecast: Forecast, all_missing: Sequence[MissingRows]) -> Finding:
    beside = np.sort(np.concatenate([missing.beside for missing in all_missing]))
    rows = stack([missing.rows for missing in all_missing])
    return POINT_COUNT(
        "Forecasts have no point row",
        f"The first is {forecast.describe(beside[0])}.",
        f"Add one row to each, with {code(forecast.spec.type_column)} "
        f"{code(all_missing[0].output.label)} and "
        f"{code(forecast.spec.id_column)} `NA`.",
        lines=first_lines(forecast.table.lines[beside]),
        count=len(beside),
        counted="forecast",
        listing=lambda: listing(rows),
    )


def _missing_rows(
    forecast: Forecast,
    matches: Sequence[TaskMatch],
    all_missing: Sequence[MissingRows],
    severity: Severity,
) -> Finding:
    causes, scattered = _causes(forecast, matches, all_missing)
    reasons = [sentence(_tell(forecast, cause)) for cause in causes[:_CAUSES_TOLD]]
    examples = None
    if len(scattered[forecast.spec.id_column]):
        reason, examples = _tell_scattered(forecast, scattered)
        reasons.append(sentence(reason))
    rows = stack([missing.rows for missing in all_missing])
    beside = np.concatenate([missing.beside for missing in all_missing])
    total = plural(len(beside), "required row is missing", "required rows are missing")
    if all(missing.output.samples for missing in all_missing):
        total = f"The samples of {plural(len(beside), 'forecast')} are missing"
    total = total if all(missing.whole_list for missing in all_missing) else f"At least {total}"
    title, *details = [*reasons, total] if len(reasons) == 1 else [total, *reasons]
    optional = "The hub takes the file as it is, but asks for these rows."
    has_pmfs = any(missing.output.kind == "pmf" for missing in all_missing)
    required = f"Add these rows{', so that each pmf sums to 1' * has_pmfs}."
    return MISSING_ROWS(
        title,
        " ".join(f"{detail}." for detail in details),
        required if severity == "error" else optional,
        severity=severity,
        lines=first_lines(forecast.table.lines[beside[beside >= 0]]),
        count=len(beside),
        examples=examples,
        listing=lambda: listing(rows),
    )


def _causes(
    forecast: Forecast, matches: Sequence[TaskMatch], all_missing: Sequence[MissingRows]
) -> tuple[list[_Cause], Frame]:
    """The causes, the widest first, and the rows that none of them explains."""
    sizes: Counter[_Cause] = Counter()
    scattered = []
    for missing in all_missing:
        own = next((match.rows for match in matches if match.output is missing.output), None)
        left = np.ones(len(missing.beside), bool)
        while candidates := list(_absent_throughout(forecast, missing, own, left)):
            cause, explained = max(candidates, key=lambda pair: int(pair[1].sum()))
            sizes[cause] += int(explained.sum())
            left &= ~explained
        scattered.append(take(missing.rows, left))
    return [cause for cause, _ in sizes.most_common()], stack(scattered)


def _absent_throughout(
    forecast: Forecast, missing: MissingRows, own: Mask | None, left: Mask
) -> Iterator[tuple[_Cause, Mask]]:
    """Per column, the values that no row of this output has, and the rows which that explains."""
    for name, cells in missing.rows.items():
        in_file = set(forecast.table[name].used())
        given = set() if own is None else set(forecast.table[name].used(own))
        if not given and name != forecast.spec.type_column:
            # An output with no rows lacks every value, so only what the whole file lacks counts.
            given = in_file
        wanted = cells.take(left).used()
        if absent := tuple(label for label in wanted if label not in given and label != MISSING):
            scope = _scope(forecast, missing, name) if in_file.intersection(absent) else ""
            yield _Cause(name, absent, scope), left & cells.where(set(absent).__contains__)


def _scope(forecast: Forecast, missing: MissingRows, column: str) -> str:
    target = forecast.hub.roles.target
    rows = "rows" if column == forecast.spec.type_column else f"{code(missing.output.label)} rows"
    if target in missing.rows and column != target:
        rows += f" of {codes(missing.rows[target].used(), most=2)}"
    return f"from the {rows}"


def _tell(forecast: Forecast, cause: _Cause) -> str:
    location = forecast.hub.roles.location
    if cause.column == location:
        what, everywhere = join([forecast.name(location, c) for c in cause.labels]), "throughout"
    else:
        what = f"{code(cause.column)} {codes(cause.labels, most=_LABELS_NAMED)}"
        everywhere = "for every location" if location in forecast.spec.columns else "throughout"
    return f"{what} {'are' if cause.labels[1:] else 'is'} absent {cause.scope or everywhere}"


def _tell_scattered(forecast: Forecast, rows: Frame) -> tuple[str, Excerpt | None]:
    spec = forecast.spec
    names = [name for name in rows if name != spec.id_column and rows[name].used() != [MISSING]]
    predictions = group((rows[name] for name in names), len(rows[spec.id_column]))

    def absent_ids(prediction: int) -> list[str]:
        return [
            id
            for id in rows[spec.id_column].take(predictions.codes == prediction).cells()
            if id != MISSING
        ]

    cells = {name: rows[name][0] for name in names}
    kind = code(cells.pop(spec.type_column))
    ids = codes(absent_ids(0), most=_LABELS_NAMED)
    lacks = f"{kind} {ids}" if ids else f"its {kind} rows"
    first = f"{forecast.describe_cells(cells)} lacks {lacks}"
    if predictions.width == 1:
        return first, None
    table = [
        [*(rows[name][row] for name in names), join(absent_ids(prediction), most=6) or "all"]
        for prediction, row in enumerate(predictions.first[:EXAMPLES_SHOWN].tolist())
    ]
    reason = f"{predictions.width:,} forecasts are incomplete; for one, {first}"
    return reason, Excerpt([*names, "absent"], table)
