"""Values are numbers, whole where they must be, and within bounds."""

from collections.abc import Iterator, Sequence

import numpy as np

from validator.findings.catalog import (
    TOO_MANY_DECIMALS,
    VALUE_ABOVE_POPULATION,
    VALUE_NOT_NUMBER,
    VALUE_RANGE,
    VALUE_TYPE,
)
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code, code_path, codes, join, number, plural
from validator.forecast.bounds import Breach
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded
from validator.forecast.matching import TaskMatch
from validator.hub.checks import Decimals, Population
from validator.hub.tasks import LARGEST_INTEGER, MISSING
from validator.rules.forecast.missing import listing
from validator.tables.blocks import per_row
from validator.tables.column import Floats, Mask
from validator.tables.grouping import group
from validator.tables.table import first_rows

_NOISE = 1e-6


def check_numbers(loaded: Loaded) -> Iterator[Outcome]:
    table, spelling = loaded.raw.table, loaded.raw.spelling
    yield VALUE_NOT_NUMBER.ran
    is_bad = np.isnan(table.values)
    is_bad[spelling.with_commas] = False
    retractions_apply = loaded.forecast.hub.policy.updates == "retractions"
    if retractions_apply:
        is_bad &= ~table.numbers.retracted()
    if len(rows := np.flatnonzero(is_bad)):
        sample = dict.fromkeys(table.numbers.text(row) for row in rows[:50].tolist())
        found = codes(list(sample)[:3], "or").replace("(empty)", "empty")
        withdraw = " If it was merged, keep its rows and write `NULL`." if retractions_apply else ""
        yield VALUE_NOT_NUMBER(
            f"Values are {found}, not numbers",
            "Every row needs a finite number.",
            f"Give each a number, or leave out the whole forecast.{withdraw}",
            examples=loaded.forecast.excerpt(rows) if loaded.has_every_column else None,
            **table.at(rows),
        )
    told_with_format = spelling.notation == "decimal-comma" and loaded.raw.separator != ","
    if spelling.notation != "plain" and not told_with_format:
        example = code(table.numbers.text(spelling.with_commas[0]))
        mark = {"decimal-comma": "a decimal comma", "thousands": "a thousands separator"}
        is_clear = spelling.notation in mark
        yield VALUE_NOT_NUMBER(
            f"Values are written with {mark.get(spelling.notation, 'a comma')}, like {example}",
            "" if is_clear else "It could mark decimals or thousands, so these were not read.",
            "Write numbers with a decimal point and no other mark.",
            repairable=is_clear,
            **table.at(spelling.with_commas),
        )


def check_bounds(
    forecast: Forecast, matches: Sequence[TaskMatch], breaches: Sequence[Breach]
) -> Iterator[Outcome]:
    if any(m.output.minimum is not None or m.output.maximum is not None for m in matches):
        yield VALUE_RANGE.ran
    for breach in breaches:
        limit, bound = number(breach.limit), "minimum" if breach.is_minimum else "maximum"
        title = f"Values are {'below' if breach.is_minimum else 'above'} the {bound} of {limit}"
        yield VALUE_RANGE(
            "Values are negative" if breach.is_minimum and not breach.limit else title,
            f"The furthest out is {number(breach.worst)}; the {bound} is {limit}.",
            _bounds_remedy(breach),
            examples=forecast.excerpt(first_rows(breach.rows)),
            **forecast.table.at(breach.rows),
        )


def _bounds_remedy(breach: Breach) -> str:
    if breach.code:
        return (
            f"If {number(breach.code)} stands for a missing value, give the model's value, "
            "or leave those forecasts out."
        )
    if breach.looks_like_percent:
        return (
            "They look like percentages, and the hub needs proportions. "
            "Divide by 100 every value that is in percent, also those below 1."
        )
    if not breach.is_a_tail:
        return "That is more than a tail. Check whether they are in another unit or scale."
    rescale = " and divide each pmf by its new sum" if "pmf" in breach.kinds else ""
    return f"Set those values to {number(breach.limit)}{rescale}, or check the model."


