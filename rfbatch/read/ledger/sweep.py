"""The second check. It knows nothing of tables: it holds the raw figures against the ledger.

So a table that the reader lost, or took for labels, is still caught.
"""

import hashlib
from collections.abc import Iterator

from ...core.units import UNITS, dimension, to_decibels
from ...records import PASSED_OVER, UNEXPLAINED, Change
from ..files.sheet import Cell
from ..words.labels import parse
from ..words.looks import WORDS, look
from .account import Account, Fate, area_of
from .suspects import (
    BARE,
    Suspect,
    dismissed,
    is_open,
    is_plausible,
    item_numbers,
    left_over,
    lengths_to_people,
    speaks_of_radios,
    with_telling_units,
)

CELLS_QUESTION = "cells:"
_MEANINGS = {"power": "power", "field": "field strength", "gain": "gain", "length": "distance"}
_NEAR_ROWS, _MOST_ROWS = 2, 50


def sweep(account: Account) -> None:
    still_open = any(is_open(account, cell) for cell in account.cells())
    for cell in item_numbers(account) if still_open else ():
        account.put(cell, Fate(PASSED_OVER, "the number of an item", group=cell.col))
    found = with_telling_units(account) if still_open else iter(()), dismissed(account), lengths_to_people(account)
    for run in [run for suspects in found for run in _runs(suspects)]:
        _doubt_by_unit(account, run)
    for run in _runs(left_over(account)) if still_open else ():
        _doubt_by_surroundings(account, run)


def _doubt_by_unit(account: Account, run: list[Suspect]) -> None:
    """A power may be another radio's, and so has no bound."""
    sizes, unit = [look(suspect.cell).size for suspect in run], run[0].unit
    if unit == BARE or dimension(unit) in ("power", "field"):
        _doubt(account, run)
    elif dimension(unit) == "gain":
        _doubt(account, run, Change("gain", to_decibels(max(sizes), unit)))
    elif (nearest_cm := min(map(abs, sizes)) * UNITS[unit].scale) < account.farthest_cm():
        _doubt(account, run, Change("distance", nearest_cm))
    else:
        account.doubted.update((suspect.cell.row, suspect.cell.col) for suspect in run)  # too far to matter


def _doubt_by_surroundings(account: Account, run: list[Suspect]) -> None:
    """Bare figures among talk of radios: at worst the highest is a power, and the next a gain."""
    cells = [suspect.cell for suspect in run]
    around, name = _around(account, cells), account.sheet.name
    signed = any(cell.text.startswith("+") for cell in cells)  # as only decibels are
    if signed or any(map(speaks_of_radios, (Cell(name, 0, 0), *around))):
        names = [cell for cell in around if account.of(cell).weak and is_plausible(cell)]
        sizes = sorted((look(cell).size for cell in cells), reverse=True)
        of_antennas = any(parse(text).tags & {"antenna", "antennas"} for text in (name, *(c.text for c in around)))
        gains = sorted((*sizes[not of_antennas :], *(look(cell).size for cell in names)))
        added = [Change("added", sizes[0])] * _stand_under_decibels(account, cells)
        _doubt(account, run, *map(Change, ("power", "gain"), (sizes[0], *gains[-1:])), *added)
    else:
        message = f"Nothing says what the figures in {area_of(cells)} are. They are not used."
        account.report("note", "unexplained-figures", cells[0].address, message, cause="Figures are not explained.")


def _stand_under_decibels(account: Account, cells: list[Cell]) -> bool:
    first, rows = cells[0], account.sheet.rows
    above = (
        rows[number].get(first.col) for number in range(max(first.row - _MOST_ROWS, 0), first.row) if number in rows
    )
    return any(cell and cell.text == "dB" for cell in above) and all(cell.col == first.col for cell in cells)


def _runs(suspects: Iterator[Suspect]) -> list[list[Suspect]]:
    """Those of one unit that stand near each other."""
    runs: list[list[Suspect]] = []
    latest: dict[str, list[Suspect]] = {}
    for suspect in suspects:
        run = latest.get(suspect.unit)
        if not run or suspect.cell.row > run[-1].cell.row + _NEAR_ROWS:
            runs.append(run := [])
            latest[suspect.unit] = run
        run.append(suspect)
    return runs


def _around(account: Account, cells: list[Cell]) -> list[Cell]:
    """The texts in the rows near them, and the figures that were not passed over."""
    numbers = range(cells[0].row - _NEAR_ROWS, cells[-1].row + _NEAR_ROWS)
    near = (cell for number in numbers for cell in account.sheet.rows.get(number, {}).values())
    return [cell for cell in near if look(cell).kind == WORDS or account.of(cell).kind != PASSED_OVER]


def cells_question(sheet: str, cells: list[Cell]) -> str:
    said = repr([sheet, *((cell.address, cell.text) for cell in cells)]).encode(errors="replace")
    return CELLS_QUESTION + hashlib.sha256(said).hexdigest()[:10]


def _doubt(account: Account, run: list[Suspect], *changes: Change) -> None:
    cells, unit, label = [suspect.cell for suspect in run], run[0].unit.strip(BARE), run[0].label
    for cell in cells:
        account.fates[cell.row, cell.col] = Fate(
            UNEXPLAINED, "a figure that may bear on exposure", label, unit, cells[0]
        )
        account.doubted.add((cell.row, cell.col))
    what = f"a {_MEANINGS[dimension(unit)]} in {unit}" if unit else "a power or a gain"
    by = f", by “{label[:60]}”," if label else ""
    meanings = [f"{_MEANINGS[dimension(unit)]} {unit}"] if unit else ["power dBm", "gain dBi"]
    account.doubt(
        "unread-table",
        cells[0].address,
        f"{area_of(cells)}{by} may hold {what} ({cells[0].text[:40]}), but is in no table that could be read.",
        *changes,
        question=cells_question(account.sheet.name, cells),
        choices=(*meanings, "ignore"),
        area=" ".join(cell.address for cell in cells),
    )
