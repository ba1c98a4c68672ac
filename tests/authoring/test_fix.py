import gzip
import io
import tempfile
from pathlib import Path

import pyarrow as pa
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import parquet
from support import classic, hubverse, scenario
from support.classic import PATH, rows
from support.forms import REFUSED
from support.reviewing import (
    as_bytes,
    changed,
    commit,
    csv_rows,
    csv_text,
    faults,
    git,
    lay,
    without,
)

import validator
from validator.cli import main


@pytest.fixture
def fix(hubgate):
    def run(content, path=PATH, base=None, *options):
        lay(".", (base or classic.hub()) | {path: content})
        return hubgate("fix", "--write", *options, path)

    return run


@pytest.mark.parametrize("layout", [classic, hubverse], ids=["classic", "hubverse"])
@pytest.mark.parametrize("form", REFUSED)
def test_every_refused_form_is_repaired_to_the_same_digits(fix, hubgate, layout, form):
    assert fix(REFUSED[form][0](layout.rows()), layout.PATH, layout.hub()).exit_code == 0
    assert Path(layout.PATH).read_text() == csv_text(layout.rows())
    assert "nothing to repair" in hubgate("fix", "--write", layout.PATH).output


CELL_DAMAGE = [
    lambda r: changed(r, {"location": "06"}, location="6"),
    lambda r: changed(r, {"location": "US"}, location="United States"),
    lambda r: changed(r, {"quantile": "0.15"}, quantile="0.15000000000000002"),
    lambda r: changed(r, target=str.upper),
    lambda r: changed(r, forecast_date="1/9/23"),
    lambda r: changed(r, target_end_date=lambda day: day.replace("-", "/")),
    lambda r: changed(r, value=" {} ".format),
    lambda r: [*r, r[3]],
]


@given(
    st.lists(st.decimals(0, 10**6, places=4), min_size=20, max_size=20),
    st.sets(st.sampled_from(range(len(CELL_DAMAGE)))),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.booleans(),
)
def test_damage_followed_by_fix_restores_the_same_forecast(
    values, damages, separator, line_end, encoding, is_indexed
):
    clean = [row | {"value": str(value)} for row, value in zip(rows(), sorted(values), strict=True)]
    damaged = clean
    for index in sorted(damages):
        damaged = CELL_DAMAGE[index](damaged)
    damaged = [{"": n} | row for n, row in enumerate(damaged)] if is_indexed else damaged
    data = f"Title{line_end}{csv_text(damaged, separator, lineterminator=line_end)}".encode(
        encoding
    )
    with tempfile.TemporaryDirectory() as folder:
        lay(folder, classic.hub() | {PATH: data})
        for _ in range(2):
            assert CliRunner().invoke(main, ["fix", "--write", f"{folder}/{PATH}"]).exit_code == 0
            assert Path(folder, PATH).read_text() == csv_text(clean)


def test_without_write_nothing_changes(hubgate):
    content = csv_text(rows(), ";")
    lay(".", classic.hub() | {PATH: content})
    result = hubgate("fix", PATH)
    assert (result.exit_code, Path(PATH).read_text()) == (1, content)
    assert "can repair: The file separates its cells with semicolons" in result.output


def test_faults_of_substance_are_left_and_named(fix):
    content = changed(changed(rows(), 0, value="-1.0e0"), 1, quantile="0.150")
    result = fix(csv_text(content, ";"))
    assert (result.exit_code, csv_rows(Path(PATH).read_text())) == (1, content)
    assert "left for you: Values are negative" in result.output


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (csv_text(rows(), ";") + "short;row\n", "would lose them"),
        (csv_text(changed(rows(), value="1,234"), ";"), "could mark decimals or thousands"),
        (
            csv_text(changed(rows(), forecast_date="2023-01-09 23:30")),
            "more than one day could be meant",
        ),
        (csv_text([row | {"note": "keep me"} for row in rows()]), "extra column `note`"),
        (csv_text(changed(rows(), target=lambda t: t.replace("inc ", ""))), "Did you mean"),
        (csv_text([*rows(), rows()[0] | {"value": "1"}]), "with different values"),
    ],
    ids=lambda value: value[:20],
)
def test_an_ambiguous_case_is_left_alone_with_the_reason(fix, content, words):
    result = fix(content)
    assert (result.exit_code, Path(PATH).read_text(), words in result.output) == (1, content, True)


def test_an_extra_column_survives_other_repairs(fix):
    content = [row | {"note": 'a "b", c'} for row in rows()]
    fix(csv_text(content, ";"))
    assert csv_rows(Path(PATH).read_text()) == content


def test_a_file_is_moved_to_its_place_with_its_mode(hubgate):
    wrong = "data-forecasts/2023-01-09_team-model.csv.csv"
    lay(".", classic.hub() | {wrong: csv_text(rows(), ";")})
    Path(wrong).chmod(0o640)
    assert hubgate("fix", "--write", wrong).exit_code == 0
    assert (Path(wrong).exists(), Path(PATH).read_text(), Path(PATH).stat().st_mode & 0o777) == (
        False,
        csv_text(rows()),
        0o640,
    )


