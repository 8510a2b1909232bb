"""From power, duty, loss and gain to EIRP, reconciled with any radiated figure that the lab gave."""

import numpy as np
import pandas as pd

from ..rules.physics import MOBILE_CM, from_db, to_db
from .findings import Findings
from .gather import Inputs

ROUNDING_DB = 0.02  # what rounded inputs can add to a stated figure


def settle_eirp(cases: pd.DataFrame, inputs: Inputs, findings: Findings) -> pd.DataFrame:
    """Afterwards eirp_dbm = power_dbm + 10 log(duty) - loss_db + gain_dbi + uplift_db, a missing gain counting as 0."""
    gain_dbi, radiated_dbm = cases["gain_dbi"].to_numpy(), cases["radiated_dbm"].to_numpy()
    radiated_only = cases["power_dbm"].isna().to_numpy() & ~np.isnan(radiated_dbm)
    loss_db, source = inputs.sources.pick("loss", cases, np.fmin(cases["loss_db"], cases["table_loss_db"]))
    inputs.sources.note("loss", cases, loss_db, source, ~radiated_only)
    loss_db = np.where(radiated_only, 0, loss_db)

    counted = np.where(cases["antennas_counted"], cases["antenna_count"], np.nan)
    sum_db = np.where(cases["chain_sum_db"].notna(), cases["chain_sum_db"], to_db(counted))
    uncounted = cases["per_antenna"].to_numpy() & np.isnan(sum_db)
    message = (
        "This power is per antenna, and nothing says how many there are: add an Antennas column with their number."
    )
    findings.add(cases, uncounted & ~cases["broken"], "error", "missing-value", message)
    unsummed = cases["per_antenna"] | (cases["chain_sum_db"].notna() & ~(cases["chains"] > 1))
    power_dbm = cases["power_dbm"].to_numpy() + np.where(unsummed, sum_db, 0) + cases["added_db"].to_numpy()
    power_dbm = np.where(radiated_only, radiated_dbm - np.nan_to_num(gain_dbi), power_dbm)

    duty = np.where(cases["power_averaged"] | (radiated_only & cases["radiated_averaged"]), 1, cases["duty"])
    averaged_dbm = cases["averaged_dbm"].to_numpy()
    higher = averaged_dbm - cases["averaged_step_db"].to_numpy() - ROUNDING_DB > power_dbm + to_db(duty)
    power_dbm = np.where(higher, np.fmax(power_dbm, averaged_dbm), power_dbm)
    duty = np.where(higher, from_db(averaged_dbm - power_dbm), duty)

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

    broken = cases["broken"].to_numpy() | uncounted
    return cases.assign(
        power_dbm=power_dbm,
        duty=duty,
        loss_db=loss_db,
        uplift_db=np.where(np.abs(uplift_db) > 1e-9, uplift_db, 0),
        eirp_dbm=np.where(broken, np.nan, eirp_dbm),
        power_mw=np.where(broken, np.nan, from_db(conducted_dbm)),
        eirp_mw=np.where(broken, np.nan, from_db(eirp_dbm)),
        radiated_only=radiated_only,
        portable=(cases["distance_cm"] < MOBILE_CM) | (cases["body"] == "implant"),
        broken=broken,
    )
