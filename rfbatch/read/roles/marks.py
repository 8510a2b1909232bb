"""Meanings that the user gave to cells and ranges. They beat every label, and need no table to have been found."""

from collections.abc import Collection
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
    places = [(line, (cell.row, cell.col)) for series in table.series for line, cell in series.cells.items()]
    marked = [(line, marks[place][1].role) for line, place in places if place in marks]
    powered = {line for line, role in marked if role in POWERS}
    return not powered or all(line in powered or role == "ignore" for line, role in marked)


def _heads(cell: Cell, marks: Marks) -> bool:
    """Whether a marked cell may stay a label: it is a text, or a key."""
    mark = marks.get((cell.row, cell.col))
    return mark is not None and (look(cell).kind != FIGURE or mark[1].role in _KEY_ROLES)


def _split(series: Series, marks: Marks, remove: bool) -> list[Series]:
    """A series for each meaning among its cells."""
    for head, _ in series.heads:
        _, given = marks.get((head.row, head.col), (None, None))
        if given and given.role in _KEY_ROLES and not weight(head) and series.role not in _KEY_ROLES:
            others = (key for key in series.keys if key.cell.address != head.address)
            series.keys = (*others, Key(given.role, head, given.label.unit))
        elif given:
            series.meaning = given_meaning(given, series.meaning.label)
    by_meaning: dict[Given | None, dict[int, Cell]] = {}
    for line, cell in series.cells.items():
        by_meaning.setdefault(marks.get((cell.row, cell.col), (None, None))[1], {})[line] = cell
    if not by_meaning.keys() - {None}:
        return [series]
    return [
        replace(series, cells=cells, meaning=given_meaning(given, series.meaning.label) if given else series.meaning)
        for given, cells in by_meaning.items()
        if not (given and remove)
    ]


def _columns(marks: Marks) -> dict[tuple[int, Given], dict[int, Cell]]:
    """The marked cells that are no labels: by column and meaning, and then by row."""
    columns: dict[tuple[int, Given], dict[int, Cell]] = {}
    for cell, given in marks.values():
        if not weight(cell):
            columns.setdefault((cell.col, given), {})[cell.row] = cell
    return columns


def _subjects(columns: Collection[tuple[int, Given]]) -> list[tuple[int, Given]]:
    """The powers, or else the gains."""
    return [place for place in columns if place[1].role in POWERS] or [p for p in columns if p[1].role == "gain"]


def _built(marks: Marks, sheet_name: str) -> list[Table]:
    """Each subject takes the marked cells of its row and of its column. The rest are pairs."""
    columns = _columns(marks)
    subjects = _subjects(columns)
    lines = sorted({row for place in subjects for row in columns[place]})
    powered = {col for col, _ in subjects}
    matrix = sum(col in powered for col, _ in columns) > len(subjects)
    series, pairs = list[Series](), list[Series]()
    for (col, given), cells in columns.items():
        meaning = given_meaning(given, Label())
        runs: list[dict[int, Cell]] = [{}]  # its cells on the subjects' lines, then each that serves all lines
        for row, cell in cells.items():
            if row in lines:
                runs[0][row] = cell
            elif col in powered:
                runs.append(dict.fromkeys(lines, cell))
            else:
                pairs.append(Series((), {0: cell}, row, meaning))
        keys = (Key("part", Cell(f"#{col}", 0, 0)),) * (matrix and col in powered)
        series += [Series((), run, col, meaning, keys) for run in runs if run]
    tables = [Table(PAIRS, pairs, [0], (sheet_name,)), Table(UPRIGHT, series, lines, (sheet_name,))]
    return [table for table in tables if table.series]
