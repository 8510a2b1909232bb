"""One device's evaluated workbook."""

from ..core.copies import unpack
from . import phrases
from .causes import Cause, by_cause
from .data import DeviceData
from .exhibit import write_exhibit
from .findings import Column, write_findings
from .gains import write_gains
from .inputs import write_inputs
from .lab_sheets import LabSheets
from .market import write_market
from .market_lines import Lines
from .page import Book, Page
from .rules import write_rules
from .simultaneous import write_simultaneous
from .summary import write_summary

_MANY_ROWS = 10_000


def device_workbook(data: DeviceData, made_from: str) -> bytes:
    book = Book(f"{data.name}: RF exposure", data.style.amber_db, made_from=made_from)
    _write_sheets(book, data)
    if len(data.rows("cases")) > _MANY_ROWS:
        unpack.cache_clear()  # zipping needs the memory of what the sheets were written from
    return book.close()


def _write_sheets(book: Book, data: DeviceData) -> None:
    summary = book.page("Summary")
    markets = [book.page(market.name) for market in data.markets]
    simultaneous = book.page("Simultaneous") if data.rows("groups") else None
    gains, findings = book.page("Antenna gains"), book.page("Findings")
    exhibit, rules, inputs = book.page("Exhibit", portrait=True), book.page("Rules", portrait=True), book.page("Inputs")
    labs = LabSheets(book, data)
    lines = {market.id: Lines(data, market) for market in data.markets}

    write_summary(summary, data, lines)
    for page, own in zip(markets, lines.values(), strict=True):
        write_market(page, own, labs)
    if simultaneous:
        write_simultaneous(simultaneous, data, lines)
    write_gains(gains, data, labs)
    _write_findings(findings, data, labs)
    write_exhibit(exhibit, data)
    write_rules(rules, data, lines)
    for sheet in labs.sheets.values():
        sheet.write()
    write_inputs(inputs, data, labs)


def _write_findings(page: Page, data: DeviceData, labs: LabSheets) -> None:
    columns: dict[str, Column] = {
        "File": lambda cause: phrases.some(map(data.file_of, cause.findings)),
        "Lab's cell": lambda cause: labs.link(*cause.places[0], Cause([cause.first]).cells),
    }
    write_findings(page, f"{data.name}: findings", by_cause(data.rows("findings")), columns, has_lab_sheets=True)
