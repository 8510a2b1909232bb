"""What a cell looks like before its table is known, and the figures among its words."""

import re
from functools import lru_cache
from math import nan
from typing import NamedTuple

from ...core.names import PLAIN_NUMBER, fold
from ...core.units import UNIT, UNITS, dimension, unit_name
from ..files.sheet import Cell, Value
from .labels import DIMENSIONS, VAGUE, label_weight, parse, role_of
from .numbers import scan, scan_text
from .vocabulary import HARMLESS_WORDS, cue

FIGURE, DASH, WORDS = "figure", "dash", "words"
YES = frozenset(("x", "yes", "y", "true", "1", "v", "on", "o", "ja", "oui", "是", "supported", *"✓✔☑☒√●•■○◯✅üþ"))
NO = frozenset(("no", "n", "false", "0", "off", "nein", "non", "否", "not supported", "not allowed", *"☐□✗✘❌"))
LONGEST_NOTE = 5000

_NUMBER = r"\d+(?:[.,]\d+)*(?:e[-+]?\d+)?|\.\d+"
_UNIT = "(?:" + "|".join(unit.pattern for unit in UNITS.values()) + ")(?![a-z])"
_QUANTITY = re.compile(
    rf"(?:± ?|\+/?- ?|(?<![a-z\d)])[-+])?(?<![a-z\d.])(?<!\d,)(?<![a-z]-)(?:{_NUMBER})"
    rf"(?: ?(?:{_UNIT})? ?(?:[-~]|to|bis|à|±|\+/?-) ?[-+]?(?:{_NUMBER}))?[ -]?(?P<unit>{_UNIT})"
    rf"(?:,? ?\(?(?:(?:±|\+/?-) ?(?:{_NUMBER})|\+ ?(?:{_NUMBER}) ?(?:db)? ?/ ?- ?(?:{_NUMBER})) ?(?:dbm?|%)?\)?)?"
)
_OTHER_FIGURE = re.compile(
    r"(?:[ad]c ?)?[-+±<≤ \d.,/~]*\d ?"
    r"(?:m?v|v ?[ad]c|[mu]a|(?<=\.\d)a| a|mah|ppm|°c?|ohms?|ω|[mu]s(?:ec)?|db[rcu]|km|kg|c?m\^?2)\b.*"
)
_DATE = re.compile(
    r"(?:(?:19|20)\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d"
    r"|(?:0\d|1[0-2])/20[1-4]\d|\d\d?\.\d\d?\.\d\d?)(?: [\d:]+)?$"
)
_BLANK = re.compile(
    r"[-_ ]*|(?:rx|receive)[ -]only|[/\\ー⋮]|~|\.{3}|na|n\.a\.?|n/a(?: (?:for|in) [a-z]+)?|none|nil"
    r"|不支持|不适用|非対応|미지원|해당없음"
    r"|not (?:applicable|required|used|allowed|permitted|supported)"
)
_PLACEHOLDER = re.compile(r"tb[acd]|t\.b\.d\.|pending|nan|null|\?{1,3}|x{1,3}|#[a-z/0]+[!?]?")
_LIMIT_FORMULA = re.compile(r"(?=.*\d)(?=.*(?:f|r\^?2|x ?10))(?!f\d*$|r2$)[-\d.,*/^() xfr√]+(?: ?m?w)?")
_WORKING = re.compile(r"(?i)\^ ?\(|(?:^|[a-z] ?= ?)(?:e?i?rp|[a-z]{1,2}) ?(?:[+*/]|- | -)|\d ?\+ ?[\d.]+ ?=")
_SENTENCE = re.compile(r"(?:The|This|It|All) .*\b(?:is|are|has|have)\b.{8,}[a-z]{3}\.")
_FREE_DIGIT = re.compile(r"(?<![a-z\d])\d")
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_NUMBERED_WORD = re.compile(r"[a-z]{3,}\d ?(?:[(\[]|$)")  # EIRP1, with its footnote
_TOLERANCE = re.compile(r"±|\+/?-")
_LONE_TOLERANCE = re.compile(r"(?:tolerance:? ?)?((?:±|\+/?-) ?[\d.,]+ ?dbm?)")
_UNBOUNDED = re.compile(r"(?:\d ?[x*]|>)\s*$")  # 2 x 17 dBm


