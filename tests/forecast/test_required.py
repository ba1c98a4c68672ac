"""Allowed and required combinations, against the full grid that the engine never builds."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st
from support import hubverse
from support.configs import IDS, OUTPUT_IDS, tasks, values
from support.hubverse import ROUND


def required(lists):
    return lists.get("required") or ([] if lists.get("optional") else ["NA"])


def axes(task):
    return [task["task_ids"][name] for name in ("target", *IDS)]


def grid(task):
    outputs = [
        (kind, id) for kind, o in task["output_type"].items() for id in values(o["output_type_id"])
    ]
    return {(*cells, *output) for cells in product(*map(values, axes(task))) for output in outputs}


def required_rows(task, rows, is_v4):
    """The four rules of required combinations, spelt out."""
    outputs = task["output_type"]
    ids = {kind: required(output["output_type_id"]) for kind, output in outputs.items()}
    needed = {kind for kind in outputs if (outputs[kind]["is_required"] if is_v4 else ids[kind])}
    baseline = set(product(*map(required, axes(task))))
    wanted = set()
    for *cells, kind, id in rows & grid(task):
        pulled = set(
            product(
                *({cell, *required(axis)} for cell, axis in zip(cells, axes(task), strict=True))
            )
        )
        if is_v4:
            slots = {(kind, other) for other in ids[kind]}
        elif kind in needed:
            slots = {(kind, id), *((k, other) for k in needed for other in ids[k])}
        else:
            slots, pulled = {(kind, id)}, pulled - baseline
        wanted |= {(*combination, *slot) for combination in pulled for slot in slots}
    needed |= {row[-2] for row in rows if is_v4 and row[-2] in outputs}
    return wanted | {
        (*cells, kind, id) for cells in baseline for kind in needed for id in ids[kind]
    }


def submit(config, rows, is_v4):
    base = hubverse.hub(config, "v4.0.0" if is_v4 else "v3.0.1", validations=None, derived=None)
    names = ("target", *IDS, "output_type", "output_type_id")
    content = [
        {"reference_date": ROUND, **dict(zip(names, row, strict=True)), "value": 1} for row in rows
    ]
    return hubverse.submit(content, base=base)


@settings(max_examples=150)
@given(st.data(), st.booleans())
def test_required_rows_are_those_of_the_full_grid(data, is_v4):
    config = data.draw(tasks(is_v4))
    allowed = sorted(set().union(*map(grid, config)))
    rows = data.draw(st.lists(st.sampled_from(allowed), min_size=1, unique=True))
    expected = set().union(*(required_rows(task, set(rows), is_v4) for task in config)) - set(rows)
    report = submit(config, rows, is_v4)
    assert {finding.rule for finding in report.errors} <= {"missing-rows"}
    assert {tuple(row) for finding in report.errors for row in finding.listing().rows} == expected


@settings(max_examples=150)
@given(st.data(), st.booleans())
def test_allowed_rows_are_those_of_the_full_grid(data, is_v4):
    config = data.draw(tasks(is_v4))
    allowed = set().union(*map(grid, config))
    ids = [id for ids in OUTPUT_IDS.values() for id in ids]
    anything = st.tuples(
        *map(st.sampled_from, (["t0", "t1"], IDS["a"], [*IDS["b"], "NA"], list(OUTPUT_IDS), ids))
    )
    rows = data.draw(
        st.lists(st.sampled_from(sorted(allowed)) | anything, min_size=1, max_size=8, unique=True)
    )
    refusals = [
        f
        for f in submit(config, rows, is_v4).errors
        if f.rule in ("unknown-value", "bad-combination")
    ]
    assert {line for finding in refusals for line in finding.lines} == {
        n for n, row in enumerate(rows, 2) if row not in allowed
    }
