"""A sheet as sparse cells, the same whatever format it came in."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from math import isfinite
from typing import NamedTuple

from ..errors import FileError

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


@lru_cache(maxsize=1024)
def column_letters(col: int) -> str:
    return (column_letters(col // 26 - 1) if col >= 26 else "") + chr(65 + col % 26)


def address(row: int, col: int) -> str:
    return f"{column_letters(col)}{row + 1}"


def position(cell_address: str) -> tuple[int, int]:
    """The inverse of `address`."""
    letters = cell_address.rstrip("0123456789")
    col = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    return int(cell_address[len(letters) :]) - 1, col - 1


PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(?:[.,][0-9]{1,20})?")  # most cells of a CSV file: worth a short cut
_FOOTNOTE = re.compile(r"(?<![mM])[¹²³⁴⁵⁶⁷⁸⁹]+[)⁾]?")
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys("〜∼", "~") | dict.fromkeys("\u200b\ufeff\u200e\u200f\xad", "")
) | str.maketrans({"μ": "u", "×": "x", "⁄": "/", "∕": "/", "、": ",", "【": "[", "】": "]", "…": "~"})


@lru_cache(maxsize=65536)
def fold(text: str) -> str:
    """Lower case, plain spaces and dashes, no footnote marks; line breaks are kept."""
    if PLAIN_NUMBER.fullmatch(text):
        return text
    text = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", text).replace("…", "~")).lower().translate(_LOOK_ALIKES)
    return "\n".join(" ".join(line.split()) for line in text.replace("_x000d_", "").splitlines() if line.strip())


@lru_cache(maxsize=16384)
def name_key(name: str) -> str:
    """For telling whether two names are one, whatever their case, spaces and dashes. X1-1 is not X11."""
    return re.sub(r"(?<=\D) | (?=\D)", "", " ".join(re.split(r"[\s_-]+", fold(name))).strip())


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
