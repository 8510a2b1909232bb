"""Apply each market's rules to all cases, and decide each case."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.regions import REGION_BITS
from ..records import EXEMPT, FAIL, INPUT_ERROR, NEEDS_TEST, NOT_APPLICABLE, NOT_EXEMPT, PASS
from ..rules import physics
from ..rules.base import Exposure, Market, Rule
from ..rules.physics import MOBILE_CM, Array, to_db, within
from ..rules.sar import SAR_RULES, UP_TO_MHZ
from .sar import judge_by_sar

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
        return cls(*(cases[name].to_numpy() for name in cls._fields[:4]), exposure)  # type: ignore[call-arg]

    def take(self, rows: Array) -> "Subject":
        return Subject(
            self.low_mhz[rows], self.high_mhz[rows], self.power_mw[rows], self.eirp_mw[rows], self.exposure.take(rows)
        )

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
        _, limit, cutoff = rule.worst(
            subject.low_mhz, subject.high_mhz, subject.exposure._replace(distance_cm=middle / _STEPS_PER_CM)
        )
        exempt = _holds(value, limit, cutoff)
        fails, holds = np.where(exempt, fails, middle), np.where(exempt, middle, holds)
    return np.where(holds < last, holds / _STEPS_PER_CM, np.nan)


def _no_limit(freq_mhz: Array, _: Exposure) -> Array:
    return np.full(len(freq_mhz), np.nan)


def apply_rule(rule: Rule, subject: Subject, cases: pd.DataFrame, applies: Array) -> dict[str, Array]:
    """The rule's result for every case; no figures where it does not apply."""
    freq_mhz, limit, cutoff = rule.worst(subject.low_mhz, subject.high_mhz, subject.exposure)
    in_range = applies & ~np.isnan(limit) & ~cases["broken"].to_numpy()
    value = subject.value(rule)
    judged = in_range & ~np.isnan(value)
    value, limit = np.where(judged, value, np.nan), np.where(judged, limit, np.nan)
    holds, margin_db = _holds(value, limit, cutoff), to_db(limit / value)
    margin_db = np.where(within(value, limit), np.maximum(margin_db, 0), margin_db)
    if rule.is_limit:
        min_distance_cm = subject.exposure.distance_cm * np.sqrt(value / limit)
    else:
        min_distance_cm = np.full(len(value), np.nan)
        near = np.flatnonzero(applies & cases["portable"].to_numpy() & ~np.isnan(subject.value(rule)))
        min_distance_cm[near] = _exempt_from_cm(rule, subject.take(near))
    gain_room_db = margin_db if rule.is_limit else to_db(limit / subject.radiated_mw(rule))
    gain_helps = within(subject.power_mw, limit) if "greater" in rule.compares else rule.compares != "power"
    unchecked = rule.unchecked(freq_mhz, subject.exposure) if rule.unchecked else np.zeros(len(value), bool)
    nothing = np.full(len(value), np.nan)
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
        "field_limit_v_m": np.where(judged, (rule.field_limit_v_m or _no_limit)(freq_mhz, subject.exposure), np.nan),
        "margin_db": margin_db,
        "status": words[judged * (1 + holds)],
        "reason": reasons[np.select([judged, cases["broken"].to_numpy(), ~in_range], [0, 1, 2], 3)],
        "min_distance_cm": min_distance_cm,
        "max_gain_dbi": np.where(gain_helps, cases["gain_dbi"].to_numpy() + gain_room_db, np.nan),
        "max_power_dbm": cases["power_dbm"].to_numpy() + to_db(np.fmin(limit, cutoff * (1 - 1e-6)) / value),
        "unchecked": judged & (unchecked | (cases["gain_unchecked"].to_numpy() & (rule.compares != "power"))),
        "holds": holds,
        "wants_gain": in_range & ~judged,
    }


