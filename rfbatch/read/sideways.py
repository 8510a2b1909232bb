"""Take what has its labels down the side: transposed tables, label-and-value tables, and single pairs."""

import re
from typing import NamedTuple

from ..core.names import PLAIN_NUMBER, fold
from ..core.units import dimension
from .columns import make_column
from .files.sheet import Cell
from .grid import Grid, distinct
from .header_rows import PAIR_FIELDS
from .headers import NAMES, POWERS, QUANTITIES, RESULTS, Header, Lexicon, label_key, parse
from .looks import EXTREME, heading_kind, is_dash, is_unit, is_value, label_of, own_dimension, starts_with_unit
from .meanings import understand
from .numbers import scan_text
from .tables import Column, Line, Table

WIDEST_GAP_ROWS = 4
PAIRS = PAIR_FIELDS - {"density", "limit"} | NAMES | {"antennas", "streams", "array_gain", "field_distance"}
_MEASURED_AT = re.compile(r"(?:measured|field strength|test distance)[^.\d]{0,40}(\d{1,3} ?m)\b")
_TOLERANCE_NOTE = re.compile(
    r"tolerance[^.\d±+]{0,40}((?:±|\+/?-|\+) ?\d+(?:[.,]\d+)?(?: ?/ ?- ?[\d.,]+)?|[\d.,]+) ?db\b"
)


class Entry(NamedTuple):
    """A label, and the cells to its right."""

    row: int
    parts: list[Cell]  # the label, and its unit where that has a cell of its own
    cells: dict[int, Cell]
    taken: list[int]

    @property
    def key(self) -> tuple[str, str]:
        numbers = scan_text(next(iter(self.cells.values())).text).numbers
        return label_key(" ".join(part.text for part in self.parts)), numbers[0].unit if numbers else ""


def take_sideways(grid: Grid, lexicon: Lexicon) -> tuple[list[Table], list[Column]]:
    """The tables, and the pairs that are part of no table."""
    tables: list[Table] = []
    pairs: list[Column] = []
    _split_lists(grid, lexicon)
    for row in grid.numbers:
        for col in sorted(grid.free[row]):
            cell = grid.free[row].get(col)
            if cell and _starts_block(grid, row, col, lexicon) and (entries := _block(grid, row, col, lexicon)):
                _take_block(grid, entries, lexicon, tables, pairs)
    for cell in grid.left_over():
        pairs += _pairs_within(cell, lexicon, grid)
    return tables, pairs


def _starts_block(grid: Grid, row: int, col: int, lexicon: Lexicon) -> bool:
    cell, beside = grid.free[row][col], grid.free[row].get(col + 1)
    if is_value(cell):
        return bool(beside and own_dimension(beside) and heading_kind(cell.text) == "frequency")
    after = grid.free[row].get(col + 2)
    unit = dimension(parse(after.text).unit) if after and isinstance(after.value, str) and is_unit(after) else ""
    tuned = beside is not None and is_value(beside) and (own_dimension(beside) or unit) in ("frequency", "power")
    if not (tuned or label_of(cell, lexicon) or heading_kind(cell.text) or parse(cell.text).chains):
        return False
    under = next((grid.free[lower].get(col) for lower in grid.below(row)), None)
    heads_values = under is not None and is_value(under) and not (beside and is_value(beside))
    heads_data_sheet = (
        sum(bool(EXTREME.fullmatch(fold(other.text))) for other in grid.between(row, col - 4, col + 4).values()) > 1
    )
    return not (heads_values or heads_data_sheet)


def _split_lists(grid: Grid, lexicon: Lexicon) -> None:
    """Where one column has "Frequency: 915 MHz" over "Power: 20 dBm", give each value a place of its own."""
    columns: dict[int, list[tuple[Cell, str, str]]] = {}
    for cell in grid.left_over():
        match = re.fullmatch(r"([^:=]{1,80})[:=]([^:=]{1,60})", cell.text) if isinstance(cell.value, str) else None
        if match and grid.free[cell.row].get(cell.col + 1, cell) is cell:
            columns.setdefault(cell.col, []).append((cell, match[1].strip(), match[2].strip()))
    for col, lines in columns.items():
        fields = {lexicon(label).field for cell, label, value in lines if is_value(cell._replace(value=value))}
        for cell, label, value in lines if "frequency" in fields and fields & POWERS else ():
            grid.take(cell.row, [at for at, other in grid.free[cell.row].items() if other is cell])
            grid.free[cell.row] |= {col: cell._replace(value=label), col + 1: cell._replace(value=value)}


