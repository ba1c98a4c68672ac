"""What a file's name says, read generously, and the name that the hub asks for."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from validator.hub.layout import MODEL, ROUND, fill
from validator.hub.model import Hub

MODEL_NAME = re.compile(r"\w+-\w+", re.ASCII)
_DATE = re.compile(r"(?<!\d)(20\d\d)(?:[-_. ](\d\d?)[-_. ](\d\d?)|(\d\d)(\d\d))(?!\d)", re.ASCII)
_CODECS = "snappy|gzip|gz|brotli|zstd|lz4|lzo|bz2"
_TABLES = "csv|tsv|parquet|pqt|arrow|feather|zip|gz|xlsx?|ods"
_ENDING = re.compile(rf"(\s*\.({_TABLES}|{_CODECS}|txt))*$", re.IGNORECASE)
_RIGHT_ENDINGS = {
    "csv": r"\.csv",
    "zip": r"(\.csv)?\.zip",
    "gz": r"(\.csv)?\.gz",
    "parquet": rf"(\.({_CODECS}))?\.parquet",
    "arrow": rf"(\.({_CODECS}))?\.arrow",
}
_COPY_MARK = re.compile(r"( ?\(\d+\)| copy( \d+)?| - Copy)$")


class ForecastName(NamedTuple):
    round_id: str
    model: str
    variant: str
    ending: str
    """As written."""
    parts: Mapping[str, str]

    @property
    def format(self) -> str:
        return format_of(self.ending)

    @property
    def is_table(self) -> bool:
        return bool(re.search(rf"\.({_TABLES})\b", self.ending, re.IGNORECASE))

    def right_ending(self, hub: Hub) -> str:
        # The hubverse takes a codec before any ending, and ignores it.
        is_hubverse_csv = hub.layout.metadata_folder and re.fullmatch(
            rf"\.({_CODECS})\.csv", self.ending
        )
        if is_hubverse_csv or re.fullmatch(_RIGHT_ENDINGS.get(self.format, ".*"), self.ending):
            return self.ending
        return ".csv.gz" if self.format == "gz" else f".{self.format}"

    def spelt(self, hub: Hub, index: str = "") -> str:
        """As the hub would write it. `index` numbers the files of one partition."""
        values = {**self.parts, "round": self.round_id, "model": self.model}
        variant = f"-{self.variant}" if self.variant else ""
        return fill(hub.layout.name, values) + variant + index + self.right_ending(hub)


def read_forecast_name(name: str, hub: Hub) -> ForecastName:
    ending = _ENDING.search(name)
    stem, written = (name[: ending.start()], ending[0]) if ending else (name, "")
    parts, stem = _without_parts(stem, hub)
    round_id, stem = _without_round(stem, hub)
    is_regular = stem.startswith("-") and MODEL_NAME.fullmatch(stem[1:])
    model = stem[1:] if is_regular else _COPY_MARK.sub("", stem).strip("-_. ")
    # Where the name has no model, the variant follows the round directly.
    before = ".-.*[-_]" if MODEL in hub.layout.name else "^"
    variant = next(
        (v for v in hub.variants if re.search(f"(?i){before}{re.escape(v)}s?$", model)), ""
    )
    if variant:
        model = model[: model.lower().rindex(variant.lower())][:-1]
    return ForecastName(
        round_id, model if MODEL in hub.layout.name else "", variant, written, parts
    )


def _without_parts(stem: str, hub: Hub) -> tuple[dict[str, str], str]:
    """The parts that a name gives, and the name as if the hub's were `{round}-{model}`."""
    layout = hub.layout
    if layout.name == f"{ROUND}-{MODEL}":
        return {}, stem
    stem = _COPY_MARK.sub("", stem)
    named = {name: values for name, values in layout.parts.items() if f"{{{name}}}" in layout.name}
    listed = {"round": tuple(hub.rounds), **named}
    patterns = {name: "|".join(map(re.escape, values)) for name, values in listed.items()}
    patterns["round"] = "|".join(filter(None, [patterns["round"], r"\d{4}-\d\d-\d\d", r"\w+?"]))
    groups = {name: f"(?P<{name}>{of})" for name, of in {**patterns, "model": ".+?"}.items()}
    variants = "|".join(f"-{re.escape(variant)}" for variant in hub.variants)
    literal = re.escape(layout.name).replace(r"\{", "{").replace(r"\}", "}")
    if exact := re.fullmatch(f"{fill(literal, groups)}(?P<_variant>{variants})?", stem):
        model = f"-{exact['model']}" if MODEL in layout.name else ""
        plain = exact["round"] + model + (exact["_variant"] or "")
        return {name: exact[name] for name in named}, plain
    parts = {}
    for name, values in named.items():
        for value in sorted(values, key=len, reverse=True):
            word = re.escape(value.strip("-_ "))
            pattern = rf"(?i)(^|[-_ ]){word}(?=[-_ ]|$)" if word else ""
            stem, found = re.subn(pattern, "", stem, count=1)
            if found:
                parts[name] = value
                break
    return parts, stem


def _without_round(stem: str, hub: Hub) -> tuple[str, str]:
    named = [id for id, round in hub.rounds.items() if round.date is None]
    if known := [id for id in named if stem == id or stem.startswith(f"{id}-")]:
        return (id := max(known, key=len)), stem.removeprefix(id)
    for id in sorted(named, key=len, reverse=True):
        loosely = "[-_. ]".join(map(re.escape, re.split("[-_. ]", id)))
        if alike := re.match(rf"{loosely}(?=$|[- ])", stem):
            return id, stem[alike.end() :]
    if named and stem.count("-") == (2 if MODEL in hub.layout.name else 0):
        return (id := stem.split("-")[0]), stem.removeprefix(id)
    if day := _DATE.search(stem):
        id = f"{day[1]}-{day[2] or day[4]:0>2}-{day[3] or day[5]:0>2}"
        return id, stem[: day.start()] + stem[day.end() :]
    return "", stem


def team_of(model: str) -> str:
    return model.partition("-")[0]


def format_of(ending: str) -> str:
    """The format that a file's name or ending says."""
    words = [word.strip() for word in ending.lower().split(".")[1:] or [""]]
    known = {
        "zip": "zip",
        "parquet": "parquet",
        "pqt": "parquet",
        "arrow": "arrow",
        "feather": "arrow",
    }
    for word, format in known.items():
        if word in words:
            return format
    if words[-1] in ("xls", "xlsx", "ods"):
        return words[-1]
    return "gz" if words[-1] in ("gz", "gzip") else "csv"


def model_in_metadata_name(name: str) -> str:
    stem = re.sub(r"(?i)(\.(txt|ya?ml|json|rtf|docx?|md))*$", "", name, count=1)
    stem = re.sub(
        r"(?i)^meta-?data[-_ ]+|[-_ ]+metadata$|^metadata$", "", _DATE.sub("", stem).strip("-_ ")
    )
    return _COPY_MARK.sub("", stem)