def test_another_file_is_never_overwritten(fix):
    wrong = PATH + ".csv"
    result = fix(rows(), wrong, classic.hub() | {PATH: "precious"})
    assert (Path(PATH).read_text(), Path(wrong).exists(), "already exists" in result.output) == (
        "precious",
        True,
        True,
    )


def test_two_files_that_belong_at_one_path_are_both_kept(hubgate):
    first, second = PATH + ".csv", PATH.replace("09-", "09_")
    lay(".", classic.hub() | {first: rows(), second: rows()[:10]})
    assert hubgate("fix", "--write", first, second).exit_code == 2
    assert (Path(PATH).read_text(), Path(second).exists()) == (csv_text(rows()), True)


def test_a_file_named_for_another_model_is_not_renamed(fix):
    wrong = PATH.replace("09-team-model", "09-team-other")
    assert (fix(rows(), wrong).exit_code, Path(wrong).exists()) == (1, True)


def test_a_failed_write_leaves_the_file_whole(fix, monkeypatch):
    def disk_full(_handle):
        raise OSError("no space left")

    monkeypatch.setattr("os.fsync", disk_full)
    assert fix(csv_text(rows(), ";")).exit_code == 2
    assert Path(PATH).read_text() == csv_text(rows(), ";")
    assert not list(Path(PATH).parent.glob(".*"))


def test_stored_types_are_repaired(fix):
    wrong = hubverse.typed(
        hubverse.rows(),
        reference_date=pa.string(),
        horizon=pa.float64(),
        target_end_date=pa.timestamp("ms"),
    )
    assert fix(wrong, hubverse.PARQUET_PATH, hubverse.hub()).exit_code == 0
    assert parquet.read_table(hubverse.PARQUET_PATH).equals(
        parquet.read_table(io.BytesIO(hubverse.typed(hubverse.rows())))
    )


@pytest.mark.parametrize(
    ("ending", "pack"),
    [(".gz", gzip.compress), (".zip", lambda data: scenario.zipped({"a.csv": data}))],
)
def test_an_archive_stays_an_archive(fix, ending, pack):
    assert (
        fix(
            pack(as_bytes(changed(scenario.rows(), location="CA"))),
            scenario.PATH + ending,
            scenario.hub(),
        ).exit_code
        == 0
    )
    assert faults(validator.check(scenario.PATH + ending)) == []


def test_metadata_is_repaired(fix):
    text = classic.METADATA.replace("false", "FALSE").replace("cc-by-4.0", "“cc-by-4.0”")
    assert fix(text.encode("utf-16"), classic.METADATA_PATH).exit_code == 0
    assert Path(classic.METADATA_PATH).read_text() == classic.METADATA.replace(
        "cc-by-4.0", '"cc-by-4.0"'
    )


def test_dropped_forecasts_come_back_as_null(hubgate):
    commit(".", classic.hub(updates_allowed=True) | {PATH: rows()})
    git(".", "switch", "-c", "update")
    commit(".", {PATH: without(rows(), location="06")})
    for _ in range(2):
        assert hubgate("fix", "--write", "--retract-missing", PATH).exit_code == 0
        assert csv_rows(Path(PATH).read_text()) == changed(rows(), {"location": "06"}, value="NULL")
    commit(".", {})
    assert faults(validator.diff("main")) == ["warning:update", "warning:explicit-retraction"]


def test_part_of_a_quantile_set_is_not_retracted(hubgate):
    commit(".", classic.hub(updates_allowed=True) | {PATH: rows()})
    lay(".", {PATH: rows()[1:]})
    assert "cannot be partly `NULL`" in hubgate("fix", "--write", "--retract-missing", PATH).output
    assert "NULL" not in Path(PATH).read_text()


def test_retracting_needs_a_hub_with_retractions(fix):
    result = fix(rows(), PATH, None, "--retract-missing")
    assert (result.exit_code, "no retractions" in result.output) == (2, True)


def test_rows_that_an_extra_column_tells_apart_are_kept(fix):
    both = [row | {"age": age} for age in ("0-17", "18+") for row in rows()]
    assert (fix(both).exit_code, Path(PATH).read_text()) == (1, csv_text(both))


@pytest.mark.parametrize(
    ("written", "listed"),
    [("≤65", "≥65"), ("ILI %", "ILI"), ("Washington County", "Washington"), ("5/17", "5-17")],
)
def test_a_label_that_may_mean_something_else_is_left(fix, written, listed):
    base = classic.hub(f"tasks: {{group 1: {{values: {{location: ['{listed}']}}}}}}")
    assert fix(rows(locations=[written]), PATH, base).exit_code == 1
    assert written in Path(PATH).read_text()


@pytest.mark.parametrize(
    ("header", "is_renamed"), [("values", True), ("valuee", True), ("p_value", False)]
)
def test_a_header_that_may_be_another_quantity_is_left(fix, header, is_renamed):
    fix(csv_text(rows()).replace("value", header))
    assert (header not in Path(PATH).read_text()) == is_renamed


def test_a_file_is_not_renamed_for_a_day_that_is_no_round(fix):
    path = PATH.replace("2023-01-09", "2023-9-1")
    assert (fix(rows(), path).exit_code, Path(path).exists()) == (1, True)
