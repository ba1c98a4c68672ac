import pytest
from support import classic, hubverse
from support.classic import METADATA, METADATA_PATH, PATH, hub, push, rows, submit
from support.reviewing import changed, csv_text, faults, only, told

FOLDER = "data-forecasts/team-model"


def test_a_clean_forecast_passes():
    report = submit(rows())
    assert (report.verdict, report.files[0].rows, report.files[0].locations) == ("success", 20, 2)
    assert report.labels == ["data-submission", "passed-validation", "automerge"]


@pytest.mark.parametrize(
    ("path", "rule"),
    [
        (f"{FOLDER}/2023-01-09_team-model.csv", "file-name"),
        (f"{FOLDER}/2023-01-09-team-model.csv.csv", "file-name"),
        (f"{FOLDER}/2023-01-09-team-model.CSV", "file-name"),
        (f"{FOLDER}/2023-01-09-Team-Model.csv", "file-name"),
        (f"{FOLDER}/20230109-team-model.csv", "file-name"),
        (f"{FOLDER}/2023-1-9-team-model.csv", "file-name"),
        (f"{FOLDER}/team-model-2023-01-09.csv", "file-name"),
        (f"{FOLDER}/2023-01-09-team-model (1).csv", "file-name"),
        (f"{FOLDER}/2023-01-09-team-model", "file-name"),
        (f"{FOLDER}/old/2023-01-09-team-model.csv", "file-location"),
        ("data-forecasts/2023-01-09-team-model.csv", "file-location"),
        ("2023-01-09-team-model.csv", "file-location"),
        ("Data-Forecasts/team-model/2023-01-09-team-model.csv", "file-location"),
    ],
)
def test_a_misnamed_or_misplaced_forecast_gets_its_path_and_is_still_checked(path, rule):
    assert PATH in only(submit(rows(), path), rule).fix
    assert faults(submit(changed(rows(), 0, value="-1"), path)) == [rule, "value-range"]


def test_a_name_without_a_date_is_checked_against_the_round_of_its_rows():
    assert faults(submit(changed(rows(), 0, value="-1"), f"{FOLDER}/forecast.csv")) == [
        "file-name",
        "value-range",
    ]


def test_a_format_that_the_hub_does_not_take_is_named():
    assert (
        "does not take `.xlsx`"
        in only(submit(b"PK", PATH.replace("csv", "xlsx")), "file-name").title
    )


@pytest.mark.parametrize("name", ["test", ".DS_Store", "plot.png", "2023-01-09-plot.png", "run.R"])
def test_a_stray_file_is_refused(name):
    assert only(push({PATH: rows(), f"{FOLDER}/{name}": "x"}), "file-not-allowed").path.endswith(
        name
    )


def test_licence_and_readme_files_are_allowed_but_need_a_person():
    report = push({PATH: rows(), f"{FOLDER}/LICENSE.txt": "x", f"{FOLDER}/README.md": "x"})
    assert (faults(report), report.mergeable) == ([], False)


@pytest.mark.parametrize(
    "path",
    [
        "README.md",
        "data-forecasts/METADATA.md",
        "docker-compose.yml",
        "data-experimental/team-model/2023-01-09-team-model.csv",
    ],
)
def test_a_pull_request_without_a_submission_is_told_so_and_passes(path):
    report = push({path: "x"}, hub() | {"data-experimental/README.md": "x"})
    assert [finding.rule for finding in report.findings] == ["no-submission"]
    assert (report.verdict, report.labels) == ("success", ["other-files-updated"])


def test_other_files_beside_a_submission_warn_or_fail_as_the_hub_says():
    changes = {PATH: rows(), "notes.txt": "x"}
    assert faults(push(changes)) == ["warning:other-files"]
    assert faults(push(changes, hub("severity: {other-files: error}"))) == ["other-files"]
    assert faults(push(changes, hub("severity: {other-files: off}"))) == []


def test_deleting_and_renaming_are_refused():
    old = PATH.replace("01-09", "01-02")
    base = hub() | {old: rows("2023-01-02", "2023-01-07")}
    assert "file-deletion" in push({old: None}, base).labels
    assert "metadata file is deleted" in only(push({METADATA_PATH: None}), "file-deleted").title
    renamed = push({old: None, PATH: base[old]}, base)
    assert faults(renamed) == ["file-deleted", "round-mismatch"]
    assert f"renamed. It is now `{PATH}`" in renamed.errors[0].message


def test_a_new_model_needs_metadata():
    path, about = (p.replace("team-model", "new-fresh") for p in (PATH, METADATA_PATH))
    assert about in only(submit(rows(), path), "metadata-missing").fix
    report = push({path: rows(), about: METADATA.replace("team-model", "new-fresh")})
    assert faults(report) == []
    assert "new-team-submission" in report.labels
    assert "the model is new to the hub" in report.merge_blockers


def test_misplaced_metadata_is_not_also_missing():
    changes = {
        PATH.replace("team-model", "new-fresh"): rows(),
        "data-forecasts/metadata-new-fresh.txt": METADATA.replace("team-model", "new-fresh"),
    }
    assert faults(push(changes)) == ["file-location"]


def test_only_a_new_model_is_held_to_the_form_of_names():
    path, about = (p.replace("team-model", "a-b-c") for p in (PATH, METADATA_PATH))
    metadata = {about: METADATA.replace("team-model", "a-b-c")}
    assert "`a-b-c` is not of the form" in only(push({path: rows(), **metadata}), "file-name").title
    assert faults(submit(rows(), path, base=hub() | metadata)) == []


