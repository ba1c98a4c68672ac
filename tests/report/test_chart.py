from support import classic, hubverse
from support.classic import rows, submit
from support.reviewing import changed

from validator.report import markdown

SEEN = {
    "data-truth/truth-Incident Hospitalizations.csv": "date,location,value\n"
    "2022-12-31,US,8\n2023-01-07,US,9\n2023-01-14,US,4000\n"
}


def diagram(report):
    return markdown.comment(report).partition("```mermaid\n")[2].partition("```")[0].splitlines()


def test_the_nations_forecast_follows_what_was_known_by_then():
    assert diagram(submit(rows(), base=classic.hub() | SEEN))[1:] == [
        "xychart-beta",
        '  x-axis ["31 Dec", "7 Jan", "14 Jan", "21 Jan"]',
        "  y-axis 0 --> 24.68",
        "  bar [8, 9]",
        "  line [8, 9, 10.5, 20.5]",
        "  line [8, 9, 13.5, 23.5]",
        "  line [8, 9, 12.5, 22.5]",
    ]


def test_a_label_stays_out_of_the_diagram_and_in_a_code_span():
    label = 'x"] <img src=a> %%{init}%%'
    base = hubverse.hub([hubverse.task(label, {"quantile": hubverse.output(hubverse.LEVELS)})])
    report = hubverse.submit(changed(hubverse.rows()[:6], target=label), base=base)
    assert f"📈 `{label}`" in markdown.comment(report)
    assert diagram(report) and "img" not in "".join(diagram(report))


def test_there_is_none_if_the_hub_says_so_or_the_file_has_errors():
    assert diagram(submit(rows(), base=classic.hub("chart: false"))) == []
    assert diagram(submit(rows()[1:])) == []
