"""Settle each row's frequency, power, distance and exposure, filling in from pairs and defaults."""

from typing import Any

import numpy as np
import pandas as pd

from ..read.words.lexicon import header_question
from ..rules.physics import MOBILE_CM, Array
from .findings import Findings
from .gather import Inputs
from .sources import BUILT, DEFAULT, NOWHERE, PAIR, ROW, SET

MEASURED_SLACK_DB = 0.005
_NEAR = ("5 mm", "0 mm")  # the rules' least test distance, and contact


def settle_conditions(inputs: Inputs, findings: Findings) -> pd.DataFrame:
    rows, sources = inputs.rows, inputs.sources
    settled: dict[str, Array] = {}
    low_mhz = rows["low_mhz"].to_numpy()
    role_matters = (rows["base_low_mhz"].to_numpy() != low_mhz) & (low_mhz > 0)
    for name in ("tier", "body", "role", "duty"):
        settled[name], source = sources.pick(name, rows, rows[name])
        sources.note(name, rows, settled[name], source, role_matters if name == "role" else True)
    broken = rows["broken"].to_numpy()
    for settle in (_frequency, _power, _distance):
        columns, failed = settle(inputs, settled, findings)
        settled |= columns
        broken = broken | failed
    spacings_cm = np.array([pairs.get("antenna_spacing", np.nan) for pairs in inputs.pairs], float)
    settled["spacing_cm"] = spacings_cm[rows["device"].to_numpy()]
    return rows.assign(**settled, broken=broken, transmitter=np.arange(len(rows)))


def _ask(inputs: Inputs, findings: Findings, kind: str, where: Array, *finding: Any, **more: Any) -> None:
    """A finding that a typed value would settle."""
    if where.any():
        asked = inputs.sources.questions(kind, inputs.rows)
        findings.add(inputs.rows, where, *finding, question="{asked}", asked=asked, **more)


def _ask_missing(inputs: Inputs, findings: Findings, kind: str, where: Array, *message: str, **more: Any) -> None:
    """An error, unless the row has one already."""
    _ask(inputs, findings, kind, where & ~inputs.rows["broken"].to_numpy(), "error", "missing-value", *message, **more)


def _frequency(inputs: Inputs, settled: dict[str, Array], findings: Findings) -> tuple[dict[str, Array], Array]:
    rows, base = inputs.rows, settled["role"] == "base"
    low_mhz, source = inputs.sources.pick("low_mhz", rows, np.where(base, rows["base_low_mhz"], rows["low_mhz"]))
    high_mhz, _ = inputs.sources.pick("high_mhz", rows, np.where(base, rows["base_high_mhz"], rows["high_mhz"]))
    inputs.sources.note("frequency", rows, low_mhz, source)
    missing = source == NOWHERE
    message = "This row has no frequency, and names no band or channel that gives one: add it."
    _ask_missing(inputs, findings, "frequency", missing, message, "frequency_cell")
    return {"low_mhz": low_mhz, "high_mhz": high_mhz}, missing


