"""The second check. It knows nothing of tables: it holds every figure that has a telling unit against the ledger.

So a table that the reader lost, or took for labels, is still caught.
"""

import hashlib
import re
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from ...core.units import UNITS, dimension, to_decibels
from ...records import KEY, UNEXPLAINED, Change
from ..files.sheet import Cell
from ..words.keys import scope_in
from ..words.labels import Label, parse, role_of
from ..words.looks import FIGURE, WORDS, look, weight
from ..words.numbers import scan
from ..words.sentences import MOBILE_CM
from ..words.vocabulary import POWERS
from .account import Account, Fate, area_of

CELLS_QUESTION = "cells:"
_TELLING = ("power", "field", "gain", "length")
_MEANINGS = {"power": "power", "field": "field strength", "gain": "gain", "length": "distance"}
_MODEL_NAME = re.compile(r"[A-Z]{2,3}-\d{3}")
_FORMULA = re.compile(r"\^ ?\(|[A-Za-z] ?= ?[A-Za-z]+ ?[-+*/]")  # 10^(G/10), ERP = EIRP - 2.15
_WRITTEN = re.compile(r"(.{1,90}?) ?[:=：] ?([-+]?\d+(?:[.,]\d+)?)")  # a label and its value in one cell
PLAUSIBLE_DBM = -40, 70
_OF_A_TRANSMITTER = frozenset(("transmit", "output", "conducted", "tuneup", "radio", "typical"))
_DISMISSALS = ("does not bear", "limit", "mode")  # how the meanings of such fates begin
_MOST_SEARCHED_ROWS = 500
_FARTHEST_ROWS = 3  # a label reaches across this many empty rows


class Suspect(NamedTuple):
    cell: Cell
    unit: str  # empty for a bare number that stands beside a radio
    label: str


def _unit_in(label: Cell | str | None) -> str:
    """The telling unit that a label names; "?" if it speaks of a power or a gain and names none."""
    found = parse(label.text if isinstance(label, Cell) else label or "")
    role = role_of(found)
    named = next((unit for unit in found.units if dimension(unit) in _TELLING), "")
    return named or "?" * (role in POWERS or role == "gain") if role != "ignore" else ""


def _speaks_of_a_radio(cell: Cell) -> bool:
    seen = look(cell)
    if seen.kind == WORDS:
        return len(cell.text) < 60 and scope_in(cell.text) != scope_in("") and not _MODEL_NAME.match(cell.text)
    return seen.dimensions == ("frequency",) or (
        not seen.dimensions and (400 <= seen.size < 1990 or 2100 < seen.size <= 7125)
    )


def _is_settled(cell: Cell, fate: Fate) -> bool:
    """A figure that became a mere name or label is not, since the reader may have mistaken it."""
    return fate.kind not in (UNEXPLAINED, KEY) or (
        fate.kind == KEY and fate.meaning not in ("label", "mode", "radio", "antenna")
    )


def _suspects(account: Account) -> Iterator[Suspect]:
    above: dict[int, tuple[Cell, int]] = {}  # by column: the nearest text, and the last row that it has reached
    named = _unit_in(account.sheet.name)
    for number, cells in sorted(account.sheet.rows.items()):
        left: Cell | None = None
        for col in sorted(cells):
            cell, (over, reached) = cells[col], above.get(col, (None, -inf))
            over = over if number - reached <= _FARTHEST_ROWS + 1 else None
            if look(cell).kind == WORDS:
                left, above[col] = cell, (cell, number)
                written = account.of(cell).kind == UNEXPLAINED and _WRITTEN.fullmatch(cell.text)
                if written and (unit := _unit_in(written[1])) and (number, col) not in account.doubted:
                    yield Suspect(cell._replace(value=written[2]), unit.strip("?"), written[1])
                continue
            if over:
                above[col] = over, number
            fate = account.of(cell)
            if _is_settled(cell, fate) or (number, col) in account.doubted or look(cell).kind != FIGURE:
                continue
            if look(cell).size != look(cell).size or _FORMULA.search(cell.text):
                continue
            own = scan(cell).numbers[0].unit or next((n.unit for n in scan(cell).numbers if n.unit), "")
            label = next((other for other in (over, left) if _unit_in(other)), over or left)
            unit = own or (_unit_in(label) if fate.kind == UNEXPLAINED or label is over else "")
            plausible = PLAUSIBLE_DBM[0] <= look(cell).size <= PLAUSIBLE_DBM[1]
            if not unit and plausible and fate.kind == UNEXPLAINED:
                beside = any(other.col < col and _speaks_of_a_radio(other) for other in cells.values())
                unit = "?" if beside or (over and _speaks_of_a_radio(over)) or (named and not over and not left) else ""
            if unit == "?" or dimension(unit) in _TELLING:
                yield Suspect(cell, unit.strip("?"), label.text if label else "")


