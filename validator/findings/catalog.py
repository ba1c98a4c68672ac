"""Every rule, declared once. `hubgate rules` and docs/rules.md are generated from this."""

from dataclasses import dataclass
from typing import Any

from validator.findings.finding import Finding, Severity
from validator.findings.record import Mark

PATHS = "Paths"
READING = "Reading"
CELLS = "Cells"
ROWS = "Rows"
HISTORY = "History"
METADATA = "Metadata"
PLAUSIBILITY = "Plausibility"
OBSERVED = "Observed data"
CONFIG = "Config"
TARGETS = "Target data"
HUB = "The run"


@dataclass(frozen=True)
class Rule:
    id: str
    family: str
    severity: Severity
    summary: str
    explanation: str
    topic: str = ""
    """Its name under "Checks passed"; a rule without one is not listed there."""

    @property
    def ran(self) -> Mark:
        return Mark(self.id, is_whole=True)

    @property
    def stopped(self) -> Mark:
        return Mark(self.id, is_whole=False)

    def __call__(self, title: str, detail: str = "", fix: str = "", **more: Any) -> Finding:
        """A finding of this rule. `more` sets the other fields of `Finding`."""
        severity = more.pop("severity", None) or self.severity
        return Finding(self.id, severity, title, detail, fix, **more)


RULES: dict[str, Rule] = {}


def _rule(
    id: str, family: str, severity: Severity, summary: str, explanation: str, topic: str = ""
) -> Rule:
    RULES[id] = Rule(id, family, severity, summary, explanation, topic)
    return RULES[id]


def rules_of(*families: str) -> list[Rule]:
    return [rule for rule in RULES.values() if rule.family in families]


