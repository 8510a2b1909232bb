"""The Inputs sheet: the record of the run, and what was understood of each file."""

from collections.abc import Iterable, Sequence

from ..version import __version__
from .data import DeviceData, InputFile, Row, Style
from .lab_sheets import LabSheets
from .page import Col, Page, area, reference
from .worksheet import Formula

_WIDTHS = [28, 14, 48, 50, 10]


def write_record(page: Page, style: Style, files: Iterable[InputFile]) -> None:
    page.set_widths(_WIDTHS)
    page.title("Record of the inputs")
    pair = [Col("", "label", span=2), Col("", span=3)]
    page.table(pair, [["Written by", f"rfbatch {__version__}"], ["Options", style.options]], header="")
    page.heading("Input files")
    rows = [[file.label, "\n".join(filter(None, (file.sha256 or "(not read)", file.options)))] for file in files]
    page.table([Col("File", span=2), Col("SHA-256, and its own options", span=3)], rows)


def write_answers(page: Page, answers: Sequence[Row]) -> None:
    if answers:
        page.heading("The answers that this evaluation rests on")
        page.table([Col("Question", span=3), Col("Answer", span=2)], [[row.about, row.answer] for row in answers])


def write_passed_over(page: Page, files: Iterable[tuple[str, str]]) -> None:
    if rows := list(files):
        page.heading("Files that were passed over")
        page.table([Col("File", span=2), Col("Why", span=3)], rows)


def write_inputs(page: Page, data: DeviceData, labs: LabSheets) -> None:
    """Last of the sheets, since it holds the checks for edits that the others have asked for."""
    write_record(page, data.style, data.files.values())
    write_answers(page, data.rows("answers"))
    for number, file in data.files.items():
        page.heading(f"What was read in {file.label}")
        rows = [
            [
                labs.link(number, line.sheet, line.cell.split(":")[0], f"{line.sheet}!{line.cell}"),
                line.kind,
                line.text,
                line.meaning,
                line.unit,
            ]
            for line in file.understood
        ]
        page.table([Col("Where"), Col("Fate"), Col("It says"), Col("Read as, or why not"), Col("Unit")], rows)
    page.sheet.print_area(0, 0, page.row - 1, len(_WIDTHS) - 1)
    _write_checks(page)


def _write_checks(page: Page) -> None:
    """In hidden rows: a 1 for each area that was edited, and their sum, which the banners know as `Edited`."""
    counts = [f"IF({check},0,1)" for check in page.book.checks]
    for formula in (*counts, f"SUM({area(page.row, 0, page.row + len(counts), 0)})"):
        page.row += 1
        page.sheet.put_height(page.row, 15, hidden=True)
        page.put(page.row, 0, Formula(formula, 0), page.book.style("plain"))
    page.book.workbook.define_name("Edited", "=" + reference(page.name, f"$A${page.row + 1}"))
