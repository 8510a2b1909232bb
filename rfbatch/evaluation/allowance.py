"""The gain that each case may have in each market, column-wise.

A gain here is that of each antenna. It is infinite where nothing bounds it, and −infinite where no gain will do.
"""

import numpy as np
import pandas as pd

from ..records import FAIL
from ..rules.base import Market, Rule
from ..rules.caps import CAPS
from ..rules.physics import Array, from_db, to_db, within
from .caps import cap_gains
from .judge import judge
from .results import JUST_UNDER, Subject

_GROUP = ["device", "number", "market"]
_OF_CASE = ["radio", "band_name", "power_dbm", "duty", "loss_db", "array_db", "burst_db", "distance_cm", "portable"]
SAME_DB = 1e-6
_WHY_NONE = (
    "Only a radiated figure is given, so the power that feeds the antenna is not known.",
    "Nerve stimulation has to be assessed, which power and gain cannot show.",
    "Its measured SAR is over the limit.",
    "The other radios of its group leave it no room in their sum.",
    "No limit or exemption clears it at this power, so its exposure has to be measured with the antenna.",
    "Its power is averaged over time, and the cap is on the burst: give the duty cycle, or the burst power.",
    "Its conducted power is above the cap, whatever the gain.",
)


def _shares(rows: pd.DataFrame, terms: pd.DataFrame) -> Array:
    """Each row's part of a sum of 1: the least that any of its groups leaves it. NaN for a row in no group.

    A term whose gains are all known keeps its ratio, and the others share the rest equally. Where no term is left to
    take the rest, or there is no rest, the known ratios are scaled to a sum of 1.
    """
    counted = rows.loc[rows["counts"], ["device", "market", "radio", "known", "ratio"]].reset_index(names="row")
    members = terms.loc[terms["declared"], ["device", "number", "term", "radio"]].merge(counted, on=["device", "radio"])
    per_term = members.groupby([*_GROUP, "term"]).agg(known=("known", "all"), ratio=("ratio", "max"))
    known, ratio = per_term["known"].astype(bool), per_term["ratio"]
    taken = ratio.where(known, 0).groupby(_GROUP).transform("sum")
    sharing = (~known).groupby(_GROUP).transform("sum")
    kept = ratio / taken.where((sharing == 0) | (taken > 1), 1)
    share = kept.where(known, (1 - taken) / sharing).fillna(0).clip(lower=0).rename("share")
    return members.join(share, on=[*_GROUP, "term"]).groupby("row")["share"].min().reindex(rows.index).to_numpy(float)


def _under(rule: Rule, subject: Subject, share: Array, applies: Array) -> dict[str, Array]:
    """The gain at which the rule's figure reaches that share of its limit. `subject` has antennas of 0 dBi."""
    freq_mhz, limit, cutoff = subject.worst(rule)
    limit = np.where(applies, np.where(np.isnan(cutoff + limit), limit, cutoff * JUST_UNDER), np.nan)
    at_0_dbi = subject.value(rule) if rule.is_limit else subject.radiated_mw(rule)
    gain_dbi = np.full(len(limit), np.inf) if rule.compares == "power" else to_db(limit * share / at_0_dbi)
    bounds_power = "power" in rule.compares and not rule.is_limit
    possible = within(subject.power_mw, limit * share) if bounds_power else ~np.isnan(limit + at_0_dbi)
    return {
        "rule": np.where(np.isnan(limit), "", rule.id).astype(object),
        "freq_mhz": np.round(freq_mhz, 9),
        "limit": limit,
        "share": share,
        "exposure_gain_dbi": np.where(possible, gain_dbi, -np.inf),
        "unchecked": ~np.isnan(limit) & rule.is_unchecked(freq_mhz, subject.exposure),
    }


def _either(where: Array, this: dict[str, Array], that: dict[str, Array]) -> dict[str, Array]:
    return {name: np.where(where, this[name], that[name]) for name in this}


def _by_exemption(market: Market, subject: Subject, rows: pd.DataFrame) -> dict[str, Array]:
    """The most generous one. In a sum, only a portable row's exemption is shared out."""
    portable, whole = rows["portable"].to_numpy(), np.ones(len(rows))
    summed = portable & rows["share"].notna().to_numpy()
    share = np.where(summed, rows["share"], 1) if not market.portable_share else whole
    best = _under(market.limit, subject, whole, np.zeros(len(rows), bool))  # no rule, and so no gain
    for rule in market.rules[1:]:
        found = _under(rule, subject, share, market.applies(rule, portable) & (~summed | rule.counts_in_sums))
        gain_dbi, best_dbi = found["exposure_gain_dbi"], best["exposure_gain_dbi"]
        misses_by_less = (best_dbi == -np.inf) & (found["limit"] > np.nan_to_num(best["limit"]))
        best = _either((gain_dbi > best_dbi) | misses_by_less, found, best)
    return best


