"""Figures under a label that means nothing to us: what they could be, and what to ask."""

from collections.abc import Iterator
from math import isnan, log10

from ...core.names import fold
from ...core.units import dimension, to_decibels
from ...records import Change
from ..files.sheet import Cell
from ..layout.tables import PAIRS, Series, Table
from ..ledger.account import area_of
from ..ledger.suspects import PLAUSIBLE_DBM
from ..ledger.sweep import cells_question
from ..words.lexicon import header_question
from ..words.looks import FIGURE, WORDS, look
from ..words.vocabulary import CONDUCTED, DISTANCES, POWERS, RESULTS, cue
from .page import Page

_MOST_ADDED_DB = 12  # a bare figure up to this may be decibels to add, or a number of transmitters
# What a bare figure could be: its meaning, the roles that a table then has no need of, and its least and most size.
_BARE_MEANINGS = (
    ("power dBm", CONDUCTED, *PLAUSIBLE_DBM),
    ("gain dBi", {"gain"}, -30, 60),
    ("power mW", CONDUCTED, 1e-6, 1e6),
    ("power W", CONDUCTED, 1e-6, 2000),
    ("gain numeric", {"gain"}, 0.01, 1e6),
    ("frequency MHz", {"frequency"}, 13, 100_000),
    ("EIRP dBm", {"eirp"}, *PLAUSIBLE_DBM),
    ("tolerance dB", {"tolerance"}, 0, 6),
    ("distance cm", DISTANCES, 0, 10_000),
    ("distance mm", DISTANCES, 0, 1000),
    ("frequency GHz", {"frequency"}, 0.1, 100),
    ("duty %", {"duty"}, 0.001, 100),
)
# What a figure with a unit could be, by that unit's dimension.
_MEANINGS = {
    "decibel": ("amplifier gain dB", "tolerance dB", "gain dBi", "cable loss dB"),
    "power": ("power {}", "EIRP {}", "ERP {}"),
    "frequency": ("frequency {}",),
    "percent": ("duty %", "tolerance %"),
}
_OF_A_POWER = frozenset(("power", "level", "setting", "conducted", "output", "transmit"))


def doubt_series(page: Page, table: Table, series: Series) -> None:
    """Beside powers their worst reading is bounded; elsewhere it is not."""
    unit = series.unit() if not series.role and series.sizes(1) else None
    if unit is None or not _may_matter(table, series, unit):
        return
    powered = bool(table.having(*POWERS))
    if series.heads or powered:
        page.account.doubted.update((cell.row, cell.col) for cell in series.cells.values())
    if _is_an_antennas(table, series, unit):
        message, asked = f"“{series.label}” is not understood, and is not used.", header_question(series.label)
        choices = ("ignore", "gain dBi", "power dBm")
        page.account.report(
            "warning",
            "unknown-header",
            series.cell.address,
            message,
            question=asked * bool(series.label),
            choices=choices,
        )
        return
    changes = _worst_reading(page, table, series, unit) if powered or unit == "dB" else []
    if _is_settled(page, table, series, unit, bool(changes)):
        return
    cells = [] if _is_worded(series) else _unlabelled(table, series)
    message = (
        f"No label says what the figures in {area_of(cells)} are." if cells else f"“{series.label}” is not understood."
    )
    page.account.doubt(
        "unknown-header",
        (cells[0] if cells else series.cell).address,
        message + " Its table may hold powers." * (not powered and unit != "dB"),
        *changes,
        device=page.device_at(table.top),
        question=cells_question(page.name, cells) if cells else header_question(series.label),
        choices=_choices(page, table, series, unit),
        area=" ".join(cell.address for cell in cells),
    )


def _may_matter(table: Table, series: Series, unit: str) -> bool:
    if table.way == PAIRS:
        return unit == "dB"  # the second check finds the others
    keyed = table.having(*POWERS, "frequency", "channel", "band", "mode", "radio", "region") or series.keys
    of_a_level = series.tags & _OF_A_POWER if table.having("gain") else unit == "dB" and series.tags & {"power", "gain"}
    of_radios = keyed or of_a_level
    if dimension(unit) in ("frequency", "percent"):
        return bool(table.having(*POWERS))
    return bool(of_radios) and dimension(unit) in ("", "decibel", "power")


