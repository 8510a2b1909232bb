"""Enter a sheet's tables in its ledger, with a doubt for each series that is not understood."""

from math import log10

from ...core.addresses import address
from ...core.bands import channels_of
from ...core.radios import Scope
from ...core.units import dimension, to_decibels
from ...records import INPUT, KEY, PASSED_OVER, RESULT, UNEXPLAINED, Change, Understood
from ..files.sheet import Cell
from ..layout.tables import PAIRS, Series, Table
from ..ledger.account import Fate, area_of
from ..ledger.sweep import cells_question
from ..roles.topics import LINK_BUDGET
from ..words.keys import scope_in
from ..words.labels import parse, role_of
from ..words.lexicon import header_question
from ..words.looks import DASH, FIGURE, WORDS, look, weight
from ..words.meanings import EVIDENCE
from ..words.numbers import scan
from ..words.vocabulary import DESCRIPTIONS, INPUTS, POWERS, RADIATED, RESULTS, SAR_ROLES
from .page import Page, scope_of
from .related_rows import scope_of_row

_PLAUSIBLE_DBM = -40, 70
_MOST_ADDED_DB = 12  # a bare figure up to this may be decibels to add, or a number of transmitters
_SETTINGS = frozenset(
    ("antennas", "streams", "carriers", "tier", "body", "role", "correlation", "members", "antenna_spacing", "region")
)


def _fate(page: Page, table: Table, series: Series) -> Fate:
    role, meaning = series.role, series.meaning
    details = [DESCRIPTIONS.get(role, "not understood"), *["+".join(meaning.label.chains)] * bool(meaning.label.chains)]
    details += [f"{key.role} {key.cell.text}" for key in series.keys if key.role != "part"] * (role in INPUTS)
    details += ["as you said"] * series.given + ["by the figures around it"] * (meaning.basis == EVIDENCE)
    kind = (
        INPUT
        if role in {*INPUTS, *_SETTINGS, *SAR_ROLES, "tested_duty"}
        else RESULT
        if role in RESULTS
        else KEY
        if role
        else UNEXPLAINED
    )
    if role in ("ignore", "note") or role in page.overridden or table.topic:
        kind, details = (
            PASSED_OVER,
            [table.topic or ("replaced by --set" if role in page.overridden else DESCRIPTIONS[role])],
        )
    return Fate(kind, ", ".join(details), series.label, meaning.unit if kind != KEY else "", series)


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
            _doubt_series(page, table, series)
    for series in table.series:
        for key in (key for key in series.keys if key.role != "part" and look(key.cell).kind == FIGURE):
            account.put(key.cell, Fate(KEY, key.role, "", "", (table, key.role)))
    labels = [*(head.cell for series in table.series for head in series.heads), *table.stubs]
    for cell in labels:
        account.put(cell, Fate(PASSED_OVER if table.topic else KEY, table.topic or "label", "", "", table))


