"""The ways to read rows as a table with its labels on top."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...core.names import fold
from ..files.sheet import Cell
from ..words.keys import key_kind, scope_in
from ..words.labels import agrees, parse, role_of
from ..words.lexicon import Lexicon
from ..words.looks import DASH, FIGURE, WORDS, is_prose, is_remark, look, weight, written_pair
from ..words.meanings import MERGED, OWN, SPREAD, Head
from ..words.vocabulary import NAMES, QUANTITIES
from .grid import Row, titles_above
from .headers import OF_KEYS, header_ends
from .tables import UPRIGHT, Table, make_series

_MOST_HEADINGS = 4
_SUM = re.compile(r"(?i)[Σ∑]|sum\b|total\b")  # a line's name, however many columns it is merged over


class Block(NamedTuple):
    """Header rows, and the rows under them, each with the heading above it."""

    header: list[Row]
    body: list[tuple[Row, Cell | None]]
    titles: tuple[str, ...]


def upright_blocks(rows: list[Row], start: int, sheet_name: str) -> Iterator[tuple[list[Block], int]]:
    """For each number of header rows: the blocks that follow, and the index of the first row after them."""
    for end in header_ends(rows, start):
        blocks, stop = _grow(rows, end, Block(rows[start:end], [], titles_above(rows, start, sheet_name)))
        if blocks:
            yield blocks, stop


def _grow(rows: list[Row], at: int, block: Block) -> tuple[list[Block], int]:
    """Take rows while they belong. Lone texts wait in `headings` until a row below shows that the table goes on."""
    blocks, end, headings, section = [block], at, list[Row](), None
    roles = _roles(block.header)
    while at < len(rows) and len(headings) <= _MOST_HEADINGS:
        row, at = rows[at], at + 1
        adjacent = row.number == rows[end - 1].last + 1
        if _only_heads(row, adjacent, roles):
            headings.append(row)
            continue
        if _repeats_a_stub(row, blocks[-1]):
            if _stub(row) == _stub(block.header[0]) or not row.figures:
                break
            header, at = _with_new_keys(blocks[-1].header, rows, at - 1)
            blocks.append(Block(header, [], (*(line.lone.text for line in headings if line.lone), *block.titles)))
        elif _belongs(row, adjacent, roles, blocks[-1]):
            section = _add_line(blocks[-1], row, headings, section, roles)
        else:
            break
        end, headings = at, []
    trailing = at == len(rows) and _lacks_values(headings, None, blocks[-1], roles)
    if trailing and headings[0].number == rows[end - 1].last + 1:
        blocks[-1].body.append((headings[0], section))
        end += 1
    return [found for found in blocks if found.body], end


def _roles(header: list[Row]) -> dict[int, str]:
    """By column, from its labels alone."""
    return {col: role_of(parse(" ".join(h.cell.text for h in heads))) for col, heads in _heads(header, set()).items()}


def _stub(row: Row) -> str:
    return fold(row.cells[0].text)


def _repeats_a_stub(row: Row, block: Block) -> bool:
    """Below the first line, it starts with the same label as a row of the header."""
    return bool(block.body and weight(row.cells[0])) and _stub(row) in map(_stub, block.header)


def _with_new_keys(header: list[Row], rows: list[Row], at: int) -> tuple[list[Row], int]:
    """A table goes on under new rows of channels and frequencies, and keeps its other labels."""
    header, stubs = list(header), list(map(_stub, header))
    while at < len(rows) and _stub(rows[at]) in stubs[1:]:
        header[stubs.index(_stub(rows[at]), 1)], at = rows[at], at + 1
    return header, at


def _add_line(block: Block, row: Row, headings: list[Row], section: Cell | None, roles: dict[int, str]) -> Cell | None:
    """Returns its section: the last title among the headings above it, else the section so far."""
    if _lacks_values(headings, row, block, roles):
        block.body.append((headings.pop(), section))
    section = next((line.title for line in reversed(headings) if line.title), section)
    block.body.append((row, section))
    return section


def _only_heads(row: Row, adjacent: bool, roles: dict[int, str]) -> bool:
    """A lone text is a value only beside the merged name of its group, or as the next item of a one-column list."""
    if not row.lone:
        return False
    cell = row.cells[0]
    if len(roles) != 1:
        return not (cell.row < row.number and roles.get(cell.col) == "group")
    named = set(roles.values()) <= {"members", "group", "radio"}
    fits = named or (look(cell).dimensions and len(cell.text.split()) < 6)
    return not (fits and adjacent and weight(cell) < 2 and not written_pair(cell.text))


def _lacks_values(headings: list[Row], row: Row | None, block: Block, roles: dict[int, str]) -> bool:
    """A name alone, among rows that have figures and no sections, is a row that was not filled in."""
    if len(headings) != 1 or not block.body or block.body[-1][1] or len(headings[0].at) > 1:
        return False
    cell = headings[0].cells[0]
    if roles.get(cell.col) == "group":
        return not is_remark(cell.text)
    if roles.get(cell.col) not in ("mode", "radio", "band", "members") or (row and cell.col not in row.at):
        return roles.get(cell.col) in ("radio", "members") and not block.body[0][0].figures
    if not block.body[0][0].figures:
        return not is_prose(cell.text)
    titled = any(scope_in(title).technologies for title in block.titles)
    return len(cell.text.split()) < 3 and key_kind(cell.text) in ("mode", "band") and not titled


def _belongs(row: Row, adjacent: bool, roles: dict[int, str], block: Block) -> bool:
    """Whether a row is one more line of the table, rather than a pair, a note or the next table's header."""
    if not (inside := _under_header(row, adjacent, roles)):
        return not row.filled and (adjacent or len(row.cells) > 1)
    labels = _labels_among(inside, row)
    sure = (cell for cell in labels if parse(cell.text).unit and weight(cell) == 2)
    if any(cell is inside[0] or not _may_be_a_name(cell, roles.get(cell.col)) for cell in sure):
        return False
    expected = len(block.body[0][0].figures) if block.body else 0
    values = [cell for cell in inside if look(cell).kind == FIGURE or (look(cell).dimensions and cell not in labels)]
    if values:
        return _values_belong(values, labels, adjacent, roles, expected)
    return _words_belong(inside, labels, adjacent, roles, expected)


