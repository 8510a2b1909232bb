"""Read one file: open it, find each sheet's tables, and turn them into records."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..core.addresses import address, position
from ..errors import FileError
from ..records import Content, Finding, Understood
from . import copies, leftovers, prose, settings
from .files import open_sheets, output_mark
from .files.sheet import MAX_FILE_BYTES, Sheet
from .gains import read_gain_table
from .grid import Grid
from .groups import read_group_table
from .headers import Lexicon
from .numbers import decimal_mark
from .record import Page
from .related_rows import share_gains
from .sideways import take_sideways
from .tables import Column, Table
from .transmitters import read_tune_up_table
from .upright import take_upright_tables
from .vocabulary import DESCRIPTIONS

_READERS = {
    "device": settings.read_device_table,
    "tune-up": read_tune_up_table,
    "antenna gain": read_gain_table,
    "simultaneous": read_group_table,
}


def load(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise FileError("is not there, or is no ordinary file: check its name")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise FileError(f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB: split it up")
        return path.read_bytes()
    except OSError as error:
        raise FileError(
            f"cannot be opened ({error.strerror}): close it in other programs, and check its permissions"
        ) from error


def unreadable(reason: str) -> Content:
    return Content(findings=[Finding("error", "unreadable-file", f"The file {reason}.")], unreadable=True)


def read_file(path: Path, columns: Mapping[str, str], overridden: frozenset[str] = frozenset()) -> Content:
    """Never raises: whatever is wrong with the file is among its findings."""
    data = b""
    try:
        data = load(path)
        if output_mark(data):
            return Content(own_output=True)
        content = read_sheets(open_sheets(data, path.name), columns, overridden)
    except FileError as error:
        content = unreadable(str(error))
    except Exception as error:  # a fault of ours must cost no more than this file
        content = unreadable(f"could not be read, through a fault in rfbatch ({error!r:.200}): please report it")
    content.sha256 = hashlib.sha256(data).hexdigest() if data else ""
    return content


def read_frame(frame: Any, columns: Mapping[str, str], overridden: frozenset[str]) -> Content:
    from .files import frame as frames  # the one format that needs pandas

    try:
        return read_sheets(frames.read(frame), columns, overridden)
    except FileError as error:
        return unreadable(str(error))


def read_sheets(sheets: list[Sheet], columns: Mapping[str, str], overridden: frozenset[str] = frozenset()) -> Content:
    content, lexicon, read, mentions = Content(), Lexicon(columns), [], list[prose.Mention]()
    for sheet in sheets:
        if lexicon(sheet.name).given and lexicon(sheet.name).field == "ignore":
            content.understood.append(Understood(sheet.name, "A1", "passed over", "", "the whole sheet, by --column"))
            content.findings.append(
                Finding("note", "sheet-ignored", "This sheet is left out, by --column.", sheet.name)
            )
            continue
        mark = decimal_mark((cell for cells in sheet.rows.values() for cell in cells.values()), sheet.decimal_mark)
        if copy := _read_sheet(Page(sheet, content, mark, settings.overridden_fields(overridden), mentions), lexicon):
            read.append(copy)
    share_gains(content)
    prose.settle_mentions(content, mentions)
    content.copies = copies.pack(read)
    return content


def _read_sheet(page: Page, lexicon: Lexicon) -> copies.SheetCopy | None:
    sheet, content, grid = page.sheet, page.content, Grid(page.sheet)
    before = len(content.transmitters), len(content.gains), len(content.findings), len(content.settings)
    tables = take_upright_tables(grid, lexicon)
    sideways, pairs = take_sideways(grid, lexicon)
    tables = sorted(tables + sideways, key=lambda table: table.top)
    kinds = [table.kind for table in tables]
    described = [pair.constant for pair in pairs if pair.constant and pair.field in ("device", "category", "mode")]
    gains_alone = set(kinds) - {""} == {"antenna gain"}
    if not gains_alone and any(pair.field == "model" for pair in pairs):
        pairs = [pair for pair in pairs if pair.field != "device"]  # "Product: Wireless router" is no name
    texts = (
        grid.left_over()
        + described
        + [cell for t in tables for c in t.having("", "ignore", "mode", "body") for cell in t.cells(c)]
    )
    page.portable_hint = prose.portable_note(texts)
    for column in (column for table in tables for column in table.having("eirp")):
        if "eirp" not in column.header.tags and not column.header.given and prose.radiated_is_erp(texts):
            column.mean("erp")
    page.gain_unit = prose.gain_unit(texts)
    settings.read_pairs(page, settings.attach_pairs(tables, pairs), not gains_alone)
    for table, kind in zip(tables, kinds, strict=True):
        leftovers.check_table(page, table)
        if kind and not (kind == "antenna gain" and "gain" in page.overridden):
            _READERS[kind](page, table)
        content.understood += _describe(sheet.name, table, kind)
    content.understood += [
        Understood(sheet.name, pair.constant.address, "pair", f"{pair.label} {pair.constant.text}", *_meaning(pair))
        for pair in pairs
        if pair.constant
    ]
    leftovers.check_cells(page, grid, lexicon)
    rows = content.transmitters[before[0] :]
    if hidden := [row for row in rows if row.hidden]:
        what = "This sheet is hidden" if sheet.hidden else f"{len({row.row for row in hidden})} row(s) are hidden"
        page.report("note", "hidden", hidden[0].cell, f"{what}, and evaluated like the rest.")
    if not any(kinds) and (len(content.findings), len(content.settings)) == before[2:]:
        return None
    named = [(row.row - 1, row.device) for row in rows] + [
        (position(g.cell)[0], g.device) for g in content.gains[before[1] :]
    ]
    owners: dict[int, str] = {}
    for number, device in named:
        owners[number] = device if owners.get(number, device) == device else ""
    headers = [[column.cell.row, column.cell.col] for table in tables if table.kind for column in table.columns]
    extents = [
        [table.transposed, *_extent(table)]
        for table, kind in zip(tables, kinds, strict=True)
        if kind == "tune-up" and table.lines
    ]
    return copies.copy_of(
        sheet, {number: device for number, device in owners.items() if device}, headers, extents, rows
    )


def _extent(table: Table) -> tuple[int, int, int, int, int]:
    """The row of the header's lowest cells, then the table's first and last rows and columns."""
    cells = [column.cell for column in table.columns] + [c for line in table.lines[-1:] for c in line.cells.values()]
    last_row = max(
        max(cell.row for cell in cells), -1 if table.transposed or not table.lines else table.lines[-1].number
    )
    header_row = max(column.cell.row for column in table.columns)
    return header_row, table.top, last_row, min(cell.col for cell in cells), max(cell.col for cell in cells)


def _meaning(column: Column) -> tuple[str, str]:
    header = column.header
    details = [DESCRIPTIONS.get(column.field, "passed over: not understood")]
    if column.field not in ("", "ignore"):
        details += ["+".join(header.chains)] * bool(header.chains) + ["per antenna"] * ("per_antenna" in header.tags)
        details += [f"{heading.field} {heading.label}" for heading in column.headings] + ["by --column"] * header.given
    return ", ".join(details), header.unit


def _describe(sheet: str, table: Table, kind: str) -> list[Understood]:
    _, top, bottom, left, right = _extent(table)
    extent, size = f"{address(top, left)}:{address(bottom, right)}", f"{len(table.lines)} line(s)"
    title = table.titles[0] if len(table.titles) > 1 else ""
    if not kind:
        labels = " | ".join(column.label for column in table.columns)[:120]
        return [Understood(sheet, extent, "passed over", labels, f"a table with no powers or gains, {size}")]
    lines = [Understood(sheet, extent, "table", title, f"{kind} table, {size}{', transposed' * table.transposed}")]
    return lines + [Understood(sheet, c.cell.address, "column", c.label, *_meaning(c)) for c in table.columns]
