"""Antenna gains: in a tune-up table's own columns, and in gain tables."""

import re
from functools import lru_cache
from math import inf, isnan, nan
from typing import NamedTuple

from ..core.bands import Band
from ..core.names import fold, name_key
from ..errors import CellError
from ..records import Gain
from .files.sheet import Cell, Odd
from .headers import column_hint, parse
from .looks import heading_kind
from .numbers import scan
from .record import Entry, Page, Record, records
from .spectrum import spectrum
from .tables import Table
from .values import Level, count, decibels, highest, levels

_ALL = re.compile(r"mimo|all|both|total|sum|cdd|(?:tx)?bf|beamforming|combined|siso|any")
_COMBINED = re.compile(r"direction|combin|composite|correlat|mimo|total|beam ?form|\bcdd\b|\bdg\b|array|\btxbf\b")
EVERYWHERE = Band.of("", 0, inf)


@lru_cache(maxsize=4096)
def antenna_keys(text: str) -> tuple[str, ...]:
    """Names in a form that can be compared: "ANT 0+1", "Antenna0 & Antenna1" and "0+1" all give ant0, ant1."""
    keys, word = [], "ant"
    for part in filter(None, (name_key(part).strip(".") for part in re.split(r"[+&,/;\n]|\band\b", fold(text)))):
        part = re.sub(r"^(?:antenna|antenne|ant\.?|天线)#?", "ant", part)
        part = re.sub(r"(?<=[a-z]{3})ant(?:enna)?$", "", part)
        if numbered := re.fullmatch(r"([a-z]*)(\d+)", part):
            word = numbered[1] or word
            part = f"{word}{int(numbered[2])}"
        keys.append(f"ant{part}" if re.fullmatch("[a-d]", part) else part)
    return tuple(dict.fromkeys(keys))


def antennas_used(cell: Cell, counted: bool) -> tuple[tuple[str, ...], float]:
    """The names in an Antennas cell, and their number. `counted` says that a bare number is a count, not a name."""
    if isinstance(cell.value, Odd):
        raise CellError(cell.value.problem)
    text = fold(cell.text)
    if re.fullmatch(r"\d+ ?(?:tx|t ?\d+r|x ?\d+)(?: mimo)?", text) or (counted and re.fullmatch(r"[-\d.]+", text)):
        return (), count(cell)
    if _ALL.fullmatch(text):
        return (), 1.0 if text == "siso" else nan
    keys = antenna_keys(cell.text)
    return keys, float(len(keys))


def gain_levels(record: Record, entry: Entry) -> list[Level]:
    """With no unit anywhere a gain is in dBi, as nearly all are, and a finding says so."""
    column, cell = entry
    unit = (
        (column.header.unit != "dB" and column.header.unit) or record.page.gain_unit or "dBi" * bool(column.header.unit)
    )
    if not unit and re.fullmatch(r"(?:[6-9]\d|\d{3,5})(?:\.\d+)?", cell.text):
        unit = "numeric"  # too much for dBi
    found = record.parse(entry, levels, "gain", unit or "dBi", record.page.mark) or []
    if found and not unit and not any(number.unit for number in scan(cell).numbers):
        first = next((other for other in record.table.having("gain") if not other.header.unit), column)
        message = "The gains have no unit: they are read as dBi. If they are not, add the unit to the header or title."
        if not column.headings:
            message = (
                f"“{column.label}” has no unit: read as dBi. {column_hint(column.label, 'gain dBi', 'gain numeric')}"
            )
        record.page.report("warning", "gain-unit", first.cell.address, message, record.device)
    return found


class RowGain(NamedTuple):
    gain_dbi: float = nan
    combined: bool = False
    cell: str = ""
    chains_dbi: tuple[tuple[str, float], ...] = ()
    restated: tuple[tuple[Cell, Level, float], ...] = ()  # numeric gains, each with the dBi beside it


def row_gain(record: Record, alternatives: int) -> RowGain:
    """The gain columns of a tune-up table: plain, directional, or one per antenna."""
    plain: list[tuple[Level, Cell]] = []
    combined: list[tuple[Level, Cell]] = []
    chains: dict[str, list[Level]] = {}
    entries = record.entries("gain")
    for column, cell in entries:
        header, found = column.header, gain_levels(record, (column, cell))
        is_combined = header.summed or bool(header.tags & {"combined", "beamforming"})
        if len(found) > 1 and len(found) != alternatives and not is_combined:
            names = header.chains if len(header.chains) == len(found) else [f"#{n}" for n in range(len(found))]
            for name, level in zip(names, found, strict=True):
                chains.setdefault(name, []).append(level)
        elif found and len(header.chains) == 1:
            chains.setdefault(header.chains[0], []).append(highest(found))
        elif found:
            (combined if is_combined else plain).append((highest(found), cell))
    per_chain = tuple((name, highest(found).top_db) for name, found in chains.items())
    exact = [level for level, _ in plain + combined if not level.linear]
    restated = tuple(
        (cell, level, min((other.top_db for other in exact), key=lambda level_db: abs(level_db - level.db)))
        for level, cell in plain + combined
        if level.linear and exact
    )
    if combined and not per_chain and any(not level.linear for level, _ in plain):
        per_chain = (("#0", highest([level for level, _ in plain if not level.linear]).top_db),)
    stated = combined + [(level, cell) for level, cell in plain if level.linear or not combined]
    if not stated:
        cells = [cell.address for _, cell in entries] + [record.where(c) for c in record.columns.get("gain", ())]
        return RowGain(cell=next(iter(cells), ""), chains_dbi=per_chain)
    best = highest([level for level, _ in stated])
    cell = next(cell for level, cell in stated if level is best)
    return RowGain(best.top_db, bool(combined), cell.address, per_chain, restated)


