"""A sheet's rows as the eye sees them: merges filled in, and a figure joined with the unit beside it."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from ...core.names import fold
from ..files.sheet import Cell, Sheet, check_size
from ..words.looks import (
    DASH,
    FIGURE,
    WORDS,
    begins_with_unit,
    is_prose,
    is_unit,
    look,
    weight,
    written_pair,
)
from ..words.vocabulary import cue
from .pasted import drop_footnote_marks, is_a_footer, tidy_row

_ALIKE_ROWS = 5  # more rows of one shape tell nothing new about the layout
_LONG_LIST = 200
_CONNECTOR = re.compile(r"[~±]|to|\+/-")


@dataclass(eq=False)
class Row:
    number: int
    at: dict[int, Cell]  # by column; a merged cell is at each of its columns
    followers: list["Row"] = field(default_factory=list)  # the rows below that are just like it

    @cached_property
    def cells(self) -> list[Cell]:
        """From the left, a merged one once."""
        return list(dict.fromkeys(self.at[col] for col in sorted(self.at)))

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if look(cell).kind != DASH]

    @cached_property
    def figures(self) -> list[Cell]:
        return [cell for cell in self.cells if look(cell).kind == FIGURE]

    @cached_property
    def lone(self) -> Cell | None:
        """Its one text, if it is a title, a heading or a note."""
        cells = [cell for cell in self.filled if cell.row == self.number] or self.filled
        if len(cells) == 2 and cue("remark").fullmatch(fold(cells[0].text).rstrip(" :.0123456789")):
            cells = cells[1:]
        if len(cells) != 1:
            return None
        heads_a_band = look(cells[0]).dimensions == ("frequency",) and len(self.at) > 2 and len(self.cells) == 1
        return cells[0] if look(cells[0]).kind == WORDS or heads_a_band else None

    @property
    def title(self) -> Cell | None:
        """Its one text, unless that is prose."""
        return self.lone if self.lone and not is_prose(self.lone.text) else None

    @property
    def last(self) -> int:
        return self.followers[-1].number if self.followers else self.number

    def between(self, left: int, right: int) -> "Row":
        return Row(self.number, {col: cell for col, cell in self.at.items() if left <= cell.col <= right})


class Grid:
    def __init__(self, sheet: Sheet) -> None:
        self.absorbed: dict[tuple[int, int], tuple[int, int]] = {}  # units and signs, each with its figure's place
        at = {number: dict(sheet.rows[number]) for number in sorted(sheet.rows)}
        drop_footnote_marks(at)
        self.footers: list[Cell] = []  # of printed pages, which were pasted with their tables
        above: dict[int, Cell] = {}
        for cells in at.values():
            if any(isinstance(cell.value, str) for cell in cells.values()):
                self.absorbed |= tidy_row(cells, above)
                self._join(cells)
                if is_a_footer(list(cells.values())):
                    self.footers += cells.values()
                    cells.clear()
            above = cells
        _fill_merges(sheet, at)
        self.rows = [Row(number, cells) for number, cells in at.items() if cells]

    def _join(self, cells: dict[int, Cell]) -> None:
        """17 | ± | 1 | dBm is one value."""
        host: Cell | None = None
        open_ended = False
        for col, cell in sorted(cells.items()):
            text = fold(cell.value) if isinstance(cell.value, str) else ""
            if text in ("=", ":"):
                self.absorbed[cell.row, col] = cell.row, col
                del cells[col]
            elif host and (look(cell).kind == FIGURE if open_ended else text and _follows_a_figure(cell, host, cells)):
                open_ended = bool(_CONNECTOR.fullmatch(text))
                host = cells[host.col] = host._replace(value=f"{host.text} {cell.text}", number_format="")
                self.absorbed[cell.row, col] = host.row, host.col
                del cells[col]
            elif look(cell).kind != DASH:
                written = written_pair(cell.text) if text else None
                figure = look(cell._replace(value=written[1]) if written else cell)
                host = cell if figure.size == figure.size and "%" not in cell.number_format else None
                open_ended = False


def _follows_a_figure(cell: Cell, host: Cell, cells: dict[int, Cell]) -> bool:
    if _CONNECTOR.fullmatch(fold(cell.text)):
        return cell.col + 1 in cells and look(cells[cell.col + 1]).kind == FIGURE
    if cell.text in ("V", "M"):  # a polarisation and the middle channel, unless the row has a label
        return any(map(weight, cells.values()))
    labelled = (host.col > min(cells) and cell.col - 1 in cells and len(cells) < 8) or written_pair(host.text)
    return not look(host).dimensions and (is_unit(cell) or bool(labelled and begins_with_unit(cell)))


def _fill_merges(sheet: Sheet, at: dict[int, dict[int, Cell]]) -> None:
    numbers, filled = list(at), 0
    cols = sorted({col for cells in at.values() for col in cells}) if sheet.merges else []
    for top, left, bottom, right in sheet.merges:
        if cell := at.get(top, {}).get(left):
            across = cols[bisect_left(cols, left) : bisect_right(cols, right)]
            down = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            filled += len(across) * len(down)
            check_size(0, filled)
            for row in down:
                # A merge may hide values, which LibreOffice keeps. What the user sees is what counts.
                at[row].update(dict.fromkeys(across, cell))


def _is_far_from_figures(rows: list[Row], at: int) -> bool:
    """Deep in a list of texts, only a row that stands just above figures can be a header."""
    return len(rows[at].at) > 2 and not any(row.figures for row in rows[at : at + _ALIKE_ROWS + 1])


def _may_head(row: Row) -> bool:
    return bool(row.lone) or any(map(weight, row.cells))


def condense(rows: list[Row]) -> list[Row]:
    """The rows that tell something about the layout. Each takes along those that only repeat a shape."""
    kept: list[Row] = []
    seen: Counter[tuple[object, ...]] = Counter()
    has_figures = False
    for at, row in enumerate(rows):
        first = next(iter(row.at.values()))
        shape = tuple((cell.col, look(cell).kind) for cell in row.at.values())
        had_figures, has_figures = has_figures, any(kind == FIGURE for _, kind in shape)
        listed = not has_figures and seen[shape] > _LONG_LIST and _is_far_from_figures(rows, at)
        after_gap = kept and row.number > kept[-1].last + 1
        if had_figures != has_figures or after_gap or (not listed and weight(first)):
            seen.clear()
        seen[shape] += 1
        if seen[shape] > _ALIKE_ROWS and (has_figures or listed or not _may_head(row)):
            kept[-1].followers.append(row)
        else:
            kept.append(Row(row.number, row.at))
    return kept


def titles_above(rows: list[Row], start: int, sheet_name: str) -> tuple[str, ...]:
    """The lone texts above a table, nearest first. The sheet's first title and its name come last."""
    titles = []
    for row in reversed(rows[max(start - 6, 0) : start]):
        if (title := row.title) and not (written_pair(title.text) and look(title).dimensions):
            titles.append(title.text)
        elif not row.lone and len(row.cells) > 2:
            break
    first = [rows[0].title.text] if start and rows[0].title else []
    return tuple(dict.fromkeys([*titles[:3], *first, sheet_name]))
