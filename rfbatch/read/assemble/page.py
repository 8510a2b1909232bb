"""A sheet while its values are joined: its tables, its ledger, and the statements that stand outside any line."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from ...core.radios import Scope
from ...core.units import dimension, to_decibels
from ...records import Change
from ..files.sheet import Cell
from ..layout.tables import Series, Table
from ..ledger.account import Account
from ..words.figures import RESTATED_DB
from ..words.keys import Key, keys_within, scope_in
from ..words.labels import DIMENSIONS, Label, parse
from ..words.looks import DASH, is_bare, look, parts
from ..words.numbers import scan_text
from ..words.vocabulary import INPUTS

_FROM_WORDS = frozenset(
    ("receive", "transmit", "peak", "average", "eirp", "erp", "per_antenna", "time_averaged", "typical")
)
_PROPER_NAMES = ("device", "model", "radio", "mode", "antenna_set")


class Entry(NamedTuple):
    """A value: one cell of a series, or one of the figures in such a cell."""

    series: Series
    cell: Cell
    keys: tuple[Key, ...] = ()
    words: str = ""  # beside it in its cell

    @property
    def label(self) -> Label:
        label = self.series.meaning.label
        if not self.words:
            return label
        own = parse(self.words)
        return label._replace(tags=label.tags | own.tags & _FROM_WORDS, chains=own.chains or label.chains)

    @property
    def unit(self) -> str:
        return self.series.meaning.unit


def _with_listed_units(cell: Cell, units: tuple[str, ...]) -> Cell:
    """Under "dBm / mW", 20 / 100 is one value in two units."""
    found = len(units) == 2 and re.fullmatch(r"([-+]?[\d.,]+) ?[/(] ?([-+]?[\d.,]+)\)?", cell.text)
    if not found or len(set(units)) < 2 or len(set(map(dimension, units))) > 1:
        return cell
    for first, second in permutations(units):
        text = f"{found[1]} {first} ({found[2]} {second})"
        levels_db = [to_decibels(number.value, number.unit) for number in scan_text(text).numbers]
        if max(levels_db) - min(levels_db) < RESTATED_DB:
            return cell._replace(value=text)
    return cell


def entries_of(series: Series, cell: Cell) -> list[Entry]:
    """None for a dash. Among names, NA and None are names."""
    if isinstance(cell.value, str):
        cell = _with_listed_units(cell, series.meaning.label.units)
        if look(cell).kind == DASH and not (series.role in _PROPER_NAMES and cell.text.isalpha()):
            return []
        if series.role in INPUTS and not is_bare(cell.value) and (found := parts(cell.value, DIMENSIONS[series.role])):
            return [
                Entry(
                    series, cell._replace(value=figure), (*series.keys, *keys_within(cell._replace(value=words))), words
                )
                for figure, words in found
            ]
    return [Entry(series, cell, series.keys)]


@lru_cache(maxsize=4096)
def _scope_of(names: tuple[str, ...]) -> Scope:
    scopes = list(map(scope_in, names))
    spans = next((scope.spans_mhz for scope in reversed(scopes) if scope.spans_mhz), ())
    return Scope(frozenset().union(*(scope.technologies for scope in scopes)), spans)


def scope_of(keys: tuple[Key, ...]) -> Scope:
    """The radios that some keys point to."""
    named = (key for key in keys if key.role in ("frequency", "band", "mode"))
    return _scope_of(
        tuple(f"{k.name} {k.unit or 'MHz'}" if k.role == "frequency" and "hz" not in k.name else k.name for k in named)
    )


class Statement(NamedTuple):
    """A value that may serve the lines of other tables: "Antenna gain: 2 dBi"."""

    entry: Entry
    table: Table
    scope: Scope  # by its own keys
    around: Scope  # by the other values of its table
    spoken: bool = False


@dataclass(eq=False)
class Page:
    account: Account
    tables: list[Table]
    mark: str  # the decimal one
    overridden: frozenset[str]  # roles that --set replaces, which are not read at all
    texts: list[Cell]  # those that are in no table
    absorbed: dict[tuple[int, int], tuple[int, int]]  # units and signs, each with its figure's place
    statements: list[Statement] = field(default_factory=list)
    names: list[tuple[int, str]] = field(default_factory=list)  # each device that a pair names, with its row
    model: str = ""  # on a sheet of gains: the device's or the antenna's, which only the other files can tell
    gain_unit: str = ""  # for gains that have none
    used: set[tuple[int, int]] = field(default_factory=set)  # the cells that went into a record
    kept: set[tuple[int, int]] = field(default_factory=set)  # those that became settings of the device
    listing: set[Table] = field(default_factory=set)  # the tables that were read as lists of groups
    lines: dict[tuple[Table, int], list[int]] = field(default_factory=dict)  # the transmitters that each line gave

    @property
    def name(self) -> str:
        return self.account.sheet.name

    def has(self, *roles: str) -> bool:
        return any(table.having(*roles) for table in self.tables)

    def took(self, series: Series) -> list[Cell]:
        """Its cells that went into a record or a setting."""
        return [c for c in series.cells.values() if (c.row, c.col) in self.used or (c.row, c.col) in self.kept]

    def device_at(self, row: int) -> str:
        return next((name for top, name in reversed(self.names) if top <= row), self.names[0][1] if self.names else "")

    def doubt(
        self, table: Table, code: str, cell: Cell, message: str, *changes: Change, choices: tuple[str, ...] = ()
    ) -> None:
        """About the device that the table is for."""
        self.account.doubt(code, cell.address, message, *changes, device=self.device_at(table.top), choices=choices)

    def transmitters_of(self, table: Table, line: int) -> tuple[int, ...]:
        return tuple(self.lines.get((table, line), ()))
