import re
from html.parser import HTMLParser

import cmarkgfm
from cmarkgfm.cmark import Options
from hypothesis import example, given
from hypothesis import strategies as st
from support import classic
from support.classic import METADATA, METADATA_PATH, PATH, rows, submit
from support.reviewing import changed, csv_text

from validator.report import markdown
from validator.report.annotations import annotations

FRAGMENTS = [
    "`",
    "``",
    "|",
    "\\",
    "**",
    "\n",
    "\r",
    " ",
    "@ZZ",
    "<img src=ZZ>",
    "[ZZ](http://ZZ)",
    "-->",
    "</details>",
    "::error::ZZ",
    "##[error]ZZ",
    "\x1b[31m",
    "\u202e",
    "%0A",
    "#1",
]
HOSTILE = st.lists(st.sampled_from(FRAGMENTS), min_size=1, max_size=5).map(
    lambda parts: "ZZ".join(["", *parts, ""])
)


class Page(HTMLParser):
    """What GitHub's Markdown makes of a comment."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.prose, self._in_code = set(), "", False
        self.feed(cmarkgfm.github_flavored_markdown_to_html(text, Options.CMARK_OPT_UNSAFE))

    def handle_starttag(self, tag, attributes):
        if not re.match(r"docs/rules.md#|https://ours/", dict(attributes).get("href", "")):
            self.tags.add(tag)
        self._in_code = tag == "code"

    def handle_endtag(self, _tag):
        self._in_code = False

    def handle_data(self, data):
        self.prose += "" if self._in_code else data


@given(HOSTILE)
@example("ZZ\\|ZZ @ZZ")
def test_text_from_a_submission_stays_text(text):
    content = changed(changed(rows(), {"location": "06"}, location=text, value="-1"), 0, value=text)
    name = text.replace("/", "")
    report = classic.push(
        {
            PATH: csv_text([row | {text: "x"} for row in content], quoting=1),
            METADATA_PATH: METADATA.replace("mit", "") + f"x: {text}\n{text}: y",
            f"data-forecasts/{name}/2023-01-09-{name}.csv": rows(),
            f"data-forecasts/team-model/{name}": "x",
            name: "x",
        }
    )
    run = markdown.RunFacts("https://ours/run", upload="https://ours/upload/")
    for rendered in (markdown.comment(report, run), markdown.summary(report)):
        page = Page(rendered)
        assert "ZZ" in rendered
        assert "ZZ" not in page.prose
        assert not page.tags & {"img", "a"}
    for command in annotations(report):
        assert re.fullmatch(r"::(error|warning|notice) [^:\r\n]*::[^\r\n]*", command)
        assert "##[" not in command


def test_a_huge_report_is_capped_and_counted():
    junk = "`" * 40 + "é" * 200
    content = [{name: junk + str(n) for name in row} for n, row in enumerate(rows())]
    report = classic.push(
        {f"data-forecasts/t-m{n}/2023-01-09-t-m{n}.csv": content for n in range(120)}
    )
    text = markdown.comment(report, markdown.RunFacts(url="https://example.org/run"))
    assert (
        len(text.encode())
        <= markdown.COMMENT_LIMIT
        < len(markdown.summary(report).encode())
        <= 2**20
    )
    assert re.search(
        r"and \d+ more files, with [\d,]+ findings.\nThe \[job summary and report\]", text
    )


def test_findings_past_the_cap_for_one_file_point_to_the_rest():
    report = submit(changed(rows(), 0, value="-1"))
    many = type(report)(report.errors * 40, report.files)
    assert "… and 25 more findings for this file." in markdown.comment(many)
    assert "The JSON report has the rest." in markdown.comment(many)
    assert "the rest" not in markdown.comment(report)


def test_the_comment_gives_the_exact_command_when_it_helps():
    assert f"`hubgate fix --write {PATH}` repairs this" in markdown.comment(
        submit(changed(rows(), forecast_date="1/9/2023"))
    )
    assert "hubgate fix" not in markdown.comment(submit(rows()[1:]))
    dropped = submit(
        rows()[:10], base=classic.hub(updates_allowed=True) | {PATH: rows()}, preset="dod-cli"
    )
    assert f"`hubgate fix --write --retract-missing --preset dod-cli {PATH}`" in markdown.comment(
        dropped
    )


def test_annotations_point_at_the_line():
    (command,) = annotations(submit(changed(rows(), 5, value="-1")))
    assert command.startswith(f"::error file={PATH},line=7,title=value-range::Values are negative.")
