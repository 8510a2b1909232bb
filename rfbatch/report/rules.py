"""The Rules sheet: every default used, then the rules with their citations and marks."""

from ..records import NOT_APPLICABLE
from ..rules.base import Table
from .data import DeviceData
from .page import Col, Page
from .rulebook import Heading, rulebook

_UNITS = {
    "distance": "cm",
    "loss": "dB",
    "tolerance": "dB",
    "gain": "dBi",
    "power": "dBm",
    "frequency": "MHz (its low edge)",
}


def write_limit_table(page: Page, table: Table) -> None:
    page.heading(table.title, "caption")
    span = max(
        min(
            len(page.widths) // len(table.header), 4 if max(len(cell) for row in table.rows for cell in row) > 20 else 2
        ),
        1,
    )
    page.table([Col(header, "centre", span=span) for header in table.header], table.rows, header="group")


def _shown(name: str, value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value * 100:g} %" if name == "duty" else f"{value:g} {_UNITS[name]}"


def write_rules(page: Page, data: DeviceData) -> None:
    page.set_widths([11] * 11)
    page.title("Rules and defaults")
    page.heading("Values that the rows did not give")
    rows = [[used.name, _shown(used.name, used.value), used.source, used.rows] for used in data.rows("defaults")]
    if rows:
        page.table(
            [Col("Quantity", span=2), Col("Value used", span=2), Col("Taken from", span=2), Col("Rows", "number")], rows
        )
    else:
        page.paragraph("None.")
    used = {
        key
        for key, results in data.results.items()
        if any(result.status != NOT_APPLICABLE for result in results.values())
    }
    for block in rulebook(data.markets, used):
        if isinstance(block, Heading):
            page.heading(block.text, "heading" if block.level == 1 else "subheading")
        elif isinstance(block, Table):
            write_limit_table(page, block)
        else:
            page.paragraph(block, "caution" if "[unchecked]" in block else "text")
    page.break_pages()
