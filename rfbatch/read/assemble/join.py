"""Join a table's values into records: those of one line belong together where their keys agree."""

import re
from collections.abc import Callable, Container, Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, TypeVar

from ...core.names import fold, name_key
from ...core.radios import Scope
from ...errors import CellError, UnitError
from ...records import Change
from ..files.sheet import Cell, Odd, Value
from ..layout.tables import PAIRS, Series, Table
from ..words.keys import Key
from ..words.labels import Label
from ..words.lexicon import header_question
from ..words.looks import WORDS, look
from ..words.meanings import Head, Meaning
from ..words.vocabulary import DESCRIPTIONS, DISTANCES, POWERS
from .page import Entry, Page, Statement, entries_of, scope_of

K = TypeVar("K")
T = TypeVar("T")
Keys = tuple[Key, ...]
Names = frozenset[str]  # of keys
ByRole = dict[str, list[Series]]
BY_REGION = ("gain", "distance")  # what may differ from market to market, beside the power
_LENIENT = ("duty", "loss")  # would flatter a table that they were not meant for
_UNIT_CHOICES = {
    **dict.fromkeys(POWERS, ("dBm", "mW", "W")),
    **dict.fromkeys(("distance", "doubtful_distance"), ("mm", "cm", "m", "inches", "feet")),
    "frequency": ("MHz", "GHz", "kHz"),
    "duty": ("%",),
}
_SPELLINGS = {
    "tuneup": "tune-up max",
    "tuneup_or_target": "tune-up",
    "unnamed_power": "power",
    "doubtful_distance": "distance",
}


@lru_cache(maxsize=8192)
def _parsed(parser: Callable[..., Any], value: Value, number_format: str, arguments: tuple[object, ...]) -> Any:
    """Most of a table's cells repeat one another. Callers leave what they get unchanged."""
    return parser(Cell(value, 0, 0, number_format), *arguments)


def grouped(pairs: Iterable[tuple[K, T]]) -> dict[K, list[T]]:
    found: dict[K, list[T]] = {}
    for key, value in pairs:
        found.setdefault(key, []).append(value)
    return found


class Record:
    """The values that make one transmitter or gain, by role. Every problem is reported at its cell."""

    def __init__(self, page: Page, table: Table, line: int, entries: list[Entry], series: ByRole) -> None:
        self.page, self.table, self.line, self.series = page, table, line, series
        self.own: dict[str, list[Entry]] = {}
        for entry in entries:
            self.own.setdefault(entry.series.meaning.role, []).append(entry)
        self.inherited: set[str] = set()  # the names that fill down from the lines above
        self.suspicions: list[tuple[str, str, str, Change]] = []
        self.scope, self.device, self.broken = Scope(), "", False
        self.section = table.sections[line].text if line in table.sections else ""
        self.headings = (self.section, *table.titles)  # nearest first

    def own_of(self, *roles: str) -> list[Entry]:
        return [entry for role in roles for entry in self.own.get(role, ())]

    def series_of(self, *roles: str) -> list[Series]:
        return [series for role in roles for series in self.series.get(role, ())]

    def entries(self, role: str) -> list[Entry]:
        """Its own, else those of the nearest statement that is about its radio."""
        return self.own.get(role) or (self._stated(role) if self.page.statements else [])

    def _stated(self, role: str) -> list[Entry]:
        def rank(said: Statement) -> tuple[bool, int, int, bool, int]:
            gap = self.table.top - said.table.top
            return not said.spoken, said.scope.match(self.scope), said.around.match(self.scope), gap >= 0, -abs(gap)

        found = [s for s in self.page.statements if s.entry.series.role == role and self._may_serve(s, role)]
        best = max(map(rank, found), default=None)
        return [said.entry for said in found if rank(said) == best]

    def _may_serve(self, said: Statement, role: str) -> bool:
        page, ours, theirs = self.page, self.table.top, said.table.top
        match = said.scope.match(self.scope)
        if said.table is self.table or match < 0 or page.device_at(theirs) != page.device_at(ours):
            return False
        if role in ("gain", "frequency", "tolerance", *_LENIENT) and said.around.match(self.scope) < 0:
            return False
        others = [table.top for table in page.tables if table is not self.table and table.having(*POWERS)]
        if role in _LENIENT and not match and others:
            return not said.spoken and theirs <= ours and not any(theirs <= top < ours for top in others)
        return True

    def text(self, role: str) -> str:
        if not (entries := self.own.get(role)):
            return ""
        if len(entries) == 1 and not isinstance(entries[0].cell.value, Odd):
            return entries[0].cell.text
        for series, cell, *_ in entries:
            if isinstance(cell.value, Odd) and cell.text.startswith(("#", "(")):
                self.fail(cell.address, f"“{series.label}” {cell.value.problem}.")
        return " ".join(dict.fromkeys(entry.cell.text for entry in entries))

    def where(self, series: Series) -> str:
        return self.table.where(series, self.line)

    def cell_of(self, *roles: str) -> str:
        """Where the first of these stands on its line, filled or not."""
        return next(map(self.where, self.series_of(*roles)), "")

    def blank(self, *roles: str) -> list[Series]:
        """The series that have nothing at all on this line."""
        return [series for series in self.series_of(*roles) if self.line not in series.cells]

    def fail(self, cell: str, message: str, code: str = "bad-value", **asked: Any) -> None:
        self.broken = True
        self.page.account.report("error", code, cell or self.where(self.table.series[0]), message, self.device, **asked)

    def warn(self, code: str, cell: str, message: str, **asked: Any) -> None:
        self.page.account.report("warning", code, cell, message, self.device, **asked)

    def ask(self, code: str, series: Series, message: str, *meanings: str) -> None:
        """A warning about a label whose higher reading was taken. An answer gives it one of these meanings."""
        question = header_question(series.label) if series.heads else ""
        self.warn(code, series.cell.address, message, question=question, choices=meanings)

    def doubt(self, code: str, cell: str, message: str, change: Change, choices: tuple[str, ...] = ()) -> None:
        self.page.account.doubt(code, cell, message, change, device=self.device, choices=choices)

    def suspect(self, code: str, series: Series, message: str, change: Change) -> None:
        """A doubt about the transmitters that this record is about to give."""
        self.suspicions.append((code, series.cell.address, message, change))

    def parse(self, entry: Entry, parser: Callable[..., T], *arguments: object) -> T | None:
        series, cell = entry.series, entry.cell
        self.page.used.add((cell.row, cell.col))
        try:
            return _parsed(parser, cell.value, cell.number_format, arguments)
        except UnitError as error:
            asked = unit_question(series, lambda unit: _fits(entry, parser, arguments, unit))
            self.fail(cell.address, f"“{series.label}” {error}: add the unit to it.", "no-unit", **asked)
        except CellError as error:
            asked = {"cause": f"“{series.label}” cannot be read"}
            if _holds_names(series):
                asked |= {"question": header_question(series.label), "choices": ("mode", "ignore")}
            self.fail(cell.address, f"“{series.label}” {error}.", **asked)
        return None

    def parsed(self, role: str, parser: Callable[[Cell, str], T], what: str = "") -> list[T]:
        """The role's values. The parser gets the cell, and `what` to call it or else its label's unit."""
        values = (self.parse(entry, parser, what or entry.unit) for entry in self.entries(role))
        return [value for value in values if value is not None]


