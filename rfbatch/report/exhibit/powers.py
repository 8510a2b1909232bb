"""The true name of a row's power."""

from math import isnan

from ...core.addresses import position
from ...records import INPUT
from ..data import DeviceData, Row

_SAME_DB = 0.005


def _is_headed_tune_up(data: DeviceData, case: Row) -> bool:
    """With no tolerance and no “max”, only the ledger still knows what the lab called it."""
    row, col = position(case.cell)
    for line in data.files[case.file].understood:
        if (line.sheet, line.kind) == (case.sheet, INPUT) and line.meaning.startswith("tune-up"):
            first, _, last = line.cell.partition(":")
            (top, left), (bottom, right) = position(first), position(last or first)
            if top <= row <= bottom and left <= col <= right:
                return True
    return False


def power_name(data: DeviceData, case: Row) -> str:
    """What the figure is that the row's power comes from."""
    if case.radiated_only:
        return "EIRP" if isnan(case.gain_dbi) else "EIRP less gain"
    declared = [dbm for dbm in (case.maximum_dbm, case.nominal_dbm + case.tolerance_db) if not isnan(dbm)]
    overridden = any((used.name, used.source) == ("power", "--set") for used in data.rows("defaults"))
    measured = not isnan(case.measured_dbm)
    if overridden or not (declared or measured):
        return "Stated power"
    if measured and all(case.measured_dbm > dbm + _SAME_DB for dbm in declared):
        return "Measured power"
    if case.measured_only:
        return "Measured + tolerance" if case.tolerance_db else "Measured power"
    if case.power_averaged:
        return "Time-averaged power"
    if case.tolerance_given or not isnan(case.maximum_dbm):
        return "Tune-up maximum"
    return "Tune-up power" if _is_headed_tune_up(data, case) else "Stated power"
