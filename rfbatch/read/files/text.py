"""CSV and TSV in any usual encoding and separator, and HTML tables that call themselves .xls."""

import codecs
import csv
import re
from collections import Counter
from io import StringIO
from itertools import islice
from pathlib import PurePath

from ...errors import FileError
from .sheet import MAX_ROWS, Sheet, check_size
from .web_page import WebPage

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What tells one code page from another in a lab's table: its signs, and its words for frequency, power and gain.
_TELLTALES = re.compile(r"[\d\s(]±\s?\d|dB[µμ]V|m²|[频頻]率|功率|增益|周波数|電力|利得|주파수|출력|이득|[（）～㎒㎽]")
_CODE_PAGES = ("cp1252", "gb18030", "cp932", "cp949", "cp950", "mac_roman")
_NOT_A_SPREADSHEET = "is not a spreadsheet, whatever its name says: save its tables as .xlsx or .csv"


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:2000]
    if head.count(0) > len(head) // 4:
        return data.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be")
    readings: list[tuple[int, int, str]] = []
    for encoding in ("utf-8", *_CODE_PAGES):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8":
            return text
        readings.append((len(_TELLTALES.findall(text[:200_000])), -len(readings), encoding))
    return data.decode(max(readings)[2])


def _separator(text: str) -> str:
    """The one that splits the most lines alike, and the lines with words in them too: decimal commas do not."""

    def score(separator: str) -> tuple[int, int]:
        lines = islice(csv.reader(StringIO(text[:100_000], newline=""), delimiter=separator), 300)
        rows = [row for row in lines if len(row) > 1]
        worded = {len(row) for row in rows if sum(bool(re.search(r"[^\W\d]{2}", cell)) for cell in row) > 1}
        widths = Counter(map(len, rows))
        return max(((count + len(rows) * (width in worded), width) for width, count in widths.items()), default=(0, 0))

    scores = {separator: score(separator) for separator in "\t;|,"}
    best = max(scores, key=lambda separator: scores[separator][0])
    return best if scores[best][0] else ","


def read(data: bytes, file_name: str) -> list[Sheet]:
    if data.startswith(b"%PDF"):
        raise FileError(_NOT_A_SPREADSHEET)
    text = _decode(data).rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08]", text[:5000]):
        raise FileError(_NOT_A_SPREADSHEET)
    sheet = Sheet(PurePath(file_name).stem)
    if text.lstrip().startswith("<") and re.search(r"<(?:\w+:)?table", text, re.IGNORECASE):
        if "urn:schemas-microsoft-com:office:spreadsheet" in text[:2000]:
            raise FileError("is an XML Spreadsheet 2003: open it in Excel and save it as .xlsx")
        check_size(text.count("<tr"))
        WebPage(sheet).feed(text)
        return [sheet]
    declared = re.match(r'"?sep=(.)"?\r?\n', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text)
    check_size(sum(1 for _ in islice(re.finditer(r"[^\s,;|\"][^\r\n]*", text), MAX_ROWS + 1)))
    sheet.decimal_mark = "," if separator == ";" else ""
    lines = csv.reader(StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    width = 0
    for row, values in enumerate(lines):
        if separator == "," and 2 < width < len(values) and re.fullmatch(r"-?\d+,\d+", ",".join(values[-2:])):
            raise FileError(
                f"has more fields in row {row + 1} than in the row above: put quotes around any decimal comma"
            )
        width = len(values)
        for col, value in enumerate(values):
            if value.count("\n") and sum(line.count(separator) >= 2 for line in value.splitlines()) > 1:
                raise FileError(
                    f"has a quotation mark in row {row + 1} that swallows the next rows: close or remove it"
                )
            sheet.put(row, col, re.sub(r'^="(.*)"$', r"\1", value) if value else None)
    return [sheet]
