"""Findings that only the results can show: what a verdict lacks, or rests on."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..core.names import MIMO
from ..records import EXEMPT, NOT_EXEMPT, PASS
from ..rules.base import Market
from ..rules.physics import Array, from_db, near_field_cm, within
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
    def per_market(name: str) -> Array:
        return decisions[name].to_numpy().reshape(len(cases), len(markets))

    _missing_gain(cases, np.any(per_market("no_gain"), axis=1), sources, findings)
    _radiated_only(cases, (per_market("verdict") == PASS).any(axis=1), findings)
    _near_field(cases, findings)
    _mimo_with_one_antenna(cases, findings)
    _rounding_decides(cases, results, findings)
    for market, unchecked in zip(markets, per_market("unchecked").T, strict=True):
        message = (
            f"The {market.name} verdict of this row, and perhaps of others, rests on an [unchecked] figure: see Rules."
        )
        findings.add(cases, unchecked, "note", "unchecked-figure", message, once=True)
    _if_correlated(cases, decisions, terms, groups, markets, findings)


def _missing_gain(cases: pd.DataFrame, no_gain: Array, sources: Sources, findings: Findings) -> None:
    if not no_gain.any():
        return
    message = (
        "No antenna gain is given for {low_mhz:g} MHz{in_set}: add it to the row or to the gain table. "
        "For a module with no antenna yet, `rfbatch max-gain` gives the most that it may use."
    )
    asked: dict[str, Any] = {
        "in_set": np.where(cases["antenna_set"] != "", " in antenna set “" + cases["antenna_set"] + "”", ""),
        "cause": "No antenna gain is given.",
        "question": "{asked}",
        "asked": sources.questions("gain", cases),
    }
    findings.add(cases, no_gain, "error", "missing-gain", message, "gain_cell", by_row=True, **asked)


def _radiated_only(cases: pd.DataFrame, passes: Array, findings: Findings) -> None:
    message = (
        "A pass rests on a radiated figure alone, which stands in for the conducted power too. "
        "With an antenna below 0 dBi the conducted power is higher: give the gain."
    )
    alone = cases["radiated_only"].to_numpy() & np.isnan(cases["gain_dbi"].to_numpy())
    findings.add(cases, passes & alone, "warning", "radiated-only", message, once=True)


def _near_field(cases: pd.DataFrame, findings: Findings) -> None:
    reach_cm = near_field_cm(cases["low_mhz"].to_numpy())
    message = (
        "At {distance_cm:g} cm the user is inside λ/2π ({reach_cm:.0f} cm), where the far-field formula is doubtful."
    )
    near = ~cases["portable"].to_numpy() & ~cases["broken"].to_numpy() & (cases["distance_cm"].to_numpy() < reach_cm)
    findings.add(cases, near, "warning", "near-field", message, reach_cm=reach_cm)


def _mimo_with_one_antenna(cases: pd.DataFrame, findings: Findings) -> None:
    codes, modes = pd.factorize(cases["mode"].to_numpy())
    mimo = np.array([bool(re.search(MIMO, mode)) for mode in modes], bool)[codes]
    unnamed = (cases["antennas"].to_numpy() == "") & ~cases["gain_combined"].to_numpy()
    message = (
        "“{mode}” speaks of several chains, but the row is evaluated with one antenna. "
        "Check that its power is their total and its gain directional, or add an Antennas column."
    )
    single = unnamed & (cases["antenna_count"].to_numpy() == 1)
    findings.add(cases, mimo & single, "warning", "mimo-one-antenna", message, once=True)


def _rounding_decides(cases: pd.DataFrame, results: pd.DataFrame, findings: Findings) -> None:
    has_cutoff = ~np.isnan(results["cutoff"].to_numpy())
    if not has_cutoff.any():
        return
    case, value, limit, status = (results[name].to_numpy()[has_cutoff] for name in ("case", "value", "limit", "status"))
    message = (
        "The rounded index, which is the KDB's own method, makes this row {status}; "
        "the unrounded one would make it {other}."
    )
    other = np.where(within(value, limit), EXEMPT, NOT_EXEMPT).astype(object)
    findings.add(cases.loc[case], other != status, "warning", "rounding-decides", message, status=status, other=other)


def _if_correlated(
    cases: pd.DataFrame,
    decisions: pd.DataFrame,
    terms: pd.DataFrame,
    groups: pd.DataFrame,
    markets: tuple[Market, ...],
    findings: Findings,
) -> None:
    """Judge again the devices whose stated gain was accepted, though `correlated` gives more."""
    correlated_dbi, gain_dbi, uplift_db = (
        cases[name].to_numpy() for name in ("correlated_dbi", "gain_dbi", "uplift_db")
    )
    extra_db = np.fmax(correlated_dbi - gain_dbi - np.fmax(uplift_db, 0), 0)
    lower = (extra_db > 0.05) & ~cases["radiated_only"].to_numpy()
    if not lower.any():
        return
    again = cases["device"].isin(cases["device"][lower]).to_numpy()
    raised = cases.assign(eirp_mw=cases["eirp_mw"] * from_db(extra_db * lower))[again].reset_index(drop=True)
    _, theirs = judge(raised, markets)
    differs = theirs["verdict"].to_numpy() != decisions["verdict"].to_numpy()[again[decisions["case"]]]
    sums, _ = sum_groups(terms[terms["declared"]], raised, theirs, markets)
    both = sums.merge(groups, on=["device", "number", "antenna_set", "market"])
    sum_differs = raised["device"].isin(both["device"][both["verdict_x"] != both["verdict_y"]]).to_numpy()
    changed = differs.reshape(len(raised), -1).any(axis=1) | (sum_differs & lower[again])
    message = (
        "The stated gain, {stated_dbi:.2f} dBi, is the {gain_method} one, and is accepted. The correlated gain, "
        "{correlated_dbi:.2f} dBi, would change the verdict: confirm that the signals are not correlated."
    )
    findings.add(raised, changed, "warning", "correlation-decides", message, "gain_cell")
