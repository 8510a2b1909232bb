""".ods, streamed from its XML. Calamine would read an error as a blank, and abort on cells that lie far apart."""

import re
from bisect import bisect_right
from io import StringIO
from itertools import islice
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from .asides import UNREADABLE, add_text, sparing_the_cells
from .formulas import MAX_FORMULAS, from_open_formula
from .ods_text import OFFICE, PARAGRAPH, STYLE, TABLE, Styles, read_attachments, read_page, text_of
from .package import Package
from .sheet import NO_RESULT, Run, Sheet, Value, check_size, date_value, error_value, truth_value

_SHEET, _ROW, _COLUMN, _SHAPES = (TABLE + name for name in ("table", "table-row", "table-column", "shapes"))
_FORMULA, _STYLE_NAME, _CELL_STYLE = (TABLE + name for name in ("formula", "style-name", "default-cell-style-name"))
_WIDTH, _DOWN, _ACROSS = (f"{TABLE}number-{name}" for name in ("columns-repeated", "rows-spanned", "columns-spanned"))
_TYPE, _NUMBER, _STYLE, _PAGE = f"{OFFICE}value-type", f"{OFFICE}value", f"{STYLE}style", f"{STYLE}master-page"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_PADDED = re.compile(r"-?\d+[.,](\d*0)")
_SCAN_ABOVE_BYTES = 20_000_000


def _value(cell: Element, paragraphs: list[Element]) -> tuple[Value, str]:
    """The value, and a number format like the one it is shown in."""
    kind, shown, formula = cell.get(_TYPE), "\n".join(map(text_of, paragraphs)), cell.get(_FORMULA)
    if cell.get(_CALC_TYPE) == "error" or (formula and shown.startswith(("#", "Err:"))):
        return error_value(shown), ""
    if kind in ("float", "percentage", "currency"):
        number, padded = float(cell.get(_NUMBER, "nan")), _PADDED.fullmatch(shown)
        return number, "0.0%" if kind == "percentage" else "0." + "0" * len(padded[1]) if padded else ""
    if kind in ("date", "time"):
        return date_value(shown), ""
    if kind == "boolean":
        return truth_value(cell.get(f"{OFFICE}boolean-value") == "true"), ""
    return NO_RESULT if formula and not kind and not paragraphs else shown, ""


class _Table:
    """Puts the columns and rows of one table into a Sheet."""

    def __init__(self, element: Element, styles: Styles) -> None:
        self.sheet = Sheet(element.get(f"{TABLE}name", "Sheet"), element.get(_STYLE_NAME) in styles.hidden)
        self.styles, self.row = styles, 0
        self.any_struck = any(styles.strikes.values())
        self.column_starts, self.column_styles = [0], list[str | None]()
        with sparing_the_cells(self.sheet, "styles.xml"):
            read_page(self.sheet, styles, element.get(_STYLE_NAME))

    def read_column(self, element: Element) -> None:
        self.column_starts.append(self.column_starts[-1] + int(element.get(_WIDTH, 1)))
        self.column_styles.append(element.get(_CELL_STYLE))

    def read_row(self, element: Element) -> None:
        rows, col = range(self.row, self.row + int(element.get(f"{TABLE}number-rows-repeated", 1))), 0
        filled = False
        for cell in element:
            width, paragraphs = int(cell.get(_WIDTH, 1)), cell.findall(PARAGRAPH)
            if len(cell) > len(paragraphs):
                with sparing_the_cells(self.sheet, "content.xml"):
                    read_attachments(cell, self.sheet, self.row, col)
            filled |= self._read_cell(cell, paragraphs, element, rows, range(col, col + width))
            col += width
        if filled and element.get(f"{TABLE}visibility", "visible") != "visible":
            self.sheet.hidden_rows.update(rows)
        self.row = rows.stop

    def _read_cell(self, cell: Element, paragraphs: list[Element], line: Element, rows: range, cols: range) -> bool:
        """Store a cell at every place where it repeats, and say whether it holds anything."""
        sheet, (value, number_format) = self.sheet, _value(cell, paragraphs)
        if (formula := cell.get(_FORMULA)) and len(sheet.formulas) < MAX_FORMULAS:
            places = ((row, col) for row in rows for col in cols)
            room = MAX_FORMULAS - len(sheet.formulas)
            sheet.formulas |= dict.fromkeys(islice(places, room), from_open_formula(formula))
        if value == "":
            return False
        check_size(len(rows), len(rows) * len(cols))
        for col in cols:
            struck = self.any_struck and self.styles.struck(self._style_name(cell, line, col))
            runs = self._runs(paragraphs, struck) if self.any_struck and isinstance(value, str) else None
            for row in rows:
                if runs:
                    sheet.put_runs(row, col, runs)
                else:
                    sheet.put(row, col, value, number_format, struck)
        down, across = int(cell.get(_DOWN, 1)), int(cell.get(_ACROSS, 1))
        if down * across > 1:
            sheet.merges.append((rows.start, cols.start, rows.start + down - 1, cols.start + across - 1))
        return True

    def _style_name(self, cell: Element, line: Element, col: int) -> str | None:
        group = bisect_right(self.column_starts, col) - 1
        of_column = self.column_styles[group] if group < len(self.column_styles) else None
        return cell.get(_STYLE_NAME) or line.get(_CELL_STYLE) or of_column

    def _runs(self, paragraphs: list[Element], struck: bool) -> list[Run]:
        return [run for paragraph in paragraphs for run in (Run("\n", False), *self.styles.runs(paragraph, struck))][1:]


def _refuse_if_too_large(package: Package) -> None:
    if package.info("content.xml").file_size > _SCAN_ABOVE_BYTES:
        rows = 0
        with package.open("content.xml") as stream:
            while chunk := stream.read(1 << 22):
                rows += sum(b"value-type" in row for row in chunk.split(b"</table:table-row>"))
                check_size(rows - 1000)  # a row that two chunks share is counted twice


def _read_named_styles(package: Package, styles: Styles) -> bool:
    """Say whether they could be read."""
    try:
        if "styles.xml" in package:
            styles.add_named(package.xml("styles.xml"))
    except Exception:  # a damaged part can raise anything at all
        return False
    return True


def _read_tables(stream: IO[bytes] | IO[str], styles: Styles) -> list[Sheet]:
    tables = list[_Table]()
    for event, element in iterparse(stream, ("start", "end")):
        tag = element.tag
        if event == "start":
            if tag == _SHEET:
                tables.append(_Table(element, styles))
        elif tag == _ROW:
            tables[-1].read_row(element)
            element.clear()
        elif tag == _COLUMN:
            tables[-1].read_column(element)
        elif tag == _STYLE:
            styles.add(element)
        elif tag == _PAGE:
            styles.pages[element.get(f"{STYLE}name")] = element
        elif tag == _SHAPES:
            with sparing_the_cells(tables[-1].sheet, "content.xml"):
                read_attachments(element, tables[-1].sheet)
    return [table.sheet for table in tables]


def read(package: Package) -> list[Sheet]:
    _refuse_if_too_large(package)
    styles = Styles()
    styles_read = _read_named_styles(package, styles)
    with package.open("content.xml") as stream:
        sheets = _read_tables(stream, styles)
    for sheet in () if styles_read else sheets:
        add_text(sheet, UNREADABLE, "styles.xml")
    return sheets


def read_flat(text: str) -> list[Sheet]:
    """A .fods is the parts of an .ods in one XML file, with the styles first."""
    return _read_tables(StringIO(text), Styles())
