import pytest
from support import classic, hubverse
from support.classic import METADATA, METADATA_PATH, hub
from support.reviewing import faults, only, told

LAYOUTS = pytest.mark.parametrize("layout", [classic, hubverse], ids=["classic", "hubverse"])


def submit(old, new="", **options):
    assert old in METADATA
    return classic.submit(METADATA.replace(old, new) + "\n", METADATA_PATH, **options)


@pytest.mark.parametrize(
    ("new", "line", "words"),
    [
        ("methods: A trend\n\tand more.", 9, "has a tab"),
        ("methods: A trend, see doi: 10.1/x", 8, "colon inside unquoted text"),
        ("methods: A trend,\n  see doi: 10.1/x", 9, "colon inside unquoted text"),
        ("methods: A trend\nand more.", 9, "without being indented"),
        ("methods:A trend.", 8, "no space after"),
        ("methods:\u00a0A trend.", 8, "non-breaking space"),
        ("methods = A trend.", 8, "`=` where YAML needs a colon"),
        ('methods: "A trend.', 8, "does not close it"),
        ('methods: "A" trend.', 8, "reads as syntax"),
        ("methods: @trend", 8, "reads as syntax"),
        ("methods: A \x0b trend.", 8, "control character"),
    ],
)
def test_a_yaml_error_has_its_line_and_likely_cause(new, line, words):
    finding = only(submit("methods: A trend.", new), "metadata-syntax")
    assert (finding.lines, words in finding.title) == ((line,), True)


def test_the_rest_is_checked_despite_a_yaml_error():
    text = METADATA.replace("A trend.", "See: this").replace("cc-by-4.0", "CC BY 4.0")
    report = classic.submit(text, METADATA_PATH)
    assert faults(report) == ["metadata-syntax", "metadata-license"]
    assert report.errors[1].fix == "Did you mean `cc-by-4.0`?"


def test_a_misspelt_key_gets_the_one_meant():
    assert only(submit("website_url", "web_site_url"), "metadata-schema").title == (
        "`website_url` is missing; `web_site_url` looks like a misspelling of it"
    )
    report = hubverse.submit(
        hubverse.METADATA.replace("designated", "desginated"), hubverse.METADATA_PATH
    )
    assert "did you mean `designated`?" in only(report, "metadata-schema").title


@pytest.mark.parametrize(
    ("old", "new", "fault", "words"),
    [
        ("A trend.", "x" * 201, "metadata-schema", "has 201 characters; the limit is 200"),
        ("primary", "Primary", "metadata-schema", "did you mean `primary`?"),
        ("false", "FALSE", "metadata-schema", "`ensemble_of_hub_models: false`"),
        ("false", "no", "metadata-schema", "in lower case"),
        ("team-model", "Team-model", "metadata-name", "differ only in case"),
        ("cc-by-4.0", "LICENSE.txt", "metadata-license", "there is no such file"),
        ("cc-by-4.0", "“cc-by-4.0”", "metadata-syntax", "curly quotes"),
        (
            "methods: A trend.",
            "methods: A\nmethods: B",
            "metadata-syntax",
            "`methods` is given twice",
        ),
        (" <team@example.org>", "", "warning:metadata-schema", "at least one email address"),
        ("data_inputs: Admissions", "", "warning:metadata-schema", "`data_inputs` is missing"),
        ("Example team", "x" * 50, "warning:metadata-schema", "the limit is 49"),
        (
            "methods:",
            "colour: blue\nmethods:",
            "warning:metadata-schema",
            "`colour` is not a known key",
        ),
    ],
)
def test_each_metadata_fault(old, new, fault, words):
    assert words in told(only(submit(old, new), fault))


def test_curly_quotes_that_change_nothing_are_text():
    assert faults(submit("A trend.", "“A trend.”")) == []


def test_a_licence_of_the_teams_own():
    assert (
        faults(
            submit(
                "cc-by-4.0",
                "LICENSE.txt",
                base=hub() | {"data-forecasts/team-model/LICENSE.txt": "x"},
            )
        )
        == []
    )


