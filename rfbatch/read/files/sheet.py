"""A sheet as sparse cells, the same whatever format it came in."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from math import isfinite
from typing import NamedTuple

from ...core.addresses import address
from ...core.names import fold
from ...errors import FileError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_SMALL_PART_BYTES = 100_000_000  # parts other than sheets are parsed whole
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
        return _text(self.value)


@lru_cache(maxsize=16384)
def _text(value: Value) -> str:
    if isinstance(value, float):
        return f"{value + 0:.12g}"
    return " ".join(value.split()) if isinstance(value, str) else value.shown


class Aside(NamedTuple):
    """Text that stands in no cell."""

    kind: str  # comment, text box, page header, page footer, picture (no text) or unreadable part (its name)
    text: str
    row: int = 0  # of the cell that it is anchored to
    col: int = 0


class Run(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    struck: bool | None  # None where the cell's font decides


def runs_from(text: str, changes: Sequence[tuple[int, int]], struck_fonts: Container[int]) -> list[Run]:
    """From the binary formats' list of where a font starts, in UTF-16 units, and its number."""
    units = text.encode("utf-16-le", "surrogatepass")
    starts = [0, *(2 * start for start, _ in changes)]
    pieces = (units[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True))
    struck = [None, *(font in struck_fonts for _, font in changes)]
    return [Run(piece.decode("utf-16-le", "replace"), flag) for piece, flag in zip(pieces, struck, strict=True)]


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
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)  # as =C2+1, where the format shows them

    def put(self, row: int, col: int, value: Value | int | None, number_format: str = "", struck: bool = False) -> None:
        """Store a value unless it is blank."""
        if value is None or (isinstance(value, str) and not fold(value)):
            return
        if isinstance(value, int | float):
            value = float(value) if isfinite(value) else error_value("#NUM!")
        if struck:
            self.struck[row, col] = Cell(value, row, col, number_format)
        else:
            self.rows.setdefault(row, {})[col] = Cell(value, row, col, number_format)
        self.cell_count += 1
        check_size(len(self.rows), self.cell_count)

    def put_runs(self, row: int, col: int, runs: Iterable[Run], number_format: str = "", struck: bool = False) -> None:
        """Store rich text, with what is struck through apart from the rest. `struck` is of the cell's own font."""
        kept, gone = "", []
        for is_struck, alike in groupby(
            (run for run in runs if run.text), lambda run: struck if run.struck is None else run.struck
        ):
            text = "".join(run.text for run in alike)
            if not is_struck:
                kept += text
                continue
            gone.append(text.strip())
            if any(map(str.isspace, text)):  # the words on either side must not run together
                kept += "\n" if "\n" in text else " "
        self.put(row, col, kept.strip() if gone else kept, number_format)
        self.put(row, col, " ".join(filter(None, gone)), number_format, struck=True)


def check_size(rows: int, cells: int = 0) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise FileError(f"has more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells: split it up")
