"""The files of a target dataset: one form, one format, and none removed lightly."""

from collections.abc import Iterator, Sequence
from posixpath import dirname, splitext

from validator.findings.catalog import TARGET_DATA
from validator.findings.finding import Finding
from validator.findings.wording import code, code_path, codes, join, plural
from validator.hub.targets import Dataset


def check_removal(dataset: Dataset, removed: Sequence[str], is_gone: bool) -> Iterator[Finding]:
    if is_gone and not dataset.allow_deletion:
        yield TARGET_DATA(
            f"The whole of {code(dataset.name)} is removed",
            "Teams and scoring read it.",
            "Restore it. To remove it on purpose, set "
            "`target_data: {allow_target_type_deletion: true}` in `hubgate.yml`.",
        )
    elif removed and dataset.removal:
        yield TARGET_DATA(
            f"{plural(len(removed), 'merged file is', 'merged files are')} removed or renamed",
            f"{join([code_path(path) for path in removed])}.",
            "The hub's `file_modification_check` asks that they stay.",
            severity=dataset.removal,
            count=len(removed),
        )


def check_forms(dataset: Dataset, paths: Sequence[str]) -> Iterator[Finding]:
    forms = list(dict.fromkeys(path.split("/")[1] + "/" * (path.count("/") > 1) for path in paths))
    endings = sorted({splitext(path)[1] for path in paths})
    if forms[1:]:
        yield TARGET_DATA(
            f"The hub would have {code(dataset.name)} in several forms: {codes(forms)}",
            "Readers cannot tell which is meant.",
            "Keep one file or one folder, and remove the others in this pull request.",
        )
    elif endings[1:]:
        yield TARGET_DATA(
            f"The files of {code(dataset.name)} are in several formats: {codes(endings)}",
            fix="Write them all as Parquet.",
        )


def is_readable(path: str) -> bool:
    return next(check_name(path), None) is None


def check_name(path: str) -> Iterator[Finding]:
    folders = [folder for folder in dirname(path).split("/") if "=" in folder]
    formats = [".parquet"] if folders else [".csv", ".parquet"]
    if keyless := [folder for folder in folders if folder.startswith("=")]:
        title = f"The folder {code(keyless[0])} does not name its column"
        yield TARGET_DATA(title, fix="Name it `column=value`.", path=path)
    elif splitext(path)[1] not in formats:
        where = "In `column=value` folders it" if folders else "It"
        yield TARGET_DATA(
            f"Target data cannot end in {code(splitext(path)[1])}",
            f"{where} is {codes(formats, 'or')}, in lower case.",
            "Write it in such a format, or keep it outside the dataset.",
            path=path,
        )
