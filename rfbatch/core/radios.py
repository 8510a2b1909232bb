"""Which radios a name or a statement is about."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from .bands import BLE, BLUETOOTH, CELLULAR, band_of, bands_in, technologies
from .names import name_key

_NEAR = 1.03  # ranges this near to each other are of one band


class Scope(NamedTuple):
    """The radios that something is about. With neither technologies nor ranges, it is about all."""

    technologies: frozenset[str] = frozenset()
    spans_mhz: tuple[tuple[float, float], ...] = ()

    def match(self, other: "Scope") -> int:
        """-1 if the two are about different radios; else in how many respects both say something."""
        ours, theirs = self.technologies, other.technologies
        if ours and theirs and not _kin(ours) & _kin(theirs):
            return -1
        overlap = any(a <= d * _NEAR and c <= b * _NEAR for a, b in self.spans_mhz for c, d in other.spans_mhz)
        if self.spans_mhz and other.spans_mhz and not overlap:
            return -1
        same = bool(set(self.spans_mhz) & set(other.spans_mhz))
        inside = any(a <= c and d <= b for a, b in self.spans_mhz for c, d in other.spans_mhz)
        return bool(ours and theirs) + bool(ours & theirs) + overlap + inside + same


def _kin(names: frozenset[str]) -> frozenset[str]:
    return names | {BLUETOOTH} if BLE in names else names


class Radio(NamedTuple):
    """What one row says of its radio."""

    name: str
    named: bool  # by the lab, in a Radio column
    technology: str
    mode: str
    low_mhz: float
    high_mhz: float


def _key(name: str) -> str:
    return re.sub(
        r"(?<=\d)g(?:hz)?", "", name_key(name.rstrip(" .,;:*")).replace("wifi", "wlan").replace("bluetooth", "bt")
    )


def one_at_a_time(radio: Radio) -> str:
    """A name for the radios that it takes turns with: the bands of one modem, and Bluetooth's two modes."""
    plain = not radio.named or (technologies(radio.name) and not re.search(r"(?i)modem|module|radio|#", radio.name))
    if plain and (radio.technology in CELLULAR or re.fullmatch(r"B\d+", radio.name)):
        return "WWAN"
    return BLUETOOTH if plain and radio.technology in (BLUETOOTH, BLE) else ""


def _by_technology(member: str, radios: list[Radio], one_term: bool) -> list[tuple[str, ...]]:
    """A modem uses one band at a time; other radios are added up, unless the member is to be `one_term`."""
    named = set(technologies(member)) | (set(CELLULAR) if _key(member) in ("wwan", "cellular") else set())
    named |= {BLE} if BLUETOOTH in named else set()
    bands = bands_in(member) if not named & {BLE, BLUETOOTH} else ()
    if bands is None or not (named or bands):
        return []
    found = [
        radio
        for radio in radios
        if radio.low_mhz > 0
        and (
            radio.technology in named or (bands and not radio.technology) or (not named and radio.technology == "WLAN")
        )
        and (not bands or any(band.low_mhz <= radio.high_mhz and radio.low_mhz <= band.high_mhz for band in bands))
    ]
    if named & set(CELLULAR) and bands:  # band 2 is not band 25, though the two overlap
        found = [radio for radio in found if set(bands_in(radio.name, "", True) or ()) & set(bands)] or found
    one_term = one_term or bool(named & {*CELLULAR, BLE, BLUETOOTH})
    terms: dict[str, dict[str, None]] = {}
    for radio in found:
        terms.setdefault("" if one_term else band_of(radio.low_mhz, radio.high_mhz), {})[radio.name] = None
    return [tuple(names) for names in terms.values()]


def match_members(
    members: tuple[str, ...], radios: list[Radio], one_term_each: bool = False
) -> list[tuple[str, tuple[str, ...]]]:
    """Each term of the sum: its name, and the radios whose worst row it takes. None, for an unknown member."""
    by_key: dict[str, dict[str, None]] = {}
    for radio in radios:
        by_key.setdefault(_key(radio.name), {})[radio.name] = None
    terms, at = [], 0
    while at < len(members):
        # A radio's own name may hold a +, as BR+EDR does.
        joined = (
            (size, sign.join(members[at : at + size])) for size in (3, 2) for sign in "+&," if at + size <= len(members)
        )
        size, member = next(((size, name) for size, name in joined if _key(name) in by_key), (1, members[at]))
        at += size
        by_mode = tuple(dict.fromkeys(r.name for r in radios if not r.named and _key(r.mode) == _key(member)))
        found = _by_technology(member, [radio for radio in radios if not radio.named], one_term_each)
        if _key(member) in by_key:  # with any rows of its technology that name no radio
            found = [tuple(dict.fromkeys((*by_key[_key(member)], *(name for names in found for name in names))))]
        elif not by_mode or found:
            found = _by_technology(member, radios, one_term_each)
        found = found or [by_mode]
        terms += [(member if len(found) == 1 else names[0], names) for names in found]
    return terms


def nearest_radio(member: str, radios: list[Radio]) -> str:
    names = {name_key(radio.name): radio.name for radio in radios}
    return next((names[key] for key in get_close_matches(name_key(member), names, 1, 0)), "")
