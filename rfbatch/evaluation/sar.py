"""Judge cases by the SAR that was measured on their radio and band."""

from math import isnan, log10, nan
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.bands import GSM
from ..core.regions import REGION_BITS
from ..core.units import from_decibels
from ..records import FAIL, NEEDS_TEST, PASS, Sar
from ..rules.base import Market
from ..rules.physics import Array, to_db, within
from ..rules.sar import LIMITS, NEAR_DB, SAR_RULES, UP_TO_MHZ, Limits
from .measurements import Kin, Measurement

_OF_CASE = ["sar", "power_dbm", "duty", "distance_cm", "portable", "body", "tier", "high_mhz"]
_ROUNDING_DB = 1e-9


class Judged(NamedTuple):
    w_kg: float
    limit_w_kg: float
    fails: bool
    clears: bool
    blocks: bool  # it speaks for the row, and is over the limit
    scaled_db: float
    source: str
    of_head: bool
    farther: bool  # it would speak for the row, but was measured farther away

    @property
    def ratio(self) -> float:
        return self.w_kg / self.limit_w_kg


def _excess_db(found: Measurement, case: Any) -> float:
    """How far the case's power is above the one that the SAR is reported for."""
    return float(np.fmax(case.power_dbm - found.declared_dbm, 0))


def _gap_db(found: Measurement, case: Any) -> float:
    """How far the case's power is above the one that was measured at. GSM's modes compare by their frame averages."""
    if isnan(found.at_dbm):
        return _excess_db(found, case)
    gap_db = case.power_dbm - found.at_dbm
    if found.sar.technology == GSM and found.duty > 0 and case.duty < 1:
        gap_db += 10 * log10(case.duty / found.duty)
    return 0.0 if isnan(gap_db) else max(gap_db, 0.0)


def _scaled_w_kg(kin: Kin, case: Any, gap_db: float) -> float:
    """Scaling stops at NEAR_DB: a row further above is not cleared, but more power never mends a failure."""
    found, as_reported_w_kg = kin.measurement, kin.measurement.w_kg
    if kin.own or isnan(found.at_dbm):  # the case is above its declared power only in the reading of a doubt
        as_reported_w_kg *= from_decibels(min(_excess_db(found, case), NEAR_DB))
    if kin.own:
        return as_reported_w_kg
    duty_factor = 1.0 if found.sar.technology == GSM or not found.duty > 0 else max(case.duty / found.duty, 1.0)
    return max(as_reported_w_kg, found.measured_w_kg * from_decibels(min(gap_db, NEAR_DB)) * duty_factor)


def _judge_one(kin: Kin, case: Any, limits: Limits) -> Judged:
    found, sar, gap_db = kin.measurement, kin.measurement.sar, _gap_db(kin.measurement, case)
    extremity, occupational = case.body == "extremity", case.tier == "occupational"
    of_limb = sar.position == "extremity"
    limit_w_kg, mass_g = limits.of(of_limb or (extremity and not sar.position), occupational)
    relevant = found.usable and kin.stands_for and (extremity or not of_limb) and sar.mass_g <= mass_g
    speaks = relevant and sar.distance_cm <= case.distance_cm
    w_kg = _scaled_w_kg(kin, case, gap_db) if speaks else found.w_kg
    if sar.mass_g > mass_g and not sar.position:  # it may be an extremity's, and says nothing of 1 g
        limit_w_kg, _ = limits.of(True, occupational)
    over = not within(np.array(w_kg), limit_w_kg)
    fails = over and sar.mass_g >= mass_g and not sar.unsure  # over 10 g, a high 1 g figure may be within the limit
    clears = speaks and not over and gap_db <= NEAR_DB + _ROUNDING_DB
    source, of_head = f"{sar.sheet}!{sar.cell}", sar.position == "head"
    return Judged(w_kg, limit_w_kg, fails, clears, over and speaks, gap_db, source, of_head, relevant and not speaks)


