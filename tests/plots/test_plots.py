from pathlib import Path

import pytest
from matplotlib.text import Text
from support import classic, hubverse, scenario, scenario_live
from support.hubverse import output, row, samples, task
from support.reviewing import changed, lay

from validator.plots import document


@pytest.fixture
def draw(hubgate, monkeypatch):
    """Draws a PDF, and returns its figures."""
    figures, make = [], document._figure
    monkeypatch.setattr(
        document, "_figure", lambda *arguments: figures.append(make(*arguments)) or figures[-1]
    )

    def run(base, path, content, *options):
        lay(".", base | {path: content})
        result = hubgate("plot", path, "-o", "out.pdf", *options)
        assert (result.exit_code, Path("out.pdf").read_bytes()[:4]) == (0, b"%PDF"), result.output
        return figures

    return run


def words(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def line(axes, label):
    return next(list(found.get_ydata()) for found in axes.lines if found.get_label() == label)


def test_a_forecast_is_drawn_over_time_with_its_observations(draw):
    counts = "date,location,value\n2023-01-07,06,9\n2023-01-14,06,14\n"
    truth = {"data-truth/truth-Incident Hospitalizations.csv": counts}
    (page,) = draw(classic.hub() | truth, classic.PATH, classic.rows())
    assert {"inc flu hosp", "United States", "California", "95% interval", "point"} <= words(page)
    assert [line(page.axes[1], label) for label in ("median", "observed", "observed later")] == [
        [12.5, 22.5],
        [9],
        [14],
    ]


def test_each_kind_of_output_gets_a_fitting_form(draw):
    series, pmf, peak = draw(hubverse.hub(), hubverse.PATH, hubverse.rows())
    assert line(series.axes[0], "median") == [50, 51]
    assert [round(bar.get_height(), 9) for bar in pmf.axes[0].patches] == [
        0.2,
        0.2,
        0.5,
        0.5,
        0.3,
        0.3,
    ]
    assert [label.get_text() for label in peak.axes[0].get_yticklabels()] == ["United States"]


@pytest.mark.parametrize("kinds", [["mean"], ["median"], ["mean", "median"]])
def test_a_mean_and_a_median_are_drawn_apart_under_their_names(draw, kinds):
    values = {"mean": [30, 31], "median": [20, 21]}
    base = hubverse.hub([task("flu", {kind: output() for kind in kinds})])
    content = [row("flu", h, "US", kind, "NA", values[kind][h]) for kind in kinds for h in (0, 1)]
    (page,) = draw(base, hubverse.PATH, content)
    assert words(page) & {"mean", "median", "point"} == set(kinds)
    assert [line(page.axes[0], kind) for kind in kinds] == [values[kind] for kind in kinds]


def test_samples_and_cdfs(draw):
    base = hubverse.hub([task("$x^", {"sample": samples(), "cdf": output([9, 1], required=False)})])
    content = [row("$x^", h, "US", "sample", n, n * 10 + h) for n in range(3) for h in (0, 1)]
    content += [row("$x^", 0, "US", "cdf", id, p) for id, p in ((1, 0.8), (9, 0.3))]
    sampled, cdf = draw(base, hubverse.PATH, content)
    assert (line(sampled.axes[0], "median"), line(cdf.axes[0], "4 Jan 2025")) == (
        [10, 11],
        [0.3, 0.8],
    )


def test_the_scenario_hubs_pdf_has_calibration_then_the_nation_then_each_state(draw):
    base = scenario.hub() | {
        "data-truth/truth-Incident Deaths.csv": "date,location,value\n2023-04-15,06,101\n"
    }
    ratios, counts, nation, state = draw(
        base,
        scenario.PATH,
        scenario.rows(outcomes=["inc death", "cum death"], locations=["06", "US"]),
    )
    cells = [
        {cell.get_text().get_text() for cell in page.axes[0].tables[0].get_celld().values()}
        for page in (ratios, counts)
    ]
    assert ("11.00" in cells[0], "1,111" in cells[1]) == (True, True)
    assert (
        "United States" in words(nation),
        {"California", "A-2023-04-16 low"} <= words(state),
    ) == (True, True)


def test_a_selection_is_stated_and_can_be_chosen(draw):
    content = changed(classic.rows(locations=["US", "06", "48"]), {"location": "48"}, value="999")
    figures = draw(classic.hub(), classic.PATH, content, "--max-locations", "2")
    assert [axes.get_title("left") for axes in figures[0].axes] == ["United States", "Texas"]
    assert any("2 of 3 locations" in text for text in words(figures[0]))
    figures = draw(classic.hub(), classic.PATH, content, "--location", "calif*")
    assert [axes.get_title("left") for axes in figures[1].axes] == ["California"]


def test_a_png_and_a_file_that_cannot_be_drawn(hubgate):
    lay(".", hubverse.hub() | {hubverse.PATH: hubverse.rows(), hubverse.PARQUET_PATH: "junk"})
    assert "page 2 of 3" in hubgate("plot", hubverse.PATH, "-o", "a.png", "--page", "2").output
    assert Path("a.png").read_bytes()[1:4] == b"PNG"
    assert hubgate("plot", hubverse.PARQUET_PATH, "-o", "b.png").exit_code == 2


def test_the_intervals_drawn_are_those_that_the_file_has(draw):
    levels = (0.1, 0.5, 0.9)
    base = hubverse.hub([task("x", {"quantile": output(levels)})])
    rows = [row("x", horizon, "US", "quantile", q, q) for horizon in (0, 1) for q in levels]
    (page,) = draw(base, hubverse.PATH, rows)
    assert [text for text in words(page) if "interval" in text] == ["80% interval"]


def test_series_that_only_a_derived_column_tells_apart_are_all_drawn(draw):
    groups = hubverse.listed(optional=["young", "old"])
    own = task("t", {"median": output()}, group=groups)
    content = [
        row("t", horizon, "US", "median", "NA", value) | {"group": group}
        for group, value in (("young", 1), ("old", 7))
        for horizon in (0, 1)
    ]
    pages = draw(hubverse.hub([own], derived=["target_end_date", "group"]), hubverse.PATH, content)
    assert [line(page.axes[0], "median") for page in pages] == [[1, 1], [7, 7]]
    assert ["t, group young" in words(pages[0]), "t, group old" in words(pages[1])] == [True] * 2


def test_samples_of_scenarios_are_drawn_as_a_median_and_bands(draw):
    seen = "date,location,age_group,target,observation\n2025-04-26,US,0-130,inc hosp,9\n"
    base = scenario_live.hub() | {"target-data/time-series.csv": seen}
    *_, page = draw(base, scenario_live.PATH, scenario_live.typed(scenario_live.rows()))
    assert {"United States", "inc hosp", "inc death", "95% interval", "50% interval"} <= words(page)
    admissions = next(axes for axes in page.axes if axes.get_title("left") == "inc hosp")
    assert [line(admissions, label) for label in ("A", "B", "observed")] == [[12, 22, 32]] * 2 + [
        [9]
    ]
    assert len(admissions.collections) == 4