def _may_be_a_name(label: Cell, role: str | None) -> bool:
    """In a column of no account, or "Linear" as an antenna's polarisation."""
    return role == "ignore" or (role not in QUANTITIES and fold(label.text).partition(",")[0] == "linear")


def _under_header(row: Row, adjacent: bool, roles: dict[int, str]) -> list[Cell]:
    """Its cells in the table's columns. Empty if most are outside, unless it follows at once with several inside."""
    inside = [cell for cell in row.filled if min(roles) - 1 <= cell.col <= max(roles)]
    return inside if 2 * len(inside) >= len(row.filled) or (adjacent and len(inside) > 1) else []


def _labels_among(cells: list[Cell], row: Row) -> list[Cell]:
    """In a row with figures, any but the first must be a label beyond doubt, or end in a colon."""
    labels = [cell for cell in cells if weight(cell) > (cell is not cells[0] and bool(row.figures))]
    return labels + [cell for cell in cells if cell.text.endswith(":")]


def _values_belong(
    values: list[Cell], labels: list[Cell], adjacent: bool, roles: dict[int, str], expected: int
) -> bool:
    """`expected` is how many figures the table's first line has."""
    misfits = [c for c in values if look(c).dimensions and not agrees(roles.get(c.col, ""), look(c).dimensions[0])]
    full = len(values) >= 2 or 2 * len(values) >= expected
    if labels and labels[0].col < values[0].col:
        may_be_a_pair = any(weight(cell) == 2 or cell.text.endswith(":") for cell in labels)
        return adjacent and not misfits and (len(values) >= 2 if may_be_a_pair else full)
    placed = any(roles.get(cell.col) not in NAMES for cell in values) or QUANTITIES.isdisjoint(roles.values())
    return adjacent or (placed and full and 2 * len(misfits) < len(values))


def _words_belong(words: list[Cell], labels: list[Cell], adjacent: bool, roles: dict[int, str], expected: int) -> bool:
    """Where figures are expected, the row must name a radio or fill most columns, and be no new row of keys."""
    if not expected and not any(roles.get(cell.col) in QUANTITIES for cell in labels):
        return adjacent or not labels
    if labels or not adjacent:
        return False
    named = bool(scope_in(words[0].text).technologies) or 3 * len(words) >= 2 * len(roles)
    return named and not all(key_kind(cell.text) for cell in words[1:])


def _heads(header: list[Row], stubs: set[Cell]) -> dict[int, list[Head]]:
    """Each column's labels."""
    heads: dict[int, dict[Cell, int]] = {col: {} for col in sorted({col for row in header for col in row.at})}
    for depth, row in enumerate(header):
        _add_heads(heads, row, header[depth + 1 :], stubs)
    return {col: [Head(*item) for item in found.items()] for col, found in heads.items()}


