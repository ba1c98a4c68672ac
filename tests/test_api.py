import io
from datetime import datetime

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from support import hubverse
from support.hubverse import PARQUET_PATH, PATH, rows
from support.reviewing import changed, faults, lay

import hubgate
import validator

NOW = datetime.fromisoformat(hubverse.NOW)


@pytest.fixture
def check(tmp_path):
    lay(tmp_path, hubverse.hub())
    return lambda table, name: hubgate.check(table, name=name, hub=tmp_path, now=NOW)


def test_both_packages_offer_the_same():
    assert hubgate.__all__ == validator.__all__
    assert all(getattr(hubgate, name) is getattr(validator, name) for name in hubgate.__all__)


@pytest.mark.parametrize("name", [PATH, PATH.rpartition("/")[2], PARQUET_PATH])
@pytest.mark.parametrize("library", ["pandas", "arrow"])
def test_a_table_is_judged_as_the_file_that_it_will_be(check, name, library):
    def table(content):
        typed = parquet.read_table(io.BytesIO(hubverse.typed(content)))
        return typed if library == "arrow" else typed.to_pandas(types_mapper=pd.ArrowDtype)

    assert faults(check(table(rows()), name)) == []
    (finding,) = check(table(changed(rows(), 0, value="-1")), name).errors
    assert (finding.rule, finding.lines) == ("value-range", (1 if name == PARQUET_PATH else 2,))


def test_what_pandas_would_spoil_is_told(check):
    frame = pd.DataFrame(rows())
    frame["horizon"] = pd.to_numeric(frame["horizon"], errors="coerce")
    assert "decimal point" in check(frame.set_index(frame.index + 7), PATH).errors[0].title


def test_a_table_needs_a_name_and_a_form_that_can_be_saved(check):
    with pytest.raises(hubgate.HubgateError, match="needs the `name`"):
        hubgate.check(pa.table({"value": [1]}))
    with pytest.raises(hubgate.HubgateError, match="cannot be saved"):
        check(pd.DataFrame({"value": [1, "a"]}), PARQUET_PATH)


def test_a_series_and_periods_get_findings(check):
    assert "columns" in faults(check(pd.Series([1.0], name="value"), PARQUET_PATH))
    frame = pd.DataFrame(rows()[:3])
    frame["target_end_date"] = pd.to_datetime(frame["target_end_date"]).dt.to_period("W-SAT")
    assert "`target_end_date` is stored as" in check(frame, PARQUET_PATH).errors[0].message


def test_a_report_reads_well_in_a_notebook_and_at_a_prompt(check):
    report = check(pd.DataFrame(changed(rows(), 0, value="-1")), PATH)
    assert repr(report).startswith(
        "Error: 1 problem to fix\nerror[value-range] Values are negative."
    )
    assert "**Values are negative**" in report._repr_markdown_()
