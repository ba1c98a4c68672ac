"""Small random hubverse configs, of either schema generation."""

from hypothesis import strategies as st

from support.hubverse import ROUND, listed

IDS = {"a": ["a0", "a1", "a2"], "b": ["b0", "b1"]}
OUTPUT_IDS = {"mean": ["NA"], "quantile": ["0.1", "0.5", "0.9"], "cdf": ["x", "y"]}


@st.composite
def lists(draw, pool, may_be_null=False):
    chosen = draw(st.lists(st.sampled_from(pool), min_size=not may_be_null, unique=True))
    split = draw(st.integers(0, len(chosen)))
    return listed(chosen[:split] or None, chosen[split:] or None)


@st.composite
def tasks(draw, is_v4):
    found = []
    for number in range(draw(st.integers(1, 2))):
        outputs = {}
        for kind in draw(st.lists(st.sampled_from(list(OUTPUT_IDS)), min_size=1, unique=True)):
            ids = draw(lists(OUTPUT_IDS[kind]))
            outputs[kind] = {"output_type_id": ids, "value": {"type": "double"}}
            if is_v4:
                outputs[kind] |= {
                    "output_type_id": {"required": None if kind == "mean" else values(ids)},
                    "is_required": draw(st.booleans()),
                }
        task_ids = {
            "reference_date": listed(optional=[ROUND]),
            "target": draw(lists([f"t{number}"])),
        }
        task_ids |= {name: draw(lists(pool, may_be_null=name == "b")) for name, pool in IDS.items()}
        found.append({"task_ids": task_ids, "output_type": outputs})
    return found


def values(lists):
    return [*(lists.get("required") or ()), *(lists.get("optional") or ())] or ["NA"]
