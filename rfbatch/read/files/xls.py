""".xls, through xlrd: unlike calamine it reports error cells, number formats and hidden rows."""

from io import StringIO
from typing import Any

import xlrd

from ...errors import FileError
from . import ENCRYPTED
from .sheet import Sheet, date_value, error_value, truth_value


def read(data: bytes) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise FileError(ENCRYPTED) from error
        raise
    return [_read_sheet(book, source) for source in book.sheets()]


def _read_sheet(book: Any, source: Any) -> Sheet:
    sheet = Sheet(source.name, hidden=bool(source.visibility))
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
            style = book.xf_list[source.cell_xf_index(row, col)]
            code = book.format_map[style.format_key].format_str if style.format_key in book.format_map else ""
            sheet.put(row, col, value, "" if code in (None, "General") else code)
            if book.font_list[style.font_index].bold:
                sheet.bold.add((row, col))
    sheet.merges = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in source.merged_cells]
    sheet.hidden_rows = {row for row, info in source.rowinfo_map.items() if info.hidden}
    sheet.widths = {col: info.width / 256 for col, info in source.colinfo_map.items()}
    return sheet
