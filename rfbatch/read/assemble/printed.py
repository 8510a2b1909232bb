"""Keep the lab's own results, for the audit."""

import re
from collections.abc import Iterable
from math import nan

from ...core.names import fold
from ...core.regions import region_in
from ...core.units import dimension
from ...records import Printed
from ..files.sheet import Cell
from ..layout.tables import Series
from ..words.figures import Level, figure
from ..words.meanings import LABEL, choice_in
from ..words.vocabulary import RESULTS
from .join import Record
from .power import Derived

_USUAL_UNITS = {"allowed_gain": "dBi"}
_AUDITED = RESULTS - {"sar", "sum"}
_DIMENSIONS = ("", "power", "gain", "decibel", "density", "percent")


def keep_printed(
    record: Record, derived: list[Derived], gains: Iterable[tuple[Cell, Level, float]], several_bands: bool
) -> None:
    """For the transmitter that comes next. With several bands, there is no telling which the results are for."""
    content = record.page.account.content
    index = len(content.transmitters)
    figures = [(found.quantity, found.reading.entry.cell, found.reading.level, found.basis_db) for found in derived]
    for quantity, cell, level, basis_db in (*figures, *(("gain", *gain) for gain in gains)):
        content.printed.append(Printed(index, quantity, cell.address, cell.text, level.unit, *level[:3], basis_db))
    for role in sorted(_AUDITED & record.own.keys()) if not several_bands else ():
        results = (_result(record, index, entry.series, entry.cell) for entry in record.own[role])
        content.printed += filter(None, results)


def _result(record: Record, index: int, series: Series, cell: Cell) -> Printed | None:
    role = series.role
    plain = Printed(index, role, cell.address, cell.text, "", nan, nan, nan, label=series.label)
    plain = plain._replace(regulator=region_in(series.label), at_cm=series.meaning.label.at_cm)
    if role in ("verdict", "result") and (verdict := _verdict(cell.text, series.label)):
        return plain._replace(quantity="verdict", unit=verdict)
    if role == "e_field" or (role == "limit" and series.meaning.unit == "V/m"):
        level = figure(cell, series.meaning.unit, record.page.mark)
        found = _with_level(plain, level) if level and level.unit == "V/m" else None
        return found and found._replace(quantity="field" if role == "e_field" else "field_limit")
    level = (
        None if role == "verdict" else figure(cell, series.meaning.unit or _USUAL_UNITS.get(role, ""), record.page.mark)
    )
    if not level or dimension(level.unit) not in (*_DIMENSIONS, "length" * (role == "safe_distance")):
        return None
    by_unit = {"density": "density", "percent": "ratio"}.get(dimension(level.unit), role)
    quantity = by_unit if role == "result" or (role == "limit" and by_unit == "ratio") else role
    if role == "limit" and _is_a_power_cap(series, level):
        return None
    if not level.unit and (role == "margin" or (quantity == "limit" and "e_field" in record.own)):
        return None  # a bare margin may be in dB, a factor or a difference
    return _with_level(plain, level)._replace(quantity=quantity, vague=_is_vague(record, series, level))


def _is_a_power_cap(series: Series, level: Level) -> bool:
    """A limit in dBm on a power is a radio rule's, unless its label speaks of exposure."""
    of_exposure = series.tags & {"exposure", "threshold", "sar"}
    return level.unit == "dBm" and bool(series.tags & {"power", "conducted", "output"}) and not of_exposure


def _with_level(printed: Printed, level: Level) -> Printed:
    return printed._replace(unit=level.unit, level_db=level.db, low_db=level.low_db, high_db=level.high_db)


def _is_vague(record: Record, series: Series, level: Level) -> bool:
    """Whether its label leaves open what the figure is, so that a difference may be our misreading."""
    if (series.meaning.basis != LABEL or series.meaning.label.unknown) and not record.table.confirmed:
        return True
    if series.role == "limit":
        low_power = re.search("low.power|pmax", fold(series.label))
        return not level.unit or _is_nominal(record) or bool(low_power or choice_in(series.label, "tier"))
    return False


def _is_nominal(record: Record) -> bool:
    """Its frequency is a band's name, such as 5.4 GHz, or stands elsewhere: the lab may have used another."""
    points = [low for low, high in record.scope.spans_mhz if low == high and low % 50 == 0]
    return "frequency" not in record.own and (bool(points) or not record.scope.spans_mhz)


def _verdict(text: str, label: str) -> str:
    text = fold(text)
    if re.match(r"fail|no[nt][- ]?(?:compl|exempt)|exceed|ng$", text):
        return "fail"
    says_yes = text == "yes" and re.search("compl|exempt|exclu|pass", fold(label))
    return "pass" if says_yes or re.match(r"pass|compl|compil|exempt|exclu|ok$|conform", text) else ""
