"""Files as people save them: each form passes, or gives one finding that names its cause."""

import csv
import gzip
import re

import pytest
from support import classic, hubverse, scenario
from support.forms import ACCEPTED, REFUSED
from support.reviewing import changed, csv_text, faults, only, told

LAYOUTS = pytest.mark.parametrize("layout", [classic, hubverse], ids=["classic", "hubverse"])


@LAYOUTS
@pytest.mark.parametrize("form", ACCEPTED)
def test_a_form_that_readers_take_passes(layout, form):
    report = layout.submit(ACCEPTED[form](layout.rows()))
    assert (faults(report), report.files[0].rows) == ([], len(layout.rows()))


@LAYOUTS
@pytest.mark.parametrize("form", REFUSED)
def test_another_form_is_one_finding_and_hides_nothing(layout, form):
    save, rule, words = REFUSED[form]
    finding = only(layout.submit(save(layout.rows())), rule)
    assert words in told(finding)
    assert finding.repairable
    crossed = changed(layout.rows(), 0, value="99.5")
    assert sorted(faults(layout.submit(save(crossed)))) == sorted([rule, "not-monotonic"])


def test_padding_is_accepted_on_classic_hubs_and_is_one_finding_on_hubverse():
    assert faults(classic.submit(csv_text(classic.rows()).replace(",", " , "))) == []
    assert (
        "padded"
        in only(hubverse.submit(csv_text(hubverse.rows()).replace(",", ", ")), "columns").title
    )
    assert (
        "padded"
        in only(
            hubverse.submit(changed(hubverse.rows(), location=" {}".format)), "unknown-value"
        ).title
    )


