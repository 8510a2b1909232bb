"""How figures are rounded for show, and put into words."""

from collections.abc import Iterable
from functools import lru_cache
from math import ceil, floor, isfinite, isnan, nan

from ..core.bands import band_of
from ..records import FAIL, INPUT_ERROR, NEEDS_TEST
from ..rules.base import Market
from .data import Row

UNREADABLE_DBI = 999  # a gain that could not be read is held as one above this


def down(value: float, places: int = 2) -> float:
    """For a margin, or an allowed gain or power."""
    return floor(value * 10**places + 1e-6) / 10**places if isfinite(value) else nan


def all_down(values: Iterable[float]) -> list[float]:
    return [floor(value * 100 + 1e-6) / 100 if isfinite(value) else nan for value in values]


def up(value: float, places: int = 1) -> float:
    """For a safe distance, or a sum."""
    return ceil(value * 10**places - 1e-8) / 10**places if isfinite(value) else nan


def distance(distance_cm: float) -> str:
    return f"{up(distance_cm * 10, 0):g} mm" if distance_cm < 5 else f"{up(distance_cm):g} cm"


def nearest(distance_cm: float) -> str:
    """A distance to test at, so not rounded up."""
    return f"{distance_cm * 10:g} mm" if distance_cm < 5 else f"{distance_cm:g} cm"


def span_mhz(low_mhz: float, high_mhz: float) -> str:
    if isnan(low_mhz):
        return ""
    return f"{low_mhz:.9g}–{high_mhz:.9g}" if high_mhz > low_mhz else f"{low_mhz:.9g}"


def range_mhz(cases: Iterable[Row]) -> str:
    """From the lowest frequency of any to the highest."""
    edges_mhz = [edge_mhz for case in cases for edge_mhz in (case.low_mhz, case.high_mhz) if not isnan(edge_mhz)]
    return span_mhz(min(edges_mhz), max(edges_mhz)) if edges_mhz else ""


def frequency(case: Row) -> float | str:
    return span_mhz(case.low_mhz, case.high_mhz) if case.high_mhz > case.low_mhz else case.low_mhz


def band(case: Row) -> str:
    """What a row is grouped under, wherever only the worst of a band is shown."""
    return _band(case.radio, case.radio_named, case.band, case.low_mhz, case.high_mhz)


@lru_cache(maxsize=4096)
def _band(radio: str, radio_named: bool, given: str, low_mhz: float, high_mhz: float) -> str:
    name = given or (band_of(low_mhz, high_mhz) if radio_named and low_mhz > 0 else "")
    if not name or name in radio:
        return radio or "(no frequency)"
    return with_radio(radio, name) if radio_named else name


def with_radio(radio: str, band: str) -> str:
    """With no word twice where they meet: “WLAN 5” at “5 GHz” is “WLAN 5 GHz”."""
    number, _, unit = band.partition(" ")
    if unit and radio.endswith(f" {number}"):
        return f"{radio} {unit}"
    return band if radio in band else f"{radio} {band}"


def antenna_gains(case: Row, entries: Iterable[Row]) -> list[tuple[str, float]]:
    """Each antenna's name and dBi: from its entry in a gain table, or else from the case's own row."""
    named = [(entry.antenna or "Antenna", entry.gain_dbi) for entry in entries if not entry.combined]
    return named or [(f"Antenna {number}", gain_dbi) for number, gain_dbi in enumerate(case.chain_gains_dbi, 1)]


def each_antenna(case: Row, entries: Iterable[Row]) -> str:
    parts = [
        f"{name}: {'unreadable' if gain_dbi > UNREADABLE_DBI else format(gain_dbi, '.2f')}"
        for name, gain_dbi in antenna_gains(case, entries)
    ]
    if case.antenna_count > max(len(parts), 1):
        parts.append(f"{case.antenna_count:g} antennas in all")
    return "; ".join(parts) or "Not named"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(*names: str) -> str:
    """Without those that are empty, or that only repeat the end of the first."""
    return ", ".join(filter(None, (names[0], *(name for name in names[1:] if not f" {names[0]}".endswith(f" {name}")))))


def row_name(case: Row) -> str:
    mhz = span_mhz(case.low_mhz, case.high_mhz)
    return listed(case.radio, case.mode, mhz and f"{mhz} MHz", case.antenna_set)


def market_name(market: Market) -> str:
    return market.region + f" ({market.name})" * (market.name != market.region)


def sum_rule(group: Row) -> str:
    """What a group's margin is taken to."""
    return "1 mW exemption for a group" if group.by_total_power else "Sum of ratios"


def remedy(verdict: str, test: str, room_db: float, distance_cm: float, by_sar: bool = False) -> str:
    """What would mend a row or device that does not pass."""
    if verdict == INPUT_ERROR:
        return "Answer questions.xlsx, or correct the input: see Findings."
    if verdict not in (FAIL, NEEDS_TEST):
        return ""
    ways = [f"keep {distance(distance_cm)} away"] if not isnan(distance_cm) else []
    if room_db < 0:
        ways.append(f"use {-down(room_db):.2f} dB less power{' or gain' if verdict == FAIL and not by_sar else ''}")
    if verdict == NEEDS_TEST:
        ways.insert(
            0, f"have {test or 'the combined exposure'} {'assessed' if test.startswith('nerve') else 'measured'}"
        )
    text = "; or ".join(ways) or "mend each row that does not pass: see the market's sheet"
    return f"{capital(text)}."


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def finding_counts(severities: list[str]) -> str:
    return ", ".join(count(severities.count(severity), severity) for severity in ("error", "warning", "note"))


def some(names: Iterable[str], most: int = 6) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + f" and {len(distinct) - most} more" * (len(distinct) > most)
