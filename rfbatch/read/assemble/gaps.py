"""Doubts about what a file speaks of and does not give: a radio's power, or decibels to add to one."""

import re
from itertools import permutations
from math import isnan

from ...core.bands import channels_of
from ...core.names import fold
from ...core.radios import Scope
from ...core.units import dimension, to_decibels
from ...records import Change, needs_row
from ..layout.tables import PAIRS, UPRIGHT, Series, Table
from ..roles.topics import LINK_BUDGET
from ..words.keys import radios_named, scope_in
from ..words.labels import parse, role_of
from ..words.lexicon import header_question
from ..words.looks import look, weight
from ..words.meanings import CONTEXT, EVIDENCE, LABEL
from ..words.together import split_members
from ..words.vocabulary import POWERS, RADIATED, SAR_ROLES, cue
from .page import Page, scope_of
from .related_rows import scope_of_row
from .statements import line_scope

_WIDEST_SPREAD_DB = 6
_TIME_UNIT = re.compile(r"(?<=[(\[])[mu]?s(?=(?:ec)?[)\]])")
_POWER_OR_NOT = "power dBm", "ignore"
_TWO_SIDED = re.compile(r"±|\+/-|[-+][\d.]+ ?/ ?[-+]\d")


def doubt_table(page: Page, table: Table) -> None:
    if table.topic == LINK_BUDGET:
        _doubt_link_budget(page, table)
    elif table.topic:
        _doubt_cut_off(page, table)
    elif table.having(*POWERS):
        _doubt_decibels(page, table)
        _doubt_partners(page, table)
        _ask_about_allowed_gains(page, table)
    else:
        _doubt_lone_tolerance(page, table)
        _doubt_timing(page, table)
        _doubt_limits_by_mode(page, table)
        _doubt_transmit_limits(page, table)
        _doubt_results_alone(page, table)
        _doubt_frequencies(page, table)
        _doubt_listed_radios(page, table)


def _doubt_link_budget(page: Page, table: Table) -> None:
    """Beside a device's own tables, its powers and gains may be that device's."""
    changes = [
        Change("gain" if series.role == "gain" else "eirp" if series.role in RADIATED else "power", level_db)
        for series in table.having(*POWERS, "gain")
        for size in series.sizes()
        if (unit := series.unit()) and (level_db := to_decibels(size, unit)) == level_db
    ]
    if changes and page.account.content.transmitters:
        message = "This link budget is not evaluated, but its powers and gains may be the device's."
        page.account.doubt("value-not-used", table.series[0].cell.address, message, *changes)


def _doubt_cut_off(page: Page, table: Table) -> None:
    """A table that is passed over begins with a figure right under a column of powers, and may be more of its rows."""
    columns = (s for other in page.tables if other.way == UPRIGHT and not other.topic for s in other.having(*POWERS))
    ends = {(max(series.cells) + 1, series.place) for series in columns if series.cells}
    for cell in (cell for cell in table.everything() if (cell.row, cell.col) in ends and not isnan(look(cell).size)):
        message = f"{cell.address} goes on from a column of powers, but its row is read as {table.topic}."
        page.doubt(table, "unread-table", cell, message)


def _doubt_decibels(page: Page, table: Table) -> None:
    """Beside powers, a few dB that were passed over: an accuracy, an offset, or what a reduced power is reduced by."""
    reduced = all("reduc" in fold(series.label) for series in table.having(*POWERS))
    for series in (series for series in table.unsettled("ignore", "margin", "") if series.unit() in ("dB", "")):
        label = fold(series.label)
        added = cue("offset").search(label) or (reduced and re.search("back|reduc", label))
        if added and series.role == "ignore" and series.unit() and series.meaning.basis != EVIDENCE:
            name, message = "added", f"“{series.label}” may have to be added to the power."
        elif _may_be_a_tolerance(series) and not table.having("tolerance"):
            name, message = "tolerance", f"“{series.label}” may be the power's tolerance."
        else:
            continue
        rows = tuple(row for line in series.cells for row in page.transmitters_of(table, line))
        page.doubt(table, "value-not-used", series.cell, message, Change(name, series.widest(), rows))


