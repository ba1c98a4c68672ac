"""Repaired files: written for the workflow to upload, and linked once it has."""

import re
from collections.abc import Sequence

from validator.findings.errors import HubgateError
from validator.github.client import Client
from validator.github.comments import OurComment
from validator.github.look import Look
from validator.github.people import People
from validator.github.pulls import Pull
from validator.github.runner import REPORT_FOLDER, Runner
from validator.github.settings import Settings
from validator.report.offer import DOWNLOAD, Offer

FOLDER = "repaired"


def write_files(runner: Runner, offers: Sequence[Offer]) -> None:
    files = {offer.new_path: offer.data for offer in offers if offer.is_a_download}
    for path, data in files.items():
        runner.report_file(f"{FOLDER}/{path}").write_bytes(data or b"")
    if files:
        runner.set_output("repaired", f"{REPORT_FOLDER}/{FOLDER}")
        runner.set_output("repaired_count", str(len(files)))


def offers_a_file_of(comment: str, run_url: str) -> bool:
    return bool(_download_line(run_url).search(comment))


def _download_line(run_url: str) -> re.Pattern[str]:
    return re.compile(rf"(?m)^{DOWNLOAD} (\[[^\]]*\])\({re.escape(run_url)}[#/].*$")


def link_upload(client: Client, settings: Settings, pull: Pull) -> None:
    """A comment that a later run has rewritten is left alone. Raises `HubgateError`."""
    if not re.fullmatch(r"https?://[\w.:/%-]+", settings.repaired_url):
        raise HubgateError("the input repaired_url is not the address of an artifact")
    look, comment = (
        Look(client, pull, is_just_read=True),
        OurComment(client, People(client), pull.number),
    )
    comment.read(look)
    direct = rf"{DOWNLOAD} \1({settings.repaired_url}). You must be signed in to GitHub."
    body, count = _download_line(settings.run_url).subn(direct, comment.body)
    if count:
        comment.write(body, look)
