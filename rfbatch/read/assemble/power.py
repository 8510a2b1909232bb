"""The highest power that a record supports, from all its power cells."""

import re
from math import isnan, log10, nan
from typing import Any, NamedTuple

from ...core.names import fold
from ...core.units import DIPOLE_DBI, FIELD_DISTANCE_CM, field_to_eirp_db
from ...records import Change
from ..words.figures import RESTATED_DB, Level, distance_cm, highest
from ..words.vocabulary import RADIATED, RESULTS
from .join import Record
from .power_cells import Reading, read_cells

_USUAL_SPREAD_DB = 3.0  # the worst reading of a typical power
_GSM_SLOTS = 8
_SLOTS = re.compile(r"(?<![\d.])([1-8]) ?(?:tx|ul|up(?:link)?)? ?-?(?:time ?)?slots?")
_ROUNDING_DB = 0.1  # a radiated figure that is rounded more coarsely is taken at its word
_MAXIMUM, _NOMINAL, _MEASURED = range(3)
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


def _as_eirp(record: Record, reading: Reading) -> Reading:
    shift_db = DIPOLE_DBI * (reading.role == "erp")
    if reading.role == "erp" and "eirp" in reading.tags:
        message = f"“{reading.entry.series.label}” could be either, and is read as ERP, the higher."
        record.ask("erp-or-eirp", reading.entry.series, message, "ERP", "EIRP")
    elif reading.role == "field":
        given = [cm for cm in (*record.parsed("field_distance", distance_cm), reading.label.at_cm) if cm > 0]
        shift_db = field_to_eirp_db(max(given, default=FIELD_DISTANCE_CM))
    return reading.shifted(shift_db)


def _radiated(record: Record, readings: list[Reading], tolerance_db: float) -> tuple[dict[str, Any], list[Derived]]:
    """The most direct figure comes first: a field strength, then one in decibels."""
    eirps = [_as_eirp(record, one) for one in sorted(readings, key=lambda r: (r.role != "field", r.level.linear))]
    totals = [reading.level.db + tolerance_db for reading in eirps if not reading.level.linear]
    level = highest([r.level for r in eirps if not (r.level.linear and any(map(r.level.could_be, totals)))])
    best = next(reading for reading in eirps if reading.level is level)
    firm = not isnan(level.tolerance_db) or best.tags >= {"tuneup", "max"} or "including" in best.tags
    fields = {
        "radiated_dbm": level.top_db + (0 if firm or isnan(tolerance_db) else tolerance_db),
        "radiated_step_db": min(level.db - level.low_db, _ROUNDING_DB),
        "radiated_averaged": "time_averaged" in best.tags,
        "radiated_open": not firm and isnan(tolerance_db),
        "radiated_cell": best.address,
    }
    return fields, [
        Derived("erp" if one.role == "erp" else "eirp", one, _radiated_basis_db(record, one, eirps, tolerance_db))
        for one in eirps
        if one.chains == 1 and isnan(one.level.tolerance_db) and not _shares_its_cell(one, eirps)
    ]


def _radiated_basis_db(record: Record, reading: Reading, eirps: list[Reading], tolerance_db: float) -> float:
    """What a radiated figure must equal: itself if it is beyond checking, and NaN for power plus gain."""
    level, first = reading.level, eirps[0].level
    before_tolerance = "tuneup" not in reading.tags and any("tuneup" in other.tags for other in eirps)
    restates = level.linear and any(level.could_be(other.level.db) for other in eirps if not other.level.linear)
    over_unknown_duty = reading.tags & {"average", "time_averaged"} and not record.entries("duty")
    stands_alone = reading.role == "field" or (reading.tags | eirps[0].tags) & {"low", "typical"}
    if stands_alone or before_tolerance or restates or over_unknown_duty:
        return level.db
    return nan if level is first else first.top_db + (tolerance_db if level.could_be(first.db + tolerance_db) else 0)


def _may_restate(reading: Reading, other: Reading, tolerance_db: float) -> bool:
    """1 W could be 28 dBm, rounded. Under another label it is more likely another power."""
    top_db = max(other.level.top_db, other.level.db + tolerance_db)
    near = reading.level.db <= top_db + RESTATED_DB or reading.level.unit != "W"
    return near or reading.tags - {"filler"} == other.tags - {"filler"}


def _restated(readings: list[Reading], tolerance_db: float) -> dict[Reading, Reading]:
    """Each one in watts that only repeats one in decibels, with that one."""
    return {
        reading: other
        for reading in readings
        if reading.level.linear
        for other in readings
        if not other.level.linear
        and _may_restate(reading, other, tolerance_db)
        and any(map(reading.level.could_be, (other.level.db, other.level.top_db, other.level.db + tolerance_db)))
    }