def _entries(grid: Grid, row: int, col: int, lexicon: Lexicon) -> list[Entry]:
    """One entry; or one per unit, where a row restates its value: Power, 20, dBm, 100, mW."""
    label = grid.free[row][col]
    header = lexicon(label.text)
    cells: dict[int, Cell] = {}
    units: dict[int, Cell] = {}
    taken = [col]
    right = sorted(item for item in grid.free[row].items() if item[0] > col)
    for index, (at, cell) in enumerate(right):
        other = label_of(cell, lexicon)
        followed = index + 1 < len(right) and not is_unit(right[index + 1][1])
        if at > taken[-1] + 8 or (cells and other and followed and (other.field in PAIR_FIELDS or ":" in cell.text)):
            break
        taken.append(at)
        if is_unit(cell) or (
            len(cells) == 1 and not units and at - 1 in cells and is_value(cells[at - 1]) and starts_with_unit(cell)
        ):
            units[at] = cell
        elif cell is not label and cell.text not in (":", "="):
            cells[at] = cell
    if header.field in QUANTITIES | RESULTS - {"verdict"} and any(map(is_value, cells.values())):
        # Symbols before the values and remarks after them are no values.
        inside = [at for at, cell in cells.items() if is_value(cell)]
        cells = {at: cell for at, cell in cells.items() if inside[0] <= at and (at <= inside[-1] or len(inside) > 1)}
    if len({fold(unit.text) for unit in units.values()}) > 1:
        pairs = [(at - 1, unit) for at, unit in units.items() if at - 1 in cells]
        if len(pairs) == len(cells):
            return [Entry(row, [label, unit], {pairs[0][0]: cells[at]}, taken) for at, unit in pairs]
        return []
    return [Entry(row, [label, *list(units.values())[:1]], cells, taken)] if cells else []


def _block(grid: Grid, top: int, col: int, lexicon: Lexicon) -> list[Entry]:
    """The entries from here down, until a label comes again."""
    entries = _entries(grid, top, col, lexicon)
    seen, after_gap = {entry.key for entry in entries}, 0
    for row in grid.below(top) if entries else ():
        if row > entries[-1].row + WIDEST_GAP_ROWS or (col in grid.sheet.rows[row] and col not in grid.free[row]):
            break
        cell = grid.free[row].get(col)
        number = cell is None or (is_value(cell) and not own_dimension(cell))
        found = [] if number else _entries(grid, row, col, lexicon)
        if not found:
            continue
        gap = row > entries[-1].row + 1
        if found[0].key in seen:
            return entries[:after_gap] if after_gap and not gap else entries
        after_gap = len(entries) if gap else after_gap
        entries += found
        seen.update(entry.key for entry in found)
    return entries


def _take_block(grid: Grid, entries: list[Entry], lexicon: Lexicon, tables: list[Table], pairs: list[Column]) -> None:
    left = entries[0].parts[0].col
    titles = grid.titles(entries[0].row, left, left + 1)
    hints = [parse(title) for title in titles]
    columns = [make_column(place, entry.parts, set(), hints, lexicon) for place, entry in enumerate(entries)]
    for column, entry in zip(columns, entries, strict=True):
        column.cell = entry.parts[0]  # the label, not its unit
        if len(entry.parts) > 1 and is_unit(entry.parts[1]) and not column.header.given:
            column.header = column.header._replace(unit=parse(entry.parts[1].text).unit)
    entries = _extremes(grid, entries, columns)
    widths = [len(distinct(filter(is_value, entry.cells.values()))) for entry in entries]
    wide = [place for place, column in enumerate(columns) if widths[place] > 1 and column.field != "ignore"]
    first_wide = next((place for place, entry in enumerate(entries) if len(distinct(entry.cells.values())) > 1), 0)
    start = first_wide if wide else 0  # the rows above a wide table's first are pairs
    table = Table(columns[start:], grid.titles(entries[start].row, left, left + 1), entries[start].row, transposed=True)
    if wide:
        places = sorted({at for place in wide for at, cell in entries[place].cells.items() if is_value(cell)})
        lines = [{column.place: entries[column.place].cells.get(at) for column in table.columns} for at in places]
        table.lines = [Line({k: v for k, v in line.items() if v}, at) for line, at in zip(lines, places, strict=True)]
        heads = _heads(grid, entries[first_wide].row, places, table)
    else:
        table.lines = [Line({place: next(iter(entry.cells.values())) for place, entry in enumerate(entries)}, left + 1)]
        heads = None
    understand(table)
    for column in table.having("device") if table.having("model") else ():
        column.mean("ignore")  # "Product: smart plug" is no name
    listed = any(column.headings or column.header.chains for column in table.having("gain"))
    listed = listed or bool(wide or table.having("antenna", "antenna_set")) or _in_gain_sheet(table)
    worded = table.kind == "tune-up" and not any(
        is_value(cell) or own_dimension(cell) or re.search(r"\d", cell.text)
        for column in table.having(*POWERS, "frequency")
        for cell in table.cells(column)
    )
    is_table = (table.kind == "tune-up" and not worded) or (table.kind == "antenna gain" and listed)
    if is_table:
        tables.append(table)
        if heads is not None:
            grid.take(heads, [line.number for line in table.lines])
    for column, entry in zip(columns, entries, strict=True):
        in_table = is_table and column in table.columns
        is_pair = column.field in PAIRS - POWERS and not (wide and column in table.columns)
        is_pair = is_pair and not heading_kind(column.cell.text) and len(column.header.unknown) < 4
        first = next(iter(entry.cells.values()))
        if is_pair and not is_dash(first) and (not in_table or column.field in PAIR_FIELDS - QUANTITIES | {"distance"}):
            pairs.append(Column(-1, column.cell, column.label, column.header, constant=first))
        if in_table or is_pair:
            grid.take(entry.row, entry.taken)


