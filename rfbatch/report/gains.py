"""The antenna gains, and how each was arrived at."""

from math import isnan, log10
from typing import Any, NamedTuple

from ..rules import antennas
from . import phrases
from .data import DeviceData, Row
from .lab_sheets import LabSheets
from .page import Col, Page
from .styles import DECIBELS
from .worksheet import Formula

_MOST_TERMS = 64


class Derivation(NamedTuple):
    """What the rows of one band have in common."""

    case: Row  # the first of them
    entries: list[Row]  # of the gain table
    markets: set[str]  # the ids of those in which its rows count


def _derivations(data: DeviceData) -> list[Derivation]:
    numbers = {need: tuple(entry.entry for entry in entries) for need, entries in data.antennas.items()}
    found: dict[tuple[Any, ...], Derivation] = {}
    counted = zip(*([row.market * row.counts for row in data.decisions(m)] for m in data.markets), strict=True)
    for case, markets in zip(data.rows("cases"), counted, strict=True):
        if any(markets):
            sources = numbers.get(case.need, ()), case.chain_gains_dbi, case.gain_method
            key = case.antenna_set, phrases.band(case), sources, str(case.gain_dbi), str(case.stated_dbi)  # NaN ≠ NaN
            if key not in found:
                found[key] = Derivation(case, data.antennas.get(case.need, []), set())
            found[key].markets.update(filter(None, markets))
    return list(found.values())


def _formula(found: Derivation) -> Formula | float | None:
    """Live, where the listed gains give the figure by the correlated formula."""
    gains_dbi = [gain_dbi for _, gain_dbi in phrases.antenna_gains(found.case, found.entries)]
    value_dbi = found.case.formula_dbi
    if not (gains_dbi or found.case.gain_method):
        return None
    if 1 < len(gains_dbi) <= _MOST_TERMS and max(gains_dbi) < phrases.UNREADABLE_DBI:
        correlated_dbi = 10 * log10(sum(10 ** (gain_dbi / 20) for gain_dbi in gains_dbi) ** 2 / len(gains_dbi))
        if abs(correlated_dbi - value_dbi) < 1e-9:
            return Formula(
                f"10*LOG10(({'+'.join(f'10^({gain_dbi:.12G}/20)' for gain_dbi in gains_dbi)})^2/{len(gains_dbi)})",
                value_dbi,
            )
    return value_dbi


def _cells(found: Derivation, labs: LabSheets) -> list[Any]:
    case, entries = found.case, found.entries
    source = entries[0] if entries else case
    link = labs.link(source.file, source.sheet, source.cell if entries else case.gain_cell or case.cell)
    named = [phrases.band(case), phrases.each_antenna(case, entries), case.gain_method]
    return [*named, _formula(found), case.stated_dbi, case.gain_dbi, case.gain_basis, link]


def write_gains(page: Page, data: DeviceData, labs: LabSheets) -> None:
    found = _derivations(data)
    sets = any(derivation.case.antenna_set for derivation in found)
    regions = any(len(derivation.markets) < len(data.markets) for derivation in found)
    page.set_widths([16] * sets + [20, 34, 14, 15, 15, 12, 26, 22] + [16] * regions)
    page.title(f"{data.name}: antenna gains", "To try a gain, use a market's sheet.")
    rows: list[list[Any]] = []
    for derivation in found:
        markets = ", ".join(market.name for market in data.markets if market.id in derivation.markets)
        rows.append([*[derivation.case.antenna_set] * sets, *_cells(derivation, labs), *[markets] * regions])
    columns = [*[Col("Antenna set")] * sets, Col("Band"), Col("Antennas (dBi)"), Col("Combined as")]
    columns += [
        Col(f"{what} (dBi)", "number", DECIBELS) for what in ("By the formula", "Stated by the lab", "Gain used")
    ]
    columns += [Col("Why"), Col("Lab's cell"), *[Col("Used for")] * regions]
    body = page.table(columns, rows, header="list header")
    page.as_list(body, len(page.widths) - 1)
    numbers = [(at, col, row[col]) for at, row in zip(body, rows, strict=True) for col in (sets + 4, sets + 5)]
    page.watch(body.start, sets + 4, body.stop - 1, sets + 5, [number for number in numbers if not isnan(number[2])])
    _write_formulas(page, {derivation.case.gain_method for derivation in found})


def _write_formulas(page: Page, methods: set[str]) -> None:
    if any(methods):
        page.heading(f"Directional gain of N antennas with gains Gk ({antennas.CITATION})")
        for name, fact in antennas.FORMULAS.items():
            page.paragraph(f"{name}: {fact}")
        page.paragraph(
            "A row that names no antennas never gets less than the best one's gain, since they may be switched.",
            "quiet",
        )
