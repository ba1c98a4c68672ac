import pytest
from support import hubverse
from support.hubverse import hub, listed, row, samples, submit, task
from support.reviewing import changed, faults, only, without

BY_LOCATION = ["reference_date", "target", "location"]


def base(compound=BY_LOCATION, **options):
    return hub([task("x", {"sample": samples(compound=compound)})], **options)


def draws(id, count=3, target="x", horizons=(0, 1, 2), locations=("US", "06")):
    return [
        row(target, horizon, location, "sample", id.format(n=n, at=location, h=horizon), n)
        for location in locations
        for n in range(count)
        for horizon in horizons
    ]


def test_the_pairing_found_is_stated_in_a_sentence():
    report = submit(draws("{at}-{n}"), base=base())
    assert faults(report) == []
    assert report.files[0].pairing == [
        "Each sample of `x` is for one `location` and runs across `horizon`."
    ]


def test_coarser_pairing_passes_and_finer_fails():
    assert faults(submit(draws("{n}"), base=base())) == []
    assert (
        only(submit(draws("{at}-{h}-{n}"), base=base()), "samples").title
        == "Samples are not paired across `horizon`"
    )
    assert faults(submit(draws("{at}-{h}-{n}"), base=base(compound=None))) == []


def test_all_samples_are_paired_alike():
    content = changed(draws("{at}-{n}"), {"value": "0"}, output_type_id="joint")
    assert (
        "Sample `joint` runs across `location`"
        in only(submit(content, base=base()), "samples").detail
    )


def test_a_sample_that_lacks_a_row_is_told_in_plain_words():
    finding = only(
        submit(without(draws("{at}-{n}"), output_type_id="06-1", horizon="2"), base=base()),
        "samples",
    )
    assert finding.detail == "Sample `06-1` has 2 rows, the others 3; it lacks horizon `2`."


def test_a_sample_that_lacks_a_date_names_the_date():
    own = task("x", {"sample": samples(compound=BY_LOCATION)}, horizon=listed())
    content = changed(without(draws("{n}"), output_type_id="1", horizon="0"), horizon="NA")
    finding = only(submit(content, base=hub([own], derived=None, validations=None)), "samples")
    assert (
        finding.detail
        == "Sample `1` has 4 rows, the others 6; it lacks target end date `2025-01-04`."
    )


def test_a_sample_with_a_row_of_its_own():
    content = [*draws("{at}-{n}", horizons=(0, 1)), row("x", 2, "US", "sample", "US-0", 1)]
    assert "it alone has horizon `2`" in only(submit(content, base=base()), "samples").detail


def test_sample_counts_are_equal_throughout():
    finding = only(
        submit(
            without(draws("{at}-{n}", locations=("US", "06", "48")), output_type_id="06-1"),
            base=base(),
        ),
        "samples",
    )
    assert "There are 2 for California (`06`), and most others 3" in finding.detail


@pytest.mark.parametrize(
    ("count", "expected"), [(1, ["samples"]), (2, []), (3, []), (4, ["samples"])]
)
def test_sample_counts_are_within_the_hubs_bounds(count, expected):
    assert faults(submit(draws("{at}-{n}", count), base=base())) == expected


def test_an_id_belongs_to_one_task_and_pairing_is_judged_per_task():
    tasks = [task("x", {"sample": samples(compound=BY_LOCATION)}), task("y", {"sample": samples()})]
    other = draws("y{at}{h}{n}", target="y", horizons=(0, 1))
    assert faults(submit(draws("{at}-{n}") + other, base=hub(tasks))) == []
    shared = submit(draws("{n}") + draws("{n}", target="y"), base=hub(tasks))
    assert only(shared, "samples").title == "Sample ids are used in more than one modelling task"


def test_a_refused_cell_sets_off_no_sample_fault():
    assert faults(submit(changed(draws("{at}-{n}"), 0, horizon="9"), base=base())) == [
        "unknown-value"
    ]


def test_integer_ids_must_be_integers():
    own = hub([task("x", {"sample": samples(type="integer")})])
    assert (faults(submit(draws("{n}"), base=own)), faults(submit(draws("s{n}"), base=own))) == (
        [],
        ["value-type"],
    )