def test_several_models_warn():
    path, about = (p.replace("team-model", "other-fresh") for p in (PATH, METADATA_PATH))
    report = push({PATH: rows(), path: rows()}, classic.hub() | {about: METADATA})
    assert "`other-fresh` and `team-model`" in told(only(report, "warning:multiple-models"))


@pytest.mark.parametrize(
    ("path", "rule"),
    [
        ("model-metadata/team-model/team-model.yml", "file-location"),
        ("model-output/team-model/team-model.yml", "file-location"),
        ("team-model.yml", "file-location"),
        ("model-metadata/team-model.txt", "file-name"),
        ("model-metadata/team-model", "file-name"),
    ],
)
def test_hubverse_metadata_gets_its_path(path, rule):
    assert hubverse.METADATA_PATH in only(hubverse.submit(hubverse.METADATA, path), rule).fix


def test_a_round_has_one_file_per_model():
    base = hubverse.hub() | {hubverse.PARQUET_PATH: hubverse.typed(hubverse.rows())}
    assert (
        ".parquet" in only(hubverse.submit(hubverse.rows(), base=base), "duplicate-forecast").detail
    )


def test_a_hubverse_forecast_in_another_models_folder_is_misplaced():
    path = hubverse.PATH.replace("/team-model/", "/other-model/")
    assert hubverse.PATH in only(hubverse.submit(hubverse.rows(), path), "file-location").fix


@pytest.mark.parametrize(
    "path",
    [
        "model-output/team-model/team-model_README.md",
        "model-metadata/.gitkeep",
        "target-data/2025-01-04-hospital-admissions.csv",
        "reports/summary-2025-01-04.csv",
        "scores/2025-01-04-scores.csv",
        "scores/team-model.csv",
        "model-output/inclusion-2025-01-04.csv",
        "metadata-tools/pre-commit.yml",
    ],
)
def test_a_file_that_only_looks_like_a_submission_passes(path):
    assert faults(hubverse.submit("a,b", path)) == []


@pytest.mark.parametrize(
    "path",
    [
        "model-output/team-model-2025-01-04.csv",
        "model-output/team-model.csv",
        "model_output/team-model/team-model-2025-01-04.csv",
        "2025-01-04_team_model.csv",
        "target-data/2025-01-04-team-model.csv",
        "model-output/new-model.yml",
        "model_metadata/new-model.yml",
    ],
)
def test_a_file_both_misnamed_and_misplaced_is_not_overlooked(path):
    content = hubverse.METADATA if path.endswith(".yml") else hubverse.rows()
    assert {"file-name", "file-location"} & set(faults(hubverse.submit(content, path)))


def test_a_models_name_may_end_in_an_underscore():
    base = hubverse.hub() | {"model-metadata/team-model_.yml": ""}
    path = hubverse.PATH.replace("team-model", "team-model_")
    assert faults(hubverse.submit(hubverse.rows(), path, base=base)) == []


@pytest.mark.parametrize(
    ("path", "content", "expected"),
    [
        ("data-forecasts/2023-01-02-team-model.csv", "a,b", []),
        ("data-forecasts/team-model/2023-1-2-team-model.csv", "a,b", []),
        ("data-forecasts/team-model/2023-01-03-team-model.csv", "a,b", []),
        ("data-forecasts/team-model/2023-01-02-team-model.xlsx", "a,b", []),
        ("data-forecasts/team-model/2023-01-02-team-model.csv", "\r\n", []),
        ("data-forecasts/team-model/metadata.txt", "a: b", []),
        ("data-forecasts/team-model/notes.docx", "a,b", []),
        ("data-forecasts/team-model/2023-01-02-team-model.csv", "a,b", ["file-deleted"]),
        ("data-forecasts/team-model/2022-01-03-team-model.csv", "a,b", ["file-deleted"]),
    ],
)
def test_only_a_file_that_was_never_valid_may_be_deleted(path, content, expected):
    assert faults(classic.push({path: None}, classic.hub() | {path: content})) == expected


@pytest.mark.parametrize(
    ("other", "expected"), [("team-next", []), ("rival-next", ["warning:multiple-models"])]
)
def test_one_team_may_send_several_models(other, expected):
    paths = classic.PATH, classic.METADATA_PATH
    path, metadata = (each.replace("team-model", other) for each in paths)
    base = classic.hub() | {metadata: classic.METADATA}
    assert (
        faults(classic.push(dict.fromkeys([classic.PATH, path], classic.rows()), base)) == expected
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("2023-1-9-team-model.csv", "Its round must be written `2023-01-09`."),
        ("2023-01-09-Team-model.csv", "Its model is `Team-model`, not `team-model`."),
        ("2023-01-09-team-model.CSV", "Its ending is `.CSV`, not `.csv`."),
        ("2023-01-09_team-model.csv", "It must be `<round>-<model>` exactly"),
        ("23-01-09-team-model.csv", "The round is a date written YYYY-MM-DD."),
    ],
)
def test_a_nearly_right_name_is_told_which_part_is_off(name, words):
    report = classic.submit(classic.rows(), f"data-forecasts/team-model/{name}")
    assert words in only(report, "file-name").detail


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [("2023-01-09", "2023-01-10", "round-unknown"), ("06", "09", "unknown-value")],
)
def test_what_the_same_pull_requests_config_allows_needs_that_merged_first(old, new, rule):
    config = classic.hub()["project-config.json"].replace(f'"{old}"', f'"{new}"')
    content = csv_text(classic.rows()).replace(f"{old},", f"{new},")
    content = content.replace("01-21", "01-28").replace("01-14", "01-21") if "-" in old else content
    report = classic.push({"project-config.json": config, classic.PATH.replace(old, new): content})
    (finding,) = report.errors
    assert (finding.rule, "Send that change on its own" in finding.fix) == (rule, True)
