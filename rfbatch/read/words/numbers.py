"""Split a cell into its numbers, each with its unit and printed precision, and the signs between them."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from math import isfinite
from typing import NamedTuple

from ...core.names import fold
from ...core.units import UNIT, unit_name
from ...errors import CellError
from ..files.sheet import Cell, Odd

LONGEST_VALUE = 200
_NUMBER = re.compile(
    r"(?:[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?"  # 2 437
    r"|[1-9]\d{0,2}(?:,\d{3})+\.\d+|[1-9]\d{0,2}(?:\.\d{3})+,\d+"  # 2,483.5
    r"|\d+[.,]\d{3}(?: \d{3})*(?: \d{1,2})?(?![\d.,])"  # 0.350 54
    r"|\d+(?:[.,]\d+|\.(?![\d.]))?|(?<![\w.)])[.,]\d+)"
    r"(?: ?e[-+]?\d{1,3}(?!\d))?",
    re.ASCII,
)
_PLAINLY_DECIMAL = re.compile(r"\s*[-+−]?(?:\d+(?=[.,](?!\d{3}\s*$))|0|\d{4,})([.,])\d+\s*")
_BOTH_MARKS = re.compile(r"(?<![\d.,])\d(?:\.\d{3}(?=,)|,\d{3}(?=\.))([.,])\d\d?(?![\d.,])")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_REWRITES = (
    (
        re.compile(
            r"\(?\bnotes? ?\d*\)?$|[*†‡※]+\d?\)?$|\[\d\]$|^[*†‡]+|(?<=[a-z])[*†‡]+(?=[;,])|(?<=db[mi])(?:\d|\(\d\))$"
        ),
        "",
    ),
    (re.compile(r"\n(?=\(|±)|(?<=\d)-(?=db|m?w\b|watt|[kmg]hz)|(?<=\d)[*†‡]+ (?=db|m?w\b|[kmg]hz|[mc]m)"), " "),
    (re.compile(r"(?<=[a-z)])[.,;]+$|\(?\bor (?:less|lower|below)\)?$"), ""),
    (re.compile(r"\be\.?(i?)\.?r\.?p\b\.?"), r"e\1rp"),
    (re.compile(r"^\(?[\d.]+(?: ?m?w)? ?[*x] ?[\d./]+\)?(?: ?m?w)? ?= ?"), ""),  # a product, before its result
    (re.compile(r"^(\+[\d.]+ ?(?:dbm)? ?/) ?\+"), r"\1"),  # two levels, each with its sign
    (re.compile(r"= ?10 ?\^[^=]*(?==)"), ""),  # the working between two forms
    (re.compile(r"(?<=[a-z]) ?([(/]) ?\+(?=[\d.,]+ ?db[mwid](?:\)|$| to ))"), r" \1"),  # a sign, and no tolerance
    (re.compile(r"\+ ?/? ?-|- ?/ ?\+|∓"), "±"),
    (re.compile(r"\b(?:power ?)?class ?\d(?:\.5)?\b|\bpc ?\d\b"), ""),
    (re.compile(r"\bto\b|\bbis\b|\bà\b|至|\.{2,3}"), "~"),
    (re.compile(r"^(?:<=?|≤|≦|≈|~|'|up ~)"), ""),
    (re.compile(r",?\n|;|, |&|\band\b|\bor\b"), "/"),
)


class Number(NamedTuple):
    value: float
    step: float  # one unit in its last printed place
    unit: str = ""
    grouped: float = 0.0  # its value if its mark groups thousands, where it could
    mark: str = ""


class Scan(NamedTuple):
    shape: str  # N for each number, and the signs between: "N±N"
    numbers: tuple[Number, ...]
    words: tuple[str, ...] = ()


def _number(text: str) -> Number:
    digits, _, exponent = re.sub(r"[ ']", "", text).partition("e")
    last_mark = max(digits.rfind(","), digits.rfind("."))
    whole, fraction = (digits[:last_mark], digits[last_mark + 1 :]) if last_mark >= 0 else (digits, "")
    value = float(f"{re.sub('[.,]', '', whole) or 0}.{fraction or 0}e{exponent or 0}")
    step = float(f"1e{int(exponent or 0) - len(fraction)}")
    grouped = float(whole + fraction) if _GROUPED.fullmatch(text) else 0.0
    return Number(value, step, "", grouped, digits[last_mark] if fraction else "")


@lru_cache(maxsize=65536)
def scan_text(text: str) -> Scan:
    """Never raises: what it cannot place goes into the shape or the words, where the caller finds it."""
    if len(text) > LONGEST_VALUE:
        return Scan("?", ())
    text = fold(text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text).strip()
    shape, numbers, words, at, last = "", list[Number](), list[str](), 0, ""
    while at < len(text):
        if match := _NUMBER.match(text, at):
            number = _number(match[0])
            if last == "minus":
                number = number._replace(value=-number.value, grouped=-number.grouped)
            numbers.append(number)
            shape, last = shape + ("N" if isfinite(number.value) else "?"), "number"
        elif shape.endswith("N") and not numbers[-1].unit and (match := UNIT.match(text, at)):
            numbers[-1] = numbers[-1]._replace(unit=unit_name(match))
            last = "number"
        elif match := re.compile(r"[^\W\d]+\.?").match(text, at):
            words.append(match[0].rstrip("."))
            last = "word"
        else:
            sign = text[at]
            if sign == "-" and last not in ("number", "minus"):
                last = "minus"
            elif sign in "([:":
                last = "open"
            elif sign not in " )]":
                shape, last = shape + sign, "sign"
        at = match.end() if match else at + 1
    return Scan(shape.lstrip("+~/").replace("~+", "~").replace("-+", "-"), tuple(numbers), tuple(words))


@lru_cache(maxsize=4096)
def _format_says(number_format: str) -> tuple[int | None, str]:
    """The decimals that a number format shows, and the unit that it appends."""
    first = re.sub(r"\[.*?\]|_.", "", number_format.split(";")[0])
    quoted = fold("".join(a + b for a, b in re.findall(r'"(.*?)"|\\(.)', first)))
    code = re.sub(r'".*?"|\\.', "", first)
    digits = re.search(r"0(?:\.(0+))?(?![0#.eE])", code)
    unit = UNIT.fullmatch(quoted)
    decimals = len(digits[1] or "") if digits and "e" not in code.lower() else None
    return decimals, "%" if "%" in code else unit_name(unit) if unit else ""


@lru_cache(maxsize=65536)
def _scan_number(value: float, number_format: str) -> Scan:
    decimals, unit = _format_says(number_format)
    value *= 100 if unit == "%" and '"%"' not in number_format and "\\%" not in number_format else 1
    step = _number(f"{abs(value):.12g}").step
    return Scan("N", (Number(value, step if decimals is None else min(step, 10.0**-decimals), unit),))


def scan(cell: Cell) -> Scan:
    if isinstance(cell.value, Odd):
        raise CellError(cell.value.problem)
    return scan_text(cell.value) if isinstance(cell.value, str) else _scan_number(cell.value, cell.number_format)


def decimal_mark(cells: Iterable[Cell], implied: str) -> str:
    """The mark that a sheet's numbers typed as text use, where they leave no doubt."""
    marks = Counter(
        match[1]
        for cell in cells
        if isinstance(cell.value, str)
        and (match := _PLAINLY_DECIMAL.fullmatch(cell.value) or _BOTH_MARKS.search(cell.value[:100]))
    )
    return next(iter(marks)) if len(marks) == 1 else "" if marks else implied


def settle(number: Number, unit: str, sheet_mark: str) -> float:
    """Decide between 1.234 and 1234. In the units not listed, no thousands occur."""
    if not number.grouped or unit not in ("mW", "µW", "nW", "W", "MHz", "kHz", "Hz", "mm", "µV/m"):
        return number.value
    if number.mark == sheet_mark or (unit == "MHz" and number.grouped > 300_000):
        return number.value
    if sheet_mark or (unit == "MHz" and number.mark == "," and number.grouped <= 7125):
        return number.grouped
    if number.mark == ".":
        return number.value
    raise CellError(f"could be {number.value:g} or {number.grouped:g} {unit}: type it as a plain number")
