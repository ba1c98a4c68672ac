"""Cells that are each known, but do not go together."""

from collections.abc import Iterator, Sequence

import numpy as np

from validator.findings.catalog import BAD_COMBINATION
from validator.findings.finding import Finding
from validator.findings.wording import code, codes, join
from validator.forecast.forecast import Forecast
from validator.forecast.matching import distances, misfits
from validator.hub.tasks import MISSING, ModelTask, OutputType, Values
from validator.rules.forecast.cells import expectation
from validator.tables.column import Ints, Mask
from validator.tables.grouping import Key, group


def blame_unmatched(forecast: Forecast, unmatched: Ints) -> tuple[list[Finding], dict[str, Mask]]:
    """A finding per way of not fitting, and per column the rows in which it is to blame."""
    findings = []
    blamed: dict[str, Mask] = {}
    nearest = distances(forecast, unmatched).argmin(axis=0)
    for index in np.unique(nearest).tolist():
        task, output = forecast.spec.outputs[index]
        rows = unmatched[nearest == index]
        wrong = misfits(forecast, rows, task, output)
        if forecast.spec.type_column in wrong and forecast.spec.id_column in wrong:
            # The ids of another type are no second fault.
            wrong[forecast.spec.id_column] &= ~wrong[forecast.spec.type_column]
        ways = group((Key(mask.view(np.uint8), 2) for mask in wrong.values()), len(rows))
        for way, example in enumerate(ways.first.tolist()):
            columns = [name for name, mask in wrong.items() if mask[example]]
            alike = rows[ways.codes == way]
            findings.append(_finding(forecast, task, output, columns, alike))
            for name in columns:
                blamed.setdefault(name, np.zeros(len(forecast.table), bool))[alike] = True
    return _merged(findings), blamed


def _merged(findings: Sequence[Finding]) -> list[Finding]:
    """The points and the quantiles of one misplaced forecast are the same fault."""
    by_title: dict[str, Finding] = {}
    for finding in findings:
        by_title[finding.title] = (
            by_title[finding.title].plus(finding) if finding.title in by_title else finding
        )
    return list(by_title.values())


def _finding(
    forecast: Forecast, task: ModelTask, output: OutputType, columns: Sequence[str], rows: Ints
) -> Finding:
    spec, table, row = forecast.spec, forecast.table, int(rows[0])
    allowed = spec.allowed_in(task, output)
    allowed[spec.type_column] = Values(optional=tuple(task.outputs))
    found = [f"{code(name)} {codes(table[name].take(rows).used(), most=3)}" for name in columns]
    context = forecast.describe(row, _deciding_columns(forecast, row, columns))
    details = [expectation(forecast, row, n, allowed[n], f"There, {code(n)}") for n in columns]
    shown = dict.fromkeys([*forecast.naming_columns, *columns, spec.type_column])
    return BAD_COMBINATION(
        f"{join(found)} cannot go with {context}",
        " ".join(details),
        "Correct these rows, or remove them.",
        examples=table.excerpt(rows, shown, most=3),
        **table.at(rows),
    )


def _deciding_columns(forecast: Forecast, row: int, blamed: Sequence[str]) -> list[str]:
    """The fewest other cells of the row that rule out every task taking the blamed ones."""
    spec = forecast.spec
    rivals = []
    for task, output in spec.outputs:
        wrong = {
            n for n, mask in misfits(forecast, np.array([row]), task, output).items() if mask[0]
        }
        if blamed[0] not in wrong:
            rivals.append(wrong - set(blamed))
    candidates = [forecast.hub.roles.target, spec.type_column, *spec.task_ids, spec.id_column]
    if spec.id_column in blamed:
        candidates.insert(0, spec.type_column)
    usable = [
        n for n in candidates if n in forecast.table.columns and forecast.table[n][row] != MISSING
    ]
    deciding: list[str] = []
    while any(rivals) and usable:
        best = max(usable, key=lambda name: sum(name in rival for rival in rivals))
        if not any(best in rival for rival in rivals):
            break
        deciding.append(best)
        rivals = [rival for rival in rivals if best not in rival]
    return deciding or [name for name in forecast.naming_columns if name not in blamed]


def check_scenario_pairs(forecast: Forecast) -> Iterator[Finding]:
    roles, scenarios, prediction_cells = (
        forecast.hub.roles,
        forecast.round.scenarios,
        forecast.prediction_cells,
    )
    if not scenarios:
        return
    names = prediction_cells[roles.scenario_name]
    paired = prediction_cells[roles.scenario].mapped(lambda id: scenarios.get(id, ""))
    wrong = paired.differs_from(names)
    wrong &= ~forecast.has_refused([roles.scenario, roles.scenario_name])
    if wrong.any():
        prediction = int(np.argmax(wrong))
        pairs = [f"{code(id)} is {code(name)}" for id, name in scenarios.items()]
        yield BAD_COMBINATION(
            f"Scenario {code(prediction_cells[roles.scenario][prediction])} "
            f"is given the name {code(names[prediction])}",
            f"In this round {join(pairs, most=12)}.",
            "Check which scenario these rows are for, and correct the id or the name.",
            **forecast.table.at(forecast.rows_of(wrong)),
        )
