"""product-line.xlsx: every device against every market, all findings, and what changed since the last run."""

from collections import Counter
from dataclasses import dataclass
from math import isnan, nan
from typing import Any, NamedTuple

from ..records import INPUT_ERROR, VERDICTS
from ..rules import MARKETS
from ..rules.physics import MOBILE_CM
from . import phrases
from .causes import Cause, by_cause
from .charts import margin_chart
from .data import InputFile, Row, Style, badness
from .findings import Column, write_findings
from .inputs import write_passed_over, write_record
from .page import Book, Col, Link, Page, fitted, link_to_file
from .phrases import down
from .styles import MARGIN
from .summary import colour_outcomes

_MOST_CHARTED, _MOST_ABOVE_THE_CHART = 30, 15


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

    def devices_of(self, cause: Cause) -> Link | str:
        devices = list(dict.fromkeys(finding.device for finding in cause.findings))
        return self.link(devices[0]) if len(devices) == 1 else phrases.some(devices)


def product_line_workbook(line: ProductLine) -> bytes:
    book = Book("Product line: RF exposure", line.style.amber_db)
    _write_overview(book.page("Product line"), line)
    columns: dict[str, Column] = {
        "Devices": line.devices_of,
        "Files": lambda cause: phrases.some((finding.file for finding in cause.findings), 3),
        "Lab's cells": lambda cause: cause.cells,
    }
    write_findings(book.page("Findings"), "All findings", by_cause(line.findings), columns)
    _write_changes(book.page("Changes"), line)
    record = book.page("Inputs")
    write_record(record, line.style, line.files)
    write_passed_over(record, line.passed_over)
    return book.close()


def _tally(line: ProductLine) -> str:
    tally = Counter(min(verdicts, key=badness).verdict for verdicts in line.verdicts.values())
    counted = ", ".join(f"{tally[verdict]} {verdict}" for verdict in VERDICTS if tally[verdict])
    words = f"{phrases.count(len(line.verdicts), 'device')}, worst first: {counted}."
    if line.changes is None:
        return words
    return f"{words} {phrases.count(len(line.changes), 'change')} since the last run: see Changes."


def _margin_db(verdict: Row) -> float:
    """None beside an input error, whose rows may not be the device's worst."""
    return nan if verdict.verdict == INPUT_ERROR else down(verdict.margin_db)


def _device_row(line: ProductLine, device: str, causes: Counter[tuple[str, str]]) -> list[Any]:
    """`causes` counts them by device and severity."""
    verdicts = line.verdicts[device]
    return [
        line.link(device),
        min(verdicts, key=badness).verdict,
        *(value for found in verdicts for value in (found.verdict, _margin_db(found))),
        causes[device, "error"],
        causes[device, "warning"],
        f"{MOBILE_CM:g} cm distance" * verdicts[0].assumed_distance,
        ", ".join(MARKETS[found.market].name for found in verdicts if found.unchecked),
    ]


def _write_overview(page: Page, line: ProductLine) -> None:
    devices, names = line.worst_first(), [MARKETS[market].name for market in line.markets]
    page.set_widths([fitted(devices, 18, 44), 14, *[14, 13] * len(names), 9, 10.5, 17, 17])
    page.title("Product line: RF exposure")
    page.paragraph(_tally(line), "quiet")
    columns = [Col("Device"), Col("Overall", "verdict")]
    for name in names:
        columns += [Col(f"{name} verdict", "verdict"), Col(f"{name} margin (dB)", "number", MARGIN)]
    columns += [Col("Errors", "number"), Col("Warnings", "number"), Col("The verdicts assume", "centre")]
    columns.append(Col("An [unchecked] figure in", "centre"))
    causes = Counter(found[:2] for found in {(f.device, f.severity, f.cause) for f in line.findings})
    body = page.table(columns, [_device_row(line, device, causes) for device in devices], header="list header")
    page.as_list(body, len(columns) - 1, 1)
    verdict_cols = range(2, 2 + 2 * len(names), 2)
    page.colour_verdicts(body, [1])
    colour_outcomes(page, body, verdict_cols)
    charted = [[name, *map(_margin_db, line.verdicts[name])] for name in devices[:_MOST_CHARTED]]
    _write_chart(page, body, {col + 1: name for col, name in zip(verdict_cols, names, strict=True)}, charted)


def _write_chart(page: Page, body: range, series: dict[int, str], charted: list[list[Any]]) -> None:
    if all(isnan(margin_db) for row in charted for margin_db in row[1:]):
        return
    chart = margin_chart(page, body[: len(charted)], 0, series, charted)
    chart.set_size({"width": max(7 * sum(page.widths) + 30, 24 * len(charted)), "height": 340})
    below = len(body) <= _MOST_ABOVE_THE_CHART
    place = (body.stop + 1, 0) if below else (body.start, len(page.widths) + 1)
    page.sheet.insert_chart(*place, chart, {"description": "Margin by device, worst first", "object_position": 3})
    if below:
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
    colour_outcomes(page, body, [4], apart=2)
