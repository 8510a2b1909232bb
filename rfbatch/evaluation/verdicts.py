"""One verdict per device and market: the worst of its rows, its declared groups and its input errors."""

import numpy as np
import pandas as pd

from ..records import INPUT_ERROR, PASS, VERDICTS
from ..rules.base import Market

_RANK = {verdict: rank for rank, verdict in enumerate(VERDICTS)}


def decide(
    devices: int,
    markets: tuple[Market, ...],
    cases: pd.DataFrame,
    decisions: pd.DataFrame,
    groups: pd.DataFrame,
    faulty_devices: set[int],
) -> pd.DataFrame:
    """`case` or `sum` is the one that decides, else -1. `min_distance_cm` mends all that does not pass, if any does."""
    columns = ["device", "market", "verdict", "margin_db", "unchecked", "min_distance_cm"]
    room_db = decisions["max_power_dbm"].to_numpy() - cases["power_dbm"].to_numpy()[decisions["case"]]
    sums = groups.assign(
        sum=np.arange(len(groups)), case=-1, room_db=groups["margin_db"].where(groups["margin_db"] < 0)
    )
    parts = [
        decisions[[*columns, "case"]].assign(sum=-1, room_db=room_db)[decisions["counts"]],
        sums.loc[sums["declared"], [*columns, "case", "sum", "room_db"]],
    ]
    judged = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    judged["rank"] = judged["verdict"].map(_RANK)
    open_ = judged["verdict"] != PASS
    judged["min_distance_cm"] = judged["min_distance_cm"].fillna(np.inf).where(open_)
    judged["room_db"] = judged["room_db"].fillna(-np.inf).where(open_)
    grouped = judged.sort_values(["rank", "margin_db"], kind="stable").groupby(["device", "market"])
    found = grouped.agg(
        rank=("rank", "first"),
        case=("case", "first"),
        sum=("sum", "first"),
        margin_db=("margin_db", "min"),
        unchecked=("unchecked", "max"),
        min_distance_cm=("min_distance_cm", "max"),
        room_db=("room_db", "min"),
    )
    everything = pd.MultiIndex.from_product(
        [range(devices), [market.id for market in markets]], names=["device", "market"]
    )
    found = found.reindex(everything).reset_index()
    faulty = found["device"].isin(faulty_devices)
    rank = found.pop("rank").fillna(_RANK[INPUT_ERROR]).to_numpy(int)
    return found.assign(
        verdict=np.array(VERDICTS, object)[np.where(faulty, np.minimum(rank, _RANK[INPUT_ERROR]), rank)],
        case=found["case"].fillna(-1).astype(int),
        sum=found["sum"].fillna(-1).astype(int),
        min_distance_cm=found["min_distance_cm"].mask(found["min_distance_cm"] == np.inf),
        room_db=found["room_db"].mask(found["room_db"] == -np.inf),
        unchecked=found["unchecked"].eq(True),
    )