def _runs(suspects: Iterator[Suspect]) -> list[list[Suspect]]:
    """Those of one unit that stand near each other."""
    runs: list[list[Suspect]] = []
    latest: dict[str, list[Suspect]] = {}
    for suspect in suspects:
        run = latest.get(suspect.unit)
        if not run or suspect.cell.row > run[-1].cell.row + 2:
            runs.append(run := [])
            latest[suspect.unit] = run
        run.append(suspect)
    return runs


def cells_question(sheet: str, cells: list[Cell]) -> str:
    said = repr([sheet, *((cell.address, cell.text) for cell in cells)]).encode(errors="replace")
    return CELLS_QUESTION + hashlib.sha256(said).hexdigest()[:10]


def _names_a_power(cell: Cell) -> bool:
    label = parse(re.sub(r"\([^()]{6,}\)", " ", cell.text)) if look(cell).kind == WORDS else Label()
    return (
        role_of(label._replace(head_unknown=False)) in POWERS
        and bool(label.tags & _OF_A_TRANSMITTER)
        and "input" not in label.tags
    )


def _dismissed(account: Account) -> Iterator[Suspect]:
    """On a sheet that gave no transmitter: what stands by a transmitter's power, and was taken for something else."""
    rows = account.sheet.rows
    if any(row.sheet == account.sheet.name for row in account.content.transmitters) or len(rows) > _MOST_SEARCHED_ROWS:
        return
    for label in (cell for cell in account.cells() if len(cell.text) < 80 and _names_a_power(cell)):
        spans = (range(top, bottom + 1) for top, left, bottom, _ in account.sheet.merges if (top, left) == label[1:3])
        beside = [c for row in next(spans, [label.row]) for c in rows.get(row, {}).values() if c.col > label.col]
        below = [rows[row][label.col] for row in range(label.row + 1, label.row + 6) if label.col in rows.get(row, ())]
        found = [c for c in beside if look(c).kind == FIGURE] or [
            c for c in below if re.search(r"\d", c.text) and not weight(c) and not _speaks_of_a_radio(c)
        ]
        for cell in found:
            fate, seen = account.of(cell), look(cell)
            if (
                fate.meaning.startswith(_DISMISSALS)
                and "uncertainty" not in fate.label.lower()
                and set(seen.dimensions) <= {"power"}
            ):
                own = next((n.unit for n in scan(cell).numbers if n.unit), "") if seen.kind == FIGURE else ""
                yield Suspect(cell, own if seen.dimensions else "", label.text)


def sweep(account: Account) -> None:
    for run in (*_runs(_suspects(account)), *_runs(_dismissed(account))):
        cells, unit, label = [suspect.cell for suspect in run], run[0].unit, run[0].label
        sizes = [abs(look(cell).size) if dimension(unit) == "length" else look(cell).size for cell in cells]
        changes: list[Change] = []
        if dimension(unit) == "length":
            changes = [Change("distance", min(sizes) * UNITS[unit].scale)]
            if changes[0].value >= MOBILE_CM:
                continue
        elif dimension(unit) == "gain":
            changes = [Change("gain", to_decibels(max(sizes), unit))]
        for cell in cells:
            account.fates[cell.row, cell.col] = Fate(
                UNEXPLAINED, "a figure that may bear on exposure", label, unit, cells[0]
            )
        what = f"a {_MEANINGS[dimension(unit)]} in {unit}" if unit else "a power or a gain"
        by = f", by “{label[:60]}”," if label else ""
        meanings = [f"{_MEANINGS[dimension(unit)]} {unit}"] if unit else ["power dBm", "gain dBi"]
        account.doubt(
            "unread-table",
            cells[0].address,
            f"{re.sub(':.*', '', area_of(cells)) if len(cells) == 1 else area_of(cells)}{by} may hold {what} "
            f"({cells[0].text[:40]}), but is in no table that could be read.",
            *changes,
            question=cells_question(account.sheet.name, cells),
            choices=(*meanings, "ignore"),
            area=" ".join(cell.address for cell in cells),
        )
