"""Meanings that the user gave to cells and ranges. They beat every label, and need no table to have been found."""

from dataclasses import replace

from ..files.sheet import Cell, Sheet
from ..layout.tables import PAIRS, UPRIGHT, Series, Table
from ..words.keys import Key
from ..words.labels import Label
from ..words.lexicon import Given, Lexicon
from ..words.looks import FIGURE, look, weight
from ..words.meanings import given_meaning
from ..words.vocabulary import POWERS

_KEY_ROLES = ("frequency", "channel", "band", "mode")
Marks = dict[tuple[int, int], tuple[Cell, Given]]


def apply_marks(tables: list[Table], sheet: Sheet, lexicon: Lexicon) -> list[Table]:
    if not lexicon.marks(sheet.name):
        return tables
    cells = (cell for row in sheet.rows.values() for cell in row.values())
    marks = {(cell.row, cell.col): (cell, given) for cell in cells if (given := lexicon.of_cell(sheet.name, cell))}
    lost = _are_lost(marks, tables)
    tables = [
        replace(table, series=[part for one in table.series for part in _split(one, marks, lost)]) for table in tables
    ]
    return [table for table in tables if table.series] + (_built(marks, sheet.name) if lost else [])


def _are_lost(marks: Marks, tables: list[Table]) -> bool:
    """Whether the tables that were found cannot hold the marked cells, which so need one of their own."""
    several = len({given.role for _, given in marks.values()} - {"ignore"}) > 1
    series = [one for table in tables if table.way != PAIRS or not several for one in table.series]
    placed = {(cell.row, cell.col) for one in series for cell in one.cells.values()}
    placed |= {(h.cell.row, h.cell.col) for t in tables for s in t.series for h in s.heads if _heads(h.cell, marks)}
    if any(place not in placed and given.role != "ignore" for place, (_, given) in marks.items()):
        return True
    return several and not all(_holds_together(table, marks) for table in tables)


def _holds_together(table: Table, marks: Marks) -> bool:
    """Whether each of its lines with a marked cell has a marked power too, if any has."""
    marked = [
        (line, marks[c.row, c.col][1].role)
        for s in table.series
        for line, c in s.cells.items()
        if (c.row, c.col) in marks
    ]
    powered = {line for line, role in marked if role in POWERS}
    return not powered or all(line in powered or role == "ignore" for line, role in marked)


def _heads(cell: Cell, marks: Marks) -> bool:
    """Whether a marked cell may stay a label: it is a text, or a key."""
    mark = marks.get((cell.row, cell.col))
    return bool(mark) and (look(cell).kind != FIGURE or bool(mark and mark[1].role in _KEY_ROLES))


def _split(series: Series, marks: Marks, remove: bool) -> list[Series]:
    """A series for each meaning among its cells."""
    for head, _ in series.heads:
        _, given = marks.get((head.row, head.col), (None, None))
        if given and given.role in _KEY_ROLES and not weight(head) and series.role not in _KEY_ROLES:
            series.keys = (
                *(k for k in series.keys if k.cell.address != head.address),
                Key(given.role, head, given.label.unit),
            )
        elif given:
            series.meaning = given_meaning(given, series.meaning.label)
    by_meaning: dict[Given | None, dict[int, Cell]] = {}
    for line, cell in series.cells.items():
        by_meaning.setdefault(marks.get((cell.row, cell.col), (None, None))[1], {})[line] = cell
    if not by_meaning.keys() - {None}:
        return [series]
    return [
        Series(
            series.heads,
            cells,
            series.place,
            given_meaning(given, series.meaning.label) if given else series.meaning,
            series.keys,
        )
        for given, cells in by_meaning.items()
        if not (given and remove)
    ]


def _built(marks: Marks, sheet_name: str) -> list[Table]:
    """Each power, or else each gain, takes the marked cells of its row and of its column. The rest are pairs."""
    columns: dict[tuple[int, Given], dict[int, Cell]] = {}
    for cell, given in marks.values():
        if look(cell).kind == FIGURE or not weight(cell):
            columns.setdefault((cell.col, given), {})[cell.row] = cell
    subjects = [place for place in columns if place[1].role in POWERS] or [p for p in columns if p[1].role == "gain"]
    lines = sorted({row for place in subjects for row in columns[place]})
    powered = {col for col, _ in subjects}
    matrix = any(place[0] in powered and place not in subjects for place in columns)
    series, pairs = [], []
    for (col, given), cells in columns.items():
        meaning, shared = given_meaning(given, Label()), col in powered
        keys = (Key("part", Cell(f"#{col}", 0, 0)),) * (matrix and shared)
        if cells.keys() & set(lines):
            series.append(Series((), {row: cell for row, cell in cells.items() if row in lines}, col, meaning, keys))
        for cell in (cell for row, cell in cells.items() if row not in lines):
            if shared:
                series.append(Series((), dict.fromkeys(lines, cell), col, meaning, keys))
            else:
                pairs.append(Series((), {0: cell}, cell.row, meaning))
    tables = [Table(PAIRS, pairs, [0], (sheet_name,)), Table(UPRIGHT, series, lines, (sheet_name,))]
    return [table for table in tables if table.series]