def _judge_case(case: Any, limits: Limits, bit: int) -> Judged | None:
    """By its own line's measurement if that clears it, else by the worst of its kin."""
    kin = [one for one in case.sar if not one.measurement.left_out & bit]

    def has_its_mass(sar: Sar) -> bool:
        return sar.mass_g == limits.of((sar.position or case.body) == "extremity", False)[1]

    exact = {(sar.sheet, sar.line) for one in kin if has_its_mass(sar := one.measurement.sar)}
    kin = [one for one in kin if has_its_mass(sar := one.measurement.sar) or (sar.sheet, sar.line) not in exact]
    judged = [(one.own, _judge_one(one, case, limits)) for one in kin]
    own = [found for is_own, found in judged if is_own]
    candidates = own if any(found.clears or found.fails for found in own) else [found for _, found in judged]
    if failing := [found for found in candidates if found.fails]:
        return max(failing, key=attrgetter("ratio"))
    clearing = [found for found in candidates if found.clears]
    if not (clearing and case.portable) or any(found.blocks for found in candidates):
        return None
    farther = [found for found in candidates if found.farther]
    body_only_farther = all(found.of_head for found in clearing) and not all(found.of_head for found in farther)
    if body_only_farther and case.distance_cm > 0:
        return None
    worst = max(clearing + farther, key=attrgetter("ratio"))
    return worst if within(np.array(worst.w_kg), worst.limit_w_kg) else None


def judge_by_sar(cases: pd.DataFrame, market: Market, decided: dict[str, Array]) -> dict[str, Array]:
    """Changes the market's decisions, and returns the result of its SAR rule for the cases that have one."""
    rule, measured = SAR_RULES.get(market.regulator), pd.notna(cases["sar"].to_numpy())
    if not (rule and measured.any()):
        return {}
    eligible = measured & (cases["high_mhz"] <= UP_TO_MHZ) & (cases["body"] != "implant") & ~cases["broken"]
    found = {
        case.Index: judged
        for case in cases.loc[eligible, _OF_CASE].itertuples()
        if (judged := _judge_case(case, LIMITS[market.regulator], REGION_BITS[market.regulator]))
    }
    if not found:
        return {}
    at = np.array(list(found))
    w_kg, limit_w_kg, fails, _, _, scaled_db, sources, *_ = map(np.array, zip(*found.values(), strict=True))
    margin_db = to_db(limit_w_kg / w_kg)
    margin_db = np.where(fails, margin_db, np.clip(margin_db, 0, 99))
    room_db = np.where(fails, margin_db, np.fmin(margin_db, NEAR_DB - scaled_db))
    occupational = (cases["tier"].to_numpy()[at] == "occupational") & bool(rule.unchecked)
    result = {
        "case": at,
        "freq_mhz": cases["low_mhz"].to_numpy()[at],
        "value": w_kg,
        "limit": limit_w_kg,
        "ratio": w_kg / limit_w_kg,
        "margin_db": margin_db,
        "status": np.where(fails, FAIL, PASS).astype(object),
        "reason": "measured at " + sources.astype(object),
        "max_power_dbm": cases["power_dbm"].to_numpy()[at] + room_db,
        "unchecked": occupational | (~fails & (scaled_db > _ROUNDING_DB)),
    }
    _decide(decided, result, rule.id)
    return result


def _decide(decided: dict[str, Array], result: dict[str, Array], rule_id: str) -> None:
    """A row that an exemption clears keeps it, and adds the smaller of its two ratios to a sum."""
    at = result["case"]
    open_ = (decided["verdict"][at] == NEEDS_TEST) & ~decided["never_clears"][at]
    taken = (result["status"] == FAIL) | open_
    decided["share"][at] = np.where(taken, result["ratio"], np.fmin(decided["share"][at], result["ratio"]))
    new: dict[str, object] = {name: result[name][taken] for name in ("margin_db", "max_power_dbm", "unchecked")}
    new |= {"verdict": result["status"][taken], "share_unchecked": result["unchecked"][taken]}
    new |= {"rule": rule_id, "test": "", "min_distance_cm": nan, "max_gain_dbi": nan}
    for name, values in new.items():
        decided[name][at[taken]] = values
