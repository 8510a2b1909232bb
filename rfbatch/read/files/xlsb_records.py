"""The records of an .xlsb ([MS-XLSB]), and what they say of styles, rich text, comments and page headers."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from .asides import FOOTER, HEADER, add_page_text, without_page_codes
from .attachments import Note
from .number_formats import BUILT_IN_FORMATS
from .package import Package
from .sheet import Run, Sheet, runs_from

_STRING, _FONT, _FORMAT, _STYLE, _CELL_STYLES = 19, 43, 44, 47, 617
_COMMENTS, _AUTHOR, _COMMENT, _COMMENT_TEXT = 628, 632, 635, 637
_STRIKE_OUT, _NO_TEXT = 0x08, b"\xff\xff\xff\xff"


class Styles(NamedTuple):
    cells: list[tuple[str, bool]]  # number format, and whether struck through
    struck_fonts: set[int]
    rich_strings: dict[int, list[Run]]  # by their number among the shared strings; none if no font is struck


def records(data: bytes) -> Iterator[tuple[int, bytes, int, int]]:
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


def text_at(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * struct.unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le"), end


def rich_text(body: bytes, struck_fonts: set[int]) -> list[Run]:
    text, at = text_at(body, 1)
    count = struct.unpack_from("<I", body, at)[0] if body[0] & 1 else 0
    return runs_from(text, list(struct.iter_unpack("<HH", body[at + 4 : at + 4 + 4 * count])), struck_fonts)


def read_styles(package: Package, main: str) -> Styles:
    styles, codes, fonts = Styles([], set(), {}), dict(BUILT_IN_FORMATS), 0
    for kind, body, _, _ in records(package.read(part) if (part := package.table(main, "styles")) else b""):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = text_at(body, 2)[0]
        elif kind == _FONT:
            if body[2] & _STRIKE_OUT:
                styles.struck_fonts.add(fonts)
            fonts += 1
        elif kind == _CELL_STYLES:
            styles.cells.clear()  # those before it were the named styles
        elif kind == _STYLE:
            code, font = struct.unpack_from("<HH", body, 2)
            styles.cells.append((codes.get(code, ""), font in styles.struck_fonts))
    if styles.struck_fonts and (part := package.table(main, "sharedStrings")):
        strings = (body for kind, body, _, _ in records(package.read(part)) if kind == _STRING)
        for number, body in enumerate(strings):
            if body[0] & 1:
                styles.rich_strings[number] = rich_text(body, styles.struck_fonts)
    return styles


def notes(package: Package, part: str) -> Iterator[Note]:
    found = list(records(package.read(part)))
    if found[0][0] != _COMMENTS:
        raise ValueError(f"{part} holds no comments")
    authors, row, col = [], 0, 0
    for kind, body, _, _ in found:
        if kind == _AUTHOR:
            authors.append(text_at(body, 0)[0])
        elif kind == _COMMENT:
            row, col = struct.unpack_from("<4xI4xI", body)
        elif kind == _COMMENT_TEXT:
            yield text_at(body, 1)[0], row, col, authors


def read_page_texts(body: bytes, sheet: Sheet) -> None:
    at = 2
    for kind in (HEADER, FOOTER) * 3:  # of odd, even and first pages
        text, at = ("", at + 4) if body[at : at + 4] == _NO_TEXT else text_at(body, at)
        add_page_text(sheet, kind, without_page_codes(text))
