"""A copy of each sheet that was read, with verdicts beside its rows and a note on every cell that has a finding."""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from operator import itemgetter
from typing import Any

from ..read.cells import address, name_key, position
from ..read.copies import SheetCopy, unpack
from .data import DeviceData, Row, badness
from .page import Book, Link, Page, reference
from .phrases import down
from .styles import MARGIN

_WIDEST_GAP_ROWS = 200  # a longer run of empty rows is closed up
_SAYS_EDITED = '"edited";"edited";"edited";"edited"'
_position = lru_cache(maxsize=4096)(position)


class LabSheet:
    def __init__(self, book: Book, data: DeviceData, file: int, copy: SheetCopy) -> None:
        self.page: Page = book.page(f"Lab {copy.name}")
        self.data, self.copy = data, copy
        self.cases = [n for n, case in enumerate(data.rows("cases")) if case.file == file and case.sheet == copy.name]
        self.notes: dict[tuple[int, int], list[str]] = {}
        for finding in data.rows("findings"):
            if finding.file == file and finding.sheet == copy.name and finding.cell:
                self.notes.setdefault(_position(finding.cell), []).append(
                    f"{finding.severity.capitalize()}: {finding.message}"
                )
        own = {_position(data.rows("cases")[n].cell)[0] for n in self.cases} | {row for row, _ in self.notes}
        # Where one sheet serves a whole product line, the other devices' rows stay out of this one's workbook.
        owners = {key for _, key in copy.owners}
        key = name_key(data.name)
        foreign = {row for row, owner in copy.owners if owner != key} - own if len(owners) > 1 else set()
        self.cells = {row: cells for row, cells in copy.rows if row not in foreign}
        self.rows: dict[int, int] = {}  # the lab's row, to ours
        last, shift, left_out = -1, 0, sorted(foreign)
        for row in sorted({*self.cells, *own}):
            gone = bisect_left(left_out, row) - bisect_right(left_out, last)
            shift += gone if row - last - gone <= _WIDEST_GAP_ROWS else row - last - 2
            self.rows[row], last = row - shift, row

    def target(self, cell: str) -> str:
        row, col = _position(cell)
        return reference(self.page.name, address(self.rows[row], col)) if row in self.rows else ""

    def write(self) -> None:
        page, copy = self.page, self.copy
        merges = {(top, left): (bottom, right) for top, left, bottom, right in copy.merges if top in self.cells}
        headers = {(row, col) for row, col in copy.headers}
        first = max((cells[-1][0] for cells in self.cells.values()), default=0)
        first = (
            max(
                [
                    first,
                    *(right for _, right in merges.values() if right < first + 30),
                    *(col for _, col in self.notes if col < first + 30),
                ]
            )
            + 2
        )
        moved = any(theirs != ours for theirs, ours in self.rows.items())
        beside, under = self._verdicts()
        labels = [f"{market.name} {what}" for market in self.data.markets for what in ("margin (dB)", "verdict")]
        page.set_widths([*self._widths(first - 1, merges, headers), 2, *[13] * (len(labels) * bool(beside) + moved)])
        titled = {header_row for transposed, header_row, *_ in copy.tables if not transposed}
        hidden, numbers, ordered = set(copy.hidden_rows), [], sorted(self.rows)
        noted: dict[int, list[int]] = {}
        for row, col in self.notes:
            noted.setdefault(row, []).append(col)
        for row in ordered:
            page.row, lines = self.rows[row], 1
            blanks: list[Any] = (
                [
                    [col, None, "", False]
                    for col in noted.get(row, ())
                    if col < first - 1 and all(cell[0] != col for cell in self.cells.get(row, ()))
                ]
                if self.notes
                else []
            )
            cells = self.cells.get(row, [])
            for col, value, number_format, bold in sorted((*cells, *blanks), key=itemgetter(0)) if blanks else cells:
                style = (
                    "lab marked"
                    if (row, col) in self.notes
                    else "lab header"
                    if (row, col) in headers
                    else "lab bold"
                    if bold
                    else "lab"
                )
                bottom, right = merges.get((row, col), (row, col))
                bottom, right = (
                    self.rows[ordered[bisect_right(ordered, bottom) - 1]] if bottom > row else page.row,
                    max(min(right, first - 2), col),
                )
                if type(value) is str and (len(cells) > 1 or right > col or style == "lab header") and col < first:
                    needed = page.lines(value, col, right - col + 1, style == "lab header") - (bottom - page.row)
                    lines, style = max(lines, needed), "lab wrapped" if needed > 1 and style == "lab" else style
                if (bottom, right) != (page.row, col):
                    page.sheet.put_merge(page.row, col, bottom, right)
                page.put(page.row, col, value, page.book.style(style, number_format))
                numbers.append((page.row, col, value))
            if row in beside:
                self._annotate([(page.row, first + offset) for offset in range(len(labels))], beside[row])
            elif row in titled and beside:
                lines = max(lines, 2)
                for offset, label in enumerate(labels):
                    page.put(page.row, first + offset, label, page.book.style("header"))
            if moved or row in hidden:
                remark = f"lab's row {row + 1}" * moved + " (hidden)" * (row in hidden)
                page.put(page.row, first + len(labels) * bool(beside), remark.strip(), page.book.style("lab"))
            if row == ordered[0]:
                page.banner(page.row, first + len(labels) * bool(beside) + 1, "These verdicts are out of date.")
            page.advance(lines)
        page.watch(0, 0, page.row - 1, first - 2, numbers)
        if beside:
            body = range(self.rows[min(beside)], self.rows[max(beside)] + 1)
            page.when(
                (body.start, first, body.stop - 1, first + len(labels) - 1),
                f'AND(Edited,{address(body.start, first)}<>"")',
                "stale",
                _SAYS_EDITED,
            )
            page.colour_margins(body, range(first, first + len(labels), 2))
            page.colour_verdicts(body, range(first + 1, first + len(labels), 2))
        self._annotate_below(under, labels)
        self._finish()

    def _verdicts(self) -> tuple[dict[int, list[Row]], dict[tuple[int, int], dict[int, list[Row]]]]:
        """The worst decision per market: by row for upright tables, and by column for each transposed one."""
        beside: dict[int, list[Row]] = {}
        under: dict[tuple[int, int], dict[int, list[Row]]] = {}
        transposed = [table[2:] for table in self.copy.tables if table[0]]
        decisions, size = self.data.rows("decisions"), len(self.data.market_ids)
        for number in self.cases:
            row, col = _position(self.data.rows("cases")[number].cell)
            table = next(
                (
                    (top, left)
                    for top, bottom, left, right in transposed
                    if top <= row <= bottom and left <= col <= right
                ),
                None,
            )
            into, key = (under.setdefault(table, {}), col) if table else (beside, row)
            own = decisions[number * size : (number + 1) * size]
            into[key] = [min(pair, key=badness) for pair in zip(into[key], own, strict=True)] if key in into else own
        return beside, under

    def _annotate(self, places: list[tuple[int, int]], decisions: list[Row]) -> None:
        book = self.page.book
        for index, decision in enumerate(decisions):
            self.page.put(*places[2 * index], down(decision.margin_db), book.style("number", MARGIN))
            self.page.put(*places[2 * index + 1], decision.verdict, book.style("verdict"))

    def _annotate_below(self, under: dict[tuple[int, int], dict[int, list[Row]]], labels: list[str]) -> None:
        page = self.page
        for (top, left), columns in under.items():
            page.row += 1
            body = range(page.row, page.row + len(labels))
            for index, label in enumerate(labels):
                text = f"{label}, table at {address(top, left)}" if len(under) > 1 else label
                page.put(page.row, left, text, page.book.style("header"))
                for col, decisions in sorted(columns.items()):
                    decision = decisions[index // 2]
                    value, style = (
                        (decision.verdict, ("verdict", ""))
                        if index % 2
                        else (down(decision.margin_db), ("number", MARGIN))
                    )
                    page.put(page.row, col, value, page.book.style(*style))
                page.advance(
                    max(
                        page.lines(text, left, 1, True),
                        *(page.lines(d[index // 2].verdict, col, 1, True) for col, d in columns.items()),
                    )
                )
            page.when((body.start, min(columns), body.stop - 1, max(columns)), "Edited", "stale", _SAYS_EDITED)
            page.colour_margins(body, sorted(columns))
            page.colour_verdicts(body, sorted(columns))

    def _widths(
        self, count: int, merges: dict[tuple[int, int], tuple[int, int]], headers: set[tuple[int, int]]
    ) -> list[float]:
        """The lab's own, widened where something would be cut off."""
        given = {int(col): width for col, width in self.copy.widths}
        widths = [given.get(col, 9.0) for col in range(count)]
        for row, cells in self.cells.items():
            for col, value, number_format, _ in cells if len(cells) > 1 else ():
                if type(value) is float:
                    needed = len(f"{value:.0f}") + len(number_format) + 1 if number_format else 8
                elif merges.get((row, col), (row, col))[1] > col:
                    continue
                elif (row, col) in headers and col:
                    needed = min(max(map(len, value.split())) + 3, 24)
                else:
                    needed = min(len(value) + 2, 40)
                widths[col] = max(widths[col], min(needed, 40))
        return widths

    def _finish(self) -> None:
        page = self.page
        for (row, col), notes in self.notes.items():
            text = "\n\n".join(notes)[:2000].encode("utf-8", "replace").decode()
            size = {
                "width": 340,
                "height": 30 + 17 * (len(text) // 48 + 2 * len(notes)),
                "font_size": 9,
                "author": "rfbatch",
            }
            page.sheet.write_comment(self.rows[row], col, text, size)
        page.sheet.hide_gridlines(0)
        page.sheet.print_area(0, 0, max(page.row - 1, 0), len(page.widths) - 1 + bool(self.copy.hidden_rows))
        page.sheet.set_tab_color("#9AA5B1")
        page.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        # Without a password: it only says that this is a record, which nothing follows.
        page.sheet.protect("", {"format_columns": True, "format_rows": True, "objects": True})


class LabSheets:
    def __init__(self, book: Book, data: DeviceData) -> None:
        self.data = data
        self.sheets = {
            (number, copy.name): LabSheet(book, data, number, copy)
            for number, file in data.files.items()
            for copy in unpack(file.copies)
        }

    def link(self, file: int, sheet: str, cell: str, text: str = "") -> Link:
        """To the lab's cell in its copy."""
        copy = self.sheets.get((file, sheet))
        return Link(text or (f"{sheet}!{cell}" if cell else sheet), copy.target(cell) if copy and cell else "")