def _fits(entry: Entry, parser: Callable[..., Any], arguments: tuple[object, ...], unit: str) -> bool:
    """Whether every cell of its series is possible in this unit."""
    try:
        for cell in entry.series.filled(20) or [entry.cell]:
            _parsed(parser, f"{cell.text} {unit}", "", arguments)
    except CellError:
        return False
    return True


def _holds_names(series: Series) -> bool:
    figures = (re.search(r"\d{2}|\d ?(?i:db|m?w)", cell.text) or look(cell).kind != WORDS for cell in series.filled(20))
    return bool(series.heads) and len(series.cells) > 1 and not any(figures)


def unit_question(series: Series, fits: Callable[[str], bool] = bool) -> dict[str, Any]:
    units = _UNIT_CHOICES.get(series.role, ())
    name = " ".join((_SPELLINGS.get(series.role, series.role), *series.meaning.label.chains[:1]))
    choices = tuple(f"{name} {unit}" for unit in [unit for unit in units if fits(unit)] or units)
    cause = f"“{series.label}” gives the {DESCRIPTIONS.get(series.role, 'value')} no unit"
    return {"cause": cause, "question": header_question(series.label), "choices": choices} if series.heads else {}


def _names(keys: Keys) -> Names:
    return frozenset(key.name for key in keys)


@lru_cache(maxsize=1024)
def _key_entry(key: Key) -> Entry:
    return Entry(Series((Head(key.cell),), {}, -1, Meaning(key.role, key.unit, Label())), key.cell)


def has_region(keys: Keys) -> bool:
    return any(key.role == "region" for key in keys)


def _distinct_keys(entries: list[Entry], roles: Container[str], wanted: Callable[[Keys], object]) -> dict[Names, Keys]:
    return {_names(entry.keys): entry.keys for entry in entries if entry.series.role in roles and wanted(entry.keys)}


def _scopes(entries: list[Entry], subjects: frozenset[str]) -> list[Keys]:
    """The keys of each record. A power that names no market or radio goes with each that the other values name.
    It does with each gain that has a distance, too."""
    found = _distinct_keys(entries, subjects, lambda _: True)
    scopes = [keys for names, keys in found.items() if not any(names < other for other in found)]
    markets = _distinct_keys(entries, BY_REGION, has_region).values()
    if len(markets) > 1 and subjects == POWERS and not any(map(has_region, scopes)):
        return [keys + more for keys in scopes for more in markets]
    antennas = _distinct_keys(entries, {*DISTANCES, "safe_distance"}, lambda keys: keys and keys[0].role == "gain")
    if antennas:
        return [keys + more for keys in scopes or [()] for more in antennas.values()]
    radios = _distinct_keys(entries, ("frequency",), lambda keys: scope_of(keys).technologies).values()
    if len(radios) > 1:
        return [keys + more for keys in scopes for more in (radios if scope_of(keys) == Scope() else [()])]
    return scopes


