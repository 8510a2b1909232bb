"""Take the upright tables from a grid: a header, then lines to the next header or the end of the sheet."""

import re
from math import inf, isclose

from ..core.bands import bands_in, technologies
from ..core.names import fold
from ..core.units import dimension
from .files.sheet import Cell
from .grid import Grid, Run, distinct
from .header_rows import PAIR_FIELDS, Block, HeaderFinder
from .headers import POWERS, Header, Lexicon, parse
from .looks import is_dash, is_note, is_tick, is_value, label_of, own_dimension
from .meanings import understand
from .numbers import scan_text
from .tables import Column, Line, Table

_SUMMARY = re.compile(r"(?:max|maximum|min|minimum|average|avg|mean|worst[ -]case|highest|peak)\.?(?: \w+)?:?")


def take_upright_tables(grid: Grid, lexicon: Lexicon) -> list[Table]:
    finder, tables = HeaderFinder(grid, lexicon), []
    for row in grid.numbers:
        wordless = not any(isinstance(cell.value, str) for cell in grid.free[row].values())
        if wordless and any(map(is_value, grid.sheet.rows.get(row - 1, {}).values())):
            continue  # amid numbers, a row of numbers heads nothing
        for block, table in finder.tables_at(row):
            for number, run in block.rows.items():
                grid.take(number, run)
            _Body(finder, block, table).take()
            understand(table)
            table.columns = _without_twins(table)
            taken = [*block.rows.items(), *((line.number, line.cells) for line in table.lines)]
            if table.kind or not any(finder.field(run.get(block.left)) in POWERS for _, run in taken):
                tables.append(table)
                continue
            for number, run in taken:  # it has a power down its side, so it was no upright table after all
                grid.free[number] |= run
    return tables


def _numbers(cell: Cell) -> list[float]:
    return [number.value for number in scan_text(cell.text).numbers[:1]]


def _is_plain(label: Header | None) -> bool:
    return label is not None and not label.unknown


def _without_twins(table: Table) -> list[Column]:
    """A header merged over several columns makes one column, if its cells are merged alike or stand in one of them."""
    kept: list[Column] = []
    for column in table.columns:
        twin = kept[-1] if kept and kept[-1].cell is column.cell else None
        cells = [(line.cells.get(twin.place), line.cells.get(column.place)) for line in table.lines] if twin else []
        if not twin or any(second and second is not first for first, second in cells):
            kept.append(column)
    return kept


