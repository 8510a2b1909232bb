"""Copy the sheets that bear on a verdict, each cell with its fate, for the report."""

from ...core import copies
from ...core.addresses import position
from ...core.names import name_key
from ..files.sheet import Cell
from ..layout.tables import PAIRS, UPRIGHT, Table
from ..ledger.account import LABEL_FATE, Account
from .page import Page


def pack_copies(pages: list[Page]) -> bytes:
    return copies.pack([_copy(page) for page in pages if _is_telling(page)])


def _is_telling(page: Page) -> bool:
    content = page.account.content
    records = (content.findings, content.doubts, content.settings, content.groups)
    return bool(page.used or page.lines) or any(record.sheet == page.name for found in records for record in found)


def _shown(cell: Cell, bold: bool, fate: str) -> list[object]:
    return [cell.col, cell.value if isinstance(cell.value, float | str) else cell.text, cell.number_format, bold, fate]


def _owners(page: Page) -> list[list[object]]:
    """The rows that belong to one device alone."""
    content, owners = page.account.content, dict[int, str]()
    named = [(row.row - 1, row.device) for row in content.transmitters if row.sheet == page.name]
    named += [(position(gain.cell)[0], gain.device) for gain in content.gains if gain.sheet == page.name]
    for number, device in named:
        owners[number] = device if owners.get(number, device) == device else ""
    return [[row, name_key(device)] for row, device in owners.items() if device]


def _rows(account: Account, widest: int) -> list[list[object]]:
    """Each row's number and its cells, with those that are struck through."""
    sheet, rows = account.sheet, dict[int, list[list[object]]]()
    for cell in (cell for cell in account.cells() if cell.col < widest):
        fate, bold = account.of(cell), (cell.row, cell.col) in sheet.bold
        rows.setdefault(cell.row, []).append(_shown(cell, bold, "" if fate.meaning == LABEL_FATE else fate.kind))
    for (row, col), cell in sheet.struck.items():
        if col < widest and col not in sheet.rows.get(row, ()):
            rows.setdefault(row, []).append(_shown(cell, False, copies.STRUCK))
    return [[row, sorted(cells)] for row, cells in sorted(rows.items())]


def _copy(page: Page) -> copies.SheetCopy:
    sheet, tables = page.account.sheet, [table for table in page.tables if table.way != PAIRS and not table.topic]
    return copies.SheetCopy(
        sheet.name,
        sheet.hidden,
        _rows(page.account, copies.widest(max((table.extent[3] for table in tables), default=0))),
        [list(merge) for merge in sheet.merges],
        [[col, width] for col, width in sheet.widths.items()],
        sorted(sheet.hidden_rows),
        _owners(page),
        [[head.cell.row, head.cell.col] for table in tables for series in table.series for head in series.heads],
        [_extent(table) for table in tables if any((table, line) in page.lines for line in table.lines[:50])],
    )


def _extent(table: Table) -> list[int]:
    top, left, bottom, right = table.extent
    header_row = max((series.cell.row for series in table.series if series.heads), default=top)
    return [table.way != UPRIGHT, header_row, top, bottom, left, right]
