"""The Exhibit sheet: each market's exhibit in turn, from a new page, to print on A4 or Letter."""

from typing import Any

from ..data import DeviceData
from ..page import EDITED, Col, Page
from ..rules import write_limit_table
from ..worksheet import Formula
from .blocks import (
    DRAFT_UNTIL,
    Blank,
    Block,
    Details,
    Draft,
    Equation,
    Heading,
    Limits,
    Paragraph,
    Signatures,
    Table,
    Value,
    Verdict,
    numbered,
)
from .describe import describe
from .formulas import on_one_line

_COLUMNS, _WIDTH = 14, 9.5
_STYLES = {"strong": "strong", "note": "quiet", "caution": "caution", "rule": "quiet"}
_CELL_STYLES = {"text": "cell", "verdict": "verdict", "figure": "centre"}
_EQUATION = Col("", "text", span=4), Col("", "quiet", span=_COLUMNS - 4)
_TWO_DETAILS = (Col("", "label", span=2), Col("", span=5)) * 2


def write_exhibit(page: Page, data: DeviceData) -> None:
    page.set_widths([_WIDTH] * _COLUMNS)
    exhibits = [describe(data, market) for market in data.markets]
    page.title(exhibits[0].title, "Do not file this exhibit.")
    page.strike_when_edited()
    page.sheet.repeat_rows(1)
    page.sheet.center_horizontally()
    page.sheet.set_header(f"&L{'DRAFT: ' * any(exhibit.draft for exhibit in exhibits)}{exhibits[0].title}")
    breaks: list[int] = []
    for exhibit in exhibits:
        part = Page(page.book, page.sheet) if breaks else page  # each counts its pages from its own top
        part.widths, part.row = page.widths, page.row
        part.heading(exhibit.subject + ": DRAFT" * exhibit.draft)
        for number, block in numbered(exhibit.first_page + exhibit.body):
            _write(part, number, block)
        part.break_pages()
        breaks += [*page.sheet.hbreaks, part.row]
        page.row = part.row
    page.sheet.set_h_pagebreaks(breaks[:-1][:1000])


def _cell(value: Value) -> Any:
    if isinstance(value, Verdict):
        return Formula(f'IF(Edited,"{EDITED}","{value.word}")', value.word)
    return str(value) if isinstance(value, Blank) else value


def _write(page: Page, number: str, block: Block) -> None:
    match block:
        case Heading(text, level):
            page.heading(f"{number}  {text}", "subheading" if level > 1 else "heading")
        case Paragraph(text, kind):
            page.paragraph(text, _STYLES.get(kind, "text"))
        case Draft(reasons):
            page.paragraph("\n".join([DRAFT_UNTIL, *(f"• {reason}" for reason in reasons)]), "caution")
        case Equation(formula, legend):
            page.table(_EQUATION, [[on_one_line(formula), legend]], header="")
        case Details(rows):
            _write_details(page, rows)
        case Signatures(rows):
            signed = [[label, _cell(name), "Signature and date", ""] for label, name in rows]
            page.table(_TWO_DETAILS, signed, header="", least_points=22)
        case Limits(table):
            write_limit_table(page, table, f"Table {number}. ")
        case Table():
            _write_table(page, number, block)


def _write_details(page: Page, details: list[tuple[str, Value]]) -> None:
    """Two to a row, with the verdict last."""
    cells = [cell for label, value in details for cell in (label, _cell(value))]
    cells[-4:-4] = [""] * (len(cells) % 4)
    body = page.table(_TWO_DETAILS, [cells[start : start + 4] for start in range(0, len(cells), 4)], header="")
    page.colour_verdicts(body[-1:], [9])


def _write_table(page: Page, number: str, table: Table) -> None:
    page.heading(f"Table {number}. {table.caption}", "caption")
    spans = [column.width for column in table.columns]
    spans[spans.index(max(spans))] += _COLUMNS - sum(spans)  # the widest column takes up the slack
    columns = [
        Col(column.header, _CELL_STYLES[column.kind], column.digits.code if column.digits else "", span)
        for column, span in zip(table.columns, spans, strict=True)
    ]
    page.table(columns, table.rows, header="group")
