"""The units that labs write, and their conversion to the package's own: dBm, dBi, MHz, cm, mW/cm²."""

import re
from math import inf, log10
from typing import NamedTuple


class Unit(NamedTuple):
    dimension: str
    pattern: str  # over folded text
    scale: float  # a factor for a linear unit, an offset for one in decibels
    decibels: bool = False


FIELD_TO_EIRP_DB, FIELD_DISTANCE_CM, DIPOLE_DBI = -104.77, 300.0, 2.15
MOBILE_CM = 20.0  # a device that is used nearer than this is portable

# Where one spelling begins with another, the longer comes first.
UNITS = {
    "dBm/MHz": Unit("spectral", r"(?:dbm|mw) ?/ ?\d* ?[km]?hz", 0, True),
    "dBµV/m": Unit("field", r"db ?\(?[uµ]v(?: ?/ ?m)?\)?", 0, True),
    "mW/cm²": Unit("density", r"mw\)? ?/ ?(?:cm ?\^? ?2?|sq\.? ?cm)|mw ?cm ?-2", 1),
    "µW/cm²": Unit("density", r"uw ?/ ?cm ?\^? ?2?", 1e-3),
    "W/m²": Unit("density", r"w ?/ ?(?:m ?\^? ?2?|sq\.? ?m)|w ?m ?-2", 0.1),
    "W/kg": Unit("sar", r"w ?/ ?kg|mw ?/ ?g", 1),
    "µV/m": Unit("field", r"uv ?/ ?m", 1),
    "mV/m": Unit("field", r"mv ?/ ?m", 1e3),
    "V/m": Unit("field", r"v ?/ ?m", 1e6),
    "A/m": Unit("magnetic", r"(?:db ?u|m)?a ?/ ?m", 1),
    "dBm": Unit("power", r"d ?b ?mw?|db ?\(mw\)|дбм", 0, True),
    "dBW": Unit("power", r"dbw", 30, True),
    "dBi": Unit("gain", r"d ?b ?i[cl]?(?! ?[a-z])|dbi[cl]?", 0, True),
    "dBd": Unit(
        "gain", r"dbd|(?:over|re(?:lative|ferred) to) (?:a )?(?:half-?wave )?dipole|相対(?=利得)", DIPOLE_DBI, True
    ),
    "dB": Unit("decibel", r"db", 0, True),
    "numeric": Unit(
        "gain", r"numerical|numeric|non-?log|linear(?: scale)?|(?<=gain )ratio|lin\.?|num\.?(?! of)|times", 1
    ),
    "mW": Unit("power", r"mwatts?|mw|milli-?watts?|мвт", 1),
    "µW": Unit("power", r"uw", 1e-3),
    "nW": Unit("power", r"nw", 1e-6),
    "kW": Unit("power", r"kw|kilowatts?", 1e6),
    "W": Unit("power", r"watts?|vatios?|вт|w(?!/ ?[a-z])", 1e3),
    "kHz": Unit("frequency", r"khz", 1e-3),
    "MHz": Unit("frequency", r"mhz", 1),
    "GHz": Unit("frequency", r"ghz", 1e3),
    "Hz": Unit("frequency", r"hz", 1e-6),
    "mm": Unit("length", r"mm|millimet(?:er|re)s?", 0.1),
    "cm": Unit("length", r"cm|centimet(?:er|re)s?", 1),
    "m": Unit("length", r"met(?:er|re)s?|m", 100),
    "in": Unit("length", r"inch(?:es)?|in\.?(?= ?[)\]]|$)", 2.54),
    "ft": Unit("length", r"feet|foot|ft", 30.48),
    "%": Unit("percent", r"%|percent(?:age)?", 0.01),
    "other": Unit("other", r"(?!)", 1),  # volts, ppm and the like
}
_NAMES = list(UNITS)
UNIT = re.compile("(?:" + "|".join(f"({unit.pattern})" for unit in UNITS.values()) + r")(?![a-z])")


def unit_name(match: re.Match[str]) -> str:
    """Of a match of UNIT."""
    return _NAMES[(match.lastindex or 1) - 1]


def dimension(unit: str) -> str:
    return UNITS[unit].dimension if unit else ""


def to_decibels(value: float, unit: str) -> float:
    """In dBm, dBi or dBµV/m; any other quantity as 10 log of its value in the package's unit."""
    found = UNITS.get(unit, UNITS["numeric"])
    if found.decibels:
        return value + found.scale
    return (20 if found.dimension == "field" else 10) * (log10(value) + log10(found.scale)) if value > 0 else -inf


def from_decibels(level_db: float) -> float:
    return 10 ** (level_db / 10)


def field_to_eirp_db(distance_cm: float) -> float:
    """What turns dBµV/m, measured at this distance, into EIRP in dBm."""
    return 20 * log10(distance_cm / 100) + FIELD_TO_EIRP_DB
