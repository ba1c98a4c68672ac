"""Samples: each belongs to one task, and all are paired alike, complete and evenly many."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from validator.forecast.forecast import Forecast
from validator.forecast.parts import Part
from validator.hub.tasks import SampleRules
from validator.report.finding import Finding
from validator.rules.catalog import SAMPLES
from validator.tables.column import Ints, Mask, take
from validator.tables.grouping import Groups, Key, all_distinct, group
from validator.tables.table import first_lines
from validator.wording import code, codes, join, plural, sentence


@dataclass(frozen=True, eq=False)
class _Samples:
    """The sample rows of one task."""

    forecast: Forecast
    part: Part
    rules: SampleRules

    @cached_property
    def columns(self) -> list[str]:
        form = self.forecast.form
        return [name for name in form.task_columns if name not in form.derived]

    def _own(self, cells: Ints) -> Ints:
        return cells if self._is_whole_file else cells[self.part.rows]

    @cached_property
    def _is_whole_file(self) -> bool:
        return bool(self.part.rows.all())

    @cached_property
    def units(self) -> Ints:
        return self._own(self.forecast.units.codes)

    @cached_property
    def samples(self) -> Groups:
        ids = self.forecast.table[self.forecast.form.id_column]
        return group([Key(self._own(ids.codes), ids.width)], len(self.units))

    @cached_property
    def first_rows(self) -> Ints:
        """Per sample, its first row in the file."""
        first = self.samples.first
        return first if self._is_whole_file else np.flatnonzero(self.part.rows)[first]

    def id(self, sample: int) -> str:
        return code(self.forecast.table[self.forecast.form.id_column][self.first_rows[sample]])

    def by(self, columns: Sequence[str]) -> Groups:
        """The forecast's units, grouped by `columns`."""
        return group((self.forecast.heads[name] for name in columns), self.forecast.units.width)

    @cached_property
    def varies(self) -> dict[str, Mask]:
        """Per column that is not constant throughout, the samples within which it varies."""
        found = {}
        for name in self.columns:
            if len(self.forecast.heads[name].take(self.part.units).used()) > 1:
                cells = self._own(self.forecast.table[name].codes)
                found[name] = self.samples.having(
                    cells != cells[self.samples.first][self.samples.codes]
                )
        return found

    @cached_property
    def fixed(self) -> list[str]:
        """The columns that most samples hold constant."""
        return [name for name, varies in self.varies.items() if varies.mean() < 0.5]

    def pairing(self) -> str:
        across = [name for name in self.varies if name not in self.fixed]
        held = f"is for one {codes(self.fixed, most=9)}" if self.fixed else ""
        runs = f"runs across {codes(across, most=9)}" if across else ""
        return f"Each sample {join([text for text in (held, runs) if text]) or 'is one row'}."

    def at(self, samples: Ints) -> dict[str, object]:
        lines = first_lines(self.forecast.table.lines[self.first_rows[samples]])
        return {"lines": lines, "count": len(samples), "counted": "sample"}


def check_samples(
    forecast: Forecast, parts: Sequence[Part], rows_were_left_out: bool
) -> tuple[list[Finding], list[str]]:
    """The faults, and the pairing that was found in each task."""
    tasks = [
        _Samples(forecast, part, part.output.samples)
        for part in parts
        if part.output.samples and part.rows.any()
    ]
    findings = [
        finding
        for task in tasks
        if task.rules.numbered
        for finding in _numbering(task, task.rules.numbered, rows_were_left_out)
    ]
    paired = [task for task in tasks if not task.rules.numbered]
    findings += _shared_ids(paired)
    sound = []
    for task in paired:
        # A refused cell splits a sample in ways that mending it will undo.
        if not rows_were_left_out and not (forecast.doubted(task.columns) & task.part.units).any():
            mispaired = _too_fine(task) or _mixed(task)
            findings += filter(None, [mispaired or _uneven_cover(task)])
            sound += [] if mispaired else [task]
    findings += _counts(sound)
    return findings, list(dict.fromkeys(task.pairing() for task in sound))


def _numbering(task: _Samples, last: int, rows_were_left_out: bool) -> Iterator[Finding]:
    forecast = task.forecast
    ids = forecast.table[forecast.form.id_column]
    unfit = task.part.rows & ids.where(
        lambda id: not (re.fullmatch(r"[1-9]\d{0,8}(\.0*)?", id) and float(id) <= last)
    )
    if unfit.any():
        yield SAMPLES(
            f"Sample ids must be whole numbers from 1 to {last}, "
            f"not {codes(ids.take(unfit).used(), 'or', 3)}",
            fix=f"Number each forecast's samples 1 to {last}.",
            **forecast.table.at(unfit),
        )
    sizes = forecast.units.sizes()
    short = np.flatnonzero(task.part.units & (sizes < last) & ~forecast.doubted(task.columns))
    if len(short) and not rows_were_left_out:
        rows = forecast.units.first[short]
        yield SAMPLES(
            f"Forecasts have fewer than {last} samples",
            f"{sentence(forecast.describe(rows[0]))} has {sizes[short[0]]}.",
            f"The hub takes the file as it is, but asks for {last}.",
            severity="warning",
            **{**forecast.table.at(rows), "counted": "forecast"},
        )


