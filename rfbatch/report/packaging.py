"""XlsxWriter's packager, made to zip each part as it is written, and to reuse what every workbook has in common."""

import re
from functools import lru_cache
from io import BytesIO, StringIO
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.packager import Packager

_MOST_STYLE_SHEETS = 64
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


class Part(StringIO):
    """One file of the package. A long one is drained into the archive as it grows."""

    def __init__(self, entry: IO[bytes]) -> None:
        super().__init__()
        self.entry = entry

    def drain(self, more: bytes = b"") -> None:
        self.entry.write(self.getvalue().encode() + more)
        self.seek(0)
        self.truncate()


class QuickPackager(Packager):
    """Zips lightly: XlsxWriter's own level of compression takes a tenth of a run."""

    def __init__(self) -> None:
        super().__init__()
        self.zipped = BytesIO()
        self._archive = ZipFile(self.zipped, "w", ZIP_DEFLATED, compresslevel=1)
        self._part: Part | None = None

    def _finish_part(self) -> None:
        if self._part:
            self._part.drain()
            self._part.entry.close()

    def _filename(self, xml_filename: str) -> Part:
        self._finish_part()
        self._part = Part(self._archive.open(xml_filename, "w"))
        return self._part

    def _create_package(self) -> list[Any]:
        with self._archive:
            try:
                super()._create_package()
            finally:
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
