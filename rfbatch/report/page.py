"""Laying out sheets: users' text stays text, and a missing number stays blank."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from math import ceil, isfinite, pi, sqrt
from typing import Any, NamedTuple
from urllib.parse import quote

from ..core.addresses import address, column_letters
from ..read.files import OUTPUT_MARK
from .styles import GREY, PERCENT, STYLES, VERDICT_COLOURS
from .worksheet import Formula, Merged, QuickWorkbook, QuickWorksheet, storable, style_number

EDITED = "edited: run again"
_MOST_LINKS = 60_000  # Excel allows 65,530 on a sheet
_MOST_LAB_FORMATS = 150  # Excel allows between 200 and 250 number formats, by its language
_LONGEST_FORMAT = 255
_WIDEST = 254  # Excel allows 255, and XlsxWriter adds a margin
_LINE_POINTS = 15
_PAGE_SHAPE = 1.24  # printable height over width: Letter has 1.29 and A4 more
_FOOTER = f"&L&8&K{GREY[1:]}&F&C&8&K{GREY[1:]}&A&R&8&K{GREY[1:]}Page &P of &N"
_NOT_IN_SHEET_NAME = re.compile(r"(?<=_)x(?=[\dA-Fa-f]{4}_)|[\[\]:*?/\\\x00-\x1f]|[^\x00-\ud7ff\ue000-\ufffd]")
_VERDICT_TESTS = {
    style: "OR({})".format(",".join(f'@="{word}"' for word in words)) for style, words in VERDICT_COLOURS.items()
}


class Link(NamedTuple):
    text: str
    target: str


class Col(NamedTuple):
    header: str
    style: str = "cell"
    number_format: str = ""
    span: int = 1


_Place = tuple[int, float, Merged]  # of a table's column: its start, its room, and the cells that it is merged over


def reference(sheet: str, cells: str) -> str:
    return "'{}'!{}".format(sheet.replace("'", "''"), cells)


def link_to_file(path: str, sheet: str = "", cell: str = "") -> str:
    """Empty for a path with a # in it: Office takes that for the start of a place in the file, even when escaped."""
    if "#" in path:
        return ""
    place = f"#{reference(sheet, cell)}" if cell and "#" not in sheet else ""
    # XlsxWriter escapes a link unless it looks escaped already.
    return "external:" + (quote(path, safe="/:\\") if "%" in path else path) + place


def area(top: int, left: int, bottom: int, right: int) -> str:
    return f"${column_letters(left)}${top + 1}:${column_letters(right)}${bottom + 1}"


@lru_cache(maxsize=256)
def _areas(top: int, left: int, bottom: int, right: int, *also: int) -> str:
    spans = ((left, right), *((col, col) for col in also))
    return " ".join(f"{address(top, first)}:{address(bottom, last)}" for first, last in spans)


def _is_sound(number_format: str) -> bool:
    """Short and printable, with its quotes and brackets closed, and at most four sections."""
    bare = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", number_format)
    fits = len(number_format) <= _LONGEST_FORMAT and not re.search(r"[\x00-\x1f\ud800-\udfff]", number_format)
    return fits and not re.search(r'["\[\]\\]', bare) and bare.count(";") < 4


def _room(widths: Sequence[float], span: int, bold: bool) -> float:
    return max((sum(widths) + 0.7 * (span - 1)) * (1.05 if bold else 1.12) - 1.5, 1)


@lru_cache(maxsize=256)
def _laid_out(columns: tuple[Col, ...], widths: tuple[float, ...]) -> tuple[list[_Place], int]:
    """Each column's place, and the lines that the headers need."""
    places, header_lines, col = [], 1, 0
    for column in columns:
        own = widths[col : col + column.span]
        places.append((col, _room(own, column.span, column.style in ("verdict", "label")), Merged(column.span - 1)))
        header_lines = max(header_lines, wrapped_lines(column.header, _room(own, column.span, True)))
        col += column.span
    return places, header_lines


