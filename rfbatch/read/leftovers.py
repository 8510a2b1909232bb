"""The safety net: whatever was not read is listed, and is an error if it may hold powers."""

import re
from itertools import islice

from ..core.names import fold
from ..core.units import dimension
from ..records import Understood
from .files.sheet import Cell
from .grid import Grid
from .headers import POWERS, RESULTS, Lexicon, column_hint, parse
from .looks import heading_kind, is_note, is_value, label_of, own_dimension
from .numbers import scan, scan_text
from .prose import check_text
from .record import Page
from .tables import Column, Table

_MOST_LISTED = 30
_SMALL_NUMBER = re.compile(r"-?[0-9]{1,2}(?:\.[0-9]+)?|0,[0-9]+")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_LIMITS = ("limit", "sar", "ignore", "index")


def _numeric(table: Table, column: Column) -> bool:
    cells = table.cells(column, 20)
    return 2 * sum(is_value(cell) and bool(re.search(r"\d", _DATE.sub("", cell.text))) for cell in cells) > len(cells)


def _check_unread_cells(page: Page, table: Table) -> None:
    """Remarks, and numbers in a column that has no header."""
    for column in table.having("", "ignore"):
        for cell in table.cells(column, len(table.lines)) if "note" in column.header.tags or not column.field else ():
            if not is_value(cell):
                check_text(page, cell, in_row=True)
    gains = {
        n.value for c in table.having("gain") for cell in table.cells(c) if _is_number(cell) for n in scan(cell).numbers
    }
    for cell in (cell for column in table.having("antenna", "antenna_model") for cell in table.cells(column)):
        named = re.search(r"(\d+(?:\.\d+)?) ?dbi", fold(cell.text))
        if named and float(named[1]) > max(gains, default=0) and table.kind == "tune-up":
            check_text(page, cell)
    places = {column.place for column in table.columns}
    for line in table.lines:
        for place in line.cells.keys() - places:
            cell = line.cells[place]
            if _is_number(cell) and not any(line.cells.get(other) is cell for other in places):
                places.add(place)
                page.report("error", "unknown-header", cell.address, "This number's column has no header: give it one.")


def check_table(page: Page, table: Table) -> None:
    """Columns of numbers under headers that mean nothing to us."""
    about_limits = any(parse(title).field in _LIMITS for title in table.titles[:1]) or table.having("limit", "density")
    tuned = table.having("frequency", "channel", "band", "mode") or any(column.headings for column in table.columns)
    if table.kind and not table.lines and any(column.cell.row > table.top + 1 for column in table.columns):
        message = "This table's header cannot be told from its rows: give it one header row."
        page.report("error", "unread-table", table.columns[0].cell.address, message)
    if table.kind in ("tune-up", "antenna gain"):
        _check_unread_cells(page, table)
    for column in table.columns:
        if column.field or not _numeric(table, column):
            continue
        label, where, unit = column.label, column.cell.address, column.header.unit
        counts = [cell.text for cell in table.cells(column, 20)]
        if column is table.columns[0] and counts == [str(n + 1) for n in range(len(counts))]:
            continue
        if table.kind == "tune-up" or (table.kind == "antenna gain" and not table.having("mode", "channel")):
            if column.header.chains and table.kind == "tune-up":
                hint = column_hint(label, "power dBm chain 1", "gain dBi antenna 1", "ignore")
                page.report("error", "unknown-header", where, f"“{label}” could be a power or a gain. {hint}")
            else:
                hint = column_hint(label, "tolerance dB" if unit == "dB" else "ignore", "distance mm", "power dBm")
                page.report("warning", "unknown-header", where, f"“{label}” is not understood, and is not used. {hint}")
        elif tuned and table.kind != "simultaneous" and (not about_limits or table.having("gain", "mode")):
            message = f"This table may hold powers, but “{label}” is not understood."
            page.report("error", "unknown-header", where, f"{message} {column_hint(label, 'power dBm', 'ignore')}")
    if (
        not table.kind
        and table.lines
        and table.having(*RESULTS - {"limit", "verdict"})
        and table.having("mode", "radio", "band")
    ):
        message = (
            "This table has results but no powers, so it is not evaluated. "
            "Check that its radios are in a tune-up table."
        )
        page.report("warning", "results-only", table.columns[0].cell.address, message)


def _beside(grid: Grid, cell: Cell) -> list[Cell]:
    right = (grid.free[cell.row].get(cell.col + step) for step in (1, 2, 3))
    return [other for other in right if other and other is not cell]


def _under(grid: Grid, cell: Cell, reach: int) -> list[Cell]:
    rows = islice(grid.below(cell.row), 4)
    return [other for row in rows for other in grid.between(row, cell.col, cell.col + reach).values()]


def _is_number(cell: Cell) -> bool:
    return isinstance(cell.value, float) or (
        isinstance(cell.value, str) and is_value(cell) and bool(scan_text(cell.value).numbers)
    )


