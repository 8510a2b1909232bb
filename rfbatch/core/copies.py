"""The sheets that were read, packed small, so that the report can show them without opening the file again."""

import json
import zlib
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

STRUCK = "struck through"  # in place of a fate
WIDEST = 256  # columns beyond are strays, unless a table reaches them
_LOT_ROWS = 2000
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
    """Lines of JSON: each sheet without its rows, and then those in lots, so that no step holds all of them twice."""
    packer, parts = zlib.compressobj(1), list[bytes]()
    for copy in copies:
        lots = (copy.rows[at : at + _LOT_ROWS] for at in range(0, len(copy.rows), _LOT_ROWS))
        for line in chain([{"sheet": copy._replace(rows=[])}], lots):
            parts.append(packer.compress(json.dumps(line).encode() + b"\n"))
    return b"".join((*parts, packer.flush())) if parts else b""


@lru_cache(maxsize=2)
def unpack(packed: bytes) -> list[SheetCopy]:
    """In a long sheet, cells that are alike become one object."""
    copies, alike = list[SheetCopy](), dict[tuple[Any, ...], tuple[Any, ...]]()
    for line in map(json.loads, zlib.decompress(packed).splitlines() if packed else ()):
        if isinstance(line, dict):
            copies.append(SheetCopy(*line["sheet"]))
        elif not copies[-1].rows and len(line) < _LOT_ROWS:
            copies[-1].rows.extend(line)
        else:
            copies[-1].rows.extend((row, [alike.setdefault(c, c) for c in map(tuple, cells)]) for row, cells in line)
    return copies
