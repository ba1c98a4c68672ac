"""Samples: each belongs to one task, and all are paired alike, complete and evenly many."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np

from validator.findings.catalog import SAMPLES
from validator.findings.finding import Finding
from validator.findings.record import Outcome
from validator.findings.wording import code, codes, join, plural, sentence
from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.forecast.samples import Samples
from validator.hub.tasks import MISSING, SampleRules
from validator.rules.forecast.sample_ids import check_id_form, check_sample_ids
from validator.tables.column import Ints
from validator.tables.table import first_lines


def check_samples(
    forecast: Forecast, matches: Sequence[TaskMatch], rows_were_left_out: bool
) -> tuple[list[Outcome], list[str]]:
    """The faults, and the pairing that was found in each task."""
    findings: list[Outcome] = []
    paired, soundly_paired = [], []
    free = [m.rows for m in matches if m.output.samples and not m.output.samples.numbered]
    if free:
        rows = reduce(or_, free)
        findings += check_sample_ids(forecast, rows)
        if not findings:
            findings += check_id_form(forecast, matches)
        if (rows & forecast.table[forecast.spec.id_column].equals(MISSING)).any():
            return [*findings, SAMPLES.stopped], []
    for match in matches:
        if not match.output.samples or not match.rows.any():
            continue
        samples = Samples(forecast, match, match.output.samples)
        findings.append(SAMPLES.ran)
        if samples.rules.numbered:
            findings += _numbering(samples, samples.rules.numbered, rows_were_left_out)
            continue
        paired.append(samples)
        # A refused cell splits a sample in ways that mending it will undo.
        if (
            rows_were_left_out
            or (forecast.has_refused(forecast.spec.free_task_ids) & match.predictions).any()
        ):
            continue
        if fault := _too_fine(samples) or _mixed(samples) or _overlapping(samples):
            findings.append(fault)
        else:
            findings += _uneven_cover(samples)
            soundly_paired.append(samples)
    findings += [*_shared_ids(forecast, paired), *_counts(soundly_paired)]
    return findings, list(dict.fromkeys(_pairing(each, True) for each in soundly_paired))


def _pairing(samples: Samples, names_target: bool = False) -> str:
    targets = samples.forecast.prediction_cells.get(samples.forecast.hub.roles.target)
    of = f" of {codes(targets.used(samples.match.predictions))}" if names_target and targets else ""
    traits = [f"is for one {codes(samples.fixed, most=9)}"] if samples.fixed else []
    traits += [f"runs across {codes(samples.across, most=9)}"] if samples.across else []
    return f"Each sample{of} {join(traits) or 'is one row'}."


def _numbering(samples: Samples, last: int, rows_were_left_out: bool) -> Iterator[Finding]:
    forecast = samples.forecast
    ids = forecast.table[forecast.spec.id_column]
    is_fit = ids.where(lambda id: re.fullmatch(r"[1-9][0-9]*(\.0*)?", id) and float(id) <= last)
    if (unfit := samples.match.rows & ~is_fit).any():
        found = codes(ids.take(unfit).used(), "or", 3)
        yield SAMPLES(
            f"Sample ids must be whole numbers from 1 to {last}, not {found}",
            fix=f"Number each forecast's samples 1 to {last}.",
            **forecast.table.at(unfit),
        )
    sizes = forecast.predictions.sizes()
    short = (
        samples.match.predictions
        & (sizes < last)
        & ~forecast.has_refused(forecast.spec.free_task_ids)
    )
    if short.any() and not rows_were_left_out:
        rows = forecast.predictions.first[short]
        yield SAMPLES(
            f"Forecasts have fewer than {last} samples",
            f"{sentence(forecast.describe(rows[0]))} has {sizes[short][0]}.",
            f"The hub takes the file as it is, but asks for {last}.",
            severity="warning",
            **forecast.table.at(rows, "forecast"),
        )


def _shared_ids(forecast: Forecast, tasks: Sequence[Samples]) -> Iterator[Finding]:
    if len(tasks) < 2:
        return
    ids = forecast.table[forecast.spec.id_column]
    firsts = (samples.first_rows for samples in tasks)
    rows = np.concatenate(
        [each[np.unique(ids.codes[each], return_index=True)[1]] for each in firsts]
    )
    # Where tasks overlap, one row fits both; that is not the team's doing.
    rows = np.unique(rows[~forecast.refused_rows(forecast.spec.free_task_ids)[rows]])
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


def _too_fine(samples: Samples) -> Finding | None:
    compound = samples.rules.compound
    unpaired = codes(
        name for name in samples.fixed if compound is not None and name not in compound
    )
    if not unpaired:
        return None
    id_column = code(samples.forecast.spec.id_column)
    return SAMPLES(
        f"Samples are not paired across {unpaired}",
        f"{_pairing(samples)} The hub asks that one sample cover every {unpaired}.",
        f"Give the rows of one draw the same {id_column} across {unpaired}.",
        **samples.forecast.table.at(samples.first_rows, "sample"),
    )


def _mixed(samples: Samples) -> Finding | None:
    for name in samples.fixed:
        if len(odd := np.flatnonzero(samples.varies[name])):
            return SAMPLES(
                "Samples are not all paired in the same way",
                f"Sample {code(samples.id(odd[0]))} runs across {code(name)}, "
                f"while most are for one {code(name)}.",
                f"Use each id for one {code(name)} only, or for all of them.",
                **samples.forecast.table.at(samples.first_rows[odd], "sample"),
            )
    return None


def _overlapping(samples: Samples) -> Finding | None:
    """Where samples may differ in what they are joint over, those that meet must agree in it."""
    if not samples.rules.mixed or samples.rules.overlapping:
        return None
    odd = samples.first_rows[samples.in_overlap()]
    if not len(odd):
        return None
    forecast = samples.forecast
    return SAMPLES(
        "Samples overlap without covering the same forecasts",
        f"The samples of {forecast.describe(odd[0], samples.compound)} are not all joint over the "
        "same others.",
        f"Let samples that share one {codes(samples.compound, most=9)} cover the same ones.",
        **forecast.table.at(odd, "sample"),
    )


def _uneven_cover(samples: Samples) -> Iterator[Finding]:
    forecast, groups = samples.forecast, samples.groups
    cells = samples.predictions_by(samples.across)
    sizes = samples.coverage(cells)
    if np.all(sizes == cells.having(samples.match.predictions).sum()):
        return
    cell_of_row = cells.codes[samples.predictions]
    is_common = np.bincount(cell_of_row, minlength=cells.width) * 2 >= groups.width
    odd = np.flatnonzero((sizes != is_common.sum()) | groups.having(~is_common[cell_of_row]))
    # Rows that repeat a cell can make every cell look common.
    odd = odd if len(odd) else np.flatnonzero(sizes == sizes.min())
    has = cells.having(samples.predictions[groups.codes == odd[0]])
    if (lacks := is_common & ~has).any():
        which = f"it lacks {_in_brief(samples, cells.first[lacks], cells.first[has])}"
    else:
        extra = cells.first[has & ~is_common]
        which = f"it alone has {_in_brief(samples, extra, cells.first[is_common])}"
    size, usual = int(sizes[odd[0]]), int(np.bincount(sizes).argmax())
    how = f"has {plural(size, 'row')}, the others {usual:,}" if size != usual else "differs"
    yield SAMPLES(
        "Samples do not all cover the same rows",
        f"Sample {code(samples.id(odd[0]))} {how}; {which}.",
        f"Give every sample the same {codes(samples.across, most=9)} values.",
        **forecast.table.at(samples.first_rows[odd], "sample"),
    )


def _in_brief(samples: Samples, predictions: Ints, others: Ints) -> str:
    """Name `predictions` by one column's values, if those set them apart from `others`."""
    forecast = samples.forecast
    for name in samples.across:
        labels = forecast.prediction_cells[name].take(predictions).used()
        if not set(labels) & set(forecast.prediction_cells[name].take(others).used()):
            return join([forecast.name(name, label) for label in labels])
    named = [
        forecast.describe(row, samples.across)
        for row in forecast.predictions.first[predictions[:3]]
    ]
    return "; ".join(
        [*named, f"and {len(predictions) - 3:,} more"] if len(predictions) > 3 else named
    )