def _serving(entries: list[Entry], scope: Keys, scopes: list[Names], subjects: frozenset[str]) -> list[Entry]:
    """Those whose keys are among the record's; and of those that no record has the keys of, the best that agree."""
    names, ours = _names(scope), scope_of(scope)
    inside = [entry for entry in entries if _names(entry.keys) <= names]
    keyed = {entry.series.role for entry in inside if entry.keys}
    homeless = [
        (scope_of(entry.keys).match(ours), entry)
        for entry in entries
        if entry.series.role not in subjects | keyed
        and not any(key.role == "part" for key in entry.keys)
        and not any(_names(entry.keys) <= other and scope_of(entry.keys).match(ours) < 1 for other in scopes)
        and entry not in inside
    ]
    best = {entry.series.role: match for match, entry in sorted(homeless, key=lambda pair: pair[0])}
    agreeing = [entry for match, entry in homeless if match == best[entry.series.role] >= 0]
    keys = {key.name: _key_entry(key) for key in scope if key.role != "part"}
    return [*inside, *agreeing, *keys.values()]


def records(page: Page, table: Table, subjects: frozenset[str], fills_down: tuple[str, ...]) -> Iterator[Record]:
    """Every record of a table. `subjects` are the roles that it is about; `fills_down` lists the widest name first."""
    series = [one for one in table.series if one.role not in page.overridden]
    of_subjects = [_names(one.keys) for one in table.having(*subjects - page.overridden)]
    everything = grouped((one.role, one) for one in series)
    within = cache(lambda names: grouped((one.role, one) for one in series if _names(one.keys) <= names))
    for line, entries, inherited in _lines(table, series, fills_down):
        scopes = _scopes(entries, subjects) if any(entry.keys for entry in entries) else []
        for scope in scopes or [()]:
            chosen = _serving(entries, scope, [*map(_names, scopes), *of_subjects], subjects) if scopes else entries
            record = Record(page, table, line, chosen, within(_names(scope)) if scopes else everything)
            record.inherited, record.scope = inherited, scope_of(scope)
            yield from _one_per_antenna(record, chosen) if subjects == POWERS else (record,)


def _is_total(series: Series) -> bool:
    label = series.meaning.label
    return label.summed or bool(label.tags & {"total", "combined"} and not label.chains)


def _alternative_chains(record: Record, entries: list[Entry]) -> list[str]:
    """Antennas are alternatives where the line says SISO, or leaves their total empty. Otherwise they add up."""
    named = [entry.label.chains for entry in entries if entry.series.role in POWERS]
    chains = list(dict.fromkeys(names[0] for names in named if len(names) == 1))
    if len(chains) < 2:
        return []
    said = fold(f"{record.text('mode')} {record.section}")
    totals = list(filter(_is_total, record.series_of(*POWERS)))
    no_total = totals and not any(entry.series in totals for entry in entries)
    return chains if ("siso" in said or no_total) and "mimo" not in said.replace("non-mimo", "") else []


def _one_per_antenna(record: Record, entries: list[Entry]) -> Iterator[Record]:
    if not (chains := _alternative_chains(record, entries)):
        yield record
    for chain in chains:
        ours = (), (chain,)
        own = [entry for entry in entries if entry.label.chains in ours or entry.label.chains[0] not in chains]
        series = {role: [s for s in found if s.meaning.label.chains in ours] for role, found in record.series.items()}
        single = Record(record.page, record.table, record.line, own, series)
        single.inherited, single.scope = record.inherited, record.scope
        yield single


def _lines(table: Table, series: list[Series], fills: tuple[str, ...]) -> Iterator[tuple[int, list[Entry], set[str]]]:
    """Each line with its values, and the roles of those that it takes from above. A section keeps only the device."""
    naming = {role: table.having(role) for role in fills if table.way != PAIRS and table.having(role)}
    above, section = dict[Series, Cell](), None
    for line in table.lines:
        if table.sections.get(line) != section:
            section, above = table.sections.get(line), {s: c for s, c in above.items() if s.role in ("device", "model")}
        inherited = _fill_down(line, above, naming)
        entries = [e for s in series if (cell := s.cells.get(line) or inherited.get(s)) for e in entries_of(s, cell)]
        yield line, entries, {one.role for one in inherited}


def _fill_down(line: int, above: dict[Series, Cell], naming: ByRole) -> dict[Series, Cell]:
    """The names that this line takes from above. A new device, radio or set forgets the narrower names."""
    forget = False
    for role, found in naming.items():
        changed = False
        for series in found:
            cell, old = series.cells.get(line), above.get(series)
            if cell:
                changed |= old is not None and old.value != cell.value and name_key(old.text) != name_key(cell.text)
                above[series] = cell
            elif forget:
                above.pop(series, None)
        forget |= changed and role not in ("mode", "band", "antenna")
    return {series: cell for series, cell in above.items() if line not in series.cells}
