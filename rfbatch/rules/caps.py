"""The radio rules' caps on the power of user equipment. They bound a module's gain, and never decide a verdict."""

from math import inf, log10
from typing import NamedTuple

from .base import Fact, Table
from .physics import DIPOLE_GAIN_DBI

CLIENT, ACCESS_POINT = "client", "access point"
FREE_GAIN_DBI = 6  # under Part 15, each dB of gain above this costs 1 dB of power


class Cap(NamedTuple):
    """For 3GPP and GSM bands by their names in the band plan, or for unlicensed radios by their frequencies."""

    text: str
    clause: str
    eirp_dbm: float
    conducted_dbm: float = inf  # at the antenna, whatever its gain
    bands: tuple[str, ...] = ()
    spans_mhz: tuple[tuple[float, float], ...] = ()
    device_class: str = ""  # empty for both

    @property
    def scope(self) -> str:
        bands = [name if name.startswith("B") else f"GSM {name}" for name in self.bands]
        listed = ", ".join(bands) or ", ".join(f"{low:g}–{high:g}" for low, high in self.spans_mhz) + " MHz"
        return f"{listed} ({self.device_class})" if self.device_class else listed


def _licensed(watts: float, quantity: str, clause: str, bands: str) -> Cap:
    eirp_dbm = 10 * log10(1000 * watts) + DIPOLE_GAIN_DBI * (quantity == "ERP")
    return Cap(f"{watts:g} W {quantity}", clause, eirp_dbm, bands=tuple(bands.split()))


def _unlicensed(watts: float, clause: str, *spans_mhz: tuple[float, float], device_class: str = "") -> Cap:
    dbm, text = 10 * log10(1000 * watts), f"{watts:g} W, less any gain over {FREE_GAIN_DBI} dBi"
    return Cap(text, clause, dbm + FREE_GAIN_DBI, dbm, spans_mhz=spans_mhz, device_class=device_class)


_FCC = (
    _licensed(3, "ERP", "§27.50(b)(10)", "B13"),
    _licensed(3, "ERP", "§27.50(c)(10)", "B12 B17 B71 B85"),
    _licensed(3, "ERP", "§90.542(a)(7)", "B14"),
    _licensed(7, "ERP", "§22.913(a)(5)", "B5 B26 850"),
    _licensed(1, "EIRP", "§27.50(d)(4)", "B4 B66 B70"),
    _licensed(1, "EIRP", "§27.50(j)(3), (k)(3)", "B77 B78"),
    _licensed(2, "EIRP", "§24.232(c)", "B2 B25 1900"),
    _licensed(2, "EIRP", "§27.50(h)(2)", "B7 B38 B41"),
    _licensed(0.25, "EIRP", "§27.50(a)(3)", "B30"),
    Cap("23 dBm EIRP", "§96.41(b)", 23, bands=("B48",)),
    _unlicensed(1, "§15.247(b)", (902, 928), (2400, 2483.5)),
    _unlicensed(1, "§15.407(a)(1)", (5150, 5250), device_class=ACCESS_POINT),
    _unlicensed(0.25, "§15.407(a)(1)(iv)", (5150, 5250), device_class=CLIENT),
    _unlicensed(0.25, "§15.407(a)(2)", (5250, 5350), (5470, 5725)),
    _unlicensed(1, "§15.407(a)(3)", (5725, 5850)),
    Cap("24 dBm EIRP", "§15.407(a)(8)", 24, spans_mhz=((5925, 7125),), device_class=CLIENT),
    Cap("30 dBm EIRP, indoors", "§15.407(a)(5)", 30, spans_mhz=((5925, 7125),), device_class=ACCESS_POINT),
)
CAPS: dict[str, tuple[Cap, ...]] = {"fcc": _FCC}  # by regulator; no source was found for the others'

METHOD = (
    Fact("The most gain is the lower of what exposure allows, with duty, and what the cap allows, without", "ours"),
    Fact("In a declared group, radios with a known gain keep their ratio, and the rest is shared equally", "ours"),
    Fact("Where no cap is held for a band or market, the figure covers exposure alone", "ours"),
)
FACTS = (
    Fact("The caps of 47 CFR for user equipment", "text"),
    Fact("3 W ERP is the figure for hand-held devices, which is the lower one", "ours"),
    Fact("The caps of B30 (in 5 MHz) and B48 (in 10 MHz) are taken as totals", "ours"),
    Fact(f"A device is a {CLIENT} unless its class is given as {ACCESS_POINT}", "ours"),
    Fact("Left out: spectral density, and the caps of hopping systems, point-to-point links and base stations", "ours"),
)


def cap_table(caps: tuple[Cap, ...]) -> Table:
    return Table("Power caps", ("Bands", "Cap", "47 CFR"), tuple((cap.scope, cap.text, cap.clause) for cap in caps))
