"""The highest power that a record supports, from all its power cells."""

import re
from math import isnan, log10, nan
from typing import Any, NamedTuple

from ...core.names import fold
from ...core.units import DIPOLE_DBI, FIELD_DISTANCE_CM, field_to_eirp_db
from ...records import Change
from ..words.figures import distance_cm, highest
from ..words.vocabulary import RADIATED, RESULTS
from .join import Record
from .power_cells import Reading, read_cells

_USUAL_SPREAD_DB = 3.0  # the worst reading of a typical power
_GSM_SLOTS = 8
_ROUNDING_DB = 0.1  # a radiated figure that is rounded more coarsely is taken at its word
_DECLARED = ("tuneup", "tuneup_or_target", "target")


class Derived(NamedTuple):
    """A figure that follows from the lab's other figures, and so can be audited."""

    quantity: str
    reading: Reading
    basis_db: float


class Power(NamedTuple):
    fields: dict[str, Any]  # of the Transmitter
    derived: list[Derived]
    chain_names: tuple[str, ...]
    chains: int


def _shares_its_cell(reading: Reading, readings: list[Reading]) -> bool:
    """Then it is one of several alternatives, and follows from none of them."""
    return sum(other.address == reading.address for other in readings) > 1


def _radiated(record: Record, readings: list[Reading], tolerance: float) -> tuple[dict[str, Any], list[Derived]]:
    as_eirp = []
    for reading in sorted(readings, key=lambda reading: (reading.role != "field", reading.level.linear)):
        if reading.role == "erp" and "eirp" in reading.tags:
            series = reading.entry.series
            record.ask(
                "erp-or-eirp",
                series,
                f"“{series.label}” could be either, and is read as ERP, the higher.",
                "ERP",
                "EIRP",
            )
        shift_db = DIPOLE_DBI if reading.role == "erp" else 0.0
        if reading.role == "field":
            given = [cm for cm in (*record.parsed("field_distance", distance_cm), reading.label.at_cm) if cm > 0]
            shift_db = field_to_eirp_db(max(given, default=FIELD_DISTANCE_CM))
        as_eirp.append(reading._replace(level=reading.level.shifted(shift_db)))
    totals = [reading.level.db + tolerance for reading in as_eirp if not reading.level.linear]
    level = highest([r.level for r in as_eirp if not (r.level.linear and any(map(r.level.could_be, totals)))])
    best = next(reading for reading in as_eirp if reading.level is level)
    firm = not isnan(level.tolerance_db) or ("tuneup" in best.tags and "max" in best.tags) or "including" in best.tags
    fields = {
        "radiated_dbm": level.top_db + (0 if firm or isnan(tolerance) else tolerance),
        "radiated_step_db": min(level.db - level.low_db, _ROUNDING_DB),
        "radiated_averaged": "time_averaged" in best.tags,
        "radiated_open": not firm and isnan(tolerance),
        "radiated_cell": best.address,
    }

    def tolerance_in(reading: Reading) -> float:
        return tolerance if reading.level.could_be(as_eirp[0].level.db + tolerance) else 0

    def basis_db(reading: Reading) -> float:
        if "tuneup" not in reading.tags and any("tuneup" in other.tags for other in readings):
            return reading.level.db  # before tolerance
        if reading.level.linear and any(reading.level.could_be(r.level.db) for r in as_eirp if not r.level.linear):
            return reading.level.db  # restates another, which answers for both
        if reading.tags & {"average", "time_averaged"} and not record.entries("duty"):
            return reading.level.db  # averaged over a duty cycle that is not given, so beyond checking
        return nan if reading is as_eirp[0] else as_eirp[0].level.top_db + tolerance_in(reading)

    derived = [
        Derived("erp" if reading.role == "erp" else "eirp", reading, basis_db(reading))
        for reading in as_eirp
        if reading.chains == 1 and isnan(reading.level.tolerance_db) and not _shares_its_cell(reading, as_eirp)
    ]
    return fields, derived


