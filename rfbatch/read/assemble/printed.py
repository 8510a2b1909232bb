"""Keep the lab's own results, for the audit."""

import re
from collections.abc import Iterable
from math import log10, nan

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
from .page import Entry
from .power import Derived

_USUAL_UNITS = {"allowed_gain": "dBi"}
_AUDITED = RESULTS - {"sar", "sum"}
_DIMENSIONS = ("", "power", "gain", "decibel", "density", "percent")
_FIELDS = {"e_field": "field", "limit": "field_limit"}  # the quantity of a role's figure in V/m
_BY_DIMENSION = {("result", "density"): "density", ("result", "percent"): "ratio", ("limit", "percent"): "ratio"}


def keep_printed(
    record: Record, derived: list[Derived], gains: Iterable[tuple[Cell, Level, float]], several_bands: bool
) -> None:
    """For the transmitter that comes next. With several bands, there is no telling which the results are for."""
    content = record.page.account.content
    index = len(content.transmitters)
    figures = [(found.quantity, found.reading.entry.cell, found.reading.level, found.basis_db) for found in derived]
    for quantity, cell, level, basis_db in (*figures, *(("gain", *gain) for gain in gains)):
        content.printed.append(Printed(index, quantity, cell.address, cell.text, level.unit, *level[:3], basis_db))
    for entry in record.own_of(*sorted(_AUDITED & record.own.keys())) if not several_bands else ():
        if result := _result(record, index, entry):
            content.printed.append(result)


def _result(record: Record, index: int, entry: Entry) -> Printed | None:
    series, cell, role = entry.series, entry.cell, entry.series.role
    labelled = region_in(series.label), series.meaning.label.at_cm, series.label
    if role in ("verdict", "result") and (verdict := _verdict(cell.text, series.label)):
        return Printed(index, "verdict", cell.address, cell.text, verdict, nan, nan, nan, nan, *labelled)
    level = None if role == "verdict" else figure(cell, entry.unit or _USUAL_UNITS.get(role, ""), record.page.mark)
    if not level or not (quantity := _quantity(record, series, level)):
        return None
    vague = quantity not in _FIELDS.values() and _is_vague(record, series, level)
    return Printed(index, quantity, cell.address, cell.text, level.unit, *level[:3], nan, *labelled, vague)


def _quantity(record: Record, series: Series, level: Level) -> str:
    """What a result's figure is, by its role and its unit; nothing if it cannot be audited."""
    role, kind = series.role, dimension(level.unit)
    if role == "e_field" or (role == "limit" and series.meaning.unit == "V/m"):
        return _FIELDS[role] if level.unit == "V/m" else ""
    if kind not in _DIMENSIONS and (role, kind) != ("safe_distance", "length"):
        return ""
    if role == "limit" and (_is_a_power_cap(series, level) or (not level.unit and "e_field" in record.own)):
        return ""
    if role == "margin" and not level.unit:
        return ""  # it may be in dB, a factor or a difference
    return _BY_DIMENSION.get((role, kind), role)


def _is_a_power_cap(series: Series, level: Level) -> bool:
    """A limit in dBm on a power is a radio rule's, unless its label speaks of exposure."""
    of_exposure = series.tags & {"exposure", "threshold", "sar"}
    return level.unit == "dBm" and bool(series.tags & {"power", "conducted", "output"}) and not of_exposure


def _is_vague(record: Record, series: Series, level: Level) -> bool:
    """Whether its label leaves open what the figure is, so that a difference may be our misreading."""
    if not series.tags - {"filler"} or (series.role == "safe_distance" and not level.unit):
        return True
    if (series.meaning.basis != LABEL or series.meaning.label.unknown) and not record.table.confirmed:
        return True
    if series.role == "safe_distance":  # of two, the shorter may be the other tier's
        others = (other for other in record.table.having("safe_distance") if other.unit() == series.unit())
        return any(other.sizes(1) > series.sizes(1) and other.heads[:-1] == series.heads[:-1] != () for other in others)
    if series.role == "ratio":
        return "+" in series.label
    if series.role == "limit":
        low_power = re.search("low.power|pmax", fold(series.label)) or _is_sixty_over_f(record, level)
        return (
            level.unit in ("", "numeric") or _is_nominal(record) or bool(low_power or choice_in(series.label, "tier"))
        )
    return False


def _is_sixty_over_f(record: Record, level: Level) -> bool:
    """The FCC's thresholds until 2012, in mW with f in GHz. We hold no such rule to check them by."""
    return dimension(level.unit) == "power" and any(
        10 * log10(factor_mw * 1000 / high_mhz) - 0.15 <= level.db <= 10 * log10(factor_mw * 1000 / low_mhz) + 0.15
        for factor_mw in (60, 120)
        for low_mhz, high_mhz in record.scope.spans_mhz
    )


def _is_nominal(record: Record) -> bool:
    """Its frequency is a band's name, such as 5.4 GHz, or stands elsewhere: the lab may have used another."""
    points = [low for low, high in record.scope.spans_mhz if low == high and low % 50 == 0]
    named = re.fullmatch(r"\d\.\d+(?: ?ghz)?", fold(record.text("band")))
    return "frequency" not in record.own and (bool(points or named) or not record.scope.spans_mhz)


def _verdict(text: str, label: str) -> str:
    text = fold(text)
    if re.match(r"fail|no[nt][- ]?(?:compl|exempt)|exceed|ng$", text):
        return "fail"
    says_yes = text == "yes" and re.search("compl|exempt|exclu|pass", fold(label))
    return "pass" if says_yes or re.match(r"pass|compl|compil|exempt|exclu|ok$|conform", text) else ""