def _standing(reading: Reading, roles: set[str], beside_decibels: bool) -> int:
    """Whether it is a maximum, a nominal power that takes a tolerance, or one that was measured."""
    declared = not roles.isdisjoint(_DECLARED)
    firm = reading.role == "tuneup" or (reading.role == "tuneup_or_target" and "target" in roles)
    if not isnan(reading.level.tolerance_db) or (reading.role in _DECLARED and not firm):
        return _NOMINAL
    if reading.role == "measured":
        return _MEASURED if declared or "power" in roles else _NOMINAL
    if firm or (declared and reading.level.linear and beside_decibels):
        return _MAXIMUM
    return _MEASURED if declared else _NOMINAL


def _with_tolerance(reading: Reading, tolerance_db: float) -> Reading:
    if not isnan(reading.level.tolerance_db):
        return reading
    return Reading(reading.role, Level(*reading.level[:4], tolerance_db), *reading[2:])


def _conducted(record: Record, readings: list[Reading], tolerance_db: float) -> tuple[dict[str, Any], list[Derived]]:
    restated = _restated(readings, tolerance_db)
    counted = [reading for reading in readings if reading not in restated] if restated else readings
    roles, beside_decibels = {reading.role for reading in counted}, not all(one.level.linear for one in readings)
    maxima, nominals, measured = by_standing = list[Reading](), list[Reading](), list[Reading]()
    for reading in counted:
        by_standing[_standing(reading, roles, beside_decibels)].append(reading)
    if tolerance_db > 0:  # a maximum that only repeats the power has lost its tolerance
        nominals += [r for r in measured if r.role == "power" and any(top.level.db == r.level.db for top in maxima)]
    nominals = [_with_tolerance(reading, tolerance_db) for reading in nominals]
    found: dict[str, Any] = {"cell": max(maxima + nominals or measured, key=lambda one: one.level.top_db).address}
    if maxima:
        found["maximum_dbm"] = max(reading.level.db for reading in maxima)
    if nominals:
        found |= _nominal(record, max(nominals, key=lambda reading: reading.level.top_db), maxima, roles)
    if measured:
        top = max(measured, key=lambda reading: reading.level.db)
        found |= {"measured_dbm": top.level.db, "measured_cell": top.address}
    return found, _derived_powers(_comparable(record, readings, restated), restated, maxima, nominals)


def _comparable(record: Record, readings: list[Reading], restated: dict[Reading, Reading]) -> list[Reading]:
    """Those that may follow from the others. Watts and decibels may stand on either side of a loss."""
    if len(readings) < 2:
        return []
    return [one for one in readings if not one.level.linear] if "loss" in record.own and not restated else readings


def _nominal(record: Record, best: Reading, maxima: list[Reading], roles: set[str]) -> dict[str, Any]:
    bare = isnan(best.level.tolerance_db)
    if bare and not maxima and best.tags & {"typical", "max"} == {"typical"}:
        message = f"“{best.entry.series.label}” is a typical figure, and no tolerance is given."
        record.suspect("typical-power", best.entry.series, message, Change("missing tolerance", _USUAL_SPREAD_DB))
    open_ended = best.role == "target" or "target" in best.tags or bool(record.blank("tolerance"))
    return {
        "nominal_dbm": best.level.db,
        "tolerance_db": best.level.tolerance_db,
        "measured_only": bare and roles == {"measured"},
        "needs_tolerance": open_ended and all(top.role == "power" for top in maxima),
    }


def _derived_powers(
    readings: list[Reading], restated: dict[Reading, Reading], maxima: list[Reading], nominals: list[Reading]
) -> list[Derived]:
    """Milliwatts follow from dBm, a total from its chains, and a maximum from target and tolerance."""
    sources = [reading for reading in maxima + nominals if not reading.level.linear]
    derived = []
    for reading in readings:
        if (reading.label.chains and not reading.label.summed) or _shares_its_cell(reading, readings):
            continue
        if reading.level.linear and sources:
            basis_db = _linear_basis_db(reading, restated.get(reading), sources, maxima)
        else:
            basis_db = _sum_basis_db(reading, sources, nominals if reading in maxima else [])
        if basis_db is not None:
            derived.append(Derived("power", reading, basis_db))
    return derived


def _sum_basis_db(reading: Reading, sources: list[Reading], nominals: list[Reading]) -> float | None:
    """The sum of the chains, if it is their total; else that of target and tolerance."""
    chains = [other for other in sources if other.chains > 1 and other.entry is not reading.entry]
    if chains and reading.role == chains[0].role and ("total" in reading.tags or reading.label.summed):
        return chains[0].level.db
    targets = [one.level for one in nominals if one.level.tolerance_db >= 0 and one.entry is not reading.entry]
    return max(one.top_db for one in targets) if targets and not targets[0].linear else None


def _linear_basis_db(
    reading: Reading, restates: Reading | None, sources: list[Reading], maxima: list[Reading]
) -> float | None:
    top_db = max(source.level.top_db for source in sources)
    of_a_lesser = restates and reading.role != "tuneup" and not reading.level.could_be(top_db)
    if of_a_lesser or reading.role == "measured":
        return None
    return restates.level.top_db if restates and restates in maxima else top_db


