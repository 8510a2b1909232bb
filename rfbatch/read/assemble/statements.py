"""Values that stand outside the lines that they serve: pairs, plain sentences, and tables of devices."""

import re

from ...core.names import fold, name_key
from ...core.radios import Scope
from ...core.units import MOBILE_CM
from ...errors import CellError, UnitError
from ...records import INPUT, PASSED_OVER, Change, Setting
from ..files.sheet import Cell
from ..layout.tables import PAIRS, Series, Table
from ..ledger.account import Fate
from ..words.figures import DEVICE_ROLES, setting
from ..words.keys import Key, scope_in
from ..words.labels import Label, label_key, parse
from ..words.looks import DASH, look
from ..words.meanings import Head, Meaning
from ..words.sentences import claims
from ..words.vocabulary import DESCRIPTIONS, INPUTS, POWERS, SAR_FACTORS, SAR_ROLES
from .join import unit_question
from .page import Entry, Page, Statement, entries_of, scope_of

_FROM_LISTS = ("frequency", "band", "distance", "tolerance")  # what a table with no powers may say for another
# Without any other than the first two, a row gets the strictest default or an error of its own.
_IF_UNREADABLE = dict.fromkeys(("distance", "tolerance"), "error")
_IF_UNREADABLE |= dict.fromkeys(("gain", "duty", "loss", "role", "body"), "warning")
_NEVER_SHARED = POWERS | {*SAR_ROLES, *SAR_FACTORS, "", "mode", "radio", "channel", "antenna", "ignore", "note"}


def spoken_table(texts: list[Cell], sheet_name: str, powers: bool) -> Table | None:
    """What plain sentences state, as one more table of pairs. `powers` says whether they may give transmitters."""
    series, nominal = [], powers and any(parse(cell.text).tags & {"typical", "target"} for cell in texts)
    for cell in texts:
        for claim in claims(cell.text):
            if claim.role and (powers or claim.role not in POWERS):
                named = " ".join(sorted(claim.scope.technologies))
                keys = (Key("mode", cell._replace(value=named)),) * bool(named)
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


def _around(table: Table, line: int) -> Scope:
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
        if not pairs and (
            table.having(*POWERS, *SAR_ROLES, "device", "model") or (table.having("gain") and len(table.lines) > 1)
        ):
            continue
        for line in table.lines[:200]:
            around = _around(table, line) if not is_spoken(table) else Scope()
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


def name_devices(pages: list[Page]) -> None:
    """A product table describes one device. Only its label again, after a table of powers, starts another."""

    def naming(page: Page, role: str) -> list[Series]:
        pairs = (table for table in page.tables if table.way == PAIRS and not table.topic)
        return [
            series
            for table in pairs
            for series in table.having(role)
            if look(series.cells[0]).kind != DASH or series.cells[0].text.isalpha()
        ]

    def of_antenna(page: Page) -> bool:
        return not any(t.having(*POWERS) for t in page.tables) and any(
            t.having("gain") and not t.having("fcc_id", "distance") for t in page.tables
        )

    for page in filter(of_antenna, pages):
        page.model = next((series.cells[0].text for series in naming(page, "model")), "")
    models = {page: naming(page, "model") if not of_antenna(page) else [] for page in pages}
    for page, found in models.items():
        numbers = [series.cells[0] for series in found if _is_hvin(series)]
        page.account.content.settings += [Setting("", page.name, cell.address, "hvin", cell.text) for cell in numbers]
        models[page] = [] if _is_device_sheet(page) and naming(page, "device") else found
    proper = {
        page: [s for s in found if not re.search("hvin|part|p/?n", fold(s.label))] for page, found in models.items()
    }
    models = proper if any(proper.values()) else models
    for page in pages:
        found = models[page] or (
            naming(page, "device")
            if not any(models.values()) or (not any(t.having("model") for t in page.tables) and _is_device_sheet(page))
            else []
        )
        tops = [table.top for table in page.tables if table.having(*POWERS)]
        for series in found:
            name, row = series.cells[0].text, series.cell.row
            again = (
                page.names
                and label_key(series.label) == label_key(found[0].label)
                and any(page.names[-1][0] <= top < row for top in tops)
            )
            if not page.names or (again and name_key(name) != name_key(page.names[-1][1])):
                top = next((t.top for t in page.tables if series in t.series and t.having(*POWERS)), row)
                page.names.append((min(row, top), name))
                page.account.content.settings.append(Setting(name, page.name, series.cells[0].address, "device", name))


