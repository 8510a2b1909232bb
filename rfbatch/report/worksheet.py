"""XlsxWriter's worksheet, with its cells turned into XML as they are put.

Its own way looks through every formula for newer functions and keeps an object per cell, which took most of the time
and memory of a run. Styles, charts and comments are still its work.
Only this module and packaging.py use its private parts.
"""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from io import BytesIO
from itertools import islice
from math import isfinite
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from ..core.addresses import column_letters
from .packaging import QuickPackager, escape, packed, zipped

_LETTERS = [column_letters(col) for col in range(256)]
_ROWS = 1_048_576
_BATCH_ROWS = 1000
_CELL_MARGIN = 5 / 7  # in widths of a digit


class Formula(NamedTuple):
    text: str  # without the =, and never with a user's text in it; @ stands for the number of its own row
    value: float | str


class Merged(int):
    """In place of a value: so many more cells, which the one before them is merged over."""


def style_number(cell_format: Any) -> int:
    return cell_format._get_xf_index()


def storable(text: str) -> str:
    """Without lone surrogates, and not such that XlsxWriter would take it for rich-text markup."""
    if not text.isascii():
        text = text.encode("utf-8", "replace").decode()
    return text[:16000] + " " if text.startswith("<r>") else text[:16000]


@lru_cache(maxsize=8192)
def _merge(top: int, left: int, bottom: int, right: int) -> str:
    return f'<mergeCell ref="{column_letters(left)}{top + 1}:{column_letters(right)}{bottom + 1}"/>'


@lru_cache(maxsize=1024)
def _blanks(first: int, count: int, style: int) -> list[str]:
    """Their XML, cut where the row's number goes."""
    return "".join(f'<c r="{column_letters(col)}@" s="{style}"/>' for col in range(first, first + count)).split("@")


@lru_cache(maxsize=256)
def _folded(widths: tuple[float, ...], shown: int) -> str:
    states = [""] * (shown - 1) + [' collapsed="1"'] + [' hidden="1" outlineLevel="1"'] * (len(widths) - shown)
    columns = (
        f'<col min="{col}" max="{col}" width="{width + _CELL_MARGIN:.2f}" customWidth="1"{state}/>'
        for col, (width, state) in enumerate(zip(widths, states, strict=True), 1)
    )
    return f"<cols>{''.join(columns)}</cols>"


