"""Enter a sheet's tables in its ledger, with a doubt for each series that is not understood."""

from math import inf

from ...core.addresses import address
from ...core.bands import channels_of
from ...core.radios import Scope
from ...core.units import to_decibels
from ...records import HAS_ROW, INPUT, KEY, PASSED_OVER, RESULT, UNEXPLAINED, Change, Understood
from ..files.sheet import Cell
from ..layout.tables import PAIRS, Series, Table
from ..ledger.account import Fate
from ..roles.topics import LINK_BUDGET
from ..words.keys import radios_named, scope_in
from ..words.labels import parse, role_of
from ..words.looks import DASH, FIGURE, WORDS, look, weight
from ..words.meanings import EVIDENCE, GIVEN, LABEL
from ..words.vocabulary import DESCRIPTIONS, INPUTS, POWERS, RADIATED, RESULTS, SAR_FACTORS, SAR_ROLES
from .page import Page, scope_of
from .related_rows import scope_of_row
from .strange import doubt_series

_SETTINGS = frozenset(
    ("antennas", "streams", "carriers", "tier", "body", "role", "correlation", "members", "antenna_spacing", "region")
)


_KINDS = dict.fromkeys((*INPUTS, *_SETTINGS, *SAR_ROLES, *SAR_FACTORS), INPUT) | dict.fromkeys(RESULTS, RESULT)
_KINDS |= {"": UNEXPLAINED, "ignore": PASSED_OVER, "note": PASSED_OVER}
_MISTAKABLE = ("ignore", "limit", "mode", "radio", "antenna")  # what a misread power is taken for


def _fate(page: Page, table: Table, series: Series) -> Fate:
    role, meaning = series.role, series.meaning
    if table.topic or role in page.overridden:
        return Fate(PASSED_OVER, table.topic or "replaced by --set", series.label, meaning.unit, series)
    kind, details = _KINDS.get(role, KEY), [DESCRIPTIONS.get(role, "not understood")]
    if kind != PASSED_OVER:
        details += ["+".join(meaning.label.chains)] * bool(meaning.label.chains)
        details += [f"{key.role} {key.cell.text}" for key in series.keys if key.role != "part"] * (role in INPUTS)
        details += ["as you said"] * series.given + ["by the figures around it"] * (meaning.basis == EVIDENCE)
    weak = role in _MISTAKABLE and meaning.basis not in (GIVEN, EVIDENCE)
    return Fate(kind, ", ".join(details), series.label, meaning.unit if kind != KEY else "", series, weak)


def enter_table(page: Page, table: Table) -> None:
    """An input is one only if a record took it. What is left over stays unexplained, for the second check."""
    account = page.account
    top, left, bottom, right = table.extent
    if table.way != PAIRS:
        what = table.topic or f"{table.way}, {len(table.lines)} line(s)"
        area = f"{address(top, left)}:{address(bottom, right)}"
        account.content.understood.append(
            Understood(page.name, area, "table", table.titles[0] * (len(table.titles) > 1), what)
        )
    for series in table.series:
        fate, unused = _fate(page, table, series), Fate(PASSED_OVER, "not used", series.label, "", series)
        for cell in series.cells.values():
            seen = look(cell).kind if isinstance(cell.value, str) else FIGURE
            if seen == DASH:
                account.put(cell, unused)
            elif not series.role and seen == WORDS:
                account.put(cell, Fate(PASSED_OVER, "text", series.label, "", series))
            elif (
                fate.kind != INPUT
                or series.role in _SETTINGS
                or (cell.row, cell.col) in page.used
                or (cell.row, cell.col) in page.kept
            ):
                account.put(cell, fate)
        if not table.topic:
            doubt_series(page, table, series)
    for series in table.series:
        for key in (key for key in series.keys if key.role != "part" and look(key.cell).kind == FIGURE):
            account.put(key.cell, Fate(KEY, key.role, "", "", (table, key.role), key.role in _MISTAKABLE))
    labels = [*(head.cell for series in table.series for head in series.heads), *table.stubs]
    for cell in labels:
        account.put(
            cell, Fate(PASSED_OVER if table.topic else KEY, table.topic or "label", "", "", table, not table.topic)
        )


def set_strange_powers_aside(table: Table) -> None:
    """A figure in dBm under a label that we do not know is the power only if its table has no other."""
    named = table.having(*POWERS - {"unnamed_power"})
    for series in table.having("unnamed_power"):
        if named or table.way == PAIRS or not table.having("frequency", "band", "channel", "mode", "radio", "gain"):
            series.mean("", series.meaning.unit or series.unit())


