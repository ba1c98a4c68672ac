"""What a change of the config will do, in a few sentences."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from posixpath import basename

from validator.config.documents import Node
from validator.config.official_schemas import version_in
from validator.findings.wording import code, code_path, codes, join, plural
from validator.hub.model import Hub, MetadataRules, Round
from validator.hub.paths import TASKS_FILE
from validator.hub.window import Span
from validator.rules.config.task_effects import differences
from validator.rules.forecast.window import span_of

_ROUNDS_SPELT_OUT = 3
_MOST_DIFFERENCES = 12
_TOLD_OTHERWISE = (
    *("schema_version", "rounds", "round_dates", "forecast_dates", "tasks", "target_groups"),
    *("task_defaults", "derived_task_ids", "checks"),
)


def effects_on_hub(old: Hub, new: Hub, now: datetime) -> Iterator[str]:
    added = [round for id, round in new.rounds.items() if not old.round(id)]
    yield from _added(added, now)
    if removed := [id for id in old.rounds if not new.round(id)]:
        yield f"Removes {_rounds(removed)}."
    if bool(old.open_rounds) != bool(new.open_rounds):
        yield "Makes any date a round." if new.open_rounds else "Takes only the listed rounds."
    ids = sorted({*old.rounds, *new.rounds})
    kept = [(was, is_) for id in ids if (was := old.round(id)) and (is_ := new.round(id))]
    yield from _windows(kept, now)
    if old.open_rounds and new.open_rounds:
        kept.append((old.open_rounds[-1][1], new.open_rounds[-1][1]))
    changes = [*_rule_changes(kept, new.roles.target), *_new_rules(old, new, added)]
    yield from changes[:_MOST_DIFFERENCES]
    if rest := changes[_MOST_DIFFERENCES:]:
        yield f"Makes {plural(len(rest), 'more change')} to the rounds' rules."
    yield from _metadata(old.metadata, new.metadata)


def _rounds(ids: Sequence[str]) -> str:
    if len(ids) <= _ROUNDS_SPELT_OUT:
        return f"the round{'s' if ids[1:] else ''} {codes(ids)}"
    return f"{len(ids):,} rounds from {code(ids[0])} to {code(ids[-1])}"


def _closing(round: Round, now: datetime) -> str:
    span = span_of(round)
    if span is None:
        return "has no fixed closing time"
    return f"{'closed' if span.standing(now) == 'late' else 'closes'} {span.local(span.closes)}"


def _added(rounds: Sequence[Round], now: datetime) -> Iterator[str]:
    if len(rounds) <= _ROUNDS_SPELT_OUT:
        yield from (f"Adds the round {code(r.id)}, which {_closing(r, now)}." for r in rounds)
    else:
        first, last = (_closing(round, now) for round in (rounds[0], rounds[-1]))
        yield f"Adds {_rounds([r.id for r in rounds])}. The first {first}, and the last {last}."


def _windows(kept: Sequence[tuple[Round, Round]], now: datetime) -> Iterator[str]:
    def when(span: Span | None, end: str) -> str:
        moment = getattr(span, end, None)
        return span.local(moment) if span and moment else "at no fixed time"

    spans = [(new.id, span_of(old), span_of(new)) for old, new in kept]
    for end in ("closes", "opens"):
        moved = [s for s in spans if getattr(s[1], end, None) != getattr(s[2], end, None)]
        coming = [s for s in moved if any(p and p.standing(now) != "late" for p in s[1:])]
        shown = moved if len(moved) <= _ROUNDS_SPELT_OUT else coming[:1] or moved[-1:]
        lead = f"Moves the time at which {_rounds([s[0] for s in moved])} {end[:-1]}. "
        for id, was, span in shown:
            change = f"The round {code(id)} now {end} {when(span, end)} (before: {when(was, end)})."
            yield change if shown == moved else lead + change


def _rule_changes(kept: Sequence[tuple[Round, Round]], target: str) -> Iterator[str]:
    by_rules: dict[tuple[int, int], list[str]] = {}
    rounds_with: dict[str, list[str]] = {}
    for old, new in kept:
        key = id(old.specs), id(new.specs)
        if key not in by_rules:
            by_rules[key] = list(dict.fromkeys(differences(old, new, target)))
        for change in by_rules[key]:
            rounds_with.setdefault(change, []).append(new.id)
    for change, ids in rounds_with.items():
        is_everywhere = len(ids) == len(kept)
        yield f"{change}." if is_everywhere else f"{change}, for {_rounds(ids)}."


def _new_rules(old: Hub, new: Hub, added: Sequence[Round]) -> Iterator[str]:
    """A round with rules of its own is compared with the last one before it."""
    seen = {id(round.specs) for key, round in new.rounds.items() if old.round(key)}
    for round in added:
        if id(round.specs) not in seen:
            seen.add(id(round.specs))
            earlier = old.nearest_round(round.id)
            found = dict.fromkeys(differences(earlier, round, new.roles.target))
            changes = [change[0].lower() + change[1:] for change in found]
            rest = len(changes) - _MOST_DIFFERENCES
            changes[_MOST_DIFFERENCES:] = [f"and {rest:,} more"] if rest > 0 else []
            against = code(earlier.id) if earlier.id else "the others"
            if changes:
                yield f"Against {against}, the round {code(round.id)} {'; '.join(changes)}."


def _metadata(old: MetadataRules, new: MetadataRules) -> Iterator[str]:
    schemas = [Node("", (), rules.schema) for rules in (old, new)]
    asked, asks = ([key.label for key in schema.get("required").items] for schema in schemas)
    had, has = (schema.get("properties").members for schema in schemas)
    licensed, licences = old.licenses or (), new.licenses or ()
    changes = {
        "Makes {} required in metadata.": [key for key in asks if key not in asked],
        "Makes {} optional in metadata.": [key for key in asked if key not in asks and key in has],
        "Adds {} to metadata, as optional.": [k for k in has if k not in had and k not in asks],
        "Removes {} from metadata.": [key for key in had if key not in has],
        "Changes {} in the metadata schema.": [
            key for key in has if key in had and had[key].data != has[key].data
        ],
        "Accepts the licence {}.": [name for name in licences if name not in licensed],
        "No longer accepts the licence {}.": [name for name in licensed if name not in licences],
    }
    yield from (form.format(codes(keys)) for form, keys in changes.items() if keys)


def effects_on_files(
    changed: Sequence[str], old: Mapping[str, Node], new: Mapping[str, Node], hub: Hub
) -> Iterator[str]:
    """The settings that have no sentence of their own, by their keys."""
    if TASKS_FILE in old and TASKS_FILE in new:
        was, now = (version_in(side[TASKS_FILE].get("schema_version").data) for side in (old, new))
        if was and now and was != now:
            yield f"Moves from schema {was} to {now}."
    for path in changed:
        if path in old and path in new:
            before, after = old[path], new[path]
            told = (*_TOLD_OTHERWISE, "properties", "required")
            keys = (key for key in {**before.members, **after.members} if key not in told)
            if differing := [code(k) for k in keys if before.get(k).data != after.get(k).data]:
                yield f"Changes {join(differing)} in {code(basename(path))}."
        elif path in old or path in new:
            yield f"{'Adds' if path in new else 'Removes'} {code_path(path)}."
        elif path not in hub.config_files:
            yield f"hubgate does not read {code_path(path)}."