def _is_an_antennas(table: Table, series: Series, unit: str) -> bool:
    """An antenna's data sheet has many more columns, such as its beam widths. A table of powers by antenna has not."""
    if unit or not table.having("gain") or table.having(*POWERS, *RESULTS, "mode", "radio", "channel", "region"):
        return False
    return not series.keys and not series.tags & _OF_A_POWER


def _is_settled(page: Page, table: Table, series: Series, unit: str, could_raise: bool) -> bool:
    if not table.having(*POWERS) and unit != "dB":
        return not series.heads  # the second check finds it
    if _may_be_frequencies(series, unit) and _lacks_frequencies(page, table):
        return False
    return not could_raise or (table.confirmed and not unit)


def _may_be_frequencies(series: Series, unit: str) -> bool:
    return dimension(unit) == "frequency" or (not unit and min(series.sizes()) > PLAUSIBLE_DBM[1])


def _lacks_frequencies(page: Page, table: Table) -> bool:
    rows = page.account.content.transmitters
    return any(isnan(rows[at].low_mhz) for line in table.lines[:20] for at in page.transmitters_of(table, line))


def _worst_reading(page: Page, table: Table, series: Series, unit: str) -> list[Change]:
    of_an_antenna = bool(cue("antenna_type").search(fold(series.label)) or "antenna" in series.tags)
    readings = (True, False) if "set" in series.tags else (of_an_antenna,)  # an option may be of either
    return [
        Change(name, value, page.transmitters_of(table, line))
        for line, cell in series.cells.items()
        for name, value in dict(found for one in readings for found in _at_worst(look(cell).size, unit, one)).items()
    ]


def _at_worst(size: float, unit: str, of_an_antenna: bool) -> Iterator[tuple[str, float]]:
    """What one figure could do to its row. A share could be a tolerance."""
    if size > 0 and unit == "%":
        yield "added", 10 * log10(1 + size / 100)
    elif size > 0 and (unit == "dB" or (not unit and size <= _MOST_ADDED_DB)):
        yield "added", max(size, 10 * log10(size) * (not unit))
    if not unit and of_an_antenna and size <= PLAUSIBLE_DBM[1]:
        yield "gain", size
    elif dimension(unit) in ("", "power"):
        dbm = to_decibels(size, unit or "dBm")
        yield from [("power", dbm)] * (PLAUSIBLE_DBM[0] <= dbm <= PLAUSIBLE_DBM[1])


def _choices(page: Page, table: Table, series: Series, unit: str) -> tuple[str, ...]:
    """Likeliest first: what the table lacks, else nothing that matters."""
    meanings = [name.format(unit) for name in _MEANINGS[dimension(unit)]] if unit else _bare_meanings(table, series)
    if _may_be_frequencies(series, unit) and _lacks_frequencies(page, table):
        return (*sorted(meanings, key=lambda name: not name.startswith("frequency")), "ignore")
    stated = any(said.entry.series.role == "gain" for said in page.statements)
    lacks_gains = not (table.having("gain") or page.account.content.gains or stated)
    lacking = not table.having(*POWERS) or (not unit and (lacks_gains or _lacks_frequencies(page, table)))
    return (*meanings, "ignore") if lacking else ("ignore", *meanings)


def _bare_meanings(table: Table, series: Series) -> list[str]:
    sizes, chains = series.sizes(), series.meaning.label.chains
    fitting = [(name, roles) for name, roles, low, high in _BARE_MEANINGS if low <= min(sizes) and max(sizes) <= high]
    if chains:
        return [f"{name} {chains[0]}" for name, _ in fitting[:2]]
    return [name for name, roles in fitting if name == "power dBm" or not table.having(*roles)]


def _is_worded(series: Series) -> bool:
    return any(look(head.cell).kind == WORDS for head in series.heads)


def _unlabelled(table: Table, series: Series) -> list[Cell]:
    """Its figures; in a matrix, with those under the other numbers."""
    alike = [other for other in table.having("") if other.heads and not _is_worded(other)] if series.heads else [series]
    return [cell for other in alike for cell in other.cells.values() if look(cell).kind == FIGURE]
