"""The most gain that each device may use, per band and market, and the findings that bear on it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.names import name_key
from ..read.roster import Device, Roster
from ..records import SEVERITIES
from ..rules.antennas import Antennas, by_correlation, directional_gains_dbi
from ..rules.caps import ACCESS_POINT, CLIENT
from ..rules.physics import Array, to_db
from . import Evaluated, Unsettled, quiet_arrays
from .allowance import allowed_gains, per_band
from .findings import Findings
from .gain_doubts import array_gain_db, blocking_doubts
from .sources import BUILT, Sources
from .terms import ALL, NONE, in_force, together_question

_CLASSES = {"client": CLIENT, "accesspoint": ACCESS_POINT, "ap": ACCESS_POINT, "indooraccesspoint": ACCESS_POINT}
_ABOUT_VERDICTS = ("unchecked-figure", "undeclared-simultaneous", "radiated-only")
_PLACE = ["device", "file", "sheet", "cell", "cause"]


@dataclass
class MostGain:
    """A device with an error is in neither frame."""

    evaluated: Evaluated  # with the findings that bear on the most gain
    rows: pd.DataFrame  # per case and market
    bands: pd.DataFrame  # per device, market and band
    classes: list[str]  # per device
    groups: dict[int, list[str]]  # per device, those that it declares: “LTE + WLAN”


def _typed_classes(roster: Roster, device: Device) -> list[str]:
    settings = ((file, setting) for file in device.files for setting in roster.files[file].content.settings)
    return [str(s.value) for file, s in settings if s.name == "class" and device in roster.served_by(file, s.device)]


def _class_of(typed: list[str]) -> str:
    """A client's caps are the lower ones, so they hold unless all that is typed says otherwise."""
    return ACCESS_POINT if {_CLASSES.get(name_key(text)) for text in typed} == {ACCESS_POINT} else CLIENT


def _of_equal_antennas_db(cases: pd.DataFrame, sources: Sources) -> Array:
    """The directional gain of a case's antennas, were each of them of 0 dBi."""
    antennas = Antennas.of(np.zeros((len(cases), 1))).padded_to(
        np.fmax(cases["chains"], cases["antenna_count"]).to_numpy()
    )
    formulas = directional_gains_dbi(antennas, cases["streams"].fillna(1).to_numpy())
    correlation, _ = sources.pick("correlation", cases, cases["correlation"])
    return np.fmax(by_correlation(correlation, formulas), cases["array_gain_db"].to_numpy())


def _burst_db(cases: pd.DataFrame, left: Unsettled) -> Array:
    """How far the burst is above a power that is averaged over time; NaN where no duty is given for that."""
    duty, source = left.sources.pick("duty", left.duties, left.duties["duty"])
    above_db = np.where(source == BUILT, np.nan, np.abs(to_db(duty)))[cases["transmitter"].to_numpy()]
    return np.where(cases["power_averaged"], above_db, 0)


def _add_band_cautions(found: Evaluated, cases: pd.DataFrame, rows: pd.DataFrame, findings: Findings) -> None:
    names = {market.id: market.name for market in found.markets}
    placed = rows.join(cases[["file", "sheet", "cell", "gain_cell"]], on="case").assign(name=rows["market"].map(names))
    lacking = placed[placed["reason"] != ""]
    everywhere = lacking.groupby(["case", "reason"])["name"].transform(", ".join)
    message = "{band_name} has no most gain in {markets}. {reason}"
    findings.add(lacking, True, "warning", "no-most-gain", message, cause="{reason}", markets=everywhere)
    over = placed[placed["exceeded"]].sort_values(["case", "max_gain_dbi"]).drop_duplicates("case")
    message = "The gain of {band_name} comes to {given_dbi:.2f} dBi, above the {most:.2f} dBi that {name} allows."
    most_dbi = np.floor(over["max_gain_dbi"] * 100 + 1e-6) / 100
    findings.add(over, True, "warning", "gain-too-high", message, "gain_cell", most=most_dbi)
    message = "A most gain in {name} rests on an [unchecked] figure: see Rules."
    findings.add(placed, rows["unchecked"], "note", "unchecked-figure", message, once=True)


