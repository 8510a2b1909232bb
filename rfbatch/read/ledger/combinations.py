"""The second check for groups. With no knowledge of tables, it finds radios that are listed as on together."""

import re
from collections.abc import Iterator
from itertools import groupby, islice
from operator import attrgetter

from ...core.names import fold
from ...records import ALL_TOGETHER, Group
from ..files.sheet import Cell
from ..words.keys import key_kind, radios_named
from ..words.labels import parse
from ..words.looks import FIGURE, NO, WORDS, YES, is_tick, look
from ..words.together import combinations
from ..words.vocabulary import cue
from .account import Account

_MOST_ROWS = 500
_ON = YES - {"1"} | {"tx"}


def _names_a_radio(cell: Cell) -> bool:
    short = look(cell).kind == WORDS and len(cell.text) < 60
    return short and bool(key_kind(cell.text) == "band" or radios_named(cell.text))


def _lists(account: Account) -> Iterator[tuple[str, list[Cell]]]:
    """Each row of radios with no figure and no "no", under the words that head it."""
    heading = account.sheet.name
    for _, cells in sorted(account.sheet.rows.items())[:_MOST_ROWS]:
        first, *others = cells.values()
        if any(look(cell).kind == FIGURE for cell in others):
            continue
        texts = [cell for cell in cells.values() if look(cell).kind == WORDS and len(cell.text) < 60]
        named = [cell for cell in texts if _names_a_radio(cell)]
        if texts and not others and not key_kind(first.text):
            heading = f"{account.sheet.name} {first.text}"
        elif len(named) > 1 and not any(fold(cell.text) in NO for cell in cells.values()):
            yield fold(heading), named


def _ticked(cells: list[Cell]) -> Iterator[list[Cell]]:
    """For each row of a matrix that is named after a state of the product, the radios that are ticked in it."""
    over: dict[int, Cell] = {}
    for _, row in groupby(cells, lambda cell: cell.row):
        first, *others = row
        ticked = [over[cell.col] for cell in others if fold(cell.text) in _ON and cell.col in over]
        if len(ticked) > 1 and _names_a_state(first):
            yield ticked
        over |= {cell.col: cell for cell in others if _names_a_radio(cell)}


def _names_a_state(cell: Cell) -> bool:
    """A radio, a region or a model is ticked for what it supports."""
    supports = parse(cell.text).tags & {"model", "device", "antenna", "bandwidth", "channel", "band"}
    named = key_kind(cell.text) or re.search(r"\d\d|support|fitted|install|test|present", fold(cell.text))
    return look(cell).kind == WORDS and not (supports or named or is_tick(cell))


def _is_measured(cell: Cell) -> bool:
    return look(cell).kind == FIGURE and not is_tick(cell)


def _matrices(account: Account) -> Iterator[list[Cell]]:
    """Read by rows, and then by columns. A tick in a row of figures is a verdict."""
    rows = [row for _, row in sorted(account.sheet.rows.items())[:_MOST_ROWS]]
    texts = {cell.value for row in rows for cell in row.values() if isinstance(cell.value, str)}
    if not _ON.isdisjoint(map(fold, texts)):
        cells = [row[col] for row in rows if not any(map(_is_measured, row.values())) for col in sorted(row)]
        yield from _ticked(cells)
        turned = sorted((cell._replace(row=cell.col, col=cell.row) for cell in cells), key=attrgetter("row", "col"))
        yield from ([cell._replace(row=cell.col, col=cell.row) for cell in found] for found in _ticked(turned))


def sweep_groups(account: Account, device: str) -> None:
    """For a sheet from which no sum was read. Cellular bands make a group, and other radios a doubt."""
    groups, name = account.content.groups, account.sheet.name
    if any(group.sheet == name and (len(group.members) > 1 or group.ruled_out) for group in groups):
        return
    for heading, cells in _lists(account):
        text, together = " + ".join(cell.text for cell in cells), cue("together").search(heading)
        if cue("negation").search(heading) or cue("downlink").search(heading):
            continue
        if (together or cue("aggregated").search(heading)) and (bands := combinations(text)):
            groups.append(Group(device, name, cells[0].address, text, bands[0], spoken=True, optional=True))
        elif together:
            message = f"This row seems to list radios that are on together ({text[:80]}), but was not read as a group."
            account.doubt("unnamed-sum", cells[0].address, message, ALL_TOGETHER, device=device)
            return
    for cells in islice(_matrices(account), 1):
        message = f"Ticks may say that radios are on together ({' + '.join(cell.text for cell in cells)[:80]})."
        account.doubt("unnamed-sum", cells[0].address, message, ALL_TOGETHER, device=device)