def _by_exposure(market: Market, subject: Subject, rows: pd.DataFrame) -> dict[str, Array]:
    """The limit where it can clear a row; else the best exemption, as far as the limit does not fail the row."""
    portable, share = rows["portable"].to_numpy(), rows["share"].to_numpy()
    limit = _under(market.limit, subject, np.nan_to_num(share, nan=1), ~portable)
    exemption, has_limit = _by_exemption(market, subject, rows), limit["rule"] != ""
    is_lower = limit["exposure_gain_dbi"] < exemption["exposure_gain_dbi"]
    found = _either(has_limit & (rows["limit_clears"].to_numpy() | is_lower), limit, exemption)
    fixed_ratio = portable & bool(market.portable_share)  # which no gain changes
    no_room = (share == 0) | (fixed_ratio & (share > 0) & ~within(rows["ratio"].to_numpy(), share))
    no_ratio = ~portable & ~has_limit & ~np.isnan(share)
    barred = [rows["radiated_only"], rows["never_clears"], portable & (rows["verdict"] == FAIL), no_room, no_ratio]
    is_barred = np.any(barred, axis=0)
    return found | {
        "rule": np.where(is_barred, "", found["rule"]),
        "exposure_gain_dbi": np.where(is_barred, -np.inf, found["exposure_gain_dbi"]),
        "why": np.select(barred, range(len(barred)), len(barred) - 1),
    }


def allowed_gains(cases: pd.DataFrame, terms: pd.DataFrame, markets: tuple[Market, ...]) -> pd.DataFrame:
    """A row per case and market that it counts in. `given_dbi` is the gain that the case's own figures amount to."""
    _, decisions = judge(cases, markets)
    at_0_dbi_dbm = cases["power_dbm"] + to_db(cases["duty"].to_numpy()) - cases["loss_db"] + cases["array_db"]
    about = cases[[*_OF_CASE, "radiated_only"]].assign(
        given_dbi=(cases["eirp_dbm"] - at_0_dbi_dbm).mask(cases["radiated_only"]), has_eirp=cases["eirp_dbm"].notna()
    )
    rows = decisions[["case", "device", "market", "counts", "verdict", "limit_clears", "never_clears"]].join(
        about, on="case"
    )
    rows = rows.assign(known=rows["has_eirp"] | decisions["share"].notna(), ratio=decisions["share"].fillna(np.inf))
    rows["share"] = _shares(rows, terms)
    subject, parts = Subject.of(cases)._replace(eirp_mw=from_db(at_0_dbi_dbm.to_numpy())), []
    for market in markets:
        own = rows[rows["market"] == market.id]
        parts.append(
            own.assign(**_by_exposure(market, subject, own), **cap_gains(cases, CAPS.get(market.regulator, ())))
        )
    rows = pd.concat(parts).sort_index()
    rows = rows[rows["counts"]].reset_index(drop=True)
    most_dbi = np.minimum(rows["exposure_gain_dbi"], rows["cap_gain_dbi"])
    why = np.where(rows["exposure_gain_dbi"] == -np.inf, rows.pop("why"), np.where(rows["burst_db"].isna(), -2, -1))
    return rows.assign(
        max_gain_dbi=most_dbi,
        reason=np.where(most_dbi == -np.inf, np.array(_WHY_NONE, object)[why], ""),
        exceeded=np.isfinite(most_dbi) & (rows["given_dbi"] > most_dbi + SAME_DB),
    )


def per_band(rows: pd.DataFrame) -> pd.DataFrame:
    """Each band's lowest figures, with the row that sets the lower of the two."""
    keys = ["device", "market", "band_name"]
    grouped = rows.groupby(keys, sort=False)
    lowest = grouped[["exposure_gain_dbi", "cap_gain_dbi"]].transform("min")
    flags = grouped[["exceeded", "unchecked"]].transform("any")
    bands = rows.assign(**lowest, **flags).loc[grouped["max_gain_dbi"].idxmin()].reset_index(drop=True)
    by_cap = bands["cap_gain_dbi"] < bands["exposure_gain_dbi"]
    limited_by = np.select([by_cap, bands["max_gain_dbi"] < np.inf], ["power cap", "exposure"], "")
    return bands.assign(limited_by=limited_by.astype(object), unchecked=bands["unchecked"] & ~by_cap)
