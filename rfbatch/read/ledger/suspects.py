"""Figures that may bear on exposure, found in the raw cells with no knowledge of tables."""

import re
from collections.abc import Iterator
from math import inf, isnan
from typing import NamedTuple

from ...core.names import fold
from ...core.radios import Scope
from ...core.units import dimension
from ...records import KEY, PASSED_OVER, UNEXPLAINED
from ..files.sheet import Cell, Sheet
from ..words.keys import scope_in
from ..words.labels import parse, role_of
from ..words.looks import FIGURE, WORDS, is_formula, is_unit, look, own_unit, weight
from ..words.vocabulary import POWERS, cue
from .account import LABEL_FATE, Account

PLAUSIBLE_DBM = -40, 70
BARE = "?"  # in place of a unit: it is a power or a gain, in one that is not said
_TELLING = ("power", "field", "gain", "length")
_MODEL_NAME = re.compile(r"[A-Z]{2,3}-\d{3}")
_OUTLINE = re.compile(r"\d{1,2}(?:[.-]\d{1,2}){0,2}[.)]?")
_WRITTEN = re.compile(r"(.{1,90}?) ?[:=：] ?([-+]?\d+(?:[.,]\d+)?)")  # a label and its value in one cell
_OF_A_TRANSMITTER = frozenset(("transmit", "output", "conducted", "tuneup", "radio", "typical"))
_OF_RADIOS = frozenset(("transmit", "antenna", "amplifier", "radio", "output", "level", "frequency", "power", "gain"))
_MOST_SEARCHED_ROWS = 500
_FARTHEST_ROWS = 3  # a label reaches across this many empty rows


class Suspect(NamedTuple):
    cell: Cell
    unit: str
    label: str


def is_plausible(cell: Cell) -> bool:
    """As a power or a gain in decibels."""
    return PLAUSIBLE_DBM[0] <= look(cell).size <= PLAUSIBLE_DBM[1]


def _unit_in(text: str) -> str:
    """The telling unit that a label names."""
    label = parse(text)
    role = role_of(label)
    named = next((unit for unit in label.units if dimension(unit) in _TELLING and fold(text) != "linear"), "")
    return named or BARE * (role in POWERS or role == "gain") if role != "ignore" else ""


def _names_a_radio(cell: Cell) -> bool:
    """By its technology, its band or its frequency. A bare figure in MHz is no year."""
    seen = look(cell)
    if seen.kind == WORDS:
        return len(cell.text) < 60 and scope_in(cell.text) != Scope() and not _MODEL_NAME.match(cell.text)
    in_mhz = 400 <= seen.size < 1990 or 2100 < seen.size <= 7125
    return seen.dimensions == ("frequency",) or (in_mhz and not seen.dimensions)


def speaks_of_radios(cell: Cell) -> bool:
    if look(cell).kind != WORDS or _names_a_radio(cell):
        return _names_a_radio(cell)
    label = parse(cell.text)
    return bool(label.tags & _OF_RADIOS or label.chains or cue("radio_talk").search(fold(cell.text[:200])))


def _labelled(sheet: Sheet) -> Iterator[tuple[Cell, Cell | None, Cell | None]]:
    """Each cell, with the nearest texts above it and to its left."""
    above: dict[int, tuple[Cell, int]] = {}  # by column: the text, and the last row that it has reached
    for number, cells in sorted(sheet.rows.items()):
        left: Cell | None = None
        for col in sorted(cells):
            cell, (over, reached) = cells[col], above.get(col, (None, -inf))
            over = over if number - reached <= _FARTHEST_ROWS + 1 else None
            yield cell, over, left
            if look(cell).kind == WORDS:
                left, above[col] = cell, (cell, number)
            elif over:
                above[col] = over, number


def _is_number(cell: Cell) -> bool:
    return not isnan(look(cell).size) and not is_formula(cell.text)


def _stands_by_a_radio(sheet: Sheet, cell: Cell, over: Cell | None, left: Cell | None) -> bool:
    before = [other for other in sheet.rows[cell.row].values() if other.col < cell.col]
    only_the_sheet_says = _unit_in(sheet.name) and not over and not left
    return is_plausible(cell) and (bool(only_the_sheet_says) or any(map(_names_a_radio, filter(None, (over, *before)))))


def is_open(account: Account, cell: Cell) -> bool:
    """Nothing explains it, or it is a figure that became a mere name or label; and no doubt speaks for it."""
    fate = account.of(cell)
    mistakable = fate.kind == UNEXPLAINED or (fate.kind == KEY and fate.weak and look(cell).kind == FIGURE)
    return mistakable and (cell.row, cell.col) not in account.doubted


