"""From a config's faults to findings: alike ones together, and graded by where they came from."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from validator.findings.catalog import HUB_CONFIG
from validator.findings.finding import LINES_SHOWN, Finding
from validator.findings.wording import join
from validator.rules.config.fault import Fault, without_echoes
from validator.rules.config.inheritance import Origin
from validator.rules.config.places import holder

_OTHERS_SPELT_OUT = LINES_SHOWN - 1
_EXCUSES = {
    "uncovered": "It seems older than this pull request, so it does not block it.",
    "copied": "The hub's earlier rounds are the same, so this does not block the pull request.",
    "inherited": "The base branch has this too, so it does not block the pull request.",
}


def findings_from(origins: Mapping[Fault, Origin], blocking: Collection[str]) -> Iterator[Finding]:
    """`blocking` are the files that keep the hub from loading."""
    told = without_echoes(fault for fault, origin in origins.items() if origin == "new")
    # An older fault never silences a new one.
    told += [fault for fault in without_echoes(origins) if origins[fault] != "new"]
    alike: dict[Hashable, list[Fault]] = {}
    for fault in told:
        check, keys = fault.kind
        siblings = origins[fault], fault.path, check, keys[:-1], fault.fix
        alike.setdefault(siblings, []).append(fault)
    for faults in alike.values():
        first, finding = faults[0], _finding(faults)
        origin = origins[first]
        if origin == "new" or first.severity == "note":
            yield finding
            continue
        is_blocking = first.severity == "error" and first.path in blocking
        stops = " No submission can be checked until this file loads." if is_blocking else ""
        yield replace(
            finding,
            severity="warning" if is_blocking or origin == "uncovered" else "note",
            fix=f"{finding.fix} {_EXCUSES[origin]}{stops}".strip(),
        )


def _finding(faults: Sequence[Fault]) -> Finding:
    first = faults[0]
    lines = dict.fromkeys(line for fault in faults for line in fault.lines)
    return HUB_CONFIG(
        first.title,
        " ".join(filter(None, [first.detail, *_others(first, faults[1:])])),
        first.fix,
        severity=first.severity,
        path=first.path,
        lines=tuple(lines)[:LINES_SHOWN],
        count=len(faults),
    )


def _others(first: Fault, others: Sequence[Fault]) -> Iterator[str]:
    def says(fault: Fault) -> str:
        return fault.title.replace(holder(fault.at), "")

    same = dict.fromkeys(holder(fault.at) for fault in others if says(fault) == says(first))
    same.pop(holder(first.at), None)
    if same:
        yield f"It is the same in {join(list(same))}."
    titles = list(dict.fromkeys(fault.title for fault in others if says(fault) != says(first)))
    yield from (t if t.endswith("?") else f"{t}." for t in titles[:_OTHERS_SPELT_OUT])
    if rest := titles[_OTHERS_SPELT_OUT:]:
        yield f"And {len(rest):,} more of this kind."
