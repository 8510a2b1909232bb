"""One record of a table, field by field, with every problem reported at its cell."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeVar

from ..core.addresses import address
from ..core.names import fold, name_key
from ..errors import CellError, UnitError
from ..records import Content, Finding
from .files.sheet import Cell, Odd, Sheet, Value
from .headers import POWERS, column_hint
from .numbers import is_blank
from .tables import Column, Line, Table

T = TypeVar("T")
Entry = tuple[Column, Cell]
_PROPER_NAMES = ("device", "model", "radio", "mode", "antenna_set")
_DITTO = frozenset(('"', "”", "〃", "''", "ditto", "same as above", "同上"))
_EXAMPLES = {
    "gain": ("gain dBi", "gain numeric"),
    "frequency": ("frequency MHz", "frequency GHz"),
    "distance": ("distance mm", "distance cm"),
    "doubtful_distance": ("distance mm", "safe distance cm"),
    "duty": ("duty %",),
}


@dataclass
class Page:
    """The sheet being read, and where its records go."""

    sheet: Sheet
    content: Content
    mark: str
    overridden: frozenset[str]  # fields that --set replaces, which are not read at all
    mentions: list[Any]  # of powers, in the whole file's prose
    portable_hint: str = ""
    gain_unit: str = ""  # for gains that have none
    reported: set[tuple[str, str, str]] = field(default_factory=set)

    def report(self, severity: str, code: str, cell: str, message: str, device: str = "") -> None:
        if (code, cell, device) not in self.reported:
            self.reported.add((code, cell, device))
            self.content.findings.append(Finding(severity, code, message, self.sheet.name, cell, device))


@lru_cache(maxsize=8192)
def _parsed(parser: Callable[..., Any], value: Value, number_format: str, arguments: tuple[object, ...]) -> Any:
    """Most of a table's cells repeat one another. Callers leave what they get unchanged."""
    return parser(Cell(value, 0, 0, number_format), *arguments)


def unit_hint(column: Column) -> str:
    name = {"tuneup": "tune-up max", "tuneup_or_target": "tune-up", "unnamed_power": "power"}.get(
        column.field, column.field
    )
    examples = (f"{name} dBm", f"{name} mW") if column.field in POWERS else _EXAMPLES.get(column.field, (name,))
    return column_hint(column.label, *examples)


class Record:
    def __init__(self, page: Page, table: Table, line: Line, columns: dict[str, list[Column]]) -> None:
        self.page, self.table, self.line, self.columns = page, table, line, columns
        self.broken = False
        self.device = ""
        self.inherited: dict[str, list[Entry]] = {}  # names that fill down from the lines above

    def own(self, name: str) -> list[Entry]:
        """The field's filled cells on this line, headings included."""
        found = []
        for column in self.columns.get(name, ()):
            cell = column.constant or self.line.cells.get(column.place)
            if cell and not is_blank(cell, name in _PROPER_NAMES):
                found.append((column, cell))
        return found

    def entries(self, name: str) -> list[Entry]:
        """Its own cells, else the pair above the table."""
        found = self.own(name) if name in self.columns else None
        if found or not self.table.pairs:
            return found or []
        return [(pair, pair.constant) for pair in self.table.pairs if pair.field == name and pair.constant]

    def names(self, name: str) -> list[Entry]:
        return self.inherited.get(name) or self.entries(name)

    def text(self, name: str) -> str:
        if name not in self.columns and not self.table.pairs:
            return ""
        entries = self.names(name)
        for column, cell in entries:
            if isinstance(cell.value, Odd) and cell.text.startswith(("#", "(")):
                self.fail(cell.address, f"“{column.label}” {cell.value.problem}.")
        return " ".join(dict.fromkeys(cell.text for _, cell in entries))

    def where(self, column: Column) -> str:
        """The address of this line's cell in a column, filled or not."""
        if cell := column.constant or self.line.cells.get(column.place):
            return cell.address
        return (
            address(column.cell.row, self.line.number)
            if self.table.transposed
            else address(self.line.number, column.place)
        )

    def fail(self, cell: str, message: str, code: str = "bad-value") -> None:
        self.broken = True
        cell = cell or self.where(self.table.columns[0])
        self.page.report("error", code, cell, message, self.device)

    def warn(self, code: str, cell: str, message: str) -> None:
        self.page.report("warning", code, cell, message, self.device)

    def parse(self, entry: Entry, parser: Callable[..., T], *arguments: object) -> T | None:
        column, cell = entry
        try:
            return _parsed(parser, cell.value, cell.number_format, arguments)
        except UnitError as error:
            self.fail(cell.address, f"“{column.label}” {error}. {unit_hint(column)}", "no-unit")
        except CellError as error:
            self.fail(cell.address, f"“{column.label}” {error}.")
        return None

    def parsed(self, name: str, parser: Callable[[Cell, str], T]) -> list[T]:
        """The field's values. The parser gets the cell and its header's unit."""
        if name not in self.columns and not self.table.pairs:
            return []
        values = (self.parse(entry, parser, entry[0].header.unit) for entry in self.entries(name))
        return [value for value in values if value is not None]


def records(page: Page, table: Table, fields: frozenset[str], fills_down: tuple[str, ...]) -> Iterator[Record]:
    """Every record of a table. `fields` hold what the table is about; `fills_down` lists the widest name first."""
    layouts = []
    for columns in table.layouts(fields):
        by_field: dict[str, list[Column]] = {}
        for column in columns:
            if column.field not in page.overridden:
                by_field.setdefault(column.field, []).append(column)
        layouts.append((by_field, [c for c in columns if (c.repeat or c.field in fields) and c.scope]))
    table.pairs = [pair for pair in table.pairs if pair.field not in page.overridden]
    naming = {name: table.having(name) for name in fills_down if table.having(name)}
    above: dict[int, Cell] = {}
    previous: Line | None = None
    for line in table.lines:
        if previous:
            for place, cell in line.cells.items():
                if isinstance(cell.value, str) and fold(cell.value) in _DITTO and place in previous.cells:
                    line.cells[place] = previous.cells[place]
        if previous and line.section != previous.section:
            above = {
                column.place: above[column.place] for column in table.having("device", "model") if column.place in above
            }
        _note_names(line, above, naming)
        filled = [found for found, own in layouts if any(not is_blank(line.cells.get(c.place)) for c in own)]
        for by_field in filled or [layouts[0][0]]:
            record = Record(page, table, line, by_field)
            for name in naming:
                if any(c.place not in line.cells and c.place in above for c in by_field.get(name, ())):
                    cells = ((column, column.constant or above.get(column.place)) for column in by_field[name])
                    record.inherited[name] = [
                        (column, cell) for column, cell in cells if cell and not is_blank(cell, name in _PROPER_NAMES)
                    ]
            yield record
        previous = line


def _note_names(line: Line, above: dict[int, Cell], naming: dict[str, list[Column]]) -> None:
    """Keep each name for the lines below. A new device, radio or set forgets the narrower names."""
    forget = False
    for name, columns in naming.items():
        changed = False
        for column in columns:
            cell, old = line.cells.get(column.place), above.get(column.place)
            if cell:
                changed |= old is not None and old.value != cell.value and name_key(old.text) != name_key(cell.text)
                above[column.place] = cell
            elif forget:
                above.pop(column.place, None)
        forget |= changed and name not in ("mode", "band", "antenna")
