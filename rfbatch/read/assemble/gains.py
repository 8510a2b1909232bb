"""Antenna gains: in a transmitter's own record, and in gain tables."""

import re
from collections.abc import Iterator, Sequence
from itertools import filterfalse
from math import inf, isnan, log10, nan
from typing import NamedTuple

from ...core.bands import Band
from ...core.names import antenna_keys, fold
from ...errors import CellError
from ...records import Change, Gain
from ..files.sheet import Cell, Odd
from ..layout.tables import Table
from ..words.figures import Level, count, decibels, highest, levels
from ..words.keys import key_kind
from ..words.labels import parse
from ..words.looks import look
from ..words.vocabulary import POWERS
from .join import Record, grouped, records
from .page import Entry, Page
from .spectrum import Spectrum, spectrum

_ALL = re.compile(r"mimo|all|both|total|sum|cdd|(?:tx)?bf|beamforming|combined|siso|any")
_COMBINED = re.compile(r"combin|composite|correlat|mimo|total|beam ?form|\bcdd\b|\bdg\b|^array|array gain|\btxbf\b")
_ACCESSORY = re.compile(r"reflector|lens|dish|cable|radome|clip")
_DASHED = re.compile(r"(?i)(?<!gain) -\d")
EVERYWHERE = Band.of("", 0, inf)
_Read = list[tuple[Level, Cell]]  # gains, each with its cell
_PerChain = tuple[tuple[str, float], ...]  # each chain's name, and its gain in dBi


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
    ports = all(re.fullmatch(r"[a-z]*\d{1,2}|ant[a-d]|main|aux|[a-z]", key) for key in keys)
    if not ports and ("+" not in text or _ACCESSORY.search(text)):
        return ("/".join(keys),), 1.0
    return keys, float(len(keys))


def titled_chains(record: Record) -> tuple[str, ...]:
    """The antennas of the nearest heading that names any."""
    return next(filter(None, (parse(text).chains for text in record.headings)), ())


def _levels(record: Record, entry: Entry) -> list[Level]:
    """With no unit anywhere a gain is in dBi, as nearly all are, and a finding says so."""
    unit = (entry.unit != "dB" and entry.unit) or record.page.gain_unit or "dBi" * bool(entry.unit)
    found = record.parse(entry, levels, "gain", unit or "dBi", record.page.mark) or []
    if found and not unit and not look(entry.cell).dimensions:
        first = next((other for other in record.table.having("gain") if not other.meaning.unit), entry.series)
        message = f"“{first.label}” has no unit, and is read as dBi."
        record.ask("gain-unit", first, message, "gain dBi", "gain dBd", "gain numeric")
        if found[0].db > 1 and (as_factor_dbi := 10 * log10(found[0].db)) > found[0].db:
            message = f"“{first.label}” has no unit, and could be a factor."
            record.suspect("gain-unit", first, message, Change("added", as_factor_dbi - found[0].db))
    if found and found[0].db < 0 and re.fullmatch(r"[a-z ]+", entry.words):
        whole = record.page.account.sheet.rows[entry.cell.row][entry.cell.col].text
        if _DASHED.search(whole):
            message = f"In “{whole[:60]}” the dash is read as a minus sign, but may only part name and gain."
            record.doubt("value-in-text", entry.cell.address, message, Change("gain", -found[0].db))
    return found


class RowGain(NamedTuple):
    gain_dbi: float = nan
    combined: bool = False
    cell: str = ""
    chains_dbi: _PerChain = ()
    restated: tuple[tuple[Cell, Level, float], ...] = ()  # numeric gains, each with the dBi beside it


def _is_combined(entry: Entry) -> bool:
    return entry.label.summed or bool(entry.label.tags & {"combined", "beamforming"})


def _sorted_gains(record: Record, entries: list[Entry], alternatives: int) -> tuple[_Read, _Read, _PerChain]:
    """The plain ones, the directional ones, and those of single chains."""
    plain, combined, chains = _Read(), _Read(), list[tuple[str, Level]]()
    for entry in entries:
        named, found = entry.label.chains, _levels(record, entry)
        if len(found) > 1 and len(found) != alternatives and not _is_combined(entry):
            names = named if len(named) == len(found) else [f"#{n}" for n in range(len(found))]
            chains += zip(names, found, strict=True)
        elif found and len(named) == 1:
            chains.append((named[0], highest(found)))
        elif found:
            (combined if _is_combined(entry) else plain).append((highest(found), entry.cell))
    return plain, combined, tuple((name, highest(found).top_db) for name, found in grouped(chains).items())


def _highest(read: Sequence[tuple[Level | None, Cell]]) -> tuple[float, str]:
    """The gain in dBi, and its cell. NaN if any of them is unreadable."""
    known = [level for level, _ in read if level]
    best = highest(known) if len(known) == len(read) else None
    return best.top_db if best else nan, next(cell.address for level, cell in read if level is best)


def _restated(read: _Read) -> tuple[tuple[Cell, Level, float], ...]:
    exact_dbi = [level.top_db for level, _ in read if not level.linear]
    numeric = [(cell, level) for level, cell in read if level.linear and exact_dbi]
    return tuple((cell, level, min(exact_dbi, key=lambda dbi: abs(dbi - level.db))) for cell, level in numeric)