def _add_heads(heads: dict[int, dict[Cell, int]], row: Row, lower: list[Row], stubs: set[Cell]) -> None:
    """A label whose merge was lost reaches right, over the lower labels that have none."""
    spread: Cell | None = None
    for col, found in heads.items():
        cell = row.at.get(col)
        below = any(other.at.get(col, cell) is not cell for other in lower)
        if cell and cell not in stubs and look(cell).kind != DASH:
            wide = cell in (row.at.get(col - 1), row.at.get(col + 1))
            if all(cell.text != other.text for other in found):
                found[cell] = MERGED if wide and below else OWN
            spread = cell if below and not wide else None
        elif spread and below and OWN not in found.values():
            found.setdefault(spread, SPREAD)
        else:
            spread = None


def _key_stubs(block: Block) -> dict[int, Cell]:
    """By header row, the label that says what its keys are. It is no label of its own column."""
    stubs = {}
    for row in block.header:
        own = [cell for cell in row.cells if cell.row == row.number]
        keys = [cell for cell in own if key_kind(cell.text)]
        before = [cell for cell in own if keys and cell.col < keys[0].col]
        if before and _names_keys(before[-1], keys) and _is_spare(before[-1], row, block):
            stubs[row.number] = before[-1]
    return stubs


def _names_keys(stub: Cell, keys: list[Cell]) -> bool:
    label, kinds = parse(stub.text), {key_kind(cell.text) for cell in keys}
    of_widths = "bandwidth" in label.tags and kinds == {"number"}
    fits = of_widths or role_of(label) in {"channel", "frequency"} | (kinds & {"band"})
    return fits and "mode" not in kinds and "region" not in kinds and bool(label.tags & OF_KEYS)


def _is_spare(stub: Cell, row: Row, block: Block) -> bool:
    """Its column has another label, or holds names that it cannot be the label of."""
    under = [line.at[stub.col] for line, _ in block.body[:5] if stub.col in line.at]
    shared = row is not block.header[0] and any(other.at.get(stub.col, stub) is not stub for other in block.header)
    return shared or all(look(cell).kind == WORDS and key_kind(cell.text) != "band" for cell in under)


def _subjects(heads: dict[int, list[Head]], columns: dict[int, dict[int, Cell]], stubs: dict[int, Cell]) -> list[str]:
    """What a matrix holds may stand in its corner, or over its middle."""
    first = min(heads, default=0)
    stub_cells = columns.get(first, {}).values()
    worded = all(look(cell).kind != FIGURE or key_kind(cell.text) == "mode" for cell in stub_cells)
    corner = [head.cell for head in heads.get(first, ())] * worded
    over = [own[0].cell for own in heads.values() if len(own) > 1 and key_kind(own[-1].cell.text)]
    named = [cell for cell in stubs.values() if "power" in parse(cell.text).tags]
    return list(dict.fromkeys(cell.text for cell in (*filter(weight, corner + over), *named)))


def upright_table(block: Block, lexicon: Lexicon, whole: bool = False) -> Table:
    """With `whole` it has the rows that `condense` set aside, too."""
    body = [(line, section) for row, section in block.body for line in (row, *(row.followers if whole else ()))]
    columns: dict[int, dict[int, Cell]] = {}
    stubs = _key_stubs(block)
    heads = _heads(block.header, set(stubs.values()))
    for line, _ in body:
        for col, cell in line.at.items():
            under_another = heads.get(col, heads.get(cell.col)) != heads.get(cell.col)
            if col == cell.col or (under_another and not _SUM.match(cell.text)):
                columns.setdefault(col, {})[line.number] = cell
    hints = {number: parse(stub.text) for number, stub in stubs.items()}
    for row in block.header:
        if across := re.split(r"\\|(?<=\w) ?/ ?(?=(?i:ch|freq|band))", row.cells[0].text)[1:]:  # "Mode \ Channel"
            hints.setdefault(row.number, parse(across[0]))
    context = (*_subjects(heads, columns, stubs), *block.titles)
    series = [
        make_series(tuple(heads.get(col, ())), columns.get(col, {}), col, context, lexicon, hints)
        for col in sorted(heads.keys() | columns.keys())
        if col in columns or (heads[col] and heads[col] != heads.get(col - 1))
    ]
    sections = {line.number: section for line, section in body if section}
    return Table(UPRIGHT, series, [line.number for line, _ in body], block.titles, sections, list(stubs.values()))
