"""Which power cap holds for each case, and the gain that it allows."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.bands import CELLULAR, PLAN, bands_in
from ..rules.caps import Cap
from ..rules.physics import FLOAT_TOLERANCE, Array

_KIND = ["technology", "band", "radio", "low_mhz", "high_mhz", "role", "device_class"]
_UPLINKS_MHZ = {band.name: band[1:3] for (family, _), band in PLAN.items() if family in ("3gpp", "gsm")}


def _cellular_bands(technology: str, band: str, radio: str) -> set[str]:
    named = bands_in(band, technology, True) or bands_in(radio, technology) or ()
    return {one.name for one in named} & _UPLINKS_MHZ.keys()


def _reaches_into(low_mhz: float, high_mhz: float, span_mhz: tuple[float, ...]) -> bool:
    """A range that only touches the span is outside it; a single frequency on its edge is inside."""
    start, end = span_mhz
    return start <= low_mhz <= end if low_mhz == high_mhz else low_mhz < end and start < high_mhz


def _holding(
    caps: tuple[Cap, ...], technology: str, band: str, radio: str, low_mhz: float, high_mhz: float
) -> list[Cap]:
    """A row that names no cellular band gets every cap that its frequencies and technology could fall under."""
    named = _cellular_bands(technology, band, radio)
    tuned_there = any(_reaches_into(low_mhz, high_mhz, _UPLINKS_MHZ[name]) for name in named)  # B2 may be just a name
    if tuned_there or (named and technology in CELLULAR):
        return [cap for cap in caps if named.intersection(cap.bands)]
    licensed, unlicensed = technology in (*CELLULAR, ""), technology not in (*CELLULAR, "UWB")
    return [
        cap
        for cap in caps
        if any(
            _reaches_into(low_mhz, high_mhz, span_mhz)
            for span_mhz in (*(_UPLINKS_MHZ[name] for name in cap.bands * licensed), *cap.spans_mhz * unlicensed)
        )
    ]


def _strictest(caps: tuple[Cap, ...], kind: tuple[Any, ...]) -> Cap | None:
    *radio, role, device_class = kind
    own = tuple(cap for cap in caps if cap.device_class in ("", device_class) and role != "base")
    found = _holding(own, *radio)
    if not found:
        return None
    lowest = min(found, key=lambda cap: cap.eirp_dbm)
    return lowest._replace(conducted_dbm=min(cap.conducted_dbm for cap in found))


def cap_gains(cases: pd.DataFrame, caps: tuple[Cap, ...]) -> dict[str, Array]:
    """G = cap − burst power + loss − array gain. It is infinite with no cap, and −infinite if no gain will do."""
    kinds = list(cases[_KIND].itertuples(index=False, name=None))
    by_kind = {kind: _strictest(caps, kind) or Cap("", "", np.inf) for kind in set(kinds)}
    found = [by_kind[kind] for kind in kinds]
    eirp_dbm, conducted_dbm = np.array([(cap.eirp_dbm, cap.conducted_dbm) for cap in found], float).reshape(-1, 2).T
    fed_dbm = (cases["power_dbm"] + cases["burst_db"] - cases["loss_db"]).to_numpy()
    allowed = (fed_dbm <= conducted_dbm + FLOAT_TOLERANCE) & ~cases["radiated_only"].to_numpy()
    gain_dbi = np.where(allowed, eirp_dbm - fed_dbm - cases["array_db"].to_numpy(), -np.inf)
    return {
        "cap": np.array([cap.text and f"{cap.text} ({cap.clause})" for cap in found], object),
        "cap_eirp_dbm": eirp_dbm,
        "cap_conducted_dbm": conducted_dbm,
        "cap_gain_dbi": np.where(np.isinf(eirp_dbm), np.inf, gain_dbi),
    }