def row_gain(record: Record, alternatives: int) -> RowGain:
    """A transmitter's gain: plain, directional, or one per antenna. A power's label may give it, too."""
    if "gain" not in record.own:
        labelled = (entry.label.gain_dbi for entry in record.own_of(*POWERS & record.own.keys()))
        if in_labels_dbi := list(filterfalse(isnan, labelled)):
            return RowGain(max(in_labels_dbi))
    if not (entries := record.entries("gain")):
        return RowGain(cell=record.cell_of("gain"))
    plain, combined, per_chain = _sorted_gains(record, entries, alternatives)
    if not plain and not combined:
        return RowGain(cell=entries[0].cell.address, chains_dbi=per_chain)
    restated = _restated(plain + combined)
    if combined and (singles := [level for level, _ in plain if not level.linear]):  # those are one antenna's
        per_chain = per_chain or (("#0", highest(singles).top_db),)
        plain = [(level, cell) for level, cell in plain if level.linear]
    gain_dbi, address = _highest(combined + plain)
    return RowGain(gain_dbi, bool(combined), address, per_chain, restated)


def read_gain_table(page: Page, table: Table) -> None:
    fills_down = ("device", "model", "antenna_set", "antenna_model", "antenna", "antennas", "band")
    highest_of: dict[tuple[object, ...], Gain] = {}  # a chamber's export gives each frequency at thousands of angles
    for record in records(page, table, frozenset(("gain",)), fills_down):
        for gain in _gains(record):
            same = (gain.device, *gain[3:12], str(gain[13:]), gain.cell * isnan(gain.gain_dbi))
            if same not in highest_of or gain.gain_dbi > highest_of[same].gain_dbi:
                highest_of[same] = gain
    page.account.content.gains += highest_of.values()


def _names_on_line(record: Record) -> tuple[str, str]:
    """Its antenna, by its own cell or a heading; and the set that its section puts a listed antenna in."""
    listed = record.own_of("antenna", "antennas")
    name = listed[0].cell.text if listed else ""
    heads_a_set = (name or record.text("antenna_model")) and not key_kind(record.section)
    return name or "+".join(titled_chains(record)).upper(), record.section if heads_a_set else ""


def _spectrum_of_gain(record: Record, antenna: str) -> Spectrum:
    """Where the table gives frequencies or bands, a line must have one or say "all"."""
    band = record.text("band")
    found = spectrum(record, band, record.text("mode"), f"{record.text('radio')} {antenna}".strip())
    tuned = band or record.series.keys() & {"frequency", "band"}
    if tuned and not found.bands and not record.broken and not _ALL.fullmatch(fold(band)):
        record.fail(found.cell, "This gain has no frequency or known band: give one, or type all.", "missing-value")
    return found


def _gains(record: Record) -> Iterator[Gain]:
    """One for each antenna and band of a gain table's line."""
    record.device = record.text("device")
    name, heading_set = _names_on_line(record)
    shown = name or record.text("antenna_model")
    found = _spectrum_of_gain(record, shown)
    loss_db = min(record.parsed("loss", decibels, "a loss"), default=nan)
    added_db = max(record.parsed("array_gain", decibels, "an array gain"), default=0)
    device, model = record.device or record.page.device_at(record.table.top), record.text("model") or record.page.model
    antenna_set = record.text("antenna_set") or heading_set
    for (antenna, key, combined), read in _by_antenna(record, name, len(found.bands)).items():
        gain_dbi, cell = _highest(read)
        counted = re.search(r"(\d+) ?(?:tx|x ?\d|t\dr)", fold(antenna)) if combined else None
        names = device, record.page.name, cell, model, antenna_set, antenna or shown, key
        chains = float(counted[1]) if counted else nan
        for span in found.bands or (EVERYWHERE,):
            yield Gain(*names, combined, *span[1:], gain_dbi + added_db, loss_db, chains, found.technology)


class _Antenna(NamedTuple):
    name: str
    key: str
    combined: bool = False


def _named_antenna(name: str) -> _Antenna:
    directional = "direction" in fold(name) and "combined" in parse(name).tags
    keys, said_combined = antenna_keys(name), directional or bool(_COMBINED.search(fold(name)))
    if not said_combined and not ("+" in name and len(keys) > 1):
        return _Antenna(name, "/".join(keys))
    return _Antenna(name, "+".join(parse(name).chains if parse(name).summed else () if said_combined else keys), True)


def _owners(record: Record, entry: Entry, of_line: _Antenna, alternatives: int) -> list[tuple[_Antenna, Level | None]]:
    """Whose each gain in a cell is: its label says so, or else its line."""
    found, label, owner, line_keys = _levels(record, entry), entry.label, of_line, antenna_keys(of_line.name)
    if label.summed or (_is_combined(entry) and "peak" not in label.tags and not of_line.combined):
        owner = _Antenna(entry.series.label, "+".join(label.chains), True)
    elif len(label.chains) == 1:
        owner = _Antenna(label.chains[0].upper(), label.chains[0])
    if len(found) > 1 and len(found) != alternatives and not owner.combined:
        numbered = tuple(f"{of_line.key}#{n}" for n in range(len(found)))
        keys = next(keys for keys in (label.chains, line_keys, numbered) if len(keys) == len(found))
        return [(_Antenna(key.upper(), key), level) for key, level in zip(keys, found, strict=True)]
    several = "/" in owner.key and parse(of_line.name).chains
    owners = [_Antenna(key.upper(), key) for key in line_keys] if several else [owner]
    return [(one, highest(found) if found else None) for one in owners]


def _by_antenna(record: Record, name: str, bands: int) -> dict[_Antenna, list[tuple[Level | None, Cell]]]:
    """The gains on the line, with None for one that is unreadable."""
    of_line = _named_antenna(name)
    owned = [(one, (level, e.cell)) for e in record.own_of("gain") for one, level in _owners(record, e, of_line, bands)]
    for series in record.blank("gain") if not owned and not of_line.combined else ():
        if not (series.meaning.label.chains or "combined" in series.tags):
            message = f"“{series.label}” is blank: fill it in, or type - if the antenna is not used there."
            record.fail(record.where(series), message, "missing-value")
    return grouped(owned)