def with_telling_units(account: Account) -> Iterator[Suspect]:
    """In their own cell, beside them or above them."""
    for cell, over, left in (found for found in _labelled(account.sheet) if is_open(account, found[0])):
        if look(cell).kind == WORDS:
            if (written := _WRITTEN.fullmatch(cell.text)) and (unit := _unit_in(written[1])):
                yield Suspect(cell._replace(value=written[2]), unit, written[1])
        elif _is_number(cell):
            suspect = _with_unit(account, cell, over, left)
            if suspect.unit == BARE or dimension(suspect.unit) in _TELLING:
                yield suspect


def _with_unit(account: Account, cell: Cell, over: Cell | None, left: Cell | None) -> Suspect:
    lost = account.of(cell).kind == UNEXPLAINED
    label = next((text for text in (over, left) if text and _unit_in(text.text)), over or left)
    unit = _unit_at(account.sheet, cell) or (_unit_in(label.text) if label and (lost or label is over) else "")
    bare = not unit and lost and _stands_by_a_radio(account.sheet, cell, over, left)
    return Suspect(cell, BARE if bare else unit, label.text if label else "")


def _unit_at(sheet: Sheet, cell: Cell) -> str:
    """In the cell, or alone in the next."""
    after = sheet.rows[cell.row].get(cell.col + 1)
    beside = parse(after.text).unit if after and is_unit(after) else ""
    return own_unit(cell) or beside * (dimension(beside) in _TELLING)


def _names_a_transmitters_power(cell: Cell) -> bool:
    if look(cell).kind != WORDS or len(cell.text) >= 80:
        return False
    label = parse(re.sub(r"\([^()]{6,}\)", " ", cell.text))
    return role_of(label._replace(head_unknown=False)) in POWERS and bool(label.tags & _OF_A_TRANSMITTER)


def _values_by(label: Cell, sheet: Sheet) -> list[Cell]:
    """The figures to its right, else those below it."""
    spans = (range(top, bottom + 1) for top, left, bottom, _ in sheet.merges if (top, left) == (label.row, label.col))
    beside = [c for row in next(spans, [label.row]) for c in sheet.rows.get(row, {}).values() if c.col > label.col]
    below = filter(None, (sheet.rows.get(label.row + step, {}).get(label.col) for step in range(1, 6)))
    return [cell for cell in beside if look(cell).kind == FIGURE or "power" in look(cell).dimensions] or [
        cell for cell in below if re.match(r"\W*\d", cell.text) and not weight(cell) and not _names_a_radio(cell)
    ]


def dismissed(account: Account) -> Iterator[Suspect]:
    """On a sheet that gave no transmitter: what stands by a transmitter's power, and was taken for something else."""
    sheet = account.sheet
    if any(row.sheet == sheet.name for row in account.content.transmitters) or len(sheet.rows) > _MOST_SEARCHED_ROWS:
        return
    for label in filter(_names_a_transmitters_power, account.cells()):
        for cell in _values_by(label, sheet):
            fate = account.of(cell)
            if fate.weak and fate.meaning != LABEL_FATE and "power" in (look(cell).dimensions or ("power",)):
                yield Suspect(cell, (look(cell).kind == FIGURE and own_unit(cell)) or BARE, label.text)


def lengths_to_people(account: Account) -> Iterator[Suspect]:
    """Among sizes that were passed over, one whose own label names the body."""
    if len(account.sheet.rows) > _MOST_SEARCHED_ROWS:
        return
    places = {place for place, fate in account.fates.items() if fate.weak and fate.kind == PASSED_OVER}
    for cell, over, left in _labelled(account.sheet) if places else ():
        if left and (cell.row, cell.col) in places and _is_number(cell):
            unit = _with_unit(account, cell, over, None).unit
            if dimension(unit.strip(BARE)) == "length" and cue("to_person").search(fold(left.text)):
                yield Suspect(cell, unit, left.text)


def item_numbers(account: Account) -> list[Cell]:
    """Figures before the words of their rows, if they count up from one: 1, 2, 2.1, 2.2, 3."""
    rows = (sorted(cells.items())[:2] for _, cells in sorted(account.sheet.rows.items()) if len(cells) > 1)
    leading = [cell for (_, cell), (_, after) in rows if _OUTLINE.fullmatch(cell.text) and look(after).kind == WORDS]
    numbers = [tuple(map(int, re.findall(r"\d+", cell.text))) for cell in leading]
    counted = len(numbers) > 2 and numbers[0][-1] == 1 and all(map(_comes_next, numbers, numbers[1:]))
    return leading * counted


def _comes_next(before: tuple[int, ...], after: tuple[int, ...]) -> bool:
    steps = [(*before[:depth], number + 1) for depth, number in enumerate(before)]
    return after in (*steps, *((*step, 1) for step in (before, *steps)), (1,))


def left_over(account: Account) -> Iterator[Suspect]:
    """Bare figures that nothing explains, and that no doubt speaks for."""
    for cell in account.cells():
        lost = account.of(cell).kind == UNEXPLAINED and (cell.row, cell.col) not in account.doubted
        if lost and is_plausible(cell) and not look(cell).dimensions and _is_number(cell):
            yield Suspect(cell, BARE, "")