def _may_be_a_tolerance(series: Series) -> bool:
    """By its label, or by being written ±2 or +2/-1. One that is not understood and positive is a doubt already."""
    two_sided = any(_TWO_SIDED.search(cell.text) for cell in series.filled(5))
    if not series.role:
        return two_sided and min(series.sizes(), default=0) < 0
    spread = series.role == "ignore" and cue("spread").search(fold(series.label))
    of_another = "uncertainty" in series.tags or ("frequency" in series.tags and not series.unit())
    return bool(spread or two_sided) and not of_another and 0 < series.widest() <= _WIDEST_SPREAD_DB


def _ask_about_allowed_gains(page: Page, table: Table) -> None:
    """A module's manual gives the most that may be fitted, and no other gain."""
    for series in table.unsettled("allowed_gain") if not page.has("gain") else ():
        message = f"“{series.label}” is read as the lab's result, and not as the antenna's gain."
        question, choices = header_question(series.label), (f"gain {series.unit() or 'dBi'}", "allowed gain")
        page.account.report("note", "unknown-header", series.cell.address, message, question=question, choices=choices)


def _doubt_lone_tolerance(page: Page, table: Table) -> None:
    """In a table with no powers, and so perhaps cut off from those above it."""
    for series in table.having("tolerance") if table.way != PAIRS and "tolerance" not in page.overridden else ():
        if series.sizes(1) and "gain" not in series.tags and page.has(*POWERS) and not page.took(series):
            change = Change("tolerance", max(map(abs, series.sizes())))
            message = f"“{series.label}” stands by no power."
            page.doubt(table, "value-not-used", series.cell, message, change)


def _doubt_timing(page: Page, table: Table) -> None:
    """An on-time beside its period is a duty cycle, which may be above the rows'."""
    timed = [(found[0], series) for series in table.series if (found := _TIME_UNIT.search(fold(series.label)))]
    for (unit, on), (same_unit, period) in permutations(timed, 2):
        if unit == same_unit and cue("on_time").search(fold(on.label)) and cue("period").search(fold(period.label)):
            sizes = ((look(cell).size, look(period.cells.get(line, cell)).size) for line, cell in on.cells.items())
            if duties := [time / whole for time, whole in sizes if 0 < time <= whole]:
                message = f"“{on.label}” and “{period.label}” give a duty cycle of up to {100 * max(duties):.3g} %."
                page.doubt(table, "value-not-used", on.cell, message, Change("duty", max(duties)))


def _doubt_partners(page: Page, table: Table) -> None:
    """Under a label that we do not know, each row names another row's radio."""
    names = {fold(cell.text) for series in table.having("radio") for cell in series.filled()}
    for series in table.having("") if len(names) > 1 else ():
        partners = {name for cell in series.filled() for name in split_members(fold(cell.text))}
        if partners and partners <= names:
            message = f"“{series.label}” names radios, and may say which are on together."
            page.doubt(table, "unnamed-sum", series.cell, message, Change("together"))


def _doubt_limits_by_mode(page: Page, table: Table) -> None:
    """Figures in dBm that only a title calls limits, such as "Factory limits", may be the most that a mode gives."""
    for series in table.having("limit"):
        if series.meaning.basis == CONTEXT and series.unit() == "dBm" and series.sizes(1):
            scope = scope_of(series.keys)
            change = Change("power", max(series.sizes()), (), tuple(sorted(scope.technologies)), scope.spans_mhz)
            message = f"“{series.label}” is read as a limit, but may be the most power."
            page.doubt(table, "value-not-used", series.cell, message, change)


def _doubt_transmit_limits(page: Page, table: Table) -> None:
    """Beside gains and no power, a "TX limit" in dBm may be what the radio is set to."""
    for series in table.unsettled("limit") if table.having("gain") else ():
        if series.unit() == "dBm" and series.tags & {"transmit", "power", "output"}:
            message, question = (
                f"“{series.label}” is read as a limit, but may be the power.",
                header_question(series.label),
            )
            page.account.doubt("unknown-header", series.cell.address, message, question=question, choices=_POWER_OR_NOT)


