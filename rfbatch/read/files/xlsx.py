""".xlsx and .xlsm, streamed from their XML: one pass shows formulas, results, merges and hidden rows."""

from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from string import digits
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, iterparse

from ...core.addresses import position
from .asides import FOOTER, HEADER, UNREADABLE, add_page_text, add_text, sparing_the_cells, without_page_codes
from .attachments import read_attachments, read_shapes, xml_notes
from .formulas import MAX_FORMULAS, moved
from .package import Package, children, local, unescaped
from .sheet import NO_RESULT, Odd, Sheet, Value, check_size, date_value, error_value, truth_value
from .xlsx_tables import Style, Text, read_strings, read_styles, read_text

_SCAN_ABOVE_BYTES = 2_000_000
_WIDEST_COLUMN = 256
_TRUE = ("1", "true")
_PLAIN = Style()


class _Book(NamedTuple):
    strings: list[Text]
    styles: dict[str, Style]  # by number, as a cell spells it
    from_1904: bool
    stale: bool  # a writer that computes nothing stores 0 for each formula, and asks Excel to recalculate on loading


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(f"{letters} is not a column")
    return position(f"{letters.upper()}1")[1]


def _date(days: float, from_1904: bool) -> Odd:
    # Excel counts a 29 February 1900, which there never was.
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if 0 < days < 60 else 30)
    try:
        moment = epoch + timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return error_value("#VALUE!")
    return date_value(str(moment.time()) if 0 <= days < 1 else str(moment).removesuffix(" 00:00:00"))


class _Cells:
    """Puts the cells of row after row into a Sheet."""

    def __init__(self, sheet: Sheet, book: _Book, namespace: str) -> None:
        self.sheet, self.book, self.row = sheet, book, -1
        self.value_tag, self.formula_tag, self.inline_tag = (namespace + name for name in ("v", "f", "is"))
        self.shared: dict[str | None, tuple[str, int, int]] = {}  # a formula, and the cell that it is written for

    def read_row(self, element: Element) -> None:
        self.row = int(float(element.get("r", self.row + 2))) - 1
        col = -1
        for cell in element:
            if place := cell.get("r"):
                letters = place.rstrip(digits)
                row, col = int(place[len(letters) :]) - 1, _column(letters)
            else:
                row, col = self.row, col + 1
            if len(cell):
                self._read_cell(cell, row, col)
        if element.get("hidden") in _TRUE and self.row in self.sheet.rows:
            self.sheet.hidden_rows.add(self.row)

    def _read_cell(self, cell: Element, row: int, col: int) -> None:
        style = self.book.styles.get(cell.get("s", "0"), _PLAIN)
        value = self._value(cell, style)
        if (formula := cell.find(self.formula_tag)) is not None:
            self._keep_formula(formula, row, col)
            if self._lacks_result(cell, value):
                value = NO_RESULT
        if value is None:
            return
        if isinstance(value, list):
            self.sheet.put_runs(row, col, value, style.number_format, style.struck)
        else:
            self.sheet.put(row, col, value, style.number_format, style.struck)
        if style.bold:
            self.sheet.bold.add((row, col))

    def _value(self, cell: Element, style: Style) -> Value | Text | None:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            inline = cell.find(self.inline_tag)
            return None if inline is None else read_text(inline)
        if not (text := cell.findtext(self.value_tag)):
            return None
        if kind == "n":
            return _date(float(text), self.book.from_1904) if style.is_date else float(text)
        if kind == "s":
            return self.book.strings[int(text)]
        if kind == "b":
            return truth_value(int(text))
        if kind == "d":
            return date_value(text.removesuffix("Z").replace("T", " ").strip().removesuffix(" 00:00:00"))
        return error_value(text) if kind == "e" else unescaped(text)

    def _lacks_result(self, cell: Element, value: Value | Text | None) -> bool:
        if self.book.stale:
            return value is None or (cell.get("t", "n") in ("n", "b") and float(cell.findtext(self.value_tag, "")) == 0)
        empty_text = cell.get("t") == "str" and cell.find(self.value_tag) is not None
        return value is None and not empty_text

    def _keep_formula(self, formula: Element, row: int, col: int) -> None:
        if len(self.sheet.formulas) >= MAX_FORMULAS:
            return
        shared = formula.get("t") == "shared"
        if formula.text:
            self.sheet.formulas[row, col] = text = "=" + formula.text.removeprefix("=")
            if shared:
                self.shared[formula.get("si")] = text, row, col
        elif shared and formula.get("si") in self.shared:
            text, first_row, first_col = self.shared[formula.get("si")]
            self.sheet.formulas[row, col] = moved(text, row - first_row, col - first_col)


