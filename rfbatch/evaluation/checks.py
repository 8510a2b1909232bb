"""For each kind of printed figure: the values that are right, and those that a known slip would give."""

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.units import dimension
from ..rules import MARKETS, fcc_v06
from ..rules.base import Market
from ..rules.physics import DIPOLE_GAIN_DBI, MOBILE_CM, Array, field_v_m, from_db, to_db
from .figures import Figures
from .workings import Slips, Workings

SLACK_DB = 0.03  # intermediates rounded to three digits, and pi as 3.14
LIMIT_SLACK_DB = 0.002
_FIELD_DB = 120 + 2 * float(to_db(field_v_m(np.array(1.0))))  # from mW/cm² in dB to dBµV/m
REGULATORS = [market for market in MARKETS.values() if market.id == market.regulator]
_OTHER_LIMITS_DBM = (23.98, 24, 30, 31.76, 33, 33.01, 34.77, 36, 36.02, 36.92, 38.45, 40.6)


class Check(NamedTuple):
    right: Figures
    slips: Slips
    slack_db: float = SLACK_DB


class _Series(NamedTuple):
    """Printed figures of one kind."""

    quantity: str
    unit: str
    regulator: str
    at_cm: float
    own: Array  # flags them among all that the lab printed


def check_for(work: Workings, found: pd.DataFrame, quantity: str, unit: str, regulator: str, at_cm: float) -> Check:
    own = np.isin(work.printed["figure"].to_numpy(), found["figure"].to_numpy())
    return _CHECKS.get(quantity, _ratio)(work, _Series(quantity, unit, regulator, at_cm, own))


def _basis(work: Workings, series: _Series) -> Figures:
    return work.lab(series.quantity, basis=True, where=series.own)


def _if_unitless(series: _Series, figures: Figures) -> Figures:
    return figures.where(np.full(len(figures.levels_db), not series.unit))


def _gain(work: Workings, series: _Series) -> Check:
    basis = _basis(work, series)
    slips = {
        "10^(G/20) was used for 10^(G/10)": basis * 0.5,
        "the gain in dBi was used as a numeric gain": Figures.about(to_db(basis.first_db)),
        "dBd and dBi were mixed up": basis - DIPOLE_GAIN_DBI | basis + DIPOLE_GAIN_DBI,
    }
    return Check(basis + Figures.about(np.zeros(len(work.cases)), 0.005), slips)


def _power(work: Workings, series: _Series) -> Check:
    basis, tolerance_db = _basis(work, series), work.column("tolerance_db")
    slips = {
        "the tune-up tolerance was left out": (basis - tolerance_db).where(tolerance_db > 0),
        "the power in dBm was used as mW": Figures.about(to_db(basis.first_db)),
    }
    return Check(basis + (work.zero | work.reductions), slips)


def _radiated(work: Workings, series: _Series) -> Check:
    return Check(work.computed_eirp | _basis(work, series) + work.reductions, work.eirp_slips())


def _density(work: Workings, series: _Series) -> Check:
    """The lab's "safe" distance may be the one that it used, and a figure with no unit may be in W/m²."""
    density, safe = work.density(series.at_cm), work.lab("safe_distance")
    at_safe = (work.eirp - safe * 2 - work.area_db(1.0)).where(_is_chosen(safe))
    slips = {cause: eirp - work.area_db(series.at_cm) for cause, eirp in work.eirp_slips().items()}
    return Check(density | at_safe | _if_unitless(series, density + 10), slips)


def _field(work: Workings, series: _Series) -> Check:
    slips = {cause: eirp - work.area_db(series.at_cm) + _FIELD_DB for cause, eirp in work.eirp_slips().items()}
    return Check(work.density(series.at_cm) + _FIELD_DB, slips, 2 * SLACK_DB)


def _field_limit(work: Workings, series: _Series) -> Check:
    slips = {"it is the limit of the other tier": work.field_limits(series.regulator, other_tier=True)}
    return Check(work.field_limits(series.regulator), slips, 3 * SLACK_DB)  # √(377 S) is not quite the tables' own E


def _index(work: Workings, series: _Series) -> Check:
    return Check(work.index | work.limits(series.regulator, False) | work.index_limit, {})