def _decide(market: Market, subject: Subject, cases: pd.DataFrame, found: dict[str, Array]) -> dict[str, Array]:
    """`found` has a column per rule of the market, the limit first."""
    portable, broken = cases["portable"].to_numpy(), cases["broken"].to_numpy()
    holds, margin_db = found["holds"].copy(), found["margin_db"]
    magnetic = (subject.low_mhz < physics.MAGNETIC_BELOW_MHZ) & (
        subject.exposure.distance_cm < physics.near_field_cm(subject.low_mhz)
    )
    over_limit = found["status"][:, 0] == FAIL
    holds[:, 0] &= ~magnetic
    if market.limit_decides:
        holds[:, 1:] &= ~(holds[:, :1] | found["wants_gain"][:, :1])
    nerves = np.zeros(len(cases), bool)
    if market.nerve_stimulation_mhz:
        nerves = (subject.low_mhz <= market.nerve_stimulation_mhz[1]) & (
            subject.high_mhz >= market.nerve_stimulation_mhz[0]
        )
    cleared = holds.any(axis=1)
    tested = portable & cases["sar"].notna().to_numpy()  # its lab seeks no exemption, and so gives no gain
    no_gain = ~cleared & ~over_limit & ~tested & found["wants_gain"].any(axis=1)
    verdicts = np.array([INPUT_ERROR, FAIL, PASS, NEEDS_TEST], object)
    verdict = verdicts[np.select([broken | no_gain, over_limit, cleared & ~nerves], [0, 1, 2], 3)]

    # The rule that carries the verdict: one that holds, a checked one, an exemption, the widest margin; in that order.
    is_limit = np.arange(holds.shape[1]) == 0
    rank = (
        1e6 * holds
        + 1e5 * (holds & ~found["unchecked"])
        + 1e4 * (holds != is_limit)
        + np.nan_to_num(margin_db, nan=-5e4)
    )
    carrier = np.where(over_limit, 0, rank.argmax(axis=1))
    rows = np.arange(len(cases))
    judged = ~np.isnan(margin_db[rows, carrier]) & ~no_gain
    by_limit = ~np.isnan(margin_db[:, 0])

    def best(name: str, function: np.ufunc) -> Array:
        return np.where(by_limit, found[name][:, 0], function.reduce(found[name], axis=1))

    share = found["ratio"][:, [rule.counts_in_sums for rule in market.rules]]
    share = np.where(portable, np.fmin.reduce(share, axis=1), share[:, 0])
    share_unchecked = found["unchecked"][:, 0] | (
        portable & (found["unchecked"].any(axis=1) | market.portable_share_unchecked)
    )
    if market.portable_share:
        share = np.where(
            portable,
            market.portable_share(subject.power_mw, subject.low_mhz, subject.high_mhz, subject.exposure),
            share,
        )
    tests = np.array(["", "nerve stimulation", "field strength", "SAR", "power density"], object)
    test = np.select(
        [
            verdict != NEEDS_TEST,
            nerves,
            ~portable & (magnetic | (subject.low_mhz < UP_TO_MHZ)),
            subject.low_mhz <= UP_TO_MHZ,
        ],
        [0, 1, 2, 3],
        4,
    )
    hopeless = no_gain | nerves | (~portable & magnetic & ~over_limit & ~cleared)
    return {
        "verdict": verdict,
        "margin_db": np.where(no_gain, np.nan, best("margin_db", np.fmax)),
        "rule": np.where(judged, np.array([rule.id for rule in market.rules], object)[carrier], ""),
        "unchecked": judged & found["unchecked"][rows, carrier],
        "share": np.where(no_gain, np.nan, share),
        "share_unchecked": share_unchecked,
        "test": tests[test],
        "limit_clears": ~magnetic,
        "never_clears": nerves,
        "no_gain": no_gain & ~broken,
        "min_distance_cm": np.where(
            hopeless, np.nan, _passes_from_cm(market, subject, portable, best("min_distance_cm", np.fmin))
        ),
        "max_gain_dbi": np.where(hopeless, np.nan, best("max_gain_dbi", np.fmax)),
        "max_power_dbm": np.where(hopeless, np.nan, best("max_power_dbm", np.fmax)),
    }


