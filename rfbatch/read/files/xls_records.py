"""From the records of an .xls ([MS-XLS]), what xlrd leaves out: shapes, pictures, page headers and footers."""

import struct
from collections.abc import Iterator
from io import StringIO

from xlrd.compdoc import CompDoc

from .asides import FOOTER, HEADER, TEXT_BOX, add_page_text, add_picture, add_text, without_page_codes
from .sheet import Sheet

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_BEGIN, _END, _SHEET, _CONTINUE = 0x809, 0x0A, 0x85, 0x3C
_DRAWING, _OBJECT, _OBJECT_TEXT, _NOTE, _OTHER_PAGES = 0xEC, 0x5D, 0x1B6, 0x1C, 0x89C
_PAGE_KINDS = {0x14: HEADER, 0x15: FOOTER}
_WANTED = {_BEGIN, _END, _SHEET, _CONTINUE, _DRAWING, _OBJECT, _OBJECT_TEXT, _NOTE, _OTHER_PAGES, *_PAGE_KINDS}
_CHART_OBJECT, _PICTURE_OBJECT, _NOTE_OBJECT = 5, 8, 25
_ANCHOR = b"\x10\xf0\x12\x00\x00\x00"  # the type and size of an OfficeArtClientAnchorSheet
_HEAD = struct.Struct("<HH")

Record = tuple[int, bytes, int]  # type, body, and where it starts


def workbook_stream(data: bytes) -> bytes:
    if not data.startswith(COMPOUND_FILE):
        return data
    document = CompDoc(data, logfile=StringIO())
    for name in ("Workbook", "Book"):
        memory, start, size = document.locate_named_stream(name)
        if memory:
            return memory[start : start + size]
    return b""


def _records(stream: bytes, at: int = 0) -> Iterator[Record]:
    last = len(stream) - _HEAD.size
    while at <= last:
        kind, size = _HEAD.unpack_from(stream, at)
        if kind in _WANTED:
            yield kind, stream[at + 4 : at + 4 + size], at
        at += 4 + size


def _own_records(stream: bytes, start: int) -> Iterator[Record]:
    """Those of the sheet or workbook that begins there, without those of the charts in it."""
    depth = 0
    for record in _records(stream, start):
        depth += (record[0] == _BEGIN) - (record[0] == _END)
        if depth == 0:
            return
        if depth == 1:
            yield record


def worksheet_starts(stream: bytes) -> list[int]:
    entries = (body for kind, body, _ in _own_records(stream, 0) if kind == _SHEET)
    return [int.from_bytes(body[:4], "little") for body in entries if body[5:6] == b"\0"]


def without_objects(stream: bytes) -> tuple[bytes, list[int]]:
    """The stream with its notes and shapes turned into records of no meaning, and where they were."""
    places = [at for kind, _, at in _records(stream) if kind in (_OBJECT, _OBJECT_TEXT, _NOTE)]
    masked = bytearray(stream)
    for at in places:
        masked[at : at + 2] = b"\xff\x7f"
    return bytes(masked), places


def _characters(body: bytes, at: int, count: int) -> tuple[str, int]:
    """Text behind the byte that says how wide its characters are, and where it ends."""
    wide = body[at] & 1
    end = at + 1 + (count << wide)
    return body[at + 1 : end].decode("utf-16-le" if wide else "latin-1", "replace"), end


def _object_text(body: bytes, following: Iterator[Record]) -> str:
    text, left = "", struct.unpack_from("<H", body, 10)[0]
    while left > 0:
        kind, piece, _ = next(following)
        if kind != _CONTINUE:
            raise ValueError("a shape's text is cut short")
        text += _characters(piece, 0, left)[0]
        left -= (len(piece) - 1) >> (piece[0] & 1)
    return text


def _page_texts(kind: int, body: bytes, encoding: str | None) -> Iterator[tuple[str, str]]:
    if kind == _OTHER_PAGES:
        at = 38
        for name, count in zip((HEADER, FOOTER) * 2, struct.unpack_from("<4H", body, 30), strict=True):
            if count:
                text, at = _characters(body, at + 2, count)
                yield name, text
    elif encoding:
        yield _PAGE_KINDS[kind], body[1:].decode(encoding, "replace")
    elif len(body) > 2:
        yield _PAGE_KINDS[kind], _characters(body, 2, struct.unpack_from("<H", body)[0])[0]


def read_asides(stream: bytes, start: int, sheet: Sheet, encoding: str | None) -> None:
    """`encoding` is that of a file older than Excel 97, of which only the headers and footers are read."""
    row = col = object_kind = 0
    records = _own_records(stream, start)
    for kind, body, _ in records:
        if kind in _PAGE_KINDS or kind == _OTHER_PAGES:
            for name, text in _page_texts(kind, body, encoding):
                add_page_text(sheet, name, without_page_codes(text))
        elif kind in (_DRAWING, _CONTINUE) and _ANCHOR in body:
            col, row = struct.unpack_from("<2xH2xH", body, body.rindex(_ANCHOR) + len(_ANCHOR))
        elif kind == _OBJECT and not encoding:
            object_kind = struct.unpack_from("<H", body, 4)[0]
            if object_kind in (_CHART_OBJECT, _PICTURE_OBJECT):
                add_picture(sheet, row, col)
        elif kind == _OBJECT_TEXT and object_kind != _NOTE_OBJECT:
            add_text(sheet, TEXT_BOX, _object_text(body, records), row, col)
