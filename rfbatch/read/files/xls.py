""".xls, through xlrd: unlike calamine it reports error cells, number formats and hidden rows."""

from io import StringIO
from typing import Any

import xlrd

from ...errors import FileError
from . import ENCRYPTED
from .asides import UNREADABLE, add_comment, add_text, sparing_the_cells
from .sheet import Sheet, date_value, error_value, runs_from, truth_value
from .xls_records import read_asides, without_objects, workbook_stream, worksheet_starts

_BIFF8 = 80  # Excel 97 and later


def _open(data: bytes) -> Any:
    try:
        return xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise FileError(ENCRYPTED) from error
        raise


def read(data: bytes) -> list[Sheet]:
    stream, lost = workbook_stream(data), list[int]()
    try:
        book = _open(data)
    except FileError:
        raise
    except Exception:  # xlrd gives up the whole file over one odd note or shape
        masked, lost = without_objects(stream)
        if not lost:
            raise
        book = _open(masked)
    sheets, starts = [_read_sheet(book, source) for source in book.sheets()], worksheet_starts(stream)
    for sheet, start in zip(sheets, starts, strict=False):
        end = min((other for other in starts if other > start), default=len(stream))
        if any(start < place < end for place in lost):
            add_text(sheet, UNREADABLE, "comments")
        with sparing_the_cells(sheet, "shapes and page headers"):
            read_asides(stream, start, sheet, book.encoding if book.biff_version < _BIFF8 else None)
    return sheets


def _style(book: Any, number: int) -> tuple[str, bool, bool]:
    """Its number format, and whether it is bold and struck through."""
    if number >= len(book.xf_list):
        return "", False, False
    style = book.xf_list[number]
    code = book.format_map[style.format_key].format_str if style.format_key in book.format_map else ""
    font = book.font_list[style.font_index] if style.font_index < len(book.font_list) else xlrd.formatting.Font()
    return "" if code in (None, "General") else code, bool(font.bold), bool(font.struck_out)


def _read_sheet(book: Any, source: Any) -> Sheet:
    sheet = Sheet(source.name, hidden=bool(source.visibility))
    styles: dict[int, tuple[str, bool, bool]] = {}
    struck_fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
    for row in range(source.nrows):
        for col, (kind, value) in enumerate(zip(source.row_types(row), source.row_values(row), strict=True)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            if kind == xlrd.XL_CELL_ERROR:
                value = error_value(xlrd.error_text_from_code.get(value, "#N/A"))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = truth_value(value)
            elif kind == xlrd.XL_CELL_DATE:
                value = date_value(f"day {value:g}")
            if (number := source.cell_xf_index(row, col)) not in styles:
                styles[number] = _style(book, number)
            code, bold, struck = styles[number]
            if struck_fonts and (changes := source.rich_text_runlist_map.get((row, col))):
                sheet.put_runs(row, col, runs_from(value, changes, struck_fonts), code, struck)
            else:
                sheet.put(row, col, value, code, struck)
            if bold:
                sheet.bold.add((row, col))
    sheet.merges = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in source.merged_cells]
    sheet.hidden_rows = {row for row, info in source.rowinfo_map.items() if info.hidden}
    sheet.widths = {col: info.width / 256 for col, info in source.colinfo_map.items()}
    for (row, col), note in source.cell_note_map.items():
        add_comment(sheet, note.text, row, col, [note.author])
    return sheet