def _conducted(record: Record, readings: list[Reading], tolerance: float) -> tuple[dict[str, Any], list[Derived]]:
    exact = [reading for reading in readings if not reading.level.linear]
    restated = {
        reading: other
        for reading in readings
        for other in exact
        if reading.level.linear
        and any(map(reading.level.could_be, (other.level.db, other.level.top_db, other.level.db + tolerance)))
    }
    counted = [reading for reading in readings if reading not in restated]
    fields = {reading.role for reading in counted}
    declared = bool(fields.intersection(_DECLARED))
    maxima, nominals, measured = [], [], []
    for reading in counted:
        own = not isnan(reading.level.tolerance_db)
        firm = reading.role == "tuneup" or (reading.role == "tuneup_or_target" and "target" in fields)
        if own or (reading.role in _DECLARED and not firm):
            nominals.append(reading if own else reading._replace(level=reading.level._replace(tolerance_db=tolerance)))
        elif firm or (declared and reading.level.linear and reading.role != "measured" and exact):
            maxima.append(reading)
        elif declared or (reading.role == "measured" and "power" in fields):
            measured.append(reading)
        else:
            nominals.append(reading._replace(level=reading.level._replace(tolerance_db=tolerance)))
    for reading in measured:  # a maximum that only repeats the power has lost its tolerance
        if reading.role == "power" and tolerance > 0 and any(top.level.db == reading.level.db for top in maxima):
            nominals.append(reading._replace(level=reading.level._replace(tolerance_db=tolerance)))
    found: dict[str, Any] = {}
    if maxima:
        found["maximum_dbm"] = max(reading.level.db for reading in maxima)
    if nominals:
        best = max(nominals, key=lambda reading: reading.level.top_db)
        found |= {"nominal_dbm": best.level.db, "tolerance_db": best.level.tolerance_db}
        found["measured_only"] = fields == {"measured"} and isnan(best.level.tolerance_db)
        open_ended = best.role == "target" or "target" in best.tags or bool(record.blank("tolerance"))
        found["needs_tolerance"] = open_ended and not any(top.role != "power" for top in maxima)
        if "typical" in best.tags and "max" not in best.tags and not maxima and isnan(best.level.tolerance_db):
            message = f"“{best.entry.series.label}” is a typical figure, and no tolerance is given."
            record.suspect("typical-power", best.entry.series, message, Change("missing tolerance", _USUAL_SPREAD_DB))
    if measured:
        top = max(measured, key=lambda reading: reading.level.db)
        found |= {"measured_dbm": top.level.db, "measured_cell": top.address}
    found["cell"] = max(maxima + nominals or measured, key=lambda reading: reading.level.top_db).address
    return found, _derived_powers(readings, restated, maxima, nominals) if len(readings) > 1 else []


def _derived_powers(
    readings: list[Reading], restated: dict[Reading, Reading], maxima: list[Reading], nominals: list[Reading]
) -> list[Derived]:
    """Milliwatts follow from dBm, a total from its chains, and a maximum from target and tolerance."""
    derived = []
    sources = [reading for reading in maxima + nominals if not reading.level.linear]
    for reading in readings:
        chains = [other for other in sources if other.chains > 1 and other.entry is not reading.entry]
        targets = [other for other in nominals if other.level.tolerance_db >= 0 and other.entry is not reading.entry]
        if (reading.label.chains and not reading.label.summed) or _shares_its_cell(reading, readings):
            continue
        if reading.level.linear and sources:
            if (
                reading in restated
                and reading.role != "tuneup"
                and not reading.level.could_be(max(s.level.top_db for s in sources))
            ):
                continue  # rightly restates a lesser figure, such as the measured one
            if reading.role != "measured":
                restates = restated.get(reading)
                basis = [restates] if restates in maxima and restates else sources
                derived.append(Derived("power", reading, max(source.level.top_db for source in basis)))
        elif chains and reading.role == chains[0].role and ("total" in reading.tags or reading.label.summed):
            derived.append(Derived("power", reading, chains[0].level.db))
        elif reading in maxima and targets and not targets[0].level.linear:
            derived.append(Derived("power", reading, max(target.level.top_db for target in targets)))
    return derived


