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


class Derivation(NamedTuple):
    """What the rows of one band have in common."""

    case: Row  # the first of them
    entries: list[Row]  # of the gain table
    gains_dbi: list[float]
    antennas: str
    markets: set[str]  # the ids of those in which its rows count


def derivations(data: DeviceData) -> list[Derivation]:
    by_need: dict[int, list[Row]] = {}
    for entry in data.rows("antennas"):
        by_need.setdefault(entry.need, []).append(entry)
    found: dict[tuple[Any, ...], Derivation] = {}
    counted = zip(*([row.market * row.counts for row in data.decisions(m)] for m in data.markets), strict=True)
    for case, markets in zip(data.rows("cases"), counted, strict=True):
        if not any(markets):
            continue
        entries = by_need.get(case.need, [])
        key = (
            case.antenna_set,
            phrases.band(case),
            *(e.entry for e in entries),
            case.chain_gains_dbi,
            case.gain_method,
            str(case.gain_dbi),
            str(case.stated_dbi),
        )
        if key not in found:
            named = [(entry.antenna or "Antenna", entry.gain_dbi) for entry in entries if not entry.combined]
            named = named or [
                (f"Antenna {number}", gain_dbi) for number, gain_dbi in enumerate(case.chain_gains_dbi, 1)
            ]
            text = "; ".join(
                f"{name}: {'unreadable' if gain_dbi > 999 else format(gain_dbi, '.2f')}" for name, gain_dbi in named
            )
            if case.antenna_count > max(len(named), 1):
                text = f"{text + '; ' if text else ''}{case.antenna_count:g} antennas in all"
            found[key] = Derivation(case, entries, [gain_dbi for _, gain_dbi in named], text, set())
        found[key].markets.update(filter(None, markets))
    return list(found.values())


def _formula(found: Derivation) -> Formula | float:
    """Live, where the listed gains give the figure by the correlated formula."""
    gains_dbi, value_dbi = found.gains_dbi, found.case.formula_dbi
    if 1 < len(gains_dbi) < 65 and max(gains_dbi) < 999:
        correlated_dbi = 10 * log10(sum(10 ** (gain_dbi / 20) for gain_dbi in gains_dbi) ** 2 / len(gains_dbi))
        if abs(correlated_dbi - value_dbi) < 1e-9:
            return Formula(
                f"10*LOG10(({'+'.join(f'10^({gain_dbi:.12G}/20)' for gain_dbi in gains_dbi)})^2/{len(gains_dbi)})",
                value_dbi,
            )
    return value_dbi


def write_gains(page: Page, data: DeviceData, labs: LabSheets) -> None:
    found = derivations(data)
    sets = any(derivation.case.antenna_set for derivation in found)
    regions = any(len(derivation.markets) < len(data.markets) for derivation in found)
    page.set_widths([16] * sets + [20, 34, 14, 12, 12, 12, 26, 22] + [16] * regions)
    page.title(f"{data.name}: antenna gains", "To try a gain, use a market's sheet.")
    rows: list[list[Any]] = []
    for derivation in found:
        case, entries = derivation.case, derivation.entries
        place = (
            (entries[0].file, entries[0].sheet, entries[0].cell)
            if entries
            else (case.file, case.sheet, case.gain_cell or case.cell)
        )
        values = [
            phrases.band(case),
            derivation.antennas,
            case.gain_method,
            _formula(derivation),
            case.stated_dbi,
            case.gain_dbi,
        ]
        markets = ", ".join(market.name for market in data.markets if market.id in derivation.markets)
        rows.append([*[case.antenna_set] * sets, *values, case.gain_basis, labs.link(*place), *[markets] * regions])
    columns = [*[Col("Antenna set")] * sets, Col("Band"), Col("Antennas (dBi)"), Col("Combined as")]
    columns += [
        Col(f"{what} (dBi)", "number", DECIBELS) for what in ("By the formula", "Stated by the lab", "Gain used")
    ]
    columns += [Col("Why"), Col("Lab's cell"), *[Col("Used for")] * regions]
    body = page.table(columns, rows, header="list header")
    page.as_list(body, len(page.widths) - 1)
    numbers = [(at, col, row[col]) for at, row in zip(body, rows, strict=True) for col in (sets + 4, sets + 5)]
    page.watch(body.start, sets + 4, body.stop - 1, sets + 5, [number for number in numbers if not isnan(number[2])])
    page.heading(f"Directional gain of N antennas with gains Gk ({antennas.CITATION})")
    for name, fact in antennas.FORMULAS.items():
        page.paragraph(f"{name}: {fact}")
    page.paragraph(
        "A row that names no antennas never gets less than the best one's gain, since they may be switched.", "quiet"
    )
