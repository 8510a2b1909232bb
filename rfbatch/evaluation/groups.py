"""The sums of radios that transmit together: one ratio per term, each from its worst row."""

from itertools import product

import numpy as np
import pandas as pd

from ..records import FAIL, INPUT_ERROR, NEEDS_TEST, PASS
from ..rules.base import Market
from ..rules.physics import Array, to_db, within
from .grouping import any_in, firsts, numbered, reduced

APART_CM = 2  # antennas this far apart may each have the whole allowance
_FLAGS = ("broken", "untested", "portable", "unchecked")
_FIGURES = ("power_mw", "reach_cm2")
_UNKNOWN_RADIO = {"case": -1, "share": np.nan} | dict.fromkeys(_FIGURES, np.nan) | {f: f == "broken" for f in _FLAGS}
Columns = dict[str, Array]


def _take(columns: Columns, rows: Array) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def _worst(rows: Columns, *keys: str) -> Columns:
    """Of each group, the row with the highest share or with none; with the flags and highest figures of them all."""
    group = numbered(*(rows[key] for key in keys))
    worst = _take(rows, firsts(group, np.where(np.isnan(rows["share"]), -np.inf, -rows["share"])))
    flags = {name: any_in(group, rows[name]) for name in _FLAGS}
    return worst | flags | {name: reduced(group, np.fmax, rows[name], np.nan) for name in _FIGURES}


def _radios(terms: pd.DataFrame, cases: pd.DataFrame, decisions: pd.DataFrame) -> Columns:
    """Each radio's worst case, per antenna set and market."""
    involved = np.isin(decisions["device"].to_numpy(), terms["device"].to_numpy()) & decisions["counts"].to_numpy()

    def decided(name: str) -> Array:
        return decisions[name].to_numpy()[involved]

    rows = {name: decided(name) for name in ("device", "market", "case", "share")}
    rows |= {name: cases[name].to_numpy()[rows["case"]] for name in ("radio", "antenna_set", "portable", "power_mw")}
    rows |= {
        "broken": decided("verdict") == INPUT_ERROR,
        "untested": decided("verdict") == NEEDS_TEST,
        "unchecked": decided("share_unchecked"),
        "reach_cm2": decided("min_distance_cm") ** 2,
    }
    return _worst(rows, "device", "radio", "antenna_set", "market")


def _serving(by_set: dict[str, int], antenna_set: str) -> list[int]:
    """A radio's rows for this set and for every set. With none for this one, its rows for any."""
    return [row for name, row in by_set.items() if name in (antenna_set, "") or antenna_set not in by_set]


def _members(terms: pd.DataFrame, radios: Columns, markets: tuple[Market, ...]) -> Columns:
    """Each term's worst case, per antenna set and market. A radio of other markets alone gives no term."""
    by_radio, named_sets = dict[tuple[int, str, str], dict[str, int]](), dict[int, dict[str, None]]()
    listed = zip(*(radios[name].tolist() for name in ("device", "radio", "market", "antenna_set")), strict=True)
    for row, (device, radio, market, antenna_set) in enumerate(listed):
        by_radio.setdefault((device, radio, market), {})[antenna_set] = row
        named_sets.setdefault(device, {}).update({antenna_set: None} if antenna_set else {})
    found = [
        (term, antenna_set, market.id, row)
        for term, (device, radio) in enumerate(zip(terms["device"].tolist(), terms["radio"].tolist(), strict=True))
        if device in named_sets
        for antenna_set, market in product(named_sets[device] or [""], markets)
        for row in ([-1] if radio is None else _serving(by_radio.get((device, radio, market.id), {}), antenna_set))
    ]
    term_at, sets, market_ids, radio_at = np.array(found, object).reshape(-1, 4).T
    rows = _take({name: np.append(radios[name], last) for name, last in _UNKNOWN_RADIO.items()}, radio_at.astype(int))
    rows |= _take({name: terms[name].to_numpy() for name in terms}, term_at.astype(int))
    rows |= {"antenna_set": sets, "market": market_ids}
    members = _worst(rows, "device", "number", "antenna_set", "market", "term")
    return _take(members, np.lexsort((members["number"], members["device"])))


def _low_power_ratio(total_mw: Array, each_mw: Array, spacing_cm: Array, allowance_mw: Array) -> Array:
    """The power over the market's allowance for a group, if that exempts it; else NaN. 47 CFR 1.1307(b)(3)(ii)(A)."""
    apart = within(each_mw, allowance_mw) & (spacing_cm >= APART_CM)
    below = (total_mw < allowance_mw) & ~within(allowance_mw, total_mw)
    return np.select([apart, below], [each_mw, total_mw], np.nan) / allowance_mw


def sum_groups(
    terms: pd.DataFrame, cases: pd.DataFrame, decisions: pd.DataFrame, markets: tuple[Market, ...]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sums, and their terms. A sum is NaN if one of its terms has no ratio."""
    members = _members(terms, _radios(terms, cases, decisions), markets)
    of_sum = numbered(*(members[key] for key in ("device", "number", "antenna_set", "market")))
    first = _take(members, firsts(of_sum))
    total = reduced(of_sum, np.add, members["share"], 0.0)
    total_mw, reach_cm2 = (reduced(of_sum, np.add, np.nan_to_num(members[name]), 0.0) for name in _FIGURES)
    broken, untested, portable, unchecked = (any_in(of_sum, members[name]) for name in _FLAGS)
    allowances_mw = {market.id: market.group_exempt_mw or np.nan for market in markets}
    power_ratio = _low_power_ratio(
        total_mw,
        reduced(of_sum, np.fmax, members["power_mw"], np.nan),
        cases["spacing_cm"].to_numpy()[np.searchsorted(cases["device"].to_numpy(), first["device"])],
        np.array([allowances_mw[market] for market in first["market"]], float),
    )
    by_sum = within(total, 1) & ~untested
    by_power = ~np.isnan(power_ratio) & ~broken & ~by_sum
    passes, fails = by_sum | by_power, ~within(total, 1) & ~np.isnan(total) & ~portable
    margin_db = -to_db(np.where(by_power, power_ratio, total))
    described = ("device", "number", "antenna_set", "market", "group", "declared", "file", "sheet", "cell")
    groups = {name: first[name] for name in described} | {
        "total_ratio": total,
        "margin_db": np.where(passes, np.maximum(margin_db, 0), margin_db),
        "verdict": np.select([broken, passes, fails], [INPUT_ERROR, PASS, FAIL], NEEDS_TEST).astype(object),
        "by_total_power": by_power,
        "min_distance_cm": np.where(portable | np.isnan(total), np.nan, np.sqrt(reach_cm2)),
        "unchecked": unchecked & ~by_power,
    }
    members["sum"] = of_sum
    shown = {name: members[name] for name in ("device", "sum", "member", "case", "share")}
    return pd.DataFrame(groups, copy=False), pd.DataFrame(shown, copy=False)
