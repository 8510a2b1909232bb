"""Writing cells: users' text stays text, a missing number stays blank, and rows go out in order."""

import re
from collections.abc import Iterable, Sequence
from io import BytesIO
from math import ceil, isfinite, pi, sqrt
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from ..read.cells import address, column_letters
from ..read.formats import OUTPUT_MARK
from .styles import GREY, STYLES, VERDICT_COLOURS
from .worksheet import QuickWorksheet

EDITED = "edited: run again"
_MOST_LINKS = 60_000  # Excel allows 65,530 on a sheet
_LINE_POINTS = 15


class Formula(NamedTuple):
    text: str  # never holds a user's text
    value: float | str


class Link(NamedTuple):
    text: str
    target: str


class Col(NamedTuple):
    header: str
    style: str = "cell"
    number_format: str = ""
    span: int = 1


def reference(sheet: str, cells: str) -> str:
    return "'{}'!{}".format(sheet.replace("'", "''"), cells)


def area(top: int, left: int, bottom: int, right: int) -> str:
    return f"${column_letters(left)}${top + 1}:${column_letters(right)}${bottom + 1}"


def _storable(text: str) -> str:
    """Without lone surrogates, and not such that XlsxWriter would take it for rich-text markup."""
    if not text.isascii():
        text = text.encode("utf-8", "replace").decode()
    return text[:32000] + " " if text.startswith("<r>") else text[:32000]


class Book:
    def __init__(self, title: str, amber_db: float = 3.0, *, large: bool = False, output: bool = True) -> None:
        self._bytes = BytesIO()
        self.workbook = Workbook(self._bytes, {"constant_memory": True} if large else {"in_memory": True})
        self.workbook.set_properties(
            {"title": re.sub(r"[\x00-\x1f]", " ", _storable(title)), "keywords": OUTPUT_MARK * output}
        )
        self.amber_db = amber_db
        self.checks: list[str] = []  # each is true while its cells are as they were written
        self._formats: dict[tuple[str, str], Any] = {}
        self._names = {"history"}

    def format(self, style: str, number_format: str = "") -> Any:
        if (found := self._formats.get((style, number_format))) is None:
            properties = STYLES[style] | ({"num_format": number_format} if number_format else {})
            found = self._formats[style, number_format] = self.workbook.add_format(properties)
        return found

    def page(self, wanted: str, *, portrait: bool = False) -> "Page":
        """A new sheet, under the nearest name that Excel allows."""
        base = re.sub(r"[\[\]:*?/\\\x00-\x1f]|[^\x00-\ud7ff\ue000-\ufffd]", "_", wanted).strip("' ") or "Sheet"
        name, number = base[:31].rstrip("' "), 1
        while name.lower() in self._names:
            number += 1
            name = f"{base[: 28 - len(str(number))]} ({number})"
        self._names.add(name.lower())
        sheet = self.workbook.add_worksheet(name, QuickWorksheet)
        sheet.hide_gridlines(2)
        if not portrait:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer(f"&L&8&K{GREY[1:]}&F&C&8&K{GREY[1:]}&A&R&8&K{GREY[1:]}Page &P of &N")
        return Page(self, sheet)

    def close(self) -> bytes:
        self.workbook.close()
        return self._bytes.getvalue()