def test_a_windows_code_page_is_read_as_meant():
    base = classic.hub("tasks: {group 1: {values: {location: [Doña Ana]}}}")
    data = csv_text(classic.rows(locations=["Doña Ana"])).encode("cp1252")
    finding = only(classic.submit(data, base=base), "file-format")
    assert (finding.title, finding.lines) == (
        "The file is saved in a Windows code page, not UTF-8",
        (2,),
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (scenario.zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "an Excel workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Excel or Word file"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "Git LFS pointer"),
        ("\n\n<!DOCTYPE html>\n<html>", "a web page"),
        ("a,b\n<<<<<<< HEAD\n1,2\n=======\n1,3\n>>>>>>> main\n", "unfinished git merge"),
        (gzip.compress(b"a,b\n"), "compressed with gzip"),
        (hubverse.typed(hubverse.rows()), "a Parquet file"),
        (bytes(range(256)), "binary data"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_is_no_forecast_is_recognised_by_name(content, words):
    assert words in only(classic.submit(content), "file-unreadable").title


@pytest.mark.parametrize(
    "content", ["", "\n", "\ufeff", " \r\n", csv_text(classic.rows()).split("\n")[0]]
)
def test_a_file_without_rows_is_empty(content):
    assert faults(classic.submit(content)) == ["file-empty"]


def test_lines_are_an_editors_across_titles_blank_lines_and_quoted_line_breaks():
    rows = changed(changed(classic.rows(), 2, location="US\n"), 9, value="-7")
    lines = csv_text(rows).split("\n")
    text = "\n".join(["Title", "", *lines[:2], "", "short,row", *lines[2:]])
    number = next(n for n, line in enumerate(text.split("\n"), 1) if line.endswith(",-7"))
    found = {finding.rule: finding.lines for finding in classic.submit(text).errors}
    assert found == {"file-format": (1,), "row-shape": (6,), "value-range": (number,)}


@pytest.mark.parametrize("cut", [12, 30])
def test_a_cut_off_file_is_not_also_missing_rows(cut):
    finding = only(classic.submit(csv_text(classic.rows()[:-2])[:-cut]), "row-shape")
    assert (finding.title, finding.lines) == ("The file stops in the middle of a row", (19,))


@pytest.mark.parametrize(
    "damage", [lambda t: t[:-3], lambda t: re.sub(r'"12.50"', '"12.50', t, count=1)]
)
def test_an_unclosed_quote_is_named(damage):
    report = classic.submit(damage(csv_text(classic.rows(), quoting=csv.QUOTE_ALL)))
    assert report.errors[0].title == "A quote is opened and not closed"


def test_a_comma_that_could_mark_thousands_is_not_guessed():
    finding = only(classic.submit(changed(classic.rows(), value="1,234")), "value-not-number")
    assert "could mark decimals or thousands" in finding.detail
    assert not finding.repairable


def test_thousands_separators_are_read_where_the_file_settles_them():
    rows = changed(changed(classic.rows(), 3, value="1,234.5"), 2, value="2,000")
    assert faults(classic.submit(rows)) == ["value-not-number", "not-monotonic"]


@pytest.mark.parametrize(
    ("written", "repairable"),
    [
        ("02/01/2023", True),
        ("01/02/2023", True),
        ("2023-01-02 13:45:00", False),
        ("2023-01_02", False),
    ],
)
def test_the_file_name_settles_day_and_month(written, repairable):
    rows = changed(classic.rows("2023-01-02", "2023-01-07"), forecast_date=written)
    report = classic.submit(rows, classic.PATH.replace("01-09", "01-02"), now="2023-01-02T12:00Z")
    finding = only(report, "date-format")
    assert ("the hub needs `2023-01-02`" in finding.title, finding.repairable) == (True, repairable)


def test_headers_are_told_apart_by_what_is_wrong():
    text = csv_text(classic.rows())
    assert (
        "first line is a row of data"
        in only(classic.submit(text.split("\n", 1)[1]), "columns").title
    )
    assert (
        "not this hub's forecast table"
        in only(classic.submit("model,weight\na,1\n"), "columns").title
    )
    assert (
        "`fips` for `location`"
        in only(classic.submit(text.replace("location", "fips")), "columns").title
    )
    assert (
        "extra column `note`"
        in only(classic.submit([r | {"note": "x"} for r in classic.rows()]), "columns").title
    )


@pytest.mark.parametrize(
    "column", ["forecast_date", "target_end_date", "location", "quantile", "value"]
)
def test_an_absent_column_is_one_finding(column):
    rows = [{name: cell for name, cell in row.items() if name != column} for row in classic.rows()]
    assert f"lacks `{column}`" in only(classic.submit(rows), "columns").title


@pytest.mark.parametrize("limit", ["bytes: 500", "rows: 19"])
def test_a_file_past_a_limit_is_too_large(limit):
    assert faults(classic.submit(classic.rows(), base=classic.hub(f"limits: {{{limit}}}"))) == [
        "file-too-large"
    ]
    assert faults(classic.submit(classic.rows(), base=classic.hub("limits: {rows: 20}"))) == []


def test_a_file_of_many_blocks_keeps_its_line_numbers():
    base = classic.hub("tasks: {group 1: {values: {location: ['p{1..4000}']}}}")
    rows = classic.rows(locations=[f"p{n}" for n in range(1, 4001)])
    text = csv_text(changed(changed(rows, 30_000, value="-1"), 5, location="p1\n"))
    assert len(text) > 2**21
    assert only(classic.submit(text, base=base), "value-range").lines == (30_003,)


@pytest.mark.parametrize("size", [1, 70, 300])
@pytest.mark.parametrize("cell", ["US", "US\n", "US\n\n"])
def test_where_a_large_file_is_cut_into_pieces_makes_no_difference(monkeypatch, size, cell):
    text = csv_text(
        changed(changed(classic.rows(), 1, location=cell), 15, value="-1"), lineterminator="\n\n"
    )
    whole = classic.submit(text)
    monkeypatch.setattr("validator.tables.records._PIECE", size)
    assert (classic.submit(text).as_dict(), faults(whole)) == (whole.as_dict(), ["value-range"])


@LAYOUTS
def test_a_total_under_the_rows_is_one_finding(layout):
    rows = layout.rows()
    total = dict.fromkeys(rows[0], "") | {next(iter(rows[0])): "Total", "value": "1234"}
    finding = only(layout.submit([*rows, total]), "row-shape")
    assert (finding.lines, "a total or a note" in finding.title) == ((len(rows) + 2,), True)


def test_a_file_in_another_code_page_is_not_rewritten():
    text = csv_text(changed(classic.rows(), {"location": "06"}, location="Москва"))
    assert [f.repairable for f in classic.submit(text.encode("cp1251")).errors] == [False, False]


def test_a_different_wrong_label_on_every_row_is_one_finding_with_the_full_count():
    rows = classic.rows(locations=[f"nowhere {n}" for n in range(1200)])
    assert only(classic.submit(rows), "unknown-value").count == len(rows)


def test_a_wrong_type_among_respelt_levels_is_one_finding():
    rows = changed(changed(classic.rows(), {"quantile": "0.5"}, quantile="0.500"), 2, type="")
    assert "`type` is empty" in only(classic.submit(rows), "unknown-value").title