def _counts(tasks: Sequence[Samples]) -> Iterator[Finding]:
    counted = [(samples, *samples.per_forecast()) for samples in tasks]
    if not counted:
        return
    usual = int(np.bincount(np.concatenate([sizes for _, sizes, _ in counted])).argmax())
    for samples, sizes, rows in counted:
        forecast, asked = samples.forecast, asked_for(samples.rules)
        title = f"The hub asks for {asked} samples of each forecast"
        wrong = (sizes < samples.rules.least) | (sizes > (samples.rules.most or sizes.max()))
        if not wrong.any():
            title, wrong = "Forecasts differ in their number of samples", sizes != usual
        if wrong.any():
            size = sizes[wrong][0]
            others = f", and most others {usual:,}" if size != usual else ""
            constant = [name for name in forecast.naming_columns if name not in samples.varies]
            named = forecast.describe(rows[wrong][0], samples.fixed or constant)
            yield SAMPLES(
                title,
                f"There are {size:,} for {named}{others}. {_pairing(samples)}",
                f"Give every forecast the same number of samples, {asked}.",
                **forecast.table.at(rows[wrong], "forecast"),
            )


def asked_for(rules: SampleRules) -> str:
    if rules.most is None:
        return f"at least {rules.least:,}"
    return f"{rules.most:,}" if rules.least == rules.most else f"{rules.least:,} to {rules.most:,}"