def test_a_hub_can_ask_that_shares_sum_to_one_within_each_sample():
    own = base(own="checks: {shares: {kind: sum-to-one, within: [output_type_id, horizon]}}")
    content = changed(draws("{n}"), value="0.5")
    assert faults(submit(changed(content, 0, value="0.5005"), base=own)) == []
    assert only(submit(changed(content, 0, value="0.6"), base=own), "probability-sum").message == (
        "Values do not sum to 1 within each `output_type_id` and `horizon`. "
        "For output type id `0`, "
        "horizon `0` the sum is 1.1; it must be within 0.001 of 1."
    )


def joint(*sets):
    """A sample for each set of locations, over two horizons."""
    return [
        hubverse.row("t", horizon, location, "sample", f"s{number}", 1)
        for number, locations in enumerate(sets)
        for location in locations
        for horizon in (0, 1)
    ]


A, B, C = "US", "06", "48"


@pytest.mark.parametrize(
    ("sets", "default", "mixed", "overlapping"),
    [
        ([[A], [B], [C]], True, True, True),
        ([[A, B], [C]], False, True, True),
        ([[A, B], [B, C], [C, A]], False, False, True),
        ([[A, B], [B, C]], False, False, False),
    ],
)
def test_mixed_and_overlapping_samples_apply_where_a_hub_asks(sets, default, mixed, overlapping):
    tasks = [hubverse.task("t", {"sample": hubverse.samples(1, 2, ["target", "location"])})]
    owns = [None, *(f"hubverse: {{allow_overlapping_samples: {v}}}" for v in ("false", "true"))]
    reports = [hubverse.submit(joint(*sets), base=hubverse.hub(tasks, own=own)) for own in owns]
    assert [not report.errors for report in reports] == [default, mixed, overlapping]


@pytest.mark.parametrize(
    ("type", "id", "warns"),
    [
        ("character", "a_B-1", False),
        ("character", "a.b", True),
        ("character", "abcdef", True),
        ("integer", "0", False),
        ("integer", "01", True),
        ("integer", "-1", True),
        ("integer", "0600", False),
    ],
)
def test_an_id_that_breaks_the_announced_rules_warns(type, id, warns):
    sample = hubverse.samples(1, 2, type=type)
    sample["output_type_id_params"]["max_length"] = 5
    base = hubverse.hub([hubverse.task("t", {"sample": sample})])
    report = hubverse.submit([hubverse.row("t", 0, "06", "sample", id, 1)], base=base)
    assert faults(report) == ["warning:samples"] * warns


@pytest.mark.parametrize(
    ("ids", "fault"), [(("1", "01", "2"), "samples"), (("1.0", "2.0", "3.0"), "value-type")]
)
def test_integer_ids_are_judged_as_the_numbers_that_the_hub_reads(ids, fault):
    own = hub([task("x", {"sample": samples(compound=BY_LOCATION, type="integer")})])
    content = changed(draws("{n}", locations=["US"]), output_type_id=lambda n: ids[int(n)])
    report = submit(content, base=own)
    assert [finding.rule for finding in report.errors] == [fault]
    assert fault == "samples" or not report.warnings


def test_a_derived_date_is_the_step_where_a_round_has_no_horizon():
    own = task("x", {"sample": samples(compound=BY_LOCATION)})
    del own["task_ids"]["horizon"]
    config = hub([own], validations=None)

    def found(rows):
        undated = [
            {name: cell for name, cell in each.items() if name != "horizon"} for each in rows
        ]
        return [finding.title for finding in submit(undated, base=config).errors]

    assert found(draws("{at}-{n}")) == []
    assert found(draws("{at}-{n}")[1:]) == ["Samples do not all cover the same rows"]
    assert found(draws("{at}-{h}-{n}")) == ["Samples are not paired across `target_end_date`"]


def test_whole_ids_may_have_a_decimal_point_beside_quantile_levels():
    outputs = {"sample": samples(type="integer"), "quantile": hubverse.output([0.5], False)}
    assert faults(submit(draws("{n}.0"), base=hub([task("x", outputs)]))) == []
