"""One verdict per device and market: the worst of its rows, its declared groups and its input errors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..records import INPUT_ERROR, PASS, VERDICTS
from ..rules.base import Market
from ..rules.physics import Array
from .grouping import any_in, firsts, reduced

_SHARED = ("device", "market", "verdict", "margin_db", "unchecked", "min_distance_cm")


def verdicts_in_words(verdicts: Sequence[str], markets: Sequence[Market]) -> str:
    """Of one device: "PASS", or "PASS in FCC, FAIL in ISED"."""
    named = [f"{verdict} in {market.name}" for market, verdict in zip(markets, verdicts, strict=True)]
    return verdicts[0] if len(set(verdicts)) == 1 else ", ".join(named)


def _judged(cases: pd.DataFrame, decisions: pd.DataFrame, groups: pd.DataFrame) -> dict[str, Array]:
    """All that bears on a verdict: the decisions that count, and then the declared sums."""
    case, margin_db = decisions["case"].to_numpy(), groups["margin_db"].to_numpy()
    room_db = decisions["max_power_dbm"].to_numpy() - cases["power_dbm"].to_numpy()[case]
    parts = {name: (decisions[name].to_numpy(), groups[name].to_numpy()) for name in _SHARED}
    parts["case"] = case, np.full(len(groups), -1)
    parts["sum"] = np.full(len(case), -1), np.arange(len(groups))
    parts["room_db"] = room_db, np.where(margin_db < 0, margin_db, np.nan)
    counts = np.concatenate([decisions["counts"].to_numpy(), groups["declared"].to_numpy()])
    return {name: np.concatenate(both)[counts] for name, both in parts.items()}


def _places(values: Array, listed: Sequence[str]) -> Array:
    codes, distinct = pd.factorize(values)
    return np.array([listed.index(value) for value in distinct], int)[codes]


def decide(
    devices: int,
    markets: tuple[Market, ...],
    cases: pd.DataFrame,
    decisions: pd.DataFrame,
    groups: pd.DataFrame,
    faulty_devices: set[int],
) -> pd.DataFrame:
    """`case` or `sum` is the one that decides, else -1. `min_distance_cm` mends all that does not pass, if any does."""
    judged, market_ids, size = _judged(cases, decisions, groups), [m.id for m in markets], devices * len(markets)
    slot = judged["device"] * len(markets) + _places(judged["market"], market_ids)
    rank, open_ = _places(judged["verdict"], VERDICTS), judged["verdict"] != PASS
    worst = firsts(slot, rank, judged["margin_db"])

    def of_worst(values: Array, missing: int) -> Array:
        found = np.full(size, missing)
        found[slot[worst]] = values[worst]
        return found

    def mending_all(name: str, furthest: np.ufunc) -> Array:
        """NaN if there is nothing to mend, or something that this cannot mend."""
        figures = judged[name][open_]
        hopeless = any_in(slot[open_], ~np.isfinite(figures), size)
        return np.where(hopeless, np.nan, reduced(slot[open_], furthest, figures, np.nan, size))

    device, input_error = np.repeat(np.arange(devices), len(markets)), VERDICTS.index(INPUT_ERROR)
    verdict = of_worst(rank, input_error)
    verdict = np.where(np.isin(device, list(faulty_devices)), np.minimum(verdict, input_error), verdict)
    return pd.DataFrame(
        {
            "device": device,
            "market": np.tile(np.array(market_ids, object), devices),
            "case": of_worst(judged["case"], -1),
            "sum": of_worst(judged["sum"], -1),
            "margin_db": reduced(slot, np.fmin, judged["margin_db"], np.nan, size),
            "unchecked": any_in(slot, judged["unchecked"], size),
            "min_distance_cm": mending_all("min_distance_cm", np.fmax),
            "room_db": mending_all("room_db", np.fmin),
            "verdict": np.array(VERDICTS, object)[verdict],
        }
    )
