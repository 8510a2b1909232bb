"""XlsxWriter's packager, made to zip each part as it is written, and to reuse what every workbook has in common."""

import re
import struct
import zlib
from functools import lru_cache
from io import StringIO
from typing import Any, NamedTuple

from xlsxwriter.packager import Packager

_MOST_STYLE_SHEETS = 64
_LONGEST_REUSED = 30_000  # in letters; longer parts hold a device's own rows
_BARE = -15  # zlib's name for deflated data with no header, as a zip archive holds it
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_UNSTORABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_style_sheets: dict[tuple[Any, ...], str] = {}


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


@lru_cache(maxsize=4096)
def text_element(text: str) -> str:
    """Excel writes what XML cannot hold as _xHHHH_, and so too the first letter of a text that looks like that."""
    stored = escape(_UNSTORABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    return f"<t>{stored}</t>" if text == text.strip() else f'<t xml:space="preserve">{stored}</t>'


class Deflated(NamedTuple):
    data: bytes
    crc: int
    size_bytes: int  # before


def _compressor() -> Any:
    """A light one: XlsxWriter's own level takes a tenth of a run."""
    return zlib.compressobj(1, wbits=_BARE)


def packed(text: str) -> bytes:
    """Deflated by itself, and left open, so that it can stand anywhere in a part."""
    compressor = _compressor()
    return bytes(compressor.compress(text.encode()) + compressor.flush(zlib.Z_FULL_FLUSH))


class _Deflater:
    def __init__(self) -> None:
        self._compressor, self._done, self._crc, self._size_bytes = _compressor(), list[bytes](), 0, 0

    def _count(self, data: bytes) -> None:
        self._crc, self._size_bytes = zlib.crc32(data, self._crc), self._size_bytes + len(data)

    def add(self, text: str) -> None:
        self._count(data := text.encode())
        self._done.append(self._compressor.compress(data))

    def add_packed(self, blocks: bytes) -> None:
        """After a full flush nothing refers back to what came before, so other blocks can go between."""
        self._count(zlib.decompressobj(_BARE).decompress(blocks))
        self._done += self._compressor.flush(zlib.Z_FULL_FLUSH), blocks

    def finish(self, last: str) -> Deflated:
        self.add(last)
        return Deflated(b"".join([*self._done, self._compressor.flush()]), self._crc, self._size_bytes)


@lru_cache(maxsize=64)
def _deflated(text: str) -> Deflated:
    """Half of a workbook's parts are the same in the next."""
    return _Deflater().finish(text)


def zipped(files: dict[str, Deflated]) -> bytes:
    """A zip archive, by 4.3.7, 4.3.12 and 4.3.16 of PKWARE's APPNOTE. `zipfile` takes no part that is deflated."""
    entries, directory, offset = list[bytes](), b"", 0
    for path, (data, crc, size_bytes) in files.items():
        name = path.encode("ascii")
        # Version 2.0, no flags, deflated, at midnight on 1 January 1980, and no extra field.
        about = struct.pack("<5H3L2H", 20, 0, 8, 0, 33, crc, len(data), size_bytes, len(name), 0)
        header = b"PK\3\4" + about + name
        # Made by version 2.0; no comment, the first disk, and the attributes of an ordinary file.
        directory += b"PK\1\2" + struct.pack("<H", 20) + about + struct.pack("<3H2L", 0, 0, 0, 0x20, offset) + name
        entries += header, data
        offset += len(header) + len(data)
    end = b"PK\5\6" + struct.pack("<4H2LH", 0, 0, len(files), len(files), len(directory), offset, 0)
    return b"".join([*entries, directory, end])


class Part(StringIO):
    """One file of the package; a StringIO only since XlsxWriter asks for one. A long one is deflated as it grows."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self._pieces = name, list[str]()
        self.write = self._pieces.append  # type: ignore[assignment]
        self._deflater: _Deflater | None = None

    def getvalue(self) -> str:
        return "".join(self._pieces)

    def drain(self, then_packed: bytes = b"") -> None:
        self._deflater = self._deflater or _Deflater()
        self._deflater.add(self.getvalue())
        self._pieces.clear()
        if then_packed:
            self._deflater.add_packed(then_packed)

    def finish(self) -> Deflated:
        text, deflater, self._deflater = self.getvalue(), self._deflater, None
        self._pieces.clear()
        if deflater or len(text) > _LONGEST_REUSED:
            return (deflater or _Deflater()).finish(text)
        return _deflated(text)


class QuickPackager(Packager):
    def __init__(self) -> None:
        super().__init__()
        self.files: dict[str, Deflated] = {}
        self._part: Part | None = None

    def _finish_part(self) -> None:
        if self._part:
            self.files[self._part.name] = self._part.finish()

    def _filename(self, xml_filename: str) -> Part:
        self._finish_part()
        self._part = Part(xml_filename)
        return self._part

    def _create_package(self) -> list[Any]:
        super()._create_package()
        self._finish_part()
        return []

    def _write_shared_strings_file(self) -> None:
        if texts := self.workbook.str_table.string_array:
            self._filename("xl/sharedStrings.xml").write(
                f'{_HEAD}<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" '
                f'uniqueCount="{len(texts)}"><si>{"</si><si>".join(map(text_element, texts))}</si></sst>'
            )

    def _write_styles_file(self) -> None:
        book = self.workbook
        key = (tuple(book.xf_format_indices), tuple(book.dxf_format_indices), book.has_comments)
        if key in _style_sheets:
            self._filename("xl/styles.xml").write(_style_sheets[key])
            return
        book.prepare_styles()
        super()._write_styles_file()
        if self._part and len(_style_sheets) < _MOST_STYLE_SHEETS:
            _style_sheets[key] = self._part.getvalue()