def _could_be_row(grid: Grid, cell: Cell) -> bool:
    """A radio's name or frequency, with a number the size of a power in dBm to its right."""
    kind = heading_kind(cell.text)
    if kind in ("", "number", "channel"):
        return False
    if kind == "frequency":
        number = scan(cell).numbers[0]
        kind = kind if number.unit or 400 <= number.value < 1990 or 2100 < number.value <= 7125 else ""
    sizes = [scan(other).numbers[0] for other in _beside(grid, cell) if _is_number(other)]
    return kind in ("frequency", "band", "mode") and any(
        -30 <= n.value <= 60 and dimension(n.unit) in ("", "power") for n in sizes
    )


def check_cells(page: Page, grid: Grid, lexicon: Lexicon) -> None:
    cells, suspect = grid.left_over(), None
    limits_until = -1
    for cell in cells:
        if _SMALL_NUMBER.fullmatch(cell.text):
            continue  # says nothing on its own, and a sheet of raw data has a great many
        header = label_of(cell, lexicon) or (
            parse(cell.text) if isinstance(cell.value, str) and not is_value(cell) else None
        )
        if is_note(cell) and not (header and header.given):
            check_text(page, cell)
        leads = cell.col <= min(grid.free[cell.row], default=cell.col) or (
            header is not None and header.field != "ignore"
        )
        if header and leads and (header.field in _LIMITS or header.field in RESULTS):
            lone = not _beside(grid, cell) and header.field in ("limit", "sar") and len(header.unknown) < 12
            limits_until = max(limits_until, _end_of_block(grid, cell.row) if lone else cell.row)
        if cell.row <= limits_until:
            if heading_kind(cell.text) in ("band", "mode") and _could_be_row(grid, cell):
                message = (
                    f"“{cell.text[:60]}” stands among limits, so it is not evaluated. If its figure is a power, "
                    "put it in a tune-up table."
                )
                page.report("warning", "results-only", cell.address, message)
            continue
        if header and (header.field in POWERS or header.field == "gain") and len(header.unknown) < 9:
            near = _beside(grid, cell) or _under(grid, cell, 6)
            near += _under(grid, cell, 0)
            numbers = any(_is_number(other) or (header.unit and is_value(other)) for other in near)
            if numbers or any(re.search(r"\d ?(?:dbm|mw)", fold(other.text)) for other in _beside(grid, cell)):
                suspect = suspect or cell
        elif own_dimension(cell) in ("power", "field", "gain") or _could_be_row(grid, cell):
            suspect = suspect or cell
        elif "+" in cell.text and "radios" in parse(page.sheet.name).tags and len(cell.text.split()) < 12:
            message = "This looks like a group of radios, but is in no table. Head its column Radios."
            page.report("error", "unread-table", cell.address, message)
        if cell is not suspect and not is_note(cell):
            check_text(page, cell)
    gave_rows = any(row.sheet == page.sheet.name for row in page.content.transmitters[-1:])
    subject = parse(page.sheet.name).field
    gave_rows |= any(gain.sheet == page.sheet.name for gain in page.content.gains[-1:])
    if not suspect and not gave_rows and (subject in POWERS or (subject == "gain" and "gain" not in page.overridden)):
        unread = [cell for cell in cells if _is_number(cell) and cell.row > limits_until]
        suspect = unread[0] if len(unread) > 1 else None
    if suspect:
        label = next((cell.text for cell in grid.free[suspect.row].values() if not is_value(cell)), "")
        message = f"“{suspect.text[:60]}” looks like part of a table of powers or gains, which could not be read."
        hint = column_hint(label[:160], "power dBm", "ignore") if label else ""
        advice = (
            "Give the table one header row, with units; "
            f'or skip the sheet with --column "{page.sheet.name}=ignore". {hint}'
        ).strip()
        page.report("error", "unread-table", suspect.address, f"{message} {advice}")
    _list(page, cells)


def _end_of_block(grid: Grid, top: int) -> int:
    """The last row before a gap, not counting a gap just under the title."""
    last = top
    for row in grid.below(top):
        if row > last + 1 + (last == top) or not grid.free[row]:
            break
        last = row
    return last


def _list(page: Page, cells: list[Cell]) -> None:
    rows: dict[int, list[Cell]] = {}
    for cell in cells:
        rows.setdefault(cell.row, []).append(cell)
    for row in islice(rows.values(), _MOST_LISTED):
        where = row[0].address + (f":{row[-1].address}" if len(row) > 1 else "")
        text = " | ".join(cell.text[:120] for cell in row[:8])[:120]
        page.content.understood.append(
            Understood(page.sheet.name, where, "passed over", text, "title, note or other text")
        )
    if len(rows) > _MOST_LISTED:
        rest = list(rows.values())[_MOST_LISTED:]
        where = f"{rest[0][0].address}:{rest[-1][-1].address}"
        page.content.understood.append(
            Understood(page.sheet.name, where, "passed over", "", f"{len(rest)} more rows outside any table")
        )