def _results(table: Table) -> list[Series]:
    """Results, figures in dBm among limits, and powers per MHz."""
    results = table.having("density", "ratio", "index", "limit", "result", "sar", "safe_distance")
    spectral = [series for series in table.unsettled("ignore") if dimension(series.unit()) == "spectral"]
    return [series for series in results if series.role != "limit" or series.meaning.basis == CONTEXT] + spectral


def _radio_of(table: Table, series: Series, line: int, names: str) -> Scope:
    """A result has to name a technology. For a power per MHz, or beside a gain, a frequency will do."""
    scope = scope_in(names) if names and "+" not in names else scope_of(series.keys)
    if series.role == "ignore" or (table.having("gain") and table.way != PAIRS):
        return line_scope(table, line) if scope == Scope() else scope
    return scope if scope.technologies else Scope()


def _doubt_results_alone(page: Page, table: Table) -> None:
    """For a radio that has no row."""
    results = _results(table)
    known = set(map(scope_of_row, page.account.content.transmitters if results else ())) - {Scope()}
    naming = table.having("mode", "radio", "band") if table.way != PAIRS else []
    for series, line, cell in ((one, *found) for one in results for found in one.cells.items()):
        names = " ".join(one.cells[line].text for one in naming if line in one.cells)
        scope = _radio_of(table, series, line, names)
        if scope != Scope() and look(cell).size > 0 and all(scope.match(other) < 0 for other in known):
            radio = names or series.label
            message = f"{cell.address} gives a figure for {radio}, but no table gives that radio's power."
            page.doubt(table, "results-only", cell, message)
            return


def doubt_empty_tables(page: Page) -> None:
    """A header for powers with nothing under it: its rows may be a picture, or lost. The template's may stay empty."""
    last = max(page.account.sheet.rows, default=0)
    labels = [cell for cell in page.texts if cell.row == last and weight(cell) and parse(cell.text).unit]
    roles = {cell: role_of(parse(cell.text)) for cell in labels}
    empty = [cell for cell in labels if roles[cell] in POWERS and "frequency" in roles.values()]
    if empty and page.account.content.transmitters and page.name not in ("Tune-up", "SAR"):
        page.account.doubt("empty-table", empty[0].address, f"“{empty[0].text}” heads a table that has no rows.")


def _is_headed(series: Series, table: Table) -> bool:
    """A glossary names radios too, but under no label, and with no frequencies."""
    return series.meaning.basis == LABEL or bool(table.having("frequency"))


def _doubt_listed_radios(page: Page, table: Table) -> None:
    """A table with no powers names the product's radios, and each needs a row. An antenna may cover more bands."""
    if table.having(*SAR_ROLES, "members") or table in page.listing:
        return
    of_antenna = table.having("gain") and table.way != PAIRS
    for series in table.having(*("radio",) if of_antenna else ("radio", "mode")):
        if "receive" in series.tags or not _is_headed(series, table):
            continue
        for cell in {cell.text: cell for cell in reversed(series.filled())}.values():
            if changes := [needs_row(*scope) for scope in radios_named(cell.text)]:
                message = f"“{series.label}” lists {cell.text[:60]}."
                page.doubt(table, "no-power", cell, message, *changes)


def _doubt_frequencies(page: Page, table: Table) -> None:
    """A product table gives frequencies and a gain, and the file's powers are all for other radios."""
    if table.way != PAIRS or not table.having("gain") or page.has(*POWERS):
        return
    own = (said for said in page.statements if said.table is table and "receive" not in said.entry.label.tags)
    stated = [said for said in own if said.entry.series.role in ("frequency", "band")]
    rows = set(map(scope_of_row, page.account.content.transmitters))
    spans = [(said, scope_in(f"{said.entry.cell.text} {said.entry.unit}").spans_mhz) for said in stated]
    scopes = [(said, Scope(said.scope.technologies or channels_of(mhz), mhz)) for said, mhz in spans if mhz]
    if scopes and rows and not any(scope.match(row) >= 0 for _, scope in scopes for row in rows):
        cell = scopes[0][0].entry.cell
        message = f"The product is said to transmit at {cell.text[:60]}, but no table gives a power there."
        page.doubt(table, "no-power", cell, message)
