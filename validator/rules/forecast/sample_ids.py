"""The ids that a team gives its samples."""

import re
from collections.abc import Iterator, Sequence

from validator.findings.catalog import SAMPLES
from validator.findings.finding import Finding
from validator.findings.wording import code, codes
from validator.forecast.forecast import Forecast
from validator.forecast.matching import TaskMatch
from validator.hub.tasks import LARGEST_INTEGER, MISSING
from validator.rules.forecast.stored_types import NUMBER_PATTERNS
from validator.tables.column import Column, Mask
from validator.tables.grouping import group
from validator.tables.numbers import PLAIN_NUMBER

_PADDED = re.compile(r"0[0-9]+")
_FORMULA = re.compile(rf"(?!{PLAIN_NUMBER}$)[=+@-]")


def check_sample_ids(forecast: Forecast, rows: Mask) -> Iterator[Finding]:
    """`rows` are the samples whose ids are the team's to choose."""
    table, name = forecast.table, forecast.spec.id_column
    ids = table[name]
    if MISSING in ids.labels and (wrong := rows & ids.equals(MISSING)).any():
        yield SAMPLES(
            "Samples have no id",
            f"{code(name)} is empty or `NA`, so they cannot be told apart or counted.",
            "Give every sample an id.",
            **table.at(wrong),
        )
    if (wrong := rows & ids.where(_FORMULA.match)).any():
        yield SAMPLES(
            "Sample ids would be formulas in a spreadsheet",
            f"They start with `=`, `+`, `-` or `@`: {codes(ids.take(wrong).used(), most=3)}.",
            "Start each id with a letter or a digit.",
            **table.at(wrong),
        )
    is_integer = forecast.spec.types.get(name) == "integer"
    if is_integer and (wrong := rows & ids.where(_is_beyond_integers)).any():
        yield SAMPLES(
            f"Sample ids are too large for an integer, like {code(ids.take(wrong)[0])}",
            f"The hub's readers take integers up to {LARGEST_INTEGER:,}.",
            "Replace each different id by a whole number of its own: 1, 2, 3 and so on.",
            **table.at(wrong),
        )
    if is_integer and (twins := _spelt_two_ways(ids, rows)):
        yield SAMPLES(
            f"The sample ids {codes(twins)} are the same number",
            f"The hub reads {code(name)} as integers, so it takes them for one sample.",
            "Replace each different id by a whole number of its own: 1, 2, 3 and so on.",
            **table.at(rows & ids.where(twins.__contains__)),
        )


def _spelt_two_ways(ids: Column, rows: Mask) -> list[str]:
    if not any(map(_PADDED.fullmatch, ids.labels)):
        return []
    by_number: dict[str, list[str]] = {}
    for id in filter(str.isdecimal, ids.used(rows)):
        by_number.setdefault(id.lstrip("0"), []).append(id)
    return next((same for same in by_number.values() if same[1:]), [])


def _is_beyond_integers(id: str) -> bool:
    return len(id) > 9 and bool(re.fullmatch(PLAIN_NUMBER, id)) and abs(float(id)) > LARGEST_INTEGER


def check_id_form(forecast: Forecast, matches: Sequence[TaskMatch]) -> Iterator[Finding]:
    """hubValidations has announced these rules and not released them, so they only warn."""
    ids = forecast.table[forecast.spec.id_column]
    # What does not fit the column's type is an error already.
    stored = forecast.spec.types.get(forecast.spec.id_column, "text")
    is_judged = re.compile(NUMBER_PATTERNS.get(stored, ".*"), re.DOTALL).fullmatch
    for match in matches:
        rules = match.output.samples
        if rules is None or rules.id_type is None:
            continue
        if rules.id_type == "integer":
            pattern, asked = r"0|[1-9][0-9]*", "digits alone, with no leading zero"
            # Beside quantile levels the column is read as doubles, where `1.0` is `1`.
            pattern = rf"({pattern})(\.0+)?" if stored == "number" else pattern
        else:
            pattern = rf"[A-Za-z0-9_-]{{1,{rules.id_length or ''}}}"
            most = f"at most {rules.id_length} " if rules.id_length else ""
            asked = f"{most}letters, digits, `_` and `-`"
        fits = re.compile(pattern).fullmatch
        odd = {id for id in ids.labels if not fits(id) and is_judged(id)}
        if odd and (wrong := match.rows & ids.where(odd.__contains__)).any():
            yield SAMPLES(
                f"Sample ids differ from the config's form: {codes(ids.used(wrong), most=3)}",
                f"It asks for {asked}. A later release of the hub's tools may refuse others.",
                "Rename them when you next submit, keeping different ids different.",
                severity="note" if _start_with_their_place(forecast, wrong) else "warning",
                **forecast.table.at(wrong),
            )
            return


def _start_with_their_place(forecast: Forecast, rows: Mask) -> bool:
    """Ids such as `0200` for location `02` are common, and hubs merge them."""
    places = forecast.table.columns.get(forecast.hub.roles.location)
    if places is None:
        return False
    pair = forecast.table[forecast.spec.id_column].take(rows), places.take(rows)
    cases = ((pair[0][row], pair[1][row]) for row in group(pair, len(pair[0])).first)
    return all(id.isdecimal() and id != place and id.startswith(place) for id, place in cases)
