"""What titles, notes and remarks say that could change a result. It is pointed out, and never evaluated."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..core.names import fold
from ..core.units import UNITS, to_decibels
from ..records import Content, Finding
from .files.sheet import Cell
from .record import Page

_NUMBER = r"(?<![\d.,])(-?\d{1,6}(?:[.,]\d{1,6})?) ?"
_NEAR = (
    re.compile(rf"(?:distance|separation|worn|held|from the (?:body|user|head))[^.;]{{0,40}}?{_NUMBER}(mm|cm)\b"),
    re.compile(rf"{_NUMBER}(mm|cm) (?:test )?(?:separation|distance|from the)"),
)
_WORN = re.compile(
    r"(?<!not )\b(?:body[ -]worn|cheek|wearable|worn on|hand-?held|earbuds?|earphones?|headsets?|smart ?watch)\b"
)
_POWER = re.compile(rf"{_NUMBER}(dbm|mw|w)\b(?! ?/)")
_OTHER = re.compile(rf"{_NUMBER}db[id]?\b")
_ABOUT_RULES = re.compile(
    r"limit|threshold|exempt|exclu|less than|below|exceed|consum|supply|uncertaint|[<≤]|= ?10 ?\^|2\.15"
)
_UNITS = {"dbm": "dBm", "mw": "mW", "w": "W"}


class Mention(NamedTuple):
    finding: Finding
    power_dbm: float
    radiated: bool


def portable_note(cells: Iterable[Cell]) -> str:
    """A sentence that gives a separation under 20 cm, or a few words that say the device is worn."""
    for cell in cells:
        text = fold(cell.text[:1000]) if isinstance(cell.value, str) else ""
        match = _NEAR[0].search(text) or _NEAR[1].search(text)
        if match and abs(float(match[1].replace(",", "."))) * UNITS[match[2]].scale < 20:
            return f"cell {cell.address} speaks of {match[1]} {match[2]}"
        if text.count(" ") < 6 and (match := _WORN.search(text)):
            return f"cell {cell.address} says “{match[0]}”"
    return ""


def gain_unit(cells: Iterable[Cell]) -> str:
    """From a note such as "All gains are in dBd"."""
    return (
        "dBd"
        if any(
            re.search(r"gains?\b\D{0,30}(?:\bdbd\b|(?:referred|relative) to\D{0,20}dipole)", fold(cell.text[:300]))
            for cell in cells
        )
        else ""
    )


def radiated_is_erp(cells: Iterable[Cell]) -> bool:
    """From a note such as "All radiated powers are ERP"."""
    return any(re.search(r"\b(?:is|are|as|in) e\.?r\.?p\b", fold(cell.text[:300])) for cell in cells)


def check_text(page: Page, cell: Cell, in_row: bool = False) -> None:
    """`in_row` is for a remark beside a transmitter, whose distance may not be the table's."""
    text = fold(cell.text[:1000]) if isinstance(cell.value, str) else ""
    if _ABOUT_RULES.search(text):
        return
    shown = f"“{cell.text[:80]}”"
    if powers := [to_decibels(float(number.replace(",", ".")), _UNITS[unit]) for number, unit in _POWER.findall(text)]:
        message = (
            f"This text gives a power, and is not evaluated: {shown}. If it is a transmitter's, give it a row; "
            "if not, reword it."
        )
        finding = Finding("warning", "value-in-text", message, page.sheet.name, cell.address)
        page.mentions.append(Mention(finding, max(powers), bool(re.search(r"e\.?i?\.?r\.?p|radiated", text))))
    elif _OTHER.search(text) or (in_row and portable_note([cell])):
        message = (
            f"This text gives a gain, tolerance or distance, and is not used: {shown}. If it applies, "
            "put it in the table."
        )
        page.report("warning", "value-in-text", cell.address, message)


def settle_mentions(content: Content, mentions: list[Mention]) -> None:
    """A power in a sentence may only repeat the tables. One above all of theirs cannot, and is an error."""
    if not mentions:
        return
    rows, gains_dbi = content.transmitters, [gain.gain_dbi + 6 for gain in content.gains]  # with room for an array
    levels = [
        (r.maximum_dbm, r.nominal_dbm, r.nominal_dbm + r.tolerance_db, r.measured_dbm, r.radiated_dbm) for r in rows
    ]
    highest_dbm = max((level for row in levels for level in row if level == level), default=1000)
    gain_dbi = max([0, *(gain for gain in (*gains_dbi, *(row.gain_dbi for row in rows)) if gain == gain)])
    for finding, power_dbm, radiated in mentions:
        above = power_dbm > highest_dbm + gain_dbi * radiated + 0.1
        content.findings.append(finding._replace(severity="error") if above else finding)