def read_power(record: Record, alternatives: int, chains: float) -> Power:
    """`alternatives` is how many frequencies the record lists, and `chains` how many antennas it states."""
    readings, tolerance, names = read_cells(record, alternatives)
    most_chains = max((reading.chains for reading in readings), default=1)
    each = [reading for reading in readings if "per_antenna" in reading.tags and reading.chains == 1]
    fields: dict[str, Any] = {}
    if each and chains >= 1:
        readings = [r._replace(level=r.level.shifted(10 * log10(chains))) if r in each else r for r in readings]
    elif each and not any("total" in reading.tags for reading in readings if reading.role not in RADIATED):
        fields["per_antenna"] = True
    conducted = [reading for reading in readings if reading.role not in RADIATED]
    derived: list[Derived] = []
    if conducted:
        conducted, fields = _set_averaged_aside(record, conducted, fields)
        found, derived = _conducted(record, conducted, tolerance)
        fields |= found
        _check_declared(record, conducted)
    if radiated := [reading for reading in readings if reading.role in RADIATED]:
        found, more = _radiated(record, radiated, nan if conducted else tolerance)
        fields = {"cell": found["radiated_cell"]} | fields | found
        if not conducted:
            for series in record.blank(*_DECLARED) if record.series.keys() & RESULTS else ():
                message = (
                    f"“{series.label}” is blank, so the row rests on the lab's radiated figure, which may be a result."
                )
                record.warn("no-tune-up", record.where(series), message)
            fields["needs_tolerance"] = found["radiated_open"] and all("target" in r.tags for r in radiated)
        derived += more
    return Power(
        fields,
        [figure for figure in derived if figure.quantity != "power" or not each],
        names,
        most_chains,
    )


def _may_be_averaged(reading: Reading) -> bool:
    plain = reading.role in ("power", "measured") and not reading.entry.series.given
    return plain and "average" in reading.tags and not reading.tags & {"burst", "max"}


def _set_averaged_aside(
    record: Record, readings: list[Reading], fields: dict[str, Any]
) -> tuple[list[Reading], dict[str, Any]]:
    averaged = [reading for reading in readings if "time_averaged" in reading.tags]
    if len(averaged) == len(readings):
        return readings, fields | {"power_averaged": True}
    bursts = [reading for reading in readings if reading not in averaged]
    if averaged:
        level = highest([reading.level for reading in averaged])
        fields = fields | {"averaged_dbm": level.top_db, "averaged_step_db": min(level.db - level.low_db, 3.0)}
    elif record.entries("duty") and all(map(_may_be_averaged, readings)):
        series, unit = readings[0].entry.series, readings[0].level.unit
        message = f"“{series.label}” may already be averaged over time, so the duty cycle is not taken off it."
        record.ask("average-power", series, message, f"time-averaged power {unit}", f"burst power {unit}")
        fields = fields | {"power_averaged": True}
    if not record.entries("duty") and (duty := _implied_duty(record, bursts, averaged)):
        fields = fields | {"duty": duty}
    return bursts, fields


def _implied_duty(record: Record, bursts: list[Reading], averaged: list[Reading]) -> float:
    """From a frame average beside its burst power, else from GSM's time slots; 0 if neither is given."""
    for declared in (True, False) if averaged else ():
        ours, theirs = (
            [r.level.top_db for r in some if (r.role in _DECLARED) == declared] for some in (averaged, bursts)
        )
        if ours and theirs:
            return min(10 ** ((max(ours) - max(theirs)) / 10), 1.0)
    slots = record.scope.technologies == {"GSM"} and re.search(
        r"(?<![\d.])([1-8]) ?(?:tx|ul|up(?:link)?)? ?-?(?:time ?)?slots?",
        fold(f"{record.text('mode')} {record.text('band')}"),
    )
    return int(slots[1]) / _GSM_SLOTS if slots else 0.0


def _check_declared(record: Record, readings: list[Reading]) -> None:
    """A measured power does not stand in for a tune-up power that was left blank."""
    declared = [series for role in _DECLARED for series in record.series.get(role, ())]
    if declared and not record.broken and not any(reading.role in _DECLARED for reading in readings):
        where = record.where(declared[0])
        if len(record.blank(*_DECLARED)) < len(declared):
            record.warn("no-tune-up", where, "No tune-up power is given: the measured one is used as it is.")
        else:
            record.fail(
                where, f"“{declared[0].label}” is blank: fill it in, or merge the cells that share it.", "missing-value"
            )