def _passes_from_cm(market: Market, subject: Subject, portable: Array, distance_cm: Array) -> Array:
    """A portable row that no distance exempts may still pass as a mobile one."""
    stuck = np.flatnonzero(
        portable & np.isnan(distance_cm) & ~subject.exposure.implant & (subject.low_mhz >= physics.MAGNETIC_BELOW_MHZ)
    )
    if len(stuck):
        moved = subject.take(stuck)
        moved = moved._replace(exposure=moved.exposure._replace(distance_cm=np.full(len(stuck), MOBILE_CM)))
        ratio = moved.value(market.limit) / market.limit.worst(moved.low_mhz, moved.high_mhz, moved.exposure)[1]
        distance_cm[stuck] = MOBILE_CM * np.maximum(np.sqrt(ratio), 1)
    return distance_cm


def judge(cases: pd.DataFrame, markets: tuple[Market, ...]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The results per case, market and rule, and the decisions per case and market; both in the order of the cases."""
    subject, portable = Subject.of(cases), cases["portable"].to_numpy()
    results, decisions, listed, named = [], [], [], []
    for market in markets:
        applies = [
            (~portable & (rule.is_limit or rule in market.mobile_exemptions))
            | (portable & (rule in market.portable_exemptions))
            for rule in market.rules
        ]
        found = _side_by_side(
            [apply_rule(rule, subject, cases, mask) for rule, mask in zip(market.rules, applies, strict=True)]
        )
        decided = _decide(market, subject, cases, found)
        del found["holds"], found["wants_gain"]
        applies[0] = applies[0] | (not market.portable_exemptions)  # no row goes unlisted
        rules = [rule.id for rule in market.rules]
        if by_sar := judge_by_sar(cases, market, decided):
            applies.append(np.isin(np.arange(len(cases)), by_sar["case"]))
            rules.append(SAR_RULES[market.regulator].id)
            found = _with_column(found, by_sar)
        counts = cases["left_out"].to_numpy() & REGION_BITS[market.regulator] == 0
        decisions.append(_counting(decided, counts))
        results.append(found)
        listed += [mask & counts for mask in applies]
        named += [(market.id, rule) for rule in rules]
    case, column = np.nonzero(np.column_stack(listed))
    names = np.array(named, object)
    flat = {name: np.hstack([found.pop(name) for found in results])[case, column] for name in list(results[0])}
    per_market = {name: values.ravel() for name, values in _side_by_side(decisions).items()}
    market_ids = np.tile(np.array([market.id for market in markets], object), len(cases))
    of_case = np.repeat(np.arange(len(cases)), len(markets))
    device = cases["device"].to_numpy()
    return (
        pd.DataFrame(
            {"case": case, "device": device[case], "market": names[column, 0], "rule": names[column, 1]} | flat,
            copy=False,
        ),
        pd.DataFrame({"case": of_case, "device": device[of_case], "market": market_ids} | per_market, copy=False),
    )


def _blank(values: Array) -> object:
    return {"f": np.nan, "b": False}.get(values.dtype.kind, "")


def _with_column(found: dict[str, Array], result: dict[str, Array]) -> dict[str, Array]:
    """One more rule's result, which only some cases have."""
    wider = {}
    for name, values in found.items():
        column = np.full(len(values), _blank(values), values.dtype)
        column[result["case"]] = result.get(name, _blank(values))
        wider[name] = np.column_stack([values, column])
    return wider


def _counting(decided: dict[str, Array], counts: Array) -> dict[str, Array]:
    """Nothing is decided of a row that is another market's."""
    for name, values in decided.items() if not counts.all() else ():
        values[~counts] = NOT_APPLICABLE if name == "verdict" else _blank(values)
    return decided | {"counts": counts}


def _side_by_side(tables: list[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.column_stack([table[name] for table in tables]) for name in tables[0]}
