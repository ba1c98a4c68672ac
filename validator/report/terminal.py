"""A report for a terminal or a log. Colour appears on a terminal only."""

from rich.console import Console
from rich.text import Text

from validator.findings.finding import Excerpt, Finding
from validator.findings.wording import visible
from validator.report import view
from validator.report.report import FileSummary, Report

_COLOURS = {"error": "red", "warning": "yellow", "note": "blue", "success": "green"}
_WIDEST_CELL = 100


def show(report: Report, console: Console) -> None:
    for section in view.sections(report):
        if file := section.file:
            path = visible(report.on_disk.get(file.path, file.path))
            write(console, Text.assemble((path, "bold"), (" · ".join(["", *file.facts]), "dim")))
            for effect in (*file.effects, *file.pairing):
                write(console, styled(effect), indent=2)
        for finding in section.findings:
            show_finding(finding, section.file, console)
        for advice in section.advice:
            write(console, styled(advice), indent=2)
        console.print()
    for finding in filter(view.is_aside, report.findings):
        write(console, Text(finding.message, "dim"))
    if faults := [*report.errors, *report.warnings]:
        write(console, Text(f"`hubgate rules {faults[0].rule}` gives an example.", "dim"))
    write(console, Text(report.headline, f"bold {_COLOURS[report.verdict]}"))


def show_finding(finding: Finding, file: FileSummary | None, console: Console) -> None:
    extent = view.extent(finding, file)
    label = (f"{finding.severity}[{finding.rule}] ", f"bold {_COLOURS[finding.severity]}")
    remarks = (f" ({extent})" if extent else "") + _mark(finding)
    write(console, Text.assemble(label, styled(finding.title), remarks), indent=2)
    for text in filter(None, [finding.detail, finding.fix]):
        write(console, styled(text), indent=4)
    if finding.examples:
        show_table(finding.examples, console, indent=6)


def _mark(finding: Finding) -> str:
    if finding.repairable:
        return " [repairable]"
    return f" [repairable with {finding.command.split()[0]}]" if finding.command else ""


def table_lines(table: Excerpt) -> list[str]:
    rows = [[visible(cell[:_WIDEST_CELL]) for cell in row] for row in (table.columns, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def show_table(table: Excerpt, console: Console, indent: int = 0) -> None:
    for index, line in enumerate(table_lines(table)):
        console.print(Text(" " * indent + line, "" if index else "dim"), soft_wrap=True)


def styled(message: str) -> Text:
    text = Text(message)
    text.highlight_regex(r"(`+).+?\1", "cyan")
    return text


def write(console: Console, text: Text, indent: int = 0) -> None:
    """Lines are left for the terminal to wrap, so that commands can be copied whole."""
    console.print(Text(" " * indent) + text, soft_wrap=True)
