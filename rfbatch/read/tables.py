"""A table once it is found: its columns, its lines, and the records that they make."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ..core.bands import bands_in, technologies
from ..core.names import fold
from .files.sheet import Cell
from .headers import POWERS, RESULTS, Header, parse
from .looks import is_dash
from .numbers import scan


@dataclass(eq=False)
class Column:
    place: int
    cell: Cell  # its header
    label: str
    header: Header
    headings: tuple["Column", ...] = ()  # in a matrix: the band, channel or mode that it is for
    constant: Cell | None = None  # for a heading or a pair: the value, the same on every line
    repeat: int = 0  # which of several like parts it is in

    @property
    def field(self) -> str:
        return self.header.field

    def mean(self, new_field: str) -> None:
        self.header = self.header._replace(field=new_field)

    @property
    def scope(self) -> frozenset[str]:
        """What sets it apart from the other columns of a matrix."""
        texts = {fold(heading.constant.text) for heading in self.headings if heading.constant}
        return frozenset(texts | {f"#{self.repeat}"} if self.repeat else texts)


class Line(NamedTuple):
    """A row of a table, or a column of a transposed one."""

    cells: dict[int, Cell]  # by the place of their column
    number: int
    section: str = ""  # the heading above it


@dataclass
class Table:
    columns: list[Column]
    titles: list[str]  # nearest first; the sheet's name last
    top: int
    lines: list[Line] = field(default_factory=list)
    transposed: bool = False
    pairs: list[Column] = field(default_factory=list)  # stand in where a line has no value of its own

    def having(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields]

    def cells(self, column: Column, most: int = 200) -> list[Cell]:
        found = (line.cells.get(column.place) for line in self.lines)
        return list(islice((cell for cell in found if cell and not is_dash(cell)), most))

    def numbers(self, column: Column) -> list[float]:
        """The first number in each of its cells."""
        found = [scan(cell) for cell in self.cells(column) if isinstance(cell.value, float | str)]
        return [one.numbers[0].value for one in found if one.numbers]

    @cached_property
    def context(self) -> tuple[str, ...]:
        """What may name the technology or band of all its lines: headers such as "LTE band", and the titles."""
        labels = [
            column.label
            for column in self.having("", "mode", "band", "channel", "frequency")
            if not self.numbers(column) or not column.headings or column is self.columns[0]
        ]
        return (*(label for label in labels if technologies(label) or bands_in(label)), *self.titles)

    @property
    def about_groups(self) -> bool:
        return bool(self.having("members", "group")) or any("radios" in parse(title).tags for title in self.titles)

    @property
    def kind(self) -> str:
        fields = {column.field for column in self.columns}
        if fields & POWERS:
            return "tune-up"
        if "gain" in fields and not fields & {"density", "ratio", "index"}:
            return "antenna gain"
        if self.about_groups and not fields & (RESULTS - {"verdict", "result"} | {"frequency"}):
            return "simultaneous"
        if fields & {"device", "model"} and fields & {"distance", "tier", "body", "role", "fcc_id", "ic_id"}:
            return "" if fields & {"frequency", "channel"} else "device"
        return ""

    def layouts(self, fields: frozenset[str]) -> list[list[Column]]:
        """The columns that make one record. A list has one such set; a matrix has one per band, channel or mode."""
        scopes = list(dict.fromkeys(column.scope for column in self.columns if column.field in fields))
        scopes = [scope for scope in scopes if not any(scope < other for other in scopes)]
        homeless = [column for column in self.columns if not any(column.scope <= scope for scope in scopes)]
        layouts = []
        for scope in scopes:
            own = [column for column in self.columns if column.scope <= scope]
            headings = {fold(h.constant.text): h for column in own for h in column.headings if h.constant}
            layouts.append([*own, *homeless, *headings.values()])
        return layouts