def _add_device_cautions(found: Evaluated, cases: pd.DataFrame, terms: pd.DataFrame, findings: Findings) -> None:
    devices = cases.drop_duplicates("device").assign(sheet="", cell="")
    message = (
        "The device has several radios and declares no group, so each figure is for a radio that transmits alone. "
        "Radios that transmit together must use less."
    )
    asked: dict[str, Any] = {
        "question": "{asked}",
        "asked": [together_question(found.devices[device]) for device in devices["device"]],
        "choices": (NONE, ALL),
    }
    ungrouped = devices["device"].isin(terms["device"][~terms["declared"]])
    findings.add(devices, ungrouped, "warning", "undeclared-simultaneous", message, **asked)
    typed = np.array([str(found.pairs[device].get("class", CLIENT)) for device in devices["device"]], object)
    strange = np.array([bool(text) and name_key(text) not in _CLASSES for text in typed], bool)
    message = f"The class “{{typed}}” is neither {CLIENT} nor {ACCESS_POINT}, so the lower caps of a {CLIENT} are used."
    findings.add(devices, strange, "warning", "unknown-class", message, typed=typed)


def _standing(findings: pd.DataFrame, blocking: pd.DataFrame) -> pd.DataFrame:
    """Those of the evaluation that hold here too, and the doubts that block here alone, in place of their notes."""
    wants_gain = (findings["code"] == "missing-gain") & findings["by_row"]
    findings = findings[~wants_gain & ~findings["code"].isin(_ABOUT_VERDICTS)]
    errors = findings["severity"] == "error"
    both = pd.concat([findings[errors], blocking, findings[~errors]], ignore_index=True)
    first_of_place = both.groupby(_PLACE, sort=False)["severity"].transform("first")
    return both[(both["severity"] == "error") | (first_of_place != "error")].drop_duplicates([*_PLACE, "question"])


def _declared_groups(terms: pd.DataFrame) -> dict[int, list[str]]:
    members = terms[terms["declared"]].drop_duplicates(["device", "number", "term"])
    sums = members.groupby(["device", "number"])["member"].agg(" + ".join)
    return {device: list(own) for device, own in sums.groupby("device")}


def most_gain(roster: Roster, found: Evaluated, band_names: list[str]) -> MostGain:
    """`found` is the roster's evaluation, and `band_names` says which band each of its cases is listed under."""
    with quiet_arrays():
        left, cautions = found.unsettled, Findings()
        classes = [_class_of(_typed_classes(roster, device)) for device in roster.devices]
        cases = found.cases.assign(
            band_name=np.array(band_names, object),
            device_class=np.array(classes, object)[found.cases["device"].to_numpy()],
            array_db=_of_equal_antennas_db(found.cases, left.sources),
            burst_db=_burst_db(found.cases, left),
        )
        cases["array_db"] = array_gain_db(cases, left.accepted)
        findings = _standing(
            found.findings, blocking_doubts(left.doubts, cases, left.terms, found.markets, left.answers)
        )
        faulty = {*findings["device"][findings["severity"] == "error"], *cases["device"][cases["broken"]]}
        rows = allowed_gains(cases, left.terms, found.markets)
        rows = rows[~rows["device"].isin(faulty)].reset_index(drop=True)
        _add_band_cautions(found, cases, rows, cautions)
        _add_device_cautions(found, cases, in_force(left.terms), cautions)
        findings = pd.concat([findings, cautions.frame()], ignore_index=True)
        order = np.lexsort([findings["severity"].map(SEVERITIES.index), findings["device"]])
        evaluated = replace(found, cases=cases, findings=findings.iloc[order])
        return MostGain(evaluated, rows, per_band(rows), classes, _declared_groups(left.terms))


def max_gain_table(most: MostGain) -> pd.DataFrame:
    """The public table. A gain that nothing bounds, or that does not exist, is NaN."""
    bands = most.bands.rename(columns={"band_name": "band"})
    gains = bands[["exposure_gain_dbi", "cap_gain_dbi", "max_gain_dbi"]].replace([np.inf, -np.inf], np.nan)
    words = bands[["limited_by", "rule", "cap", "reason"]]
    return pd.concat(
        [
            bands["device"].map(most.evaluated.devices.__getitem__),
            bands[["market", "band", "freq_mhz", "power_dbm"]],
            gains,
            words.astype(object).where(words != "", None),
            bands[["distance_cm", "exceeded", "unchecked"]],
        ],
        axis=1,
    )
