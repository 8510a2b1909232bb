"""One device's most-gain workbook: the table for its manual, and a sheet per market that works it out."""

from collections.abc import Sequence
from itertools import groupby
from math import inf, isfinite
from typing import NamedTuple

from ..records import Values
from ..rules.base import Market
from ..rules.caps import CAPS
from . import phrases
from .causes import by_cause
from .data import InputFile, Row, Style
from .findings import Column, write_findings
from .inputs import write_answers, write_record
from .max_gain_sheet import ANY, CAP_COL, DISTANCE_COL, EXPOSURE_COL, NO_CAP, NONE, shown, write_workings
from .page import Book, Col, Page, area, fitted, reference
from .rules import write_gain_rules
from .worksheet import Formula

_NOTES = (
    "Each figure is the peak gain of each antenna, rounded down to 0.1 dB. The cable loss, duty cycle and number of "
    "antennas that it rests on are on the market's sheet, where the yellow cells can be changed."
)
_SHARED = " Of radios that transmit together, one whose gain is given keeps it, and the others share what is left."
_WORDS = {
    NONE: f"“{NONE}”: no gain can be given, for the reason under Findings.",
    ANY: f"“{ANY}”: the row is exempt by its power alone, and no cap is held for it.",
    NO_CAP: f"“{NO_CAP}”: rfbatch holds no power cap for that band and market, so the figure covers exposure alone. "
    "The radio rules may allow less.",
}


class ModuleData(NamedTuple):
    name: str
    pairs: Values
    device_class: str
    groups: list[str]  # those that are declared
    markets: tuple[Market, ...]
    rows: list[Row]  # per case and market, those of a band together
    bands: list[Row]  # per market and band
    findings: list[Row]  # of the public table
    answers: list[Row]
    files: list[InputFile]
    style: Style


def limited_by(band: Row) -> str:
    """What sets a band's figure; and where no cap is held, that it covers exposure alone."""
    return band.limited_by + f", {NO_CAP}" * (band.cap_gain_dbi == inf) if band.limited_by else NO_CAP


def _figures(sheet: str, lines: range, band: Row) -> list[Formula]:
    """The band's lowest gain, and what sets it, from its lines on the market's sheet."""
    exposure, cap = (reference(sheet, area(lines[0], col, lines[-1], col)) for col in (EXPOSURE_COL, CAP_COL))
    none_by_exposure, none_by_cap = (f'COUNTIF({cells},"{NONE}")' for cells in (exposure, cap))
    lowest = f"INT(MIN({exposure},{cap})*10+1E-6)/10"
    by_cap = f"OR({none_by_cap}>0,MIN({cap},1E9)<MIN({exposure},1E9))"
    by_exposure = f'IF(COUNT({cap})+{none_by_cap}=0,"exposure, {NO_CAP}","exposure")'
    otherwise = f'IF({by_cap},"power cap",IF(COUNT({exposure})=0,"{NO_CAP}",{by_exposure}))'
    return [
        Formula(
            f'IF({none_by_exposure}+{none_by_cap}>0,"{NONE}",IF(COUNT({exposure},{cap})=0,"{ANY}",{lowest}))',
            phrases.down(band.max_gain_dbi, 1) if isfinite(band.max_gain_dbi) else shown(band.max_gain_dbi),
        ),
        Formula(f"IF({none_by_exposure}>0,{by_exposure},{otherwise})", limited_by(band)),
    ]


def _lines_of_bands(rows: Sequence[Row], first: int) -> dict[str, range]:
    lines = {}
    for name, run in groupby(rows, lambda row: row.band_name):
        lines[name] = range(first, first + len(list(run)))
        first = lines[name].stop
    return lines


