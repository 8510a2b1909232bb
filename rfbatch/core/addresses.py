"""Cell addresses. Rows and columns are counted from 0."""

from functools import lru_cache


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
