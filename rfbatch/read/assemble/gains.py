"""Antenna gains: in a transmitter's own record, and in gain tables."""

import re
from math import inf, isnan, nan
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
from .join import Record, records
from .page import Entry, Page
from .spectrum import spectrum

_ALL = re.compile(r"mimo|all|both|total|sum|cdd|(?:tx)?bf|beamforming|combined|siso|any")
_COMBINED = re.compile(r"direction|combin|composite|correlat|mimo|total|beam ?form|\bcdd\b|\bdg\b|array|\btxbf\b")
_ACCESSORY = re.compile(r"reflector|lens|dish|cable|radome|clip")
_DASHED = re.compile(r"(?i)(?<!gain) -\d")
EVERYWHERE = Band.of("", 0, inf)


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


def gain_levels(record: Record, entry: Entry) -> list[Level]:
    """With no unit anywhere a gain is in dBi, as nearly all are, and a finding says so."""
    unit = (entry.unit != "dB" and entry.unit) or record.page.gain_unit or "dBi" * bool(entry.unit)
    found = record.parse(entry, levels, "gain", unit or "dBi", record.page.mark) or []
    if found and not unit and not look(entry.cell).dimensions:
        first = next((other for other in record.table.having("gain") if not other.meaning.unit), entry.series)
        record.ask(
            "gain-unit",
            first,
            f"“{first.label}” has no unit, and is read as dBi.",
            "gain dBi",
            "gain dBd",
            "gain numeric",
        )
    if found and found[0].db < 0 and re.fullmatch(r"[a-z ]+", entry.words) and _DASHED.search(record.written(entry)):
        message = (
            f"In “{record.written(entry)[:60]}” the dash is read as a minus sign, but may only part name and gain."
        )
        record.page.account.doubt(
            "value-in-text", entry.cell.address, message, Change("gain", -found[0].db), device=record.device
        )
    return found


class RowGain(NamedTuple):
    gain_dbi: float = nan
    combined: bool = False
    cell: str = ""
    chains_dbi: tuple[tuple[str, float], ...] = ()
    restated: tuple[tuple[Cell, Level, float], ...] = ()  # numeric gains, each with the dBi beside it


def _is_combined(entry: Entry) -> bool:
    return entry.label.summed or bool(entry.label.tags & {"combined", "beamforming"})


def _sorted_gains(
    record: Record, entries: list[Entry], alternatives: int
) -> tuple[list[tuple[Level, Cell]], list[tuple[Level, Cell]], tuple[tuple[str, float], ...]]:
    """The plain ones, the directional ones, and those of single chains."""
    plain, combined, chains = list[tuple[Level, Cell]](), list[tuple[Level, Cell]](), dict[str, list[Level]]()
    for entry in entries:
        named, found = entry.label.chains, gain_levels(record, entry)
        if len(found) > 1 and len(found) != alternatives and not _is_combined(entry):
            names = named if len(named) == len(found) else [f"#{n}" for n in range(len(found))]
            for name, level in zip(names, found, strict=True):
                chains.setdefault(name, []).append(level)
        elif found and len(named) == 1:
            chains.setdefault(named[0], []).append(highest(found))
        elif found:
            (combined if _is_combined(entry) else plain).append((highest(found), entry.cell))
    return plain, combined, tuple((name, highest(found).top_db) for name, found in chains.items())


def row_gain(record: Record, alternatives: int) -> RowGain:
    """A transmitter's gain: plain, directional, or one per antenna. A power's label may give it, too."""
    labelled = (entry.label.gain_dbi for role in POWERS & record.own.keys() for entry in record.own[role])
    if "gain" not in record.own and (in_labels_dbi := [dbi for dbi in labelled if not isnan(dbi)]):
        return RowGain(max(in_labels_dbi))
    if "gain" not in record.series and not record.entries("gain"):
        return RowGain()
    entries = record.entries("gain")
    plain, combined, per_chain = _sorted_gains(record, entries, alternatives)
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
        cells = [entry.cell.address for entry in entries] + [record.where(s) for s in record.series.get("gain", ())]
        return RowGain(cell=next(iter(cells), ""), chains_dbi=per_chain)
    best = highest([level for level, _ in stated])
    cell = next(cell for level, cell in stated if level is best)
    return RowGain(best.top_db, bool(combined), cell.address, per_chain, restated)