def _result(work: Workings, series: _Series) -> Check:
    powers = work.power + work.reductions | work.eirp | work.eirp - DIPOLE_GAIN_DBI
    mobile = (work.density() | work.density() + 10).where(~work.column("portable"))
    return Check(work.index | mobile | work.ratio(series.regulator) | powers, {})


def _safe_distance(work: Workings, series: _Series) -> Check:
    reach = (work.eirp - work.density_limit(series.regulator) - work.area_db(1.0)) * 0.5
    up_to_whole_cm = Figures.about(to_db(np.ceil(from_db(reach.first_db))))
    distance_db, own = to_db(work.column("distance_cm")), work.lab(series.quantity, where=series.own)
    kept = Figures.about(distance_db).where(reach.first_db <= distance_db)
    generous = own.where(_is_chosen(own) & (own.first_db >= reach.first_db))
    slips = {cause: reach + (eirp.first_db - work.eirp.first_db) / 2 for cause, eirp in work.eirp_slips().items()}
    return Check(reach | up_to_whole_cm | kept | generous, slips)


def _allowed_gain(work: Workings, series: _Series) -> Check:
    gain = Figures.about(work.gain.otherwise(work.zero).first_db, 0.05)
    by_power = (work.lab_threshold | _other_limits(work)) - work.power
    return Check(gain - _ratio_with_gain(work, series.regulator) | by_power | by_power + DIPOLE_GAIN_DBI, {})


def _margin_db(work: Workings, regulator: str) -> Figures:
    """Some labs print the room as negative, and some as the limit less the density."""
    ratio = work.ratio(regulator) | work.lab("ratio")
    room = from_db(work.density_limit(regulator).first_db) - from_db(work.density().first_db)
    difference = Figures.about(room, 0.002).where(np.abs(room - work.lab("margin").first_db) < 0.01)
    return -ratio | ratio.where(ratio.first_db < 0) | difference


def _margin(work: Workings, series: _Series) -> Check:
    """In dB, as a part of the limit, or as the limit less the value."""
    if series.unit == "dB":
        return Check(_margin_db(work, series.regulator), {})
    if series.unit == "%":
        return Check(Figures(to_db(1 - from_db(work.ratio(series.regulator).levels_db[:, :, [0, 2, 1]]))), {})
    if dimension(series.unit) == "density":
        limit, value = work.density_limit(series.regulator), work.density()
    else:
        limit, value = work.limits(series.regulator, False), work.eirp
    values = from_db(value.first_db)[:, None, None] * from_db(np.array([0, SLACK_DB, -SLACK_DB]))
    return Check(Figures(to_db(from_db(limit.levels_db) - values)), {})


def _ratio(work: Workings, series: _Series) -> Check:
    """With no unit, it may be in per cent."""
    ratio = work.ratio(series.regulator)
    return Check(ratio | _if_unitless(series, ratio + 20), work.ratio_slips())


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


def _limit(work: Workings, series: _Series) -> Check:
    unit, regulator = series.unit, series.regulator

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

    right = limits(regulator) | _if_unitless(series, work.zero.where(work.lab("ratio").known))
    if unit in ("dBm", "W"):  # the radio rules' own power limits, and those of the old 47 CFR 2.1091, often stand here
        right |= _other_limits(work)
    freq_mhz = work.subject.low_mhz
    slips = {
        "f/1500 was used above 1500 MHz": Figures.about(to_db(freq_mhz / 1500)).where(freq_mhz > 1500),
        "it is the limit above 1500 MHz": work.zero.where(freq_mhz < 1500),
        "it is the limit of the other tier": limits(regulator, True),
    }
    slips |= {limit_of_market(market): limits(market.regulator) for market in REGULATORS}
    return Check(right, slips, LIMIT_SLACK_DB)


def limit_of_market(market: Market) -> str:
    return f"it is the {market.name} limit"


_CHECKS = {
    "power": _power,
    "gain": _gain,
    "eirp": _radiated,
    "erp": _radiated,
    "density": _density,
    "field": _field,
    "field_limit": _field_limit,
    "limit": _limit,
    "index": _index,
    "result": _result,
    "safe_distance": _safe_distance,
    "allowed_gain": _allowed_gain,
    "margin": _margin,
}