class Look(NamedTuple):
    kind: str
    dimensions: tuple[str, ...] = ()  # of the units that its figures carry
    size: float = nan  # of its first figure


class Quantity(NamedTuple):
    """A figure with its unit, in a folded text."""

    start: int
    end: int
    text: str
    dimension: str


class Part(NamedTuple):
    """One figure of a cell, and the words that go with it."""

    figure: str
    words: str = ""


@lru_cache(maxsize=16384)
def quantities(folded: str) -> tuple[Quantity, ...]:
    found = []
    for match in _QUANTITY.finditer(folded[:LONGEST_NOTE]) if _FREE_DIGIT.search(folded) else ():
        units = [number.unit for number in scan_text(match[0]).numbers if number.unit]
        unit = units[0] if units else unit_name(UNIT.match(match["unit"]) or match)
        found.append(Quantity(match.start(), match.end(), match[0], dimension(unit)))
    return tuple(found)


@lru_cache(maxsize=65536)
def is_bare(text: str) -> bool:
    """Figures, units and signs, with at most a word such as "max"."""
    found = scan_text(text)
    if not (found.numbers and HARMLESS_WORDS.issuperset(found.words)):
        return False
    named = found.words and (parse(text).chains or parse(text).unit == "dBm/MHz" or _NUMBERED_WORD.match(fold(text)))
    kinds = [dimension(number.unit) for number in found.numbers]
    at_a_frequency = "@" in found.shape and kinds[-1] == "frequency"
    keyed = at_a_frequency or ("frequency" in kinds and {"power", "gain"} & set(kinds))
    return not (named or keyed or _DATE.match(text))


def as_ticked(text: str) -> str:
    """Folded, and without the options whose boxes are empty."""
    return re.sub("[☐□○][^☒☑■●✓✔⊠þ☐□○\n]*", " ", fold(text[:LONGEST_NOTE]))


def _without_asides(folded: str) -> str:
    return _BRACKETS.sub(lambda found: found[0] if is_bare(found[0]) or parse(found[0]).is_unit else " ", folded)


def _holds_no_value(folded: str) -> bool:
    """It is a formula with no result, or its digits, if any, are parts of names."""
    if is_formula(folded) and not quantities(folded) and not re.search(r"= ?[-\d.,]+$", folded):
        return True
    return not _FREE_DIGIT.search(folded) and (not re.search(r"\d", folded) or len(re.findall("[a-z]{3,}", folded)) > 2)


@lru_cache(maxsize=65536)
def _look(text: str) -> Look:
    if PLAIN_NUMBER.fullmatch(text):
        return Look(FIGURE, (), float(text.replace(",", ".")))
    folded = fold(text)
    if _BLANK.fullmatch(folded):
        return Look(DASH)
    if _PLACEHOLDER.fullmatch(folded) or _LIMIT_FORMULA.fullmatch(folded):
        return Look(FIGURE)
    if _holds_no_value(folded):
        return Look(WORDS)
    carried = tuple(dict.fromkeys(quantity.dimension for quantity in quantities(folded)))
    if (_DATE.match(folded) or _OTHER_FIGURE.fullmatch(folded)) and not {"power", "gain", "field"} & set(carried):
        return Look(FIGURE, ("other",))
    for bare in (text, _without_asides(folded)):
        if is_bare(bare):
            numbers = scan_text(bare).numbers
            return Look(FIGURE, tuple(dict.fromkeys(dimension(n.unit) for n in numbers if n.unit)), numbers[0].value)
    return Look(WORDS, carried)


def look(cell: Cell) -> Look:
    """An error, a date and TBD look like figures, since they stand where one belongs."""
    return _look_of(cell.value, cell.number_format)


