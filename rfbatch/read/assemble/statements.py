"""Values that stand outside the lines that they serve: pairs, and plain sentences."""

from ...core.names import fold
from ...core.radios import Scope
from ...core.units import MOBILE_CM
from ...errors import CellError, UnitError
from ...records import INPUT, PASSED_OVER, Change, Setting
from ..files.sheet import Cell
from ..layout.tables import PAIRS, Series, Table
from ..ledger.account import Fate
from ..words.figures import DEVICE_ROLES, setting
from ..words.keys import Key, scope_in
from ..words.labels import Label, parse
from ..words.meanings import Head, Meaning
from ..words.sentences import claims
from ..words.vocabulary import DESCRIPTIONS, INPUTS, POWERS, SAR_FACTORS, SAR_ROLES, cue
from .join import unit_question
from .page import Entry, Page, Statement, entries_of, scope_of

_FROM_LISTS = ("frequency", "band", "distance", "tolerance")  # what a table with no powers may say for another
# Without any other than the first two, a row gets the strictest default or an error of its own.
_IF_UNREADABLE = dict.fromkeys(("distance", "tolerance"), "error")
_IF_UNREADABLE |= dict.fromkeys(("gain", "duty", "loss", "role", "body"), "warning")
_MAY_BE_WORSE = ("gain", "distance", "tolerance", "duty")  # each is the name of its Change too
_ADDED_GAINS = ("amplifier_gain", "array_gain")
_NEVER_SHARED = POWERS | {*SAR_ROLES, *SAR_FACTORS, "", "mode", "radio", "channel", "antenna", "ignore", "note"}


def spoken_table(texts: list[Cell], sheet_name: str, powers: bool) -> Table | None:
    """What plain sentences state, as one more table of pairs. `powers` says whether they may give transmitters."""
    series, nominal = [], powers and any(parse(cell.text).tags & {"typical", "target"} for cell in texts)
    for cell in texts:
        for claim in claims(cell.text):
            if claim.role and (powers or claim.role not in POWERS):
                named = " ".join(sorted(claim.scope.technologies))
                keys = (Key("mode", cell._replace(value=named)),) * bool(named)
                if claim.role in POWERS and not named and len(claim.scope.spans_mhz) == 1:
                    keys = (Key("frequency", cell._replace(value="{:g}-{:g} MHz".format(*claim.scope.spans_mhz[0]))),)
                firm = claim.role == "power" and nominal and "max" in parse(cell.text).tags
                meaning = Meaning("tuneup" if firm else claim.role, "", Label(), "a sentence")
                series.append(Series((Head(cell),), {0: cell._replace(value=claim.figure)}, cell.row, meaning, keys))
    return Table(PAIRS, series, [0], (sheet_name,)) if series else None


def is_spoken(table: Table) -> bool:
    return table.series[0].meaning.basis == "a sentence"


def enter_spoken(page: Page, table: Table) -> None:
    """A sentence whose value was taken is an input. The others stay notes."""
    for series in table.series:
        if (place := (series.cell.row, series.cell.col)) in page.used or place in page.kept:
            page.account.put(series.cell, Fate(INPUT, f"{DESCRIPTIONS[series.role]}, from a sentence"))


def line_scope(table: Table, line: int) -> Scope:
    """The radios that a line's names and frequencies point to."""
    said = [
        (series.role, scope_in(f"{cell.text} {series.meaning.unit}"))
        for series in table.having("frequency", "band", "mode", "radio")
        if (cell := series.cells.get(line)) and "receive" not in series.tags
    ]
    spans = tuple(span for role, scope in said if role != "mode" or table.way != PAIRS for span in scope.spans_mhz)
    unknown = any(role == "frequency" and not scope.spans_mhz for role, scope in said)
    named = frozenset().union(*(scope.technologies for _, scope in said)) if table.way != PAIRS else frozenset()
    return Scope(named, () if unknown else spans)


