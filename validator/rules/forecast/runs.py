"""Samples that run columns identify: their ids, their number and their pairing."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np

from validator.findings.catalog import SAMPLES, VALUE_TYPE
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code, codes, sentence
from validator.forecast.forecast import Forecast
from validator.forecast.loading import Loaded
from validator.forecast.matching import TaskMatch
from validator.forecast.pairing import Pairing, pairing_of
from validator.forecast.runs import numbers_of
from validator.hub.tasks import SampleRules
from validator.rules.forecast.samples import asked_for
from validator.tables.blocks import look_up
from validator.tables.column import Mask


def check_run_ids(loaded: Loaded) -> Iterator[Outcome]:
    forecast = loaded.forecast
    for name in forecast.spec.run_columns[:1]:
        if _was_filled_from_ids(loaded, name):
            yield SAMPLES(
                f"Samples are numbered in {code(forecast.spec.id_column)}, which the hub ignores",
                f"It tells them apart by {codes(forecast.spec.run_columns)}, which are empty.",
                f"Number them in {code(name)} instead, with whole numbers.",
            )
    for name in forecast.spec.run_columns:
        yield VALUE_TYPE.ran
        ids = forecast.table[name]
        numbers = numbers_of(ids)
        with np.errstate(invalid="ignore"):
            is_odd = np.isinf(numbers) | (numbers % 1 > 0)
        if is_odd.any() and (rows := look_up(is_odd, ids.codes)).any():
            written = loaded.raw.table[name][int(rows.argmax())]
            yield VALUE_TYPE(
                f"{code(name)} is not a whole number, like {code(written)}",
                "Run ids only tell samples apart, so any whole numbers will do.",
                "Give each different id a whole number of its own. Rounding could merge two.",
                **forecast.table.at(rows),
            )
        if np.isnan(numbers).any():
            rows = look_up(np.isnan(numbers), ids.codes) & forecast.rows_of(
                forecast.is_kind("sample")
            )
            if rows.any():
                yield SAMPLES(
                    f"Samples have no {code(name)}",
                    fix="Give it a whole number: `1` throughout, if your model has no use for it.",
                    severity="warning",
                    **forecast.table.at(rows),
                )


def _was_filled_from_ids(loaded: Loaded, name: str) -> bool:
    """`with_runs` does that for all samples or for none, so the first one tells."""
    forecast, written = loaded.forecast, loaded.raw.table[name]
    if not np.isnan(numbers_of(written)).any():
        return False
    row = forecast.rows_of(forecast.is_kind("sample")).argmax()
    before, after = (numbers_of(ids)[ids.codes[row]] for ids in (written, forecast.table[name]))
    return bool(np.isnan(before) and not np.isnan(after))


def check_runs(
    forecast: Forecast, matches: Sequence[TaskMatch], is_whole: bool, has_repeats: bool
) -> tuple[list[Outcome], list[str]]:
    """The faults, and for each target how its samples are paired."""
    sampled = [(m.output.samples, m.predictions) for m in matches if m.output.samples]
    if not sampled:
        return [], []
    if not is_whole:
        return [SAMPLES.stopped], []
    # Rows that share their ids were set aside, and are short only for that.
    found: list[Outcome] = [SAMPLES.stopped] if has_repeats else [*_counts(forecast, sampled)]
    if forecast.refused:
        return [*found, SAMPLES.stopped], []
    pairing, compound = pairing_of(forecast), sampled[0][0].compound
    needed = [name for name in pairing.cells if compound is not None and name not in compound]
    found += [SAMPLES.ran, *_unpaired(forecast, pairing, needed)]
    return found, [_sentence(pairing, target) for target in pairing.targets.used()]


def _counts(forecast: Forecast, sampled: Sequence[tuple[SampleRules, Mask]]) -> Iterator[Finding]:
    sizes, first = forecast.predictions.sizes(), forecast.predictions.first
    is_judged = ~forecast.has_refused(forecast.spec.columns)
    for rules, own in sampled:
        wrong = own & is_judged & ((sizes < rules.least) | (sizes > (rules.most or sizes.max())))
        if wrong.any():
            yield SAMPLES(
                f"The hub asks for {asked_for(rules)} samples of each forecast",
                f"There are {sizes[wrong][0]:,} for {forecast.describe(first[wrong][0])}.",
                f"Give every forecast the same number of samples, {asked_for(rules)}.",
                **forecast.table.at(first[wrong], "forecast"),
            )
            return
    is_judged &= np.logical_or.reduce([own for _, own in sampled])
    usual = np.bincount(sizes[is_judged], minlength=1).argmax()
    if (odd := is_judged & (sizes != usual)).any():
        yield SAMPLES(
            "Forecasts differ in their number of samples",
            f"There are {sizes[odd][0]:,} for {forecast.describe(first[odd][0])}, "
            f"and {usual:,} for most others.",
            "Check that no run was lost. The hub takes the file as it is.",
            severity="warning",
            **forecast.table.at(first[odd], "forecast"),
        )


def _either(by_run: Mapping[str, Mask], count: int) -> Mask:
    return reduce(or_, by_run.values(), np.zeros(count, bool))


def _unpaired(forecast: Forecast, pairing: Pairing, needed: Sequence[str]) -> Iterator[Finding]:
    runs, count = codes(forecast.spec.run_columns, "or"), len(pairing.rows)
    if unpaired := [name for name in needed if not _either(pairing.overall[name], count).any()]:
        which = codes(unpaired, most=9)
        detail = f"No value of {runs} is given for more than one {codes(unpaired, 'or', 9)}."
        if len(pairing.overall[unpaired[0]]) < len(forecast.spec.run_columns):
            detail += " A column with one value throughout pairs nothing."
        yield SAMPLES(
            f"Samples are not paired across {which}",
            f"{detail} The hub asks for pairing across {codes(needed, most=9)}.",
            f"Give the rows that come from one draw of the model the same {runs} across {which}. "
            "If they come from separate draws, ask the hub rather than renumber them.",
            count=len(unpaired),
        )
        return
    # The hub's own test is met by a single id that spans two values.
    for name in needed:
        is_across_targets = name == forecast.hub.roles.target
        spans = (pairing.overall if is_across_targets else pairing.within_target)[name]
        is_paired = _either(spans, count)
        for target in pairing.targets.used() if not is_paired.all() else ():
            own = pairing.targets.equals(target)
            varies = is_across_targets or is_paired[own].any() or pairing.cells[name].used(own)[1:]
            if varies and is_paired[own].mean() < 0.5:
                yield SAMPLES(
                    f"Most samples of {code(target)} are not paired across {code(name)}",
                    f"Only {is_paired[own].sum():,} of its {own.sum():,} trajectories "
                    f"share a value of {runs} with another {code(name)}.",
                    "Check that the rows of each draw have the same id.",
                    severity="warning",
                    **forecast.table.at(pairing.rows[own & ~is_paired], "sample"),
                )
                break


def _sentence(pairing: Pairing, target: str) -> str:
    own = pairing.targets.equals(target)
    by_runs: dict[tuple[str, ...], list[str]] = {}
    for name, cells in pairing.cells.items():
        is_target = cells is pairing.targets
        spans = (pairing.overall if is_target else pairing.within_target)[name]
        runs = tuple(run for run, is_paired in spans.items() if (is_paired & own).any())
        if runs or is_target or cells.used(own)[1:]:
            by_runs.setdefault(runs, []).append(name)
    apart = by_runs.pop((), [])
    ways = [f"across {codes(names, most=9)} by {codes(runs)}" for runs, names in by_runs.items()]
    paired = f"paired {', and '.join(ways)}" if ways else "not paired"
    others = f"; not across {codes(apart, 'or', 9)}" if apart and ways else ""
    return sentence(f"samples{f' of {code(target)}' if target else ''} are {paired}{others}.")