FILE_NAME = _rule(
    "file-name",
    PATHS,
    "error",
    "Files are named as the hub asks",
    "A forecast is `<round>-<team>-<model>`, or as `files.name` says, in one of the hub's "
    "formats. A misnamed file is "
    "given its right name, and its content is still checked.",
    topic="names",
)
FILE_LOCATION = _rule(
    "file-location",
    PATHS,
    "error",
    "Files lie where the hub looks for them",
    "A forecast lies directly in its model's folder. A misplaced file is given its right path, "
    "and its content is still checked. Other folders that the base branch already has are "
    "left alone.",
    topic="folders",
)
FILE_NOT_ALLOWED = _rule(
    "file-not-allowed",
    PATHS,
    "error",
    "A model's folder holds only submissions",
    "Besides forecasts and metadata, only `LICENSE*` and `README*` files are allowed. Symbolic "
    "links and submodules never are.",
    topic="what may be added",
)
FILE_DELETED = _rule(
    "file-deleted",
    PATHS,
    "error",
    "Merged files are not deleted or renamed",
    "Scores and ensembles refer to them. A hubverse hub lets a forecast go while its window is "
    "open, and a file that was never a valid submission may always go. A maintainer's label can "
    "waive this rule.",
    topic="what may be deleted",
)
MULTIPLE_MODELS = _rule(
    "multiple-models",
    PATHS,
    "warning",
    "A pull request is for one team",
    "A team may send several of its models. Models of several teams are allowed too, but a person "
    "should see that they belong to the sender.",
)
OTHER_FILES = _rule(
    "other-files",
    PATHS,
    "warning",
    "A submission changes nothing else",
    "Changes to the hub's own files need a maintainer's eye. They never affect how the same "
    "pull request is judged.",
)
NO_SUBMISSION = _rule(
    "no-submission",
    PATHS,
    "note",
    "The pull request holds no submission",
    "There is no forecast or metadata to check, so it passes.",
)
MANUAL_REVIEW = _rule(
    "manual-review",
    PATHS,
    "note",
    "A person reviews this file",
    "Abstracts, and metadata on hubs that say so, are read by a maintainer.",
)
TOO_MANY_FILES = _rule(
    "too-many-files",
    PATHS,
    "error",
    "A pull request fits GitHub's request quota",
    "The action reads files through a quota of requests that all the hub's teams share. "
    "Past `limits.files`, split the pull request or run `hubgate diff`.",
)
FILE_UNREADABLE = _rule(
    "file-unreadable",
    READING,
    "error",
    "The file is what its name says",
    "Workbooks, Git LFS pointers, web pages, merge conflicts and damaged or encrypted archives "
    "are recognised by name.",
    topic="the kind of file",
)
FILE_EMPTY = _rule(
    "file-empty",
    READING,
    "error",
    "The file has rows",
    "A file with no bytes, or only a header, is usually an upload that failed.",
)
FILE_FORMAT = _rule(
    "file-format",
    READING,
    "error",
    "A CSV is UTF-8, comma-separated, with its header first",
    "A byte-order mark, CRLF, quotes and blank lines are fine. Other encodings, separators, "
    "title rows and rows of empty cells are understood, so every other check runs, but the "
    "hub's own readers would fail on them.",
    topic="encoding and separators",
)
FILE_TOO_LARGE = _rule(
    "file-too-large",
    READING,
    "error",
    "The file is within the size limits",
    "The limits are far above any real submission, and `limits` in `hubgate.yml` changes them.",
)
ROW_SHAPE = _rule(
    "row-shape",
    READING,
    "error",
    "Every row has as many cells as the header",
    "Short or long rows come from a cut-off upload, an unquoted comma or an unclosed quote. "
    "A row that holds only a total or a note is refused too.",
    topic="the shape of rows",
)
COLUMNS = _rule(
    "columns",
    READING,
    "error",
    "The columns are exactly the hub's",
    "Any order is fine. A misspelt header is read as the one meant. Another name that the hub "
    "lists for a column is a warning.",
    topic="columns",
)
DATE_FORMAT = _rule(
    "date-format",
    CELLS,
    "error",
    "Dates are written YYYY-MM-DD",
    "Excel's dates, timestamps and serial numbers are read as meant. The round's date settles "
    "whether the day or the month comes first.",
    topic="dates",
)
UNKNOWN_VALUE = _rule(
    "unknown-value",
    CELLS,
    "error",
    "Each cell holds a value that the hub lists",
    "Covers targets, locations, types and quantile levels. Lost leading zeros, state names and "
    "floating-point noise are named as such; some hubs only warn about them.",
    topic="known values",
)
VALUE_NOT_NUMBER = _rule(
    "value-not-number",
    CELLS,
    "error",
    "Every value is a finite number",
    "Empty cells, `NA`, `nan` and `inf` are refused. `NULL` is allowed where retractions apply.",
    topic="numbers",
)
VALUE_TYPE = _rule(
    "value-type",
    CELLS,
    "error",
    "Columns have the hub's types",
    "Integers are whole and written without a decimal point, and Parquet and Arrow files store "
    "the types that the hub's config implies.",
    topic="types",
)
VALUE_RANGE = _rule(
    "value-range",
    CELLS,
    "error",
    "Values are within the hub's bounds",
    "The minimum and maximum are inclusive, with no tolerance.",
    topic="bounds",
)
VALUE_ABOVE_POPULATION = _rule(
    "value-above-population",
    CELLS,
    "error",
    "Counts are below the population",
    "The populations come from the hub's locations file.",
    topic="populations",
)
ROUND_UNKNOWN = _rule(
    "round-unknown",
    ROWS,
    "error",
    "The file is named for one of the hub's rounds",
    "The content is still checked, against the round that it names or else the nearest one.",
    topic="the round",
)
ROUND_MISMATCH = _rule(
    "round-mismatch",
    ROWS,
    "error",
    "Every row has the round of the file name",
    "A mismatch usually means that last week's file or date was reused.",
    topic="the round column",
)
TARGET_DATE = _rule(
    "target-date",
    ROWS,
    "error",
    "Target dates follow from the round and the horizon",
    "Week-ahead targets end on the Saturday of an MMWR week. Which week is the first depends "
    "on the hub. Where its config has no such check, dates that differ from the one offset of its "
    "merged files are a warning.",
    topic="target dates",
)
BAD_COMBINATION = _rule(
    "bad-combination",
    ROWS,
    "error",
    "The cells of a row go together",
    "Each cell is known, but no task of the hub takes them together: a county with a target "
    "for states, a point with a quantile level, a scenario id with another's name.",
    topic="combinations",
)
DUPLICATE_ROWS = _rule(
    "duplicate-rows",
    ROWS,
    "error",
    "No key appears twice",
    "The key is every column but the value, compared by meaning. It is an error whether or not "
    "the values agree.",
    topic="duplicates",
)
MISSING_ROWS = _rule(
    "missing-rows",
    ROWS,
    "error",
    "Required rows are present",
    "Covers quantile sets, required task values and complete series. Rows are reduced to their "
    "common cause, and the JSON report lists them. Some hubs only warn about an incomplete "
    "quantile set.",
    topic="completeness",
)
POINT_COUNT = _rule(
    "point-count",
    ROWS,
    "error",
    "Each forecast has its point",
    "Applies where the hub requires point rows. A second point is `duplicate-rows`.",
    topic="points",
)
NOT_MONOTONIC = _rule(
    "not-monotonic",
    ROWS,
    "error",
    "Quantiles, cdfs and cumulative series never fall",
    "Ties are fine. Classic forecast hubs tolerate a relative fall of 1e-5; others none.",
    topic="order",
)
PROBABILITY_SUM = _rule(
    "probability-sum",
    ROWS,
    "error",
    "Probabilities add up to 1",
    "Each pmf sums to 1 within 1.5e-8. A hub can also ask that a cdf end at 1, or that values "
    "sum to 1 within groups.",
    topic="sums",
)
SAMPLES = _rule(
    "samples",
    ROWS,
    "error",
    "Samples are complete, evenly many and paired as the hub asks",
    "A sample is the rows that share an id. It belongs to one task, covers what the other "
    "samples cover, and is at least as wide as the hub's compound task ids say. Where run columns "
    "identify samples, each column may do part of the pairing, and unequal counts only warn.",
    topic="samples",
)
EXTRA_HORIZONS = _rule(
    "extra-horizons",
    ROWS,
    "warning",
    "Series stop where the round does",
    "Weeks past the round's last are checked like any other, but the hub will not use them.",
    topic="the last horizon",
)
FLAT_PROJECTION = _rule(
    "flat-projection",
    ROWS,
    "warning",
    "A projection is not one value throughout",
    "The same value in every week usually means that a model run failed. Today's Scenario Hubs "
    "judge each trajectory and level; the 2022 one, a series as a whole.",
    topic="flat series",
)
CUSTOM_CHECK = _rule(
    "custom-check",
    ROWS,
    "error",
    "The hub's own Python checks pass",
    "These are functions on the base branch, named in `hubgate.yml`.",
    topic="the hub's own checks",
)
WINDOW = _rule(
    "window",
    HISTORY,
    "error",
    "The forecast arrives inside its round's window",
    "The time is when GitHub received the push, in the hub's time zone. Being early is only a "
    "warning on some hubs. A maintainer's label can waive this rule.",
    topic="the window",
)
UPDATE = _rule(
    "update",
    HISTORY,
    "error",
    "Merged forecasts change only as the hub allows",
    "A hub allows changes never, inside the window, or at any time with a warning. A "
    "maintainer's label can waive this rule.",
    topic="updates",
)
IMPLICIT_RETRACTION = _rule(
    "implicit-retraction",
    HISTORY,
    "error",
    "An update keeps every merged row",
    "Where retractions apply, a value is withdrawn by writing `NULL`, never by dropping its row.",
    topic="dropped rows",
)
EXPLICIT_RETRACTION = _rule(
    "explicit-retraction",
    HISTORY,
    "warning",
    "Retractions are whole, and reviewed",
    "Every new `NULL` is shown to a maintainer. A quantile set that is only partly `NULL` is "
    "an error.",
    topic="retractions",
)
DUPLICATE_FORECAST = _rule(
    "duplicate-forecast",
    HISTORY,
    "error",
    "A round has one file per model",
    "Refuses a second format for the same round and, where retractions apply, an update that "
    "changes nothing.",
    topic="one file per round",
)
METADATA_MISSING = _rule(
    "metadata-missing",
    METADATA,
    "error",
    "A model has a metadata file",
    "It is on the base branch already, or comes with the first forecast.",
    topic="presence",
)
METADATA_SYNTAX = _rule(
    "metadata-syntax",
    METADATA,
    "error",
    "Metadata is valid YAML in UTF-8",
    "The finding gives the line and the likely cause: a tab, an unquoted colon, a missing "
    "indent, curly quotes, a repeated key.",
    topic="syntax",
)
METADATA_SCHEMA = _rule(
    "metadata-schema",
    METADATA,
    "error",
    "Metadata has the hub's keys and values",
    "What classic hubs ask for but merge without (an email, `data_inputs`, short names, no "
    "unknown keys) is a warning.",
    topic="keys",
)
METADATA_NAME = _rule(
    "metadata-name",
    METADATA,
    "error",
    "Metadata names the model that its file is named for",
    "Case matters. On classic hubs, a long name or one that another team uses is a warning.",
    topic="name",
)
METADATA_LICENSE = _rule(
    "metadata-license",
    METADATA,
    "error",
    "The licence is one that the hub accepts",
    "It is listed in the hub's `accepted-licenses.csv`, or is `LICENSE.txt` with that file "
    "beside the metadata.",
    topic="licence",
)
METADATA_PRIMARY = _rule(
    "metadata-primary",
    METADATA,
    "warning",
    "A team has one primary model",
    "Judged on what the hub would hold after the merge. Also covers a hub's limit on models "
    "per team, which is an error.",
    topic="the team's other models",
)
TOO_MANY_DECIMALS = _rule(
    "too-many-decimals",
    PLAUSIBILITY,
    "warning",
    "Values have no more decimals than the hub asks for",
    "Rounding keeps files of samples small. Floating-point noise is forgiven.",
    topic="decimals",
)
POINT_OUTSIDE_QUANTILES = _rule(
    "point-outside-quantiles",
    PLAUSIBILITY,
    "warning",
    "A point forecast lies among its quantiles",
    "A point or median beyond the outermost quantiles, by more than rounding, is usually of "
    "another series. A mean may lie outside, and is not judged.",
    topic="points among their quantiles",
)
CUMULATIVE_BELOW_INCIDENT = _rule(
    "cumulative-below-incident",
    PLAUSIBILITY,
    "warning",
    "A cumulative forecast is at least the incident one",
    "Compares the medians or points of a `cum` and an `inc` target, and of a `cum` target from "
    "week to week. A shortfall usually means that the two were swapped.",
    topic="cumulative against incident",
)
SAME_AS_LAST_ROUND = _rule(
    "same-as-last-round",
    PLAUSIBILITY,
    "warning",
    "A forecast is not the last one under new dates",
    "Every value equals that of the model's previous round, horizon by horizon. A model whose last "
    "two forecasts were alike too is taken to repeat itself on purpose.",
    topic="the model's last forecast",
)
SMALLER_THAN_LAST_ROUND = _rule(
    "smaller-than-last-round",
    PLAUSIBILITY,
    "note",
    "A forecast covers about as much as the last one",
    "Says so when a target, or over half of the locations or horizons, is gone since the model's "
    "previous round.",
)
BELOW_OBSERVED = _rule(
    "below-observed",
    OBSERVED,
    "error",
    "Cumulative projections start from what was observed",
    "A cumulative value more than 5% below the last observed count cannot come true.",
    topic="the last observed count",
)
FAR_FROM_OBSERVED = _rule(
    "far-from-observed",
    OBSERVED,
    "warning",
    "The first horizon is near the last observations",
    "A median far outside the last three observations suggests wrong units or another "
    "location's series. It never fails a pull request.",
    topic="the last observations",
)
HUB_CONFIG = _rule(
    "hub-config",
    CONFIG,
    "error",
    "The hub's config is valid",
    "A pull request that changes the config gets the official schemas and every check of hubAdmin. "
    "A base branch whose config cannot be read stops the run, and is the hub's to mend.",
    topic="validity",
)
CONFIG_IMPACT = _rule(
    "config-impact",
    CONFIG,
    "warning",
    "A change of the config leaves merged files and coming rounds working",
    "Names the merged forecasts and metadata that pass today and would no longer fit, and the "
    "dates that a round's horizons need and the config does not list.",
    topic="merged files and coming rounds",
)
TARGET_DATA = _rule(
    "target-data",
    TARGETS,
    "error",
    "Target data fits the hub's config",
    "Covers the layout, columns, types, keys and values of the time series and the oracle output. "
    "Lost rows, a version with no new date and faults of older-style files are warnings.",
    topic="layout, columns, types, keys and values",
)
CHECK_SKIPPED = _rule(
    "check-skipped",
    HUB,
    "warning",
    "A check did not run",
    "A warning for a check that the hub asked for, such as custom R; a note when observed data "
    "is absent.",
)
INTERNAL_ERROR = _rule(
    "internal-error",
    HUB,
    "error",
    "hubgate could finish",
    "A fault in hubgate, or GitHub being out of reach. The submission is unchecked, not wrong.",
)