def _read_cells(package: Package, part: str, sheet: Sheet, book: _Book) -> Element:
    """Fill in the cells, and return the rest of the sheet's XML."""
    cells = None
    with package.open(part) as stream:
        for _, element in iterparse(stream):
            if element.tag.endswith("row") and (len(element) or not (element.text or "").strip()):  # not an anchor's
                cells = cells or _Cells(sheet, book, element.tag.removesuffix("row"))
                cells.read_row(element)
                element.clear()
    return element


def _read_sheet(package: Package, part: str, sheet: Sheet, book: _Book) -> None:
    root = _read_cells(package, part, sheet, book)
    for area in children(root, "mergeCells", "mergeCell"):
        corners = area.attrib["ref"].replace("$", "").upper().split(":")
        sheet.merges.append((*position(corners[0]), *position(corners[-1])))
    for column in children(root, "cols", "col"):
        with suppress(KeyError, ValueError):  # a width is only for looks
            first = int(column.attrib["min"])
            for col in range(first - 1, min(int(column.get("max", first)), _WIDEST_COLUMN)):
                sheet.widths[col] = float(column.attrib["width"])
    for texts in children(root, "headerFooter"):
        for text in texts:
            add_page_text(sheet, HEADER if text.tag.endswith("Header") else FOOTER, without_page_codes(text.text or ""))
    for objects in children(root, "oleObjects"):
        with sparing_the_cells(sheet, part):
            read_shapes(objects, sheet)
    read_attachments(package, part, sheet, xml_notes)


def _refuse_if_too_large(package: Package, parts: list[str]) -> None:
    """Count filled rows and cells in the raw XML, which takes a fraction of the time of parsing it."""
    rows = cells = 0
    for part in parts:
        if package.info(part).file_size > _SCAN_ABOVE_BYTES:
            with package.open(part) as stream:
                while chunk := stream.read(1 << 22):
                    cells += chunk.count(b"</c>")
                    rows += sum(b"</c>" in row for row in chunk.split(b"</row>"))
                    check_size(rows - 1000, cells)  # a row that two chunks share is counted twice


def _read_styles(package: Package, main: str) -> list[Style] | None:
    """None if they are damaged."""
    try:
        return read_styles(package.xml(part)) if (part := package.table(main, "styles")) else []
    except ParseError:
        return None


def _read_book(package: Package, main: str, workbook: Element, styles: list[Style]) -> _Book:
    strings: list[Text] = []
    if part := package.table(main, "sharedStrings"):
        with package.open_small(part) as stream:
            strings = read_strings(stream)
    return _Book(
        strings,
        {str(number): style for number, style in enumerate(styles)},
        from_1904=any(options.get("date1904") in _TRUE for options in children(workbook, "workbookPr")),
        stale=any(options.get("fullCalcOnLoad") in _TRUE for options in children(workbook, "calcPr")),
    )


def read(package: Package, main: str) -> list[Sheet]:
    workbook, links, sheets = package.xml(main), package.links(main), []
    for entry in children(workbook, "sheets", "sheet"):
        link_id = next((value for name, value in entry.items() if local(name) == "id"), None)
        if link_id and links[link_id].kind != "chartsheet":
            sheet = Sheet(unescaped(entry.attrib["name"]), hidden=entry.get("state", "visible") != "visible")
            sheets.append((sheet, links[link_id].part))
    _refuse_if_too_large(package, [part for _, part in sheets])
    styles = _read_styles(package, main)
    book = _read_book(package, main, workbook, styles or [])
    for sheet, part in sheets:
        _read_sheet(package, part, sheet, book)
        if styles is None and sheet.rows:  # a date would pass for a number
            add_text(sheet, UNREADABLE, "styles.xml")
    return [sheet for sheet, _ in sheets]
