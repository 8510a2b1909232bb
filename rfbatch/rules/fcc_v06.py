"""United States, by the older SAR test exclusion of KDB 447498 D01 v06."""

import numpy as np

from .base import Exposure, Fact, Market, Rule, Table
from .fcc import MPE
from .physics import FLOAT_TOLERANCE, Array, round_half_up

BODY_INDEX, EXTREMITY_INDEX = 3.0, 7.5
NEAREST_MM, KNEE_MM, FARTHEST_MM = 5, 50, 200
LOW_MHZ, MID_MHZ, HIGH_MHZ = 100, 1500, 6000


def index_limit(exposure: Exposure) -> Array:
    """N, which the index may not exceed."""
    return np.where(exposure.extremity, EXTREMITY_INDEX, BODY_INDEX)


def _distance_mm(distance_cm: Array) -> Array:
    return np.maximum(np.round(distance_cm * 10, 9), NEAREST_MM)


def uses_index(freq_mhz: Array, distance_cm: Array) -> Array:
    return (freq_mhz >= LOW_MHZ) & (freq_mhz <= HIGH_MHZ) & (_distance_mm(distance_cm) <= KNEE_MM)


def index(power_mw: Array, freq_mhz: Array, distance_cm: Array) -> Array:
    """(P/d) sqrt(f in GHz) with d in mm, unrounded, as most labs print it."""
    return power_mw / _distance_mm(distance_cm) * np.sqrt(freq_mhz / 1000)


def rounded_index(power_mw: Array, freq_mhz: Array, distance_cm: Array) -> Array:
    """The index by the KDB's method: P to 1 mW, d to 1 mm, the result to 0.1."""
    return round_half_up(index(round_half_up(power_mw), freq_mhz, round_half_up(distance_cm, 1)), 1)


def threshold_mw(freq_mhz: Array, exposure: Exposure) -> Array:
    """The exclusion threshold of KDB 447498 D01 v06, 4.3.1 a) to c)."""
    distance_mm, limit = _distance_mm(exposure.distance_cm), index_limit(exposure)
    held_mhz = np.maximum(freq_mhz, LOW_MHZ)
    per_mm = limit / np.sqrt(held_mhz / 1000)
    beyond_mw = np.maximum(distance_mm - KNEE_MM, 0) * np.minimum(held_mhz, MID_MHZ) / 150
    upper_mw = per_mm * np.minimum(distance_mm, KNEE_MM) + beyond_mw
    lower_mw = np.where(distance_mm <= KNEE_MM, per_mm * KNEE_MM / 2, upper_mw) * (1 + np.log10(LOW_MHZ / freq_mhz))
    applies = (freq_mhz <= HIGH_MHZ) & ((freq_mhz >= LOW_MHZ) | (distance_mm < FARTHEST_MM)) & ~exposure.implant
    return np.where(applies, np.where(freq_mhz < LOW_MHZ, lower_mw, upper_mw), np.nan)


def cutoff_mw(freq_mhz: Array, exposure: Exposure) -> Array:
    """The least power whose rounded index is over N; NaN where the index is not the test."""
    index_per_mw = index(np.ones(1), freq_mhz, round_half_up(exposure.distance_cm, 1))
    first_whole_mw = np.ceil((index_limit(exposure) + 0.05) / index_per_mw - FLOAT_TOLERANCE)
    return np.where(uses_index(freq_mhz, exposure.distance_cm), first_whole_mw - 0.5, np.nan)


def _turning_point_mhz(exposure: Exposure) -> Array:
    """Beyond 50 mm the threshold is a/sqrt(f) + b f, which is lowest at (a/2b)^(2/3)."""
    a = KNEE_MM * index_limit(exposure) * np.sqrt(1000)
    b = np.maximum(_distance_mm(exposure.distance_cm) - KNEE_MM, FLOAT_TOLERANCE) / 150
    return (a / (2 * b)) ** (2 / 3)


def estimated_sar_share(power_mw: Array, low_mhz: Array, high_mhz: Array, exposure: Exposure) -> Array:
    """Estimated SAR over its limit, for simultaneous transmission. KDB 447498 D01 v06, 4.3.2."""
    near = index(power_mw, high_mhz, exposure.distance_cm) / np.where(exposure.extremity, 18.75, 7.5)
    sar_w_kg = np.where(_distance_mm(exposure.distance_cm) <= KNEE_MM, near, np.where(exposure.extremity, 1.0, 0.4))
    applies = np.isfinite(power_mw + low_mhz) & (high_mhz <= HIGH_MHZ) & ~exposure.implant
    return np.where(applies, sar_w_kg / np.where(exposure.extremity, 4, 1.6), np.nan)


SAR_EXCLUSION = Rule(
    id="fcc-sar-exclusion",
    title="SAR test exclusion",
    edition="KDB 447498 D01 v06",
    clause="§4.3.1",
    mark="secondary",
    compares="power",
    limit=threshold_mw,
    scope=f"up to {HIGH_MHZ} MHz, under 20 cm, not for an implant",
    breakpoints_mhz=(LOW_MHZ, MID_MHZ),
    turning_point_mhz=_turning_point_mhz,
    cutoff=cutoff_mw,
    tables=(
        Table(
            f"Threshold, with d in mm (at least {NEAREST_MM}) and P50 = {KNEE_MM} N / √(f in GHz)",
            ("f (MHz)", f"mW, d ≤ {KNEE_MM}", f"mW, d > {KNEE_MM}"),
            (
                (f"under {LOW_MHZ}", "½ P50(100) (1 + log(100/f))", "that at 100 MHz × (1 + log(100/f))"),
                (f"{LOW_MHZ}–{MID_MHZ}", "N d / √(f in GHz)", f"P50 + (d − {KNEE_MM}) f/150"),
                (f"{MID_MHZ}–{HIGH_MHZ}", "N d / √(f in GHz)", f"P50 + 10 (d − {KNEE_MM})"),
            ),
        ),
    ),
    facts=(
        Fact(f"N is {BODY_INDEX:.1f}, or {EXTREMITY_INDEX:.1f} for an extremity", "secondary"),
        Fact(
            f"From {LOW_MHZ} MHz and up to {KNEE_MM} mm the index (P/d) √(f in GHz) is compared with N, "
            "with P rounded to 1 mW, d to 1 mm and the index to 0.1",
            "secondary",
        ),
        Fact("An implant is never excluded", "ours"),
    ),
)

MARKET = Market(
    id="fcc-v06",
    name="FCC v06",
    region="United States",
    regulator="fcc",
    limit=MPE,
    portable_exemptions=(SAR_EXCLUSION,),
    portable_share=estimated_sar_share,
    portable_share_unchecked=True,
    facts=(
        Fact(
            "In a sum a portable radio adds its estimated SAR over 1.6 W/kg: index/7.5 up to 50 mm, 0.4 W/kg beyond. "
            "Extremity: index/18.75 or 1.0 W/kg, over 4 W/kg",
            "unchecked",
        ),
    ),
)
