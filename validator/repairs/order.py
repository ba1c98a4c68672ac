"""Every repair, in the order in which they are tried."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from validator.findings import catalog as rules
from validator.findings.catalog import Rule
from validator.repairs import columns, dates, form, metadata, metadata_keys, places, rows, values
from validator.repairs.draft import Repair

Needs = Literal["name", "cells", "rows", "metadata", "stray"]
"""What it works on: any submission's path, a forecast's cells or its whole rows, or such a file."""


class Entry(NamedTuple):
    repair: Repair
    needs: Needs
    rules: Sequence[Rule] = ()
    """It is tried only if one of these has a finding. None stands for any."""


_OF_PLACE = (rules.FILE_NAME, rules.FILE_LOCATION)
_UNLISTED = (rules.UNKNOWN_VALUE, rules.BAD_COMBINATION, rules.VALUE_TYPE)

SAFE = (
    Entry(form.mend_form, "cells"),
    Entry(metadata.mend_form, "metadata"),
    Entry(places.move_to_its_place, "name", _OF_PLACE),
)
UNSAFE = (
    Entry(places.delete_stray, "stray", [rules.FILE_NOT_ALLOWED]),
    Entry(places.delete_copy, "name", _OF_PLACE),
    Entry(places.move_to_its_model, "name", _OF_PLACE),
    Entry(rows.drop_remarks, "cells", [rules.ROW_SHAPE]),
    Entry(columns.mend_header, "cells", [rules.COLUMNS]),
    Entry(
        places.rename_for_its_rows,
        "rows",
        [rules.ROUND_UNKNOWN, rules.ROUND_MISMATCH, rules.FILE_NAME],
    ),
    Entry(dates.restate_round, "rows", [rules.ROUND_MISMATCH]),
    Entry(dates.take_round_of_dates, "rows", [rules.ROUND_UNKNOWN]),
    Entry(dates.settle_dates, "rows", [rules.DATE_FORMAT]),
    Entry(dates.recompute_dates, "rows", [rules.TARGET_DATE, rules.UNKNOWN_VALUE]),
    Entry(rows.mend_unlisted, "rows", _UNLISTED),
    Entry(rows.drop_empty_forecasts, "rows", [rules.VALUE_NOT_NUMBER]),
    Entry(values.clip_tails, "rows", [rules.VALUE_RANGE]),
    Entry(values.round_counts, "rows", [rules.VALUE_TYPE]),
    Entry(values.sort_values, "rows", [rules.NOT_MONOTONIC]),
    Entry(values.add_empty_categories, "rows", [rules.MISSING_ROWS]),
    Entry(values.rescale, "rows", [rules.PROBABILITY_SUM]),
    Entry(metadata.mend_syntax, "metadata", [rules.METADATA_SYNTAX]),
    Entry(metadata.name_the_model, "metadata", [rules.METADATA_NAME, rules.METADATA_SCHEMA]),
    Entry(metadata_keys.mend_keys, "metadata", [rules.METADATA_SCHEMA]),
    Entry(metadata_keys.respell_licence, "metadata", [rules.METADATA_LICENSE]),
)

FOLLOW_UPS: Mapping[str, Repair] = {rules.PROBABILITY_SUM.id: values.rescale}
"""By rule, what completes an unsafe repair that would otherwise start it."""
