"""An exhibit as a Word document."""

import re
from datetime import UTC, datetime
from io import BytesIO
from math import isfinite
from typing import Any

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX
from docx.shared import Pt

from ...read.files import OUTPUT_MARK
from ...rules.base import Market
from ..data import DeviceData
from . import word
from .blocks import (
    DRAFT_UNTIL,
    Blank,
    Block,
    Column,
    Details,
    Draft,
    Equation,
    Exhibit,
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
from .letterhead import A4_MM, LETTER_MM, RUNNING_STYLE, TABLE_STYLE, empty_document

_STYLES = {
    "text": "Text",
    "strong": "Strong",
    "note": "Note",
    "caution": "Note",
    "rule": "Note",
    "statement": "Statement",
}
_EXPONENT = re.compile(r"\^(\([^()]*\)|[\d.]*\d|x)")
_MOST_ROWS_KEPT = 14  # a longer table may run over a page's end
_PROPERTY_LETTERS = 255


def exhibit_document(data: DeviceData, market: Market, letterhead: bytes, made_from: str) -> bytes:
    exhibit = describe(data, market)
    writer = _Writer(empty_document(letterhead, LETTER_MM if market.regulator in ("fcc", "ised") else A4_MM))
    writer.paragraph(exhibit.title, "Title")
    writer.paragraph(exhibit.subject, "Subtitle")
    for block in exhibit.first_page:
        writer.block("", block)
    first = len(writer.document.paragraphs)
    for number, block in numbered(exhibit.body):
        writer.block(number, block)
    writer.document.paragraphs[first].paragraph_format.page_break_before = True
    writer.running(exhibit)
    properties, now = writer.document.core_properties, datetime.now(UTC)
    properties.title = word.storable(f"{exhibit.title}: {exhibit.subject}")[:_PROPERTY_LETTERS]
    properties.keywords = f"{OUTPUT_MARK} {made_from}"
    properties.author = properties.last_modified_by = properties.comments = properties.subject = ""
    properties.created, properties.modified, properties.revision = now, now, 1
    stream = BytesIO()
    writer.document.save(stream)
    return stream.getvalue()


def _shown(value: Value, column: Column) -> Value:
    if isinstance(value, int | float):
        return column.digits.text(value) if column.digits and isfinite(value) else "–"
    return Verdict(value) if column.kind == "verdict" and isinstance(value, str) else value or "–"


def _letters(column: Column, texts: list[str]) -> float:
    """A column's width: enough for its longest figure or the longest word of its header. Long text wraps."""
    header, *cells = texts
    longest = max(map(len, cells), default=0) * (1.2 if column.kind == "verdict" else 1)  # bold capitals are wide
    wanted = longest if longest <= 16 else min(16 + (longest - 16) / 2, 8 * column.width + 8)
    return max(wanted, *map(len, header.split()), len(header) / 2, 5 * (column.width - 1)) + 3


class _Writer:
    def __init__(self, document: Any) -> None:
        self.document, self.section = document, document.sections[0]
        self._width = self.section.page_width - self.section.left_margin - self.section.right_margin
        self._style_ids: dict[str, str] = {}

    def fill(self, paragraph: Any, value: Value, style: str, *, exponents: bool = False) -> Any:
        if style not in self._style_ids:  # python-docx would search all the styles for each paragraph
            self._style_ids[style] = self.document.styles[style].style_id
        paragraph._p.style = self._style_ids[style]
        text = word.storable(str(value))
        for index, part in enumerate(_EXPONENT.split(text) if exponents else filter(None, [text])):
            run = paragraph.add_run(part.strip("()") if index % 2 else part)
            if index % 2:
                run.font.superscript = True
            elif isinstance(value, Blank):
                run.font.highlight_color = WD_COLOR_INDEX.YELLOW
            elif isinstance(value, Verdict):
                run.bold = True
        return paragraph

    def paragraph(self, text: str, style: str, *, exponents: bool = False) -> Any:
        return self.fill(self.document.add_paragraph(), text, style, exponents=exponents)

    def block(self, number: str, block: Block) -> None:
        match block:
            case Heading(text, level):
                self.paragraph(text, f"Heading {level}")
            case Paragraph(text, kind, language, with_next):
                paragraph = self.paragraph(text, f"Exhibit {_STYLES[kind]}", exponents=kind == "rule")
                paragraph.paragraph_format.keep_with_next = with_next or None
                if language:
                    paragraph.runs[0]._r.get_or_add_rPr().append(word.element(f'<w:lang w:val="{language}"/>'))
            case Draft(reasons):
                self.paragraph(DRAFT_UNTIL, "Exhibit Draft").runs[0].bold = True
                last = [self.paragraph(reason, "Exhibit Draft") for reason in reasons][-1]
                last.paragraph_format.space_after = Pt(14)
            case Equation(formula, legend):
                word.add_equation(self.paragraph("", "Exhibit Equation"), formula)
                self.paragraph(legend, "Exhibit Legend")
            case Details(rows):
                self._labelled([1, 3], [list(row) for row in rows], 0)
            case Signatures(rows):
                self.paragraph("", "Exhibit Text")
                self._labelled([3, 4, 5], [[*row, "Signature and date:"] for row in rows], 44)
            case Limits(table):
                self._table(number, Table(table.title, list(map(Column, table.header)), table.rows), exponents=True)
            case Table():
                self._table(number, block)

    def _grid(self, widths: list[float], rows: int, *, headed: bool) -> list[Any]:
        """The rows of a new table, as wide as the page. `widths` are its columns' shares."""
        table = self.document.add_table(0, len(widths))
        table.style, table.autofit = TABLE_STYLE, False
        word.set_header_look(table, headed)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = int(self._width * width / sum(widths))
        found = [table.add_row() for _ in range(rows)]
        for row in found:
            row._tr.get_or_add_trPr().append(word.element("<w:cantSplit/>"))
        if headed:
            found[0]._tr.trPr.append(word.element("<w:tblHeader/>"))
        return found

    def _labelled(self, widths: list[float], rows: list[list[Value]], least_points: float) -> None:
        for row, values in zip(self._grid(widths, len(rows), headed=False), rows, strict=True):
            row.height = Pt(least_points) or None
            pairs = zip(row.cells, values, strict=True)
            label, *_ = [self.fill(cell.paragraphs[0], value, "Exhibit Detail") for cell, value in pairs]
            label.runs[0].bold = True

    def _table(self, number: str, table: Table, *, exponents: bool = False) -> None:
        caption = self.paragraph("Table ", "Caption")
        word.add_field(caption, r"SEQ Table \* ARABIC", number)
        caption.add_run(f". {table.caption}")
        spacing = caption.paragraph_format  # a letterhead's captions may be meant to stand below
        spacing.keep_with_next, spacing.space_before, spacing.space_after = True, Pt(10), Pt(3)
        columns = table.columns
        lines: list[list[Value]] = [[column.header for column in columns]]
        lines += [list(map(_shown, values, columns)) for values in table.rows]
        widths = [_letters(column, [str(line[col]) for line in lines]) for col, column in enumerate(columns)]
        kept = len(lines) - 1 if len(lines) <= _MOST_ROWS_KEPT else 2
        for index, row in enumerate(self._grid(widths, len(lines), headed=True)):
            for cell, column, value in zip(row.cells, columns, lines[index], strict=True):
                style = "Exhibit Cell" if column.kind == "text" else "Exhibit Figure"
                paragraph = self.fill(cell.paragraphs[0], value, style, exponents=exponents)
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
                if index < kept:
                    paragraph.paragraph_format.keep_with_next = True

    def running(self, exhibit: Exhibit) -> None:
        """Under a letterhead's own header and footer, on every kind of page."""
        kinds = [""] + ["first_page_"] * self.section.different_first_page_header_footer
        kinds += ["even_page_"] * self.document.settings.odd_and_even_pages_header_footer
        parts = ("DRAFT" * exhibit.draft, exhibit.title, exhibit.subject, exhibit.report_number)
        for kind in kinds:
            header, footer = (getattr(self.section, kind + part) for part in ("header", "footer"))
            self._running_line(header, "  |  ".join(filter(None, parts)))
            codes = (
                code for part in (header, footer) for code in part._element.xpath(".//w:instrText/text() | .//@w:instr")
            )
            if not any(re.search(r"\bPAGE\b", code) for code in codes):
                line = self._running_line(footer, "Page ")
                line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                word.add_field(line, "PAGE", "1")
                line.add_run(" of ")
                word.add_field(line, "NUMPAGES", "1")

    def _running_line(self, part: Any, text: str) -> Any:
        """A letterhead that was made from an exhibit has that one's line, which gives way."""
        own = self.document.styles[RUNNING_STYLE].style_id
        is_new = part.is_linked_to_previous
        for paragraph in part.paragraphs:
            if is_new or paragraph._p.style == own:
                paragraph._p.getparent().remove(paragraph._p)
        return self.fill(part.add_paragraph(), text, RUNNING_STYLE)
