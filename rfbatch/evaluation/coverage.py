"""Which entries of the gain tables bear on a frequency range.

A *need* is one distinct question: a device, an antenna set, a range, and the antennas that the row names.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.bands import BLE, BLUETOOTH
from ..rules.physics import Array
from .grouping import any_in, firsts, numbered, ranks, reduced

NEED = ["device", "antenna_set", "low_mhz", "high_mhz", "role", "antennas", "antennas_loose", "chains", "technology"]
_PAIRS_AT_ONCE = 500_000
_WIFI_SWEEPS_MHZ = ((2400, 2500), (5100, 5925), (5925, 7200))
_NO_WIFI, _WIFI_2_4 = 0, 1
_UNII_EDGES_MHZ = (5255, 5410, 5724)
# A sweep's point may serve a row across a gap this wide, or from one side alone when it is this near.
_WIDEST_STEP, _FARTHEST_POINT = 1.25, 1.03
_LEAST_COVERED = 0.25  # of a range, by entries that are ranges
Columns = dict[str, Array]


class Entries(NamedTuple):
    """Per need and antenna, the highest entry that bears on the range. By need, and then highest first."""

    need: Array
    entry: Array  # its row among the gains
    gain_dbi: Array  # infinite where it is unreadable
    shortfall: Array  # how far the range reaches past the antenna's entries, as a ratio of frequencies
    loss_db: Array  # the least of theirs

    def take(self, rows: Array) -> "Entries":
        return Entries(*(column[rows] for column in self))


class _Pairs(NamedTuple):
    """Each need beside each entry of its device, in MHz."""

    low: Array  # the need's range
    high: Array
    start: Array  # the entry's
    end: Array
    antenna: Array  # the same for the pairs of one need and one antenna

    def any(self, flags: Array) -> Array:
        return any_in(self.antenna, flags)[self.antenna]

    def over(self, where: Array, function: np.ufunc, values: Array, nothing: float) -> Array:
        """Reduce over those of each antenna's pairs that are flagged, and give every pair its antenna's result."""
        return reduced(self.antenna, function, np.where(where, values, nothing), nothing)[self.antenna]


def _wifi_band(low_mhz: Array, high_mhz: Array) -> Array:
    inside = [(low <= low_mhz) & (high_mhz <= high) for low, high in _WIFI_SWEEPS_MHZ]
    return np.select(inside, [_WIFI_2_4, 2, 3], _NO_WIFI)


def _of_other_technology(pairs: _Pairs, in_set: Array, ours: Array, theirs: Array) -> Array:
    """Bluetooth's gain is not WLAN's, where the antenna has one for WLAN."""
    has_own = pairs.any(in_set & (ours == theirs) & (pairs.start <= pairs.high) & (pairs.low <= pairs.end))
    return has_own & (ours != "") & (theirs != "") & (ours != theirs)


def _ranges_serving(pairs: _Pairs, is_range: Array) -> Array:
    """Those that overlap. But LTE band 12 has its own entry, whatever band 28 has."""
    low, high, start, end, _ = pairs
    overlaps = is_range & np.where(low == high, (start <= low) & (low <= end), (start < high) & (low < end))
    has_exact = pairs.any(overlaps & (start == low) & (end == high))
    return overlaps & (~has_exact | ((low <= start) & (end <= high)))


def _points_serving(pairs: _Pairs, is_point: Array, band: Array, their_band: Array) -> Array:
    """Those of a sweep inside the range, and the next on each side if the two bracket it or if that one is near."""
    low, high, point, _, _ = pairs
    below = pairs.over(is_point & (point <= low), np.maximum, point, 0.0)
    above = pairs.over(is_point & (point >= high), np.minimum, point, np.inf)
    other_band = (band != _NO_WIFI) & (their_band != _NO_WIFI) & (band != their_band)
    bracketed = (above / below <= _WIDEST_STEP * high / low) & ~other_band
    gap_from, gap_to = np.where(point < low, point, high), np.where(point < low, low, point)
    same_unii = np.searchsorted(_UNII_EDGES_MHZ, gap_from) == np.searchsorted(_UNII_EDGES_MHZ, gap_to)
    near = (band == their_band) & same_unii & ((band == _WIFI_2_4) | (gap_to / gap_from <= _FARTHEST_POINT))
    inside, is_next = (low <= point) & (point <= high), (point == below) | (point == above)
    return is_point & (inside | (is_next & (bracketed | near)))


def _shortfall(pairs: _Pairs, serves: Array, ranges: Array, band: Array) -> Array:
    """Infinite where the entries leave most of a wide range uncovered."""
    low, high, start, end, _ = pairs
    lowest, highest = pairs.over(serves, np.minimum, start, np.inf), pairs.over(serves, np.maximum, end, 0.0)
    covered_mhz = pairs.over(ranges, np.add, np.minimum(end, high) - np.maximum(start, low), 0.0)
    holed = ranges & (covered_mhz < _LEAST_COVERED * (high - low)) & (high > low * _WIDEST_STEP)
    return np.select([holed, band == _WIFI_2_4], [np.inf, 1], np.maximum(lowest / low, high / highest))


def least_loss_db(group: Array, loss_db: Array) -> Array:
    """For each row, its group's least, a blank counting as 0; NaN if all are blank."""
    least_db = reduced(group, np.minimum, np.nan_to_num(loss_db), np.inf)
    return np.where(any_in(group, ~np.isnan(loss_db)), least_db, np.nan)[group]