def _extremes(grid: Grid, entries: list[Entry], columns: list[Column]) -> list[Entry]:
    """Under a data sheet's Min, Typ and Max, a row's values are one quantity: keep its range, or its worst."""
    row = next(grid.above(entries[0].row), -1)
    heads = [cell for cell in grid.free.get(row, {}).values() if EXTREME.fullmatch(fold(cell.text))]
    if len(heads) < 2:
        return entries
    kept = []
    for entry, column in zip(entries, columns, strict=True):
        cells = [
            entry.cells[head.col] for head in heads if head.col in entry.cells and not is_dash(entry.cells[head.col])
        ]
        cell = (
            (cells[0] if column.field in ("distance", "loss") else cells[-1])
            if cells
            else next(iter(entry.cells.values()))
        )
        if column.field == "frequency" and len(cells) > 1:
            cell = cell._replace(value=f"{cells[0].text}~{cell.text}")
        kept.append(entry._replace(cells={cell.col: cell}))
    return kept


def _in_gain_sheet(table: Table) -> bool:
    return bool(table.having("frequency", "band")) and any(
        parse(title).field in ("gain", "antenna") for title in table.titles
    )


def _heads(grid: Grid, top: int, places: list[int], table: Table) -> int | None:
    """Make a column of the row above a transposed table, whose own label may be blank or "Parameter"."""
    row = next(grid.above(top), -9)
    cells = grid.between(row, places[0], places[-1])
    if row < top - 2 or len(distinct(cells.values())) < 2:
        return None
    kinds = {heading_kind(cell.text) for cell in cells.values()}
    field = "frequency" if kinds == {"frequency"} and not table.having("frequency") else "mode"
    table.columns.append(Column(-2, cells[min(cells)], "(heading)", Header(field)))
    for line in table.lines:
        if line.number in cells:
            line.cells[-2] = cells[line.number]
    return row


def _pairs_within(cell: Cell, lexicon: Lexicon, grid: Grid) -> list[Column]:
    """From one cell: "Model: AP-7", or a footnote that gives the tune-up tolerance."""
    if not isinstance(cell.value, str) or len(cell.value) > 1000 or PLAIN_NUMBER.fullmatch(cell.value):
        return []
    pairs = []
    for part in re.split(r"[;\n|]|\s{2,}(?=[^:\s][^:]*:)|,\s(?=[^:,]+:)", cell.value):
        label, sign, value = (text.strip() for text in (*re.split(r"([:：=])", part, maxsplit=1), "", "")[:3])
        header = lexicon(label)
        named = header.field in PAIRS - POWERS and not header.unknown and not header.chains
        if sign and value and named and (header.field not in QUANTITIES or is_value(cell._replace(value=value))):
            pairs.append(Column(-1, cell, label, header, constant=cell._replace(value=value)))
    if pairs and len(pairs) == len(re.findall(r"[:：=]", cell.value)):
        grid.take(cell.row, [col for col, other in grid.free[cell.row].items() if other is cell])
    if not pairs and (match := _MEASURED_AT.search(fold(cell.value))):
        pairs.append(Column(-1, cell, "measured at", Header("field_distance"), constant=cell._replace(value=match[1])))
    if not pairs and (match := _TOLERANCE_NOTE.search(fold(cell.value))):
        pairs.append(Column(-1, cell, "tolerance", Header("tolerance"), constant=cell._replace(value=match[1])))
    return pairs