class QuickWorksheet(Worksheet):
    def __init__(self) -> None:
        super().__init__()
        self._cells: dict[int, str] = {}
        self._packed: dict[int, bytes] = {}  # batches of rows, by the first of each
        self._conditions: dict[str, str] = {}
        self._priority = 0
        self._row_attributes: dict[int, str] = {}
        self._jumps: list[str] = []
        self._merges: list[str] = []
        self._columns = ""
        self._cols = 1

    def shared(self, text: str) -> int:
        """Its number in the workbook's table of texts."""
        index = self.str_table.string_table.get(text)
        return int(self.str_table._get_shared_string_index(storable(text)) if index is None else index)

    def put_row(self, row: int, col: int, cells: Iterable[tuple[Any, int]]) -> None:
        """Values and their style numbers, from `col` on. A row's cells must be put from left to right."""
        number, xml, known = str(row + 1), "", self.str_table.string_table
        for value, style in cells:
            kind, letters = type(value), _LETTERS[col] if col < 256 else column_letters(col)
            if kind is str and value:
                xml += f'<c r="{letters}{number}" s="{style}" t="s"><v>{known.get(value) or self.shared(value)}</v></c>'
            elif (kind is float and isfinite(value)) or kind is int:
                xml += f'<c r="{letters}{number}" s="{style}"><v>{value:.15G}</v></c>'
            elif kind is Merged:
                xml += number.join(_blanks(col, value, style))
                self._merges.append(_merge(row, col - 1, row, col + value - 1))
                col += value - 1
            elif kind is Formula:
                text, result = escape(value.text).replace("@", number), value.value
                if type(result) is str:
                    xml += f'<c r="{letters}{number}" s="{style}" t="str"><f>{text}</f><v>{result}</v></c>'
                else:
                    xml += f'<c r="{letters}{number}" s="{style}"><f>{text}</f><v>{result:.15G}</v></c>'
            else:
                xml += f'<c r="{letters}{number}" s="{style}"/>'
            col += 1
        self._cells[row] = self._cells.get(row, "") + xml
        if col > self._cols:
            self._cols = col

    def put_lines(self, first: int, cols: int, lines: Iterable[str]) -> None:
        """Whole rows, as the XML of their cells. Set their heights first. A long run is kept compressed."""
        rows, self._cols = enumerate(islice(lines, max(_ROWS - first, 0)), first), max(self._cols, cols)
        while batch := list(islice(rows, _BATCH_ROWS)):
            if len(batch) < _BATCH_ROWS:
                self._cells.update(batch)
            else:
                self._packed[batch[0][0]] = packed("".join([self._row(row, cells) for row, cells in batch]))

    def pack_rows(self) -> None:
        """Keep the rows so far compressed, once there are many. Nothing more may be put in them, or above them."""
        if len(self._cells) >= _BATCH_ROWS and max(self._cells) < _ROWS:
            rows = sorted({*self._cells, *self._row_attributes})
            self._packed[rows[0]] = packed("".join([self._row(row, self._cells.pop(row, "")) for row in rows]))

    def put_condition(self, cells: str, test: str, cell_format: Any, stops: bool) -> None:
        """A conditional format. The first that is put has the first say."""
        self._priority += 1
        stop = ' stopIfTrue="1"' * stops
        self._conditions[cells] = self._conditions.get(cells, "") + (
            f'<cfRule type="expression" dxfId="{cell_format._get_dxf_index()}" priority="{self._priority}"{stop}>'
            f"<formula>{escape(test)}</formula></cfRule>"
        )

    def put_merge(self, top: int, left: int, bottom: int, right: int) -> None:
        self._merges.append(_merge(top, left, bottom, right))

    def put_folded(self, widths: tuple[float, ...], shown: int) -> None:
        """Set every column, and fold those after the first `shown` into an outline. Not for a sheet with drawings."""
        self._columns, self.outline_col_level = _folded(widths, shown), 1
        self.outline_settings(True, True, False, False)  # its button stands over the last column that is shown

    def put_footer(self, codes: str) -> None:
        """As `set_footer`, for one that is ours and needs no checking."""
        self.footer, self.header_footer_changed = codes, True

    def put_jump(self, row: int, col: int, place: str) -> None:
        """A link within the workbook. A sheet has these or `write_url`'s, not both."""
        location = escape(place)
        self._jumps.append(f'<hyperlink ref="{column_letters(col)}{row + 1}" location="{location}"/>')

    def put_height(self, row: int, points: float, hidden: bool = False) -> None:
        self._row_attributes[row] = f' ht="{points:g}" customHeight="1"' + ' hidden="1"' * hidden

    def _row(self, row: int, cells: str) -> str:
        return f'<row r="{row + 1}"{self._row_attributes.pop(row, "")}>{cells}</row>'

    # From here on, in place of XlsxWriter's own.

    def _write_odd_footer(self) -> None:
        self.fh.write(f"<oddFooter>{escape(self.footer)}</oddFooter>")

    def _write_dimension(self) -> None:
        last = max(max(self._cells, default=0) + 1, max(self._packed, default=-_BATCH_ROWS) + _BATCH_ROWS)
        self.fh.write(f'<dimension ref="A1:{column_letters(self._cols - 1)}{min(last, _ROWS)}"/>')

    def _write_sheet_data(self) -> None:
        self.fh.write("<sheetData>")
        for count, row in enumerate(sorted({*self._cells, *self._row_attributes, *self._packed}), 1):
            if row in self._packed:
                self.fh.drain(self._packed.pop(row))
            elif row < _ROWS:
                self.fh.write(self._row(row, self._cells.pop(row, "")))
            if not count % _BATCH_ROWS:
                self.fh.drain()
        self.fh.write("</sheetData>")

    def _write_conditional_formats(self) -> None:
        for cells, rules in self._conditions.items():
            self.fh.write(f'<conditionalFormatting sqref="{cells}">{rules}</conditionalFormatting>')

    def _write_merge_cells(self) -> None:
        if self._merges:
            self.fh.write(f'<mergeCells count="{len(self._merges)}">{"".join(self._merges)}</mergeCells>')

    def _write_cols(self) -> None:
        if self._columns:
            self.fh.write(self._columns)
        else:
            super()._write_cols()

    def _write_hyperlinks(self) -> None:
        if self._jumps:
            self.fh.write(f"<hyperlinks>{''.join(self._jumps)}</hyperlinks>")
        else:
            super()._write_hyperlinks()


class _ReadyFormat(Format):
    """One that is not changed once it is made, so that its key is worked out once."""

    @cached_property
    def _key(self) -> str:
        return str(super()._get_format_key())

    def _get_format_key(self) -> str:
        return self._key


@lru_cache(maxsize=1024)
def _ready_format(properties: tuple[tuple[str, Any], ...]) -> dict[str, Any]:
    ready = _ReadyFormat(dict(properties))
    ready._get_format_key()
    return dict(vars(ready))


class QuickWorkbook(Workbook):
    def __init__(self) -> None:
        self._packager: Any = QuickPackager()
        super().__init__(BytesIO(), {"in_memory": True})

    def ready_format(self, properties: dict[str, Any]) -> Any:
        """As `add_format`, but copied from one that is made once in a process."""
        made = _ReadyFormat.__new__(_ReadyFormat)
        made.__dict__ = _ready_format(tuple((self.default_format_properties | properties).items())).copy()
        made.xf_format_indices, made.dxf_format_indices = self.xf_format_indices, self.dxf_format_indices
        self.formats.append(made)
        return made

    def prepare_styles(self) -> None:
        super()._prepare_format_properties()

    def _prepare_format_properties(self) -> None:
        """Left to the packager, which needs it only for a set of styles that it has not met."""

    def _get_packager(self) -> Any:
        return self._packager

    def to_bytes(self) -> bytes:
        self.close()
        packager, self._packager = self._packager, None
        return zipped(packager.files)
