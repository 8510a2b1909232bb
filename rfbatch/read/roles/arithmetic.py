"""The strongest evidence: under the right reading, the lab's printed results follow from its inputs."""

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
_SPHERE_DB = 10 * log10(4 * pi)
_USUAL_CM, _USUAL_LIMIT_MW_CM2 = 20, 1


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
    if isinstance(value, str) and (
        found := parts(value, DIMENSIONS.get(role, tuple(u.dimension for u in UNITS.values())))
    ):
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


def _line_support(found: dict[Series, tuple[str, Seen]], at_cm: float) -> dict[Series, float]:
    def of(*roles: str) -> list[Seen]:
        return [seen for role, seen in found.values() if role in roles][:_MOST_ALIKE]

    nothing = [Seen(0.0)]
    powers = of(*CONDUCTED)
    reductions = _sums(nothing + of("duty"), nothing + of("loss"))
    highest = [max(powers)] if powers else []
    distances = of("distance") or [Seen(10 * log10(_USUAL_CM if isnan(at_cm) else max(at_cm, 0.5)))]
    limits = [*of("limit"), Seen(10 * log10(_USUAL_LIMIT_MW_CM2))]

    def expected(role: str, own: Seen, conducted: list[Seen]) -> list[Seen]:
        conducted = _sums(conducted, nothing + of("tolerance"), reductions)
        computed = _sums(conducted, of("gain"))
        eirps = computed + _sums(of("eirp", "erp"), reductions)
        if role in ("eirp", "erp"):
            return computed
        if role == "density":
            return _sums(eirps, _times(distances, -2, -_SPHERE_DB))
        if role == "safe_distance":
            return _times(_sums(eirps, _times(limits, -1, -_SPHERE_DB)), 0.5)
        if role == "index":  # mW / mm x sqrt(GHz)
            return _sums(conducted + eirps, _times(of("distance"), -1, -10), _times(of("frequency"), 0.5, -15))
        if role == "ratio":
            return _sums(of("density"), _times(of("limit"), -1))
        alike = _sums([s for s in powers if not s.linear], nothing + of("tolerance")) if role in CONDUCTED else of(role)
        return [seen for seen in alike if not seen.linear] if own.linear else []

    return {
        series: 1 if seen.among(expected(role, seen, highest)) else 0.5 * seen.among(expected(role, seen, powers))
        for series, (role, seen) in found.items()
        if role in FINAL or role == "ratio" or seen.linear
    }


def support(table: Table, choices: dict[Series, Choice], mark: str) -> dict[Series, float]:
    """For each series that could follow from others, the share of the first lines in which it does."""
    at_cm = next((s.meaning.label.at_cm for s in table.series if not isnan(s.meaning.label.at_cm)), float("nan"))
    shares: dict[Series, list[float]] = {}
    for line in table.lines[:_LINES]:
        cells = ((series, series.cells.get(line), choice) for series, choice in choices.items())
        read = (
            (s, role, _seen(cell.value, cell.number_format, role, unit, mark))
            for s, cell, (role, unit) in cells
            if cell
        )
        for series, share in _line_support({s: (role, seen) for s, role, seen in read if seen}, at_cm).items():
            shares.setdefault(series, []).append(share)
    return {series: sum(found) / len(found) for series, found in shares.items()}