@lru_cache(maxsize=65536)
def _look_of(value: Value, number_format: str) -> Look:
    if isinstance(value, float):
        unit = scan(Cell(value, 0, 0, number_format)).numbers[0].unit if number_format else ""
        return Look(FIGURE, (dimension(unit),) if unit else (), value)
    return _look(value) if isinstance(value, str) else Look(FIGURE)


def is_figure(cell: Cell) -> bool:
    return not isinstance(cell.value, str) or _look(cell.value).kind == FIGURE


def is_formula(text: str) -> bool:
    """It works with other quantities, so its figures are no values: 10^(G/10), EIRP - 2.15."""
    return bool(_WORKING.search(text))


def own_unit(cell: Cell) -> str:
    """The first that its figures carry."""
    return next((n.unit for n in scan(cell).numbers if n.unit), "") if isinstance(cell.value, float | str) else ""


def is_tick(cell: Cell) -> bool:
    return fold(cell.text) in YES or fold(cell.text) in NO


def is_unit(cell: Cell) -> bool:
    """Also "mW (average)", to the right of a value."""
    if not isinstance(cell.value, str) or is_figure(cell) or len(cell.value) > 40 or cell.value[0].isdigit():
        return False
    label, folded = parse(cell.value), fold(cell.value)
    leads = UNIT.match(folded.lstrip("([")) and len(folded) > 2 and folded[1] != " " and not label.unknown
    return label.is_unit or bool(leads and label.tags <= {"average", "peak", "max", "eirp", "erp", "filler", "typical"})


def begins_with_unit(cell: Cell) -> bool:
    """ "cm (separation distance)"."""
    found = UNIT.match(fold(cell.text).lstrip("(["))
    return found is not None and len(found[0]) > 1 and not written_pair(cell.text)


def is_prose(text: str) -> bool:
    return len(text.split()) > 14 or len(text) > 120 or bool(cue("remark").match(fold(text)))


def is_remark(text: str) -> bool:
    """A sentence, and no title."""
    ends = text.rstrip().endswith((".", "。")) and (len(text.split()) > 3 or not text.isascii())
    return len(text) > 10 and (ends or is_prose(text))


def weight(cell: Cell) -> int:
    """How surely the cell is a label: see `label_weight`."""
    return _weight(cell.value) if isinstance(cell.value, str) else 0


@lru_cache(maxsize=16384)
def _weight(text: str) -> int:
    if _look(text).kind != WORDS or _SENTENCE.fullmatch(text):
        return 0
    found = quantities(fold(text))
    leads_or_lacks_unit = found and (not found[0].start or not _unit_beside(found, text) or "=" in text)
    if leads_or_lacks_unit and found[0].dimension in ("power", "gain"):
        return 0  # a value with words of its own
    if found and {one.dimension for one in found} == {"length"} and role_of(parse(text)) in VAGUE:
        return 0  # a size: "L = 142 mm, W = 109 mm"
    if found and found[-1].dimension == "frequency" and not parse(text).tags - {"filler"}:
        return 0  # a band's name: "L6 GHz (5925-6425 MHz)"
    return label_weight(text)


def _unit_beside(found: tuple[Quantity, ...], text: str) -> str:
    """The label's own. "Power ±1 dBm" has one, and "802.11b: 16 ±1 dBm" has not."""
    if all(_TOLERANCE.match(quantity.text) for quantity in found) or not _TOLERANCE.search(fold(text)):
        return parse(text).unit
    return parse(_QUANTITY.sub(" ", fold(text))).unit


def _is_a_powers_tolerance(quantity: Quantity, wanted: tuple[str, ...]) -> bool:
    return wanted[0] == "power" and bool(_LONE_TOLERANCE.fullmatch(quantity.text))