class Book:
    def __init__(self, title: str, amber_db: float = 3.0, *, made_from: str | None = "") -> None:
        """`made_from` is None for a workbook that is not one of results."""
        self.workbook = QuickWorkbook()
        self.workbook.set_properties(
            {
                "title": re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", storable(title)),
                "keywords": "" if made_from is None else f"{OUTPUT_MARK} {made_from}",
            }
        )
        self.amber_db = amber_db
        self.checks: list[str] = []  # each is true while its cells are as they were written
        self._formats: dict[tuple[str, str], Any] = {}
        self._styles: dict[tuple[str, str], int] = {}
        self._names = {"history"}
        self._lab_formats = {""}

    def lab_format(self, number_format: str) -> str:
        """A number format from a lab's file, or a plain one in place of one that Excel would not take."""
        if number_format not in self._lab_formats:
            if len(self._lab_formats) > _MOST_LAB_FORMATS or not _is_sound(number_format):
                return PERCENT * ("%" in number_format)
            self._lab_formats.add(number_format)
        return number_format

    def format(self, style: str, number_format: str = "") -> Any:
        if (found := self._formats.get((style, number_format))) is None:
            properties = STYLES[style] | ({"num_format": number_format} if number_format else {})
            found = self._formats[style, number_format] = self.workbook.ready_format(properties)
        return found

    def style(self, style: str, number_format: str = "") -> int:
        """The number by which a cell refers to its format."""
        if (number := self._styles.get((style, number_format))) is None:
            number = self._styles[style, number_format] = style_number(self.format(style, number_format))
        return number

    def page(self, wanted: str, *, portrait: bool = False) -> "Page":
        """A new sheet, under the nearest name that Excel allows."""
        base = _NOT_IN_SHEET_NAME.sub("_", wanted).strip("' ") or "Sheet"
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
        sheet.put_footer(_FOOTER)
        return Page(self, sheet)

    def close(self) -> bytes:
        return self.workbook.to_bytes()


