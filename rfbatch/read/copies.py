"""The sheets that were read, packed small, so that the report can show them without opening the file again."""

import json
import zlib
from functools import lru_cache
from typing import Any, NamedTuple

from ..core.addresses import position
from ..core.names import name_key
from ..records import Transmitter
from .files.sheet import Sheet

WIDEST = 256  # columns beyond are strays, unless a table reaches them
_LAST_COPIED = 16_300  # leaves room for the verdicts


class SheetCopy(NamedTuple):
    name: str
    hidden: bool
    rows: list[Any]  # each [row, [[col, value, number format, bold], ...]]
    merges: list[list[int]]
    widths: list[list[float]]
    hidden_rows: list[int]
    owners: list[Any]  # each [row, device key], for the rows of upright tables that name a device
    headers: list[Any]  # each [row, col] of a header cell
    tables: list[Any]  # each [transposed, header row, first row, last row, first col, last col] of a tune-up table


def copy_of(
    sheet: Sheet, owners: dict[int, str], headers: list[Any], tables: list[Any], read: list[Transmitter]
) -> SheetCopy:
    widest = min(max([WIDEST, *(position(row.cell)[1] + WIDEST for row in read[-1:])]), _LAST_COPIED)
    rows = [
        [
            row,
            [
                [
                    col,
                    cell.value if isinstance(cell.value, float | str) else cell.text,
                    cell.number_format,
                    (row, col) in sheet.bold,
                ]
                for col, cell in sorted(cells.items())
                if col < widest
            ],
        ]
        for row, cells in sorted(sheet.rows.items())
    ]
    return SheetCopy(
        sheet.name,
        sheet.hidden,
        [row for row in rows if row[1]],
        [list(merge) for merge in sheet.merges],
        [[col, width] for col, width in sheet.widths.items()],
        sorted(sheet.hidden_rows),
        [[row, name_key(device)] for row, device in owners.items()],
        headers,
        tables,
    )


def pack(copies: list[SheetCopy]) -> bytes:
    return zlib.compress(json.dumps(copies).encode(), 1) if copies else b""


@lru_cache(maxsize=2)
def unpack(packed: bytes) -> list[SheetCopy]:
    return [SheetCopy(*fields) for fields in json.loads(zlib.decompress(packed))] if packed else []
