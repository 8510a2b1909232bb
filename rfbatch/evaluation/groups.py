"""The sums of radios that transmit together: one ratio per term, each from its worst row."""

import numpy as np
import pandas as pd

from ..records import FAIL, INPUT_ERROR, NEEDS_TEST, PASS
from ..rules.base import Market
from ..rules.physics import to_db, within

APART_CM = 2  # antennas this far apart may each have the whole allowance
_SUM = ["device", "number", "antenna_set", "market"]


def _members(
    terms: pd.DataFrame, cases: pd.DataFrame, decisions: pd.DataFrame, markets: tuple[Market, ...]
) -> pd.DataFrame:
    """Each term's worst case, per antenna set and market."""
    involved = decisions[decisions["device"].isin(terms["device"]) & decisions["counts"]]
    about = cases.loc[involved["case"], ["radio", "antenna_set", "portable", "power_mw"]].set_axis(involved.index)
    shares = pd.concat([involved[["device", "market", "case", "share", "share_unchecked"]], about], axis=1).assign(
        badness=np.nan_to_num(involved["share"], nan=np.inf),
        broken=involved["verdict"] == INPUT_ERROR,
        untested=involved["verdict"] == NEEDS_TEST,
        reach_cm2=involved["min_distance_cm"] ** 2,
    )

    def worst(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
        grouped = frame.groupby(keys, sort=False, dropna=False)
        overall = grouped[["broken", "untested", "portable", "power_mw", "reach_cm2", "share_unchecked"]].transform(
            "max"
        )
        return frame.assign(**overall).loc[grouped["badness"].idxmax()]

    shares = worst(shares, ["device", "radio", "antenna_set", "market"])
    sets = shares[["device", "antenna_set"]].drop_duplicates()
    sets = sets[(sets["antenna_set"] != "") | ~sets.duplicated("device", keep=False)]
    wanted = terms.merge(sets, on="device").merge(
        pd.DataFrame({"market": [market.id for market in markets]}), how="cross"
    )
    found = wanted.merge(shares, "left", on=["device", "radio", "market"], suffixes=("", "_own"))
    found = found[found["case"].notna() | found["radio"].isna()]  # the others are radios of another market alone
    # A radio that has no rows for this set takes its worst with any set.
    own = found["antenna_set"] == found["antenna_set_own"]
    has_own = own.groupby([found[key] for key in (*_SUM, "term", "radio")], dropna=False).transform("any")
    found = found[own | ~has_own | (found["antenna_set_own"] == "")]
    unknown = found["case"].isna()
    flags = {name: found[name].eq(True) for name in ("untested", "portable", "share_unchecked")}
    found = found.assign(
        **flags,
        broken=found["broken"].eq(True) | unknown,
        badness=found["badness"].fillna(np.inf),
        case=found["case"].fillna(-1).astype(int),
    )
    return worst(found, [*_SUM, "term"]).sort_values(["device", "number"], kind="stable", ignore_index=True)


def sum_groups(
    terms: pd.DataFrame, cases: pd.DataFrame, decisions: pd.DataFrame, markets: tuple[Market, ...]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sums, and their terms."""
    members = _members(terms, cases, decisions, markets)
    grouped = members.groupby(_SUM, sort=False)
    totals = grouped[["badness", "power_mw", "reach_cm2"]].sum()
    flags = grouped[["broken", "untested", "portable", "share_unchecked"]].max().astype(bool)
    groups = grouped[["group", "declared", "file", "sheet", "cell"]].first().reset_index()
    total = totals["badness"].replace(np.inf, np.nan).to_numpy(float)
    broken, portable = flags["broken"].to_numpy(), flags["portable"].to_numpy()
    allowance_mw = (
        groups["market"].map({market.id: market.group_exempt_mw or np.nan for market in markets}).to_numpy(float)
    )
    power_mw = totals["power_mw"].to_numpy(float)
    spacing_cm = groups["device"].map(cases.groupby("device")["spacing_cm"].first()).to_numpy(float)
    each_mw = grouped["power_mw"].max().to_numpy(float)
    apart = within(each_mw, allowance_mw) & (spacing_cm >= APART_CM)
    power_mw = np.where(apart, each_mw, power_mw)
    tiny = (
        (apart | ((power_mw < allowance_mw) & ~within(allowance_mw, power_mw)))
        & ~broken
        & ~(within(total, 1) & ~flags["untested"].to_numpy())
    )
    passes = tiny | (within(total, 1) & ~flags["untested"].to_numpy())
    verdict = np.select(
        [broken, passes, ~within(total, 1) & ~np.isnan(total) & ~portable], [INPUT_ERROR, PASS, FAIL], NEEDS_TEST
    )
    margin_db = -to_db(np.where(tiny, power_mw / allowance_mw, total))
    groups = groups.assign(
        declared=groups["declared"].astype(bool),
        total_ratio=total,
        margin_db=np.where(passes, np.maximum(margin_db, 0), margin_db),
        verdict=verdict.astype(object),
        by_total_power=tiny,
        min_distance_cm=np.where(portable | np.isnan(total), np.nan, np.sqrt(totals["reach_cm2"].to_numpy(float))),
        unchecked=flags["share_unchecked"].to_numpy() & ~tiny,
    )
    return groups, members.assign(sum=grouped.ngroup())[["device", "sum", "member", "case", "share"]]
