"""Hubs with a format of their own, from `hubgate.yml` to a verdict, a repair and a template."""

from pathlib import Path

import pytest
from pyarrow import parquet
from support import hubverse
from support.reviewing import changed, csv_rows, faults, lay, only, review, told

NOW = "2026-03-02T12:00Z"
TICKS = {
    "hubgate.yml": """\
version: 1
layout: hubverse
files:
  folder: "{species}/outlooks/{model}/{season}"
  name: "{species}_{model}_{round}"
  parts: {species: [tick, mite], season: [early, late]}
columns:
  round: issued
  type: form
  id: band
  location: valley
  defaults: {stage: adult}
  type_labels: {Bin: pmf, Best: point, best: point}
round_dates: [2026-03-02]
tasks:
  bites:
    values: {valley: ["v{1..2}.{1..2}"], stage: [nymph, adult]}
    outputs: {pmf: {ids: [few, many], required: true}, point: {}}
metadata: {schema: {}}
""",
    "model-metadata/moor-count.yml": "model_id: moor-count",
}
PATH = "tick/outlooks/moor-count/late/tick_moor-count_2026-03-02.csv"
ROWS = [
    {"issued": "2026-03-02", "valley": "v2.1", "form": form, "band": band, "value": value}
    for form, band, value in (("Bin", "few", "0.4"), ("Bin", "many", "0.6"), ("best", "NA", "9"))
]
DRAWS = """\
version: 1
layout: hubverse
files: {folder: draws, name: "{round}"}
columns: {type: null, id: draw}
rounds: {2026_09: null}
tasks:
  wards:
    values: {ward: {required: [east, west]}}
    outputs: {sample: {required: true, samples: {least: 2}}, mean: {}}
metadata: {schema: {}}
"""


def submit(content, path=PATH):
    return review(TICKS, {path: content}, NOW)


def test_a_right_file_passes():
    report = submit(ROWS)
    assert (faults(report), report.files[0].model, report.mergeable) == ([], "moor-count", True)


@pytest.mark.parametrize(
    ("content", "rule", "words"),
    [
        (changed(ROWS, 0, value="0.3"), "probability-sum", "0.9"),
        (ROWS[1:], "missing-rows", "`few`"),
        (ROWS[2:], "missing-rows", "`Bin`"),
        (changed(ROWS, {"form": "Bin"}, form="pmf"), "unknown-value", "`pmf` for `Bin`"),
        ([row | {"stage": "egg"} for row in ROWS], "unknown-value", "`nymph` or `adult`"),
        ([row | {"Stage": "nymph"} for row in ROWS], "columns", "`Stage` for `stage`"),
        ([row | {"phase": "nymph"} for row in ROWS], "columns", "`phase` for `stage`"),
    ],
)
def test_findings_use_the_hubs_words(content, rule, words):
    assert words in told(only(submit(content), rule))


@pytest.mark.parametrize(
    ("path", "rule", "words"),
    [
        (PATH.replace("tick_", "tick-"), "file-name", PATH),
        (PATH.replace("tick_", ""), "file-name", PATH),
        (PATH.replace("tick/", "mite/"), "file-location", "disagree"),
        (PATH.replace("late/", ""), "file-name", "`season` is `early` or `late`"),
        (PATH.replace("late/", "soon/"), "file-name", "`season` is `early` or `late`"),
        (PATH.replace("_2026-03-02", ""), "file-name", "tick_moor-count_YYYY-MM-DD.csv"),
    ],
)
def test_a_wrong_path_is_told_which_part_is_off(path, rule, words):
    assert words in told(only(submit(ROWS, path), rule))


def test_each_part_has_its_own_file_for_a_round():
    assert faults(review(TICKS | {PATH.replace("tick", "mite"): ROWS}, {PATH: ROWS}, NOW)) == []


def test_fix_template_and_plot_follow_the_format(hubgate):
    wrong = PATH.replace("tick_", "tick-")
    lay(".", TICKS | {wrong: changed(ROWS, issued="3/2/2026")})
    assert hubgate("fix", "--write", wrong).exit_code == 0
    assert csv_rows(Path(PATH).read_text()) == ROWS
    assert hubgate("plot", PATH, "-o", "out.png").exit_code == 0
    template = csv_rows(hubgate("template", "--round", "2026-03-02").stdout)
    assert [(row["stage"], row["form"]) for row in template] == [("adult", "Bin")] * 2
    assert faults(submit(changed(template, value="0.5"))) == []