class Page:
    def __init__(self, book: Book, sheet: Any) -> None:
        self.book, self.sheet, self.name = book, sheet, sheet.name
        self.row = 0
        self.widths: list[float] = []
        self._links = 0

    def set_widths(self, widths: Sequence[float]) -> None:
        self.widths = list(widths)
        for col, width in enumerate(widths):
            self.sheet.set_column(col, col, width)

    def put(self, row: int, col: int, value: Any, cell_format: Any) -> None:
        kind = type(value)
        if kind is Formula:
            self.sheet.put_formula(row, col, value.text, cell_format, value.value)
        elif (kind is float and isfinite(value)) or kind is int:
            self.sheet.put_number(row, col, value, cell_format)
        elif kind is str and value:
            self.sheet.put_string(row, col, _storable(value), cell_format)
        elif kind is Link:
            self._links += 1
            if value.target and self._links <= _MOST_LINKS:
                self.sheet.write_url(row, col, value.target, cell_format, "link")
            self.put(row, col, value.text, cell_format)
        else:
            self.sheet.write_blank(row, col, None, cell_format)

    def spread(self, col: int, span: int, value: Any, cell_format: Any) -> None:
        """On the current row, merged over `span` columns."""
        if span > 1:
            self.sheet.merge_range(self.row, col, self.row, col + span - 1, "", cell_format)
        self.put(self.row, col, value, cell_format)

    def lines(self, value: Any, col: int, span: int = 1, bold: bool = False) -> int:
        """How many lines a text wraps to. Excel does not fit the height of merged cells itself."""
        text = (
            value
            if isinstance(value, str)
            else value.text
            if isinstance(value, Link)
            else value.value
            if isinstance(value, Formula)
            else ""
        )
        room = max((sum(self.widths[col : col + span]) + 0.7 * (span - 1)) * (0.95 if bold else 1.02), 1)
        if not isinstance(text, str) or (len(text) <= room and "\n" not in text):
            return 1
        count = 0
        for paragraph in text.split("\n"):
            count, used = count + 1, -1.0
            for word in paragraph.split():
                size = len(word) if word.isascii() else sum(1 + (letter > "\u2e7f") for letter in word)
                if used + 1 + size > room and used > 0:
                    count, used = count + 1, -1
                used += 1 + size
                count, used = count + ceil(used / room) - 1, used - room * (ceil(used / room) - 1)
        return count

    def advance(self, lines: int = 1, least_points: float = 0) -> None:
        if lines > 1 or least_points:
            self.sheet.set_row(self.row, min(max(lines * _LINE_POINTS + 2, least_points), 409))
        self.row += 1

    def title(self, text: str, banner: str = "") -> None:
        """The first row; under it, the banner that shows once anything is edited."""
        self.put(0, 0, text, self.book.format("title"))
        self.advance(least_points=27)
        if banner:
            self.banner(1, 0, banner)
            self.row += 1

    def banner(self, row: int, col: int, text: str) -> None:
        self.put(row, col, Formula(f'IF(Edited,"{EDITED}. {text}","")', ""), self.book.format("banner"))
        self.when((row, col, row, col + 7), f'{area(row, col, row, col).split(":")[0]}<>""', "red")

    def heading(self, text: str, style: str = "heading") -> None:
        self.put(self.row, 0, text, self.book.format(style))
        self.advance(least_points=28 if style == "heading" else 22)

    def paragraph(self, text: str | Formula, style: str = "text", span: int = 0) -> None:
        span = span or len(self.widths)
        self.spread(0, span, text, self.book.format(style))
        self.advance(self.lines(text, 0, span, style == "strong"))

    def table(
        self, columns: Sequence[Col], rows: Iterable[Sequence[Any]], *, header: str = "header", least_points: float = 0
    ) -> range:
        """`header` is the style of its header row, or empty for none. Returns the rows of its body."""
        starts = [sum(column.span for column in columns[:index]) for index in range(len(columns))]
        if header:
            for column, col in zip(columns, starts, strict=True):
                self.spread(col, column.span, column.header, self.book.format(header))
            lines = max(self.lines(c.header, col, c.span, True) for c, col in zip(columns, starts, strict=True))
            self.advance(lines + (header == "list header"))  # room for the filter buttons
        formats = [self.book.format(column.style, column.number_format) for column in columns]
        link, first = self.book.format("link"), self.row
        for values in rows:
            lines = 1
            for column, col, cell_format, value in zip(columns, starts, formats, values, strict=True):
                self.spread(col, column.span, value, link if type(value) is Link and value.target else cell_format)
                if type(value) is not float:
                    lines = max(lines, self.lines(value, col, column.span, column.style in ("verdict", "label")))
            self.advance(lines, least_points)
        return range(first, self.row)

    def as_list(self, body: range, last_col: int, frozen_cols: int = 0, header_rows: int = 1) -> None:
        """Make a table the sheet's list: filters, frozen headers, and the headers on every printed page."""
        self.sheet.autofilter(body.start - 1, 0, max(body.stop - 1, body.start), last_col)
        self.sheet.freeze_panes(body.start, frozen_cols)
        self.sheet.repeat_rows(body.start - header_rows, body.start - 1)

    def when(
        self, cells: tuple[int, int, int, int], test: str, style: str, number_format: str = "", also: Sequence[int] = ()
    ) -> None:
        """A conditional format. `also` lists more columns, over the same rows."""
        top, _, bottom, _ = cells
        rule = {
            "type": "formula",
            "criteria": test,
            "format": self.book.format(style, number_format),
            "stop_if_true": style == "stale",
        }
        if also:
            rule["multi_range"] = " ".join([area(*cells), *(area(top, col, bottom, col) for col in also)])
        if bottom >= top:
            self.sheet.conditional_format(*cells, rule)

    def colour_margins(self, rows: range, cols: Sequence[int]) -> None:
        if cols:
            cell = address(rows.start, cols[0])
            for style, test in (
                ("red", "<0"),
                ("amber", f"<{self.book.amber_db:g}"),
                ("green", f">={self.book.amber_db:g}"),
            ):
                self.when(
                    (rows.start, cols[0], rows.stop - 1, cols[0]),
                    f"AND(ISNUMBER({cell}),{cell}{test})",
                    style,
                    also=cols[1:],
                )

    def colour_verdicts(self, rows: range, cols: Sequence[int]) -> None:
        for style, words in VERDICT_COLOURS.items() if cols else ():
            test = ",".join(f'{address(rows.start, cols[0])}="{word}"' for word in words)
            self.when((rows.start, cols[0], rows.stop - 1, cols[0]), f"OR({test})", style, also=cols[1:])

    def strike_when_edited(self) -> None:
        """Everything under the banner. Call it before any other conditional format, so that it wins."""
        self.when((2, 0, 1_000_000, len(self.widths) - 1), '$A$2<>""', "stale")

    def watch(self, top: int, left: int, bottom: int, right: int, numbers: Iterable[tuple[int, int, Any]]) -> None:
        """Show the banners if a number in this area changes. Each is weighted by its place, so that no two cancel."""
        weighted = [
            value * sqrt(row + 1 + pi * (col + 1))
            for row, col, value in numbers
            if type(value) is float and isfinite(value)
        ]
        if bottom >= top:
            cells = reference(self.name, area(top, left, bottom, right))
            slack = 1e-7 + 1e-12 * sum(map(abs, weighted))
            total = f"SUMPRODUCT({cells},SQRT(ROW({cells})+PI()*COLUMN({cells})))"
            self.book.checks.append(
                f"IFERROR(AND(COUNT({cells})={len(weighted)},ABS({total}-({sum(weighted):.15G}))<{slack:.1E}),FALSE)"
            )


def fitted(texts: Iterable[str], least: float, most: float) -> float:
    return min(max([least, *(len(text) * 1.08 + 1.5 for text in set(texts))]), most)
