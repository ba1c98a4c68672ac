from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from validator.tables import blocks
from validator.tables.grouping import Key, all_distinct, distinct_within, falls, group


@st.composite
def tables(draw):
    """Rows of few distinct cells, in columns so wide that their product passes 64 bits."""
    widths = draw(st.lists(st.sampled_from([1, 2, 300, 2**16, 2**30]), min_size=1, max_size=9))
    row = st.tuples(*(st.sampled_from([0, width // 2, width - 1]) for width in widths))
    rows = [
        r
        for r in draw(st.lists(row, min_size=1, max_size=12))
        for _ in range(draw(st.sampled_from([1, 1, 6])))
    ]
    return rows, [
        Key(np.array(cells, np.int32), width)
        for cells, width in zip(zip(*rows, strict=True), widths, strict=True)
    ]


@given(tables())
def test_groups_are_those_of_a_dictionary(table):
    rows, parts = table
    distinct = list(dict.fromkeys(rows))
    groups = group(parts, len(rows))
    assert groups.codes.tolist() == [distinct.index(row) for row in rows]
    assert groups.first.tolist() == [rows.index(row) for row in distinct]
    assert all_distinct(parts, len(rows)) == (len(distinct) == len(rows))


@given(tables(), st.randoms())
def test_falls_are_those_of_a_sort(table, random):
    rows, parts = table
    values = np.array([random.randint(0, 3) for _ in rows], float)
    order = sorted(range(len(rows)), key=rows.__getitem__)
    expected = [
        (a, b) for a, b in pairwise(order) if rows[a][:-1] == rows[b][:-1] and values[b] < values[a]
    ]
    assert list(zip(*falls(values, parts[:-1], parts[-1]), strict=True)) == expected


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 40)), min_size=1, max_size=30))
def test_ids_within_groups_are_distinct_exactly_when_the_pairs_are(pairs):
    groups, ids = (np.array(cells) for cells in zip(*pairs, strict=True))
    found = distinct_within(group([Key(groups, 4)], len(pairs)), Key(ids, 41))
    assert found == (len(set(pairs)) == len(pairs))


def test_blocks_on_threads_give_what_one_pass_gives(monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK", 7)
    monkeypatch.setattr(blocks, "_ROWS_WORTH_THREADS", 0)
    codes, table = np.random.default_rng(0).integers(0, 50, 100), np.arange(60) ** 2
    assert blocks.look_up(table, codes).tolist() == table[codes].tolist()
    assert set(np.flatnonzero(blocks.marked(codes, 60, codes > 9))) == set(codes[codes > 9])
    assert blocks.counts(codes, 60).tolist() == np.bincount(codes, minlength=60).tolist()