def check_whole(forecast: Forecast, matches: Sequence[TaskMatch]) -> Iterator[Outcome]:
    values = forecast.table.values
    if whole := [match.rows for match in matches if match.output.whole]:
        yield VALUE_TYPE.ran
        judged = np.logical_or.reduce(whole)
        if len(rows := np.flatnonzero(judged & (np.abs(values) > LARGEST_INTEGER))):
            yield VALUE_TYPE(
                f"Values are too large for an integer, like {code(number(values[rows[0]]))}",
                f"The hub's readers take integers up to {LARGEST_INTEGER:,}.",
                "Check the units, and cap the model's tails.",
                examples=forecast.excerpt(rows),
                **forecast.table.at(rows),
            )
        rows = np.flatnonzero(judged & (np.floor(values) < values))
        if len(rows):
            kinds = forecast.table[forecast.spec.type_column].take(rows).used()
            yield VALUE_TYPE(
                f"Values are not whole numbers, like {code(forecast.table.numbers.text(rows[0]))}",
                f"The hub takes only integers in these {codes(kinds)} rows.",
                "Round them to the nearest whole number.",
                examples=forecast.excerpt(rows),
                **forecast.table.at(rows),
            )


def check_decimals(forecast: Forecast, is_single_precision: bool) -> Iterator[Outcome]:
    """Only files with samples are large enough for it to matter."""
    has_samples = forecast.is_kind("sample").any()
    for check in forecast.round.checks_of(Decimals) if has_samples else ():
        yield TOO_MANY_DECIMALS.ran
        wrong = _is_finer(forecast.table.values, check.most, 1e-7 if is_single_precision else 1e-15)
        if (wrong := wrong & forecast.selected(check)).any():
            first = code(forecast.table.numbers.text(int(wrong.argmax())))
            yield TOO_MANY_DECIMALS(
                f"Values have more than {plural(check.most, 'decimal')}, like {first}",
                fix=f"Round them: `round(x, {check.most})` in R, `.round({check.most})` in pandas.",
                **forecast.table.at(wrong),
            )


def _is_finer(values: Floats, decimals: int, precision: float) -> Mask:
    def judge(block: slice) -> Mask:
        scaled = values[block] * 10.0**decimals
        rest = np.abs(scaled - np.rint(scaled))
        is_off: Mask = rest > _NOISE
        return is_off & (rest > np.abs(scaled) * precision) if is_off.any() else is_off

    return per_row(judge, len(values))


def check_population(forecast: Forecast) -> Iterator[Outcome]:
    for check in forecast.round.checks_of(Population):
        judged = forecast.selected(check) & ~forecast.refused_rows([check.column])
        if judged.any():
            yield VALUE_ABOVE_POPULATION.ran
        yield from _above_population(forecast, check, judged)
        if not check.allow_unlisted:
            yield from _without_population(forecast, check, judged)


def _above_population(forecast: Forecast, check: Population, judged: Mask) -> Iterator[Finding]:
    table = forecast.table
    # Only the values that reach the smallest population need their own looked up.
    rows = np.flatnonzero(judged & (table.values >= min(check.sizes.values())))
    sizes = table[check.column].take(rows).each(lambda code: check.sizes.get(code, np.nan), float)
    exceeds, above = (
        (np.greater, "above") if check.allow_equal else (np.greater_equal, "at or above")
    )
    if (wrong := exceeds(table.values[rows], sizes)).any():
        rows, sizes = rows[wrong], sizes[wrong]
        places = table[check.column].take(rows)
        shown = group([places], len(rows)).first
        named = [forecast.name(check.column, place) for place in places.take(shown).cells()]
        yield VALUE_ABOVE_POPULATION(
            f"Values are {above} the location's population",
            f"That is so for {join(named, most=20)}. "
            f"The populations are in {code_path(check.file)}.",
            "Check the units, and cap the model's tails.",
            examples=forecast.excerpt(rows[shown]).with_column(
                "population", map(number, sizes[shown])
            ),
            listing=lambda: listing({check.column: places.take(shown)}),
            **table.at(rows),
        )


def _without_population(forecast: Forecast, check: Population, judged: Mask) -> Iterator[Finding]:
    locations = forecast.table[check.column]
    if (unlisted := judged & ~locations.where({*check.sizes, MISSING}.__contains__)).any():
        yield VALUE_ABOVE_POPULATION(
            f"The hub has no population for {codes(locations.take(unlisted).used())}",
            f"It checks these rows against {code_path(check.file)}.",
            "Leave these locations out, or ask the hub to add them.",
            **forecast.table.at(unlisted),
        )
