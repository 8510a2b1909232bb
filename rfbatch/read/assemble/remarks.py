"""What a sheet's remarks say of its tables: their units, and the values that they lack."""

from ...core.names import fold
from ..files.sheet import Cell
from ..layout.tables import PAIRS, Table
from ..words.labels import parse
from ..words.looks import WORDS, look
from ..words.vocabulary import CONDUCTED, POWERS, RADIATED, cue
from .fates import set_strange_powers_aside
from .page import Page
from .sar import settle_sar
from .statements import spoken_table

_MOST_HEEDED = 500


def heed_remarks(page: Page) -> None:
    pairs = (series for table in page.tables if table.way == PAIRS for series in table.having("note", ""))
    texts = [*page.texts, *(cell for series in pairs for cell in series.filled() if look(cell).kind == WORDS)]
    said = [fold(cell.text[:300]) for cell in texts[:_MOST_HEEDED]]
    page.gain_unit = "dBd" * any(map(cue("gains_in_dbd").search, said))
    _doubt_units(page, texts, said)
    units = {parse(unit).unit for unit in _found("powers_are_in", said)}
    radiated = "".join(_found("powers_are", said)[:1]).replace(".", "")
    is_erp = any(map(cue("radiated_is_erp").search, said))
    estimated = any("estimat" in text and "sar" in text for text in said)
    for table in page.tables:
        set_strange_powers_aside(table)
        settle_sar(table, estimated)
        _heed_powers(table, "".join(units) * (len(units) == 1), radiated, is_erp)
    powerless = not any(table.having(*POWERS) for table in page.tables if not table.topic)
    if spoken := spoken_table(texts, page.name, powerless):
        page.tables.append(spoken)


def _found(name: str, said: list[str]) -> list[str]:
    return [found[1] for found in map(cue(name).search, said) if found]


def _doubt_units(page: Page, texts: list[Cell], said: list[str]) -> None:
    headed = {series.meaning.unit for table in page.tables for series in table.having(*POWERS)} - {""}
    for cell, text in zip(texts, said, strict=False) if headed else ():
        if (found := cue("figures_are_in").search(text)) and parse(found[1]).unit not in headed:
            message = f"“{cell.text[:110]}” gives another unit than the table does."
            page.account.doubt("value-in-text", cell.address, message)


def _heed_powers(table: Table, unit: str, radiated: str, is_erp: bool) -> None:
    """The remarks say that its powers are in this unit, that they are radiated, or that radiated ones are ERP."""
    for series in table.having(*CONDUCTED) if unit else ():
        if not series.unit():
            series.mean(series.role, unit)
    for series in table.having("eirp") if is_erp else ():
        series.mean("erp" if "eirp" not in series.tags and not series.given else "eirp")
    for series in table.having("power") if radiated and not table.having("gain", *RADIATED) else ():
        series.mean(series.role if series.given or "conducted_only" in series.tags else radiated)