def read_power(record: Record, alternatives: int, chains: float) -> Power:
    """`alternatives` is how many frequencies the record lists, and `chains` how many antennas it states."""
    readings, tolerance, names = read_cells(record, alternatives)
    most_chains = max((reading.chains for reading in readings), default=1)
    per_antenna = any(map(_is_per_antenna, readings))
    readings, fields = _over_all_antennas(readings, chains) if per_antenna else (readings, {})
    conducted, derived = [reading for reading in readings if reading.role not in RADIATED], list[Derived]()
    if conducted:
        bursts, timing = _set_averaged_aside(record, conducted)
        found, figures = _conducted(record, bursts, tolerance)
        fields |= timing | found
        derived += [] if per_antenna else figures
        _check_declared(record, bursts)
    if radiated := [reading for reading in readings if reading.role in RADIATED]:
        found, figures = _radiated(record, radiated, nan if conducted else tolerance)
        fields |= found if conducted else _radiated_alone(record, radiated, found)
        derived += figures
    return Power(fields, derived, names, most_chains)


def _is_per_antenna(reading: Reading) -> bool:
    return "per_antenna" in reading.tags and reading.chains == 1


def _is_a_total(reading: Reading) -> bool:
    counted = re.search(r"\b[2-8] (?:chains|antennas)\b", fold(reading.entry.series.label))
    return reading.role not in RADIATED and ("total" in reading.tags or bool(counted and not _is_per_antenna(reading)))


def _over_all_antennas(readings: list[Reading], chains: float) -> tuple[list[Reading], dict[str, Any]]:
    """A power per antenna, times their number. With neither a number nor a total, it is only marked as such."""
    if chains >= 1:
        return [one.shifted(10 * log10(chains)) if _is_per_antenna(one) else one for one in readings], {}
    has_total = any(map(_is_a_total, readings))
    return readings, {} if has_total else {"per_antenna": True}


def _radiated_alone(record: Record, radiated: list[Reading], found: dict[str, Any]) -> dict[str, Any]:
    """With no conducted power, the radiated one stands for the row."""
    for series in record.blank(*_DECLARED) if record.series.keys() & RESULTS else ():
        message = f"“{series.label}” is blank, so the row rests on the lab's radiated figure, which may be a result."
        record.warn("no-tune-up", record.where(series), message)
    needs_tolerance = found["radiated_open"] and all("target" in reading.tags for reading in radiated)
    return found | {"cell": found["radiated_cell"], "needs_tolerance": needs_tolerance}


def _may_be_averaged(reading: Reading) -> bool:
    plain = reading.role in ("power", "measured") and not reading.entry.series.given
    return plain and "average" in reading.tags and not reading.tags & {"burst", "max"}


def _has_unproven_duty(record: Record) -> bool:
    """The lab's results do not show that it is still to be taken off."""
    return any(entry.series not in record.table.borne_out for entry in record.entries("duty"))


def _set_averaged_aside(record: Record, readings: list[Reading]) -> tuple[list[Reading], dict[str, Any]]:
    averaged = [reading for reading in readings if "time_averaged" in reading.tags]
    if len(averaged) == len(readings):
        return readings, {"power_averaged": True}
    bursts = [reading for reading in readings if reading not in averaged]
    fields: dict[str, Any] = {}
    if averaged:
        level = highest([reading.level for reading in averaged])
        fields = {"averaged_dbm": level.top_db, "averaged_step_db": min(level.db - level.low_db, 3.0)}
    elif all(map(_may_be_averaged, readings)) and _has_unproven_duty(record):
        series, unit = readings[0].entry.series, readings[0].level.unit
        message = f"“{series.label}” may already be averaged over time, so the duty cycle is not taken off it."
        record.ask("average-power", series, message, f"time-averaged power {unit}", f"burst power {unit}")
        fields = {"power_averaged": True}
    if not record.entries("duty") and (duty := _implied_duty(record, bursts, averaged)):
        fields["duty"] = duty
    return bursts, fields


def _implied_duty(record: Record, bursts: list[Reading], averaged: list[Reading]) -> float:
    """From a frame average beside its burst power, else from GSM's time slots; 0 if neither is given."""
    for declared in (True, False) if averaged else ():
        ours = [one.level.top_db for one in averaged if (one.role in _DECLARED) == declared]
        theirs = [one.level.top_db for one in bursts if (one.role in _DECLARED) == declared]
        if ours and theirs:
            return min(10 ** ((max(ours) - max(theirs)) / 10), 1.0)
    slots = record.scope.technologies == {"GSM"} and _SLOTS.search(fold(f"{record.text('mode')} {record.text('band')}"))
    return int(slots[1]) / _GSM_SLOTS if slots else 0.0


def _check_declared(record: Record, readings: list[Reading]) -> None:
    """A measured power does not stand in for a tune-up power that was left blank."""
    declared = record.series_of(*_DECLARED)
    if declared and not record.broken and not any(reading.role in _DECLARED for reading in readings):
        where = record.where(declared[0])
        if len(record.blank(*_DECLARED)) < len(declared):
            record.warn("no-tune-up", where, "No tune-up power is given: the measured one is used as it is.")
        else:
            message = f"“{declared[0].label}” is blank: fill it in, or merge the cells that share it."
            record.fail(where, message, "missing-value")
