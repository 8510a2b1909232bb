"""Findings that only the results can show: what a verdict lacks, or rests on."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.names import MIMO
from ..records import EXEMPT, NOT_EXEMPT, PASS
from ..rules.base import Market
from ..rules.physics import from_db, near_field_cm, within
from .findings import Findings
from .groups import sum_groups
from .judge import judge
from .sources import Sources


def add_cautions(
    cases: pd.DataFrame,
    results: pd.DataFrame,
    decisions: pd.DataFrame,
    terms: pd.DataFrame,
    groups: pd.DataFrame,
    markets: tuple[Market, ...],
    sources: Sources,
    findings: Findings,
) -> None:
    def per_market(values: pd.Series) -> np.ndarray:
        return values.to_numpy().reshape(len(cases), len(markets))

    no_gain = per_market(decisions["no_gain"])
    in_set = np.where(cases["antenna_set"] != "", " in antenna set “" + cases["antenna_set"] + "”", "")
    if no_gain.any():
        cause = "No antenna gain is given"
        message = cause + " for {low_mhz:g} MHz{in_set}: add it to the row or to the gain table. "
        message += "For a module with no antenna yet, `rfbatch max-gain` gives the most that it may use."
        asked: dict[str, Any] = {"cause": f"{cause}.", "question": "{asked}", "asked": sources.questions("gain", cases)}
        findings.add(
            cases,
            no_gain.any(axis=1),
            "error",
            "missing-gain",
            message,
            "gain_cell",
            by_row=True,
            in_set=in_set,
            **asked,
        )

    passes = per_market(decisions["verdict"] == PASS).any(axis=1)
    message = (
        "A pass rests on a radiated figure alone, which stands in for the conducted power too. "
        "With an antenna below 0 dBi the conducted power is higher: give the gain."
    )
    findings.add(
        cases,
        passes & cases["radiated_only"] & cases["gain_dbi"].isna(),
        "warning",
        "radiated-only",
        message,
        once=True,
    )

    reach_cm = near_field_cm(cases["low_mhz"].to_numpy())
    message = (
        "At {distance_cm:g} cm the user is inside λ/2π ({reach_cm:.0f} cm), where the far-field formula is doubtful."
    )
    near = ~cases["portable"] & ~cases["broken"] & (cases["distance_cm"] < reach_cm)
    findings.add(cases, near, "warning", "near-field", message, reach_cm=reach_cm)

    modes = pd.Series(cases["mode"].unique(), dtype=object)
    mimo = cases["mode"].isin(modes[modes.str.contains(MIMO)])
    message = (
        "“{mode}” speaks of several chains, but the row is evaluated with one antenna. "
        "Check that its power is their total and its gain directional, or add an Antennas column."
    )
    findings.add(
        cases,
        mimo & (cases["antennas"] == "") & (cases["antenna_count"] == 1) & ~cases["gain_combined"],
        "warning",
        "mimo-one-antenna",
        message,
        once=True,
    )

    rounded = results[results["cutoff"].notna()]
    differs = within(rounded["value"].to_numpy(), rounded["limit"].to_numpy()) != (rounded["status"] == EXEMPT)
    message = (
        "The rounded index, which is the KDB's own method, makes this row {status}; "
        "the unrounded one would make it {other}."
    )
    other = np.where(rounded["status"] == EXEMPT, NOT_EXEMPT, EXEMPT)
    findings.add(
        cases.loc[rounded["case"]],
        differs,
        "warning",
        "rounding-decides",
        message,
        status=rounded["status"],
        other=other,
    )

    for market, unchecked in zip(markets, per_market(decisions["unchecked"]).T, strict=True):
        message = (
            f"The {market.name} verdict of this row, and perhaps of others, rests on an [unchecked] figure: see Rules."
        )
        findings.add(cases, unchecked, "note", "unchecked-figure", message, once=True)
    _if_correlated(cases, decisions, terms, groups, markets, findings)


def _if_correlated(
    cases: pd.DataFrame,
    decisions: pd.DataFrame,
    terms: pd.DataFrame,
    groups: pd.DataFrame,
    markets: tuple[Market, ...],
    findings: Findings,
) -> None:
    """Judge again the devices whose stated gain was accepted, though `correlated` gives more."""
    extra_db = np.nan_to_num(np.fmax(cases["correlated_dbi"] - cases["gain_dbi"] - np.fmax(cases["uplift_db"], 0), 0))
    lower = (extra_db > 0.05) & ~cases["radiated_only"].to_numpy()
    if not lower.any():
        return
    again = cases["device"].isin(cases["device"][lower]).to_numpy()
    raised = cases.assign(eirp_mw=cases["eirp_mw"] * from_db(extra_db * lower), lower=lower)[again].reset_index(
        drop=True
    )
    _, theirs = judge(raised, markets)
    changed = (
        (theirs["verdict"].to_numpy() != decisions["verdict"].to_numpy()[again[decisions["case"]]])
        .reshape(len(raised), -1)
        .any(axis=1)
    )
    sums, _ = sum_groups(terms[terms["device"].isin(raised["device"])], raised, theirs, markets)
    both = sums[sums["declared"]].merge(groups, on=["device", "number", "antenna_set", "market"])
    changed |= (
        raised["device"].isin(both["device"][both["verdict_x"] != both["verdict_y"]]).to_numpy()
        & raised["lower"].to_numpy()
    )
    message = (
        "The stated gain, {stated_dbi:.2f} dBi, is the {gain_method} one, and is accepted. The correlated gain, "
        "{correlated_dbi:.2f} dBi, would change the verdict: confirm that the signals are not correlated."
    )
    findings.add(raised, changed, "warning", "correlation-decides", message, "gain_cell")
