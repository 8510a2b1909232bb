"""Scale each measured SAR to its tune-up limit, audit the lab's scaling, and find the cases that it may speak for."""

import re
from itertools import compress
from math import isnan, log10, nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.bands import BLE, BLUETOOTH, CELLULAR, GSM, PLAN, bands_in
from ..core.names import MIMO, name_key
from ..core.units import from_decibels
from ..read.words.lexicon import header_question
from ..records import NEEDS_TEST, Finding, Sar
from ..rules.sar import LIMITS, NEAR_DB
from .answers import Answers, question_id
from .findings import Findings

_NEAR = 1.05  # where no band holds a frequency, a SAR stands for this much of the spectrum around it
_SLACK = 1.01  # for a scaling factor that the lab has rounded
_LOWEST_LIMIT_W_KG = min(limits.body[0] for limits in LIMITS.values())
_BANDS = sorted((band for key, band in PLAN.items() if key[0] in ("wlan", "ism")), key=lambda b: b.high_mhz - b.low_mhz)
_OF_CASE = ["transmitter", "radio", "technology", "mode", "band", "low_mhz", "high_mhz", "antennas", "antenna_set"]
_OF_CASE += ["chains", "power_dbm", "measured_dbm", "nominal_dbm", "duty", "left_out", "radio_named", "from_sar_table"]


class Measurement(NamedTuple):
    sar: Sar
    file: int
    w_kg: float  # as reported: scaled to the tune-up limit and the highest duty
    measured_w_kg: float
    at_dbm: float  # the power that `measured_w_kg` is for; NaN if the lab names none
    duty: float  # likewise
    declared_dbm: float  # the power that `w_kg` is for: its own line's, else the highest of the rows that it stands for
    left_out: int
    usable: bool  # else it can fail a row, but clear none


class Kin(NamedTuple):
    """A measurement of a case's radio and band."""

    measurement: Measurement
    own: bool  # it stands in the case's own line
    stands_for: bool  # it is of the whole band, and of the same antennas


def attach_measurements(
    cases: pd.DataFrame, sars: list[tuple[int, int, Sar]], names: list[str], answers: Answers, findings: Findings
) -> tuple[pd.DataFrame, list[tuple[int, Measurement, list[int]]]]:
    """Adds the column `sar`, with each case's kin. Also gives each measurement, with its device and its cases."""
    column, found = np.full(len(cases), None, object), []
    radios, by_device = cases["radio"].to_numpy().copy(), dict[int, list[tuple[int, Sar]]]()
    for device, file, sar in sars:
        by_device.setdefault(device, []).append((file, _answered(sar, device, names[device], answers)))
    for device, listed in by_device.items():
        rows = list(cases.loc[cases["device"] == device, _OF_CASE].itertuples())
        for file, sar in listed:
            kin = _kin(sar, rows)
            if spelling := _declared_spelling(sar, kin, rows):
                sar = sar._replace(radio=spelling)
                radios[[row.Index for row in kin if row.transmitter == sar.transmitter]] = spelling
            stood_for = _stood_for(sar, kin)
            measurement = _measurement(sar, file, kin, stood_for)
            _audit(measurement, device, findings)
            found.append((device, measurement, [row.Index for row in kin]))
            for row, stands_for in zip(kin, stood_for, strict=True):
                one = Kin(measurement, row.transmitter == sar.transmitter, stands_for)
                column[row.Index] = [*(column[row.Index] or ()), one]
    return cases.assign(sar=column, radio=radios), found


def _question(kind: str, name: str, sar: Sar) -> str:
    return question_id(f"sar-{kind}", name, (sar.radio or sar.mode) * (kind == "frequency"))


def _answered(sar: Sar, device: int, name: str, answers: Answers) -> Sar:
    def take(kind: str) -> Any:
        return answers.values(device, _question(kind, name, sar), kind)

    if isnan(sar.distance_cm) and (given := take("distance")):
        sar = sar._replace(distance_cm=given["distance"])
    if isnan(sar.low_mhz) and (given := take("frequency")):
        sar = sar._replace(low_mhz=given["low_mhz"], high_mhz=given["high_mhz"])
    return sar


