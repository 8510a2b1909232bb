"""How figures are rounded for show, and put into words."""

from collections.abc import Iterable, Sequence
from math import ceil, floor, isfinite, isnan, nan

from ..core.bands import band_of
from ..records import FAIL, INPUT_ERROR, NEEDS_TEST
from ..rules.base import Market
from .data import Row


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
    return f"{low_mhz:g}–{high_mhz:g}" if high_mhz > low_mhz else f"{low_mhz:g}"


def frequency(case: Row) -> float | str:
    return span_mhz(case.low_mhz, case.high_mhz) if case.high_mhz > case.low_mhz else case.low_mhz


def band(case: Row) -> str:
    """What a row is grouped under, wherever only the worst of a band is shown."""
    name = case.band or (band_of(case.low_mhz, case.high_mhz) if case.radio_named and case.low_mhz > 0 else "")
    if not name or name in case.radio:
        return case.radio or "(no frequency)"
    number, _, unit = name.partition(" ")
    if case.radio_named and case.radio.endswith(f" {number}"):  # "WLAN 2.4" in "2.4 GHz"
        return f"{case.radio} {unit}"
    return f"{case.radio} {name}" if case.radio_named and case.radio not in name else name


def listed(*names: str) -> str:
    """Without those that are empty, or that only repeat the end of the first."""
    return ", ".join(filter(None, (names[0], *(name for name in names[1:] if not f" {names[0]}".endswith(f" {name}")))))


def row_name(case: Row) -> str:
    mhz = frequency(case)
    tuned = "" if mhz != mhz else f"{mhz if isinstance(mhz, str) else format(mhz, 'g')} MHz"
    return listed(case.radio, case.mode, tuned, case.antenna_set)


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
    return f"{text[0].upper()}{text[1:]}."


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def finding_counts(severities: list[str]) -> str:
    return ", ".join(count(severities.count(severity), severity) for severity in ("error", "warning", "note"))


def some(names: Iterable[str], most: int = 6) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + f" and {len(distinct) - most} more" * (len(distinct) > most)


def outcome(verdicts: Sequence[str], markets: Sequence[Market]) -> str:
    named = [f"{verdict} in {market.name}" for market, verdict in zip(markets, verdicts, strict=False)]
    return verdicts[0] if len(set(verdicts)) == 1 else ", ".join(named)
