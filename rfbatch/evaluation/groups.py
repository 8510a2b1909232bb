"""Radios that transmit together: add one ratio per radio, each from its worst row."""

import numpy as np
import pandas as pd

from ..core.radios import Radio, match_members, nearest_radio
from ..records import FAIL, INPUT_ERROR, NEEDS_TEST, PASS, Finding, Group
from ..rules import MARKETS
from ..rules.base import Market
from ..rules.physics import to_db, within
from .findings import Findings

ALL_ON = "All radios (not declared)"
_TERM = ["device", "number", "group", "declared", "term", "member", "radio", "file", "sheet", "cell"]
_SUM = ["device", "number", "antenna_set", "market"]


def find_terms(cases: pd.DataFrame, groups: list[tuple[int, int, Group]], findings: Findings) -> pd.DataFrame:
    """One row per group, term of its sum, and radio that may give that term. With no group declared, all are on."""
    declaring = cases["device"].isin({device for device, _, _ in groups})
    radios: dict[int, list[Radio]] = {}
    described = cases.loc[declaring, ["device", "radio", "radio_named", "technology", "mode", "low_mhz", "high_mhz"]]
    for device, *fields in described.drop_duplicates().itertuples(index=False, name=None):
        radios.setdefault(device, []).append(Radio(*fields))
    terms, grouped = [], dict[int, tuple[int, Group, set[str]]]()
    for number, (device, file, group) in enumerate(groups):
        for term, (member, names) in enumerate(
            match_members(group.members, radios[device]) if device in radios else ()
        ):
            if not names:
                message = (
                    f"Group “{group.name}” lists “{member}”, which is no radio of this device. "
                    f"Did you mean “{nearest_radio(member, radios[device])}”?"
                )
                findings.keep(Finding("error", "unknown-radio", message, group.sheet, group.cell), device, file)
            terms += [
                (device, number, group.name, True, term, member, name, file, group.sheet, group.cell)
                for name in names or (None,)
            ]
            grouped.setdefault(device, (file, group, set()))[2].update(names)
    for device, (file, group, members) in grouped.items():
        if alone := sorted({radio.name for radio in radios[device]} - members):
            severity = "note" if all(radio.named for radio in radios[device] if radio.name in alone) else "warning"
            message = f"In no group, and so taken to transmit alone: {', '.join(alone)}."
            findings.keep(Finding(severity, "radio-alone", message, group.sheet, group.cell), device, file)
    free = cases.loc[~declaring & (cases["radio"] != ""), ["device", "radio", "file", "sheet", "cell"]].drop_duplicates(
        ["device", "radio"]
    )
    free = free[free.duplicated("device", keep=False)]
    free = free.assign(number=-1, group=ALL_ON, declared=False, term=np.arange(len(free)), member=free["radio"])[_TERM]
    return pd.concat([pd.DataFrame(terms, columns=_TERM), free], ignore_index=True) if terms else free


def _members(
    terms: pd.DataFrame, cases: pd.DataFrame, decisions: pd.DataFrame, markets: tuple[Market, ...]
) -> pd.DataFrame:
    """Each term's worst case, per antenna set and market."""
    involved = decisions[decisions["device"].isin(terms["device"])]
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
    tiny = within(power_mw, allowance_mw) & ~broken & ~(within(total, 1) & ~flags["untested"].to_numpy())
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


def warn_of_undeclared(groups: pd.DataFrame, findings: Findings) -> None:
    advice = (
        groups[~groups["declared"]].sort_values("total_ratio", ascending=False, kind="stable").drop_duplicates("device")
    )
    over = (
        advice["total_ratio"].notna() & ~within(advice["total_ratio"].to_numpy(), 1) & ~advice["by_total_power"]
    ).to_numpy()
    advice = advice.assign(
        sheet="", cell="", name=advice["market"].map({key: market.name for key, market in MARKETS.items()})
    )
    start = "The device has several radios and declares no group. "
    message = start + (
        "If they all transmit together, their sum is {total_ratio:.3f} in {name}, over the limit of 1: "
        "declare the groups."
    )
    findings.add(advice, over, "warning", "undeclared-simultaneous", message)
    message = start + "If they all transmit together, their sum is at most {total_ratio:.3f}."
    findings.add(advice, ~over & advice["total_ratio"].notna(), "note", "undeclared-simultaneous", message)
