"""What a cell looks like, before its table is known: a value, a label, a unit, or a heading of a matrix."""

import re
from functools import lru_cache

from ..core.bands import bands_in, technologies
from ..core.names import PLAIN_NUMBER, fold
from ..core.units import UNIT, dimension
from .files.sheet import Cell
from .headers import NAMES, Header, Lexicon, parse
from .numbers import BLANKS, PLACEHOLDERS, scan_text
from .vocabulary import HARMLESS_WORDS

_MAY_BE_HEADINGS = NAMES | {"", "frequency", "ignore"}
_NUMBERED_WORD = re.compile(r"[a-z]{3,}\d ?(?:[(\[]|$)")  # EIRP1, with its footnote
EXTREME = re.compile(r"(?:min|typ|max)[a-z]*\.?")
_LEVEL = re.compile(r"\d ?(?:db[mwid]|m?w)\b")
CHANNEL = re.compile(r"(?<![a-z])ch(?:annel|an)?s?[ .#:_-]*(\d{1,6})(?![\d.])")
FREQUENCY = re.compile(r"(?<![\d.])\d{3,5}(?:\.\d+)?(?: ?[-~] ?\d{3,5}(?:\.\d+)?)? ?mhz")
POSITION = re.compile(r"(?:low|lowest|mid|middle|high|highest|bottom|top|[lmh]ch)(?: ?(?:ch\.?|channel))?|[lmh]")
_VARIANT = re.compile(
    r"\d ?mbps|\bmcs ?\d|qam|psk|fsk|\bcck\b|ofdm|dsss|\bslots?\b|\b[sm]i[sm]o\b|\b\d ?tx\b|subtest|\brmc\b"
)
_NOTE = re.compile(
    r"(?:\*|†|\d? ?notes?\b|remarks?\b|n\.?b\b|where\b|注|备注|anmerkung|hinweis|\(?\d[.)] [a-z]+ [a-z]+ )"
)


YES = frozenset(("x", "yes", "y", "true", "1", "v", "on", "o", "ja", "oui", "是", "supported", *"✓✔☑☒√●•■○◯✅üþ"))
NO = frozenset(("no", "n", "false", "0", "off", "nein", "non", "否", "not supported", *"☐□✗✘❌"))


def is_tick(cell: Cell) -> bool:
    return fold(cell.text) in YES or fold(cell.text) in NO


@lru_cache(maxsize=65536)
def _is_value_text(text: str) -> bool:
    if PLAIN_NUMBER.fullmatch(text):
        return True
    found = scan_text(text)
    if fold(text) in PLACEHOLDERS or re.fullmatch(r"#[a-z/0]+[!?]?", fold(text)):
        return True
    return (
        bool(found.numbers)
        and HARMLESS_WORDS.issuperset(found.words)
        and not parse(text).chains
        and not _NUMBERED_WORD.match(fold(text))
    )


def is_value(cell: Cell) -> bool:
    """A number with or without units, or what stands in for one, such as TBD or #REF!."""
    return not isinstance(cell.value, str) or _is_value_text(cell.value)


def is_dash(cell: Cell) -> bool:
    return isinstance(cell.value, str) and fold(cell.value) in BLANKS


def is_note(cell: Cell) -> bool:
    return isinstance(cell.value, str) and bool(_NOTE.match(fold(cell.value)) or len(cell.value.split()) > 9)


def is_unit(cell: Cell) -> bool:
    header = parse(cell.text)
    return bool(header.unit) and not (header.tags - {"over"} or header.unknown or header.chains)


def starts_with_unit(cell: Cell) -> bool:
    """Such as "mW (average)", to the right of a value."""
    return (
        isinstance(cell.value, str)
        and len(cell.text) > 2
        and bool(UNIT.match(fold(cell.value)))
        and fold(cell.value)[1] != " "
    )


def own_dimension(cell: Cell) -> str:
    """Of the unit that a value carries itself."""
    if not isinstance(cell.value, str) or PLAIN_NUMBER.fullmatch(cell.value) or not _is_value_text(cell.value):
        return ""
    return next((dimension(number.unit) for number in scan_text(cell.value).numbers if number.unit), "")


@lru_cache(maxsize=16384)
def heading_kind(text: str) -> str:
    """What a matrix's heading gives its column: frequency, channel, band, mode, or a bare number. Else empty."""
    folded, header = fold(text), parse(text)
    if header.field not in _MAY_BE_HEADINGS:
        return ""
    if not header.tags and not re.search(r"\d", folded) and not POSITION.fullmatch(folded):
        return "mode" if technologies(text) or _VARIANT.search(folded) else ""
    if _is_value_text(text):
        numbers = scan_text(text).numbers
        if not numbers or any(dimension(number.unit) not in ("", "frequency") for number in numbers):
            return ""
        return "frequency" if numbers[-1].unit or max(number.value for number in numbers) >= 300 else "number"
    if CHANNEL.search(folded) or POSITION.fullmatch(folded):
        return "channel"
    if bands_in(text, "", True) != ():
        return "band"
    if header.field in ("mode", "band", "channel", "radio") and not re.search(r"\d", folded.replace("802.11 ", "")):
        return ""  # "LTE band" and "802.11 mode" head a column of names
    return "mode" if technologies(text) or _VARIANT.search(folded) else ""


def label_of(cell: Cell, lexicon: Lexicon) -> Header | None:
    """Its meaning, if the cell reads as a header or as the label of a pair."""
    if not isinstance(cell.value, str) or _is_value_text(cell.value):
        return None
    header = lexicon(cell.text)
    if header.given:
        return header
    if (
        _LEVEL.search(fold(cell.value))
        and not header.tags & {"limit", "threshold", "exposure"}
        and cell.value.strip()[0] in "0123456789+-"
    ):
        return None  # a value with words of its own
    if not header.field or len(header.unknown) > (8 if header.unit else 3) or is_unit(cell):
        return None
    return None if heading_kind(cell.text) and header.field != "frequency" else header