def _home_mhz(sar: Sar) -> tuple[float, float]:
    """The band that it was measured in."""
    cellular = bands_in(sar.band or sar.radio, sar.technology, True) if sar.technology in CELLULAR else None
    if cellular:
        return cellular[0].low_mhz, cellular[0].high_mhz
    holding = (band[1:3] for band in _BANDS if band.holds(sar.low_mhz, sar.high_mhz))
    return next(holding, (sar.low_mhz / _NEAR, sar.high_mhz * _NEAR))


def _same_radio(sar: Sar, row: Any) -> bool:
    technologies = {BLUETOOTH if name == BLE else name for name in (sar.technology, row.technology)}
    return name_key(sar.radio) == name_key(row.radio) or (len(technologies) == 1 and bool(sar.technology))


def _kin(sar: Sar, rows: list[Any]) -> list[Any]:
    """Its own line, and the rows of its radio that reach into its band."""
    low_mhz, high_mhz = _home_mhz(sar) if sar.low_mhz > 0 else (nan, nan)
    return [
        row
        for row in rows
        if row.transmitter == sar.transmitter
        or (row.low_mhz <= high_mhz and low_mhz <= row.high_mhz and _same_radio(sar, row))
    ]


def _declared_spelling(sar: Sar, kin: list[Any], rows: list[Any]) -> str:
    """The tune-up table's name for its radio, if the SAR table only spells that another way."""
    declared = {row.radio for row in kin if not row.from_sar_table}
    is_known = any(row.radio == sar.radio and not row.from_sar_table for row in rows)
    return declared.pop() if len(declared) == 1 and not is_known else ""


def _same_band(sar: Sar, row: Any, home_mhz: tuple[float, float]) -> bool:
    """Band 25 is not band 2, though a channel may lie in both."""
    named = {
        bands_in(name, sar.technology, True) for name in (sar.band, row.band) if name and sar.technology in CELLULAR
    }
    return home_mhz[0] <= row.low_mhz and row.high_mhz <= home_mhz[1] and len(named) < 2


def _named_otherwise(sar: Sar, row: Any) -> bool:
    both_named = sar.radio_named and row.radio_named and not row.from_sar_table
    return both_named and name_key(sar.radio) != name_key(row.radio)


def _stood_for(sar: Sar, kin: list[Any]) -> list[bool]:
    """For each of its kin, whether it is of that row's whole band, and of its radio and antennas."""
    if isnan(sar.low_mhz):
        return [False] * len(kin)
    several_antennas, several_sets = len({row.antennas for row in kin}) > 1, len({row.antenna_set for row in kin}) > 1

    def same_antennas(row: Any) -> bool:
        by_name = sar.antennas == row.antennas or not (several_antennas or (sar.antennas and row.antennas))
        mimo = row.chains > 1 or bool(re.search(MIMO, row.mode))
        by_number = sar.mimo == mimo or row.transmitter == sar.transmitter
        return by_name and by_number and (not several_sets or name_key(sar.antenna_set) == name_key(row.antenna_set))

    home_mhz = _home_mhz(sar)
    return [_same_band(sar, row, home_mhz) and not _named_otherwise(sar, row) and same_antennas(row) for row in kin]


def _measurement(sar: Sar, file: int, kin: list[Any], stood_for: list[bool]) -> Measurement:
    own = next((row for row in kin if row.transmitter == sar.transmitter), None)
    declared_dbm = own.power_dbm if own else nan
    at_dbm = next((dbm for dbm in (own.measured_dbm, own.nominal_dbm) if not isnan(dbm)), nan) if own else nan
    duties = [row.duty for row in kin if not row.from_sar_table]
    highest = sar.tested_duty if sar.technology == GSM else max(duties, default=1.0)  # GSM's slots fix its duty
    tested = highest if isnan(sar.tested_duty) else sar.tested_duty
    duty_factor = np.fmax(highest / tested, 1) if isnan(sar.duty_factor) else sar.duty_factor
    power_factor = np.fmax(from_decibels(np.fmax(declared_dbm - at_dbm, 0)), sar.power_factor / _SLACK)
    factor = power_factor * duty_factor
    w_kg = float(np.fmax(sar.measured_w_kg * factor, sar.reported_w_kg))
    scalable = not all(map(isnan, (sar.reported_w_kg, at_dbm, sar.power_factor)))
    usable = scalable and not (sar.unsure or _lacking(sar))
    at_dbm = declared_dbm if isnan(at_dbm) else at_dbm
    duty = own.duty if own and sar.technology == GSM and isnan(tested) else highest / duty_factor
    if not own:
        declared_dbm = np.fmax.reduce([row.power_dbm for row in compress(kin, stood_for)], initial=nan)
    return Measurement(sar, file, w_kg, w_kg / factor, at_dbm, duty, declared_dbm, own.left_out if own else 0, usable)