def _worded_parts(piece: str, wanted: tuple[str, ...]) -> list[Part]:
    """Words stand before their figure, or in brackets after it, or after it if the text begins with one."""
    found = [quantity for quantity in quantities(piece) if quantity.dimension in wanted]
    found = [one for one in found if one.dimension != "decibel" or _is_a_powers_tolerance(one, wanted)] or found
    if any(_UNBOUNDED.search(piece[: quantity.start]) and quantity.dimension != "length" for quantity in found):
        return []
    parts, start = [], 0
    for quantity, end in zip(found, [*(other.start for other in found[1:]), len(piece)], strict=False):
        after = piece[quantity.end : end]
        bracket = re.match(rf" ?{_BRACKETS.pattern}", after)
        taken = len(after) if not found[0].start or end == len(piece) else bracket.end() if bracket else 0
        parts.append(Part(quantity.text, f"{piece[start : quantity.start]} {after[:taken]}".strip(" ,;:=/")))
        start = quantity.end + taken
    return parts


def _piece_parts(piece: str, wanted: tuple[str, ...]) -> list[Part]:
    words, _, figure = piece.partition(":") if ":" in piece else piece.rpartition("=")
    bare = _without_asides(piece).strip()
    if is_bare(piece):
        return [Part(piece)]
    if is_bare(bare) and len(_BRACKETS.findall(piece)) < 2 and set(_look(bare).dimensions) <= set(wanted):
        return [Part(bare, " ".join(found for found in _BRACKETS.findall(piece) if found not in bare))]
    stated = words and is_bare(figure) and set(_look(figure).dimensions) <= set(wanted) | {"decibel"}
    if stated and not any(quantity.dimension in wanted for quantity in quantities(words)):
        return [Part(figure.strip(), words)]
    return _worded_parts(piece, wanted)


@lru_cache(maxsize=16384)
def parts(text: str, wanted: tuple[str, ...]) -> tuple[Part, ...]:
    """The figures of these dimensions in a cell with words, such as "BT: 2 dBi; WLAN: 3 dBi (declared)"."""
    found, heading = list[Part](), ""
    for piece in re.split(r"[\n;]", as_ticked(text)):
        own = _piece_parts(piece.strip(), wanted)
        found += [part._replace(words=f"{heading} {part.words}".strip()) for part in own]
        heading = heading if own else piece
    return tuple(_without_decibels(found) if "power" in wanted else found)


def _without_decibels(found: list[Part]) -> list[Part]:
    """Among powers, a tolerance on a line of its own is theirs. Any other figure in dB is left as a note."""
    tolerances = [said[1] for part in found if (said := _LONE_TOLERANCE.fullmatch(part.figure))]
    others = (part for part in found if not _LONE_TOLERANCE.fullmatch(part.figure))
    powers = [part for part in others if _look(part.figure).dimensions != ("decibel",)]
    if not any("power" in _look(part.figure).dimensions for part in powers) or len(tolerances) > 1:
        return found
    added = "".join(f" {tolerance}" for tolerance in tolerances)
    return [part if _TOLERANCE.search(part.figure) else part._replace(figure=part.figure + added) for part in powers]


_WRITTEN_PAIR = re.compile(r"\s*([^:=：]{1,90}?)\s*(?::=|[:=：])\s*(\S.*)", re.DOTALL)


@lru_cache(maxsize=16384)
def written_pair(text: str) -> tuple[str, str] | None:
    """Label and value from one cell: "Frequency: 915 MHz", "P = 27 dBm"."""
    match = _WRITTEN_PAIR.fullmatch(text)
    if not match or cue("remark").match(fold(text)) or not (sure := label_weight(f"{match[1]}:")):
        return None
    said = _look(match[2])
    if said.kind == FIGURE and is_formula(match[2]):
        return None
    if sure == 1:
        return None if is_prose(match[2]) else (match[1], match[2])
    fits = DIMENSIONS.get(role_of(parse(match[1])), said.dimensions)[:1]
    worded = set(fits) & set(said.dimensions) and len(match[2].split()) < 20
    return (match[1], match[2]) if said.kind == FIGURE or worded else None