def _doubt_series(page: Page, table: Table, series: Series) -> None:
    """Figures under a label that means nothing to us: beside powers they are bounded, elsewhere they are not."""
    if series.role or not series.sizes(1) or (table.way == PAIRS and _unit_of(series) != "dB"):
        return
    unit, label = _unit_of(series), series.label
    powered, tuned = table.having(*POWERS), table.having("frequency", "channel", "band", "mode", "radio") or series.keys
    if dimension(unit) not in ("", "decibel", "power") or not (powered or tuned or table.way == PAIRS):
        return
    if (
        table.having("gain")
        and not powered
        and table.way != PAIRS
        and not table.having("mode", "radio", "channel")
        and not unit
    ):
        page.account.doubted.update((cell.row, cell.col) for cell in series.cells.values())
        asked = header_question(label) * bool(label)
        message = f"“{label}” is not understood, and is not used."
        return page.account.report(
            "warning",
            "unknown-header",
            series.cell.address,
            message,
            question=asked,
            choices=("ignore", "gain dBi", "power dBm"),
        )
    sizes = {line: look(cell).size for line, cell in series.cells.items() if look(cell).kind == FIGURE}
    if unit == "dB":
        changes = [Change("added", size, page.transmitters_of(table, line)) for line, size in sizes.items() if size > 0]
        choices: tuple[str, ...] = ("amplifier gain dB", "tolerance dB", "gain dBi", "cable loss dB")
    else:
        levels = {line: to_decibels(size, unit or "dBm") for line, size in sizes.items()}
        changes = [
            Change("power", dbm, page.transmitters_of(table, line))
            for line, dbm in levels.items()
            if _PLAUSIBLE_DBM[0] <= dbm <= _PLAUSIBLE_DBM[1]
        ]
        small = {line: size for line, size in sizes.items() if not unit and 0 < size <= _MOST_ADDED_DB}
        changes += [
            Change("added", max(size, 10 * log10(size)), page.transmitters_of(table, line))
            for line, size in small.items()
        ]
        choices = (f"power {unit}", f"EIRP {unit}") if unit else ("power dBm", "gain dBi", "distance mm")
        if series.meaning.label.chains and not unit:
            choices = tuple(f"{name} {series.meaning.label.chains[0]}" for name in ("power dBm", "gain dBi"))
    page.account.doubted.update((cell.row, cell.col) for cell in series.cells.values() if series.heads or powered)
    lacking = not powered or (
        not table.having("gain")
        and not unit
        and not page.account.content.gains
        and not any(s.entry.series.role == "gain" for s in page.statements)
    )
    if (
        (not changes and powered)
        or (table.confirmed and not unit)
        or (not series.heads and not powered)
        or (unit == "dB" and not changes)
    ):
        return
    cells = [] if _is_worded(series) else _unlabelled(table, series)
    message = f"No label says what the figures in {area_of(cells)} are." if cells else f"“{label}” is not understood."
    question = cells_question(page.name, cells) if cells else header_question(label)
    page.account.doubt(
        "unknown-header",
        (cells[0] if cells else series.cell).address,
        message + " Its table may hold powers." * (not powered and unit != "dB"),
        *(changes if powered or unit == "dB" else ()),
        device=page.device_at(table.top),
        question=question,
        choices=(*choices, "ignore") if lacking else ("ignore", *choices),
        area=" ".join(cell.address for cell in cells),
    )


def _is_worded(series: Series) -> bool:
    return any(look(head.cell).kind == WORDS for head in series.heads)


def _unlabelled(table: Table, series: Series) -> list[Cell]:
    """Its figures; in a matrix, with those under the other numbers."""
    alike = [other for other in table.having("") if other.heads and not _is_worded(other)] if series.heads else [series]
    return [cell for other in alike for cell in other.cells.values() if look(cell).kind == FIGURE]


def _unit_of(series: Series) -> str:
    own = (n.unit for cell in series.filled(3) if isinstance(cell.value, str) for n in scan(cell).numbers)
    return series.meaning.unit or next(filter(None, own), "")


def set_strange_powers_aside(table: Table) -> None:
    """A figure in dBm under a label that we do not know is the power only if its table has no other."""
    named = table.having(*POWERS - {"unnamed_power"})
    for series in table.having("unnamed_power"):
        if named or table.way == PAIRS or not table.having("frequency", "band", "channel", "mode", "radio", "gain"):
            series.mean("", series.meaning.unit or _unit_of(series))


def doubt_link_budget(page: Page, table: Table) -> None:
    """Beside a device's own tables, its powers and gains may be that device's."""
    changes = [
        Change("gain" if series.role == "gain" else "eirp" if series.role in RADIATED else "power", level_db)
        for series in table.having(*POWERS, "gain")
        for size in series.sizes()
        if (unit := _unit_of(series)) and (level_db := to_decibels(size, unit)) == level_db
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