def _lacking(sar: Sar) -> list[str]:
    lacks = {"mass": not sar.mass_g, "frequency": isnan(sar.low_mhz), "distance": isnan(sar.distance_cm)}
    return [kind for kind, lacking in lacks.items() if lacking]


def _audit(measurement: Measurement, device: int, findings: Findings) -> None:
    sar = measurement.sar
    factor = measurement.w_kg / measurement.measured_w_kg if measurement.w_kg > 0 else nan
    least_w_kg = (sar.measured_w_kg - sar.measured_reach_w_kg) * factor / _SLACK
    if sar.reported_w_kg + sar.reported_reach_w_kg < least_w_kg:
        cause = "Reported SAR: the lab's figure is less than its measured SAR, scaled up."
        message = (
            f"Reported SAR: the lab printed {sar.reported_w_kg:g} W/kg, but {sar.measured_w_kg:g} W/kg scaled by "
            f"{10 * log10(factor):.2f} dB, to the tune-up maximum and the highest duty, gives {measurement.w_kg:.3f} "
            "W/kg, which is used. Its figure is lenient."
        )
        finding = Finding("warning", "lab-value-differs", message, sar.sheet, sar.reported_cell, cause=cause)
        findings.keep(finding, device, measurement.file)


def ask_about_measurements(
    found: list[tuple[int, Measurement, list[int]]], decisions: pd.DataFrame, names: list[str], findings: Findings
) -> None:
    """One that lacks something is an error if it could clear or fail a row, and else a warning."""
    if not found:
        return
    untested = decisions[decisions["verdict"] == NEEDS_TEST]
    cases, devices = set(untested["case"]), set(untested["device"])
    for device, measurement, kin in found:
        sar, high = measurement.sar, measurement.w_kg * from_decibels(NEAR_DB) > _LOWEST_LIMIT_W_KG
        matters = high or (not cases.isdisjoint(kin) if kin else device in devices)
        for message, question, choices in _doubts(measurement, names[device], bool(kin)):
            severity = "error" if matters or not (kin or isnan(sar.low_mhz)) else "warning"
            finding = Finding(
                severity, "doubtful-sar", message, sar.sheet, sar.cell, question=question, choices=choices
            )
            findings.keep(finding, device, measurement.file)


def _doubts(measurement: Measurement, name: str, has_kin: bool) -> list[tuple[str, str, tuple[str, ...]]]:
    sar, lacking = measurement.sar, _lacking(measurement.sar)
    kind = "measured" if isnan(sar.reported_w_kg) else "reported"
    masses = [f"{sar.mass_g:g}g"] if sar.mass_g else ["1g", "10g"]
    doubts: list[tuple[str, str, tuple[str, ...]]] = []
    if sar.unsure:
        choices = ("estimated SAR", *(f"reported SAR {mass}" for mass in masses))
        doubts.append((f"“{sar.label}” may be measured or estimated", header_question(sar.label), choices))
    elif "mass" in lacking:
        choices = tuple(f"{kind} SAR {mass}" for mass in masses)
        doubts.append(
            (f"“{sar.label}” does not say whether it is over 1 g or 10 g", header_question(sar.label), choices)
        )
    if "frequency" in lacking:
        doubts.append(("This SAR names no band or frequency", _question("frequency", name, sar), ()))
    elif not has_kin:
        doubts.append((f"No table gives the power of {sar.radio}, which this SAR is for: add its row", "", ()))
    if "distance" in lacking and not sar.unsure:
        doubts.append(("This SAR has no test distance", _question("distance", name, sar), ("0 mm", "5 mm", "10 mm")))
    if not (doubts or measurement.usable):
        doubts.append(("This SAR cannot be scaled: give its measured power, or the reported SAR", "", ()))
    return [(f"{text}. It clears no row.", question, choices) for text, question, choices in doubts]