def test_a_file_with_no_type_column_and_no_model_in_its_name(hubgate):
    base = {"hubgate.yml": DRAWS, "model-metadata/a-b.yml": "model_id: a-b"}
    lay(".", base)
    template = changed(csv_rows(hubgate("template", "--round", "2026_09").stdout), value="3")
    assert (list(template[0]), len(template)) == (["ward", "draw", "value"], 4)
    means = [{"ward": ward, "draw": "NA", "value": "3"} for ward in ("east", "west")]
    assert faults(review(base, {"draws/a-b/2026_09.csv": template + means}, NOW)) == []
    assert faults(review(base, {"draws/a-b/2026_10.csv": template}, NOW)) == ["round-unknown"]
    assert faults(review(base, {"draws/a-b/2026_09.csv": means}, NOW)) == ["missing-rows"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("{species}_{model}", "{kind}_{model}", "`{kind}`, which `files.parts` lacks"),
        ("_{round}", "", "must hold `{round}`"),
        ("/{season}", "", "is in neither"),
        ("{stage: adult}", "{stage: egg}", "which no task takes"),
        ("{stage: adult}", "{age: adult}", "is no task id"),
        ("v{1..2}.{1..2}", "{1..9999}.{1..9999}", "over 1,000,000 values"),
    ],
)
def test_a_mistake_in_the_format_is_the_hubs(old, new, words):
    base = TICKS | {"hubgate.yml": TICKS["hubgate.yml"].replace(old, new)}
    assert words in review(base, {PATH: ROWS}, NOW, may_fail=True).findings[0].message


def test_probabilities_have_bounds_unless_the_hubverse_config_gives_none():
    content = changed(changed(ROWS, 0, value="-0.2"), 1, value="1.2")
    assert faults(submit(content)) == ["value-range", "value-range"]
    base = hubverse.hub([hubverse.task("t", {"cdf": hubverse.output([1, 2])})])
    rows = [hubverse.row("t", 0, "US", "cdf", bin, 5 * bin) for bin in (1, 2)]
    assert faults(hubverse.submit(rows, base=base)) == []


def test_a_name_without_the_model_needs_the_models_folder(hubgate):
    assert "file-name" in faults(review({"hubgate.yml": DRAWS}, {"draws/2026_09.csv": "a"}, NOW))
    lay(".", {"hub/hubgate.yml": DRAWS, "Downloads/2026_09.csv": "a"})
    result = hubgate("check", "--hub", "hub", "Downloads/2026_09.csv")
    assert (result.exit_code, "a folder named for its model" in result.output) == (2, True)


def test_a_parquet_template_has_numbers_and_dates_by_the_hubs_horizon(hubgate):
    own = """\
version: 1
layout: hubverse
files: {formats: [parquet]}
columns: {round: issued, horizon: lead}
round_dates: [2026-03-02]
tasks: {t: {values: {lead: [1], target_end_date: any-date}, outputs: {mean: {required: true}}}}
checks: {dates: {kind: horizon-date}}
"""
    lay(".", {"hubgate.yml": own})
    assert hubgate("template", "--round", "2026-03-02", "-o", "t.parquet").exit_code == 0
    table = parquet.read_table("t.parquet")
    assert (str(table["value"].type), str(table["target_end_date"][0])) == ("double", "2026-03-09")


def test_an_unlisted_part_is_not_renamed_to_a_listed_one(hubgate):
    path = PATH.replace("/tick_", "/flea_")
    lay(".", TICKS | {path: ROWS})
    assert (hubgate("fix", "--write", "--unsafe", path).exit_code, Path(path).exists()) == (1, True)


def test_a_misnamed_column_is_not_dropped_for_its_default(hubgate):
    lay(".", TICKS | {PATH: [row | {"phase": "nymph"} for row in ROWS]})
    assert hubgate("fix", "--write", "--unsafe", PATH).exit_code == 0
    assert csv_rows(Path(PATH).read_text()) == [row | {"stage": "nymph"} for row in ROWS]


@pytest.mark.parametrize("name", ["2026-09.csv", "2026_09 (1).csv"])
def test_a_named_round_is_known_with_another_mark(name):
    report = review({"hubgate.yml": DRAWS}, {f"draws/a-b/{name}": "ward,draw,value\n"}, NOW)
    assert "Rename it `draws/a-b/2026_09.csv`." in [finding.fix for finding in report.errors]