def _power(inputs: Inputs, _: dict[str, Array], findings: Findings) -> tuple[dict[str, Array], Array]:
    rows, sources = inputs.rows, inputs.sources
    maximum_dbm, nominal_dbm, measured_dbm, radiated_dbm = (
        rows[name].to_numpy() for name in ("maximum_dbm", "nominal_dbm", "measured_dbm", "radiated_dbm")
    )
    radiated_only = np.isnan(np.fmax(nominal_dbm, maximum_dbm)) & (radiated_dbm > -np.inf)
    radiated_open = radiated_only & rows["radiated_open"].to_numpy()
    tolerance_db, source = sources.pick("tolerance", rows, rows["tolerance_db"])
    sources.note("tolerance", rows, tolerance_db, source, ~np.isnan(nominal_dbm) | radiated_open)
    no_tolerance = rows["needs_tolerance"].to_numpy() & (source == NOWHERE)
    message = "This power needs its tune-up tolerance, and has none: add it (0 if there is none)."
    _ask_missing(inputs, findings, "tolerance", no_tolerance, message)
    tolerance_db, given = np.nan_to_num(tolerance_db), source != NOWHERE
    declared_dbm = np.fmax(maximum_dbm, nominal_dbm + tolerance_db)
    above = (measured_dbm > declared_dbm + MEASURED_SLACK_DB) & ~no_tolerance
    message = (
        "The measured power, {measured_dbm:.2f} dBm, is above the tune-up maximum of {declared_dbm:.2f} dBm, "
        "and is used instead. Ask the lab to correct one of them."
    )
    findings.add(rows, above, "warning", "measured-above-tune-up", message, "measured_cell", declared_dbm=declared_dbm)
    power_dbm, source = sources.pick("power", rows, np.fmax(declared_dbm, measured_dbm))
    power_dbm = np.where(radiated_only & (source != SET), np.nan, power_dbm)
    sources.note("power", rows, power_dbm, source, ~np.isnan(power_dbm))
    missing = (source == NOWHERE) & ~radiated_only
    message = "This row has no power: fill it in, or delete the row if the device does not use it."
    findings.add(rows, missing & ~rows["broken"].to_numpy(), "error", "missing-value", message)
    settled = {
        "power_dbm": power_dbm,
        "radiated_dbm": radiated_dbm + np.where(radiated_open, tolerance_db, 0),
        "tolerance_db": tolerance_db,
        "tolerance_given": given,
    }
    return settled, missing | no_tolerance


def _why_portable(inputs: Inputs, body: Array) -> Array:
    """For each row, why 20 cm may not be assumed; empty if it may."""
    reason, elsewhere = inputs.rows["portable_hint"].to_numpy().copy(), body != "body"
    reason[elsewhere] = "the exposure is that of an " + body[elsewhere]
    reason[np.isin(inputs.rows["device"].to_numpy(), [device for device, _, _ in inputs.sars])] = "its SAR is given"
    return reason


def _ask_about_header(rows: pd.DataFrame, undecided: Array, unused: Array, findings: Findings) -> None:
    if not (undecided | unused).any():
        return
    cause = "“{doubtful_header}” could be the separation, or something else such as the lab's safe distance."
    asked: dict[str, Any] = {
        "cause": cause,
        "question": "{asked}",
        "asked": rows["doubtful_header"].map(header_question),
        "choices": ("distance", "safe distance", "ignore"),
    }
    findings.add(rows, undecided, "error", "doubtful-distance", cause, "distance_cell", **asked)
    message = f"{cause} The row is judged at the default distance ({MOBILE_CM:g} cm unless given)."
    findings.add(rows, unused, "warning", "doubtful-distance", message, "distance_cell", once=True, **asked)


def _distance(inputs: Inputs, settled: dict[str, Array], findings: Findings) -> tuple[dict[str, Array], Array]:
    rows = inputs.rows
    distance_cm, source = inputs.sources.pick("distance", rows, rows["distance_cm"])
    reason, doubtful_cm = _why_portable(inputs, settled["body"]), rows["doubtful_cm"].to_numpy()
    withheld = (source == BUILT) & (reason != "")
    message = "No distance is given, and 20 cm is not assumed because {reason}: add it."
    lacking = withheld & np.isnan(doubtful_cm)
    _ask_missing(inputs, findings, "distance", lacking, message, "distance_cell", reason=reason, choices=_NEAR)
    undecided = (doubtful_cm < distance_cm) | (withheld & ~np.isnan(doubtful_cm))
    _ask_about_header(rows, undecided, (doubtful_cm > distance_cm) & (source >= DEFAULT) & ~undecided, findings)
    failed = withheld | undecided
    assumed = (source == BUILT) & ~failed
    message = f"No distance is given, so {MOBILE_CM:g} cm is assumed. The verdict does not hold for use any closer."
    choices = (f"{MOBILE_CM:g} cm", *_NEAR)
    _ask(inputs, findings, "distance", assumed, "note", "assumed-distance", message, once=True, choices=choices)
    inputs.sources.note("distance", rows, distance_cm, source, ~failed)
    found = {"distance_cm": np.where(failed, np.nan, distance_cm), "distance_assumed": assumed}
    return found | {"distance_own": source == ROW, "distance_stated": (source == ROW) | (source == PAIR)}, failed
