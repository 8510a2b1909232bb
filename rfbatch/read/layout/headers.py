"""Which rows can head a table. A header may hold figures, so it has to be told from the first line of values."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ..files.sheet import Cell
from ..words.keys import key_kind
from ..words.labels import parse, role_of
from ..words.looks import is_prose, is_unit, look, weight, written_pair
from .grid import Row

OF_KEYS = frozenset(("channel", "frequency", "band", "bandwidth"))
_MOST_ROWS, _MOST_MERGED_ROWS = 5, 3
_HEADING_DIMENSIONS = (("length",), ("gain",), ("density",))


def header_ends(rows: list[Row], start: int) -> Iterator[int]:
    """For each header that may start here, the index of the first row under it."""
    for end in range(start + 1, min(start + _MOST_ROWS, len(rows) - 1) + 1):
        header, last, below = rows[start:end], rows[end - 1], rows[end]
        far_apart = len(header) > 1 and last.number > header[-2].number + 2
        if far_apart or not _may_be_header(last, below):
            return
        if _follows_its_keys([*_just_above(rows, start), *header], below):
            return
        cols = {col for row in header for col in row.at}
        if len(cols) == 1 == len(below.at) and last.lone and not _heads_a_list(last.lone):
            return
        goes_on = _ends_a_label(rows, start, end) or _lists_keys(below, last)
        if not goes_on and not any(_is_heading(row, cols | below.at.keys()) for row in header):
            yield end


def _may_be_header(row: Row, below: Row) -> bool:
    """It is no note and no pair, and its figures, if it has any, could be keys."""
    if row.followers or (row.lone and (is_prose(row.lone.text) or written_pair(row.lone.text))):
        return False
    if _is_a_pair(row, below):
        return False
    return not row.figures or (all(map(_could_be_key, row.figures)) and not _is_a_line(row, below))


def _is_a_pair(row: Row, below: Row) -> bool:
    """A quantity and its one figure, a colon before figures with units, or a power's label before a power."""
    first, *others = row.cells
    if len(row.at) == 2 == len(below.at) and len(row.figures) == 1 and weight(first) == 2:
        return True
    if others and first.text.endswith(":") and all(look(cell).dimensions for cell in others):
        return True
    labelled = (cell for label, cell in pairwise(row.cells) if _names_a_power(label) and cell.row == label.row)
    return any("power" in look(cell).dimensions and not weight(cell) for cell in labelled)


def _names_a_power(cell: Cell) -> bool:
    return weight(cell) == 2 and "power" in parse(cell.text).tags


def _could_be_key(figure: Cell) -> bool:
    """A frequency, a channel, a gain, a density or a distance; or the x of a formula."""
    kind, size = key_kind(figure.text), look(figure).size
    if kind == "number":
        return (size >= 0 and size.is_integer()) or 2.3 < size < 7.2
    return bool(kind) or look(figure).dimensions in _HEADING_DIMENSIONS or figure.text == "x"


def _is_a_line(row: Row, below: Row) -> bool:
    """Its figures are no keys if one stands alone or among dashes, or if a cell of it is merged with the row below."""
    merged_down = any(cell.row == row.number and cell in below.cells and not weight(cell) for cell in row.cells)
    sparse = len(row.cells) - len(row.filled) > 1 or (len(row.filled) == 1 and len(below.at) > 1)
    return merged_down or sparse or (_has_values(row) and not any(map(weight, row.cells)))


def _has_values(row: Row) -> bool:
    """Small numbers beside a frequency, or beside their equals."""
    kinds = {key_kind(cell.text) for cell in row.figures}
    small = (cell.value for cell in row.figures if isinstance(cell.value, float) and key_kind(cell.text) == "number")
    return {"number", "frequency"} <= kinds or any(one == other for one, other in pairwise(small))


def _just_above(rows: list[Row], at: int) -> list[Row]:
    """The row before. If that has figures, a name may begin a new block under it, but a number may not."""
    adjacent = (row for row in rows[max(at - 1, 0) : at] if row.last + 1 == rows[at].number)
    return [row for row in adjacent if not row.figures or rows[at].cells[0] in rows[at].figures]


def _follows_its_keys(header: list[Row], below: Row) -> bool:
    """Under columns that are told apart already, small numbers are the first values, if their row has a name."""
    *above, last = header
    stub = last.cells[0]
    small = [cell.col for cell in last.figures if key_kind(cell.text) == "number" and cell is not stub]
    if not small or stub.row < last.number or stub.col > min(*below.at, *header[0].at):
        return False
    if stub in last.figures and any(row.figures for row in above):
        return True
    told_apart = any(len({row.at[col].text for col in small if col in row.at}) > 1 for row in above)
    return told_apart and not any(_is_a_label(cell) and parse(cell.text).tags & OF_KEYS for cell in last.cells)


def _is_a_label(cell: Cell) -> bool:
    return weight(cell) > 0 and not key_kind(cell.text)


def _ends_a_label(rows: list[Row], start: int, at: int) -> bool:
    """Its first cell is the lower part of a label above, so it is one more row of the header."""
    first, under = rows[at].cells[0], rows[min(start + _MOST_MERGED_ROWS, len(rows) - 1)]
    if not rows[start].number <= first.row < rows[at].number or first in under.cells:
        return False
    return bool(parse(first.text).tags or parse(first.text).unit) and not key_kind(first.text)


def _lists_keys(row: Row, above: Row) -> bool:
    """Rising numbers after "Rate", or under one wide "Channel", are no table's first line."""
    over = {above.at.get(cell.col) for cell in row.cells}
    is_wide = len(over) == 1 < len(row.cells)
    label, keys = (over.pop(), row.cells) if is_wide else (row.cells[0], row.cells[1:])
    sizes = [look(cell).size for cell in keys]
    if not label or len(sizes) < 2 or not all(before < after for before, after in pairwise(sizes)):
        return False
    roles = ("mode", "channel", "frequency") if is_wide else ("mode", "channel")
    return _is_a_label(label) and role_of(parse(label.text)) in roles


def _heads_a_list(cell: Cell) -> bool:
    """Among the paragraphs of a report, only a short label makes a table of one column."""
    return is_unit(cell) or (weight(cell) > 0 and not look(cell).dimensions and not re.search(r"=\s*\w", cell.text))


def _is_heading(row: Row, cols: set[int]) -> bool:
    """A lone text at the left edge is a title or a section, and no column's label."""
    if not row.lone or len(cols) < 2 or is_unit(row.lone):
        return False
    marked = len(row.cells) < 3 and row.cells[0].row == row.number  # by "Note", or a dash
    return (row.cells[0] if marked else row.lone).col == min(cols)
