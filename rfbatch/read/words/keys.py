"""Keys: what a label says that a value is for, such as a band, a channel or a mode."""

import re
from functools import lru_cache
from math import inf
from typing import NamedTuple

from ...core.bands import CELLULAR, bands_in, implied_bands, technologies
from ...core.names import fold
from ...core.radios import Scope
from ...core.regions import regions_in
from ...core.units import UNITS, dimension
from ..files.sheet import Cell
from .labels import Label, parse, role_of
from .looks import is_bare, quantities
from .numbers import scan_text
from .vocabulary import NAMES

CHANNEL = re.compile(r"(?<![a-z])ch(?:annel|an)?s?[ .#:_-]*(\d{1,6})(?![\d.])")
FREQUENCY = re.compile(r"(?<![\d.])\d{3,5}(?:\.\d+)?(?: ?(?:mhz)? ?[-~] ?\d{3,5}(?:\.\d+)?)? ?mhz")
POSITION = re.compile(
    r"(?:low|lowest|mid|middle|high|highest|bottom|top|[lmh]ch)(?: ?(?:ch\.?|channel))?|[lmh]|[低中高](?:信道)?"
)
_VARIANT = re.compile(
    r"\d ?mbps|\bmcs ?\d|qam|psk|fsk|\bcck\b|ofdm|dsss|\bslots?\b|\b[sm]i[sm]o\b|\b\d ?tx\b|subtest|\brmc\b|\bdsi ?\d"
    r"|\d ?mhz (?:bw|bandwidth|channel)|\b(?:bw|bandwidth) ?\d|\b(?:sensor|hotspot|receiver) o(?:n|ff)\b"
    r"|^(?:original|new)$"
)
MODEM = re.compile(r"\bwwan\b|cellular|mobilfunk|蜂窝|全[网網]通|\bsim (?:card|slot)|nano sim")
_SATELLITE_UPLINK_MHZ = 1610, 1660.5
_ALSO_PLAIN_WORDS = re.compile(r"\b(?:edge|pcs|(?<!5g )nr|thread)\b")
_BANDWIDTH = re.compile(r"(?:1\.4|3|5|10|15|20|40|80|160|320) ?m(?:hz)?")
_RATE = re.compile(r"(?:1|2|5\.5|6|9|11|12|18|24|36|48|54)M")  # in Mbit/s, and no length
_CHAIN_NUMBER = re.compile(r"(?i)\b(?:ant(?:enna)?|chain|port)[ .#]*\d(?: ?\+ ?(?:ant)? ?\d)*\b")


class Key(NamedTuple):
    role: str  # frequency, channel, band, mode or region; "part" numbers the like parts of a table
    cell: Cell
    unit: str = ""

    @property
    def name(self) -> str:
        return fold(self.cell.text)


@lru_cache(maxsize=16384)
def key_kind(text: str) -> str:
    """For a text that is nothing but a key: its role, or "number" if that depends on what stands around it."""
    folded = fold(text)
    if _BANDWIDTH.fullmatch(folded) or _RATE.fullmatch(text):
        return "mode"
    if POSITION.fullmatch(folded) and text != "m":  # metres
        return "channel"
    if not is_bare(text):
        return "region" if _is_a_region(text) else _kind_of_name(text)
    numbers = scan_text(text).numbers
    if any(dimension(number.unit) not in ("", "frequency") for number in numbers):
        return ""
    return "frequency" if numbers[-1].unit or max(number.value for number in numbers) >= 300 else "number"


def _is_a_region(text: str) -> bool:
    label = parse(text)
    says_no_more = (role_of(label) == "ic_id" or not label.tags - {"filler", "over"}) and not label.unit
    return says_no_more and bool(regions_in(text)) and len(fold(text).split()) < 4 and not technologies(text)


def _kind_of_name(text: str) -> str:
    folded, label = fold(text), parse(text)
    role = role_of(label)
    if role not in NAMES | {"", "frequency", "ignore"} or (label.unit and dimension(label.unit) != "frequency"):
        return ""
    if re.fullmatch(r"[a-z ]+ \d \([mg]hz\)", folded):
        return ""  # "Band 1 (GHz)" is a label with a footnote
    if CHANNEL.search(folded):
        return "channel"
    if bands_in(text, "", True) != ():
        return "band"
    numbered = re.search(r"\d", folded.replace("802.11 ", ""))
    if role in ("mode", "band", "channel", "radio", "frequency") and not numbered:
        return ""  # "LTE band" and "802.11 mode" head a column of names
    return "mode" if role != "ignore" and (technologies(text) or _VARIANT.search(folded)) else ""


