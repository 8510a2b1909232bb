"""The sheets that were read, packed small, so that the report can show them without opening the file again."""

import json
import zlib
from functools import lru_cache
from typing import Any, NamedTuple

STRUCK = "struck through"  # in place of a fate
WIDEST = 256  # columns beyond are strays, unless a table reaches them
_LAST_COPIED = 16_300  # leaves room for the verdicts


class SheetCopy(NamedTuple):
    name: str
    hidden: bool
    rows: list[Any]  # each [row, [[col, value, number format, bold, fate], ...]]
    merges: list[list[int]]
    widths: list[list[float]]
    hidden_rows: list[int]
    owners: list[Any]  # each [row, device key], for the rows of upright tables that name a device
    headers: list[Any]  # each [row, col] of a header cell
    tables: list[Any]  # each [transposed, header row, first row, last row, first col, last col] of a tune-up table


def widest(last_col: int) -> int:
    """The first column that is not copied, where the tables reach this one."""
    return min(last_col + WIDEST, _LAST_COPIED)


def pack(copies: list[SheetCopy]) -> bytes:
    return zlib.compress(json.dumps(copies).encode(), 1) if copies else b""


@lru_cache(maxsize=2)
def unpack(packed: bytes) -> list[SheetCopy]:
    return [SheetCopy(*fields) for fields in json.loads(zlib.decompress(packed))] if packed else []