class _Body:
    """Decides, row by row, what is a line of the table, what is a heading or a note, and where the table ends."""

    def __init__(self, finder: HeaderFinder, block: Block, table: Table) -> None:
        self.finder, self.grid, self.table = finder, finder.grid, table
        self.left, self.right, self.last = table.columns[0].place, block.right, max(block.rows)
        measured = [c for c in table.columns if c.field in POWERS or (not c.field and (c.headings or c.header.chains))]
        measured = measured or table.having("gain", "tolerance") or table.columns[1:] or table.columns
        self.values = {column.place for column in measured}
        self.frequencies = {column.place for column in table.having("frequency", "channel")}
        self.groups = table.kind == "simultaneous"
        self.devices = table.kind == "device"
        self.section, self.sectioned = "", False

    def take(self) -> None:
        waiting: list[tuple[int, Run]] = []  # lone texts since the last line
        for row in self.grid.below(self.last):
            cells = self.grid.between(row, self.left, self.right)
            own = [cell for cell in distinct(cells.values()) if cell.row == row]
            if not own:
                continue
            apart = row > self.last + 1
            if self._ends(row, cells, own, apart):
                break
            if len(own) == 1 and self._changes_unit(own[0]):
                break
            if self._is_column_total(cells, own[0]):
                self.grid.take(row, [col for col, cell in cells.items() if is_value(cell)])
            elif len(own) == 1 and not self._is_lone_line(cells, own[0], apart):
                waiting.append((row, cells))
            elif self._is_line(cells, own, apart):
                self._settle(waiting, cells)
                self._add(row, cells)
                waiting = []
            elif apart and not is_note(own[0]) and any(col in cells for col in self.values):
                break  # words over the values: another table's header
        self._settle(waiting, None)

    def _add(self, row: int, cells: Run) -> None:
        self.table.lines.append(Line(cells, row, self.section))
        self.grid.take(row, cells)
        self.last = row

    def _ends(self, row: int, cells: Run, own: list[Cell], apart: bool) -> bool:
        """Users' names can look like headers ("High power", "Sub-GHz"), so it takes more than words to end a table."""
        labels = [label_of(cell, self.finder.lexicon) for cell in own]
        filled = any(is_value(cells[col]) for col in self.values if col in cells)
        tuned = any(is_value(cells[col]) for col in self.frequencies if col in cells)
        if not any(labels) and not apart and (tuned or filled):
            return False
        first = labels[0]
        if first and first.field in PAIR_FIELDS and len(own) > 1 and not _SUMMARY.fullmatch(fold(own[0].text)):
            worded = first.unit and first.tags and not any(word[0].isdigit() for word in first.unknown)
            powered = first.field in POWERS and own_dimension(own[1]) == "power" and self.table.kind != "tune-up"
            bare = len(own) == 2 and not filled and (apart or not (self.groups or self.devices))
            if own[0].text.endswith((":", "：")) or worded or powered or bare:
                return True
        if self.groups and (any(is_tick(cell) or "+" in cell.text for cell in own[1:]) or not any(labels[1:])):
            return False
        if not apart and ((filled and tuned) or ((self.groups or self.devices) and sum(map(_is_plain, labels)) < 2)):
            return False
        found = self.finder.tables_at(row, self.left, self.right)
        # A line of data has numbers where a matrix has headings, so it takes a label or a gap to make it a header.
        return any(not filled or self._heads_matrix(table, first is not None) for _, table in found)

    @staticmethod
    def _heads_matrix(table: Table, labelled: bool) -> bool:
        headed = [column for column in table.columns if is_value(column.cell)]
        kinds = {heading.field for column in headed for heading in column.headings}
        return len(headed) > 1 and (kinds == {"frequency"} or (labelled and kinds == {"channel"}))

    def _is_lone_line(self, cells: Run, cell: Cell, apart: bool) -> bool:
        if self.groups:
            return ("+" in cell.text or not apart) and not is_note(cell)
        if self.devices:
            return cell.col == self.left and not (apart or is_note(cell))
        alone = len(distinct(cells.values())) == 1
        if alone and cell.col == self.left and not is_value(cell):
            return False
        if alone and ((len(cells) > 1 and self.left in cells) or is_note(cell) or is_dash(cell)):
            return False
        return (cell.col in self.values or cell.col in self.frequencies or not alone) and (is_value(cell) or not apart)

    def _is_line(self, cells: Run, own: list[Cell], apart: bool) -> bool:
        valued = any(is_value(cells[col]) for col in self.values if col in cells)
        tuned = any(is_value(cells[col]) for col in self.frequencies if col in cells)
        if self.devices:
            return not is_note(own[0])
        if self.groups:
            return not is_note(own[0]) or "+" in own[0].text or valued
        if not tuned and self.frequencies and _SUMMARY.fullmatch(fold(own[0].text)):
            return any(self._exceeds(cells[col], col) for col in self.values if col in cells)
        if valued or all(map(is_dash, own)):
            return valued
        if is_note(own[0]) and not tuned:
            return False
        if apart:
            plausible = any(
                col in cells and re.fullmatch(r"[\d.,~ -]+(?:[kmg]hz)?", fold(cells[col].text))
                for col in self.frequencies
            )
            dated = any(re.search(r"\d{4}-\d\d-\d\d", cell.text) for cell in own)
            return (plausible and not dated) or any(technologies(cell.text) for cell in own if not is_note(cell))
        return tuned or (not own[0].text.endswith(":") and "total" not in self.finder.lexicon(own[0].text).tags)

    def _exceeds(self, cell: Cell, col: int) -> bool:
        """A row headed "Max" only sums up the lines above if it holds no more than they do."""
        above = [number for line in self.table.lines if col in line.cells for number in _numbers(line.cells[col])]
        return max(_numbers(cell), default=-inf) > max(above, default=-inf)

    def _changes_unit(self, cell: Cell) -> bool:
        """A heading such as "VHF (power in watts)": the rows under it cannot be read with this header."""
        unit = "" if is_value(cell) or re.search(r"\d ?(?:dbm|m?w)", fold(cell.text)) else parse(cell.text).unit
        return dimension(unit) == "power" and unit not in [c.header.unit or unit for c in self.table.having(*POWERS)]

    def _is_column_total(self, cells: Run, first: Cell) -> bool:
        """A row that adds up even the frequencies."""
        if type(first.value) is not str or fold(first.value) not in ("total", "sum") or len(self.table.lines) < 2:
            return False
        for col in self.frequencies & cells.keys():
            above = [line.cells[col].value for line in self.table.lines if col in line.cells]
            total = cells[col].value
            if (
                isinstance(total, float)
                and total not in above
                and isclose(total, sum(v for v in above if isinstance(v, float)))
            ):
                return True
        return False

    def _settle(self, waiting: list[tuple[int, Run]], following: Run | None) -> None:
        """A lone name is a heading for the lines below, or a line whose values are missing."""
        for row, cells in waiting:
            cell = next(iter(cells.values()))
            if row == self.last + 1 and re.search(r"\d ?([;|,]) ?-?[\d.]+ ?\1 ?-?\d", cell.text) and not is_note(cell):
                self._add(row, cells)  # a row of a CSV file, with the wrong separator
                continue
            if is_note(cell) or is_value(cell) or is_dash(cell) or self.groups:
                continue
            names_radio = technologies(cell.text) or bands_in(cell.text)
            in_line = len(cells) == 1 and row == self.last + 1 and self.table.lines and not self.sectioned
            titles_next = (
                following is None and self.grid.between(row + 1, self.left, self.right) and row == waiting[-1][0]
            )
            if names_radio and in_line and not titles_next and (following is None or cell.col in following):
                self._add(row, cells)
            elif following is not None and ":" not in cell.text:
                self.section, self.sectioned = cell.text, True
                self.grid.take(row, cells)
