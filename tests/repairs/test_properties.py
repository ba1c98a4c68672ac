"""What holds of any repair, on files with several faults at once."""

import csv
import io
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st
from support import hubverse
from support.fixing import fixed
from support.hubverse import METADATA_PATH, PATH
from support.reviewing import changed, csv_text, faults

CELLS = {
    "location": ["6", "California", "99", " US", "NA"],
    "horizon": ["0.0", "1", "2", "7", "NA"],
    "target": ["WK INC FLU HOSP", "wk inc flu hosps", "peak", "other"],
    "target_end_date": ["1/4/2025", "2025-01-05", "2025-01-11", "NA"],
    "reference_date": ["1/4/25", "2025-01-11", "2025-01-01"],
    "output_type_id": ["0.50", "0.1", "Stable", "NA"],
    "value": ["-0.1", "0", "0.201", "1.01", "900", "NA", "1,5"],
}
edits = st.sampled_from([(name, cell) for name, cells in CELLS.items() for cell in cells])
spans = st.tuples(st.integers(0, 26), st.sampled_from([1, 1, 3, 27]))


@st.composite
def forecasts(draw):
    rows = hubverse.rows()
    for (name, cell), (start, length) in draw(st.lists(st.tuples(edits, spans), max_size=3)):
        for index in range(start - start % length, start - start % length + length):
            rows = changed(rows, index, **{name: cell})
    rows += rows[: draw(st.sampled_from([0, 0, 0, 1]))]
    gone = draw(st.sampled_from([-1, -1, -1, 0, 14]))
    extra = draw(st.sampled_from([{}, {}, {"note": "x"}, {"": ""}]))
    rows = [row | extra for index, row in enumerate(rows) if index != gone]
    return csv_text(
        rows, draw(st.sampled_from(",,;")), lineterminator=draw(st.sampled_from(["\n", "\r\n"]))
    )


LINES = [
    "colour: red", "since:", "since: 3", "since: a: b", "sources: x", "\tsources: [a]", "and more",
    "# a comment", "model_abbr: other", "designated: 'true'", "sorces: [a]", "---", "x: &a {b: 1}",
    "since: *a", "? [a]", "since: |", "  - a", "<<: {colour: red}",
]  # fmt: skip
metadata = st.lists(st.sampled_from(LINES), max_size=4).map(
    lambda lines: "\n".join(["team_abbr: team", "model_abbr: model", "designated: true", *lines])
)
submissions = st.one_of(
    forecasts().map(lambda text: {PATH: text}),
    forecasts().map(lambda text: {PATH: text}),
    metadata.map(lambda text: {METADATA_PATH: text}),
)
quick = settings(max_examples=40)


@quick
@given(submissions, st.sampled_from([(), ("--unsafe",)]))
def test_repairing_twice_equals_once_and_adds_no_fault(changes, options):
    once = fixed(changes, *options)
    assert once.exit_code in (0, 1)
    assert fixed(once.files, *options).files == once.files
    assert not Counter(once.faults) - Counter(faults(hubverse.push(changes)))


@quick
@given(submissions)
def test_what_is_marked_is_repaired_by_the_command_named(changes):
    before = hubverse.push(changes).findings
    for command in {finding.repair for finding in before} - {None}:
        after = hubverse.push(fixed(changes, *command.split()[3:]).files).findings
        marked = {finding.title for finding in before if finding.repair == command}
        assert not marked & {finding.title for finding in after}


@quick
@given(forecasts())
def test_a_safe_repair_keeps_every_value(text):
    def values(content):
        separator = ";" if ";" in content else ","
        found = csv.DictReader(io.StringIO(content), delimiter=separator)
        return [row["value"].replace(",", ".") for row in found]

    before, after = values(text), values(fixed({PATH: text}).files[PATH].decode())
    # Only a row that was given twice may go.
    remaining = iter(before)
    assert (set(after), all(value in remaining for value in after)) == (set(before), True)
