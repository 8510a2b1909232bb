"""Look up in the gain tables which antennas serve a frequency range, and with what gain.

A *need* is one distinct question: a device, an antenna set, a range, and the antennas that the row names.
"""

import numpy as np
import pandas as pd

from ..core.bands import BLE, BLUETOOTH
from ..rules.physics import Array

NEED = ["device", "antenna_set", "low_mhz", "high_mhz", "role", "antennas", "antennas_loose", "chains", "technology"]
_PAIRS_AT_ONCE = 500_000
_WIFI_SWEEPS_MHZ = ((2400, 2500), (5100, 5925), (5925, 7200))
_UNII_EDGES_MHZ = (5255, 5410, 5724)
# A sweep's point may serve a row across a gap this wide, or from one side alone when it is this near.
_WIDEST_STEP, _FARTHEST_POINT = 1.25, 1.03
_LEAST_COVERED = 0.25  # of a range, by entries that are ranges


def _wifi_band(low_mhz: Array, high_mhz: Array) -> Array:
    return np.select([(low <= low_mhz) & (high_mhz <= high) for low, high in _WIFI_SWEEPS_MHZ], [1, 2, 3], 0)


def _per(group: Array, function: np.ufunc, values: Array, start: float) -> Array:
    """Reduce within each group, and give every member its group's result."""
    reduced = np.full(group.max(initial=0) + 1, start)
    function.at(reduced, group, values)
    return reduced[group]


def _covering(needs: pd.DataFrame, gains: pd.DataFrame) -> pd.DataFrame:
    """For each need and antenna, the highest entry that bears on the range."""
    pairs = needs[["device", "need"]].merge(gains[["device", "entry"]], on="device")
    asked, given = needs.loc[pairs["need"]], gains.loc[pairs["entry"]]
    low, high, base = asked["low_mhz"].to_numpy(), asked["high_mhz"].to_numpy(), asked["role"].to_numpy() == "base"
    start = np.where(base, given["base_low_mhz"], given["low_mhz"])
    end = np.where(base, given["base_high_mhz"], given["high_mhz"])
    in_set = (given["antenna_set"].to_numpy() == "") | (
        given["antenna_set"].to_numpy() == asked["antenna_set"].to_numpy()
    )
    antenna = pd.factorize(pairs["need"].to_numpy() * len(gains) + given["identity"].to_numpy())[0]
    ours, theirs = (frame["technology"].replace(BLE, BLUETOOTH).to_numpy() for frame in (asked, given))
    has_own = _per(antenna, np.maximum, in_set & (ours == theirs) & (start <= high) & (low <= end), 0.0) > 0
    in_set &= ~(has_own & (ours != "") & (theirs != "") & (ours != theirs))  # Bluetooth's gain is not WLAN's
    point, band, their_band = in_set & (start == end), _wifi_band(low, high), _wifi_band(start, end)

    overlaps = in_set & ~point & np.where(low == high, (start <= low) & (low <= end), (start < high) & (low < end))
    exact = _per(antenna, np.maximum, overlaps & (start == low) & (end == high), 0.0) > 0
    overlaps &= ~exact | ((low <= start) & (end <= high))  # LTE band 12 has its own entry, whatever band 28 has

    below = _per(antenna, np.maximum, np.where(point & (start <= low), start, 0), 0.0)
    above = _per(antenna, np.minimum, np.where(point & (start >= high), start, np.inf), np.inf)
    inside = point & (low <= start) & (start <= high)
    ends = np.where(start < low, start, high), np.where(start < low, low, start)
    bracketed = (above / below <= _WIDEST_STEP * high / low) & ((band == 0) | (their_band == 0) | (band == their_band))
    same_unii = np.searchsorted(_UNII_EDGES_MHZ, ends[0]) == np.searchsorted(_UNII_EDGES_MHZ, ends[1])
    near = (band == their_band) & same_unii & ((band == 1) | (ends[1] / ends[0] <= _FARTHEST_POINT))
    covers = overlaps | inside | (point & ((start == below) | (start == above)) & (bracketed | near))
    uncovered = _per(antenna, np.maximum, covers, 0.0) == 0
    covers |= uncovered & in_set & (band == 1) & (their_band == 1)  # 2412-2462 serves Bluetooth's 2402 too

    lowest = _per(antenna, np.minimum, np.where(covers, start, np.inf), np.inf)
    highest = _per(antenna, np.maximum, np.where(covers, end, 0), 0.0)
    covered_mhz = _per(antenna, np.add, np.where(overlaps, np.minimum(end, high) - np.maximum(start, low), 0), 0.0)
    holed = overlaps & (covered_mhz < _LEAST_COVERED * (high - low)) & (high > low * _WIDEST_STEP)
    shortfall = np.where(holed, np.inf, np.where(band == 1, 1, np.maximum(lowest / low, high / highest)))
    loss_db = np.where(covers, given["loss_db"], np.nan)
    stated = _per(antenna, np.maximum, ~np.isnan(loss_db), 0.0) > 0
    least_db = np.where(
        stated, _per(antenna, np.minimum, np.where(covers, np.nan_to_num(loss_db), np.inf), np.inf), np.nan
    )
    gain_dbi = np.nan_to_num(given["gain_dbi"].to_numpy(), nan=np.inf)
    found = pairs.assign(identity=antenna, gain_dbi=gain_dbi, shortfall=shortfall, loss_db=least_db)[covers]
    return found.sort_values(["need", "gain_dbi"], ascending=[True, False], kind="stable").drop_duplicates("identity")


