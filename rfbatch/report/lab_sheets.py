"""A copy of each sheet that was read, with verdicts beside its rows and a note on every cell that has a finding."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import cache, cached_property, lru_cache
from itertools import chain, compress
from math import isfinite
from operator import itemgetter
from typing import Any

from ..core.addresses import address, position
from ..core.copies import STRUCK, SheetCopy, unpack
from ..core.names import name_key
from ..records import INPUT, INPUT_ERROR, KEY, PASS, PASSED_OVER, RESULT, UNEXPLAINED
from .data import DeviceData, Row, badness
from .page import Book, Link, reference, wrapped_lines
from .phrases import down
from .styles import MARGIN

_WIDEST_GAP_ROWS = 200  # a longer run of empty rows is closed up
_FARTHEST_COLS = 30  # a merge or a note this far past the last value is cut off
_SAYS_EDITED = '"edited";"edited";"edited";"edited"'
_PASS_SO_FAR = "pass so far"  # a row's, while its device has an input error
_KEY = {
    INPUT: "input: the verdict rests on it",
    KEY: "key: says what an input is for",
    RESULT: "the lab's result: audited, never an input",
    PASSED_OVER: "passed over: Inputs says why",
    UNEXPLAINED: "unexplained: not used",
    STRUCK: "struck through: left out",
}
_position = lru_cache(maxsize=4096)(position)
Worst = dict[int, list[Row]]  # by row or column: the worst decision in each market
_Look = tuple[str, bool, bool, str, str]  # of a cell: a style of its own, wrapped, bold, its fate and its number format


class LabSheet:
    def __init__(self, book: Book, data: DeviceData, file: int, copy: SheetCopy) -> None:
        self.page, self.data, self.copy = book.page(f"Lab {copy.name}"), data, copy
        cases = enumerate(data.rows("cases"))
        self.cases = {n: _position(case.cell) for n, case in cases if case.file == file and case.sheet == copy.name}
        self.notes = _notes(f for f in data.rows("findings") if f.file == file and f.sheet == copy.name and f.cell)
        self.fates: set[str] = set()  # of the cells written so far
        self.room = cache(self.page.room)  # asked only once the widths are set
        self.styles: dict[_Look, int] = {}
        own = {row for row, _ in self.cases.values()} | self.notes.keys()
        foreign = _rows_of_others(copy, data.name) - own
        self.cells = {row: cells for row, cells in copy.rows if row not in foreign}
        self.order = sorted(self.cells.keys() | own)
        self.rows = _close_up(self.order, sorted(foreign))
        self.merges = _apart(merge for merge in copy.merges if merge[0] in self.cells)
        self.headers = {(row, col) for row, col in copy.headers}
        self.last_col = self._last_col()
        self.labels = [f"{market.name} {what}" for market in data.markets for what in ("margin (dB)", "verdict")]
        self.settled = [data.verdict(market).verdict != INPUT_ERROR for market in data.markets]

    def _last_col(self) -> int:
        last = max((cells[-1][0] for cells in self.cells.values()), default=0)
        merged, noted = (right for _, right in self.merges.values()), chain.from_iterable(self.notes.values())
        return max([last, *(col for col in chain(merged, noted) if col < last + _FARTHEST_COLS)])

    def target(self, cell: str) -> str:
        row, col = _position(cell)
        return reference(self.page.name, address(self.rows[row], col)) if row in self.rows else ""

    def write(self) -> None:
        page, (beside, under) = self.page, self._verdicts()
        verdict_cols = range(self.last_col + 2, self.last_col + 2 + len(self.labels) * bool(beside))
        self._write_rows(beside, verdict_cols)
        numbers = ((self.rows[row], cell[0], cell[1]) for row, cells in self.cells.items() for cell in cells)
        page.watch(0, 0, page.row - 1, self.last_col, numbers)
        if beside:
            body = range(self.rows[min(beside)], self.rows[max(beside)] + 1)
            self._colour(body, verdict_cols, list(compress(verdict_cols[::2], self.settled)), verdict_cols[1::2])
        for (top, left), columns in under.items():
            self._annotate_below(left, columns, f", table at {address(top, left)}" * (len(under) > 1))
        self._write_device_verdicts()
        self._write_key()
        self._write_notes()
        self._finish()

    def _write_rows(self, beside: Worst, verdict_cols: range) -> None:
        """The lab's cells, then the verdicts, and then a remark if the row has moved or was hidden."""
        page, hidden = self.page, set(self.copy.hidden_rows)
        moved = any(theirs != ours for theirs, ours in self.rows.items())
        page.set_widths([*self._widths(), 2, *[14] * len(verdict_cols), *[22] * bool(moved or hidden)])
        titled = {header_row for transposed, header_row, *_ in self.copy.tables if beside and not transposed}
        for row in self.order:
            page.row = self.rows[row]
            lines = self._copy_row(row)
            if row in beside:
                page.sheet.put_row(page.row, verdict_cols.start, self._annotations(beside[row]))
            elif row in titled:
                lines, style = max(lines, 2), page.book.style("header")
                page.sheet.put_row(page.row, verdict_cols.start, [(label, style) for label in self.labels])
            if moved or row in hidden:
                remark = f"lab's row {row + 1}" * moved + " (hidden)" * (row in hidden)
                page.put(page.row, verdict_cols.stop, remark.strip(), page.book.style("lab"))
            if row == self.order[0]:
                page.banner(page.row, len(page.widths), "These verdicts are out of date.")
            page.advance(lines)
            page.sheet.pack_rows()

    def _cells_to_show(self, row: int) -> list[Any]:
        """With the blank ones that have a note."""
        cells = self.cells.get(row, [])
        if row not in self.notes:
            return cells
        blanks = self.notes[row].keys() - {cell[0] for cell in cells}
        added = ([col, None, "", False, ""] for col in blanks if col <= self.last_col)
        return sorted([*cells, *added], key=itemgetter(0))

    def _merge(self, row: int, col: int) -> tuple[int, int]:
        """Merge a cell as the lab has. Returns how many more rows it takes, and how many columns in all."""
        top, (bottom, right) = self.page.row, self.merges[row, col]
        down_rows = self.rows[self.order[bisect_right(self.order, bottom) - 1]] - top
        span = min(right, self.last_col) - col + 1
        if down_rows or span > 1:
            self.page.sheet.put_merge(top, col, top + down_rows, col + span - 1)
        return down_rows, span

    def _copy_row(self, row: int) -> int:
        """Returns how many lines of text the row needs."""
        page, notes, lines = self.page, self.notes.get(row, ()), 1
        crowded = len(self.cells.get(row, ())) > 1  # else its text runs on into the empty cells beside it
        run: list[tuple[Any, int]] = []  # cells that stand side by side, from `start` on
        start = 0
        for col, value, number_format, bold, fate in self._cells_to_show(row):
            header = (row, col) in self.headers
            own_style = "lab marked" if col in notes else "lab header" if header else ""
            down_rows, span = self._merge(row, col) if (row, col) in self.merges else (0, 1)
            needed = 1
            if own_style == "lab marked" and not (crowded or span > 1 or header):
                own_style = "lab marked line"
            elif type(value) is str and (crowded or span > 1 or own_style):
                needed = wrapped_lines(value, self.room(col, span, header))
                lines = max(lines, needed - down_rows)
            if col != start + len(run):
                page.sheet.put_row(page.row, start, run)
                start, run = col, []
            look = own_style, needed > 1, bold, fate, number_format
            run.append((value, self.styles.get(look) or self._new_style(look)))
        page.sheet.put_row(page.row, start, run)
        return lines

    def _new_style(self, look: _Look) -> int:
        """A header or a cell with a note has a style of its own. Any other is tinted by its fate."""
        own_style, wrapped, bold, fate, number_format = look
        book, style = self.page.book, own_style or ("lab wrapped" if wrapped else "lab bold" if bold else "lab")
        if fate and not own_style:
            style = f"{style} {fate}"
            self.fates.add(fate)
        self.styles[look] = book.style(style, book.lab_format(number_format))
        return self.styles[look]

    def _write_device_verdicts(self) -> None:
        """Every row here may pass, and the device not: by a sum, another sheet or an open question."""
        page, verdicts = self.page, ((m, self.data.verdict(m).verdict) for m in self.data.markets)
        if said := ", ".join(f"{verdict} in {market.name}" for market, verdict in verdicts if verdict != PASS):
            page.row += 1
            page.put(page.row, 0, f"The device is {said}: see Summary.", page.book.style("lab bold"))
            page.advance()

    def _write_key(self) -> None:
        """Under the copy, so that the lab's rows keep their numbers."""
        page = self.page
        page.row += 1
        page.put(page.row, 0, "Key", page.book.style("lab bold"))
        page.advance()
        shown = [(f"lab {fate}", words) for fate, words in _KEY.items() if fate in self.fates]
        for style, words in shown + [("lab marked", "has a finding: see its note")] * bool(self.notes):
            page.sheet.put_row(page.row, 0, [("Abc", page.book.style(style)), (words, page.book.style("lab"))])
            page.advance()

    def _verdicts(self) -> tuple[Worst, dict[tuple[int, int], Worst]]:
        """By row for the upright tables, and by column for each transposed one."""
        beside: Worst = {}
        under: dict[tuple[int, int], Worst] = {}
        transposed = [table[2:] for table in self.copy.tables if table[0]]
        decisions, size = self.data.rows("decisions"), len(self.data.market_ids)
        for number, (row, col) in self.cases.items():
            around = [
                (top, left) for top, bottom, left, right in transposed if top <= row <= bottom and left <= col <= right
            ]
            into, key = (under.setdefault(around[0], {}), col) if around else (beside, row)
            own = decisions[number * size : (number + 1) * size]
            into[key] = [min(pair, key=badness) for pair in zip(into[key], own, strict=True)] if key in into else own
        return beside, under

    def _annotations(self, decisions: list[Row]) -> list[tuple[Any, int]]:
        """A value and its style for each label."""
        number, words = self.page.book.style("number", MARGIN), self.page.book.style("verdict")
        cells: list[tuple[Any, int]] = []
        for found, settled in zip(decisions, self.settled, strict=True):
            verdict = _PASS_SO_FAR if found.verdict == PASS and not settled else found.verdict
            cells += (down(found.margin_db), number), (verdict, words)
        return cells

    def _annotate_below(self, left: int, columns: Worst, which: str) -> None:
        page = self.page
        page.row += 1
        body = range(page.row, page.row + len(self.labels))
        annotations = {col: self._annotations(columns[col]) for col in sorted(columns)}
        for index, label in enumerate(self.labels):
            page.put(page.row, left, label + which, page.book.style("header"))
            for col, cells in annotations.items():
                page.put(page.row, col, *cells[index])
            words = [page.lines(cells[index][0], col, 1, True) for col, cells in annotations.items() if index % 2]
            page.advance(max([page.lines(label + which, left, 1, True), *words]))
        cols = range(min(columns), max(columns) + 1)
        self._colour(body, cols, cols if all(self.settled) else (), cols)

    def _colour(self, rows: range, cols: range, margins: Sequence[int], verdicts: range) -> None:
        stale = f'AND(Edited,{address(rows[0], cols[0])}<>"")'
        self.page.when((rows[0], cols[0], rows[-1], cols[-1]), stale, "stale", _SAYS_EDITED)
        self.page.colour_margins(rows, margins)
        self.page.colour_verdicts(rows, verdicts)

    def _widths(self) -> list[float]:
        """The lab's own, widened where something would be cut off."""
        given = {int(col): width for col, width in self.copy.widths if isfinite(width)}
        widths = [max(given.get(col, 9.0), 1) for col in range(self.last_col + 1)]
        for row, cells in self.cells.items():
            for col, value, number_format, _, _ in cells:
                if type(value) is float:
                    needed = len(f"{value:.0f}") + len(number_format) + 1 if number_format else 8
                elif len(cells) == 1 or self.merges.get((row, col), (row, col))[1] > col:
                    continue
                else:
                    needed = max(map(len, value.split())) + 3 if col and (row, col) in self.headers else len(value) + 2
                if needed > widths[col]:
                    widths[col] = max(widths[col], min(needed, 40))
        return widths

    def _write_notes(self) -> None:
        for row, cols in self.notes.items():
            for col, notes in cols.items():
                text = "\n\n".join(notes)[:2000].encode("utf-8", "replace").decode()
                size = {"width": 340, "height": 30 + 17 * (len(text) // 48 + 2 * len(notes))}
                self.page.sheet.write_comment(self.rows[row], col, text, size | {"font_size": 9, "author": "rfbatch"})

    def _finish(self) -> None:
        page, sheet = self.page, self.page.sheet
        longest = max(
            (len(cells[0][1]) for cells in self.cells.values() if len(cells) == 1 and type(cells[0][1]) is str),
            default=0,
        )
        widest = max(min(longest, 160), page.widths[0] + max(map(len, _KEY.values())))
        overhang = max(int(widest - sum(page.widths)) // 9 + 1, 0)
        sheet.hide_gridlines(1)  # in print only
        sheet.print_area(0, 0, max(page.row - 1, 0), len(page.widths) - 1 + overhang)
        sheet.set_tab_color("#9AA5B1")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        # Without a password: it only says that this is a record, which nothing follows.
        sheet.protect("", {"format_columns": True, "format_rows": True, "objects": True})


def _rows_of_others(copy: SheetCopy, device: str) -> set[int]:
    """Where one sheet serves a whole product line, the other devices' rows stay out of this one's workbook."""
    shared, key = len({owner for _, owner in copy.owners}) > 1, name_key(device)
    return {row for row, owner in copy.owners if shared and owner != key}


def _notes(findings: Iterable[Row]) -> dict[int, dict[int, list[str]]]:
    """By row and column."""
    notes: dict[int, dict[int, list[str]]] = {}
    for finding in findings:
        row, col = _position(finding.cell)
        notes.setdefault(row, {}).setdefault(col, []).append(f"{finding.severity.capitalize()}: {finding.message}")
    return notes


def _apart(merges: Iterable[list[int]]) -> dict[tuple[int, int], tuple[int, int]]:
    """Each merge's first and last cell, less those that overlap an earlier one, which Excel refuses."""
    kept, reaching = {}, list[tuple[int, int, int]]()
    for top, left, bottom, right in sorted(merges):
        reaching = [earlier for earlier in reaching if earlier[0] >= top]
        if top <= bottom and left <= right and all(right < first or last < left for _, first, last in reaching):
            kept[top, left] = bottom, right
            reaching.append((bottom, left, right))
    return kept


def _close_up(kept: list[int], left_out: list[int]) -> dict[int, int]:
    """Each of the lab's rows, and where it goes."""
    rows, last, shift = {}, -1, 0
    for row in kept:
        gone = bisect_left(left_out, row) - bisect_right(left_out, last)
        shift += gone if row - last - gone <= _WIDEST_GAP_ROWS else row - last - 2
        rows[row], last = row - shift, row
    return rows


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

    @cached_property
    def of_cases(self) -> dict[int, Link]:
        cases = enumerate(self.data.rows("cases"), self.data.first_case)
        return {number: self.link(case.file, case.sheet, case.cell) for number, case in cases}
