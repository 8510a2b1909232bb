""".ods, streamed from its XML. Calamine would read an error as a blank, and abort on cells that lie far apart."""

import re
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from .sheet import NO_RESULT, Sheet, Value, check_size, date_value, error_value, truth_value

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SCAN_ABOVE_BYTES = 20_000_000


def _text(element: Element) -> str:
    spacing = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}
    inner = (spacing.get(child.tag, _text(child)) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)


def _value(cell: Element) -> tuple[Value, str]:
    """The value, and a number format like the one it is shown in."""
    kind, shown = cell.get(f"{_OFFICE}value-type"), "\n".join(map(_text, cell.findall(f"{_TEXT}p")))
    formula = cell.get(f"{_TABLE}formula")
    if cell.get(_CALC_TYPE) == "error" or (formula and shown.startswith(("#", "Err:"))):
        return error_value(shown), ""
    if kind in ("float", "percentage", "currency"):
        number = float(cell.get(f"{_OFFICE}value", "nan"))
        padded = re.fullmatch(r"-?\d+[.,](\d*0)", shown)
        return number, "0.0%" if kind == "percentage" else "0." + "0" * len(padded[1]) if padded else ""
    if kind in ("date", "time"):
        return date_value(shown), ""
    if kind == "boolean":
        return truth_value(cell.get(f"{_OFFICE}boolean-value") == "true"), ""
    return NO_RESULT if formula and not kind and not len(cell) else shown, ""


def _read_row(element: Element, sheet: Sheet, first_row: int, repeats: int) -> None:
    col = 0
    for cell in element:
        width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        value, number_format = _value(cell)
        if value != "":
            check_size(repeats, repeats * width)
            for row in range(first_row, first_row + repeats):
                for offset in range(width):
                    sheet.put(row, col + offset, value, number_format)
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden_rows.add(row)
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                sheet.merges.append((first_row, col, first_row + down - 1, col + across - 1))
        col += width


def _refuse_if_too_large(archive: ZipFile) -> None:
    if archive.getinfo("content.xml").file_size > _SCAN_ABOVE_BYTES:
        rows = 0
        with archive.open("content.xml") as stream:
            while chunk := stream.read(1 << 22):
                rows += sum(b"value-type" in row for row in chunk.split(b"</table:table-row>"))
                check_size(rows - 1000)  # a row that two chunks share is counted twice


def read(archive: ZipFile) -> list[Sheet]:
    _refuse_if_too_large(archive)
    sheets: list[Sheet] = []
    hidden_styles, row = set(), 0
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                    sheets.append(Sheet(element.get(f"{_TABLE}name", "Sheet"), hidden))
                    row = 0
            elif element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                _read_row(element, sheets[-1], row, repeats)
                row += repeats
                element.clear()
            elif element.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
    return sheets
