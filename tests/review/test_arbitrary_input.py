"""Whatever is pushed gets a finding. `review` asserts that hubgate itself did not fail."""

import gzip
import json

from hypothesis import given
from hypothesis import strategies as st
from support import classic, hubverse, scenario
from support.reviewing import as_bytes

from validator.report import markdown

PIECES = [
    b'"',
    b",",
    b";",
    b"\n",
    b"\r",
    b"\t",
    b" ",
    b"\0",
    b"\xff",
    b"\xef\xbb\xbf",
    b"NA",
    b"NULL",
    b"-",
    b":",
    b"[",
    b"&a",
    b"*a",
    b"!!",
    b"9999",
    b"e9",
    b"\xd9\xa3",
    b"\xc2\xb2",
]
SAMPLE_HUB = hubverse.hub(
    [hubverse.task("x", {"sample": hubverse.samples(), "mean": hubverse.output(required=False)})]
)
SAMPLE_ROWS = [
    hubverse.row("x", h, at, "sample", f"{at}{n}", n)
    for at in ("US", "06")
    for n in range(2)
    for h in (0, 1)
]
SUBJECTS = [
    (classic.submit, classic.PATH, classic.rows(), classic.hub()),
    (
        classic.submit,
        classic.PATH,
        classic.rows(),
        classic.hub(updates_allowed=True) | {classic.PATH: classic.rows()},
    ),
    (classic.submit, classic.METADATA_PATH, classic.METADATA, classic.hub()),
    (hubverse.submit, hubverse.PATH, hubverse.rows(), hubverse.hub()),
    (hubverse.submit, hubverse.PATH, SAMPLE_ROWS, SAMPLE_HUB),
    (hubverse.submit, hubverse.PARQUET_PATH, hubverse.typed(hubverse.rows()), hubverse.hub()),
    (
        hubverse.submit,
        hubverse.PATH.replace("csv", "arrow"),
        hubverse.typed(hubverse.rows(), "arrow"),
        hubverse.hub(),
    ),
    (hubverse.submit, hubverse.METADATA_PATH, hubverse.METADATA, hubverse.hub()),
    (scenario.submit, scenario.PATH, scenario.rows(outcomes=["cum death"])[::6], scenario.hub()),
    (
        scenario.submit,
        scenario.PATH + ".zip",
        scenario.zipped({"a.csv": scenario.rows()[:3]}),
        scenario.hub(),
    ),
    (
        scenario.submit,
        scenario.PATH + ".gz",
        gzip.compress(as_bytes(scenario.rows()[:3])),
        scenario.hub(),
    ),
]
SUBJECT = st.sampled_from(range(len(SUBJECTS)))


def judge(subject, data):
    submit, path, _, base = SUBJECTS[subject]
    report = submit(data, path, base=base)
    assert markdown.comment(report).encode().startswith(b"###")
    assert json.loads(json.dumps(report.as_dict(), allow_nan=False))["complete"]
    return report


@given(
    SUBJECT, st.binary(max_size=200) | st.lists(st.sampled_from(PIECES), max_size=20).map(b"".join)
)
def test_arbitrary_bytes_are_an_error_and_never_raise(subject, data):
    assert judge(subject, data).verdict == "error"


@given(
    SUBJECT,
    st.lists(
        st.tuples(
            st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES) | st.binary(max_size=3)
        ),
        min_size=1,
        max_size=4,
    ),
)
def test_damaged_files_never_raise(subject, edits):
    data = as_bytes(SUBJECTS[subject][2])
    for where, length, piece in edits:
        start = int(where * len(data))
        data = data[:start] + piece + data[start + (length if length < 9 else len(piece)) :]
    judge(subject, data)


@given(
    st.sampled_from([n for n, subject in enumerate(SUBJECTS) if isinstance(subject[2], list)]),
    st.data(),
)
def test_any_cells_never_raise(subject, data):
    rows = SUBJECTS[subject][2]
    known = sorted({cell for row in rows for cell in row.values()})
    cells = st.sampled_from(
        [
            *known,
            "",
            "NULL",
            "9999-12-31",
            "0001-01-01",
            "1e308",
            "-1e308",
            "999 wk ahead cum death",
        ]
    ) | st.text(max_size=4)
    rows = data.draw(st.lists(st.sampled_from(rows), min_size=1, max_size=3) | st.just(rows))
    for name in data.draw(st.lists(st.sampled_from(list(rows[0])), max_size=3)):
        cell, step = data.draw(cells), data.draw(st.integers(1, 5))
        rows = [row | {name: cell} if n % step == 0 else row for n, row in enumerate(rows)]
    dropped = data.draw(st.sets(st.sampled_from(list(rows[0])), max_size=2) | st.just(set()))
    judge(
        subject, [{name: cell for name, cell in row.items() if name not in dropped} for row in rows]
    )


NAME_PARTS = [
    "data-forecasts/",
    "model-output/",
    "model-metadata/",
    "team-model/",
    "team-model",
    "2023-01-09",
    "2025-01-04",
    "2023-99-99",
    "metadata-",
    "-",
    ".",
    " ",
    ".csv",
    ".gz",
    ".yml",
    ".txt",
    "-sample",
    "é",
    "İ",
]


@given(
    st.sampled_from([classic, hubverse]),
    st.lists(st.sampled_from(NAME_PARTS), min_size=1, max_size=7),
)
def test_any_path_never_raises(layout, parts):
    assert layout.submit(layout.rows(), "".join(parts).rstrip("/")).complete
