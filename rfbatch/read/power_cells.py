"""Read a record's power cells, with chains added up."""

import re
from dataclasses import replace
from math import isnan, nan
from typing import NamedTuple

from ..core.names import fold
from ..core.units import dimension
from ..errors import CellError
from .files.sheet import Cell
from .headers import POWERS, column_hint
from .numbers import scan
from .record import Entry, Record
from .tables import Column
from .values import Level, highest, levels, sum_db, tolerance_db

_LARGEST_PLAIN_TOLERANCE_DB = 6


class Reading(NamedTuple):
    field: str
    level: Level
    column: Column
    cell: Cell
    chains: int = 1  # how many it adds up

    @property
    def tags(self) -> frozenset[str]:
        return self.column.header.tags


def _total(parts: list[Level]) -> Level:
    levels_db, lows_db, highs_db, units, _ = zip(*parts, strict=True)
    total = Level(sum_db(levels_db), sum_db([max(low_db, -300) for low_db in lows_db]), sum_db(highs_db), units[0])
    if all(isnan(part.tolerance_db) for part in parts):
        return total
    return total._replace(tolerance_db=sum_db([part.top_db for part in parts]) - total.db)


def _holds_power(cell: Cell, column: Column) -> bool:
    """A column headed "tolerance" may hold 8±1, or the tune-up power itself."""
    try:
        found = scan(cell)
    except CellError:
        return False
    if re.fullmatch(r"N(?:±N|\+N[/~-]+N)", found.shape):
        return True
    large = any(abs(number.value) > _LARGEST_PLAIN_TOLERANCE_DB for number in found.numbers)
    return large and found.shape in ("N", "N~N", "N-N") and dimension(column.header.unit) == "power"


def _read(record: Record, field: str, entry: Entry, alternatives: int) -> Reading | None:
    column, cell = entry
    header = column.header
    if isinstance(cell.value, str):
        words = fold(cell.value).replace(".", "")
        field = "eirp" if "eirp" in words else "erp" if "erp" in words else field
        field = "field" if "v/m" in words or "dbuv" in words else field
        if field == "field" and (site := re.search(r"\(? ?(?:@|at) ?(\d{1,3}) ?m\)?$", fold(cell.value))):
            column = replace(column, header=header._replace(at_cm=100.0 * int(site[1])))
            entry = column, cell._replace(value=fold(cell.value)[: site.start()])
    found = record.parse(entry, levels, "field" if field == "field" else "power", header.unit, record.page.mark)
    if not found:
        return None
    if len(found) == 1:
        level = found[0]
        level = level._replace(tolerance_db=header.tolerance_db) if isnan(level.tolerance_db) else level
        return Reading(field, level, column, cell)
    if len(found) == alternatives or header.tags >= {"peak", "average"} or header.tags >= {"low", "high"}:
        return Reading(field, highest(found), column, cell)
    if len(found) != len(header.chains):
        message = f"“{column.label}” holds several powers ({cell.text}): they are added up, as for chains."
        record.warn("several-values", cell.address, f"{message} If they are alternatives, give each its own row.")
    return Reading(field, _total(found), column, cell, len(found))


def _sum_chains(record: Record, readings: list[Reading]) -> tuple[list[Reading], tuple[str, ...]]:
    """Replace the readings of single chains by their sums, like with like."""
    sets: dict[tuple[object, ...], list[Reading]] = {}
    kept = []
    for reading in readings:
        header = reading.column.header
        if len(header.chains) == 1:
            statistic = header.tags & {"peak", "average", "time_averaged", "measured"}
            sets.setdefault((reading.field, reading.level.unit, statistic), []).append(reading)
        else:
            kept.append(reading)
    names: dict[str, None] = {}
    for parts in sets.values():
        chains: dict[str, list[Level]] = {}
        for part in parts:
            chains.setdefault(part.column.header.chains[0], []).append(part.level)
        names |= dict.fromkeys(chains)
        kept.append(parts[0]._replace(level=_total([highest(found) for found in chains.values()]), chains=len(chains)))
    for column in (c for field in POWERS for c in record.columns.get(field, ())) if sets else ():
        if (
            len(column.header.chains) == 1
            and column.header.chains[0] not in names
            and column.place not in record.line.cells
        ):
            record.warn(
                "blank-chain", record.where(column), f"“{column.label}” is blank: taken as unused. Type - to say so."
            )
    return kept, tuple(names)


def _check_unknown(record: Record, readings: list[Reading]) -> None:
    """A column that only its unit makes a power, and look-alike columns that could be chains."""
    for reading in readings:
        label, header = reading.column.label, reading.column.header
        others = [other for other in readings if other is not reading]
        if reading.field == "unnamed_power":
            named = [other.level for other in others if other.field != "unnamed_power"]
            hint = column_hint(label, f"power {reading.level.unit}", f"EIRP {reading.level.unit}", "ignore")
            if not others:
                record.warn(
                    "unknown-header",
                    reading.column.cell.address,
                    f"“{label}” is read as the conducted power, by its unit alone. {hint}",
                )
            elif not named or reading.level.low_db > max(level.top_db for level in named) + 0.05:
                record.fail(
                    reading.column.cell.address, f"“{label}” could be the power that counts. {hint}", "unknown-header"
                )
        elif header.unknown and not header.chains and not header.given:
            for other in others:
                theirs = other.column.header
                if (
                    theirs[:3] == header[:3]
                    and theirs.unknown
                    and theirs.unknown != header.unknown
                    and not other.column.headings
                ):
                    hint = column_hint(label, f"power {reading.level.unit} chain 1", "ignore")
                    message = f"“{label}” and “{other.column.label}” could be chains to add up, or alternatives. {hint}"
                    record.fail(reading.column.cell.address, message, "unknown-header")


def read_cells(record: Record, alternatives: int) -> tuple[list[Reading], float, tuple[str, ...]]:
    """The powers, the tolerance that has a column or pair of its own, and the chains' names."""
    entries = [(field, entry) for field in record.columns if field in POWERS for entry in record.own(field)]
    tolerances = []
    for entry in record.entries("tolerance"):
        if _holds_power(entry[1], entry[0]):
            header = entry[0].header
            unit = header.unit if dimension(header.unit) == "power" else "dBm"
            entries.append(
                ("tuneup", (Column(-1, entry[0].cell, entry[0].label, header._replace(unit=unit)), entry[1]))
            )
        else:
            tolerances.append(entry)
    readings = [reading for field, entry in entries if (reading := _read(record, field, entry, alternatives))]
    of_db = readings[0].level.db if readings else nan
    uppers = (record.parse(entry, tolerance_db, entry[0].header.unit, of_db) for entry in tolerances)
    tolerance = max((upper for upper in uppers if upper is not None), default=nan)
    if len(readings) > 1 or (readings and readings[0].field == "unnamed_power"):
        _check_unknown(record, readings)
    readings, names = _sum_chains(record, readings)
    return readings, tolerance, names
