"""Recognise the one or more rows that head an upright table."""

import re
from dataclasses import dataclass
from itertools import islice, pairwise

from ..core.names import fold
from .columns import make_column
from .files.sheet import Cell
from .grid import Grid, Run, distinct
from .headers import NAMES, POWERS, QUANTITIES, Header, Lexicon, label_key, parse
from .looks import EXTREME, YES, heading_kind, is_dash, is_note, is_unit, is_value, label_of, own_dimension
from .numbers import scan
from .tables import Column, Table

MOST_HEADER_ROWS, WIDEST_GAP = 5, 3
_TICKS = YES - {"1", "v", "supported"}  # those that are never a header
KEYS = NAMES | {"frequency", "group", "members"}
DEVICE_FIELDS = frozenset(("device", "model", "fcc_id", "ic_id", "distance", "tier", "body", "correlation", "role"))
PAIR_FIELDS = QUANTITIES | DEVICE_FIELDS | {"category"}


@dataclass
class Block:
    rows: dict[int, Run]

    @property
    def left(self) -> int:
        return min(min(run) for run in self.rows.values())

    @property
    def right(self) -> int:
        return max(max(run) for run in self.rows.values())


class HeaderFinder:
    def __init__(self, grid: Grid, lexicon: Lexicon) -> None:
        self.grid, self.lexicon = grid, lexicon

    def field(self, cell: Cell | None) -> str:
        header = label_of(cell, self.lexicon) if cell else None
        return header.field if header else ""

    def tables_at(self, row: int, left: int = 0, right: int = 1 << 20) -> list[tuple[Block, Table]]:
        """The headers that start on this row, each with its table, still without lines."""
        blocks: list[Block] = []
        for run in self.grid.runs(row):
            if max(run) < left or min(run) > right or (blocks and min(run) <= blocks[-1].right):
                continue
            if block := self._grow(row, run):
                if blocks and self._belong_together(blocks[-1], block):
                    rows = blocks.pop().rows
                    block = Block({at: rows.get(at, {}) | block.rows.get(at, {}) for at in sorted(rows | block.rows)})
                blocks.append(block)
        found = [(part, self._table(part)) for block in blocks for part in self._split(block)]
        return [(block, table) for block, table in found if self._is_header(table)]

    def _is_label_and_value(self, row: int, run: Run) -> bool:
        """Whether the run belongs to a table that has its labels down the side."""
        cells = distinct(run.values())
        first, rest = cells[0], [cell for cell in cells[1:] if not is_unit(cell)]
        values = [cell for cell in rest if is_value(cell) and cell.text != "x"]
        labels = [cell for cell in rest if self.field(cell) not in ("", "ignore")]
        if first.text.endswith((":", "：")) and rest and not self.field(rest[0]):
            return True
        if sum(bool(EXTREME.fullmatch(fold(cell.text))) for cell in rest) > 1 and not self.field(first):
            return True  # a data sheet
        if (
            self.field(first)
            and len(rest) == len(values) == 1
            and not first.text.count("\\")
            and self.field(first) != "antenna"
        ):
            return True
        under = next((self.grid.free[lower].get(first.col) for lower in self.grid.below(row)), None)
        if not values and under and is_value(under):
            return False  # labels have no numbers under them
        around = (self.grid.sheet.rows.get(row + step, {}).get(first.col) for step in (-1, 1))
        listed = any(self.field(cell) in DEVICE_FIELDS and not parse(cell.text).unknown for cell in around if cell)
        if len(cells) == 2 and self.field(first) in DEVICE_FIELDS and listed:
            return True
        is_pair = len(cells) == 2 and bool(self.field(first)) and _is_description(self.lexicon(cells[1].text))
        if labels and not values and not is_pair:
            return False
        if self.field(first) in PAIR_FIELDS | {"channel"} and rest:
            unit = self.lexicon(first.text).unit
            kinds = {heading_kind(cell.text) for cell in rest}
            corner = self.field(first) in POWERS | {"gain"} and kinds <= {"band", "mode", "channel", "frequency"}
            corner = corner and (
                not values or unit.startswith("dB") or not any(isinstance(v.value, float) for v in values)
            )
            chains = all(parse(cell.text).chains for cell in rest)
            if not (corner or chains or "\\" in first.text) and (values or len(rest) == 1):
                return True
        side = min(run) - 1 if heading_kind(first.text) or parse(first.text).chains else min(run)
        for near in (*islice(self.grid.below(row), 2), *islice(self.grid.above(row), int(bool(values)))):
            beside = self.grid.between(near, side, max(run))
            header = label_of(beside[side], self.lexicon) if side in beside else None
            sure = (
                header
                and header.field in QUANTITIES | {"channel"}
                and (header.unit or not header.tags & {"low", "high"})
            )
            if sure and any(map(is_value, beside.values())):
                return True
        return False

    def _grow(self, row: int, run: Run) -> Block | None:
        cells = distinct(run.values())
        values = [cell for cell in cells if is_value(cell)]
        if [cell.text for cell in values] == ["x"] and sum(bool(self.field(cell)) for cell in cells) > 3:
            values = []  # a symbol
        if values and not self._heads_matrix(row, cells, cells.index(values[0])):
            return None
        if (len(cells) == 1 and is_note(cells[0])) or self._is_label_and_value(row, run):
            return None
        block = Block({row: run})
        for lower in islice(self.grid.below(row), MOST_HEADER_ROWS - 1):
            cells_below = self.grid.touching(lower, block.left, block.right)
            if lower > max(block.rows) + 2 or not cells_below:
                break
            left, right = min(block.left, *cells_below), max(block.right, *cells_below)
            grown = Block({at: self.grid.touching(at, left - 1, right + 1) for at in block.rows})
            if not self._continues(grown, cells_below):
                break
            if len(block.rows) == 1 and self._is_above_header(grown.rows[row], cells_below):
                return None
            if lower > max(block.rows) + 1 and not all(map(is_unit, cells_below.values())):
                break
            grown.rows[lower] = self.grid.touching(lower, grown.left, grown.right) | cells_below
            block = grown
        return block

    def _heads_matrix(self, row: int, cells: list[Cell], first_value: int) -> bool:
        """Whether the values in a row can be headings: frequencies, or numbers that something calls channels."""
        kinds = {heading_kind(cell.text) for cell in cells[first_value:] if is_value(cell)}
        words = [cell for cell in cells[first_value:] if not is_value(cell)]
        if "" in kinds or not all(
            heading_kind(cell.text) or parse(cell.text).tags & {"max", "tuneup", "note", "tolerance"} for cell in words
        ):
            return False
        if "number" not in kinds:
            return True
        corner = [cell.text for cell in cells[:first_value]]
        if any(heading_kind(text) or parse(text).chains for text in corner):
            return False
        said = [parse(text) for text in (*corner, *self.grid.titles(row, cells[0].col, cells[-1].col)[:1])]
        return any(
            header.tags & {"channel", "frequency", "band", "bandwidth"} or header.unit == "GHz" for header in said
        )

    def _is_above_header(self, upper: Run, lower: Run) -> bool:
        """A title or a pair that sits right on top of the real header."""
        first = min(lower)
        cells, below = distinct(upper.values()), distinct(lower.values())
        if min(upper) > first or upper.get(first) is lower[first] or len(below) < 2:
            return False
        spans = len(upper) > len(cells) > 1
        return len(cells) == 1 or (not spans and len(cells) <= 0.7 * len(below) and bool(self.field(lower[first])))

    def _continues(self, block: Block, lower: Run) -> bool:
        upper = block.rows[max(block.rows)]
        own = {col: cell for col, cell in lower.items() if upper.get(col) is not cell and not is_dash(cell)}

        def under_span(col: int) -> bool:
            over = upper.get(col)
            wide = upper.get(col + 1, over) is over and lower.get(col + 1, lower[col]) is not lower[col]
            return over is None or wide or (upper.get(col - 1) is over and lower.get(col - 1) is not lower[col])

        def known(cell: Cell) -> bool:
            header = parse(cell.text)
            return bool(self.field(cell) or ((header.tags or header.unit) and not header.unknown and not header.chains))

        if not own or (len(distinct(own.values())) == 1 and min(own) <= block.left and not is_unit(own[min(own)])):
            return False
        names = [cell for col, cell in own.items() if self.field(upper.get(col)) in KEYS and not under_span(col)]
        if any(not known(cell) or "+" in cell.text or re.search(r"\d$", cell.text) for cell in names):
            return False
        if any(fold(cell.text) in _TICKS for cell in own.values()):
            return False  # ticks
        values = {col: cell for col, cell in own.items() if is_value(cell)}
        if values:
            over = [parse(cell.text).tags for cell in upper.values()]
            rates = any("bandwidth" in tags for tags in over) and all(map(under_span, values))
            labelled = self.field(own[min(own)]) in ("channel", "frequency")
            stacked = all(
                col in upper and heading_kind(upper[col].text) in ("number", "channel", "frequency") for col in values
            )
            return (
                len(values) > 1
                and min(values) > block.left
                and all(known(cell) for col, cell in own.items() if col not in values)
                and (rates or all(_is_channel_or_frequency(cell, stacked) for cell in values.values()))
                and (stacked or labelled or all(map(under_span, values)))
            )
        return any(known(cell) or parse(cell.text).chains or heading_kind(cell.text) for cell in own.values())

    def _fields(self, block: Block) -> set[str]:
        return {self.field(cell) for run in block.rows.values() for cell in run.values()} - {"", "ignore"}

    def _belong_together(self, left: Block, right: Block) -> bool:
        """Two runs are one header with an empty column in it, unless each could stand alone."""
        ours, theirs = self._fields(left), self._fields(right)
        if right.left - left.right > WIDEST_GAP + 1:
            return False
        if len(ours) < 2 and len(theirs) < 2 and not ours & KEYS:  # titles side by side, or one over nothing
            return False
        own_key = theirs & (ours & KEYS | {"antenna", "antenna_set", "group", "members"}) or (
            theirs & KEYS and theirs & POWERS
        )
        alone = right.left == right.right or (theirs & POWERS and not ours & POWERS and "gain" not in ours)
        shares = theirs & {"distance", "duty", "tolerance"} and not theirs & ours & KEYS
        return bool(alone or shares or not (own_key and ours & (POWERS | {"gain", "limit", "members"})))

    def _split(self, block: Block) -> list[Block]:
        """Two different tables with no gap between them part where a key comes again."""
        if len(block.rows) > 1:
            return [block]
        ((row, run),) = block.rows.items()
        cells = distinct(run.values())
        keys = [label_key(cell.text) for cell in cells]
        again = [index for index, key in enumerate(keys) if key in keys[:index]]
        fields = [self.field(cells[index]) for index in again]
        if not again or fields[0] not in KEYS or (POWERS | {"gain"}) & set(fields):
            return [block]
        cut = again[0] - (self.field(cells[again[0] - 1]) in ("antenna", "antenna_set"))
        if not cut or "gain" not in map(self.field, cells[cut:]):
            return [block]
        return [
            Block({row: {c: cell for c, cell in run.items() if (c < cells[cut].col) == side}}) for side in (True, False)
        ]

    def _table(self, block: Block) -> Table:
        top, places = min(block.rows), sorted({col for run in block.rows.values() for col in run})
        titles = self.grid.titles(top, block.left, block.right)
        stacks: dict[int, list[Cell]] = {col: [] for col in places}
        runs = list(block.rows.values())
        # "Channel", to the left of 1, 6 and 11, says what they are, and nothing of the column under it.
        stubs = [
            run[min(run)]
            for run in runs[1:]
            if self.field(run[min(run)]) in ("channel", "frequency")
            and any(map(is_value, run.values()))
            and run[min(run)] not in runs[0].values()
        ]
        for depth, run in enumerate(runs):
            carried = None
            for col in places:
                # Saved as CSV, a merged header keeps only its first cell.
                fresh = any(col in upper and upper[col] is not upper.get(col - 1) for upper in runs[:depth])
                deeper = any(col in lower for lower in runs[depth + 1 :])
                cell = run.get(col) or (carried if deeper and not fresh else None)
                carried = cell if deeper else None
                if cell and cell not in stacks[col] and not (cell in stubs and stacks[col]):
                    stacks[col].append(cell)
        places = [col for col in places if stacks[col]]
        spanning = {
            cell for a, b in pairwise(places) if stacks[a] != stacks[b] for cell in stacks[a] if cell in stacks[b]
        }
        hints = [parse(cell.text) for cell in (*stacks[places[0]], *stubs)] + [parse(title) for title in titles]
        columns = [make_column(col, stacks[col], spanning, hints, self.lexicon) for col in places]
        if heading_kind(stacks[places[0]][-1].text) or columns[0].header.chains:  # a matrix with an empty corner
            under = next((self.grid.free[row] for row in self.grid.below(max(block.rows))), {})
            if places[0] - 1 in under and places[0] - 1 not in self.grid.free[top]:
                corner = Cell("", top, places[0] - 1)
                columns.insert(0, Column(corner.col, corner, "", parse("")))
        return Table(columns, titles, top)

    def _is_header(self, table: Table) -> bool:
        columns = list({column.cell: column for column in table.columns}.values())
        labelled = [
            c for c in columns if c.field not in ("", "ignore") and (c.header.given or len(c.header.unknown) < 9)
        ]
        fields = {column.field for column in labelled}
        headed = [column for column in columns if column.headings or column.header.chains]
        if table.about_groups and not fields & QUANTITIES:
            plain = not any(is_value(column.cell) or fold(column.cell.text) in _TICKS for column in columns)
            plain = plain and (
                (columns[0].field in ("group", "radio") and not columns[0].header.unknown)
                or not any("+" in column.label for column in columns)
            )
            first = next((self.grid.free[row].get(columns[0].place) for row in self.grid.below(table.top)), None)
            return plain and (len(columns) > 1 or ("members" in fields and first is not None and "+" in first.text))
        if len(columns) < 2:
            return False
        if (
            fields & QUANTITIES
            and len(fields) > 1
            and (fields & KEYS or any(column.header.unit for column in labelled))
        ):
            return True
        if fields & {"device", "model"} and fields & DEVICE_FIELDS - {"device", "model"}:
            return len(labelled) > len(columns) / 2
        said = [parse(title) for title in table.titles] + [column.header for column in columns]
        subject = any(
            h.field in POWERS or h.field in ("gain", "limit") or h.tags & {"antenna", "antennas"} for h in said
        )
        if headed and subject and len(headed) >= len(columns) / 2 and (len(headed) > 1 or fields):
            return True
        # One known header among unknown ones, over numbers: a table, though perhaps not a readable one.
        under = next(
            (self.grid.between(row, columns[0].place, columns[-1].place) for row in self.grid.below(table.top)), {}
        )
        numbers = sum(map(is_value, distinct(under.values())))
        sure = any(column.header.unit for column in labelled) or len(fields & KEYS) > 1
        sure = sure or bool(fields & KEYS and "power" in map(own_dimension, under.values()))
        return sure and numbers > 0 and not any(is_value(column.cell) for column in columns)


def _is_description(header: Header) -> bool:
    """Such as "PCB antenna": it has a header's words, but more."""
    figures = any(word[0].isdigit() for word in header.unknown) and not heading_kind(" ".join(header.unknown) + " GHz")
    return bool(header.unknown) and (figures or not (header.unit or header.field in POWERS))


def _is_channel_or_frequency(cell: Cell, must_be_frequency: bool) -> bool:
    kind = heading_kind(cell.text)
    whole = kind == "number" and all(number.value.is_integer() for number in scan(cell).numbers)
    return kind == "frequency" or (whole and not must_be_frequency)
