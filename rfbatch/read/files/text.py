"""CSV and TSV in any usual encoding and separator, and the formats that are HTML or XML."""

import csv
import re
from collections import Counter
from io import StringIO
from itertools import islice
from pathlib import PurePath

from ...errors import FileError
from . import ods, xml_2003
from .code_pages import decode
from .sheet import MAX_ROWS, Sheet, check_size
from .web_page import WebPage

_NOT_A_SPREADSHEET = "is not a spreadsheet, whatever its name says: save its tables as .xlsx or .csv"
_DECIMAL_COMMA = "has more fields in row {} than in the row above: put quotes around any decimal comma"
_OPEN_QUOTE = "has a quotation mark in row {} that swallows the next rows: close or remove it"


def _separator(text: str) -> str:
    """The one that splits the most lines alike, and the lines with words in them too: decimal commas do not."""

    def score(separator: str) -> int:
        lines = islice(csv.reader(StringIO(text[:100_000], newline=""), delimiter=separator), 300)
        rows = [row for row in lines if len(row) > 1]
        worded = {len(row) for row in rows if sum(bool(re.search(r"[^\W\d]{2}", cell)) for cell in row) > 1}
        widths = Counter(map(len, rows))
        return max((count + len(rows) * (width in worded) for width, count in widths.items()), default=0)

    scores = {separator: score(separator) for separator in "\t;|,"}
    best = max(scores, key=lambda separator: scores[separator])
    return best if scores[best] else ","


def _root_tag(text: str) -> str:
    """Without its prefix; empty if the text is no markup."""
    found = re.search(r"<(?:\w+:)?(\w+)", text) if re.match(r"\s*<", text) else None
    return found[1] if found else ""


def is_xml_spreadsheet(head: bytes) -> bool:
    """By the start of a file that is named .xml, as much else is."""
    return xml_2003.NAMESPACE.encode() in head.replace(b"\0", b"")


def read(data: bytes, file_name: str) -> list[Sheet]:
    if data.startswith(b"%PDF"):
        raise FileError(_NOT_A_SPREADSHEET)
    text = decode(data).rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08]", text[:5000]):
        raise FileError(_NOT_A_SPREADSHEET)
    sheet = Sheet(PurePath(file_name).stem)
    root = _root_tag(text)
    if root == "Workbook" and xml_2003.NAMESPACE in text:
        return xml_2003.read(text.lstrip())
    if root == "document" and "opendocument" in text:
        return ods.read_flat(text.lstrip())
    if root and re.search(r"<(?:\w+:)?table", text, re.IGNORECASE):
        check_size(text.count("<tr"))
        WebPage(sheet).feed(text)
    else:
        _read_separated(text, sheet)
    return [sheet]


def _read_separated(text: str, sheet: Sheet) -> None:
    declared = re.match(r'"?sep=(.)"?\r?\n', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text)
    check_size(sum(1 for _ in islice(re.finditer(r"[^\s,;|\"][^\r\n]*", text), MAX_ROWS + 1)))
    sheet.decimal_mark = "," if separator == ";" else ""
    lines = csv.reader(StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    width = 0
    for row, values in enumerate(lines):
        if separator == "," and 2 < width < len(values) and re.fullmatch(r"-?\d+,\d+", ",".join(values[-2:])):
            raise FileError(_DECIMAL_COMMA.format(row + 1))
        width = len(values)
        for col, value in enumerate(values):
            if value.count("\n") and sum(line.count(separator) >= 2 for line in value.splitlines()) > 1:
                raise FileError(_OPEN_QUOTE.format(row + 1))
            sheet.put(row, col, re.sub(r'^="(.*)"$', r"\1", value) if value else None)
