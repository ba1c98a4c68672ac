"""No reader of Arrow's is handed memory that Python owns: that can abort an exiting process."""

import pyarrow as pa
import pytest
from support import hubverse
from support.hubverse import PARQUET_PATH, PATH, rows, typed
from support.reviewing import csv_text

from validator.snapshots.arrow_input import arrow_copy

SEEN = [{"date": "2024-12-28", "location": "US", "target": "wk inc flu hosp", "observation": "50"}]
PLACES = [{"location": "US", "population": "1000"}]


@pytest.mark.parametrize("data", [b"", b"abc", memoryview(b"abcdef")[2:]])
def test_a_copy_has_the_same_bytes(data):
    assert arrow_copy(data).to_pybytes() == bytes(data)


@pytest.mark.parametrize(
    ("base", "path", "content"),
    [
        ({"target-data/time-series.csv": SEEN}, PATH, rows()),
        ({"target-data/time-series.parquet": typed(SEEN)}, PARQUET_PATH, typed(rows())),
        ({}, PATH, csv_text(rows()) + "a,short,row\n"),
        ({}, PATH.replace(".csv", ".arrow"), typed(rows(), "arrow")),
        (
            {"p.parquet": typed(PLACES), "hubgate.yml": "version: 1\nlocations: {file: p.parquet}"},
            PATH,
            rows(),
        ),
    ],
    ids=["csv", "parquet", "misshapen", "arrow", "locations"],
)
def test_every_reader_gets_a_buffer_of_arrows_own(monkeypatch, base, path, content):
    allocated, given = [], []

    def recording(name, record):
        real = getattr(pa, name)

        def call(argument):
            record(argument, result := real(argument))
            return result

        monkeypatch.setattr(pa, name, call)

    recording("allocate_buffer", lambda _, buffer: allocated.append(buffer))
    recording("BufferReader", lambda source, _: given.append(source))
    hubverse.submit(content, path, base=hubverse.hub() | base)
    assert len(given) > len(base) // 2
    assert all(any(source is buffer for buffer in allocated) for source in given)
