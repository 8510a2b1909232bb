"""Read a record's power cells, with chains added up."""

import re
from math import isnan, log10, nan
from typing import NamedTuple

from ...core.names import fold
from ...records import Change
from ..layout.tables import Series
from ..words.figures import Level, highest, levels, sum_db, tolerance_db
from ..words.labels import Label, parse
from ..words.meanings import EVIDENCE
from ..words.vocabulary import POWERS
from .join import Record, grouped
from .page import Entry

_STATISTICS = frozenset(("peak", "average", "time_averaged", "measured"))


class Reading(NamedTuple):
    role: str
    level: Level
    entry: Entry
    label: Label
    chains: int = 1  # how many it adds up

    @property
    def tags(self) -> frozenset[str]:
        return self.label.tags

    @property
    def address(self) -> str:
        return self.entry.cell.address

    def shifted(self, by_db: float) -> "Reading":
        return self._replace(level=self.level.shifted(by_db))


def _total(parts: list[Level]) -> Level:
    levels_db, lows_db, highs_db, units, _ = zip(*parts, strict=True)
    total = Level(sum_db(levels_db), sum_db([max(low_db, -300) for low_db in lows_db]), sum_db(highs_db), units[0])
    if all(isnan(part.tolerance_db) for part in parts):
        return total
    return total._replace(tolerance_db=sum_db([part.top_db for part in parts]) - total.db)


def _as_worded(role: str, entry: Entry) -> tuple[str, Label, str]:
    """The role and the label as the cell's own words amend them, and the text that is left."""
    label, text = entry.label, fold(str(entry.cell.value))
    words = f"{text} {entry.words}".replace(".", "")
    role = "eirp" if "eirp" in words else "erp" if re.search(r"\berp\b", words) else role
    role = "field" if "v/m" in text or "dbuv" in text else role
    if role == "field" and (site := re.search(r"\(? ?(?:@|at) ?(\d{1,3}) ?m\)?$", f"{text} {entry.words}".strip())):
        label, text = label._replace(at_cm=100.0 * int(site[1])), text[: site.start()]
    if "setting" in label.tags and not entry.unit:  # "4 (2 W)" under "Power class"
        text = re.sub(r"^\d ?(?=\()", "", text)
    return role, label, text


def _are_alternatives(found: list[Level], label: Label, alternatives: int) -> bool:
    """Several powers in a cell: one per frequency, one per word of the label, or steps such as 1/5/25 W."""
    if len(found) == alternatives or label.tags >= {"peak", "average"} or label.tags >= {"low", "high"}:
        return True
    return len(found) != len(label.chains) and max(one.db for one in found) - min(one.db for one in found) > 3.1


def _read(record: Record, entry: Entry, alternatives: int) -> Reading | None:
    role, label, cell, ports = entry.series.role, entry.label, entry.cell, 1
    if isinstance(cell.value, str):
        role, label, text = _as_worded(role, entry)
        if times := re.fullmatch(r"([1-8]) ?[x*] ?(\d.*)", text):  # 2 x 5 W
            ports, text = int(times[1]), times[2]
        entry = entry._replace(cell=cell._replace(value=text)) if text != fold(cell.value) else entry
    found = record.parse(entry, levels, "field" if role == "field" else "power", entry.unit, record.page.mark)
    if not found:
        return None
    if ports > 1:
        return Reading(role, _total([highest(found)] * ports), entry, label, ports)
    if len(found) == 1:
        level = found[0]._replace(tolerance_db=label.tolerance_db) if isnan(found[0].tolerance_db) else found[0]
        return Reading(role, level, entry, label)
    if _are_alternatives(found, label, alternatives):
        return Reading(role, highest(found), entry, label)
    if len(found) != len(label.chains):
        message = f"“{entry.series.label}” holds several powers ({cell.text}): they are added up, as for chains."
        record.warn("several-values", cell.address, f"{message} If they are alternatives, give each its own row.")
    return Reading(role, _total(found), entry, label, len(found))


def _sum_chains(record: Record, readings: list[Reading]) -> tuple[list[Reading], tuple[str, ...]]:
    """Replace the readings of single chains by their sums, like with like."""
    if not (singles := [reading for reading in readings if len(reading.label.chains) == 1]):
        return readings, ()
    kept, names = [reading for reading in readings if len(reading.label.chains) != 1], dict[str, object]()
    for parts in grouped(((one.role, one.level.unit, one.tags & _STATISTICS), one) for one in singles).values():
        chains = grouped((part.label.chains[0], part.level) for part in parts)
        names |= chains
        kept.append(parts[0]._replace(level=_total([highest(found) for found in chains.values()]), chains=len(chains)))
    for series in record.blank(*POWERS):
        if len(series.meaning.label.chains) == 1 and series.meaning.label.chains[0] not in names:
            message = f"“{series.label}” is blank: taken as unused. Type - to say so."
            record.warn("blank-chain", record.where(series), message)
    return kept, tuple(names)


def _look_alikes(readings: list[Reading]) -> list[Series]:
    """Series that differ only in words that we do not know: "Power left" and "Power right"."""
    strange = [r for r in readings if r.label.unknown and not (r.label.chains or r.entry.keys or r.entry.series.given)]
    kinds = [(r.role, r.level.unit, r.tags) for r in strange]
    alike = [reading for reading, kind in zip(strange, kinds, strict=True) if kind == kinds[0]]
    series = list({reading.label.unknown: reading.entry.series for reading in alike}.values())
    return series if len(series) > 1 and len(parse(series[0].label).unknown) < 3 else []


def read_cells(record: Record, alternatives: int) -> tuple[list[Reading], float, tuple[str, ...]]:
    """The powers, the tolerance that is given apart from them, and the chains' names."""
    entries = [entry for role, found in record.own.items() if role in POWERS for entry in found]
    readings = [reading for entry in entries if (reading := _read(record, entry, alternatives))]
    of_db = readings[0].level.db if readings else nan
    uppers = (record.parse(entry, tolerance_db, entry.unit, of_db) for entry in record.entries("tolerance"))
    tolerance = max((upper for upper in uppers if upper is not None), default=nan)
    if len(readings) > 1 and (alike := _look_alikes(readings)):
        both = f"“{alike[0].label}” and “{alike[1].label}”"
        message = f"{both} are read as alternatives, but could be chains that add up."
        record.suspect("unknown-header", alike[0], message, Change("added", 10 * log10(len(alike))))
    for series in (reading.entry.series for reading in readings if reading.role == "unnamed_power"):
        if series.meaning.basis != EVIDENCE:
            message = f"“{series.label}” is read as the conducted power, by its unit alone."
            record.ask("unknown-header", series, message, "power", "EIRP", "ERP", "ignore")
    readings, names = _sum_chains(record, readings)
    return readings, tolerance, names