def covering_entries(needs: pd.DataFrame, gains: pd.DataFrame) -> pd.DataFrame:
    """Rows of `gains` with their `need`, highest first. An unreadable gain is infinite; `shortfall` is a ratio."""
    identity = gains.fillna({"chains": 0}).groupby(["key", "combined", "chains"], sort=False).ngroup()
    gains = gains.assign(entry=np.arange(len(gains)), identity=identity)
    sizes = np.bincount(gains["device"], minlength=needs["device"].to_numpy().max(initial=0) + 1)[needs["device"]]
    lean = gains.drop(columns=["sheet", "cell", "model", "antenna", "key"])
    parts = [_covering(part, lean) for _, part in needs.groupby(sizes.cumsum() // _PAIRS_AT_ONCE)]
    found = pd.concat(parts) if parts else _covering(needs, lean)
    entries = gains.loc[found["entry"]].reset_index(drop=True)
    return entries.assign(**{name: found[name].to_numpy() for name in ("need", "gain_dbi", "shortfall", "loss_db")})


def antennas_in_use(needs: pd.DataFrame, entries: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, Array, Array]:
    """The single antennas that each need uses, and its combined entry; then per need: all names found, none found."""
    single = entries[~entries["combined"]]
    names = needs["antennas"][needs["antennas"] != ""].str.split("+").explode()
    wanted = pd.MultiIndex.from_arrays([names.index, names.to_numpy()])
    is_named = (
        pd.MultiIndex.from_arrays([single["need"], single["key"]]).isin(wanted)
        if len(names)
        else np.zeros(len(single), bool)
    )
    found = np.bincount(single["need"][is_named], minlength=len(needs))
    named = (found > 0) & (found == np.bincount(names.index.to_numpy(int), minlength=len(needs)))
    covering = np.bincount(single["need"], minlength=len(needs))
    single = single[is_named | ~named[single["need"]]]
    # The least loss of any antenna that may serve, since the one with the most gain need not radiate the most.
    losses = single["loss_db"].fillna(0).groupby(single["need"]).transform("min")
    single = single.assign(loss_db=losses.where(single["loss_db"].notna().groupby(single["need"]).transform("any")))
    most = np.nan_to_num(needs["chains"].to_numpy(), nan=np.inf)
    single = single[single.groupby("need").cumcount().to_numpy() < most[single["need"]]]

    combined = entries[entries["combined"]]
    if len(combined):
        need, used = combined["need"].to_numpy(), np.bincount(single["need"], minlength=len(needs))
        listed = np.where(combined["key"] != "", combined["key"].str.count(r"\+") + 1, covering[need])
        size = np.where(combined["chains"] > 0, combined["chains"], listed)
        ours = needs["antennas"].str.split("+").map(frozenset).to_numpy()[need]
        same = (
            (combined["key"] == "") | ~named[need] | (combined["key"].str.split("+").map(frozenset).to_numpy() == ours)
        )
        number = np.fmax(used, needs["chains"].to_numpy())[need]
        fits = (
            (covering[need] == 0)
            | ((size == number) & same & (number > 1))
            | ((covering[need] == 1) & (most[need] > 1) & (combined["key"] == ""))
        )
        combined = combined[fits].drop_duplicates("need")
    return single, combined, named, found == 0