class Page:
    def __init__(self, book: Book, sheet: Any) -> None:
        self.book, self.sheet, self.name = book, sheet, sheet.name
        self.row = 0
        self.widths: list[float] = []
        self._links = 0
        self._points = 0.0  # the height so far
        self._sections: list[tuple[int, float]] = []  # the row of each heading, and the height above it

    def set_widths(self, widths: Sequence[float]) -> None:
        self.widths = [min(width, _WIDEST) for width in widths]
        col = 0
        for width, run in groupby(self.widths):
            size = len(list(run))
            self.sheet.set_column(col, col + size - 1, width)
            col += size

    def put(self, row: int, col: int, value: Any, style: int) -> None:
        """A row's cells must be put from left to right."""
        self.sheet.put_row(row, col, [(self.link(row, col, value) if type(value) is Link else value, style)])

    def link(self, row: int, col: int, link: Link) -> str:
        """Make the cell a link, and return the text to put in it."""
        self._links += 1
        if link.target and self._links <= _MOST_LINKS:
            if link.target.startswith("external:"):
                self.sheet.write_url(row, col, link.target, None, "link")
            else:
                self.sheet.put_jump(row, col, link.target)
        return link.text

    def spread(self, col: int, span: int, value: Any, style: int) -> None:
        """On the current row, merged over `span` columns."""
        self.put(self.row, col, value, style)
        if span > 1:
            self.sheet.put_row(self.row, col + 1, [(Merged(span - 1), style)])

    def room(self, col: int, span: int = 1, bold: bool = False) -> float:
        """About how many letters fit on a line."""
        return _room(self.widths[col : col + span], span, bold)

    def lines(self, text: str, col: int, span: int = 1, bold: bool = False) -> int:
        return wrapped_lines(text, self.room(col, span, bold))

    def advance(self, lines: int = 1, least_points: float = 0) -> None:
        points: float = _LINE_POINTS
        if lines > 1 or least_points:
            points = min(max(lines * _LINE_POINTS + 2, least_points), 409)
            self.sheet.put_height(self.row, points)
        self.row, self._points = self.row + 1, self._points + points

    def break_pages(self) -> None:
        """Start a new printed page at a heading, rather than part it from what follows. For portrait sheets."""
        room = _PAGE_SHAPE * sum(7 * width + 5 for width in self.widths) * 0.75
        breaks, top = [], 0.0
        for (row, start), (_, end) in pairwise([*self._sections, (self.row, self._points)]):
            if end - top > room and start > top:
                breaks.append(row)
                top = start
            top += room * ((end - top) // room)
        self.sheet.set_h_pagebreaks(breaks[:1000])

    def title(self, text: str, banner: str = "") -> None:
        """The first row; under it, the banner that shows once anything is edited."""
        self.put(0, 0, text, self.book.style("title"))
        self.advance(least_points=27)
        if banner:
            self.banner(1, 0, banner)
            self.row += 1

    def banner(self, row: int, col: int, text: str) -> None:
        self.put(row, col, Formula(f'IF(Edited,"{EDITED}. {text}","")', ""), self.book.style("banner"))
        self.when((row, col, row, col + 7), f'{area(row, col, row, col).split(":")[0]}<>""', "red")

    def heading(self, text: str, style: str = "heading", *, new_section: bool = True) -> None:
        if new_section and style != "caption" and not (self._sections and self._sections[-1][0] == self.row - 1):
            self._sections.append((self.row, self._points))
        self.put(self.row, 0, text, self.book.style(style))
        self.advance(least_points=28 if style == "heading" else 22)

    def paragraph(self, text: str, style: str = "text", span: int = 0) -> None:
        span = span or len(self.widths)
        if "border" in STYLES[style] or span == 1:
            self.spread(0, span, text, self.book.style(style))
        else:  # nothing shows of the cells that it is merged over
            self.put(self.row, 0, text, self.book.style(style))
            self.sheet.put_merge(self.row, 0, self.row, span - 1)
        self.advance(self.lines(text, 0, span, style == "strong"))

    def table(
        self, columns: Sequence[Col], rows: Iterable[Sequence[Any]], *, header: str = "header", least_points: float = 0
    ) -> range:
        """`header` is the style of its header row, or empty for none. Returns the rows of its body."""
        places, header_lines = _laid_out(tuple(columns), tuple(self.widths))
        if header:
            self._put_line(places, [self.book.style(header)] * len(columns), [column.header for column in columns])
            self.advance(header_lines + (header == "list header"))  # room for the filter buttons
        first, styles = self.row, [self.book.style(column.style, column.number_format) for column in columns]
        for values in rows:
            self.advance(self._put_line(places, styles, values), least_points)
        return range(first, self.row)

    def _put_line(self, places: list[_Place], styles: list[int], values: Sequence[Any]) -> int:
        """One row of a table. Returns how many lines of text it needs."""
        cells: list[tuple[Any, int]] = []
        lines = 1
        for (col, room, merged), style, value in zip(places, styles, values, strict=True):
            if type(value) is Link:
                style = self.book.style("link") if value.target else style
                value = self.link(self.row, col, value)
            if type(value) is str and (needed := wrapped_lines(value, room)) > lines:
                lines = needed
            cells.append((value, style))
            if merged:
                cells.append((merged, style))
        self.sheet.put_row(self.row, 0, cells)
        return lines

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
        if bottom >= top:
            self.sheet.put_condition(
                _areas(*cells, *also), test, self.book.format(style, number_format), style == "stale"
            )

    def _colour(self, rows: range, cols: Sequence[int], tests: dict[str, str]) -> None:
        """`tests` are by style, with @ for the cell."""
        if cols:
            cell, cells, also = address(rows.start, cols[0]), (rows.start, cols[0], rows.stop - 1, cols[0]), cols[1:]
            for style, test in tests.items():
                self.when(cells, test.replace("@", cell), style, also=also)

    def colour_margins(self, rows: range, cols: Sequence[int]) -> None:
        bounds = {"red": "<0", "amber": f"<{self.book.amber_db:g}", "green": f">={self.book.amber_db:g}"}
        self._colour(rows, cols, {style: f"AND(ISNUMBER(@),@{bound})" for style, bound in bounds.items()})

    def colour_verdicts(self, rows: range, cols: Sequence[int]) -> None:
        self._colour(rows, cols, _VERDICT_TESTS)

    def strike_when_edited(self) -> None:
        """Everything under the banner. Call it before any other conditional format, so that it wins."""
        self.when((2, 0, 60_000, len(self.widths) - 1), '$A$2<>""', "stale")

    def watch(self, top: int, left: int, bottom: int, right: int, numbers: Iterable[tuple[int, int, Any]]) -> None:
        """Show the banners if a number in this area changes. Each is weighted by its place, so that no two cancel."""
        weighted = [
            value * sqrt(row + 1 + pi * (col + 1))
            for row, col, value in numbers
            if type(value) is float and isfinite(value)
        ]
        if bottom >= top:
            cells = f"Watched_{len(self.book.checks) + 1}"  # a name, so that no formula holds a lab's sheet name
            self.book.workbook.define_name(cells, "=" + reference(self.name, area(top, left, bottom, right)))
            slack = 1e-7 + 1e-12 * sum(map(abs, weighted))
            total = f"SUMPRODUCT({cells},SQRT(ROW({cells})+PI()*COLUMN({cells})))"
            check = (
                f"IFERROR(AND(COUNT({cells})={len(weighted)},ABS({total}-({sum(weighted):.15G}))<{slack:.1E}),FALSE)"
            )
            # Excel's SUMPRODUCT skips text in a range, but not in a single cell.
            self.book.checks.append(check if weighted else f"COUNT({cells})=0")


@lru_cache(maxsize=8192)
def wrapped_lines(text: str, room: float) -> int:
    """How many lines a text wraps to. Excel does not fit the height of merged cells itself."""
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


def fitted(texts: Iterable[str], least: float, most: float) -> float:
    return min(max([least, *(len(text) * 1.05 + 3 for text in set(texts))]), most)