def read_gain_table(page: Page, table: Table) -> None:
    fills_down = ("device", "model", "antenna_set", "antenna_model", "antenna", "antennas", "band")
    for record in records(page, table, frozenset(("gain",)), fills_down):
        record.device = record.text("device")
        name = record.text("antenna") or record.text("antennas") or record.text("antenna_model")
        headings = (record.line.section, *table.titles)
        heading_set = record.line.section if name and not heading_kind(record.line.section) else ""
        name = name or next(("+".join(parse(text).chains).upper() for text in headings if parse(text).chains), "")
        band, mode = record.text("band"), record.text("mode")
        found = spectrum(record, band, mode, f"{record.text('radio')} {name}".strip())
        tuned = band or record.columns.keys() & {"frequency", "band"}
        if tuned and not found.bands and not record.broken and not _ALL.fullmatch(fold(band)):
            record.fail(found.cell, "This gain has no frequency or known band: give one, or type all.", "missing-value")
        loss_db = min(record.parsed("loss", lambda cell, _: decibels(cell, "a loss")), default=nan)
        added_db = max(record.parsed("array_gain", lambda cell, _: decibels(cell, "an array gain")), default=0)
        for antenna, key, combined, gain_dbi, cell in _antennas(record, name, len(found.bands), added_db):
            for span in found.bands or (EVERYWHERE,):
                chains = re.search(r"(\d+) ?(?:tx|x ?\d|t\dr)", fold(antenna)) if combined else None
                page.content.gains.append(
                    Gain(
                        record.device,
                        page.sheet.name,
                        cell,
                        record.text("model"),
                        record.text("antenna_set") or heading_set,
                        antenna,
                        key,
                        combined,
                        *span[1:],
                        gain_dbi,
                        loss_db,
                        float(chains[1]) if chains else nan,
                    )
                )


def _antennas(record: Record, name: str, alternatives: int, added_db: float) -> list[tuple[str, str, bool, float, str]]:
    """Each gain on the line: its antenna's name and key, whether it is a combined one, the gain, and its cell."""
    row_keys = antenna_keys(name)
    row_combined = bool(_COMBINED.search(fold(name)) or ("+" in name and len(row_keys) > 1))
    row_key = (
        "+".join(row_keys if "+" in name and not _COMBINED.search(fold(name)) else ())
        if row_combined
        else "/".join(row_keys)
    )
    if row_combined and parse(name).summed:
        row_key = "+".join(parse(name).chains)
    gathered: dict[tuple[str, str, bool], list[tuple[Level | None, str]]] = {}
    for column, cell in record.own("gain"):
        header, found = column.header, gain_levels(record, (column, cell))
        identity = (name, row_key, row_combined)
        if header.summed or (
            header.tags & {"combined", "beamforming"} and "peak" not in header.tags and not row_combined
        ):
            identity = (column.label, "+".join(header.chains), True)
        elif len(header.chains) == 1:
            identity = (header.chains[0].upper(), header.chains[0], False)
        if len(found) > 1 and len(found) != alternatives and not identity[2]:
            keys = header.chains if len(header.chains) == len(found) else row_keys
            keys = keys if len(keys) == len(found) else tuple(f"{row_key}#{n}" for n in range(len(found)))
            for key, level in zip(keys, found, strict=True):
                gathered.setdefault((key.upper(), key, False), []).append((level, cell.address))
            continue
        several = (
            [(key.upper(), key, False) for key in row_keys] if "/" in identity[1] and parse(name).chains else [identity]
        )
        for identity in several:
            gathered.setdefault(identity, []).append((highest(found) if found else None, cell.address))
    for column in record.columns.get("gain", ()):
        optional = row_combined or column.header.summed or "combined" in column.header.tags or column.header.chains
        if column.place not in record.line.cells and not gathered and not optional:
            record.fail(
                record.where(column),
                f"“{column.label}” is blank: fill it in, or type - if the antenna is not used there.",
                "missing-value",
            )
    gains = []
    for identity, read in gathered.items():
        known = [level for level, _ in read if level]
        best = highest(known) if len(known) == len(read) else None
        cell_address = next(where for level, where in read if level is best)
        gains.append((*identity, best.top_db + added_db if best and not isnan(best.db) else nan, cell_address))
    return gains
