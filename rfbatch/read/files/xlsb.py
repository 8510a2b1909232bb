""".xlsb: values through calamine, and from the records ([MS-XLSB]) what calamine leaves out.

Calamine reads an error as a blank, and aborts the process on cells that lie far apart. So the records are walked
first, and a sheet's far-off cells are cut out of the copy that calamine is given.
"""

import posixpath
import struct
from collections.abc import Iterator
from io import BytesIO
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from ...core.addresses import address
from ...errors import FileError
from .sheet import MAX_CELLS, Sheet, check_size, date_value, error_value, truth_value

_ROW, _BLANK, _LAST_CELL, _SHEET, _DIMENSION, _MERGE, _STYLE = 0, 1, 11, 156, 148, 176, 47
_ERRORS, _FORMAT, _CELL_STYLES = (3, 11), 44, 617
_ERROR_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BUILT_IN_FORMATS = {1: "0", 2: "0.00", 9: "0%", 10: "0.00%"}
_MAX_AREA, _MAX_STRAYS = 4 * MAX_CELLS, 3


def _records(data: bytes) -> Iterator[tuple[int, bytes, int, int]]:
    """Each record's type, its body, and where it starts and ends."""
    at = 0
    while at < len(data):
        start, numbers = at, []
        for _ in ("type", "size"):
            number = shift = 0
            while data[at] & 0x80:
                number |= (data[at] & 0x7F) << shift
                shift, at = shift + 7, at + 1
            numbers.append(number | data[at] << shift)
            at += 1
        yield numbers[0], data[at : at + numbers[1]], start, at + numbers[1]
        at += numbers[1]


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * struct.unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le"), end


def _number_formats(archive: ZipFile) -> list[str]:
    if "xl/styles.bin" not in archive.namelist():
        return []
    codes, styles = dict(_BUILT_IN_FORMATS), list[str]()
    for kind, body, _, _ in _records(archive.read("xl/styles.bin")):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_STYLES:
            styles.clear()  # those before it were the named styles
        elif kind == _STYLE:
            styles.append(codes.get(struct.unpack_from("<H", body, 2)[0], ""))
    return styles


def _sheet_parts(archive: ZipFile) -> Iterator[tuple[Sheet, str]]:
    targets = {
        link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    }
    for kind, body, _, _ in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link, at = _text(body, 8)
            if "worksheets/" in targets[link]:
                yield Sheet(_text(body, at)[0], hidden=bool(body[0])), posixpath.join("xl", targets[link]).lstrip("/")


def _survey(part: bytes, sheet: Sheet, formats: list[str]) -> tuple[bytes, dict[tuple[int, int], str]]:
    """Note errors, merges and hidden rows. Return the part without its strays, and the cells' number formats."""
    row, cells, codes, rows, edits = 0, [], {}, set(), []
    for kind, body, start, end in _records(part):
        if kind == _ROW:
            row = struct.unpack_from("<I", body)[0]
            if body[11] & 0x10:
                sheet.hidden_rows.add(row)
        elif _BLANK < kind <= _LAST_CELL:
            col, style = struct.unpack_from("<IH", body)
            cells.append((row, col, start, end))
            rows.add(row)
            check_size(len(rows), len(cells))
            if style < len(formats) and formats[style]:
                codes[row, col] = formats[style]
            if kind in _ERRORS:
                sheet.put(row, col, error_value(_ERROR_NAMES.get(body[8], "#N/A")))
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            sheet.merges.append((top, left, bottom, right))
        elif kind == _DIMENSION:
            edits.append((end - len(body), end, bytes(len(body))))
    while cells and (max(cell[0] for cell in cells) + 1) * (max(cell[1] for cell in cells) + 1) > _MAX_AREA:
        row, col, start, end = stray = max(cells, key=lambda cell: (cell[0] + 1) * (cell[1] + 1))
        if len(edits) > _MAX_STRAYS:
            raise FileError(f"has cells as far out as {sheet.name}!{address(row, col)}: save it as .xlsx")
        cells.remove(stray)
        edits.append((start, end, b""))
        sheet.put(row, col, error_value("(too far out to read)"))
    for start, end, replacement in sorted(edits, reverse=True):
        part = part[:start] + replacement + part[end:]
    return part, codes


def read(archive: ZipFile) -> list[Sheet]:
    formats, sheets, surveyed = _number_formats(archive), [], {}
    for sheet, name in _sheet_parts(archive):
        surveyed[name], codes = _survey(archive.read(name), sheet, formats)
        sheets.append((sheet, codes))
    copy = BytesIO()
    with ZipFile(copy, "w") as safe:
        for name in archive.namelist():
            safe.writestr(name, surveyed.get(name) or archive.read(name))
    copy.seek(0)
    book = CalamineWorkbook.from_filelike(copy)
    for sheet, codes in sheets:
        for row, values in enumerate(book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)):
            for col, value in enumerate(values):
                if value == "" or col in sheet.rows.get(row, ()):
                    continue
                if isinstance(value, bool):
                    sheet.put(row, col, truth_value(value))
                elif isinstance(value, int | float | str):
                    sheet.put(row, col, value, codes.get((row, col), ""))
                else:
                    sheet.put(row, col, date_value(str(value)))
    return [sheet for sheet, _ in sheets]