def _write_table(page: Page, data: ModuleData, lines: dict[str, dict[str, range]]) -> None:
    by_key = {(band.market, band.band_name): band for band in data.bands}
    group = page.book.style("group")
    page.spread(0, 3, "", group)
    for number, market in enumerate(data.markets):
        page.spread(3 + 2 * number, 2, market.name, group)
    page.advance()
    table = []
    for name, run in groupby(data.rows, lambda row: row.band_name):
        rows = list(run)
        cells: list[object] = [name, phrases.range_mhz(rows)]
        distances = (
            reference(market.name, area(own[0], DISTANCE_COL, own[-1], DISTANCE_COL))
            for market in data.markets
            if (own := lines.get(market.id, {}).get(name))
        )
        cells.append(Formula(f"MAX({','.join(distances)})", max(row.distance_cm for row in rows)))
        for market in data.markets:
            band = by_key.get((market.id, name))
            cells += _figures(market.name, lines[market.id][name], band) if band else ["–", "not used there"]
        table.append(cells)
    per_market = [Col("Most gain (dBi)", "verdict", "0.0"), Col("Set by", "centre")]
    columns = [Col("Band"), Col("Frequency (MHz)", "centre"), Col("Distance (cm)", "centre")]
    body = page.table(columns + per_market * len(data.markets), table, least_points=18)
    page.when((body.start, 3, body.stop - 1, len(page.widths) - 1), f'D{body.start + 1}="{NONE}"', "amber")
    page.sheet.repeat_rows(body.start - 2, body.start - 1)


def _conditions(data: ModuleData) -> list[list[str]]:
    named = {"FCC ID": data.pairs.get("fcc_id"), "IC ID": data.pairs.get("ic_id")}
    if any(market.regulator in CAPS for market in data.markets):
        named["Class"] = data.device_class
    named["Exposure"] = ", ".join(dict.fromkeys(row.tier for row in data.rows)).replace("general", "general population")
    named["Transmit together"] = "; ".join(data.groups) or "none: each figure is for a radio that transmits alone"
    return [[label, str(value)] for label, value in named.items() if value]


def _write_summary(page: Page, data: ModuleData, lines: dict[str, dict[str, range]]) -> None:
    page.set_widths([fitted((row.band_name for row in data.rows), 20, 40), 16, 10, *[11, 22] * len(data.markets)])
    page.title(f"{data.name}: the most antenna gain")
    causes = by_cause(finding for finding in data.findings if finding.severity != "note")
    if data.rows:
        page.table([Col("", "label"), Col("", span=len(page.widths) - 1)], _conditions(data), header="")
        page.advance()
        _write_table(page, data, lines)
        page.advance()
        page.paragraph(_NOTES + _SHARED * bool(data.groups), "quiet")
        used = {shown(band.max_gain_dbi) for band in data.bands} | {shown(b.cap_gain_dbi, NO_CAP) for b in data.bands}
        for word in (word for word in _WORDS if word in used):
            page.paragraph(_WORDS[word], "caution")
    elif any(cause.first.severity == "error" for cause in causes):
        page.paragraph("No figure is given until these errors are settled.", "strong")
    else:
        page.paragraph("None of its rows is for these markets.", "strong")
    if causes:
        page.heading("Errors and warnings")
        found = [
            [cause.first.severity, " ".join(filter(None, (cause.cells and f"{cause.cells}:", cause.message)))]
            for cause in causes
        ]
        page.colour_verdicts(page.table([Col("", "centre"), Col("", span=len(page.widths) - 1)], found, header=""), [0])


def max_gain_workbook(data: ModuleData, made_from: str) -> bytes:
    book = Book(f"{data.name}: the most antenna gain", made_from=made_from)
    summary, lines = book.page("Most gain"), {}
    for market in data.markets:
        if rows := [row for row in data.rows if row.market == market.id]:
            body = write_workings(book.page(market.name), data.name, market, rows)
            lines[market.id] = _lines_of_bands(rows, body.start)
    _write_summary(summary, data, lines)
    columns: dict[str, Column] = {
        "File": lambda cause: phrases.some(finding.file for finding in cause.findings),
        "Lab's cells": lambda cause: cause.cells,
    }
    write_findings(book.page("Findings"), f"{data.name}: findings", by_cause(data.findings), columns)
    used = {(row.market, row.rule) for row in data.rows}
    rules = {market: [rule for rule in market.rules if (market.id, rule.id) in used] for market in data.markets}
    write_gain_rules(book.page("Rules", portrait=True), rules)
    inputs = book.page("Inputs")
    write_record(inputs, data.style, data.files)
    write_answers(inputs, data.answers)
    return book.close()
