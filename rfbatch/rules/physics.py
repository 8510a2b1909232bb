"""Unit conversions and far-field formulas, as functions over arrays."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..core import units

Array = NDArray[Any]

DIPOLE_GAIN_DBI = units.DIPOLE_DBI
MOBILE_CM = units.MOBILE_CM
MAGNETIC_BELOW_MHZ = 30.0
FLOAT_TOLERANCE = 1e-9

from_db = cast(Callable[[Array], Array], units.from_decibels)  # dBm to mW, or dBi to numeric gain


def to_db(linear: Array) -> Array:
    """mW to dBm, or a ratio to dB."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 10 * np.log10(linear)


def erp_mw(eirp_mw: Array) -> Array:
    """ERP = EIRP - 2.15 dB."""
    return eirp_mw / units.from_decibels(DIPOLE_GAIN_DBI)


def power_density_mw_cm2(eirp_mw: Array, distance_cm: Array) -> Array:
    """S = EIRP / (4 pi R^2) in the far field. OET Bulletin 65, ed. 97-01, eq. 3 and 4."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return eirp_mw / (4 * np.pi * distance_cm**2)


def near_field_cm(freq_mhz: Array) -> Array:
    """The reach of the reactive near field, a wavelength over 2 pi."""
    return 100 * 299.792458 / (2 * np.pi * freq_mhz)


def within(value: Array, limit: Array | float) -> Array:
    """At or below the limit, forgiving only a float's error. False for NaN."""
    return value <= limit * (1 + FLOAT_TOLERANCE)


def round_half_up(value: Array, decimals: int = 0) -> Array:
    """Round as regulations do; NumPy would round a half to the even neighbour."""
    return np.floor(value * 10**decimals + 0.5 + FLOAT_TOLERANCE) / 10**decimals


def field_v_m(density_mw_cm2: Array) -> Array:
    """E = √(30 EIRP) / r in W and m, which is √(120π S) with S in W/m²."""
    return np.sqrt(1200 * np.pi * density_mw_cm2)
