"""Point out a stated gain that does not follow from its antennas, and the slip that would explain it."""

from typing import Any

import numpy as np
import pandas as pd

from ..rules.antennas import Antennas
from ..rules.physics import Array, to_db
from .findings import Findings
from .gain_tables import Listed

_MATCH_DB = 0.05 + 1e-9
_USED = "The stated gain is {stated_dbi:.2f} dBi, but {formula} {formula_dbi:.2f} dBi: {gain_dbi:.2f} dBi is used.{why}"
_PRINTED = (
    "Directional gain: the lab printed {stated_dbi:.2f} dBi, but {formula} {formula_dbi:.2f} dBi. "
    "Its figure is {way}.{why}"
)


def matches(stated_dbi: Array, gain_dbi: Array) -> Array:
    return np.abs(stated_dbi - gain_dbi) <= _MATCH_DB


def _likely_cause(stated_dbi: Array, antennas: Antennas, match: Array) -> Array:
    slips = {
        "the square and the division by N were left out": to_db(antennas.amplitude_sum),
        "the division by N was left out": to_db(antennas.amplitude_sum**2),
        "the square was left out": to_db(antennas.amplitude_sum / antennas.number),
        "the numeric gains were added up": to_db(antennas.power_sum),
        "it is the best gain plus 10 log N": antennas.best_dbi + to_db(antennas.number),
    }
    fits = [matches(stated_dbi, slip_dbi) & (antennas.number > 1) for slip_dbi in slips.values()]
    by_slip = np.select(fits, [np.array(f" Likely cause: {slip}.", object) for slip in slips], "")
    return np.where(match != "", " Likely cause: it is the " + match + " gain.", by_slip)


def report_differences(
    cases: pd.DataFrame,
    differs: Array,
    row_has_gain: Array,
    listed: Listed,
    antennas: Antennas,
    match: Array,
    correlation: Array,
    findings: Findings,
) -> None:
    """At the cell that states it, in the row or in the gain table. `match` is a formula that it does fit, if any."""
    stated_dbi = cases["stated_dbi"].to_numpy()
    words: dict[str, Any] = {
        "why": _likely_cause(stated_dbi, antennas, match),
        "cause": "The lab's combined gain fits no formula over its antennas.{why}",
        "formula": np.where(antennas.number > 1, "the " + correlation + " formula gives", "the antenna's own gain is"),
        "way": np.where(stated_dbi < cases["formula_dbi"].to_numpy(), "lenient", "strict"),
    }
    at_table = cases.assign(**listed.combined_place)
    in_table = differs & matches(stated_dbi, listed.combined_dbi)
    in_row = differs & (cases["gain_cell"].to_numpy() != "") & (row_has_gain | ~in_table)
    combined_in_row = differs & ~in_table & cases["gain_combined"].to_numpy()
    findings.add(cases, in_row, "warning", "gain-differs", _USED, "gain_cell", **words)
    findings.add(at_table, in_table & ~in_row, "warning", "gain-differs", _USED, **words)
    findings.add(at_table, in_table, "warning", "lab-value-differs", _PRINTED, **words)
    findings.add(cases, combined_in_row, "warning", "lab-value-differs", _PRINTED, "gain_cell", **words)