def gather_statements(page: Page) -> None:
    for table in (table for table in page.tables if not table.topic):
        pairs = table.way == PAIRS
        lists_gains = table.having("gain") and len(table.lines) > 1
        if not pairs and (lists_gains or table.having(*POWERS, *SAR_ROLES, "device", "model")):
            continue
        for line in table.lines[:200]:
            around = line_scope(table, line) if not is_spoken(table) else Scope()
            for series in table.series:
                wanted = series.role not in _NEVER_SHARED if pairs else series.role in _FROM_LISTS
                if wanted and series.role not in page.overridden and (cell := series.cells.get(line)):
                    page.statements += [_statement(entry, table, around) for entry in entries_of(series, cell)]


def _statement(entry: Entry, table: Table, around: Scope) -> Statement:
    """A pair is for what its own keys name. A value in a list is for what its line names."""
    tunes, own = entry.series.role == "frequency", scope_of(entry.keys)
    if table.way != PAIRS:
        return Statement(entry, table, Scope() if tunes and not around.technologies else around, Scope())
    return Statement(entry, table, own, around if own == Scope() and not tunes else Scope(), is_spoken(table))


def is_hvin(series: Series) -> bool:
    return fold(series.label).strip(": ") == "hvin"


def keep_settings(page: Page, alone: bool) -> None:
    """The statements that hold for the whole device. `alone` says that no pair of the file gives a distance."""
    wide = set(DEVICE_ROLES)
    if not page.has(*POWERS):
        wide |= {"gain", "tolerance", *("duty", "loss") * all(table.way == PAIRS for table in page.tables)}
    for said in page.statements:
        role, device = said.entry.series.role, page.device_at(said.entry.cell.row)
        unkeyed = said.scope == Scope() and (role != "gain" or said.around == Scope())
        heard = not said.spoken or role in ("gain", "tolerance", "distance" * alone)
        for_all_radios = role == "distance" or (unkeyed and said.table.way == PAIRS)
        if role in wide and heard and for_all_radios:
            keep_setting(page, device, said.entry, near_only=not unkeyed)


def keep_setting(page: Page, device: str, entry: Entry, near_only: bool = False) -> None:
    series, cell = entry.series, entry.cell
    name = series.role if series.role != "model" else "hvin" if is_hvin(series) and cell.text != device else "device"
    if name in page.overridden:
        return
    try:
        value = setting(name, cell, entry.unit, page.mark)
    except CellError as error:
        severity = _IF_UNREADABLE.get(name, "note")
        asked = unit_question(series) if isinstance(error, UnitError) else {}
        page.account.report(severity, "bad-value", cell.address, f"“{series.label}” {error}.", device, **asked)
        page.used.add((cell.row, cell.col))
    else:
        if not (near_only and isinstance(value, float) and value >= MOBILE_CM):
            page.account.content.settings.append(Setting(device, page.name, cell.address, name, value))
            page.kept.add((cell.row, cell.col))


def doubt_unused(page: Page) -> None:
    """A pair that no line took, since a nearer value won, may still be the true one."""
    for said in page.statements:
        series, cell = said.entry.series, said.entry.cell
        place = cell.row, cell.col
        if said.spoken or place in page.used:
            continue
        if place not in page.kept and series.role in INPUTS:
            page.account.put(cell, Fate(PASSED_OVER, "no line needs it, or a nearer value wins", series.label))
        if change := _worst_reading(page, said):
            message = f"“{series.label}” is given as {cell.text[:60]}, but the rows have values of their own."
            page.account.doubt("value-not-used", cell.address, message, change, device=page.device_at(cell.row))


def _worst_reading(page: Page, said: Statement) -> Change | None:
    role = said.entry.series.role.removeprefix("doubtful_")
    if role not in _MAY_BE_WORSE + _ADDED_GAINS:
        return None
    name, read_as = ("added", "loss") if role in _ADDED_GAINS else (role, role)
    try:
        value = setting(read_as, said.entry.cell, said.entry.unit, page.mark)
    except CellError:
        return None
    if not isinstance(value, float) or (role == "distance" and value >= page.account.farthest_cm()):
        return None
    if (
        role != said.entry.series.role
        and value < MOBILE_CM
        and not cue("to_person").search(fold(said.entry.series.label))
    ):
        return None  # under a label that we do not know, a short length is a size
    scope = said.scope if said.scope != Scope() or role == "distance" else said.around
    return Change(name, value, (), tuple(sorted(scope.technologies)), scope.spans_mhz)
