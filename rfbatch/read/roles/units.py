"""The rules of `neighbours.py` that give a unit to a series whose label has none."""

from itertools import pairwise

from ...core.names import fold
from ...core.units import dimension, to_decibels
from ..layout.tables import UPRIGHT, Series, Table
from ..words.labels import agrees, parse, role_of
from ..words.looks import own_unit
from ..words.meanings import EVIDENCE
from ..words.vocabulary import POWERS, RESULTS

_NEAR_DB = 8  # a power with no unit is in dBm if it stays this near to one that is
_ROUNDING_DB, _SAME_FIGURE = 0.03, 0.3
_HIGHEST_BAND_GHZ = 100


def a_unit_alone_goes_on_from_its_neighbour(table: Table) -> None:
    """ "Power (dBm)", "(mW)"; and so does a polarisation: "Gain H", "V"."""
    for before, series in pairwise(table.series):
        if before.role == "gain" and fold(series.label) in ("h", "v") and not series.given and not series.carried():
            series.meaning, series.keys = before.meaning, before.keys
        bare = series.meaning.label.is_unit and len(series.label) < 14 and not series.given and len(series.heads) == 1
        if bare and series.role == "unnamed_power" and before.role in POWERS | {"limit"}:
            series.meaning = before.meaning._replace(unit=series.meaning.label.unit)
            series.keys = series.keys or before.keys


def a_matrix_shares_its_unit(table: Table) -> None:
    """A column of units stands beside the last of the series that differ only in their keys."""
    for role in (*POWERS, "gain") if table.way == UPRIGHT else ():
        keyed = [series for series in table.unsettled(role) if series.keys and series.sizes(1)]
        units = set(map(own_unit, keyed[-1].filled())) if keyed else set()
        for series in keyed[:-1] if len(units) == 1 else ():
            if not series.unit() and [key.name for key in series.keys] != [key.name for key in keyed[-1].keys]:
                series.mean(role, *units)


def a_title_or_a_neighbour_gives_the_unit(table: Table) -> None:
    for series in table.unsettled(*POWERS, "gain", "distance", "frequency"):
        if series.meaning.unit == "dB" and series.role in POWERS:
            series.mean(series.role, "")
        if series.meaning.unit or series.carried():
            continue
        titled = (unit for title in map(parse, table.titles) for unit in title.units if role_of(title) not in RESULTS)
        unit = next((unit for unit in titled if unit != "dB" and agrees(series.role, dimension(unit))), "")
        series.mean(series.role, unit or (_unit_of_power(series, table) if series.role in POWERS else ""))


def _unit_of_power(series: Series, table: Table) -> str:
    """No power in watts is negative or has a tolerance in dB, and none keeps near to one in dBm but to restate it."""
    ours = series.sizes()
    if not ours:
        return ""
    in_dbm = [other.sizes() for other in table.having(*POWERS) if other.sizes(1) and _is_in_dbm(other)]
    if any(_restates_as_mw(ours, theirs) for theirs in in_dbm):
        return "mW"
    surely = min(ours) < 0 or ("dB" in series.meaning.label.units and min(ours) > 6)
    return "dBm" * (surely or any(-_NEAR_DB <= max(ours) - max(theirs) <= 3 for theirs in in_dbm))


def _is_in_dbm(series: Series) -> bool:
    return series.meaning.unit == "dBm" or any("dbm" in fold(cell.text) for cell in series.filled(1))


def _restates_as_mw(sizes: list[float], powers_dbm: list[float]) -> bool:
    """Near 10, a power is the same figure in both units, which shows nothing."""
    pairs = list(zip(sizes, powers_dbm, strict=False))
    fits = all(size > 0 and abs(to_decibels(size, "mW") - dbm) < _ROUNDING_DB for size, dbm in pairs)
    return fits and any(abs(size - dbm) > _SAME_FIGURE for size, dbm in pairs)


def a_band_with_decimals_is_in_gigahertz(table: Table) -> None:
    for series in table.unsettled("band"):
        sizes = series.sizes()
        if sizes and not series.unit() and all(size % 1 and size < _HIGHEST_BAND_GHZ for size in sizes):
            series.mean("band", "GHz", EVIDENCE)


def a_duty_below_zero_is_in_decibels(table: Table) -> None:
    for series in table.unsettled("duty"):
        if not series.unit() and min(series.sizes(), default=0) < 0 and max(series.sizes()) <= 0:
            series.mean("duty", "dB", EVIDENCE)
