""".xlsb: values through calamine, and from the records ([MS-XLSB]) what calamine leaves out.

Calamine reads an error as a blank, and aborts the process on cells that lie far apart. So the records are walked
first, and a sheet's far-off cells are cut out of the copy that calamine is given.
"""

import struct
from collections.abc import Iterator
from io import BytesIO
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from ...core.addresses import address
from ...errors import FileError
from .asides import sparing_the_cells
from .attachments import read_attachments
from .number_formats import is_date
from .package import Package
from .sheet import MAX_CELLS, Run, Sheet, check_size, date_value, error_value, truth_value
from .xlsb_records import Styles, notes, read_page_texts, read_styles, records, rich_text, text_at

_ROW, _BLANK, _SHARED_STRING, _LAST_CELL, _RICH_STRING = 0, 1, 7, 11, 62
_SHEET, _DIMENSION, _MERGE, _PAGE_TEXTS = 156, 148, 176, 479
_ERRORS = (3, 11)
_ERROR_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_MAX_AREA, _MAX_STRAYS = 4 * MAX_CELLS, 3
_PLAIN = ("", False)

_Looks = dict[tuple[int, int], tuple[str, bool]]  # by cell: its number format, and whether it is struck through


def _sheet_parts(package: Package, main: str) -> Iterator[tuple[Sheet, str]]:
    links = package.links(main)
    for kind, body, _, _ in records(package.read(main)):
        if kind == _SHEET:
            link, at = text_at(body, 8)
            if links[link].kind == "worksheet" or "worksheets/" in links[link].part:
                yield Sheet(text_at(body, at)[0], hidden=bool(body[0])), links[link].part


def _repacked(package: Package, main: str, surveyed: dict[str, bytes]) -> BytesIO:
    """The cells and strings alone, each part where calamine looks for it."""
    copy, targets = BytesIO(), []
    with ZipFile(copy, "w") as archive:
        for number, (name, link) in enumerate(package.links(main).items()):
            targets.append(f'<Relationship Id={quoteattr(name)} Target="worksheets/sheet{number}.bin"/>')
            archive.writestr(f"xl/worksheets/sheet{number}.bin", surveyed.get(link.part, b""))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{''.join(targets)}</Relationships>")
        archive.writestr("xl/workbook.bin", package.read(main))
        if strings := package.table(main, "sharedStrings"):
            archive.writestr("xl/sharedStrings.bin", package.read(strings))
    copy.seek(0)
    return copy


def _runs(kind: int, body: bytes, styles: Styles) -> list[Run] | None:
    if kind == _RICH_STRING:
        return rich_text(body[8:], styles.struck_fonts)
    return styles.rich_strings.get(struct.unpack_from("<I", body, 8)[0]) if kind == _SHARED_STRING else None


def _survey(part: bytes, sheet: Sheet, styles: Styles) -> tuple[bytes, _Looks]:
    """Note errors, rich text, merges, hidden rows and page headers. Return the part without its strays."""
    row, cells, looks, rows, edits = 0, [], {}, set(), []
    for kind, body, start, end in records(part):
        if kind == _ROW:
            row = struct.unpack_from("<I", body)[0]
            if body[11] & 0x10:
                sheet.hidden_rows.add(row)
        elif _BLANK < kind <= _LAST_CELL or kind == _RICH_STRING:
            col, style = struct.unpack_from("<IH", body)
            cells.append((row, col, start, end))
            rows.add(row)
            check_size(len(rows), len(cells))
            look = styles.cells[style] if style < len(styles.cells) else _PLAIN
            if look != _PLAIN:
                looks[row, col] = look
            if kind in _ERRORS:
                sheet.put(row, col, error_value(_ERROR_NAMES.get(body[8], "#N/A")), struck=look[1])
            elif kind >= _SHARED_STRING and (runs := _runs(kind, body, styles)):
                sheet.put_runs(row, col, runs, *look)
        elif kind == _PAGE_TEXTS:
            with sparing_the_cells(sheet, "page headers"):
                read_page_texts(body, sheet)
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
    return part, looks


def read(package: Package, main: str) -> list[Sheet]:
    styles, sheets, surveyed = read_styles(package, main), [], {}
    for sheet, name in _sheet_parts(package, main):
        with package.open(name) as stream:
            surveyed[name], looks = _survey(stream.read(), sheet, styles)
        read_attachments(package, name, sheet, notes)
        sheets.append((sheet, looks))
    book = CalamineWorkbook.from_filelike(_repacked(package, main, surveyed))
    for sheet, looks in sheets:
        for row, values in enumerate(book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)):
            for col, value in enumerate(values):
                if value == "" or col in sheet.rows.get(row, ()) or (row, col) in sheet.struck:
                    continue
                number_format, struck = looks.get((row, col), _PLAIN)
                if isinstance(value, bool):
                    sheet.put(row, col, truth_value(value), struck=struck)
                elif isinstance(value, str) or (isinstance(value, int | float) and not is_date(number_format)):
                    sheet.put(row, col, value, number_format, struck)
                else:
                    sheet.put(row, col, date_value(f"day {value}"), struck=struck)
    return [sheet for sheet, _ in sheets]
