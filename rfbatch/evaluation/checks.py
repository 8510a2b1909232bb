"""For each kind of printed figure: the values that are right, and those that a known slip would give."""

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.units import dimension
from ..rules import MARKETS, fcc_v06
from ..rules.physics import DIPOLE_GAIN_DBI, MOBILE_CM, Array, field_v_m, from_db, to_db
from .figures import Figures
from .workings import Slips, Workings

SLACK_DB = 0.03  # intermediates rounded to three digits, and pi as 3.14
LIMIT_SLACK_DB = 0.002
_FIELD_DB = 120 + 2 * float(to_db(field_v_m(np.array(1.0))))  # from mW/cm² in dB to dBµV/m
_OTHER_LIMITS_DBM = (23.98, 24, 30, 31.76, 33, 33.01, 34.77, 36, 36.02, 36.92, 38.45, 40.6)


class Check(NamedTuple):
    right: Figures
    slips: Slips
    slack_db: float = SLACK_DB


def check_for(work: Workings, found: pd.DataFrame, quantity: str, unit: str, regulator: str, at_cm: float) -> Check:
    if quantity in ("power", "gain", "eirp", "erp"):
        basis = work.lab(quantity, basis=True, where=work.printed["figure"].isin(found["figure"]).to_numpy())
        if quantity == "gain":
            return Check(basis + Figures.about(np.zeros(len(work.cases)), 0.005), _numeric_gain_slips(basis))
        if quantity == "power":
            tolerance_db = work.column("tolerance_db")
            slips = {
                "the tune-up tolerance was left out": (basis - tolerance_db).where(tolerance_db > 0),
                "the power in dBm was used as mW": Figures.about(to_db(basis.first_db)),
            }
            return Check(basis + (work.zero | work.reductions), slips)
        return Check(work.computed_eirp | basis + work.reductions, work.eirp_slips())
    if quantity == "density":
        slips = {cause: eirp - work.area_db(at_cm) for cause, eirp in work.eirp_slips().items()}
        at_kept = (
            work.eirp - work.lab("safe_distance") * 2 - work.area_db(1.0)
        )  # its "safe" distance may be the one it used
        return Check(
            work.density(at_cm)
            | at_kept.where(_is_chosen(work.lab("safe_distance")))
            | (work.density(at_cm) + 10).where(np.full(len(work.cases), not unit)),
            slips,
        )
    if quantity == "field":
        slips = {cause: eirp - work.area_db(at_cm) + _FIELD_DB for cause, eirp in work.eirp_slips().items()}
        return Check(work.density(at_cm) + _FIELD_DB, slips, 2 * SLACK_DB)
    if quantity == "field_limit":
        slips = {"it is the limit of the other tier": work.field_limits(regulator, other_tier=True)}
        return Check(work.field_limits(regulator), slips, 3 * SLACK_DB)  # √(377 S) is not quite the tables' own E
    if quantity == "limit":
        return _check_limit(work, unit, regulator)
    if quantity == "index":
        return Check(work.index | work.limits(regulator, False) | work.index_limit, {})
    if quantity == "result":
        powers = work.power + work.reductions | work.eirp | work.eirp - DIPOLE_GAIN_DBI
        mobile = (work.density() | work.density() + 10).where(~work.column("portable"))
        return Check(work.index | mobile | work.ratio(regulator) | powers, {})
    if quantity == "safe_distance":
        reach = (work.eirp - work.density_limit(regulator) - work.area_db(1.0)) * 0.5
        up_to_whole_cm = Figures.about(to_db(np.ceil(from_db(reach.first_db))))
        kept = Figures.about(to_db(work.column("distance_cm"))).where(
            reach.first_db <= to_db(work.column("distance_cm"))
        )
        slips = {cause: reach + (eirp.first_db - work.eirp.first_db) / 2 for cause, eirp in work.eirp_slips().items()}
        own = work.lab(quantity, where=work.printed["figure"].isin(found["figure"]).to_numpy())
        generous = own.where(_is_chosen(own) & (own.first_db >= reach.first_db))
        return Check(reach | up_to_whole_cm | kept | generous, slips)
    if quantity == "allowed_gain":
        by_exposure = Figures.about(work.gain.otherwise(work.zero).first_db, 0.05) - _ratio_with_gain(work, regulator)
        by_power = (work.lab("limit", where=work.printed["is_power"].to_numpy()) | _other_limits(work)) - work.power
        return Check(by_exposure | by_power | by_power + DIPOLE_GAIN_DBI, {})
    if quantity == "margin" and unit != "dB":
        limit, value = (
            (work.density_limit(regulator), work.density())
            if dimension(unit) == "density"
            else (work.limits(regulator, False), work.eirp)
        )
        room = from_db(limit.levels_db) - from_db(value.first_db)[:, None, None] * from_db(
            np.array([0, SLACK_DB, -SLACK_DB])
        )
        return Check(
            Figures(to_db(room))
            if unit != "%"
            else Figures(to_db(1 - from_db(work.ratio(regulator).levels_db[:, :, [0, 2, 1]]))),
            {},
        )
    ratio = work.ratio(regulator)
    if quantity == "margin":
        ratio |= work.lab("ratio")
        # Some labs print the room as negative, and some as the limit less the density.
        difference = Figures.about(
            from_db(work.density_limit(regulator).first_db) - from_db(work.density().first_db), 0.002
        )
        return Check(
            -ratio
            | ratio.where(ratio.first_db < 0)
            | difference.where(np.abs(difference.first_db - work.lab("margin").first_db) < 0.01),
            {},
        )
    return Check(ratio | (ratio + 20).where(np.full(len(work.cases), not unit)), work.ratio_slips())