@LAYOUTS
@pytest.mark.parametrize(
    ("save", "expected"),
    [
        (lambda text: text.encode("utf-8-sig"), []),
        (lambda text: text.replace("\n", "\r\n"), []),
        (lambda text: text.replace("\n", "\r"), []),
        (lambda text: f"---\n{text}", []),
        (lambda text: text.encode("utf-16"), ["metadata-syntax"]),
        (lambda text: f"# é\n{text}".encode("cp1252"), ["metadata-syntax"]),
        (lambda text: "", ["metadata-syntax"]),
        (lambda text: "- a list", ["metadata-syntax"]),
        (lambda text: "{\\rtf1 " + text, ["metadata-syntax"]),
        (lambda text: f"<<<<<<< HEAD\n{text}", ["metadata-syntax"]),
        (lambda text: text + "#" * 1_000_000, ["file-too-large"]),
        (lambda text: "a: " + "[" * 100_000, ["file-too-large"]),
        (
            lambda text: (
                "a0: &a0 [x]\n"
                + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
            ),
            ["file-too-large"],
        ),
        (lambda text: "a: &a [*a]", ["file-too-large"]),
        (lambda text: f"!!python/object:os.getcwd\n{text}", ["metadata-syntax"]),
    ],
)
def test_metadata_as_it_is_saved(layout, save, expected):
    assert faults(layout.submit(save(layout.METADATA), layout.METADATA_PATH)) == expected


def test_hubverse_metadata_is_read_as_r_reads_it():
    text = (
        hubverse.METADATA.replace("true", "TRUE").replace("[admissions]", "[\n\tadmissions\n]")
        + "since: 2024-01-01\n"
    )
    assert faults(hubverse.submit(text, hubverse.METADATA_PATH)) == []


def test_curly_quotes_in_hubverse_metadata_are_one_finding():
    finding = only(
        hubverse.submit(hubverse.METADATA.replace('"team"', "“team”"), hubverse.METADATA_PATH),
        "metadata-syntax",
    )
    assert (finding.lines, finding.repairable) == ((1,), True)


def test_one_primary_model_after_the_merge():
    path = METADATA_PATH.replace("team-model", "team-next")
    second = {path: METADATA.replace("team-model", "team-next")}
    assert "`team-model`" in only(classic.push(second), "warning:metadata-primary").title
    assert faults(classic.push(second, hub("severity: {metadata-primary: error}"))) == [
        "metadata-primary"
    ]
    handed_over = second | {METADATA_PATH: METADATA.replace("primary", "secondary")}
    assert faults(classic.push(handed_over)) == []


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("other-model", "already used by `team-model`"),
        ("a_very_long_team_name-x", "longer than the 14"),
    ],
)
def test_names_that_hubs_merge_against_only_warn(model, words):
    report = classic.submit(
        METADATA.replace("team-model", model), METADATA_PATH.replace("team-model", model)
    )
    assert words in only(report, "warning:metadata-name").title


def test_metadata_that_the_pull_request_leaves_alone_is_not_checked():
    assert faults(classic.submit(classic.rows(), base=hub() | {METADATA_PATH: "\t:"})) == []


@pytest.mark.parametrize(
    ("name", "encoding", "repairable"),
    [
        ("Équipe Zürich", "cp1252", True),
        ("Équipe Zürich", "mac-roman", False),
        ("Команда", "cp1251", False),
        ("チーム", "shift-jis", False),
    ],
)
def test_a_code_page_is_converted_only_if_the_guess_reads_well(name, encoding, repairable):
    text = METADATA.replace("Example team", name).replace("false", "FALSE")
    errors = classic.submit(text.encode(encoding), METADATA_PATH).errors
    assert [finding.repairable for finding in errors] == [repairable, repairable]
    assert ("`Équipe` and `Zürich`" in errors[0].detail) == repairable


def test_an_empty_licence_is_told_which_the_hub_takes():
    assert "`cc-by-4.0` or `mit`" in only(submit(" cc-by-4.0"), "metadata-schema").fix


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"---\n{METADATA}---\n", "second YAML document"),
        (f"```yaml\n{METADATA}```\n", "code fence"),
    ],
)
def test_marks_around_the_text_are_one_finding(text, words):
    assert words in only(classic.submit(text, METADATA_PATH), "metadata-syntax").title


def test_digits_with_an_underscore_are_text():
    assert (
        faults(hubverse.submit(hubverse.METADATA + "since: 2025_1", hubverse.METADATA_PATH)) == []
    )


def test_metadata_must_name_its_model_where_the_schema_leaves_open_how():
    lax = {"hub-config/model-metadata-schema.json": '{"properties": {"model_id": {}}}'}
    report = hubverse.submit("name: x", hubverse.METADATA_PATH, base=hubverse.hub() | lax)
    assert faults(report) == ["metadata-name"]


def test_nesting_through_aliases_counts_towards_the_limit():
    chain = "".join(
        f"k{n}: &a{n} {'[' * 45}{f'*a{n - 1}' if n else 1}{']' * 45}\n" for n in range(15)
    )
    assert "levels deep" in only(classic.submit(chain, METADATA_PATH), "file-too-large").title
