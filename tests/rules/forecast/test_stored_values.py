"""Cells that look right, and that the hub's readers would take for something else."""

import gzip
import io

import pyarrow as pa
import pytest
from pyarrow import parquet
from support import scenario
from support.hubverse import (
    PARQUET_PATH,
    hub,
    listed,
    output,
    row,
    rows,
    samples,
    submit,
    task,
    typed,
)
from support.reviewing import changed, csv_text, faults, only, told

MEAN = row("wk inc flu hosp", 0, "US", "mean", "NA", 5)


def with_column(content, name, cells):
    table, file = parquet.read_table(io.BytesIO(typed(content))), io.BytesIO()
    parquet.write_table(table.set_column(table.column_names.index(name), name, cells), file)
    return file.getvalue()


@pytest.mark.parametrize(("pad", "expected"), [("  ", []), ("\t", []), ("\u00a0", ["file-format"])])
def test_spaces_around_a_number(pad, expected):
    assert faults(submit(changed(rows(), value=lambda value: f"{pad}{value} "))) == expected


@pytest.mark.parametrize(("value", "expected"), [(2**31 - 1, []), (2**31, ["value-type"])])
def test_an_integer_has_32_bits(value, expected):
    base = hub([task("wk inc flu hosp", {"mean": output(type="integer")})])
    assert faults(submit([MEAN | {"value": value}], base=base)) == expected


@pytest.mark.parametrize(
    ("id", "type", "words"),
    [
        ("NA", "character", "no id"),
        ("", "integer", "no id"),
        ("=1+1", "character", "formulas"),
        ("@a", "character", "formulas"),
        ("-x", "character", "formulas"),
        ("3000000000", "integer", "too large"),
    ],
)
def test_a_sample_id_that_would_be_misread(id, type, words):
    base = hub([task("wk inc flu hosp", {"sample": samples(type=type)})])
    content = [row("wk inc flu hosp", 0, "US", "sample", each, 5) for each in ("1", id)]
    assert words in only(submit(content, base=base), "samples").title


@pytest.mark.parametrize("text", ["NA", ""])
def test_parquet_needs_a_null_for_a_missing_id(text):
    assert faults(submit(typed([MEAN]), PARQUET_PATH)) == []
    content = with_column([MEAN], "output_type_id", pa.array([text]))
    finding = only(submit(content, PARQUET_PATH), "unknown-value")
    assert ("stores the text `NA`" in finding.title, finding.repairable) == (True, True)


def test_a_location_may_be_called_na():
    place = {"required": None, "optional": ["NA", "ZA"]}
    base = hub([task("wk inc flu hosp", {"mean": output(), "pmf": output(["a"])}, location=place)])
    assert (
        faults(submit(with_column([MEAN], "location", pa.array(["NA"])), PARQUET_PATH, base=base))
        == []
    )


@pytest.mark.parametrize("name", ["value", "location"])
def test_a_list_column_is_named_as_that(name):
    finding = only(submit(with_column([MEAN], name, pa.array([[1.0]])), PARQUET_PATH), "value-type")
    assert f"`{name}` holds a list" in finding.title


@pytest.mark.parametrize(
    "cell", ["x" * 100_001, '"' + "x\n" * 60_000 + '"'], ids=["one-line", "quoted"]
)
@pytest.mark.parametrize("name", ["location", "value"])
def test_a_very_long_cell_is_refused(cell, name):
    content = csv_text(changed(rows(), 3, **{name: "HERE"})).replace("HERE", cell)
    assert "100,000 bytes" in told(only(submit(content), "file-too-large"))


def test_a_very_long_cell_is_refused_in_any_format():
    long = "x" * 100_001
    assert faults(submit(typed([MEAN | {"location": long}]), PARQUET_PATH)) == ["file-too-large"]
    packed = gzip.compress(csv_text(changed(scenario.rows(), 0, location=long)).encode())
    assert faults(scenario.submit(packed, scenario.PATH + ".gz")) == ["file-too-large"]


def test_a_task_id_of_booleans_is_stored_as_such():
    base = hub([task("wk inc flu hosp", {"mean": output()}, vaccinated=listed([True, False]))])
    content = [MEAN | {"vaccinated": cell} for cell in ("TRUE", "FALSE")]
    found = (typed(content, vaccinated=type) for type in (pa.bool_(), pa.string()))
    assert [faults(submit(each, PARQUET_PATH, base=base)) for each in found] == [[], ["value-type"]]
