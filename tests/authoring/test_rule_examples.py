import pytest
from support.reviewing import faults

from validator.authoring.rule_examples import example
from validator.findings.catalog import RULES


@pytest.mark.parametrize("rule", RULES)
def test_the_faulty_example_breaks_its_rule_alone_and_the_corrected_one_passes(rule):
    shown = example(rule)
    still = {f"warning:{other}" for other in shown.still}
    assert set(faults(shown.faulty)) - still <= {rule, f"warning:{rule}"}
    assert shown.finding.rule == rule
    assert set(faults(shown.corrected)) == still
    assert shown.finding.message not in [finding.message for finding in shown.corrected.findings]
    assert shown.given or shown.difference