def _shared_ids(tasks: Sequence[_Samples]) -> Iterator[Finding]:
    if len(tasks) < 2:
        return
    forecast = tasks[0].forecast
    ids = forecast.table[forecast.form.id_column]
    rows = np.concatenate([task.first_rows for task in tasks])
    # Where tasks overlap, one row fits both; that is not the team's doing.
    rows = np.unique(rows[~forecast.doubted_rows(tasks[0].columns)[rows]])
    shared = rows[np.bincount(ids.codes[rows])[ids.codes[rows]] > 1]
    if len(shared):
        first, second = shared[ids.codes[shared] == ids.codes[shared[0]]][:2]
        yield SAMPLES(
            "Sample ids are used in more than one modelling task",
            f"Sample {code(ids[first])} is given for {forecast.describe(first)} "
            f"and for {forecast.describe(second)}.",
            "Give each task's samples ids of their own.",
            lines=first_lines(forecast.table.lines[shared]),
            count=len(ids.take(shared).used()),
            counted="sample",
        )


def _too_fine(task: _Samples) -> Finding | None:
    compound = task.columns if task.rules.compound is None else task.rules.compound
    if not (extra := [name for name in task.fixed if name not in compound]):
        return None
    return SAMPLES(
        f"Samples are not paired across {codes(extra)}",
        f"{task.pairing()} The hub asks that one sample cover every {codes(extra)}.",
        f"Give the rows of one draw the same {code(task.forecast.form.id_column)} "
        f"across {codes(extra)}.",
        **task.at(np.arange(task.samples.width)),
    )


def _mixed(task: _Samples) -> Finding | None:
    for name in task.fixed:
        if len(odd := np.flatnonzero(task.varies[name])):
            return SAMPLES(
                "Samples are not all paired in the same way",
                f"Sample {task.id(odd[0])} runs across {code(name)}, "
                f"while most are for one {code(name)}.",
                f"Use each id for one {code(name)} only, or for all of them.",
                **task.at(odd),
            )
    return None


def _uneven_cover(task: _Samples) -> Finding | None:
    forecast, samples = task.forecast, task.samples
    across = [name for name in task.varies if name not in task.fixed]
    cells = task.by(across)
    covered = np.unique(cells.codes[task.part.units])
    sizes = samples.sizes()
    # Two units share their cells only if they differ in a derived column.
    if not all_distinct(
        (forecast.heads[name].take(task.part.units) for name in task.columns),
        int(task.part.units.sum()),
    ):
        pairs = group([samples, Key(cells.codes[task.units], cells.width)], len(task.units))
        sizes = np.bincount(samples.codes[pairs.first])
    if np.all(sizes == len(covered)):
        return None
    usual = int(np.bincount(sizes).argmax())
    holders = np.bincount(cells.codes[task.units], minlength=cells.width)
    is_common = holders * 2 >= samples.width
    differing = (
        np.bincount(samples.codes, is_common[cells.codes[task.units]], samples.width)
        != is_common.sum()
    )
    odd = np.flatnonzero(differing | (sizes != is_common.sum()))
    has = np.zeros(cells.width, bool)
    has[cells.codes[task.units[samples.codes == odd[0]]]] = True
    lacks = is_common & ~has
    verb, shown, rest = (
        ("it lacks", lacks, has) if lacks.any() else ("it alone has", has & ~is_common, is_common)
    )
    count = (
        f"has {plural(int(sizes[odd[0]]), 'row')}, the others {usual:,}"
        if sizes[odd[0]] != usual
        else "differs from others"
    )
    return SAMPLES(
        "Samples do not all cover the same rows",
        f"Sample {task.id(odd[0])} {count}; "
        f"{verb} {_in_brief(forecast, across, cells.first[shown], cells.first[rest])}.",
        f"Give every sample the same {codes(across, most=9)} values.",
        **task.at(odd),
    )


def _in_brief(forecast: Forecast, columns: Sequence[str], units: Ints, others: Ints) -> str:
    """Name `units` by one column's values, if those set them apart from `others`."""
    for name in columns:
        labels = forecast.heads[name].take(units).used()
        if not set(labels) & set(forecast.heads[name].take(others).used()):
            return join([forecast.name(name, label) for label in labels])
    cells = take(forecast.heads, units[:3], columns)
    named = [
        forecast.describe_cells({n: cells[n][i] for n in columns}) for i in range(len(units[:3]))
    ]
    return "; ".join(named) + (f"; and {len(units) - 3:,} more" if len(units) > 3 else "")


def _counts(tasks: Sequence[_Samples]) -> Iterator[Finding]:
    counted = []
    for task in tasks:
        sets = task.by(task.fixed).codes[task.units[task.samples.first]]
        groups = group([Key(sets, task.forecast.units.width)], len(sets))
        counted.append((task, groups.sizes(), task.first_rows[groups.first]))
    if not counted:
        return
    usual = int(np.bincount(np.concatenate([sizes for _, sizes, _ in counted])).argmax())
    for task, sizes, rows in counted:
        least, most = task.rules.least, task.rules.most
        outside = (sizes < least) | (sizes > (most or sizes.max()))
        if not len(wrong := np.flatnonzero(outside if outside.any() else sizes != usual)):
            continue
        asked = (
            f"{least:,}"
            if least == most
            else f"from {least:,} to {most:,}"
            if most
            else f"at least {least:,}"
        )
        others = f", and most others {usual:,}" if sizes[wrong[0]] != usual else ""
        named = task.forecast.describe(
            rows[wrong[0]],
            task.fixed or [n for n in task.forecast.naming_columns if n not in task.varies],
        )
        yield SAMPLES(
            f"The hub asks for {asked} samples of each forecast"
            if outside.any()
            else "Forecasts differ in their number of samples",
            f"There are {sizes[wrong[0]]:,} for {named}{others}. {task.pairing()}",
            f"Give every forecast the same number of samples, {asked}.",
            **{**task.forecast.table.at(rows[wrong]), "counted": "forecast"},
        )
