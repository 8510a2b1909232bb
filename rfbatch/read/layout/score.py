"""One score for every way of reading a block: how well each cell fits the labels that the reading gives it."""

import re
from collections import Counter

from ..files.sheet import Cell
from ..words.keys import Key, key_kind
from ..words.labels import agrees, parse, role_of
from ..words.looks import DASH, FIGURE, WORDS, Look, look, weight
from ..words.meanings import CONTEXT, LABEL, OWN, UNIT, Meaning
from ..words.vocabulary import NAMES, POWERS, QUANTITIES
from .tables import UPRIGHT, Series, Table

_MOST_DECIBELS = 200
_LOST_VALUE, _LABELS_AS_VALUES, _GAP_AMONG_HEADS = 5, 4, 1.5
_LEVELS = (*POWERS, "gain")
_MEASURED = frozenset((*_LEVELS, "frequency"))
_SPECTRUM = ("frequency", "band", "channel", "mode")


def fit(meaning: Meaning, cell: Cell) -> float:
    """From 2, for a figure under the label of its quantity, down to -2, for a label among the values."""
    seen, role = look(cell), meaning.role
    if seen.kind == DASH:
        return 0.1
    if role in QUANTITIES and (seen.kind == FIGURE or seen.dimensions):
        return _quantity_fit(meaning, seen)
    if seen.kind != FIGURE:
        return _words_fit(role, cell, seen)
    if {"power", "gain"} & set(seen.dimensions) and role not in ("ignore", "result"):
        return -0.5
    return 2 if role == "channel" or (role == "band" and meaning.label.unit) else 1 if role else 0.1


def _quantity_fit(meaning: Meaning, seen: Look) -> float:
    """Its own unit must agree with the role. If it has none, its size must be possible in the label's unit."""
    role, unit = meaning.role, meaning.unit
    if seen.dimensions:
        if not any(agrees(role, carried) for carried in seen.dimensions):
            return -1
    elif abs(seen.size) > _MOST_DECIBELS:
        if role == "gain" and not unit:
            return 1 if meaning.basis == LABEL else -1  # it may be a plain ratio
        if unit.startswith("dB") and role != "field":
            return -1
    unitless = role in POWERS and not unit and not seen.dimensions
    return {CONTEXT: 1.6, UNIT: 1.2}.get(meaning.basis, 2) - 0.3 * unitless - 0.3 * (seen.kind != FIGURE)


def _words_fit(role: str, cell: Cell, seen: Look) -> float:
    """Words fit as names, and the less the more they are like a label."""
    if (label := weight(cell)) == 2 or (label and role in _SPECTRUM and "irrelevant" in parse(cell.text).tags):
        return -2
    leads_with_a_power = seen.dimensions[:1] == ("power",) and cell.text[0] in "+0123456789"
    if role in QUANTITIES or (role in NAMES and leads_with_a_power):
        return -0.5 - label
    as_name = 0.6 + 0.4 * bool(key_kind(cell.text)) if role else 0.1
    return as_name - label * (1.2 if role in ("model", "ignore") else 0.5)


def _is_only_a_label(cell: Cell) -> bool:
    seen = look(cell)
    return seen.kind == WORDS and not seen.dimensions and bool(parse(cell.text).tags) and not key_kind(cell.text)


def series_score(series: Series) -> float:
    """A label that means something counts too, and so does a key."""
    meaning, cells = series.meaning, series.cells.values()
    known = 0.5 * bool(meaning.role and cells and series.heads) - 0.1 * (not meaning.role)
    known += 0.6 * len(cells) * (not meaning.role and any(key.role in ("frequency", "channel") for key in series.keys))
    known -= _LABELS_AS_VALUES * (meaning.role in _MEASURED and bool(cells) and all(map(_is_only_a_label, cells)))
    nameless = not series.heads and not meaning.role
    return known + sum(fit(meaning, cell) for cell in cells) - 0.3 * len(cells) * nameless


