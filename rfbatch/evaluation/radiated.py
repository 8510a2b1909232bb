"""From power, duty, loss and gain to EIRP, reconciled with any radiated figure that the lab gave."""

import numpy as np
import pandas as pd

from ..rules.physics import MOBILE_CM, Array, from_db, to_db
from .antenna_questions import HOW_MANY, AntennaQuestions
from .findings import Findings
from .gather import Inputs

ROUNDING_DB = 0.02  # what rounded inputs can add to a stated figure


def _chain_sum_db(cases: pd.DataFrame, questions: AntennaQuestions, findings: Findings) -> Array:
    """What takes a power that is one antenna's to the total; NaN if nothing says how many there are."""
    per_antenna, sum_db = cases["per_antenna"].to_numpy(), cases["chain_sum_db"].to_numpy()
    unsummed = per_antenna | (~np.isnan(sum_db) & ~(cases["chains"].to_numpy() > 1))
    sum_db = np.where(unsummed, np.where(np.isnan(sum_db), to_db(cases["antennas_counted"].to_numpy()), sum_db), 0)
    message = "This power is per antenna, and nothing says how many there are: give their number."
    asked = questions.ask(HOW_MANY, cases, flagged := np.isnan(sum_db) & ~cases["broken"].to_numpy())
    findings.add(cases, flagged, "error", "missing-value", message, **asked)
    return sum_db


def _with_averaged(cases: pd.DataFrame, power_dbm: Array, duty: Array) -> tuple[Array, Array]:
    """The power and duty, raised where the lab's time-averaged figure is above what they give."""
    averaged_dbm = cases["averaged_dbm"].to_numpy()
    higher = averaged_dbm - cases["averaged_step_db"].to_numpy() - ROUNDING_DB > power_dbm + to_db(duty)
    power_dbm = np.where(higher, np.fmax(power_dbm, averaged_dbm), power_dbm)
    return power_dbm, np.where(higher, from_db(averaged_dbm - power_dbm), duty)


def settle_eirp(cases: pd.DataFrame, inputs: Inputs, questions: AntennaQuestions, findings: Findings) -> pd.DataFrame:
    """Afterwards eirp_dbm = power_dbm + 10 log(duty) - loss_db + gain_dbi + uplift_db, a missing gain counting as 0."""
    power_dbm, gain_dbi, radiated_dbm = (cases[name].to_numpy() for name in ("power_dbm", "gain_dbi", "radiated_dbm"))
    radiated_only = np.isnan(power_dbm) & ~np.isnan(radiated_dbm)
    own_loss_db = np.fmin(cases["loss_db"].to_numpy(), cases["table_loss_db"].to_numpy())
    loss_db, source = inputs.sources.pick("loss", cases, own_loss_db)
    inputs.sources.note("loss", cases, loss_db, source, ~radiated_only)
    loss_db = np.where(radiated_only, 0, loss_db)

    sum_db = _chain_sum_db(cases, questions, findings)
    power_dbm = power_dbm + sum_db + cases["added_db"].to_numpy()
    power_dbm = np.where(radiated_only, radiated_dbm - np.nan_to_num(gain_dbi), power_dbm)
    averaged = cases["power_averaged"].to_numpy() | (radiated_only & cases["radiated_averaged"].to_numpy())
    power_dbm, duty = _with_averaged(cases, power_dbm, np.where(averaged, 1, cases["duty"]))

    conducted_dbm = power_dbm + to_db(duty)
    computed_dbm = conducted_dbm - loss_db + gain_dbi
    stated_dbm = radiated_dbm + np.where(cases["radiated_averaged"], 0, to_db(duty))
    raised = stated_dbm - cases["radiated_step_db"].to_numpy() - ROUNDING_DB > computed_dbm
    message = "The lab's radiated figure is {excess_db:.2f} dB above what its power and gain give, and is used instead."
    findings.add(
        cases, raised, "note", "radiated-higher", message, "radiated_cell", excess_db=stated_dbm - computed_dbm
    )
    eirp_dbm = np.where(raised | np.isnan(computed_dbm), stated_dbm, computed_dbm)
    uplift_db = eirp_dbm - (conducted_dbm - loss_db + np.nan_to_num(gain_dbi))

    broken = cases["broken"].to_numpy() | np.isnan(sum_db)
    return cases.assign(
        power_dbm=power_dbm,
        duty=duty,
        loss_db=loss_db,
        uplift_db=np.where(np.abs(uplift_db) > 1e-9, uplift_db, 0),
        eirp_dbm=np.where(broken, np.nan, eirp_dbm),
        power_mw=np.where(broken, np.nan, from_db(conducted_dbm)),
        eirp_mw=np.where(broken, np.nan, from_db(eirp_dbm)),
        radiated_only=radiated_only,
        portable=(cases["distance_cm"].to_numpy() < MOBILE_CM) | (cases["body"].to_numpy() == "implant"),
        broken=broken,
    )