def key_of(cell: Cell, hints: list[Label]) -> Key:
    """For a cell that has a `key_kind`. A bare number is a frequency or a channel only where a label says so."""
    kind = key_kind(cell.text)
    unit = next((unit for hint in hints for unit in hint.units if dimension(unit) == "frequency"), "")
    if kind not in ("number", "frequency"):
        return Key(kind, cell, unit)
    nearest = next((hint for hint in hints if hint.tags & {"channel", "frequency", "band", "bandwidth"}), Label())
    if (number := scan_text(cell.text).numbers[0]).unit:
        is_width = "bandwidth" in nearest.tags and number.unit != "GHz" and number.value < 300
        return Key("mode" if is_width else kind, cell, unit)
    tags = nearest.tags if number.value.is_integer() else nearest.tags & {"frequency"}  # the others are whole numbers
    if kind == "frequency":
        return Key("channel" if "channel" in tags and not nearest.units else kind, cell, unit)
    return _key_of_small_number(cell, tags, unit)


def _key_of_small_number(cell: Cell, tags: frozenset[str], unit: str) -> Key:
    if tags & {"bandwidth", "channel"}:
        return Key("mode" if "bandwidth" in tags else "channel", cell, unit)
    unit = unit or "GHz" * bool(re.match(r"[2-7]\.\d{3}\b", cell.text))
    return Key("frequency" if unit or "frequency" in tags else "band" if "band" in tags else "mode", cell, unit)


@lru_cache(maxsize=16384)
def _keys_within(text: str) -> tuple[tuple[str, str], ...]:
    folded, found = fold(text), []
    if match := FREQUENCY.search(folded):
        found += [("frequency", match[0])] * (not _BANDWIDTH.fullmatch(match[0]))
    elif match := CHANNEL.search(folded):
        found.append(("channel", match[0]))
    elif bands_in(text) == ():
        found += [("frequency", q.text) for q in quantities(folded) if q.dimension == "frequency" and "g" in q.text]
    if bands_in(text) or technologies(text) or _VARIANT.search(folded) or re.search(r"\bwwan\b", folded):
        words = _CHAIN_NUMBER.sub(" ", text).split()
        words = [word for word in words if parse(word).unknown or re.search(r"\d|hz|band|dsi|[sm]i[sm]o", fold(word))]
        found.append(("mode", " ".join(words).strip(" :=") or text))
    if (gain_dbi := parse(text).gain_dbi) > -inf and role_of(parse(text)) != "gain":
        found.append(("part", f"with {gain_dbi:g} dBi"))
    if (regions := regions_in(text)) and len(text.split()) < 9:
        found.append(("region", " ".join(regions)))
    return tuple(found)


def keys_within(cell: Cell) -> list[Key]:
    """From a label that says more, such as "Gain at 2450 MHz" or "WLAN 5 GHz power"."""
    return [Key(role, cell._replace(value=text)) for role, text in _keys_within(cell.text)]


def radios_named(text: str) -> list[Scope]:
    """Each technology that a text names beyond doubt, and that is strong enough to need a row."""
    plain = _ALSO_PLAIN_WORDS.sub(" ", fold(text[:300]))
    named = [frozenset((name,)) for name in technologies(plain) if name != "NFC"]
    modem = MODEM.search(plain) and not set(technologies(plain)) & set(CELLULAR)
    by_satellite = [Scope(spans_mhz=(_SATELLITE_UPLINK_MHZ,))] * bool(re.search("iridium|inmarsat|globalstar", plain))
    return [*map(Scope, named + [frozenset(CELLULAR)] * bool(modem)), *by_satellite]


@lru_cache(maxsize=16384)
def scope_in(text: str) -> Scope:
    folded = fold(text[:300])
    named = {*technologies(text), *(CELLULAR if MODEM.search(folded) else ())}
    spans = [(band.low_mhz, band.high_mhz) for band in bands_in(text) or ()]
    for quantity in quantities(folded) if not spans else ():
        numbers = scan_text(quantity.text).numbers
        if quantity.dimension == "frequency" and numbers[-1].unit and not _BANDWIDTH.fullmatch(quantity.text):
            ends = [abs(number.value) * UNITS[number.unit or numbers[-1].unit].scale for number in numbers]
            spans += [(min(ends), max(ends))] * (max(ends) > 6)
    implied = [implied_bands(text, name) for name in sorted(named)]
    if not spans and all(implied):
        spans = [(band.low_mhz, band.high_mhz) for bands in implied for band in bands]
    return Scope(frozenset(named), tuple(spans))