def read_gain_table(page: Page, table: Table) -> None:
    fills_down = ("device", "model", "antenna_set", "antenna_model", "antenna", "antennas", "band")
    highest_of: dict[tuple[object, ...], Gain] = {}  # a chamber's export gives each frequency at thousands of angles
    for record in records(page, table, frozenset(("gain",)), fills_down):
        record.device = record.text("device")
        listed = record.own.get("antenna") or record.own.get("antennas")
        name = listed[0].cell.text if listed else ""
        heading_set = record.section if (name or record.text("antenna_model")) and not key_kind(record.section) else ""
        titled = filter(None, (parse(text).chains for text in (record.section, *table.titles)))
        name = name or "+".join(next(titled, ())).upper()
        band, shown = record.text("band"), name or record.text("antenna_model")
        found = spectrum(record, band, record.text("mode"), f"{record.text('radio')} {shown}".strip())
        tuned = band or record.series.keys() & {"frequency", "band"}
        if tuned and not found.bands and not record.broken and not _ALL.fullmatch(fold(band)):
            record.fail(found.cell, "This gain has no frequency or known band: give one, or type all.", "missing-value")
        loss_db = min(record.parsed("loss", _loss_db), default=nan)
        added_db = max(record.parsed("array_gain", _added_db), default=0)
        device, model = record.device or page.device_at(table.top), record.text("model") or page.model
        antenna_set = record.text("antenna_set") or heading_set
        for antenna, key, combined, gain_dbi, cell in _antennas(record, name, len(found.bands), added_db):
            counted = re.search(r"(\d+) ?(?:tx|x ?\d|t\dr)", fold(antenna)) if combined else None
            names = device, page.name, cell, model, antenna_set, antenna or shown, key
            chains = float(counted[1]) if counted else nan
            for span in found.bands or (EVERYWHERE,):
                gain = Gain(*names, combined, *span[1:], gain_dbi, loss_db, chains, found.technology)
                same = (gain.device, *gain[3:12], str(gain[13:]), cell * isnan(gain_dbi))
                if same not in highest_of or gain_dbi > highest_of[same].gain_dbi:
                    highest_of[same] = gain
    page.account.content.gains += highest_of.values()


def _loss_db(cell: Cell, _: str) -> float:
    return decibels(cell, "a loss")


def _added_db(cell: Cell, _: str) -> float:
    return decibels(cell, "an array gain")


class _Antenna(NamedTuple):
    name: str
    key: str
    combined: bool = False


def _named_antenna(name: str) -> _Antenna:
    keys, said_combined = antenna_keys(name), bool(_COMBINED.search(fold(name)))
    if not said_combined and not ("+" in name and len(keys) > 1):
        return _Antenna(name, "/".join(keys))
    return _Antenna(name, "+".join(parse(name).chains if parse(name).summed else () if said_combined else keys), True)


def _owners(
    entry: Entry, of_line: _Antenna, found: list[Level], alternatives: int
) -> list[tuple[_Antenna, Level | None]]:
    """Whose each gain in a cell is: its label says so, or else its line."""
    label, owner, line_keys = entry.label, of_line, antenna_keys(of_line.name)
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


def _antennas(record: Record, name: str, alternatives: int, added_db: float) -> list[tuple[str, str, bool, float, str]]:
    """Each gain on the line: its antenna's name and key, whether it is a combined one, the gain, and its cell."""
    of_line, gathered = _named_antenna(name), dict[_Antenna, list[tuple[Level | None, str]]]()
    for entry in record.own.get("gain", ()):
        for owner, level in _owners(entry, of_line, gain_levels(record, entry), alternatives):
            gathered.setdefault(owner, []).append((level, entry.cell.address))
    for series in record.blank("gain") if not gathered and not of_line.combined else ():
        if not (series.meaning.label.chains or "combined" in series.tags):
            message = f"“{series.label}” is blank: fill it in, or type - if the antenna is not used there."
            record.fail(record.where(series), message, "missing-value")
    gains = []
    for identity, read in gathered.items():
        known = [level for level, _ in read if level]
        best = highest(known) if len(known) == len(read) else None
        cell_address = next(where for level, where in read if level is best)
        gains.append((*identity, best.top_db + added_db if best and not isnan(best.db) else nan, cell_address))
    return gains
