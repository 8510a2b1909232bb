"""One rule's result for every case: its value, its limit, and the distance, gain and power at which the two meet."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..records import EXEMPT, FAIL, NOT_APPLICABLE, NOT_EXEMPT, PASS
from ..rules import physics
from ..rules.base import Exposure, Rule
from ..rules.physics import MOBILE_CM, Array, to_db, within

JUST_UNDER = 1 - 1e-6  # of a cutoff, which is itself not exempt
_STEPS_PER_CM = 1000


class Subject(NamedTuple):
    """What the rules are applied to: one array entry per case."""

    low_mhz: Array
    high_mhz: Array
    power_mw: Array
    eirp_mw: Array
    exposure: Exposure

    @classmethod
    def of(cls, cases: pd.DataFrame) -> "Subject":
        body = cases["body"].to_numpy()
        occupational = cases["tier"].to_numpy() == "occupational"
        exposure = Exposure(cases["distance_cm"].to_numpy(), occupational, body == "extremity", body == "implant")
        low_mhz, high_mhz, power_mw, eirp_mw = (cases[name].to_numpy() for name in cls._fields[:4])
        return cls(low_mhz, high_mhz, power_mw, eirp_mw, exposure)

    def take(self, rows: Array) -> "Subject":
        return Subject(
            self.low_mhz[rows], self.high_mhz[rows], self.power_mw[rows], self.eirp_mw[rows], self.exposure.take(rows)
        )

    def at(self, distance_cm: Array) -> "Subject":
        return self._replace(exposure=self.exposure._replace(distance_cm=distance_cm))

    def worst(self, rule: Rule) -> tuple[Array, Array, Array]:
        return rule.worst(self.low_mhz, self.high_mhz, self.exposure)

    def radiated_mw(self, rule: Rule) -> Array:
        return physics.erp_mw(self.eirp_mw) if rule.compares.endswith("ERP") else self.eirp_mw

    def value(self, rule: Rule) -> Array:
        """What the rule compares, in its unit."""
        if rule.is_limit:
            return physics.power_density_mw_cm2(self.eirp_mw, self.exposure.distance_cm) * rule.units_per_mw_cm2
        if rule.compares == "power":
            return self.power_mw
        return np.maximum(self.power_mw, self.radiated_mw(rule)) if "power" in rule.compares else self.radiated_mw(rule)


def _holds(value: Array, limit: Array, cutoff: Array) -> Array:
    return np.where(np.isnan(cutoff), within(value, limit), ~within(cutoff, value) & ~np.isnan(value + limit))


def _exempt_from_cm(rule: Rule, subject: Subject) -> Array:
    """The least distance under 20 cm at which the exemption holds, by bisection; NaN if there is none."""
    value, last = subject.value(rule), MOBILE_CM * _STEPS_PER_CM
    fails, holds = np.full(len(value), -1.0), np.full(len(value), last)
    while (holds - fails > 1).any():
        middle = np.maximum((fails + holds) // 2, 0)
        _, limit, cutoff = subject.at(middle / _STEPS_PER_CM).worst(rule)
        exempt = _holds(value, limit, cutoff)
        fails, holds = np.where(exempt, fails, middle), np.where(exempt, middle, holds)
    return np.where(holds < last, holds / _STEPS_PER_CM, np.nan)


def apply_rule(rule: Rule, subject: Subject, cases: pd.DataFrame, applies: Array) -> dict[str, Array]:
    """The rule's result for every case; no figures where it does not apply."""
    freq_mhz, limit, cutoff = subject.worst(rule)
    broken, value = cases["broken"].to_numpy(), subject.value(rule)
    in_range, known = applies & ~np.isnan(limit) & ~broken, ~np.isnan(value)
    judged, nothing = in_range & known, np.full(len(value), np.nan)
    value, limit = np.where(judged, value, np.nan), np.where(judged, limit, np.nan)
    holds, margin_db = _holds(value, limit, cutoff), to_db(limit / value)
    margin_db = np.where(within(value, limit), np.maximum(margin_db, 0), margin_db)
    if rule.is_limit:
        min_distance_cm = subject.exposure.distance_cm * np.sqrt(value / limit)
    else:
        min_distance_cm = nothing.copy()
        near = np.flatnonzero(applies & cases["portable"].to_numpy() & known)
        min_distance_cm[near] = _exempt_from_cm(rule, subject.take(near))
    gain_room_db = margin_db if rule.is_limit else to_db(limit / subject.radiated_mw(rule))
    gain_helps = within(subject.power_mw, limit) if "greater" in rule.compares else rule.compares != "power"
    by_unchecked_gain = cases["gain_unchecked"].to_numpy() & (rule.compares != "power")
    field_limit_v_m = rule.field_limit_v_m(freq_mhz, subject.exposure) if rule.field_limit_v_m else nothing
    words = np.array([NOT_APPLICABLE, *((FAIL, PASS) if rule.is_limit else (NOT_EXEMPT, EXEMPT))], object)
    reasons = np.array(
        ["", "the row has an input error", f"it applies only for {rule.scope}", "it needs the antenna gain"], object
    )
    return {
        "freq_mhz": np.round(freq_mhz, 9),
        "value": value,
        "limit": limit,
        "cutoff": np.where(judged, cutoff, np.nan),
        "ratio": value / limit,
        "field_v_m": physics.field_v_m(value / rule.units_per_mw_cm2) if rule.is_limit else nothing,
        "field_limit_v_m": np.where(judged, field_limit_v_m, np.nan),
        "margin_db": margin_db,
        "status": words[judged * (1 + holds)],
        "reason": reasons[np.select([judged, broken, ~in_range], [0, 1, 2], 3)],
        "min_distance_cm": min_distance_cm,
        "max_gain_dbi": np.where(gain_helps, cases["gain_dbi"].to_numpy() + gain_room_db, np.nan),
        "max_power_dbm": cases["power_dbm"].to_numpy() + to_db(np.fmin(limit, cutoff * JUST_UNDER) / value),
        "unchecked": judged & (rule.is_unchecked(freq_mhz, subject.exposure) | by_unchecked_gain),
        "holds": holds,
        "wants_gain": in_range & ~judged,
    }
