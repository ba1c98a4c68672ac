"""What R users are told to run, run in R. Needs `Rscript` with arrow, jsonlite and readr."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pytest
from pyarrow import parquet
from support import hubverse
from support.reviewing import changed, faults, lay, only

pytestmark = pytest.mark.r
FACTOR = pa.dictionary(pa.int32(), pa.string())
READ = 'df <- readr::read_csv("in.csv", show_col_types = FALSE)'


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    assert shutil.which("Rscript"), "These tests need R."
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def run_r(*statements, check=True):
    Path("script.R").write_text("\n".join(statements))
    done = subprocess.run(["Rscript", "script.R"], capture_output=True, text=True, check=False)
    assert not (check and done.returncode), done.stderr
    return done


def quoted(finding, start):
    found = [part for part in finding.fix.split("`")[1::2] if part.startswith(start)]
    assert found, finding.fix
    return found


def rewritten(data, statements):
    Path("in.parquet").write_bytes(data)
    run_r(
        'df <- arrow::read_parquet("in.parquet")',
        *statements,
        'arrow::write_parquet(df, "out.parquet")',
    )
    return Path("out.parquet").read_bytes()


def written(rows, *statements):
    lay(".", {"in.csv": rows})
    run_r(READ, 'path <- "out.csv"', *statements)
    return Path("out.csv").read_bytes()


@pytest.mark.parametrize(("value", "passes"), [("1", True), ("-1", False)])
def test_the_documented_lines_stop_only_on_an_error(project, value, passes):
    (lines,) = re.findall(r"(?s)```r\n(.*?)```", (project / "docs/api.md").read_text())
    lay(".", hubverse.hub() | {hubverse.PATH: changed(hubverse.rows(), 0, value=value)})
    done = run_r(lines.replace("2026-01-10", hubverse.ROUND), check=False)
    assert (done.returncode == 0, "-1" in done.stdout) == (passes, not passes), done.stderr


@pytest.mark.parametrize(
    "types",
    [
        {"horizon": FACTOR, "value": FACTOR, "reference_date": FACTOR},
        {"horizon": pa.float64(), "value": pa.string(), "target_end_date": pa.string()},
        {"horizon": pa.string(), "reference_date": pa.timestamp("us")},
        {"target_end_date": pa.timestamp("ns")},
    ],
)
@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Tokyo"])
def test_converting_types_gives_the_clean_file(types, zone, monkeypatch):
    monkeypatch.setenv("TZ", zone)
    data = hubverse.typed(hubverse.rows(), **types)
    finding = only(hubverse.submit(data, hubverse.PARQUET_PATH), "value-type")
    rewritten(data, quoted(finding, "df$"))
    Path("clean.parquet").write_bytes(hubverse.typed(hubverse.rows()))
    assert parquet.read_table("out.parquet").equals(parquet.read_table("clean.parquet"))


def test_storing_nulls_ends_its_finding():
    mean = hubverse.row("wk inc flu hosp", 0, "US", "mean", "", 50)
    data = hubverse.typed([*hubverse.rows(), mean])
    finding = only(hubverse.submit(data, hubverse.PARQUET_PATH), "unknown-value")
    mended = rewritten(data, quoted(finding, "df$"))
    assert faults(hubverse.submit(mended, hubverse.PARQUET_PATH)) == []


@pytest.mark.parametrize(
    ("writer", "fault"),
    [
        ("readr::write_csv(df, path)", None),
        ("readr::write_excel_csv(df, path)", None),
        ("write.csv(df, path, row.names = FALSE)", None),
        ("df$value <- format(df$value); write.csv(df, path, row.names = FALSE)", None),
        ("write.csv(df, path)", "columns"),
        ("write.csv2(df, path, row.names = FALSE)", "file-format"),
        ("write.table(df, path, row.names = FALSE)", "file-format"),
        ("readr::write_tsv(df, path)", "file-format"),
        ("saveRDS(df, path)", "file-unreadable"),
    ],
)
def test_each_way_of_writing_a_csv_has_at_most_one_finding(writer, fault):
    assert faults(hubverse.submit(written(hubverse.rows(), writer))) == [fault] * bool(fault)


@pytest.mark.parametrize("zone", ["America/New_York", "Europe/Berlin", "Asia/Kolkata"])
def test_dates_that_became_times_are_read_as_the_day_meant(zone):
    as_time = f'df$reference_date <- as.POSIXct(format(df$reference_date), tz = "{zone}")'
    data = written(hubverse.rows(), as_time, "readr::write_csv(df, path)")
    assert f"needs `{hubverse.ROUND}`" in only(hubverse.submit(data), "date-format").message
