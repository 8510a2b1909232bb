"""The strongest evidence: under the right reading, the lab's printed results follow from its inputs."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from math import isnan, log10, pi
from typing import NamedTuple

from ...core.units import DIPOLE_DBI, UNITS
from ...errors import CellError
from ..files.sheet import Cell, Value
from ..layout.tables import Series, Table
from ..words import figures
from ..words.labels import DIMENSIONS
from ..words.looks import parts
from ..words.vocabulary import CONDUCTED, DISTANCES

Choice = tuple[str, str]  # a role and its unit
FINAL = frozenset(("density", "safe_distance", "index", "eirp", "erp"))  # results that rest on the power and more

_SLACK_DB, _COARSEST_DB = 0.12, 0.8
_LINES, _MOST_ALIKE = 4, 6
_ANY_DIMENSION = tuple(unit.dimension for unit in UNITS.values())
_SPHERE_DB = 10 * log10(4 * pi)
_GROUND_REFLECTIONS = 2.56, 4  # OET 65's factors
_USUAL_CM, _USUAL_LIMIT_MW_CM2 = 20, 1
_TERMS = dict.fromkeys(CONDUCTED, "power") | {"erp": "eirp"}  # roles that stand for the same term of a formula


class Seen(NamedTuple):
    """A figure in decibels of the package's unit, and how far its rounding reaches."""

    db: float
    reach_db: float = 0.0
    linear: bool = False

    def among(self, others: Iterable["Seen"]) -> bool:
        return any(abs(self.db - other.db) <= self.reach_db + other.reach_db + _SLACK_DB for other in others)


def _sums(*terms: Iterable[Seen]) -> list[Seen]:
    return [Seen(sum(one.db for one in some), sum(one.reach_db for one in some)) for some in product(*terms)]


def _times(terms: Iterable[Seen], factor: float, offset_db: float = 0.0) -> list[Seen]:
    return [Seen(one.db * factor + offset_db, one.reach_db * abs(factor)) for one in terms]


@lru_cache(maxsize=8192)
def _seen(value: Value, number_format: str, role: str, unit: str, mark: str) -> Seen | None:
    cell = Cell(value, 0, 0, number_format)
    if isinstance(value, str) and (found := parts(value, DIMENSIONS.get(role, _ANY_DIMENSION))):
        cell = cell._replace(value=found[0].figure)
    try:
        if role in CONDUCTED or role in ("eirp", "erp", "gain"):
            level = figures.highest(figures.levels(cell, "gain" if role == "gain" else "power", unit, mark))
            reach_db = min(level.high_db - level.db, _COARSEST_DB)
            return Seen(level.top_db + DIPOLE_DBI * (role == "erp"), reach_db, level.linear)
        if role in DISTANCES:
            return Seen(10 * log10(max(figures.distance_cm(cell, unit, mark), 0.5)))
        if role == "frequency":
            return Seen(10 * log10(figures.spans_mhz(cell, unit, mark)[-1][1]), 0.15)
        if role == "duty":
            return Seen(10 * log10(figures.duty(cell, unit)[0]))
        if role in ("tolerance", "loss"):
            return Seen(figures.tolerance_db(cell, unit) if role == "tolerance" else -figures.decibels(cell, role))
    except CellError:
        return None
    printed = figures.figure(cell, unit, mark)
    return Seen(printed.db, min(printed.high_db - printed.db, _COARSEST_DB)) if printed and printed.db > -300 else None


def _expected(term: str, powers: list[Seen], line: dict[str, list[Seen]]) -> list[Seen]:
    """What the lab may have printed for a term, from these powers and the other terms of the line."""
    nothing = [Seen(0.0)]
    reductions = _sums(nothing + line["duty"], nothing + line["loss"])
    conducted = _sums(powers, nothing + line["tolerance"], reductions)
    computed = _sums(conducted, line["gain"])
    eirps = computed + _sums(line["eirp"], reductions)
    match term:
        case "eirp":
            return computed
        case "density":
            spread = _times(line["distance"] or line["usual distance"], -2, -_SPHERE_DB)
            return _sums(eirps, spread, nothing + line["reflection"])
        case "safe_distance":
            limits = [*line["limit"], Seen(10 * log10(_USUAL_LIMIT_MW_CM2))]
            return _times(_sums(eirps, _times(limits, -1, -_SPHERE_DB)), 0.5)
        case "index":  # mW / mm x sqrt(GHz)
            return _sums(conducted + eirps, _times(line["distance"], -1, -10), _times(line["frequency"], 0.5, -15))
        case "ratio":
            return _sums(line["density"], _times(line["limit"], -1))
    in_db = [seen for seen in line[term] if not seen.linear]  # any other term is linear, and may restate one of these
    return _sums(in_db, nothing + line["tolerance"]) if term == "power" else in_db


def _line_support(found: dict[Series, tuple[str, Seen]], at_cm: float, reflected: bool) -> dict[Series, float]:
    """1 for a figure that follows from the line's highest power, and 0.5 for one that follows from another."""
    line = defaultdict(list, {"usual distance": [Seen(10 * log10(_USUAL_CM if isnan(at_cm) else max(at_cm, 0.5)))]})
    line["reflection"] = [Seen(10 * log10(factor)) for factor in _GROUND_REFLECTIONS if reflected]
    for term, seen in found.values():
        if len(line[term]) < _MOST_ALIKE:
            line[term].append(seen)
    powers = line["power"]
    highest = [max(powers)] if powers else []
    return {
        series: 1 if seen.among(_expected(term, highest, line)) else 0.5 * seen.among(_expected(term, powers, line))
        for series, (term, seen) in found.items()
        if term in FINAL or term == "ratio" or seen.linear
    }


def support(table: Table, choices: dict[Series, Choice], mark: str) -> dict[Series, float]:
    """For each series that could follow from others, the share of the first lines in which it does."""
    at_cm = next((s.meaning.label.at_cm for s in table.series if not isnan(s.meaning.label.at_cm)), float("nan"))
    reflected = any("reflection" in series.meaning.label.unknown for series in table.series)
    shares: dict[Series, list[float]] = {}
    for line in table.lines[:_LINES]:
        found = {
            series: (_TERMS.get(role, role), seen)
            for series, (role, unit) in choices.items()
            if (cell := series.cells.get(line)) and (seen := _seen(cell.value, cell.number_format, role, unit, mark))
        }
        for series, share in _line_support(found, at_cm, reflected).items():
            shares.setdefault(series, []).append(share)
    return {series: sum(found) / len(found) for series, found in shares.items()}
