"""A sheet as sparse cells, the same whatever format it came in."""

from dataclasses import dataclass, field
from math import isfinite
from typing import NamedTuple

from ...core.addresses import address
from ...core.names import fold
from ...errors import FileError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 200_000
MAX_CELLS = 3_000_000


class Odd(NamedTuple):
    """A value that is neither a number nor text: an error, a date, TRUE, a formula with no result."""

    shown: str
    problem: str


NO_RESULT = Odd(
    "(formula with no result)", "is a formula saved without its result: open the file in Excel and save it again"
)
Value = float | str | Odd


def error_value(shown: str) -> Odd:
    return Odd(shown, f"holds the error {shown}: mend its formula")


def date_value(shown: str) -> Odd:
    return Odd(shown, f"holds a date or time ({shown}), as Excel makes of 1/4: format it as text and type it again")


def truth_value(truth: object) -> Odd:
    shown = "TRUE" if truth else "FALSE"
    return Odd(shown, f"holds {shown}: type the value that belongs there")


class Cell(NamedTuple):
    value: Value
    row: int  # both counted from 0
    col: int
    number_format: str = ""

    @property
    def address(self) -> str:
        return address(self.row, self.col)

    @property
    def text(self) -> str:
        """As the user wrote it, on one line."""
        if isinstance(self.value, float):
            return f"{self.value:.12g}"
        return " ".join(self.value.split()) if isinstance(self.value, str) else self.value.shown


class Aside(NamedTuple):
    """Text that stands in no cell."""

    kind: str  # comment, text box, page header or page footer
    text: str
    row: int = 0  # of the cell that it is anchored to
    col: int = 0


@dataclass
class Sheet:
    name: str
    hidden: bool = False
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom, right
    hidden_rows: set[int] = field(default_factory=set)
    bold: set[tuple[int, int]] = field(default_factory=set)
    widths: dict[int, float] = field(default_factory=dict)
    decimal_mark: str = ""  # where the file's format implies one
    cell_count: int = 0
    asides: list[Aside] = field(default_factory=list)
    struck: dict[tuple[int, int], Cell] = field(default_factory=dict)  # what is struck through, and not in `rows`
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # in A1 style, where the format shows them

    def put(self, row: int, col: int, value: Value | int | None, number_format: str = "") -> None:
        """Store a value unless it is blank."""
        if value is None or (isinstance(value, str) and not fold(value)):
            return
        if isinstance(value, int | float):
            value = float(value) if isfinite(value) else error_value("#NUM!")
        self.rows.setdefault(row, {})[col] = Cell(value, row, col, number_format)
        self.cell_count += 1
        check_size(len(self.rows), self.cell_count)


def check_size(rows: int, cells: int = 0) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise FileError(f"has more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells: split it up")