def _is_hvin(series: Series) -> bool:
    return fold(series.label).strip(": ") == "hvin"


def _is_device_sheet(page: Page) -> bool:
    return fold(page.name) == "device"


def keep_settings(page: Page, alone: bool) -> None:
    """The statements that hold for the whole device. `alone` says that no pair of the file gives a distance."""
    powered = any(table.having(*POWERS) for table in page.tables)
    plain = all(table.way == PAIRS for table in page.tables)
    wide = DEVICE_ROLES | (set() if powered else {"gain", "tolerance", *(("duty", "loss") if plain else ())})
    for said in page.statements:
        role = said.entry.series.role
        unkeyed = said.scope == Scope() and (role != "gain" or said.around == Scope())
        heard = not said.spoken or (role == "distance" and alone) or role in ("gain", "tolerance")
        if (
            role in wide
            and heard
            and (unkeyed or role == "distance")
            and (said.table.way == PAIRS or role == "distance")
        ):
            _keep(page, page.device_at(said.entry.cell.row), said.entry, near_only=not unkeyed)


def describes_devices(table: Table) -> bool:
    """A table with a line per device."""
    about = table.having(*DEVICE_ROLES - {"product", "manufacturer", "category"})
    return (
        table.way != PAIRS
        and bool(table.having("device", "model") and about)
        and not table.having("frequency", "channel")
        and not any("paperwork" in s.tags for s in table.having("ignore"))
        and (bool(table.having("device")) or not table.having("manufacturer"))
    )


def read_device_table(page: Page, table: Table) -> None:
    names = (table.having("device") or table.having("model"))[0]
    for line in table.lines:
        name = names.cells[line].text if line in names.cells else ""
        for series in (
            names,
            *(s for s in table.having("model") if _is_hvin(s) and s is not names),
            *table.having(*DEVICE_ROLES, "gain", "tolerance", "duty", "loss"),
        ):
            for entry in entries_of(series, series.cells[line]) if line in series.cells else ():
                _keep(page, name, entry)


def _keep(page: Page, device: str, entry: Entry, near_only: bool = False) -> None:
    series, cell = entry.series, entry.cell
    name = series.role if series.role != "model" else "hvin" if _is_hvin(series) and cell.text != device else "device"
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


_WORST = {
    "gain": "gain",
    "distance": "distance",
    "tolerance": "tolerance",
    "duty": "duty",
    "amplifier_gain": "added",
    "array_gain": "added",
}


def doubt_unused(page: Page) -> None:
    """A pair that no line took, since a nearer value won, may still be the true one."""
    for said in page.statements:
        series, cell = said.entry.series, said.entry.cell
        place = cell.row, cell.col
        if said.spoken or place in page.used:
            continue
        if place not in page.kept and series.role in INPUTS:
            page.account.put(cell, Fate(PASSED_OVER, "no line needs it, or a nearer value wins", series.label))
        try:
            value = setting(
                "loss" if _WORST.get(series.role) == "added" else series.role, cell, said.entry.unit, page.mark
            )
        except CellError:
            continue
        if (
            series.role in _WORST
            and isinstance(value, float)
            and not (series.role == "distance" and value >= MOBILE_CM)
        ):
            scope = said.scope if said.scope != Scope() or series.role == "distance" else said.around
            change = Change(_WORST[series.role], value, (), tuple(sorted(scope.technologies)), scope.spans_mhz)
            message = f"“{series.label}” is given as {cell.text[:60]}, but the rows have values of their own."
            page.account.doubt("value-not-used", cell.address, message, change, device=page.device_at(cell.row))
