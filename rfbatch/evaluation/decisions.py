"""Decide each case in one market, from the results of that market's rules.

Throughout, `found` has a row per case and a column per rule of the market, the limit first.
"""

import numpy as np
import pandas as pd

from ..records import FAIL, INPUT_ERROR, NEEDS_TEST, PASS
from ..rules.base import Market
from ..rules.physics import MAGNETIC_BELOW_MHZ, MOBILE_CM, Array, near_field_cm
from ..rules.sar import UP_TO_MHZ
from .results import Subject


def _first_of(choices: dict[str, Array], otherwise: str) -> Array:
    """For each case, the first word whose condition holds."""
    words = np.array([*choices, otherwise], object)
    return words[np.select(list(choices.values()), range(len(choices)), len(choices))]


def _in_magnetic_field(subject: Subject) -> Array:
    """Where a power density can fail a row, but cannot clear it."""
    return (subject.low_mhz < MAGNETIC_BELOW_MHZ) & (subject.exposure.distance_cm < near_field_cm(subject.low_mhz))


def _stimulates_nerves(market: Market, subject: Subject) -> Array:
    if not market.nerve_stimulation_mhz:
        return np.zeros(len(subject.low_mhz), bool)
    low_mhz, high_mhz = market.nerve_stimulation_mhz
    return (subject.low_mhz <= high_mhz) & (subject.high_mhz >= low_mhz)


def _clearing(market: Market, found: dict[str, Array], magnetic: Array) -> Array:
    """Of the rules that hold, those that may clear the case."""
    clears = found["holds"].copy()
    clears[:, 0] &= ~magnetic
    if market.limit_decides:
        clears[:, 1:] &= ~(clears[:, :1] | found["wants_gain"][:, :1])
    return clears


def _carrier(found: dict[str, Array], clears: Array) -> Array:
    """The rule that carries a verdict: one that clears, a checked one, an exemption, the widest margin; in that order.

    Where none clears, the limit comes before the exemptions.
    """
    is_limit = np.arange(clears.shape[1]) == 0
    preference = 1e6 * clears + 1e5 * (clears & ~found["unchecked"]) + 1e4 * (clears != is_limit)
    return (preference + np.nan_to_num(found["margin_db"], nan=-5e4)).argmax(axis=1)


def _share(market: Market, subject: Subject, portable: Array, found: dict[str, Array]) -> tuple[Array, Array]:
    """What each case adds to a sum, and whether that rests on an unchecked figure."""
    if market.portable_share:
        if_portable = market.portable_share(subject.power_mw, subject.low_mhz, subject.high_mhz, subject.exposure)
    else:
        if_portable = np.fmin.reduce(found["ratio"][:, [rule.counts_in_sums for rule in market.rules]], axis=1)
    unchecked = np.where(
        portable, found["unchecked"].any(axis=1) | market.portable_share_unchecked, found["unchecked"][:, 0]
    )
    return np.where(portable, if_portable, found["ratio"][:, 0]), unchecked


def _passes_from_cm(market: Market, subject: Subject, portable: Array, distance_cm: Array) -> Array:
    """A portable row that no distance exempts may still pass as a mobile one."""
    may_be_mobile = ~subject.exposure.implant & (subject.low_mhz >= MAGNETIC_BELOW_MHZ)
    stuck = np.flatnonzero(portable & np.isnan(distance_cm) & may_be_mobile)
    if len(stuck):
        moved = subject.take(stuck).at(np.full(len(stuck), MOBILE_CM))
        _, limit, _ = moved.worst(market.limit)
        distance_cm[stuck] = MOBILE_CM * np.maximum(np.sqrt(moved.value(market.limit) / limit), 1)
    return distance_cm


def decide_cases(market: Market, subject: Subject, cases: pd.DataFrame, found: dict[str, Array]) -> dict[str, Array]:
    portable, broken = cases["portable"].to_numpy(), cases["broken"].to_numpy()
    magnetic, nerves = _in_magnetic_field(subject), _stimulates_nerves(market, subject)
    clears, over_limit = _clearing(market, found, magnetic), found["status"][:, 0] == FAIL
    cleared = clears.any(axis=1)
    undecided = ~cleared & ~over_limit
    tested = portable & pd.notna(cases["sar"].to_numpy())  # its lab seeks no exemption, and so gives no gain
    no_gain = undecided & ~tested & found["wants_gain"].any(axis=1)
    verdict = _first_of({INPUT_ERROR: broken | no_gain, FAIL: over_limit, PASS: cleared & ~nerves}, NEEDS_TEST)
    tests = {
        "": verdict != NEEDS_TEST,
        "nerve stimulation": nerves,
        "field strength": ~portable & (subject.low_mhz < UP_TO_MHZ),
        "SAR": subject.low_mhz <= UP_TO_MHZ,
    }
    rows, carrier = np.arange(len(cases)), np.where(over_limit, 0, _carrier(found, clears))
    judged = ~np.isnan(found["margin_db"][rows, carrier]) & ~no_gain
    by_limit = ~np.isnan(found["margin_db"][:, 0])
    hopeless = no_gain | nerves | (~portable & magnetic & undecided)
    share, share_unchecked = _share(market, subject, portable, found)

    def best(name: str, function: np.ufunc) -> Array:
        return np.where(by_limit, found[name][:, 0], function.reduce(found[name], axis=1))

    min_distance_cm = _passes_from_cm(market, subject, portable, best("min_distance_cm", np.fmin))
    return {
        "verdict": verdict,
        "margin_db": np.where(no_gain, np.nan, best("margin_db", np.fmax)),
        "rule": np.where(judged, np.array([rule.id for rule in market.rules], object)[carrier], ""),
        "unchecked": judged & found["unchecked"][rows, carrier],
        "share": np.where(no_gain, np.nan, share),
        "share_unchecked": share_unchecked,
        "test": _first_of(tests, "power density"),
        "limit_clears": ~magnetic,
        "never_clears": nerves,
        "no_gain": no_gain & ~broken,
        "min_distance_cm": np.where(hopeless, np.nan, min_distance_cm),
        "max_gain_dbi": np.where(hopeless, np.nan, best("max_gain_dbi", np.fmax)),
        "max_power_dbm": np.where(hopeless, np.nan, best("max_power_dbm", np.fmax)),
    }