def _covering(needs: Columns, gains: Columns, need: Array, entry: Array) -> Entries:
    """Of these pairs of a need and an entry."""
    base = (needs["role"] == "base")[need]
    start, end = (np.where(base, gains[f"base_{edge}"][entry], gains[edge][entry]) for edge in ("low_mhz", "high_mhz"))
    pairs = _Pairs(
        needs["low_mhz"][need], needs["high_mhz"][need], start, end, numbered(need, gains["identity"][entry])
    )
    their_set = gains["antenna_set"][entry]
    eligible = (their_set == "") | (their_set == needs["antenna_set"][need])
    eligible &= ~_of_other_technology(pairs, eligible, needs["technology"][need], gains["technology"][entry])
    band, their_band = _wifi_band(pairs.low, pairs.high), _wifi_band(start, end)
    ranges = _ranges_serving(pairs, eligible & (start != end))
    serves = ranges | _points_serving(pairs, eligible & (start == end), band, their_band)
    both_2_4 = (band == _WIFI_2_4) & (their_band == _WIFI_2_4)  # 2412-2462 serves Bluetooth's 2402 too
    serves |= eligible & both_2_4 & ~pairs.any(serves)

    need, entry, antenna = need[serves], entry[serves], pairs.antenna[serves]
    gain_dbi = np.nan_to_num(gains["gain_dbi"][entry], nan=np.inf)
    shortfall, loss_db = (
        _shortfall(pairs, serves, ranges, band)[serves],
        least_loss_db(antenna, gains["loss_db"][entry]),
    )
    highest = np.sort(firsts(antenna, -gain_dbi))
    in_order = highest[np.lexsort((-gain_dbi[highest], need[highest]))]
    return Entries(need, entry, gain_dbi, shortfall, loss_db).take(in_order)


def _with_one_bluetooth(columns: Columns) -> Columns:
    return columns | {"technology": np.where(columns["technology"] == BLE, BLUETOOTH, columns["technology"])}


def covering_entries(needs: Columns, gains: pd.DataFrame) -> Entries:
    given = _with_one_bluetooth({name: gains[name].to_numpy() for name in gains})
    given["identity"] = numbered(given["key"], given["combined"], np.nan_to_num(given["chains"]))
    by_device = np.argsort(given["device"], kind="stable")
    first, last = (np.searchsorted(given["device"][by_device], needs["device"] + step) for step in (0, 1))
    sizes, asked, parts = last - first, _with_one_bluetooth(needs), []
    for lot in np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(sizes.cumsum() // _PAIRS_AT_ONCE)) + 1):
        need = np.repeat(lot, sizes[lot])
        parts.append(_covering(asked, given, need, by_device[first[need] + ranks(need)]))
    return Entries(*map(np.concatenate, zip(*parts, strict=True)))