def _other_limits(work: Workings) -> Figures:
    """Limits of EIRP and ERP that are not about exposure."""
    return reduce(or_, (Figures.about(np.full(len(work.cases), dbm), 0.005) for dbm in _OTHER_LIMITS_DBM))


def _ratio_with_gain(work: Workings, regulator: str) -> Figures:
    """With no gain given, a lab works out the allowed gain from the conducted power."""
    bare = (work.power + work.reductions - work.area_db()).where(~work.eirp.known)
    exempt = (work.eirp - work.limits(regulator, False)).where(~work.lab("density").known)
    return work.density_ratio(regulator) | (bare - work.density_limit(regulator)) | exempt | work.printed_ratio


def _is_chosen(distance: Figures) -> Array:
    """Whether a "safe distance" is a round one, of 20 cm or more, rather than a worked-out one."""
    distance_cm = from_db(distance.first_db)
    return (np.abs(distance_cm - np.round(distance_cm)) < 1e-6) & (np.round(distance_cm) >= MOBILE_CM)


def _numeric_gain_slips(basis: Figures) -> Slips:
    return {
        "10^(G/20) was used for 10^(G/10)": basis * 0.5,
        "the gain in dBi was used as a numeric gain": Figures.about(to_db(basis.first_db)),
        "dBd and dBi were mixed up": basis - DIPOLE_GAIN_DBI | basis + DIPOLE_GAIN_DBI,
    }


def _check_limit(work: Workings, unit: str, regulator: str) -> Check:
    def limits(named: str, other_tier: bool = False) -> Figures:
        density = work.limits(named, True, other_tier)
        if unit:
            return density if dimension(unit) == "density" else work.limits(named, False, other_tier)
        either = (work.zero + 10 * np.log10(fcc_v06.BODY_INDEX)) | (work.zero + 10 * np.log10(fcc_v06.EXTREMITY_INDEX))
        both_printed = work.lab("limit").meets(work.index_limit, 0.01)
        return (
            work.index_limit
            | work.index
            | either.where(both_printed)
            | density
            | density + 10
            | work.limits(named, False, other_tier)
        )

    right = limits(regulator) | work.zero.where(np.full(len(work.cases), not unit) & work.lab("ratio").known)
    if unit in ("dBm", "W"):  # the radio rules' own power limits, and those of the old 47 CFR 2.1091, often stand here
        right |= _other_limits(work)
    freq_mhz = work.subject.low_mhz
    slips = {
        "f/1500 was used above 1500 MHz": Figures.about(to_db(freq_mhz / 1500)).where(freq_mhz > 1500),
        "it is the limit of the other tier": limits(regulator, True),
    }
    slips |= {
        f"it is the {market.name} limit": limits(market.regulator)
        for market in MARKETS.values()
        if market.id == market.regulator
    }
    return Check(right, slips, LIMIT_SLACK_DB)