def doubt_link_budget(page: Page, table: Table) -> None:
    """Beside a device's own tables, its powers and gains may be that device's."""
    changes = [
        Change("gain" if series.role == "gain" else "eirp" if series.role in RADIATED else "power", level_db)
        for series in table.having(*POWERS, "gain")
        for size in series.sizes()
        if (unit := series.unit()) and (level_db := to_decibels(size, unit)) == level_db
    ]
    if table.topic == LINK_BUDGET and changes and page.account.content.transmitters:
        message = "This link budget is not evaluated, but its powers and gains may be the device's."
        page.account.doubt("value-not-used", table.series[0].cell.address, message, *changes)


def doubt_results_alone(page: Page, table: Table) -> None:
    """Results, or figures in dBm among limits, for a radio that has no row."""
    figures = [
        s
        for s in table.having("density", "ratio", "index", "limit", "result", "sar")
        if s.sizes(1) and (s.role != "limit" or s.meaning.basis == "title")
    ]
    if table.topic or table.having(*POWERS) or not figures:
        return
    known = set(map(scope_of_row, page.account.content.transmitters))
    for series in figures:
        for line, cell in series.cells.items():
            names = [
                s.cells[line].text
                for s in table.having("mode", "radio", "band")
                if line in s.cells and table.way != PAIRS
            ]
            scope = scope_in(" ".join(names)) if names and "+" not in "".join(names) else scope_of(series.keys)
            if (
                scope.technologies
                and look(cell).size > 0
                and not any(scope.match(other) >= 0 and other != Scope() for other in known)
            ):
                whose = " ".join(names) or series.label
                message = f"{cell.address} gives a figure for {whose}, but no table gives that radio's power."
                page.account.doubt("results-only", cell.address, message, device=page.device_at(table.top))
                return


def doubt_empty_tables(page: Page, texts: list[Cell]) -> None:
    """A header for powers with nothing under it: its rows may be a picture, or lost. The template's may stay empty."""
    labels = [(cell, role_of(parse(cell.text))) for cell in texts if weight(cell) and parse(cell.text).unit]
    tuned = {cell.row for cell, role in labels if role == "frequency"}
    empty = [
        cell
        for cell, role in labels
        if role in POWERS and cell.row in tuned and cell.row == max(page.account.sheet.rows)
    ]
    if empty and page.account.content.transmitters and page.name not in ("Tune-up", "SAR"):
        page.account.doubt("empty-table", empty[0].address, f"“{empty[0].text}” heads a table that has no rows.")


def _is_headed(series: Series, table: Table) -> bool:
    """A glossary names radios too, but under no label, and with no frequencies."""
    return series.meaning.basis == LABEL or bool(table.having("frequency"))


def doubt_listed_radios(page: Page, table: Table) -> None:
    """A table with no powers names the product's radios, and each needs a row. An antenna may cover more bands."""
    if table.topic or table.having(*POWERS, *SAR_ROLES, "members") or table in page.listing:
        return
    of_antenna = table.having("gain") and table.way != PAIRS
    for series in table.having(*("radio",) if of_antenna else ("radio", "mode")):
        listed = {scope: cell for cell in reversed(series.filled()) for scope in radios_named(cell.text)}
        for scope, cell in listed.items() if "receive" not in series.tags and _is_headed(series, table) else ():
            change = Change(HAS_ROW, -inf, (), tuple(sorted(scope.technologies)))
            message = f"“{series.label}” lists {cell.text[:60]}."
            page.account.doubt("no-power", cell.address, message, change, device=page.device_at(table.top))


def doubt_radios_without_rows(page: Page, table: Table) -> None:
    """A product table gives frequencies and a gain, and the file's powers are all for other radios."""
    stated = [
        s
        for s in page.statements
        if s.table is table and s.entry.series.role in ("frequency", "band") and "receive" not in s.entry.label.tags
    ]
    rows = set(map(scope_of_row, page.account.content.transmitters))
    if (
        table.way != PAIRS
        or not table.having("gain")
        or not rows
        or any(other.having(*POWERS) for other in page.tables)
    ):
        return
    scopes = [(said, scope_in(f"{said.entry.cell.text} {said.entry.unit}")) for said in stated]
    scopes = [
        (said, scope._replace(technologies=said.scope.technologies or channels_of(scope.spans_mhz)))
        for said, scope in scopes
        if scope.spans_mhz
    ]
    if scopes and not any(scope.match(row) >= 0 for _, scope in scopes for row in rows):
        cell = scopes[0][0].entry.cell
        message = f"The product is said to transmit at {cell.text[:60]}, but no table gives a power there."
        page.account.doubt("no-power", cell.address, message, device=page.device_at(table.top))
