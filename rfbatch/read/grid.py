"""A sheet's cells with merges filled in, from which the tables are taken one by one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

from .files.sheet import Cell, Sheet, check_size
from .looks import is_note, is_value

Run = dict[int, Cell]  # neighbouring cells of one row, by column


def distinct(cells: Iterable[Cell]) -> list[Cell]:
    """A merged cell counts once."""
    return list(dict.fromkeys(cells))


class Grid:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.numbers = sorted(sheet.rows)
        self.free: dict[int, Run] = {row: dict(sheet.rows[row]) for row in self.numbers}
        if sheet.merges:
            self._fill_merges()

    def _fill_merges(self) -> None:
        cols, filled = sorted({col for cells in self.free.values() for col in cells}), 0
        for top, left, bottom, right in self.sheet.merges:
            cell = self.sheet.rows.get(top, {}).get(left)
            if cell is None:
                continue
            across = (
                range(left, right + 1)
                if right - left < 64
                else cols[bisect_left(cols, left) : bisect_right(cols, right)]
            )
            down = self.numbers[bisect_left(self.numbers, top) : bisect_right(self.numbers, bottom)]
            filled += len(across) * len(down)
            check_size(0, filled)
            for row in down:
                # A merge may hide values, which LibreOffice keeps. What the user sees is what counts.
                self.free[row].update(dict.fromkeys(across, cell))

    def below(self, row: int) -> Iterator[int]:
        """The rows under this one that hold anything."""
        return (self.numbers[index] for index in range(bisect_right(self.numbers, row), len(self.numbers)))

    def above(self, row: int) -> Iterator[int]:
        return (self.numbers[index] for index in range(bisect_left(self.numbers, row) - 1, -1, -1))

    def between(self, row: int, left: int, right: int) -> Run:
        cells = self.free.get(row, {})
        return {
            col: cells[col]
            for col in (range(left, right + 1) if right - left < len(cells) else sorted(cells))
            if left <= col <= right and col in cells
        }

    def runs(self, row: int) -> list[Run]:
        runs: list[Run] = []
        for col, cell in sorted(self.free.get(row, {}).items()):
            if not runs or col - 1 not in runs[-1]:
                runs.append({})
            runs[-1][col] = cell
        return runs

    def touching(self, row: int, left: int, right: int) -> Run:
        """The cells of all runs that reach into these columns."""
        return {
            col: cell for run in self.runs(row) if min(run) <= right and max(run) >= left for col, cell in run.items()
        }

    def take(self, row: int, cols: Iterable[int]) -> None:
        cells = self.free[row]
        for col in cols:
            cells.pop(col, None)

    def titles(self, top: int, left: int, right: int) -> list[str]:
        """The lone texts above a table, nearest first; then the sheet's name."""
        titles = []
        for _, row in zip(range(6), self.above(top), strict=False):
            cells = distinct(self.between(row, left - 1, right).values())
            if not cells and any(left <= col <= right for col in self.sheet.rows[row]):
                break  # the table above
            if len(cells) == 2 and all(cell.text.count(" ") > 2 for cell in cells):
                cells = cells[:1]  # two titles over one header
            if len(cells) == 1 and not is_value(cells[0]) and (not is_note(cells[0]) or row >= top - 2):
                titles.append(cells[0].text)
        return [*titles, self.sheet.name]

    def left_over(self) -> list[Cell]:
        return distinct(cell for row in self.numbers for _, cell in sorted(self.free[row].items()))
