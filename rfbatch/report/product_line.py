"""product-line.xlsx: every device against every market, all findings, and what changed since the last run."""

from collections import Counter
from dataclasses import dataclass
from math import isnan
from typing import Any, NamedTuple

from ..records import INPUT_ERROR, VERDICTS
from ..rules import MARKETS
from ..rules.physics import MOBILE_CM
from . import phrases
from .causes import by_cause
from .charts import margin_chart
from .data import InputFile, Row, Style, badness
from .findings import Column, write_findings
from .inputs import WIDTHS, write_passed_over, write_record
from .page import Book, Col, Link, Page, fitted, link_to_file
from .phrases import down
from .styles import MARGIN

_MOST_CHARTED = 30


class Change(NamedTuple):
    device: str
    market: str
    what: str
    verdict_before: str
    verdict: str
    margin_before_db: float
    margin_db: float


@dataclass
class ProductLine:
    markets: tuple[str, ...]
    verdicts: dict[str, list[Row]]  # by device, one per market
    workbooks: dict[str, str]  # by device, the file's name; none where it could not be written
    findings: list[Row]
    changes: list[Change] | None  # None on a first run
    files: list[InputFile]
    style: Style
    passed_over: list[tuple[str, str]]  # the other files in the folders, each with the reason

    def worst_first(self) -> list[str]:
        return sorted(self.verdicts, key=lambda device: min(map(badness, self.verdicts[device])))

    def link(self, device: str) -> Link:
        name = self.workbooks.get(device)
        return Link(device, link_to_file(name) if name else "")


def product_line_workbook(line: ProductLine) -> bytes:
    book = Book("Product line: RF exposure", line.style.amber_db)
    _write_overview(book.page("Product line"), line)
    columns: dict[str, Column] = {
        "Devices": lambda cause: line.link(cause.first.device)._replace(
            text=phrases.some(f.device for f in cause.findings)
        ),
        "Files": lambda cause: phrases.some((finding.file for finding in cause.findings), 3),
        "Lab's cells": lambda cause: cause.cells,
    }
    write_findings(book.page("Findings"), "All findings", by_cause(line.findings), columns)
    _write_changes(book.page("Changes"), line)
    record = book.page("Inputs")
    record.set_widths(WIDTHS)
    record.title("Record of the inputs")
    write_record(record, line.style, line.files)
    write_passed_over(record, line.passed_over)
    return book.close()


def _write_overview(page: Page, line: ProductLine) -> None:
    devices, names = line.worst_first(), [MARKETS[market].name for market in line.markets]
    counts = Counter(found[:2] for found in {(f.device, f.severity, f.cause) for f in line.findings})
    overall = {device: min(line.verdicts[device], key=badness).verdict for device in devices}
    tally = Counter(overall.values())
    page.set_widths([fitted(devices, 18, 44), 14, *[14, 11] * len(names), 9, 10.5, 17])
    page.title("Product line: RF exposure")
    changed = (
        ""
        if line.changes is None
        else f" {phrases.count(len(line.changes), 'change')} since the last run: see Changes."
    )
    page.paragraph(
        f"{phrases.count(len(devices), 'device')}, worst first: "
        f"{', '.join(f'{tally[v]} {v}' for v in VERDICTS if tally[v])}.{changed}",
        "quiet",
    )
    columns = [Col("Device"), Col("Overall", "verdict")]
    columns += [
        column
        for name in names
        for column in (Col(f"{name} verdict", "verdict"), Col(f"{name} margin (dB)", "number", MARGIN))
    ]
    rows: list[list[Any]] = [
        [
            line.link(device),
            overall[device],
            *(value for found in line.verdicts[device] for value in (found.verdict, down(found.margin_db))),
            counts[device, "error"],
            counts[device, "warning"],
            f"{MOBILE_CM:g} cm distance" * line.verdicts[device][0].assumed_distance,
        ]
        for device in devices
    ]
    columns += [Col("Errors", "number"), Col("Warnings", "number"), Col("The verdicts assume", "centre")]
    body = page.table(columns, rows, header="list header")
    margins = range(3, 2 + 2 * len(names), 2)
    page.as_list(body, len(page.widths) - 1, 1)
    page.colour_verdicts(body, [1, *(col - 1 for col in margins)])
    page.colour_margins(body, margins)
    charted: list[list[Any]] = [
        [device, *(row[col] for col in margins)] for device, row in zip(devices[:_MOST_CHARTED], rows, strict=False)
    ]
    if any(not isnan(margin) for row in charted for margin in row[1:]):
        chart = margin_chart(page, body[:_MOST_CHARTED], 0, dict(zip(margins, names, strict=True)), charted)
        chart.set_size({"width": max(7 * sum(page.widths) + 30, 24 * len(charted)), "height": 340})
        place = (body.stop + 1, 0) if len(devices) <= 15 else (body.start, len(page.widths) + 1)
        page.sheet.insert_chart(*place, chart, {"description": "Margin by device, worst first", "object_position": 3})
        if len(devices) <= 15:
            page.sheet.fit_to_pages(1, 1)


def _write_changes(page: Page, line: ProductLine) -> None:
    changes = line.changes or []
    page.set_widths([fitted((change.device for change in changes), 18, 44), 13, 18, 14, 14, 12, 12, 12])
    page.title("Changes since the last run")
    if not changes:
        page.paragraph(
            "No earlier run is on record in this folder."
            if line.changes is None
            else "No verdict or margin has changed."
        )
        return
    columns = [
        Col("Device"),
        Col("Market"),
        Col("Change"),
        Col("Verdict before", "centre"),
        Col("Verdict now", "verdict"),
    ]
    columns += [Col(f"{header} (dB)", "number", MARGIN) for header in ("Margin before", "Margin now", "Moved by")]
    rows = [
        [
            line.link(c.device),
            MARKETS[c.market].name,
            c.what,
            c.verdict_before,
            c.verdict,
            down(c.margin_before_db),
            down(c.margin_db),
            c.margin_db - c.margin_before_db,
        ]
        for c in sorted(changes, key=lambda change: VERDICTS.index(change.verdict or INPUT_ERROR))
    ]
    body = page.table(columns, rows, header="list header")
    page.as_list(body, len(columns) - 1)
    page.colour_verdicts(body, [4])
    page.colour_margins(body, [6])
