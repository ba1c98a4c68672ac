"""How one round's rules differ from another's, in sentences without their full stops."""

from collections.abc import Iterator, Sequence

from validator.findings.wording import code, codes
from validator.hub.checks import NotRun
from validator.hub.model import Round
from validator.hub.tasks import MISSING, FileSpec, ModelTask, OutputType, Values, label_of
from validator.rules.config.narrowing import takes_no_less
from validator.rules.config.places import model_tasks


def differences(old: Round, new: Round, target: str) -> Iterator[str]:
    """`target` is the column that tells model tasks apart."""
    if set(old.formats) != set(new.formats):
        yield f"Takes {codes(new.formats)} files instead of {codes(old.formats)}"
    yield from _checks(old, new)
    for variant in dict.fromkeys([*old.specs, *new.specs]):
        before, after = old.specs.get(variant), new.specs.get(variant)
        if before and after:
            yield from _columns(before, after)
            yield from _tasks(before, after, target)
        else:
            yield f"{'Adds' if after else 'Removes'} the {code(variant)} file"


def _checks(old: Round, new: Round) -> Iterator[str]:
    before, after = ({check.name: check for check in round.checks} for round in (old, new))
    for name, check in after.items():
        if name in before and takes_no_less(before[name], check):
            continue
        cannot = ", which hubgate cannot run and will warn every team of"
        verb = "Changes" if name in before else "Adds"
        yield f"{verb} the check {code(name)}{cannot if isinstance(check, NotRun) else ''}"
    yield from (f"Removes the check {code(name)}" for name in before if name not in after)


def _columns(old: FileSpec, new: FileSpec) -> Iterator[str]:
    for name in new.columns:
        was, now = old.types.get(name), new.types.get(name)
        if name not in old.columns:
            yield f"Adds the column {code(name)}"
        elif was and now and was != now:
            yield f"Changes the type of {code(name)} from {was} to {now}"
    yield from (f"Removes the column {code(c)}" for c in old.columns if c not in new.columns)
    if derived := sorted(new.derived - old.derived):
        yield f"Makes {codes(derived)} derived"
    if free := sorted((old.derived - new.derived) & set(new.columns)):
        yield f"Makes {codes(free)} no longer derived"


def _paired(old: FileSpec, new: FileSpec, target: str) -> dict[ModelTask, ModelTask]:
    """Each new task's forerunner. Tasks move, so likeness decides before position does."""

    def targets(task: ModelTask) -> set[str]:
        return set(task.values[target].listed) if target in task.values else set()

    pairs: dict[ModelTask, ModelTask] = {}
    left = list(old.tasks)
    for is_alike in (
        takes_no_less,
        lambda was, now: (targets(was), was.outputs.keys()) == (targets(now), now.outputs.keys()),
        lambda was, now: bool(targets(was) & targets(now)),
        lambda _was, _now: len(old.tasks) == len(new.tasks),
    ):
        for task in (task for task in new.tasks if task not in pairs):
            if earlier := next((was for was in left if is_alike(was, task)), None):
                pairs[task] = earlier
                left.remove(earlier)
    return pairs


def _tasks(old: FileSpec, new: FileSpec, target: str) -> Iterator[str]:
    def about(task: ModelTask) -> str:
        targets = f" for {codes(task.values[target].listed)}" if target in task.values else ""
        return f"a model task{targets}, with {codes(task.outputs)}"

    pairs = _paired(old, new, target)
    found: dict[str, list[int]] = {}
    for index, task in enumerate(new.tasks, 1):
        for change in _task(pairs[task], task) if task in pairs else ():
            found.setdefault(change, []).append(index)
    for change, where in found.items():
        yield change if len(where) == len(new.tasks) else f"{change} in {model_tasks(where)}"
    yield from (f"Adds {about(task)}" for task in new.tasks if task not in pairs)
    yield from (f"Removes {about(task)}" for task in old.tasks if task not in pairs.values())


def _task(old: ModelTask, new: ModelTask) -> Iterator[str]:
    for name in (name for name in new.values if name in old.values):
        yield from _values(code(name), old.values[name], new.values[name])
    for label, output in new.outputs.items():
        if label in old.outputs:
            yield from _output(old.outputs[label], output)
        else:
            yield f"Adds {'required' if output.required else 'optional'} {code(label)} output"
    yield from (
        f"Removes {code(label)} output" for label in old.outputs if label not in new.outputs
    )


def _some(labels: Sequence[str]) -> str:
    if len(labels) <= 5:
        return codes(labels)
    return f"{len(labels):,} values ({code(labels[0])} … {code(labels[-1])})"


def _values(what: str, old: Values, new: Values) -> Iterator[str]:
    was, now = set(old.required), set(new.required)
    changes = {
        "Adds {} to {}": [v for v in new.optional if not old.allows(v)],
        "Adds {} to {}, as required": [v for v in new.required if not old.allows(v)],
        "Removes {} from {}": [v for v in old.listed if not new.allows(v)],
        "Makes {} required for {}": [v for v in new.required if old.allows(v) and v not in was],
        "Makes {} optional for {}": [v for v in old.required if new.allows(v) and v not in now],
    }
    for form, labels in changes.items():
        if given := [label for label in labels if label != MISSING]:
            yield form.format(_some(given), what)


def _output(old: OutputType, new: OutputType) -> Iterator[str]:
    name = code(new.label)
    if old.required != new.required:
        yield f"Makes {name} output {'required' if new.required else 'optional'}"
    yield from _values(f"the {name} ids", old.ids, new.ids)
    if (old.whole, old.minimum, old.maximum) != (new.whole, new.minimum, new.maximum):
        ends = (("at least", new.minimum), ("at most", new.maximum))
        bounds = [f"{word} {code(label_of(end))}" for word, end in ends if end is not None]
        kind = "whole numbers" if new.whole else "any numbers"
        yield f"Lets {name} values be {', '.join([kind, *bounds])}"
    if old.samples and new.samples:
        least, most, compound = new.samples.least, new.samples.most, new.samples.compound
        if (old.samples.least, old.samples.most) != (least, most):
            yield f"Asks for {least:,} {f'to {most:,}' if most else 'or more'} samples"
        if old.samples.compound != compound:
            names = "all task ids" if compound is None else codes(compound) or "none"
            yield f"Sets the compound task ids to {names}"
