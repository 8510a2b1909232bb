""".xlsx and .xlsm, through openpyxl's worksheet parser.

Its public modes do not serve: one hides merges and hidden rows, the other makes an object of every styled or merged
cell, and neither shows a formula and its result together.
"""

import re
import warnings
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from .sheet import NO_RESULT, Sheet, Value, check_size, date_value, error_value, truth_value

_SCAN_ABOVE_BYTES = 2_000_000
_WIDEST_COLUMN = 256


class _Parser(WorkSheetParser):
    """Puts each value straight into a Sheet."""

    def __init__(self, source: Any, reader: Any, sheet: Sheet, styles: list[tuple[str, bool]], stale: bool) -> None:
        super().__init__(source, reader.shared_strings, True, reader.wb.epoch, reader.wb._date_formats)
        self.sheet, self.styles, self.stale = sheet, styles, stale

    def parse_row(self, row: Any) -> None:
        self.row_counter: int = int(float(row.get("r", self.row_counter + 1)))
        self.col_counter = 0
        for element in row:
            if len(element) or element.get("r") is None:
                self._put(element, self.parse_cell(element))
        if self.row_counter - 1 in self.sheet.rows and row.get("hidden") in ("1", "true"):
            self.sheet.hidden_rows.add(self.row_counter - 1)

    def _put(self, element: Any, cell: dict[str, Any]) -> None:
        value: Value | None = cell["value"]
        if element.find(FORMULA_TAG) is not None:
            empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None and not self.stale
            if (value is None and not empty_text) or (self.stale and value == 0):
                value = NO_RESULT
        if value is None:
            return
        if cell["data_type"] == "e":
            value = error_value(str(value))
        elif cell["data_type"] == "d":
            value = date_value(str(value).removesuffix(" 00:00:00"))
        elif isinstance(value, bool):
            value = truth_value(value)
        style = cell["style_id"] or 0
        number_format, bold = self.styles[style] if style < len(self.styles) else ("", False)
        self.sheet.put(cell["row"] - 1, cell["column"] - 1, value, number_format)
        if bold:
            self.sheet.bold.add((cell["row"] - 1, cell["column"] - 1))


def _styles(book: Any) -> list[tuple[str, bool]]:
    """Number format and boldness, by style number."""
    codes = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE)) | {0: ""}
    bold = {number for number, font in enumerate(book._fonts) if font.b}
    return [(codes.get(style.numFmtId, ""), style.fontId in bold) for style in book._cell_styles]


def _refuse_if_too_large(archive: ZipFile) -> None:
    """Count filled rows and cells in the raw XML, which takes a fraction of the time of parsing it."""
    rows = cells = 0
    for part in archive.infolist():
        if "worksheets/" in part.filename and part.file_size > _SCAN_ABOVE_BYTES:
            with archive.open(part) as stream:
                while chunk := stream.read(1 << 22):
                    cells += chunk.count(b"</c>")
                    rows += sum(b"</c>" in row for row in chunk.split(b"</row>"))
                    check_size(rows - 1000, cells)  # a row that two chunks share is counted twice


def read(data: bytes, archive: ZipFile) -> list[Sheet]:
    _refuse_if_too_large(archive)
    # A writer that computes nothing stores 0 for each formula, and asks Excel to recalculate on loading.
    workbook_xml = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', workbook_xml))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that openpyxl would lose on saving
        reader = ExcelReader(BytesIO(data), read_only=True, data_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        styles, sheets = _styles(reader.wb), []
        for entry, link in reader.parser.find_sheets():
            if "chartsheet" not in link.Type:
                sheets.append(Sheet(entry.name, hidden=entry.state != "visible"))
                with reader.archive.open(link.target) as source:
                    _fill(sheets[-1], _Parser(source, reader, sheets[-1], styles, stale))
        return sheets


def _fill(sheet: Sheet, parser: _Parser) -> None:
    for _ in parser.parse():
        pass
    for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
        sheet.merges.append((area.min_row - 1, area.min_col - 1, area.max_row - 1, area.max_col - 1))
    for column in parser.column_dimensions.values():
        if "width" in column:
            for col in range(int(column["min"]) - 1, min(int(column.get("max", column["min"])), _WIDEST_COLUMN)):
                sheet.widths[col] = float(column["width"])