def table_score(table: Table) -> float:
    telling = _telling_keys(table)
    heads = {head.cell for series in table.series for head in series.heads}
    twins = Counter((series.label, series.keys) for series in table.having(*_LEVELS))
    whole = table.having(*_LEVELS) and (table.having(*_SPECTRUM) or telling)
    return (
        sum(map(series_score, table.series))
        + sum(_head_fit(cell, telling.get((cell.row, cell.col), "")) for cell in heads)
        - 0.5 * sum(count - 1 for count in twins.values())
        - sum(weight(head.cell) > 0 for series in table.having(*NAMES, "ignore") for head in series.heads[2:])
        - _LOST_VALUE * _values_among_heads(table, heads, telling)
        - _GAP_AMONG_HEADS * (table.way == UPRIGHT and _has_a_gap({cell.row for cell in heads}))
        - _LABELS_AS_VALUES * (table.way == UPRIGHT and _has_only_words(table))
        + 0.5 * len(table.stubs)
        + bool(whole)
    )


def _has_only_words(table: Table) -> bool:
    """Two columns, one of them for a power that no cell gives: they are labels and their values."""
    powers = table.having(*POWERS) if len(table.series) == 2 else []
    return any(not series.sizes(1) and not series.carried() and series.filled(1) for series in powers)


def _has_a_gap(rows: set[int]) -> bool:
    return bool(rows) and max(rows) - min(rows) >= len(rows)


def _values_among_heads(table: Table, heads: set[Cell], telling: dict[tuple[int, int], str]) -> int:
    """Figures that tell no series apart, to the right of a power's or a gain's label: they are its values."""
    idle = [cell for cell in heads if look(cell).kind == FIGURE and (cell.row, cell.col) not in telling]
    labels = [cell for cell in (*heads, *table.stubs) if role_of(parse(cell.text)) in _LEVELS] if idle else []
    return sum(any(label.row == cell.row and label.col < cell.col for label in labels) for cell in idle)


def is_plain(table: Table) -> bool:
    """Every column has a label of its own that we know, and is full: of figures for a quantity, else of names."""

    def is_full(series: Series) -> bool:
        known = series.meaning.basis == LABEL and series.role and not series.keys and weight(series.cell)
        least = 2 if series.role in QUANTITIES else 0.6
        fits = (fit(series.meaning, cell) >= least for cell in series.cells.values())
        return bool(known) and len(series.cells) == len(table.lines) and all(fits)

    return len(table.series) > 2 and bool(table.having(*_LEVELS)) and all(map(is_full, table.series))


def _telling_keys(table: Table) -> dict[tuple[int, int], str]:
    """The roles of the keys that tell like series apart, or that have a label of their own."""
    rows: dict[tuple[str, int, str], list[Key]] = {}
    for series in table.series:
        for key in series.keys if series.role not in NAMES else ():
            # A small number tells nothing apart that words of their own already do.
            own = [head.cell.text for head in series.heads if head.reach == OWN and look(head.cell).kind != FIGURE]
            words = " ".join(own) if key_kind(key.cell.text) == "number" and not table.stubs else ""
            place = key.cell.row if table.way == UPRIGHT else key.cell.col
            rows.setdefault((series.role, place, words), []).append(key)
    labelled = {stub.row for stub in table.stubs}
    return {
        (key.cell.row, key.cell.col): key.role
        for keys in rows.values()
        for key in keys
        if len({key.name for key in keys}) > 1 or (key.cell.row in labelled and table.having(*_LEVELS))
    }


def _head_fit(cell: Cell, key_role: str) -> float:
    seen = look(cell)
    if seen.kind == FIGURE:
        return {"": -1.5, "mode": 0.0, "band": 1.0}.get(key_role, 2.1)
    if {"power", "gain", "decibel"} & set(seen.dimensions) and not weight(cell):
        return -1.5
    label = parse(cell.text)
    if cell.text.endswith(":") and not key_role:
        return -0.6  # it labels what stands beside it
    stray = re.search(r"\d{3}|[A-Za-z]-?\d\d", cell.text) and not (key_kind(cell.text) or label.tags or label.unit)
    return 0.8 if key_role else -0.8 * bool(stray)
