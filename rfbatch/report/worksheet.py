"""XlsxWriter's worksheet, with its cells turned into XML as they are put.

Its own way looks through every formula for newer functions and keeps an object per cell, which took most of the time
and memory of a run. Styles, strings, charts, comments and conditional formats are still its work.
This is the one module that uses its private parts.
"""

from collections.abc import Callable, Iterable
from io import BytesIO
from math import isfinite
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from xlsxwriter import Workbook
from xlsxwriter.packager import Packager
from xlsxwriter.worksheet import Worksheet

from ..core.addresses import column_letters

_LETTERS = [column_letters(col) for col in range(256)]
_ROWS = 1_048_576


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


class Formula(NamedTuple):
    text: str  # without the =, and never with a user's text in it; @ stands for the number of its own row
    value: float | str


def style_number(cell_format: Any) -> int:
    return cell_format._get_xf_index()


def storable(text: str) -> str:
    """Without lone surrogates, and not such that XlsxWriter would take it for rich-text markup."""
    if not text.isascii():
        text = text.encode("utf-8", "replace").decode()
    return text[:16000] + " " if text.startswith("<r>") else text[:16000]


class QuickWorksheet(Worksheet):
    def __init__(self) -> None:
        super().__init__()
        self._cells: dict[int, list[str]] = {}
        self._row_attributes: dict[int, str] = {}
        self._jumps: list[str] = []
        self._last_col = 0

    def put_row(
        self, row: int, col: int, cells: Iterable[tuple[Any, int]], as_xml: Callable[[str], str] = escape
    ) -> None:
        """Values and their style numbers, from `col` on. A row's cells must be put from left to right.

        `as_xml` turns the text of a formula into XML, and may first fill it in.
        """
        number, parts, index_of = str(row + 1), [], self.str_table._get_shared_string_index
        for value, style in cells:
            kind, letters = type(value), _LETTERS[col] if col < 256 else column_letters(col)
            if kind is Formula:
                text, result = value
                text = as_xml(text).replace("@", number)
                if type(result) is str:
                    parts.append(f'<c r="{letters}{number}" s="{style}" t="str"><f>{text}</f><v>{result}</v></c>')
                else:
                    parts.append(f'<c r="{letters}{number}" s="{style}"><f>{text}</f><v>{result:.15G}</v></c>')
            elif (kind is float and isfinite(value)) or kind is int:
                parts.append(f'<c r="{letters}{number}" s="{style}"><v>{value:.15G}</v></c>')
            elif kind is str and value:
                parts.append(f'<c r="{letters}{number}" s="{style}" t="s"><v>{index_of(storable(value))}</v></c>')
            else:
                parts.append(f'<c r="{letters}{number}" s="{style}"/>')
            col += 1
        self._cells.setdefault(row, []).append("".join(parts))
        self._last_col = max(self._last_col, col - 1)

    def put_merge(self, top: int, left: int, bottom: int, right: int) -> None:
        self.merge.append([top, left, bottom, right])

    def put_jump(self, row: int, col: int, place: str) -> None:
        """A link within the workbook. A sheet has these or `write_url`'s, not both."""
        location = escape(place)
        self._jumps.append(f'<hyperlink ref="{column_letters(col)}{row + 1}" location="{location}"/>')

    def put_height(self, row: int, points: float, hidden: bool = False) -> None:
        self._row_attributes[row] = f' ht="{points:g}" customHeight="1"' + ' hidden="1"' * hidden

    def _write_dimension(self) -> None:
        self.fh.write(
            f'<dimension ref="A1:{column_letters(self._last_col)}{min(max(self._cells, default=0) + 1, _ROWS)}"/>'
        )

    def _write_sheet_data(self) -> None:
        self.fh.write("<sheetData>")
        for row in sorted(self._cells.keys() | self._row_attributes.keys()):
            if row < _ROWS:
                self.fh.write(
                    f'<row r="{row + 1}"{self._row_attributes.get(row, "")}>{"".join(self._cells.pop(row, ()))}</row>'
                )
        self.fh.write("</sheetData>")

    def _write_merge_cells(self) -> None:
        if self.merge:
            areas = (
                f"{column_letters(left)}{top + 1}:{column_letters(right)}{bottom + 1}"
                for top, left, bottom, right in self.merge
            )
            cells = "".join(f'<mergeCell ref="{area}"/>' for area in areas)
            self.fh.write(f'<mergeCells count="{len(self.merge)}">{cells}</mergeCells>')

    def _write_hyperlinks(self) -> None:
        if self._jumps:
            self.fh.write(f"<hyperlinks>{''.join(self._jumps)}</hyperlinks>")
        else:
            super()._write_hyperlinks()


class _QuickPackager(Packager):
    """Zips the parts itself, lightly: XlsxWriter's own level of compression takes a tenth of a run."""

    zipped = b""

    def _create_package(self) -> list[Any]:
        stream = BytesIO()
        with ZipFile(stream, "w") as archive:
            for part, name, is_binary in super()._create_package():
                content = part.getvalue() if is_binary else part.getvalue().encode()
                archive.writestr(ZipInfo(name, (1980, 1, 1, 0, 0, 0)), content, ZIP_DEFLATED, 2)
        self.zipped = stream.getvalue()
        return []


class QuickWorkbook(Workbook):
    """A large one is put together in temporary files, and zipped by XlsxWriter."""

    def __init__(self, large: bool) -> None:
        self._stream, self._packager = BytesIO(), Packager() if large else _QuickPackager()
        super().__init__(self._stream, {"in_memory": not large})

    def _get_packager(self) -> Any:
        return self._packager

    def to_bytes(self) -> bytes:
        self.close()
        packager, self._packager = self._packager, None
        return packager.zipped if self.in_memory else self._stream.getvalue()
